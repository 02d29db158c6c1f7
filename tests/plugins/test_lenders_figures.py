"""PV of 1 MW at a capacity factor of 20% saves 175,200 a year of diesel at 100 a MWh, and costs a million."""

import pytest
from pytest import approx

from helpers import diesel, network, study

SAVED = 175_200
FREE_LOAN = {"share": 0.5, "rate": 0, "years": 4}


def island(**pv):
    own = {"carrier": "solar", "p_nom": 1, "p_max_pu": 0.2, "overnight_cost": 1e6, "lifetime": 10} | pv
    return network([1] * 24, {"g": diesel(1.2, existing=True), "pv": own})


def financed(project, pv=None, **life):
    plugins = {"lifecycle": {"years": 10, "discount_rate": 0, "start_year": 2030} | life}
    plugins |= {"finance": {"projects": {"p": {"from_lifecycle": True} | project}}}
    keys = {"scenarios": {"new": {}, "today": {"Generator.pv.p_nom": 0}}, "baseline": "today", "show": "new"}
    return study(island(**pv or {}), plugins, schedule={}, **keys).summary


def test_om_share_applies_to_what_lifecycle_buys():
    assert financed({"om_share": 0.03})["finance"]["p"]["npv"] == approx(10 * (SAVED - 30_000) - 1e6)


def test_a_later_purchase_has_its_grant_its_loan_and_its_return():
    found = financed({"grant_share": 0.2, "debt": FREE_LOAN}, {"build_year": 2032, "lifetime": 8})
    assert (found["finance"]["p"]["loan"], found["finance"]["p"]["lowest_dscr"]) == approx((400_000, SAVED / 100_000))
    assert sum(SAVED / (1 + found["lifecycle"]["irr"]) ** year for year in range(1, 9)) == approx(1e6)


def test_a_replacement_within_the_loan_is_saved_up_for():
    found = financed({"debt": FREE_LOAN}, {"lifetime": 4, "replacement_cost_pu": 0.2})["finance"]["p"]
    assert found["lowest_dscr"] == approx((SAVED - 50_000) / 125_000)


def test_a_tax_loss_is_no_cash_to_the_lender():
    found = financed({"debt": FREE_LOAN, "tax_rate": 0.3, "depreciation_years": 4})["finance"]["p"]
    assert found["lowest_dscr"] == approx(SAVED / 125_000)


def test_a_seller_pays_the_fuel_and_sells_the_growing_load():
    plugins = {"lifecycle": {"years": 2, "discount_rate": 0, "load_growth": 0.1}}
    plugins |= {"finance": {"projects": {"p": {"from_lifecycle": True, "tariff": 150}}}}
    found = study(island(lifetime=2), plugins, schedule={}).summary["finance"]["p"]
    sold_mwh, cost = 2.1 * 8760, 1e6 + 1.7 * 8760 * 100
    assert (found["npv"], found["lcoe_per_mwh"]) == approx((150 * sold_mwh - cost, cost / sold_mwh))


@pytest.mark.parametrize(
    "growing",
    [
        {"lifecycle": {"years": 3, "load_growth": 0.09}},
        {"risk": {"tornado": False, "futures": {"flat": {}, "up": {"set": {"plugins.lifecycle.load_growth": 0.09}}}}},
    ],
)
def test_a_target_holds_in_every_year_and_future(growing):
    """The load reaches 1.19 MW, of which 1 MW of PV gives 16.8%."""
    sizing = {"minimise": "lifecycle.npc", "vary": {"Generator.pv.p_nom": [1, 1.2]}, "compare_controls": False}
    sizing["subject_to"] = {"schedule.renewable_share": {"min": 0.19}}
    plugins = {"lifecycle": {"years": 3}, "sizing": sizing} | growing
    found = study(island(overnight_cost=9e6), plugins, schedule={}).summary["sizing"]
    assert found["best"] == {"Generator.pv.p_nom": 1.2}


def test_a_late_loan_keeps_its_term_and_its_rest_is_paid_at_the_end():
    found = financed({"debt": FREE_LOAN}, {"build_year": 2038})["finance"]["p"]
    assert (found["loan"], found["lowest_dscr"], found["yearly_revenue"]) == approx((500_000, SAVED / 125_000, SAVED))
    flows = [-500_000, SAVED - 125_000, SAVED - 125_000 - 250_000 + 800_000]
    assert sum(flow / (1 + found["equity_irr"]) ** year for year, flow in enumerate(flows)) == approx(0, abs=1e-3)
