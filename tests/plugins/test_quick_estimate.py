"""The search's estimate against the controllers, which solve each step as a MIP and share no code with it."""

import numpy as np
import pytest
from pytest import approx

from helpers import diesel, network, study, wind
from islandkit.planning.sizing.guided import GuidedSearch
from islandkit.planning.sizing.quick.fuel_lines import together

PV, BATTERY, NPC = "Generator.pv.p_nom", "StorageUnit.b.p_nom", "lifecycle.npc"


def village(seed, money=1, steps=240):
    """Unlike gensets, of which two are twins, with minimum times and start costs."""
    random = np.random.default_rng([7, seed])

    def genset():
        return diesel(
            random.uniform(0.015, 0.03),
            p_min_pu=random.uniform(0.2, 0.4),
            marginal_cost=money * random.uniform(230, 320),
            stand_by_cost_per_mw=money * random.uniform(20, 40),
            start_up_cost=money * random.uniform(0, 1),
            shut_down_cost=money * random.uniform(0, 0.2),
            min_up_time=random.integers(4),
            min_down_time=random.integers(3),
            up_time_before=random.integers(3),
            existing=True,
        )

    units = {"a": genset(), "e": genset()} | dict.fromkeys(("c", "d"), genset())
    sun_pu = np.sin(np.arange(steps) * np.pi / 12).clip(0) * random.random(steps)
    units["pv"] = {"carrier": "solar", "p_max_pu": sun_pu, "overnight_cost": 1e6 * money, "lifetime": 20}
    battery = {"p_nom": 0.04, "max_hours": 4, "efficiency_store": 0.95, "efficiency_dispatch": 0.92}
    battery |= {"overnight_cost_per_mwh": 3e5 * money, "lifetime": 12, "life_cycles": 3000}
    battery |= {"soc_min_pu": 0.15, "state_of_charge_initial": 0.03} if seed % 2 else {"standing_loss": 0.002}
    return random.uniform(0.02, 0.04, steps), units, {"b": battery}


@pytest.fixture
def searched(monkeypatch):
    """Gives the summary of a search, and the search itself."""
    searches, run = [], GuidedSearch.run
    monkeypatch.setattr(GuidedSearch, "run", lambda self, *given: searches.append(self) or run(self, *given))

    def search(plant, schedule, vary, rules=None, **options):
        sizing = {"minimise": NPC, "vary": vary, "compare_controls": False} | options
        plugins = {"reserves": {"up": {"load": 0.1, "duration_h": 0.5}}, "lifecycle": {"years": 20}, "sizing": sizing}
        results = study(network(*plant), plugins | (rules or {}), schedule=schedule)
        doubts = any("Another plugins.sizing.seed" in warning for warning in results.warnings)
        return results.summary["sizing"] | {"doubts": doubts}, searches.pop()

    return search


@pytest.mark.parametrize("schedule", [{"control": "load_following"}, {"control": "cycle_charging", "setpoint_pu": 0.6}])
@pytest.mark.parametrize(("seed", "money"), [(0, 1), (1, 8), (2, 15_000), (3, 1)])
def test_the_estimate_is_the_rule(searched, schedule, seed, money, monkeypatch):
    monkeypatch.setattr(GuidedSearch, "_comb", lambda *_: None)
    # The lifetime cost takes no credit for a first charge, so it is of another run than the one estimated.
    aim = "schedule.cost" if seed % 2 else NPC
    _, search = searched(village(seed, money), schedule, {PV: {"min": 0, "max": 0.3}}, minimise=aim)
    true = search._trials.figures
    assert search._estimates.of(list(true))[aim] == approx([each[aim] for each in true.values()], rel=1e-6)


def fuel_table(*l_per_kwh):
    table = {f"fuel_l_per_kwh_{percent}": each for percent, each in zip((25, 50, 75, 100), l_per_kwh, strict=True)}
    return table | {"fuel_price_per_l": 1.1, "marginal_cost": 10}


UP, DOWN = {"load": 0.1, "duration_h": 0.5}, {"direction": "down", "load": 0.15}
OLD = {"p_nom": 0.008, "max_hours": 3, "efficiency_store": 0.8, "existing": True}
# By name: changes to the assets, of which `gensets` stands for all four, and to the plugins.
FEATURES = {
    "an unlike battery": {"old": OLD},
    "an equally efficient one": {"old": OLD | {"max_hours": 1, "efficiency_store": 0.95, "efficiency_dispatch": 0.92}},
    "a battery's limits": {"b": {"soc_min_pu": 0.2, "soc_max_pu": 0.9, "soc_initial_pu": 0.5, "p_min_pu": -0.5}},
    "one that holds no reserve": {"b": {"reserve_max_up": 0}},
    "prices": {"b": {"wear_cost": 60, "marginal_cost": 5}, "pv": {"marginal_cost": 3}, "w": {"marginal_cost": 12}},
    "a down reserve": {"old": OLD, "reserves": {"up": UP, "down": DOWN | {"duration_h": 0.5}}},
    "reserves without a duration": {"reserves": {"up": {"load": 0.3}, "down": DOWN}},
    "a long reserve": {
        "reserves": {"up": {"non_guaranteed": 0.6, "fixed_mw": 0.003, "combine": "max", "duration_h": 2}}
    },
    "reserves of two durations": {
        "reserves": {"up": {"non_guaranteed": 0.6}, "slow": {"fixed_mw": 0.004, "duration_h": 1}}
    },
    "ramps of a lone genset": {
        "gensets": {"p_nom": 0, "shut_down_cost": 0},
        "a": {"p_nom": 0.06, "ramp_limit_up": 0.3, "ramp_limit_start_up": 0.7},
    },
    "n-1": {"reserves": {"up": UP | {"largest_unit": "n-1"}}},
    "a wind limit": {"wind_limits": {"c_d": 0.5}, "w": {"p_cap": 0.02}},
    "wind that must be taken": {"w": {"must_take": True}},
    "a convex fuel table": {"gensets": fuel_table(0.36, 0.29, 0.28, 0.285) | {"p_max_pu": 0.9}},
    "one that bends both ways": {"gensets": fuel_table(0.34, 0.31, 0.275, 0.27)},
    "hydro, which burns no fuel": {
        "gensets": fuel_table(0.36, 0.29, 0.28, 0.285),
        "hydro": {"carrier": "hydro", "p_nom": 0.004},
    },
    "a quadratic cost": {"gensets": {"marginal_cost_quadratic": 800}},
    "plant that is not committable": {
        "hydro": {"carrier": "hydro", "p_nom": 0.004, "p_max_pu": np.linspace(1, 0, 240), "marginal_cost": 20},
        "standby": {"carrier": "diesel", "p_nom": 0.01, "marginal_cost": 900},
    },
}


@pytest.mark.parametrize("control", ["load_following", "cycle_charging"])
@pytest.mark.parametrize("feature", FEATURES)
def test_the_estimate_is_the_rule_with(searched, feature, control, monkeypatch):
    monkeypatch.setattr("islandkit.planning.sizing.searching._FEW_DESIGNS", 0)
    monkeypatch.setattr(GuidedSearch, "_survey", lambda *_: None)
    monkeypatch.setattr(GuidedSearch, "_comb", lambda *_: None)
    (load, units, stores), rules = village(4), {}
    units["w"] = wind(0.025, (np.random.default_rng(1).normal(0, 0.15, 240).cumsum() % 2 - 0.5).clip(0, 1))
    for name, own in FEATURES[feature].items():
        group = rules if name in ("reserves", "wind_limits") else stores if name in ("b", "old") else units
        group |= {each: group.get(each, {}) | own for each in ("aecd" if name == "gensets" else [name])}
    vary, aim = {PV: [0.03, 0.15], BATTERY: [0.006, 0.04]}, "schedule.cost"
    limits = {"schedule.fuel_l": {"max": 1e9}} if "fuel_price_per_l" in units["a"] else {}
    _, search = searched((load, units, stores), {"control": control}, vary, rules, minimise=aim, subject_to=limits)
    true = search._trials.figures
    # Where two reserves of one direction bind at once, moves between two sources may stop short of the optimum.
    rel = 1e-3 if feature == "reserves of two durations" else 1e-5
    for result in (aim, *limits):
        assert search._estimates.of(list(true))[result] == approx([each[result] for each in true.values()], rel=rel)


@pytest.mark.parametrize("seed", range(5))
def test_two_gensets_together_cost_the_least_of_all_ways_to_share(seed):
    random = np.random.default_rng(seed)
    one, other = (random.uniform(0.2, 1, (3, 4)).cumsum(axis=1) for _ in range(2))
    both, shares_mw = together(one, other), np.linspace(one[0, 0], one[0, -1], 20_001)
    for total_mw in np.linspace(both[0, 0], both[0, -1], 50)[1:-1]:
        costs = np.interp(shares_mw, *one[:2]) + np.interp(total_mw - shares_mw, *other[:2], np.inf, np.inf)
        assert np.interp(total_mw, *both[:2]) == approx(costs.min(), rel=1e-3)


def test_a_design_has_the_same_estimate_in_any_company(searched, monkeypatch):
    monkeypatch.setattr(GuidedSearch, "_comb", lambda *_: None)
    load, units, stores = village(4)
    units["new"] = units["a"] | {"existing": False, "overnight_cost": 5e5, "life_h": 9000}
    vary = {PV: {"min": 0, "max": 0.3}, "Generator.new.p_nom": [0, 0.01, 0.04]}
    _, search = searched((load, units, stores), {"control": "load_following"}, vary)
    designs = search._estimates.designs
    alone = [search._estimates.in_passing(design[None])[NPC][0] for design in designs[::50]]
    assert search._estimates.in_passing(designs)[NPC][::50] == approx(alone, rel=1e-12)


def test_under_cycle_charging_it_finds_the_lowest_of_all_designs(searched):
    vary = {PV: {"min": 0, "max": 0.3, "step": 0.0005}, BATTERY: {"min": 0.01, "max": 0.1, "step": 0.0002}}
    found, search = searched(village(2), {"control": "cycle_charging"}, vary)
    every = search._estimates.in_passing(search._space.every_design())
    assert found["objective"] == approx(every[NPC][every["lifecycle.unserved_mwh"] == 0].min(), rel=1e-6)
    assert (found["settled"], found["candidates"] <= 12, found["doubts"]) == (True, True, False)


def test_where_the_estimate_is_not_the_rule_true_runs_go_on_until_they_gain_no_more(searched, monkeypatch):
    load, units, stores = village(0, steps=120)
    units |= {name: units[name] | {"reserve_max_up": 0, "ramp_limit_shut_down": 0.5} for name in "aecd"}
    vary = {PV: {"min": 0, "max": 0.3}, BATTERY: {"min": 0.01, "max": 0.1}}
    before, comb = [], GuidedSearch._comb_the_truth
    monkeypatch.setattr(GuidedSearch, "_comb", lambda *_: None)
    monkeypatch.setattr(
        GuidedSearch,
        "_comb_the_truth",
        lambda self, *given: before.append(self._best_cost(given[0])) or comb(self, *given),
    )
    found, _ = searched((load, units, stores), {"control": "cycle_charging"}, vary)
    assert (found["settled"], found["objective"] < before[0], found["doubts"]) == (True, True, True)


def test_a_choice_of_catalogue_gensets_is_guided_and_keeps_to_the_budget(searched, monkeypatch):
    monkeypatch.setattr(GuidedSearch, "_comb", lambda *_: None)
    load, units, stores = village(0)
    new = {"carrier": "diesel", "model": "diesel-20kW", "fuel_price_per_l": 0.6, "overnight_cost": 5e5, "lifetime": 20}
    vary = {PV: {"min": 0, "max": 0.3}, "Generator.new.model": ["diesel-20kW", "diesel-60kW", "diesel-250kW"]}
    found, search = searched(
        (load, {"a": units["a"], "c": units["c"], "pv": units["pv"], "new": new}, stores),
        {"control": "load_following"},
        vary,
        subject_to={"lifecycle.investment": {"max": 130_000}},
    )
    true = search._trials.figures
    assert (found["guided"], max(each["lifecycle.investment"] for each in true.values()) <= 130_000) == (True, True)
    assert search._estimates.of(list(true))[NPC] == approx([each[NPC] for each in true.values()], rel=1e-6)
    # The battery's 160 kWh cost 48,000, and each kW of genset 500.
    assert search._estimates.of([[0, 0], [0, 1], [0, 2]])["lifecycle.investment"] == approx([58_000, 78_000, 173_000])
