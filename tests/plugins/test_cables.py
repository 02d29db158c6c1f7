"""Several islands: adequacy against enumeration, and security and money by hand."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import islandkit as ik
from helpers import column, diesel, network, rules, study, trial, wind


def least_loss_mw(need_mw, cables):
    """A transport LP. Each cable is its ends, its efficiency, and its rating each way."""
    buses = len(need_mw)
    gives = np.zeros((buses, 2 * len(cables)))
    for at, (start, end, efficiency, _, _) in enumerate(cables):
        gives[[start, end], 2 * at], gives[[end, start], 2 * at + 1] = (-1, efficiency), (-1, efficiency)
    bounds = [(0, rating) for cable in cables for rating in cable[3:]] + [(0, None)] * buses
    return linprog([0] * gives.shape[1] + [1] * buses, -np.hstack([gives, np.eye(buses)]), -need_mw, bounds=bounds).fun


@pytest.mark.parametrize("seed", range(6))
def test_adequacy_against_every_state_of_a_random_network(seed):
    random, buses = np.random.default_rng([28, seed]), 3 + seed % 2
    load_mw, firm_mw, unit_mw = (random.uniform(*span, buses).round(2) for span in ((2, 6), (0, 3), (2, 7)))
    pairs = [(at, (at + 1) % buses) for at in range(buses)] + [(0, 2)]
    cables = [
        (*pair, random.choice([1, 0.9, 0.7]), mw := round(random.uniform(0.5, 3), 2), mw * (random.random() < 0.7))
        for pair in pairs
    ]
    failing = {"forced_outage_rate": 0.2, "mttr_h": 5}
    units = {f"u{at}": {"bus": f"b{at}", "p_nom": unit_mw[at]} | failing for at in range(buses)}
    units |= {f"f{at}": {"bus": f"b{at}", "p_nom": firm_mw[at]} for at in range(buses)}
    links = {
        f"c{at}": {"bus0": f"b{start}", "bus1": f"b{end}", "efficiency": gain, "p_nom": mw, "p_min_pu": -back / mw}
        | (failing if at < 2 else {})
        for at, (start, end, gain, mw, back) in enumerate(cables)
    }
    lole_h = eens_mwh = 0.0
    for state in map(np.array, product((0, 1), repeat=buses + 2)):
        left = [cable for at, cable in enumerate(cables) if at >= 2 or state[buses + at]]
        lost_mw, chance = (
            least_loss_mw(load_mw - firm_mw - unit_mw * state[:buses], left),
            np.where(state, 0.8, 0.2).prod(),
        )
        lole_h, eens_mwh = lole_h + chance * (lost_mw > 1e-7), eens_mwh + chance * lost_mw
    loads = {f"l{at}": {"bus": f"b{at}", "p_set": [load_mw[at]]} for at in range(buses)}
    folder = network(None, units, buses=[f"b{at}" for at in range(buses)], loads=loads, links=links)
    found = study(folder, {"adequacy": {"samples": 60_000, "cable_efc": False}}).summary["adequacy"]
    assert (found["lole_h"], found["eens_mwh"]) == (
        approx(lole_h, abs=4 * found["lole_se_h"] + 1e-9),
        approx(eens_mwh, abs=4 * found["eens_se_mwh"]),
    )
    assert sum(own["eens_mwh"] for own in found["by_bus"].values()) == approx(found["eens_mwh"])


def two_islands(load_mw, units, stores=None, there_mw=0, others=None, **cable):
    loads = {"here": {"p_set": load_mw}} | ({"there": {"bus": "far", "p_set": there_mw}} if there_mw else {})
    links = {"cable": {"bus0": "far", "bus1": "island", "p_nom": 4} | cable}
    return network(None, units, stores, buses=("island", "far"), loads=loads, links=links, **others or {})


@pytest.mark.parametrize("as_store", [False, True])
def test_a_store_charges_and_helps_across_a_cable(as_store):
    """2 MW of wind cross at 50%, and cross back, so 0.5 of the 1 MW that is lacking is served."""
    others = {"pypsa_stores": {"b": {"bus": "far", "e_nom": 5}}} if as_store else {}
    stores = None if as_store else {"b": {"bus": "far", "p_nom": 5}}
    folder = two_islands([1, 1], {"w": wind(3, [1, 0])}, stores, others=others, efficiency=0.5, p_min_pu=-1)
    found = study(folder, {"adequacy": {}}).summary["adequacy"]
    assert (found["eens_mwh"], found["without_storage"]["eens_mwh"]) == approx((0.5, 1))


def test_a_cables_firm_capacity_and_honest_errors():
    """Out 1% of the time, the cable leaves 0.04 MWh of 4. So would 3.96 MW that never fail."""
    folder = two_islands([4], {"grid": {"bus": "far", "p_nom": 9}}, forced_outage_rate=0.01, mttr_h=2000)
    found = study(folder, {"adequacy": {"relative_error": 0.05}}).summary["adequacy"]
    assert (found["eens_mwh"], found["samples"] >= 10_000) == (approx(0.04, abs=3 * found["eens_se_mwh"]), True)
    assert (found["cables"]["cable"]["bus"], found["cables"]["cable"]["efc_mw"]) == ("island", approx(3.96, abs=0.01))


def test_an_engine_as_a_link_fails():
    links = {
        "e": {"bus0": "fuel", "bus1": "island", "p_nom": 5, "efficiency": 0.4, "forced_outage_rate": 0.1, "mttr_h": 9}
    }
    folder = network(
        [2], {"oil": {"bus": "fuel", "p_nom": 9}}, buses={"island": {}, "fuel": {"carrier": "diesel"}}, links=links
    )
    assert study(folder, {"adequacy": {"method": "convolution"}}).summary["adequacy"]["eens_mwh"] == approx(0.2)


@pytest.mark.parametrize("control", ["optimal", "load_following", "cycle_charging"])
def test_a_two_way_cable_loses_both_ways(control):
    units = {"g": diesel(marginal_cost=[100, 300]), "h": diesel(bus="far", marginal_cost=200)}
    found = trial(two_islands([5, 5], units, there_mw=5, efficiency=0.8, p_min_pu=-1), control=control)
    assert (column(found, "generation_mw", "g"), column(found, "generation_mw", "h")) == (
        approx([9, 1.8]),
        approx([1.8, 9]),
    )
    use, balance = found.summary["cables"]["cable"], found.summary["by_bus"]["island"]
    assert [use[key] for key in ("forward_mwh", "backward_mwh", "losses_mwh", "use_share", "at_limit_h")] == approx(
        [3.2, 3.2, 1.6, 1, 2]
    )
    assert list(balance.values()) == approx([10, 10.8, 3.2, 4, 0, 0, 1440])
    assert "power balance" in rules(found.violations_after({("link_mw", "cable", 0): -3}))


def test_reserve_against_an_import_is_held_on_the_island_and_explained():
    units = {"g": diesel(5, p_min_pu=0.2, marginal_cost=200), "grid": diesel(99, bus="far")}
    plugins = {"reserves": {"trip": {"buses": ["island"], "largest_import": 1}}, "explain": {}}
    found = study(two_islands([4], units), plugins, schedule={}).summary
    assert (found["schedule"]["cost"], found["explain"]["unit_hours"]["reserves"]["trip"]) == (approx(500), 1)
    with pytest.raises(ik.InputError, match="trip.buses: there is no electric bus 'iland'"):
        study(two_islands([4], units), {"reserves": {"trip": {"buses": ["iland"], "load": 0.1}}}, schedule={})


def test_a_wind_limit_counts_only_its_own_areas_units():
    units = {"g": diesel(2, p_min_pu=0.5), "w": wind(9), "grid": diesel(99, bus="far", marginal_cost=50)}
    found = study(two_islands([4], units), {"wind_limits": {"c_d": 1}}, schedule={}).summary
    assert (found["wind_limits"]["injected_mwh"], found["schedule"]["cost"]) == approx((2, 150))


@pytest.mark.parametrize("enforce", [False, True])
def test_a_cables_trip_is_an_event_on_both_sides(enforce):
    """M is 2 MW·s/Hz on the island and 1 on the other, so 4 MW make 2 Hz/s down there and 4 up here."""
    machine = {"inertia_s": 5, "droop_pu": 0.04, "response_s": 1, "may_trip": False}
    units = {
        "g": diesel(10, marginal_cost=200, p_min_pu=0.1, **machine),
        "h": diesel(10, bus="far", **machine | {"inertia_s": 2.5}),
    }
    plugins = {"frequency": {"rocof_hz_per_s": 1, "enforce": enforce}}
    found = study(two_islands([6], units, there_mw=2), plugins, schedule={}).summary
    own, sent_mwh = found["frequency"], found["schedule"]["cables"]["cable"]["forward_mwh"]
    assert (sent_mwh, own["highest_rocof_hz_per_s"], own["insecure_h"]) == approx(
        (1, 1, 0) if enforce else (4, 4, 1), rel=0.01
    )
    assert own["lowest_nadir_hz"] < 50 < own["highest_hz"]


@pytest.mark.parametrize(("fixed_cost", "rating_mw"), [(1e6, 2), (2e6, 0)])
def test_a_cable_is_bought_only_if_it_earns_its_fixed_price(fixed_cost, rating_mw):
    """Each MW up to 2 saves 876,000 in the project's one year, and costs 100,000."""
    units = {"g": diesel(marginal_cost=200, existing=True), "grid": diesel(bus="far", existing=True)}
    folder = two_islands([2], units, fixed_cost=fixed_cost, overnight_cost=1e5, lifetime=1)
    search = {
        "minimise": "lifecycle.npc",
        "vary": {"Link.cable.p_nom": [0, 1, 2, 3]},
        "subject_to": {"adequacy.by_bus.island.lole_h": {"max": 0}},
    }
    plugins = {"lifecycle": {"years": 1, "discount_rate": 0}, "adequacy": {}, "sizing": search}
    found = ik.run({"network": folder, "schedule": {}, "plugins": plugins}, "out", jobs=1).summary["sizing"]
    assert (found["best"]["Link.cable.p_nom"], found["objective"]) == (
        rating_mw,
        approx(min(fixed_cost + 1_952_000, 3_504_000)),
    )
    assert "The network" in Path("out/report.html").read_text(encoding="utf-8")


def test_an_area_without_supply_is_named_before_solving():
    from islandkit.case.load import load_study

    folder = network(None, {"g": diesel()}, buses=("island", "far"), loads={"there": {"bus": "far", "p_set": [1]}})
    assert any(
        "'far', which has load but no supply" in str(text)
        for text in load_study({"network": folder, "schedule": {}}).scenarios[0].warnings
    )
