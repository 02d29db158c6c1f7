"""Load following and cycle charging, by hand and against one-step windows."""

import numpy as np
import pytest
from pytest import approx

import islandkit as ik
from helpers import ROOT, column, diesel, network, study, trial, wind
from random_islands import random_island

STEP_BY_STEP = {"window_h": 1, "lookahead_h": 0, "long_term": False, "effort": "exact"}
RULES = ("load_following", "cycle_charging")
GENSET = {"g": diesel(4, p_min_pu=0.25, stand_by_cost=50)}
BENT_TABLE = {25: 0.34, 50: 0.31, 75: 0.275, 100: 0.27}
BATTERY = {"b": {"p_nom": 3, "max_hours": 2}}


def test_load_following_spends_the_store_first_and_charges_only_from_surplus():
    folder = network([2, 2, 2, 0.5], GENSET | {"w": wind(5, [1, 0, 0, 0])}, BATTERY)
    found = trial(folder, control="load_following")
    assert column(found, "generation_mw", "g") == approx([0, 0, 1, 1])
    assert (column(found, "stored_mwh", "b"), found.summary["cost"]) == (approx([3, 1, 0, 0.5]), approx(300))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("money", [1, 15_000])
def test_wind_with_a_price_is_stored_too_and_the_dearest_is_curtailed(rule, money):
    """Of 7 MW, 2 are used and 3 stored. So 4 MWh are paid for at 5, 1 at 40, and the genset never runs."""
    units = {"g": diesel(4, p_min_pu=0.25, marginal_cost=100 * money)}
    units |= {"dear": wind(3, [1, 0], marginal_cost=40 * money), "cheap": wind(4, [1, 0], marginal_cost=5 * money)}
    found = trial(network([2, 2], units, BATTERY), control=rule)
    assert (column(found, "stored_mwh", "b"), found.summary["cost"]) == (approx([3, 1]), approx(60 * money))


def test_wind_that_is_dearer_than_fuel_keeps_its_price():
    found = trial(network([2], GENSET | {"w": wind(5, marginal_cost=300)}, BATTERY), control="load_following")
    assert found.summary["cost"] == approx(250)


@pytest.mark.parametrize("schedule", [{"control": rule} for rule in RULES] + [{"window_h": 1}])
@pytest.mark.parametrize("order", [1, -1])
def test_of_equally_efficient_stores_the_longest_lasting_goes_first(schedule, order):
    stores = [("brief", {"p_nom": 2, "max_hours": 1}), ("lasting", {"p_nom": 1, "max_hours": 4})]
    found = trial(network([1, 1], {"w": wind(3, [1, 0])}, dict(stores[::order])), **schedule)
    assert [column(found, "stored_mwh", name) for name, _ in stores] == [approx([1, 1]), approx([1, 0])]


@pytest.mark.parametrize("as_links", [False, True])
@pytest.mark.parametrize("money", [1, 15_000])
def test_cycle_charging_runs_flat_out_until_the_setpoint(money, as_links):
    """The set-point is 4.8 MWh. After two steps the store could serve the load, but the genset stays on."""
    units = {"g": diesel(4, p_min_pu=0.25, stand_by_cost=50 * money, marginal_cost=100 * money)}
    folder = network([2] * 7, units, BATTERY)
    if as_links:
        links = {
            "in": {"bus0": "island", "bus1": "cells", "p_nom": 3},
            "out": {"bus0": "cells", "bus1": "island", "p_nom": 3},
        }
        stores = {"b": {"bus": "cells", "e_nom": 6}}
        folder = network([2] * 7, units, buses=("island", "cells"), links=links, pypsa_stores=stores)
    found = trial(folder, control="cycle_charging")
    assert column(found, "generation_mw", "g") == approx([4, 4, 4, 0, 0, 0, 4])
    assert found.summary["cost"] == approx(1800 * money)


def test_cycle_charging_displaces_neither_wind_nor_reserve():
    folder = network([3], GENSET | {"w": wind(1)}, {"b": {"p_nom": 3, "max_hours": 2, "reserve_max_up": 0}})
    found = trial(folder, {"reserves": {"up": {"fixed_mw": 0.5}}}, control="cycle_charging")
    assert found.schedule["generation_mw"].iloc[0].tolist() == approx([3.5, 1])


@pytest.mark.parametrize("seed", range(12))
def test_load_following_is_one_step_windows_and_both_rules_pass_the_check(seed):
    folder, plugins = random_island(seed)
    case = {"set": {"StorageUnit.*.soc_end_pu": 0}} if (ROOT / folder / "storage_units.csv").exists() else {}
    stepwise = trial(folder, plugins, case=case, **STEP_BY_STEP, unserved_cost=1e4).summary
    following, cycling = (trial(folder, plugins, case=case, control=rule, unserved_cost=1e4).summary for rule in RULES)
    optimal = trial(folder, plugins, case=case, unserved_cost=1e4).summary
    assert following["objective"] == approx(stepwise["objective"], rel=1e-4)
    assert min(following["objective"], cycling["objective"]) >= optimal["objective"] * (1 - optimal["gap"]) - 1e-6


@pytest.mark.parametrize("rule", RULES)
def test_minimum_times_ramps_and_outages_hold(rule):
    slow = diesel(4, p_min_pu=0.25, min_up_time=3, up_time_before=0, ramp_limit_up=0.25, p_max_pu=[1, 1, 1, 1, 0])
    found = trial(network([1, 4, 1, 1, 1], {"slow": slow, "dear": diesel(marginal_cost=300)}), control=rule)
    assert (column(found, "generation_mw", "slow"), found.summary["cost"]) == (approx([1, 2, 1, 1, 0]), approx(1400))


@pytest.mark.parametrize("rule", RULES)
def test_a_third_partys_rule_and_explain(rule):
    folder = network([1] * 3, {"g": diesel(4, p_min_pu=0.1, inertia_s=2), "w": wind(5)})
    plugins = {"inertia": {"loss_mw": 0.2}, "explain": {}}
    case = {"network": folder, "schedule": {"control": rule}, "plugins": plugins}
    found = ik.run(case, plugins=[ROOT / "plugins/example/islandkit_inertia.py"]).summary
    assert (found["schedule"]["cost"], found["explain"]["unit_hours"]["inertia"]) == (approx(120), 3)


@pytest.mark.parametrize("rule", RULES)
def test_frequency_limits_hold(rule):
    machine = {"p_min_pu": 0.1, "inertia_s": 4, "droop_pu": 0.04, "response_s": 0.5, "stand_by_cost": 10}
    folder = network([1, 2], {f"g{at}": diesel(4, **machine) for at in range(4)})
    found = study(folder, {"frequency": {"nadir_hz": 49}}, schedule={"control": rule}).summary
    assert (found["frequency"]["insecure_h"], found["schedule"]["running_h"] >= 4) == (0, True)


def test_a_small_shortage_is_served_whatever_the_start_costs():
    units = {"a": diesel(1), "b": diesel(1, start_up_cost=5000, up_time_before=0)}
    assert trial(network([1.001], units), control="load_following").summary["unserved_mwh"] == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"set": {"StorageUnit.b.soc_end_pu": 0.5}}, "soc_end_pu needs a plan"),
        ({"set": {"Generator.g.e_sum_max": 5}}, "e_sum_max needs a plan"),
        ({"set": {"StorageUnit.b.p_nom_extendable": True}}, "p_nom_extendable .* load_following sees one step"),
        ({"schedule": {"control": "cycle_charging", "stages": ["day_ahead", "real_time"]}}, "does not go with stages"),
    ],
)
def test_what_a_rule_cannot_honour_is_refused_by_name(keys, words):
    with pytest.raises(ik.InputError, match=words):
        trial(network(np.ones(3), GENSET, BATTERY), case=keys, control="load_following")


def village(seed, money, steps=1000, size=1):
    """Units of some kW make rates of a hundredth, beside prices of millions."""
    random, hour = np.random.default_rng([25, seed]), np.arange(steps)
    genset = {"p_min_pu": 0.3, "marginal_cost": 250 * money, "stand_by_cost_per_mw": 30 * money}
    units = {f"g{at}": diesel(random.uniform(0.015, 0.03), **genset) for at in range(3)}
    units["pv"] = {
        "carrier": "solar",
        "p_nom": 0.1,
        "p_max_pu": np.sin(hour * np.pi / 12).clip(0) * random.random(steps),
    }
    units["w"] = wind(0.01, random.random(steps) ** 2)
    battery = {
        "p_nom": random.uniform(0.001, 0.005),
        "max_hours": 4,
        "efficiency_store": 0.95,
        "efficiency_dispatch": 0.95,
    }
    return network(size * random.uniform(0.01, 0.035, steps), units, {"b": battery})


VILLAGE_RESERVE = {"reserves": {"up": {"load": 0.1, "non_guaranteed": 0.5, "duration_h": 0.5, "shortfall_cost": 2000}}}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(6, 11))
def test_rounding_errors_do_not_gather_over_a_villages_weeks(seed, rule):
    in_rupiah = {"reserves": {"up": VILLAGE_RESERVE["reserves"]["up"] | {"shortfall_cost": 2000 * 15_000}}}
    rupiah = trial(village(seed, 15_000), in_rupiah, control=rule).summary
    euros = trial(village(seed, 1), VILLAGE_RESERVE, control=rule).summary
    assert (rupiah["cost"], rupiah["unserved_mwh"]) == (approx(15_000 * euros["cost"], rel=1e-6), 0)


@pytest.mark.parametrize("seed", [0, 1])
def test_nor_do_they_with_fuel_tables_that_bend_both_ways(seed):
    table = {f"fuel_l_per_kwh_{percent}": l_per_kwh for percent, l_per_kwh in BENT_TABLE.items()}
    case = {"set": {f"Generator.g*.{name}": value for name, value in (table | {"fuel_price_per_l": 1.1}).items()}}
    folder = village(seed, 1, steps=200)
    ruled = trial(folder, VILLAGE_RESERVE, case=case, control="load_following").summary
    stepwise = trial(folder, VILLAGE_RESERVE, case=case, **STEP_BY_STEP).summary
    assert ruled["objective"] == approx(stepwise["objective"], rel=1e-6)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_carries_its_state_from_one_batch_of_steps_to_the_next(rule, monkeypatch):
    folder, case = village(0, 1, steps=200), {"set": {"Generator.g*.min_up_time": 3, "Generator.g*.start_up_cost": 1}}
    at_once = trial(folder, VILLAGE_RESERVE, case=case, control=rule).summary
    monkeypatch.setattr("islandkit.schedule.spans._BATCH_STEPS", 7)
    in_batches = trial(folder, VILLAGE_RESERVE, case=case, control=rule).summary
    assert (at_once["windows"], in_batches["windows"]) == (1, 29)
    assert (in_batches["objective"], in_batches["starts"]) == (approx(at_once["objective"]), at_once["starts"])


@pytest.mark.parametrize(("seed", "money"), [(1, 15_000), (53, 130)])
def test_a_hamlet_with_parts_of_some_watts_is_not_called_impossible(seed, money):
    """A tableau that has been carried on for some steps finds no solution here, where a fresh one does."""
    random, size = np.random.default_rng(seed), 0.1
    most = {"StorageUnit.b": -1.3, "Generator.w": -1, "Generator.pv": -0.7}
    sizes = {f"{name}.p_nom": size * 10 ** random.uniform(-4, power) for name, power in most.items()}
    sizes["Generator.g*.start_up_cost"] = money * size * float(random.choice([0, 0.5]))
    sizes |= {f"Generator.g{at}.p_nom": size * random.uniform(0.012, 0.03) for at in range(3)}
    reserve = {"reserves": {"up": {"load": 0.1, "non_guaranteed": 0.5, "duration_h": 0.5}}}
    found = trial(village(seed, money, 2000, size), reserve, case={"set": sizes}, control="cycle_charging")
    assert found.summary["unserved_mwh"] == 0
