"""The search, on an island whose best design is known by hand.

The load is 1 MW, and the sun gives 1, 0.5 and 0.25 per unit for a quarter of the time each. Over the project's one
year, a MW of PV saves 383,250 up to 1 MW, 164,250 up to 2 MW and 54,750 up to 4 MW. It costs 100,000, so 2 MW is best.
"""

from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network

PV, CABLE = "Generator.pv.p_nom", "Link.cable.p_nom"


def search(out=None, money=1, control="optimal", extra=None, schedule=None, **options):
    pv = {"carrier": "solar", "p_max_pu": [1, 0.5, 0.25, 0], "overnight_cost": 1e5 * money, "lifetime": 1}
    folder = network([1] * 4, {"g": diesel(2, marginal_cost=100 * money, existing=True), "pv": pv})
    sizing = {"minimise": "lifecycle.npc", "vary": {PV: {"min": 0, "max": 6}}} | options
    plugins = {"lifecycle": {"years": 1, "discount_rate": 0}, "sizing": sizing}
    return ik.run(
        {
            "network": folder,
            "schedule": {"control": control} | (schedule or {}),
            "plugins": plugins | dict.fromkeys(extra or ()),
        },
        out,
        plugins=(extra or {}).values(),
        jobs=1,
    )


@pytest.mark.parametrize(("seed", "money", "control"), [(1, 1, "optimal"), (2, 15_000, "load_following")])
def test_it_settles_on_the_optimum_in_few_runs(seed, money, control):
    found = search(money=money, control=control, seed=seed).summary["sizing"]
    assert (found["objective"] / money, found["best"][PV]) == (approx(528_500, rel=1e-3), approx(2, abs=0.01))
    assert (found["guided"], found["settled"], found["candidates"] <= 12) == (True, True, True)
    assert [each["objective"] for each in found["by_control"].values()] == approx([found["objective"]] * 3)


def test_nothing_over_the_budget_is_scheduled():
    results = search(subject_to={"lifecycle.investment": {"max": 150_000}})
    assert results.summary["sizing"]["objective"] == approx(560_625, rel=1e-3)
    assert results.tables["sizing/candidates"][PV].max() <= 1.5


def over_a_cable(vary, budget, **plant):
    """The PV is across a cable, which costs 5,000, and 20,000 a MW."""
    pv = {"bus": "far", "carrier": "solar", "p_max_pu": [1, 0.5, 0.25, 0], "overnight_cost": 1e5, "lifetime": 1}
    cable = {"bus0": "far", "bus1": "island", "p_nom": 0, "overnight_cost": 2e4, "fixed_cost": 5e3, "lifetime": 1}
    units = {"g": diesel(2, marginal_cost=100, existing=True), "pv": pv} | plant
    folder = network([1] * 4, units, buses=("island", "far"), links={"cable": cable})
    sizing = {"minimise": "lifecycle.npc", "vary": vary, "subject_to": {"lifecycle.investment": {"max": budget}}}
    results = ik.run(
        {
            "network": folder,
            "schedule": {},
            "plugins": {"lifecycle": {"years": 1, "discount_rate": 0}, "sizing": sizing},
        },
        jobs=1,
    )
    return results.summary["sizing"], results.tables["sizing/candidates"]["lifecycle.investment"]


def test_nor_is_it_with_a_cable():
    """The budget buys 0.75 MW of each, which save 287,437.5 of 876,000."""
    found, investments = over_a_cable({PV: {"min": 0, "max": 6}, CABLE: {"min": 0, "max": 3}}, 95_000)
    assert investments.max() <= 95_000.1
    assert found["objective"] == approx(683_562.5, rel=3e-3)


def test_nor_where_all_designs_are_tried_and_other_plant_takes_some_of_the_budget():
    spare = diesel(2, p_nom_mod=1, marginal_cost=500, overnight_cost=1e4, lifetime=1)
    vary = {PV: [0, 1, 2], CABLE: [1], "Generator.spare.p_nom": [1, 2], "Generator.pv.marginal_cost": [1]}
    _, investments = over_a_cable(vary, 145_000, spare=spare, other=spare | {"p_nom": 1})
    assert sorted(investments) == approx([45_000, 55_000, 145_000])


def test_a_price_that_is_varied_rules_nothing_out():
    found, _ = over_a_cable({PV: [1, 2], CABLE: [1], "Generator.pv.overnight_cost": [1e4, 1e5]}, 50_000)
    assert (found["best"][PV], found["objective"]) == (2, approx(373_500))


def test_the_trade_off_has_the_cost_of_each_level():
    """65% takes 2.4 MW and 70% takes 3.2. No PV gives 80%."""
    found = search("out", trade_off={"schedule.renewable_share": {"min": [0.65, 0.7, 0.8]}}).summary["sizing"]
    costs = [found["objective"], *(each["objective"] for each in found["trade_off"].values())]
    assert costs == [approx(528_500, rel=1e-3), approx(546_600, rel=1e-3), approx(582_800, rel=1e-3), None]
    assert "No design in the ranges meets it" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_budget_that_is_too_small_is_told_with_what_would_do():
    limits = {"lifecycle.investment": {"max": 250_000}, "schedule.renewable_share": {"min": 0.7}}
    found = search("out", subject_to=limits).summary["sizing"]
    assert (found["objective"], found["enough"]["investment"]) == (None, approx(320_000, rel=2e-3))
    assert "a renewable share of at least 70% needs 32" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", [1, 2])
def test_the_budget_that_is_named_is_enough(seed):
    def within(budget):
        limits = {"lifecycle.investment": {"max": budget}, "schedule.renewable_share": {"min": 0.7}}
        return search(control="load_following", subject_to=limits, seed=seed, compare_controls=False).summary["sizing"]

    assert within(within(1000)["enough"]["investment"])["within_limits"]


def test_a_plugins_constraint_moves_the_optimum():
    """With PV held to 0.5 MW, a second MW gains only in the dullest quarter: 54,750 for 100,000."""

    def constrain(model):
        model.plain.add_constraint("half", model.plain.generation_mw("pv"), "<=", 0.5)

    half = SimpleNamespace(declare=ik.hookimpl(lambda: ik.Plugin("half")), constrain=ik.hookimpl(constrain))
    found = search(extra={"half": half}).summary["sizing"]
    assert (found["objective"], found["best"][PV]) == (approx(702_250, rel=1e-3), approx(1, abs=0.02))


def test_the_aim_may_be_a_varied_key():
    """Two thirds are renewable from 2.67 MW on."""
    found = search(minimise=PV, subject_to={"schedule.renewable_share": {"min": 2 / 3}}).summary["sizing"]
    assert found["objective"] == found["best"][PV] == approx(8 / 3, rel=3e-3)


def test_a_search_that_no_controller_can_screen_runs_candidates_alone():
    found = search(schedule={"stages": ["day_ahead", "real_time"]}, compare_controls=False).summary["sizing"]
    assert (found["screened"], found["objective"]) == (0, approx(528_500, rel=3e-3))


def test_a_level_that_only_the_budget_blocks_says_so():
    """70% takes 3.2 MW, for 320,000."""
    levels = {"schedule.renewable_share": {"min": [0.7]}}
    found = search("out", trade_off=levels, subject_to={"lifecycle.investment": {"max": 250_000}}).summary["sizing"]
    assert found["trade_off"]["1"]["enough"]["investment"] == approx(320_000, rel=2e-3)
    assert "The budget does not allow it, as it needs 32" in Path("out/report.html").read_text(encoding="utf-8")
