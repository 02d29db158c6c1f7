"""What a controller does beyond one step's least cost, and a plugin's own controller."""

import numpy as np
import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network, study, wind

FOLLOWING = {"control": "load_following"}


def totals(folder, **schedule):
    return study(folder, {}, schedule=FOLLOWING | schedule).summary["schedule"]


@pytest.mark.parametrize("step_h", [1, 0.25, 1 / 12])
def test_a_start_that_pays_within_an_hour_is_made_at_any_step(step_h):
    units = {"big": diesel(stand_by_cost=50), "small": diesel(2, stand_by_cost=10, start_up_cost=30, up_time_before=0)}
    assert totals(network([1] * round(2 / step_h), units, step_h=step_h))["cost"] == approx(30 + 2 * 110)


def test_stored_energy_is_kept_for_the_load_and_not_exported():
    grid = {"carrier": "grid", "p_nom": 5}
    units = {"buy": grid | {"marginal_cost": 250}, "sell": grid | {"marginal_cost": 30, "p_min_pu": -1, "p_max_pu": 0}}
    stores = {"b": {"p_nom": 3, "max_hours": 1, "state_of_charge_initial": 3, "efficiency_dispatch": 0.9}}
    assert totals(network([1, 1, 1], units, stores))["cost"] == approx(0.3 * 250)


@pytest.mark.parametrize("control", ["load_following", "cycle_charging"])
def test_a_tank_takes_spare_wind_and_no_diesel(control):
    others = {
        "buses": {"island": {}, "water": {"carrier": "water"}},
        "links": {"plant": {"bus0": "island", "bus1": "water", "p_nom": 2, "efficiency": 100}},
        "pypsa_stores": {"tank": {"bus": "water", "e_nom": 900}},
        "loads": {"town": {"p_set": [1, 1, 1]}, "taps": {"bus": "water", "p_set": 50}},
    }
    folder = network(None, {"g": diesel(), "w": wind(2.5, [0, 1, 0])}, {"b": {"p_nom": 0}}, **others)
    found = study(folder, {}, schedule={"control": control})
    assert found.tables["schedule/store_mwh"]["tank"].tolist() == approx([0, 100, 50])
    assert found.summary["schedule"]["cost"] == approx(100 * (1.5 + 1))


def test_a_load_that_waits_catches_up_before_the_last_peak():
    loads = {"town": {"p_set": [1, 1, 1, 1, 9, 9]}, "pump": {"p_set": 1, "deferrable_mwh": 4, "p_max_mw": 5}}
    found = totals(network(None, {"g": diesel()}, loads=loads))
    assert (found["unserved_mwh"], found["cost"]) == approx((0, 100 * 28))


def test_separate_villages_charge_as_each_would_alone():
    def run(*villages):
        units = {name: diesel(mw, bus=name, stand_by_cost=9) for name, mw, _ in villages}
        stores = {f"{name} battery": {"bus": name, "p_nom": 1, "max_hours": hours} for name, _, hours in villages}
        loads = {name: {"bus": name, "p_set": [0.4] * 24} for name, *_ in villages}
        folder = network(None, units, stores, buses=[name for name, *_ in villages], loads=loads)
        return totals(folder, control="cycle_charging")["running_h_by_unit"]

    north, south = ("north", 1, 2), ("south", 0.5, 3)
    assert run(north, south) == run(north) | run(south)


class PeakShaving:
    def __init__(self, setpoints_mw):
        self.setpoints_mw = setpoints_mw

    @ik.hookimpl
    def declare(self):
        return ik.Plugin("shaving", needs=["schedule"])

    @ik.hookimpl
    def controller(self):
        return self if callable(self.setpoints_mw) else self.setpoints_mw


def shaved(load_mw, setpoints_mw, control="shaving"):
    folder = network(load_mw, {"g": diesel(6)}, {"b": {"p_nom": 3, "max_hours": 2, "efficiency_store": 0.8}})
    case = {"network": folder, "schedule": {"control": control}, "plugins": {"shaving": {}}}
    return ik.run(case, plugins=[PeakShaving(setpoints_mw)], jobs=1)


def test_a_plugins_controller_flattens_the_gensets_output():
    load_mw, seen_mwh = np.array([2, 2, 5, 5.5]), []

    def above_4_mw(step, stored_mwh):
        seen_mwh.append(stored_mwh["b"])
        return {"b": load_mw[step] - 4}

    results = shaved(load_mw, above_4_mw)
    assert results.tables["schedule/generation_mw"]["g"].tolist() == approx([4] * 4)
    assert (seen_mwh, results.summary["schedule"]["cost"]) == (approx([0, 1.6, 3.2, 2.2]), approx(1600))


@pytest.mark.parametrize("seed", range(4))
def test_set_points_that_are_given_ahead_do_what_they_do_step_by_step(seed):
    random = np.random.default_rng(seed)
    load_mw, given_mw = random.uniform(1, 7, 40).round(2), random.choice([-3, -1, 0, 1, np.nan], 40)
    ahead = shaved(load_mw, {"b": given_mw})
    in_turn = shaved(load_mw, lambda step, stored_mwh: {} if np.isnan(given_mw[step]) else {"b": given_mw[step]})
    assert ahead.tables["schedule/stored_mwh"].to_numpy() == approx(in_turn.tables["schedule/stored_mwh"].to_numpy())
    assert ahead.summary["schedule"]["cost"] == approx(in_turn.summary["schedule"]["cost"])


def test_set_points_that_are_given_ahead_need_a_value_for_each_step():
    with pytest.raises(ik.IslandkitError, match="give 'b' a number of MW for each step"):
        shaved([2, 2, 2], {"b": [1, 1]})


def test_set_points_give_way_to_the_load():
    assert shaved([2, 7], lambda step, stored_mwh: {"b": -3}).summary["schedule"]["unserved_mwh"] == approx(0)


@pytest.mark.parametrize(
    ("setpoints", "control", "message"),
    [
        ({"c": 1}, "shaving", "no central store 'c'"),
        ({"b": np.nan}, "shaving", "is nan"),
        ({}, "shave", "cycle_charging, shaving"),
    ],
)
def test_a_wrong_controller_or_set_point_is_named(setpoints, control, message):
    with pytest.raises(ik.IslandkitError, match=message):
        shaved([2], lambda step, stored_mwh: setpoints, control)


@pytest.mark.parametrize(
    "units",
    [
        {"grid": {"carrier": "grid", "p_nom": 5, "p_min_pu": -1, "marginal_cost": 100}},
        {
            "g": diesel(),
            "sell": {"carrier": "grid", "p_nom": 0.01, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": 120},
        },
    ],
)
def test_stored_energy_serves_the_load_whatever_an_export_would_earn(units):
    stores = {"b": {"p_nom": 3, "max_hours": 1, "state_of_charge_initial": 3}}
    found = study(network([1, 1, 1], units, stores), {}, schedule=FOLLOWING)
    assert found.tables["schedule/stored_mwh"]["b"].tolist() == approx([2, 1, 0])


def test_a_charging_set_point_starts_a_genset_whatever_that_costs():
    folder = network([1, 1], {"g": diesel(marginal_cost=1, stand_by_cost=300), "w": wind(1)}, {"b": {"p_nom": 1.5}})
    case = {"network": folder, "schedule": {"control": "shaving"}, "plugins": {"shaving": {}}}
    found = ik.run(case, plugins=[PeakShaving(lambda step, stored_mwh: {"b": -1})], jobs=1)
    assert found.tables["schedule/stored_mwh"]["b"].tolist() == approx([1, 1.5])


def test_an_empty_battery_stores_wind_that_needs_reserve_at_any_step():
    """Half of the wind must be backed for an hour, which charging for a quarter of an hour would not do."""
    costs = []
    for step_h in (1, 0.25):
        units = {"g": diesel(2, p_min_pu=0.5, marginal_cost=100), "w": wind(4, 1, non_guaranteed=1)}
        case = {"network": network([1] * 4, units, {"b": {"p_nom": 3, "max_hours": 9}}), "period": {"step_h": step_h}}
        case |= {"schedule": {"control": "load_following"}}
        case["plugins"] = {"reserves": {"up": {"non_guaranteed": 0.5, "duration_h": 1}}}
        costs.append(ik.run(case).summary["schedule"]["cost"])
    assert costs == approx([0, 0])


@pytest.mark.parametrize("duration_h", [0.25, 1, 2])
def test_a_battery_that_backs_a_reserve_costs_the_same_in_quarter_hours(duration_h):
    random = np.random.default_rng(3)
    load = 1.1 + 0.4 * np.sin(np.arange(480) * np.pi / 12) + random.normal(0, 0.05, 480)
    breeze = np.clip(0.35 + np.convolve(random.normal(0, 0.1, 480), np.ones(12), "same"), 0, 1)
    genset = {"p_min_pu": 0.3, "marginal_cost": 240, "stand_by_cost": 45, "start_up_cost": 15}
    units = {f"g{at}": diesel(0.8, **genset) for at in range(4)} | {"w": wind(3, breeze, non_guaranteed=1)}
    case = {"network": network(load, units, {"b": {"p_nom": 2, "max_hours": 3}})}
    case["schedule"] = {"control": "load_following"}
    case["plugins"] = {"reserves": {"up": {"load": 0.1, "non_guaranteed": 0.5, "duration_h": duration_h}}}
    hourly, quarters = (ik.run(case | {"period": {"step_h": each}}).summary["schedule"] for each in (1, 0.25))
    assert quarters["cost"] == approx(hourly["cost"], rel=0.03)


def test_a_small_battery_still_covers_a_peak_of_a_quarter_of_an_hour():
    store = {"b": {"p_nom": 1, "max_hours": 0.25, "state_of_charge_initial": 0.25}}
    case = {"network": network([2, 1], {"g": diesel(1)}, store, step_h=0.25), "schedule": {"control": "load_following"}}
    found = ik.run(case | {"plugins": {"reserves": {"up": {"load": 0.1}}}})
    assert found.summary["schedule"]["unserved_mwh"] == approx(0, abs=1e-9)
