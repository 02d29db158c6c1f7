"""Stores that outlast a window, by hand and against the whole period solved as one."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import islandkit as ik
from helpers import column, diesel, network, rules, study, trial, wind

CHEAP_THEN_EXPENSIVE = [100] * 4 + [300] * 4


def reservoir(money=1, **store):
    """8 MWh of water, which a whole view saves for the expensive half: 800 for the rest.
    Spent at once, it leaves 2,400."""
    supply = {"p_nom": 5, "marginal_cost": [money * each for each in CHEAP_THEN_EXPENSIVE]}
    return network([2] * 8, {"g": supply}, {"lake": {"p_nom": 2, "p_min_pu": 0, "max_hours": 10} | store})


@pytest.mark.parametrize("money", [1, 15_000])
@pytest.mark.parametrize("schedule", [{"window_h": 2}, {"window_h": 1}])
def test_water_is_saved_for_the_dear_season(money, schedule):
    folder = reservoir(money, state_of_charge_initial=8)
    assert trial(folder, lookahead_h=0, **schedule).summary["cost"] == approx(800 * money)
    assert trial(folder, lookahead_h=0, long_term=False, **schedule).summary["cost"] == approx(2400 * money)


def test_a_cyclic_store_is_guided_by_itself_and_ends_as_it_began():
    folder = reservoir(cyclic_state_of_charge=True, inflow=1)
    found = trial(folder, window_h=2)
    levels = found.summary["long_term"]["lake"]
    assert (found.summary["cost"], levels["end"]) == (approx(800), approx(levels["start"]))
    assert "stored energy" in rules(found.violations_after({("discharge_mw", "lake", 0): 1}))
    with pytest.raises(ik.InputError, match="'lake': cyclic_state_of_charge needs a view of the whole period"):
        trial(folder, window_h=2, long_term=False)


def seasons(seed, as_links, committable=False, days=12):
    random, steps = np.random.default_rng([26, seed]), 24 * days
    wind_pu = np.clip(0.45 + 0.45 * np.sin(np.arange(steps) / 25 + seed) + random.normal(0, 0.1, steps), 0, 1)
    limits = {"committable": committable, "p_min_pu": 0.3 * committable, "stand_by_cost": 8 * committable}
    units = {
        "base": diesel(0.5, **limits),
        "peak": diesel(1, marginal_cost=350, **limits),
        "w": wind(2.2, wind_pu.round(3)),
    }
    load_mw = random.uniform(0.7, 1.3, steps).round(2)
    if not as_links:
        store = {"p_nom": 1, "max_hours": 60, "efficiency_store": 0.7, "efficiency_dispatch": 0.6}
        return network(load_mw, units, {"s": store | {"cyclic_state_of_charge": True, "standing_loss": 1e-3}})
    links = {
        "in": {"bus0": "island", "bus1": "h2", "p_nom": 1, "efficiency": 0.7},
        "out": {"bus0": "h2", "bus1": "island", "p_nom": 1 / 0.6, "efficiency": 0.6},
    }
    store = {"s": {"bus": "h2", "e_nom": 60, "e_cyclic": True, "standing_loss": 1e-3}}
    return network(load_mw, units, buses={"island": {}, "h2": {"carrier": "hydrogen"}}, links=links, pypsa_stores=store)


@pytest.mark.parametrize(("seed", "as_links"), [(0, False), (0, True), (1, True), (2, False)])
@pytest.mark.parametrize("schedule", [{}, {"control": "load_following"}, {"stages": ["day_ahead", "real_time"]}])
def test_in_windows_it_costs_what_the_whole_period_does(seed, as_links, schedule):
    whole = trial(seasons(seed, False), window_h=24 * 12).summary["cost"]
    assert trial(seasons(seed, as_links), **schedule).summary["cost"] == approx(whole, rel=0.002)


@pytest.mark.parametrize(("control", "most_extra"), [("optimal", 0.03), ("cycle_charging", 0.1)])
def test_with_commitment_and_reserve_it_stays_near_the_whole_period(control, most_extra):
    folder, plugins = seasons(2, False, committable=True, days=5), {"reserves": {"up": {"load": 0.1, "duration_h": 1}}}
    whole = trial(folder, plugins, window_h=120, effort="exact", mip_gap=0.01).summary["objective"]
    found = trial(folder, plugins, control=control).summary
    levels = found["long_term"]["s"]
    assert (found["objective"], levels["end"] >= levels["start"] - 1e-6) == (approx(whole, rel=most_extra), True)


def test_coarser_steps_guide_as_well_where_nothing_changes_within_them(monkeypatch):
    monkeypatch.setattr("islandkit.schedule.solve.problem.whole_period._MOST_COLUMNS", 1)
    folder = reservoir(cyclic_state_of_charge=True, inflow=1)
    monkeypatch.setattr("islandkit.schedule.solve.problem.whole_period._LONGEST_BLOCK_H", 4)
    assert trial(folder, window_h=2).summary["cost"] == approx(800)


def test_a_store_that_cannot_be_refilled_is_named():
    with pytest.raises(ik.IslandkitError, match="refilling of StorageUnit 'lake'"):
        trial(reservoir(cyclic_state_of_charge=True, p_dispatch_set=1), window_h=2)


def test_a_search_sizes_a_cyclic_store_and_the_report_shows_its_value():
    """Each MW up to 2 moves 4 MWh a period from 100 to 300, which is worth 876,000 a year."""
    folder = reservoir(cyclic_state_of_charge=True, inflow=1, overnight_cost=5e5, lifetime=1)
    search = {"minimise": "lifecycle.npc", "vary": {"StorageUnit.lake.p_nom": [1, 2, 3]}}
    plugins = {"lifecycle": {"years": 1, "discount_rate": 0}, "sizing": search}
    results = ik.run({"network": folder, "schedule": {"window_h": 2}, "plugins": plugins}, "out", jobs=1)
    assert results.summary["sizing"]["objective"] == approx(1e6 + 800 * 1095)
    assert "knows the whole period" in Path("out/report.html").read_text(encoding="utf-8")


def test_wear_is_weighed_by_the_schedule_and_paid_once():
    """A cycle of 1 MWh wears out 100. It saves 50 in the first pair of hours, and 200 in the second."""
    battery = {"p_nom": 1, "max_hours": 1, "overnight_cost_per_mwh": 219_000, "life_cycles": 2190}
    folder = network([1] * 4, {"g": diesel(2, marginal_cost=[100, 150, 100, 300], existing=True)}, {"b": battery})
    life = {"years": 1, "discount_rate": 0}
    plain, weighed = (
        study(folder, {"lifecycle": life | {"weigh_wear": flag}}, schedule={}).summary for flag in (False, True)
    )
    assert (plain["schedule"]["cost"], plain["lifecycle"]["npc"]) == approx((400, 2190 * 600))
    assert (weighed["schedule"]["objective"], weighed["lifecycle"]["npc"]) == approx((450, 2190 * 550))


def test_a_pump_with_a_minimum_load():
    """It draws 2 MW or nothing, so 1 MW of the diesel's power is stored beside 1 MW of spare wind."""
    pump = {"bus0": "island", "bus1": "lake", "p_nom": 2, "committable": True, "p_min_pu": 1, "start_up_cost": 7}
    links = {
        "pump": pump | {"up_time_before": 0},
        "turbine": {"bus0": "lake", "bus1": "island", "p_nom": 2, "efficiency": 0.8},
    }
    units = {"g": diesel(), "w": wind(2, [1, 0])}
    folder = network(
        [1, 2], units, buses=("island", "lake"), links=links, pypsa_stores={"s": {"bus": "lake", "e_nom": 9}}
    )
    found = trial(folder)
    assert (column(found, "link_mw", "pump"), found.summary["cost"]) == (approx([2, 0]), approx(147))
    assert "minimum output" in rules(found.violations_after({("link_mw", "pump", 0): 1}))
    with pytest.raises(ik.InputError, match="'pump': committable does not go with stages"):
        trial(folder, stages=["day_ahead", "real_time"])
