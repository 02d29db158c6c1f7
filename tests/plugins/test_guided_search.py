"""The guided search, on an island whose best design is known by hand.

The load is 1 MW, and the sun gives 1, 0.5 and 0.25 per unit for a quarter of the time each. Over the project's one
year, a MW of PV saves 383,250 up to 1 MW, 164,250 up to 2 MW and 54,750 up to 4 MW. It costs 100,000, so 2 MW is best.
"""

from pathlib import Path

import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network

PV = "Generator.pv.p_nom"


def search(out=None, money=1, control="optimal", **options):
    pv = {"carrier": "solar", "p_max_pu": [1, 0.5, 0.25, 0], "overnight_cost": 1e5 * money, "lifetime": 1}
    folder = network([1] * 4, {"g": diesel(2, marginal_cost=100 * money, existing=True), "pv": pv})
    sizing = {"minimise": "lifecycle.npc", "vary": {PV: {"min": 0, "max": 6}}} | options
    plugins = {"lifecycle": {"years": 1, "discount_rate": 0}, "sizing": sizing}
    return ik.run({"network": folder, "schedule": {"control": control}, "plugins": plugins}, out, jobs=1)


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
