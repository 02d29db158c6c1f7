import numpy as np
import pytest
from pytest import approx

from helpers import network, study, wind


def tracked(measured, forecast, store=None, **options):
    farm = wind(10, list(measured), p_forecast_pu=list(forecast))
    stores = {"b": {"p_nom": 2, "max_hours": 2, "soc_initial_pu": 0.5} | (store or {})}
    return study(network([0] * len(measured), {"w": farm}, stores), {"tracking": options})


@pytest.mark.parametrize("strategy", ["single", "simultaneous", "asynchronous"])
def test_a_trace_of_self_discharge_changes_no_role(strategy):
    measured = np.clip(0.5 + np.repeat(np.random.default_rng(1).normal(0, 0.1, 30), 10), 0, 1)
    tight, leaky = (
        tracked(measured, [0.5] * 300, {"standing_loss": loss}, strategy=strategy).summary["tracking"]["role_changes"]
        for loss in (0, 1e-7)
    )
    assert leaky == tight


def test_a_balanced_schedule_knows_only_the_past():
    forecast, errors = np.full(400, 0.5), np.random.default_rng(2).normal(0, 0.05, 400)
    later_bias = 0.2 * (np.arange(400) >= 200)
    plain, biased = (
        tracked(forecast + errors + bias, forecast, schedule="balanced").tables["tracking/operation"]["schedule_mw"]
        for bias in (0.1, 0.1 + later_bias)
    )
    assert biased.tolist() == approx(plain.tolist())
    assert (plain.iloc[0], plain.iloc[-1]) == approx((5, 6), abs=0.1)


@pytest.mark.parametrize(
    ("store", "options", "cost"),
    [
        ({}, {}, 4000 * 365 / 365 / 15),
        ({"lifetime": 10}, {}, 4000 * 365 / 365 / 10),
        ({}, {"wear": "role_changes"}, 0),
        ({}, {"strategy": "none"}, 0),
    ],
)
def test_an_idle_battery_still_ages(store, options, cost):
    summary = tracked([0.5] * 24, [0.5] * 24, store, battery_cost_per_kwh=365, **options).summary
    assert summary["tracking"]["cost"] == approx(cost)
