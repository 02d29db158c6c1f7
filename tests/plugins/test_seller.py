import pytest
from pytest import approx

import islandkit as ik
from helpers import network, study

PLANT = {"g": {"p_nom": 1, "marginal_cost": 10, "overnight_cost": 1e6, "lifetime": 2}}


def seller(life=None, **project):
    project = {"from_lifecycle": True, "tariff": 50, "collected_share": 0.8, "target_equity_irr": 0.1} | project
    plugins = {"lifecycle": {"years": 2, "discount_rate": 0.1} | (life or {}), "finance": {"projects": {"p": project}}}
    return study(network([1] * 24, PLANT), plugins, schedule={})


def test_the_break_even_figures_by_hand():
    connections = {"count": 100, "cost": 300, "fee": 50, "grant": 150}
    own = seller(connections=connections, grid_arrives_after_years=1).summary["finance"]["p"]
    worth = 8760 * (1 / 1.1 + 1 / 1.21)
    assert own["break_even_tariff"] == approx((1_010_000 / worth + 10) / 0.8)
    assert own["break_even_grant_per_connection"] == approx(150 + (1_010_000 - 30 * worth) / 100)
    assert own["unrecovered"] == approx(1_010_000 * 1.1 - 30 * 8760)


def test_at_its_break_even_tariff_the_owner_earns_the_target_after_tax_and_a_loan():
    terms = {"tax_rate": 0.3, "inflation": 0.04, "debt": {"share": 0.5, "rate": 0.07, "years": 2}}
    tariff = seller(**terms).summary["finance"]["p"]["break_even_tariff"]
    assert seller(tariff=tariff, **terms).summary["finance"]["p"]["equity_irr"] == approx(0.1)


def test_sales_follow_the_uptake():
    found = seller({"uptake": [0.5], "load_growth": 0})
    assert found.tables["finance/p_cash_flow"]["revenue"].tolist() == approx([0, 40 * 4380, 40 * 8760])


def test_the_workbooks_bid_follows_its_tariff_cell(tmp_path):
    import formulas
    import openpyxl

    found = seller(connections={"count": 100, "cost": 300, "grant": 150}, tax_rate=0.3)
    book = openpyxl.load_workbook(found.write_workbook(tmp_path / "bid.xlsx"))
    cells = {row[0].value.partition(" (")[0]: row[1] for row in book["Bid, p"].iter_rows() if row[0].value}
    cells["Tariff per kWh"].value = found.summary["finance"]["p"]["break_even_tariff"] / 1000
    book.save(tmp_path / "bid.xlsx")
    solved = formulas.ExcelModel().loads(str(tmp_path / "bid.xlsx")).finish().calculate()
    assert solved[f"'[bid.xlsx]BID, P'!{cells['Return'].coordinate}"].value[0, 0] == approx(10)


def test_the_connections_are_those_of_the_survey_unless_a_count_is_given(tmp_path):
    (tmp_path / "survey.csv").write_text("customer,customers\ntier 2,70\nshop,5\n")

    def bid(series, **connections):
        project = {"from_lifecycle": True, "tariff": 50, "connections": {"cost": 300} | connections}
        plugins = {"lifecycle": {"years": 2}, "finance": {"projects": {"p": project}}}
        return study(network([1] * 24, PLANT), plugins, schedule={}, series=series)

    survey = {"Load.demand.p_set": {"customers": str(tmp_path / "survey.csv")}}
    own = (found := bid(survey)).summary["finance"]["p"]
    assert "75 connections at 300" in found.write_report(tmp_path / "bid.html").read_text(encoding="utf-8")
    assert (own["connections"], own["investment"]) == (75, approx(1e6 + 75 * 300))
    assert any("60 connections, but the load is that of 75" in each for each in bid(survey, count=60).warnings)
    with pytest.raises(ik.InputError, match="connections needs a count"):
        bid({})
