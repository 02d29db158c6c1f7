"""Loads that can wait, water in its own unit, and engines described as Links."""

import numpy as np
import pytest
from pytest import approx

import islandkit as ik
from helpers import column, diesel, network, rules, study, trial, wind
from islandkit.report.operation import charge_charts, sources_table


def waiting(units, stores=None, **load):
    loads = {"demand": {"p_set": [1] * 4}, "pump": {"p_set": 1, "deferrable_mwh": 2, "p_max_mw": 3} | load}
    return network(None, units, stores, loads=loads)


@pytest.mark.parametrize(
    "schedule",
    [
        {},
        {"window_h": 1},
        {"control": "load_following"},
        {"control": "cycle_charging"},
        {"stages": ["day_ahead", "real_time"]},
    ],
)
def test_a_load_waits_for_the_wind_and_owes_nothing_at_the_end(schedule):
    found = trial(waiting({"g": diesel(), "w": wind(9, [0, 0, 1, 0])}), **schedule)
    assert (column(found, "deferrable_mw", "pump"), found.summary["cost"]) == (approx([0, 0, 3, 1]), approx(400))
    assert (found.summary["load_mwh"], found.summary["charged_mwh"]) == (8, 0)
    if not schedule:
        late = {("deferrable_mw", "pump", 3): 0, ("owed_mwh", "pump", 3): 1}
        assert "nothing owed at the end" in rules(found.violations_after(late))


def test_under_a_rule_it_takes_spare_output_before_a_battery_but_none_from_it():
    folder = waiting({"g": diesel(), "w": wind(4, [0, 1, 0.25, 1])}, {"b": {"p_nom": 5, "max_hours": 1}})
    found = trial(folder, control="load_following")
    assert (column(found, "deferrable_mw", "pump"), column(found, "stored_mwh", "b")) == (
        approx([0, 2, 0, 2]),
        approx([0, 1, 1, 2]),
    )


def test_cars_charge_before_they_leave():
    found = trial(waiting({"g": diesel()}, p_max_mw=[3, 0, 0, 3], deferrable_mwh=2), window_h=1)
    assert (column(found, "deferrable_mw", "pump"), found.summary["unserved_mwh"]) == (approx([1, 0, 0, 3]), 0)


@pytest.mark.parametrize(
    ("load", "words"),
    [({"p_max_mw": [3, 3, 3, 0]}, "'pump': p_max_mw is too low.*03:00"), ({"p_max_mw": None}, "p_max_mw is missing")],
)
def test_a_load_that_cannot_catch_up_is_named(load, words):
    with pytest.raises(ik.InputError, match=words):
        trial(waiting({"g": diesel()}, **load))


@pytest.mark.parametrize(("duration_h", "short_mwh"), [(1, 0), (4, 2)])
def test_its_draw_is_reserve_while_it_can_wait(duration_h, short_mwh):
    plugins = {"reserves": {"up": {"fixed_mw": 1, "duration_h": duration_h}}, "explain": {}}
    found = study(waiting({"g": diesel(2)}), plugins, schedule={}).summary
    assert (found["reserves"]["up"]["shortfall_mwh"], found["schedule"]["cost"]) == approx((short_mwh, 800))


def desalination(water_m3, wind_pu, units=None, **tank):
    """A MWh makes 250 m³."""
    return network(
        None,
        (units or {"g": diesel(existing=True)}) | {"w": wind(3, wind_pu, existing=True)},
        buses={"island": {}, "water": {"carrier": "water"}},
        loads={"demand": {"p_set": [1] * len(wind_pu)}, "taps": {"bus": "water", "p_set": water_m3}},
        links={"plant": {"bus0": "island", "bus1": "water", "p_nom": 1, "efficiency": 250}},
        pypsa_stores={"tank": {"bus": "water", "e_nom": 500} | tank},
    )


def test_water_keeps_its_unit_and_its_plant_counts_as_electricity_used():
    case = {"network": desalination(125, [1, 0, 0, 0]), "schedule": {}, "plugins": {"lifecycle": {}}}
    results = ik.run(case, "out", jobs=1)
    found = results.summary["schedule"]
    assert (found["cost"], found["converted_mwh"], found["average_cost_per_mwh"]) == approx((400, 2, 400 / 6))
    assert (results.summary["lifecycle"]["lcoe_per_mwh"], found["other_buses"]["water"]["demand"]) == approx(
        (400 / 6, 500)
    )
    assert sources_table(results).rename(columns=str)["Energy (MWh)"].to_dict() == approx(
        {"diesel": 4, "wind": 2, "plant": -2, "load": 4, "curtailed wind and solar": 1}
    )
    assert [str(chart.y_label) for chart in charge_charts(results)] == ["Stored (m³)"]
    assert not any("efficiency" in text for text in results.warnings)


def test_water_that_is_not_served_counts_as_the_electricity_that_it_takes():
    results = study(desalination(500, [0]), {}, schedule={})
    assert (results.summary["schedule"]["unserved_mwh"], results.warnings) == (
        approx(1),
        ["At the bus 'water', 250 m³ of its demand is not served."],
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_tank_with_a_demand_stays_on_the_fast_path(seed):
    units = {f"g{at}": diesel(0.8 + at / 2, p_min_pu=0.4, stand_by_cost=30, start_up_cost=20) for at in range(2)}
    wind_pu = np.clip(np.cumsum(np.random.default_rng(seed).normal(0, 0.15, 120)) % 1 - 0.2, 0, 1).round(2)
    folder = desalination(60, wind_pu, units, e_initial=100)
    fast, exact = (trial(folder, window_h=12, long_term=False, effort=each).summary for each in ("auto", "exact"))
    assert (fast["cost"], "branch_and_bound" in fast["windows_by_method"]) == (approx(exact["cost"], rel=0.005), False)


@pytest.mark.parametrize("control", ["optimal", "load_following"])
@pytest.mark.parametrize("product", [{"fixed_mw": 1.5}, {"largest_unit": "n-1"}])
def test_an_engine_as_a_link_costs_and_holds_reserve_like_a_genset(product, control):
    shared = {"committable": True, "p_min_pu": 0.3, "start_up_cost": 15, "min_up_time": 2}
    load_mw, plugins = [1, 3, 1.5, 4, 1], {"reserves": {"up": product}}
    gensets = {f"e{at}": diesel(2 + at, **shared, stand_by_cost=20 + at) for at in range(3)}
    links = {
        f"e{at}": {
            "bus0": "fuel",
            "bus1": "island",
            "p_nom": (2 + at) / 0.4,
            "efficiency": 0.4,
            "stand_by_cost": 20 + at,
        }
        | shared
        for at in range(3)
    }
    supply = {"oil": {"bus": "fuel", "p_nom": 99, "marginal_cost": 40}}
    linked = network(load_mw, supply, buses={"island": {}, "fuel": {"carrier": "diesel"}}, links=links)
    plain, ours = (trial(folder, plugins, control=control).summary for folder in (network(load_mw, gensets), linked))
    assert [ours[key] for key in ("objective", "running_h", "thermal_mwh")] == approx(
        [plain[key] for key in ("objective", "running_h", "thermal_mwh")]
    )
