"""The search's estimate against the controllers, which solve each step as a MIP and share no code with it."""

import numpy as np
import pytest
from pytest import approx

from helpers import diesel, network, study
from islandkit_plugins.sizing.guided import GuidedSearch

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

    def search(plant, schedule, vary, **options):
        sizing = {"minimise": NPC, "vary": vary, "compare_controls": False} | options
        plugins = {"reserves": {"up": {"load": 0.1, "duration_h": 0.5}}, "lifecycle": {"years": 20}, "sizing": sizing}
        return study(network(*plant), plugins, schedule=schedule).summary["sizing"], searches.pop()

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
    assert (found["settled"], found["candidates"] <= 12) == (True, True)


def test_where_the_estimate_is_not_the_rule_true_runs_go_on_until_they_gain_no_more(searched, monkeypatch):
    load, units, stores = village(0, steps=120)
    stores["old"] = {"p_nom": 0.01, "max_hours": 1, "efficiency_store": 0.7, "existing": True}
    vary = {PV: {"min": 0, "max": 0.3}, BATTERY: {"min": 0.01, "max": 0.1}}
    before, comb = [], GuidedSearch._comb_the_truth
    monkeypatch.setattr(GuidedSearch, "_comb", lambda *_: None)
    monkeypatch.setattr(
        GuidedSearch,
        "_comb_the_truth",
        lambda self, *given: before.append(self._best_cost(given[0])) or comb(self, *given),
    )
    found, _ = searched((load, units, stores), {"control": "cycle_charging"}, vary)
    assert (found["settled"], found["objective"] < before[0]) == (True, True)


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
