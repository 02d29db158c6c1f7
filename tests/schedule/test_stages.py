import numpy as np
import pytest
from pytest import approx

from helpers import ROOT, column, diesel, network, rules, trial, wind

STAGES = ["day_ahead", "intraday", "real_time"]


@pytest.mark.parametrize("seed", range(3))
def test_with_perfect_forecasts_real_time_costs_no_more_than_the_plan(seed):
    random = np.random.default_rng(seed)
    units = {
        f"g{at}": diesel(
            p_min_pu=0.4,
            marginal_cost=100 + 20 * (at // 2),
            start_up_cost=90,
            stand_by_cost=40,
            min_up_time=2,
            min_down_time=2,
        )
        for at in range(4)
    }
    folder = network(random.uniform(10, 30, 24), units | {"w": wind(10, random.random(24))}, step_h=2)
    totals = trial(folder, {"reserves": {"r": {"load": 0.1, "cost": 1}}}, stages=STAGES).summary
    assert totals["objective"] <= totals["day_ahead"]["objective"] + 1e-6


def calm_after_a_windy_forecast(**product):
    units = {"base": diesel(p_min_pu=0.2, stand_by_cost=10), "spare": diesel(marginal_cost=200, stand_by_cost=10)}
    folder = network([12] * 4, units | {"w": wind(6, [1, 1, 0.5, 0], p_forecast_pu=[1.0] * 4)}, step_h=6)
    return trial(folder, {"reserves": {"r": {"fixed_mw": 3, "shortfall_cost": 500} | product}}, stages=STAGES)


def test_real_time_keeps_the_commitment_and_uses_released_reserve():
    found = calm_after_a_windy_forecast(released=True)
    assert column(found, "running", "spare") == [0] * 4
    assert column(found, "generation_mw", "base") == approx([6, 6, 9, 10])
    assert found.summary["day_ahead"]["cost"] == approx(24 * 610)
    assert found.summary["objective"] == approx(6 * (3100 + 40) + 6 * 2 * 10_000)


def test_reserve_that_is_not_released_is_missed_at_its_price():
    assert calm_after_a_windy_forecast().summary["objective"] == approx(6 * 3140 + 120_000 + 6 * (2 + 3) * 500)


def test_the_planned_charge_is_the_floor_and_the_next_plan_starts_from_the_real_one():
    # The plan keeps 6 MWh for the expensive afternoon. Unexpected wind at noon leaves the store full at midnight.
    units = {"g": diesel(marginal_cost=[100, 300, 100, 100]), "w": wind(9, [0, 1, 0, 0], p_forecast_pu=[0.0] * 4)}
    store = {"p_nom": 1, "max_hours": 6, "soc_initial_pu": 1, "efficiency_store": 0.9}
    found = trial(network([2] * 4, units, {"s": store}, step_h=12), stages=["day_ahead", "real_time"])
    assert column(found, "stored_mwh", "s")[:2] == approx([6, 6])
    assert found.schedule.stages["day_ahead"]["stored_mwh"]["s"].tolist()[:2] == approx([6, 0])
    assert found.summary["cost"] == approx(100 * (72 - 6))


def test_a_slow_unit_is_ramped_down_in_time_for_its_planned_stop():
    slow = diesel(p_min_pu=0.2, ramp_limit_down=0.2, ramp_limit_shut_down=0.2, stand_by_cost=50)
    loads = {"demand": {"p_set": [9, 9, 9, 0.5], "p_forecast": [6, 4, 2, 0.5]}}
    found = trial(
        network(None, {"slow": slow, "quick": {"p_nom": 9, "marginal_cost": 300}}, step_h=6, loads=loads), stages=STAGES
    )
    assert column(found, "generation_mw", "slow") == approx([6, 4, 2, 0])


def test_days_begin_at_midnight_in_the_schedules_zone():
    folder = network([5] * 30, {"g": diesel()})
    assert trial(folder, stages=STAGES).summary["windows"] == 3
    assert trial(folder, stages=STAGES, timezone="Pacific/Auckland").summary["windows"] == 3  # from 13:00 there
    assert trial(folder, stages=STAGES, timezone="America/Bogota").summary["windows"] == 4


def test_made_forecasts_have_the_asked_error_and_follow_their_seed():
    def error(seed):
        folder = network([5] * 96, {"g": diesel(), "w": wind(2, np.random.default_rng(0).random(96))}, step_h=0.25)
        found = trial(folder, case={"forecasts": {"Generator.w": {"error": 0.1, "seed": seed}}}, stages=STAGES)
        return (found.schedule.stages["day_ahead"]["generation_mw"]["w"] - found.schedule["generation_mw"]["w"]) / 2

    first = error(1)
    assert np.sqrt((first**2).mean()) == approx(0.1)
    assert first.autocorr() > 0.6
    assert first.equals(error(1))
    assert not first.equals(error(2))


def test_a_third_partys_rule_holds_and_is_checked_in_every_stage():
    folder = network([3] * 4, {name: diesel(stand_by_cost=10, inertia_s=2) for name in "abc"}, step_h=6)
    found = trial(folder, {"inertia": {"loss_mw": 1.5}}, [ROOT / "plugins/example/islandkit_inertia.py"], stages=STAGES)
    assert found.summary["cost"] == approx(24 * (300 + 20))  # 37.5 MW·s need two units of 20
    for stage in STAGES:
        assert "least inertia" in rules(found.violations_after({("running", name, 1): 0 for name in "ab"}, stage))


def test_a_plain_store_keeps_its_planned_charge_too():
    folder = network([5, 12], {"g": diesel()}, pypsa_stores={"s": {"e_nom": 2, "e_initial": 2}})
    assert trial(folder, stages=STAGES).summary["objective"] == approx(1500)
