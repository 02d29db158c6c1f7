"""A plugin's lines in the ledger, and a loan's grace period. The load is 1 MW, at 100 a MWh, for two years."""

from types import SimpleNamespace

import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network

FUEL = 876_000


def run(prepare, **plugins):
    own = SimpleNamespace(declare=ik.hookimpl(lambda: ik.Plugin("land")), prepare=ik.hookimpl(prepare))
    pv = {"carrier": "solar", "p_nom": 0, "p_max_pu": 0.5, "overnight_cost": 1e5, "lifetime": 2}
    folder = network([1, 1], {"g": diesel(2, marginal_cost=100, existing=True), "pv": pv})
    plugins = {"land": {}, "lifecycle": {"years": 2, "discount_rate": 0}} | plugins
    return ik.run({"network": folder, "schedule": {}, "plugins": plugins}, plugins=[own], jobs=1).summary


def land(island):
    island.add_to_ledger("land", "capital", 5e4 * island.asset("Generator", "pv")["p_nom"] + 1e6)
    island.add_to_ledger("lease", "upkeep", 1000)
    island.add_to_ledger("audit", "upkeep", 300, year=2)
    island.add_to_ledger("credit", "running", -2, per="served_mwh")


def test_lifecycle_and_a_seller_count_the_same_lines():
    seller = {"from_lifecycle": True, "tariff": 200}
    summary = run(land, finance={"projects": {"p": seller}})
    npc = 1e6 + 2 * FUEL + 2300 - 4 * 8760
    assert (summary["lifecycle"]["npc"], summary["lifecycle"]["investment"]) == approx((npc, 1e6))
    assert summary["lifecycle"]["npc_by_asset"]["credit"] == approx(-4 * 8760)
    assert summary["finance"]["p"]["npv"] == approx(400 * 8760 - npc)


def test_the_budget_and_the_tornado_count_them_too():
    search = {"minimise": "lifecycle.npc", "vary": {"Generator.pv.p_nom": [0, 1, 2]}}
    summary = run(land, risk={}, sizing=search | {"subject_to": {"lifecycle.investment": {"max": 1.2e6}}})
    assert (summary["sizing"]["best"], summary["sizing"]["candidates"]) == ({"Generator.pv.p_nom": 1}, 2)
    assert summary["risk"]["tornado"]["capital"]["high_npc"] - summary["lifecycle"]["npc"] == approx(0.2 * 1.15e6)


@pytest.mark.parametrize(
    ("line", "words"),
    [({"kind": "capitol"}, "Did you mean 'capital'"), ({"kind": "running", "per": "serve_mwh"}, "'served_mwh'")],
)
def test_a_wrong_line_is_refused(line, words):
    with pytest.raises(ik.IslandkitError, match=words):
        run(lambda island: island.add_to_ledger("x", amount=1, **line))


def test_a_grace_period_pays_interest_alone():
    """500,000 at 10%: 50,000 in the first year, and 550,000 in the second, from a margin of 876,000."""
    seller = {"from_lifecycle": True, "tariff": 200, "debt": {"share": 0.5, "rate": 0.1, "years": 2, "grace_years": 1}}
    found = run(lambda island: island.add_to_ledger("x", "capital", 1e6), finance={"projects": {"p": seller}})
    assert found["finance"]["p"]["lowest_dscr"] == approx(FUEL / 550_000)
    assert found["finance"]["p"]["llcr"] == approx((FUEL / 1.1 + FUEL / 1.21) / 500_000)
