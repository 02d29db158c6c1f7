import numpy as np
import pytest
import rainflow as astm
from pytest import approx
from scipy import stats

from helpers import network, study, wind
from islandkit import Battery
from islandkit_plugins.tracking.options import TrackingOptions
from islandkit_plugins.tracking.strategies import follow_dual, follow_single, rainflow
from islandkit_plugins.tracking.versatile import Versatile, balanced_level, fit, fit_by_bin

SHAPE = Versatile(30, 1.2, 0.4)


def run(measured_pu, forecast_pu, store=None, **options):
    stores = {"b": {"p_nom": 4, "max_hours": 1, "soc_initial_pu": 0.5} | (store or {})}
    folder = network([0] * len(measured_pu), {"w": wind(10, measured_pu, p_forecast_pu=forecast_pu)}, stores)
    return study(folder, {"tracking": options})


def test_the_distribution_is_scipys_generalised_logistic():
    x, theirs = np.linspace(0, 1, 11), stats.genlogistic(1.2, 0.4, 1 / 30)
    assert SHAPE.density(x) == approx(theirs.pdf(x))
    assert SHAPE.cumulative(x) == approx(theirs.cdf(x))
    assert SHAPE.quantile(x[1:-1]) == approx(theirs.ppf(x[1:-1]))


@pytest.mark.parametrize(("alpha", "beta", "gamma"), [(30, 1.2, 0.4), (15, 0.6, 0.7), (60, 3, 0.2)])
def test_the_fit_recovers_known_parameters(alpha, beta, gamma):
    found = fit(stats.genlogistic(beta, gamma, 1 / alpha).rvs(200_000, random_state=1))
    assert (found.alpha, found.beta, found.gamma) == approx((alpha, beta, gamma), rel=0.05)


def test_each_forecast_bin_gets_its_own_fit():
    forecast = np.linspace(0.2, 0.8, 40_000)
    errors = stats.logistic.rvs(size=40_000, random_state=2) / np.where(forecast < 0.5, 80, 20)
    assert [shape.alpha for shape in fit_by_bin(forecast, forecast + errors, 2)[1]] == approx([80, 20], rel=0.06)


def test_the_balanced_schedule():
    assert balanced_level(SHAPE, 0.9) == approx(0.40731, abs=5e-6)


@pytest.mark.parametrize(
    ("strategy", "met_share", "shortfall_mwh", "curtailed_mwh"),
    [("none", 0.5, 4, 4), ("single", 1, 0, 2), ("simultaneous", 0.75, 1, 2), ("asynchronous", 0.75, 1, 3)],
)
def test_each_strategy_by_hand(strategy, met_share, shortfall_mwh, curtailed_mwh):
    # Deviations of +2, +2, -3 and -1 MW. Simultaneous: both halves fill, one gives 2, they turn, the other gives 1.
    # Asynchronous: the first fills and turns, so nothing takes the second surplus; both then give their 3 MWh.
    totals = run([0.7, 0.7, 0.2, 0.4], [0.5] * 4, strategy=strategy).summary["tracking"]
    assert (totals["met_share"], totals["shortfall_mwh"], totals["curtailed_mwh"]) == approx(
        (met_share, shortfall_mwh, curtailed_mwh)
    )


@pytest.mark.parametrize("together", [None, True, False])
def test_energy_is_conserved_and_the_charge_stays_in_range(together):
    random = np.random.default_rng(3)
    for _ in range(50):
        rating, into, out, step_h = random.uniform(0.5, 1, 4)
        battery, wanted_mw = (
            Battery(rating, rating, 0.2, 1.8, random.uniform(0.2, 1.8), into, out),
            random.normal(0, 1, 200),
        )
        follow = (follow_single, ()) if together is None else (follow_dual, (together,))
        power_mw, stored_mwh, _ = follow[0](battery, wanted_mw, step_h, *follow[1])
        gain_mwh = np.where(power_mw < 0, -power_mw * into, -power_mw / out) * step_h
        assert np.abs(battery.initial_mwh + gain_mwh.cumsum(axis=1) - stored_mwh).max() < 1e-9
        assert 0.2 <= stored_mwh.min() <= stored_mwh.max() <= 1.8
        assert np.abs(power_mw).max() <= rating
        assert (power_mw * wanted_mw >= 0).all()
        assert (np.abs(power_mw.sum(axis=0)) <= np.abs(wanted_mw) + 1e-12).all()


@pytest.mark.parametrize("seed", range(3))
def test_rainflow_agrees_with_the_rainflow_package(seed):
    levels = np.clip(np.random.default_rng(seed).normal(0, 1, 500).cumsum(), -5, 5)
    theirs = astm.count_cycles(levels)
    expected = sum(count for _, count in theirs), sum(count * (depth / 10) ** 2 for depth, count in theirs)
    assert rainflow(levels[0], levels[1:], 10.0, 2.0) == approx(expected)


@pytest.mark.parametrize(("wear", "cycles"), [("rainflow", 0.75), ("role_changes", 1)])
def test_benefit_cost_and_profit(wear, cycles):
    money = {"tariff": 50, "penalty": 20, "battery_cost_per_kwh": 100, "cycle_life": 4000, "wear": wear}
    totals = run([0.7, 0.1], [0.5] * 2, **money).summary["tracking"]
    assert (totals["benefit"], totals["cost"], totals["profit"]) == approx((280, 100 * cycles, 280 - 100 * cycles))


def test_the_papers_tariff_mix():
    mix = [
        {"share": share, "price": price} for share, price in ((0.38, 1.88), (0.24, 2.124), (0.36, 1.531), (0.02, 2.124))
    ]
    assert TrackingOptions(tariff_mix=mix).mean_tariff == approx(1.8178, abs=5e-5)


def test_drawn_years_reach_their_variation_and_the_exact_expectation():
    measured = SHAPE.quantile((np.arange(2000) + 0.5) / 2000)
    options = {"strategy": "none", "schedule": "balanced", "draws": {"variation": 0.004}}
    totals = run(measured, [0.4] * 2000, {"efficiency_store": 0.9}, **options).summary["tracking"]
    expected_mwh = 2000 * 10 * stats.genlogistic(1.2, 0.4, 1 / 30).expect(lambda x: 0.40731 - x, ub=0.40731)
    assert totals["variation"] <= 0.004
    assert totals["shortfall_mwh"] == approx(expected_mwh, abs=4 * totals["standard_error"]["shortfall_mwh"])
    assert totals["shortfall_mwh"] / totals["curtailed_mwh"] == approx(0.9, rel=0.03)
