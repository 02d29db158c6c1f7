"""Must-run units, a given status, warm starts, a size that is chosen, and the reserve that a unit can give."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import islandkit as ik
from helpers import column, diesel, network, rules, trial

CHEAP = {"p_nom": 9, "marginal_cost": 10}
CONTROLS = [{}, {"window_h": 1}, {"control": "load_following"}]


@pytest.mark.parametrize("schedule", CONTROLS)
def test_a_must_run_unit_rests_only_for_an_outage_and_its_minimum_down_time(schedule):
    unit = diesel(4, p_min_pu=0.5, must_run=True, min_down_time=2, p_max_pu=[1, 0, 1, 1, 1])
    found = trial(network([3] * 5, {"g": unit, "grid": CHEAP}), **schedule)
    assert (column(found, "running", "g"), found.summary["cost"]) == ([1, 0, 0, 1, 1], approx(600 + 90))
    assert "given status" in rules(found.violations_after({("running", "g", 4): 0}))


@pytest.mark.parametrize("schedule", CONTROLS)
def test_a_unit_does_not_stop_so_late_that_it_cannot_run_when_it_must(schedule):
    unit = diesel(4, p_min_pu=0.5, min_down_time=3, status=[np.nan, np.nan, 1, np.nan, 0])
    assert column(trial(network([3] * 5, {"g": unit, "grid": CHEAP}), **schedule), "running", "g") == [1, 1, 1, 0, 0]


@pytest.mark.parametrize(("hours_off", "start_cost"), [(2, 10), (3, 25), (4, 25), (5, 70)])
def test_a_start_costs_more_the_longer_the_unit_was_off(hours_off, start_cost):
    costs = {"start_up_cost": 10, "warm_start_cost": 25, "warm_start_h": 2, "cold_start_cost": 70, "cold_start_h": 4}
    found = trial(network([1, *[0] * hours_off, 1], {"g": diesel(1, p_min_pu=1, **costs)}))
    assert found.summary["cost"] == approx(200 + start_cost)


@pytest.mark.parametrize(("reserve_mw", "size_mw", "fuel"), [(0, 8, 1000 + 600), (1, 9, 1000 + 600)])
def test_a_committable_unit_is_sized_with_its_minimum_load_and_its_reserve(reserve_mw, size_mw, fuel):
    """In the second hour the load is below its minimum, so the import serves it."""
    unit = diesel(0, p_min_pu=0.2, p_nom_extendable=True, capital_cost=50)
    other = diesel(2.5, marginal_cost=600, p_max_pu=[0, 1, 0])
    found = trial(network([8, 1, 2], {"g": unit, "old": other}), {"reserves": {"up": {"fixed_mw": reserve_mw}}})
    assert found.summary["chosen_ratings"]["Generator"]["g"] == approx(size_mw)
    assert found.summary["cost"] == approx(fuel)


@pytest.mark.parametrize(("step_h", "response_min", "short_mw"), [(1, 60, 1), (0.5, 60, 0), (1, 15, 1.75)])
def test_a_unit_holds_what_it_can_ramp_to(step_h, response_min, short_mw):
    folder = network([5, 5], {"g": diesel(10, ramp_limit_up=0.1)}, step_h=step_h)
    found = trial(folder, {"reserves": {"up": {"fixed_mw": 2, "response_min": response_min}}})
    assert found.summary["reserves"]["up"]["shortfall_mwh"] == approx(2 * step_h * short_mw)


def test_hydro_holds_what_it_is_allowed_of_a_requirement_that_is_a_series():
    units = {"g": diesel(5, p_min_pu=0.2), "hydro": {"carrier": "hydro", "p_nom": 9, "reserve_max_up": 2}}
    needed = pd.Series([2.0, 3.0], pd.date_range("2024-01-01", periods=2, freq="h"))
    case = {"network": network([4, 4], units), "schedule": {}, "plugins": {"reserves": {"up": {"fixed_mw": needed}}}}
    results = ik.run(case, "out")
    assert results.tables["schedule/running"]["g"].tolist() == [0, 1]
    assert results.summary["reserves"]["up"]["required_mwh"] == approx(5)
