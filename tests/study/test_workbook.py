"""The workbook's formulas, recomputed by a library that we did not write."""

import logging
import re
from pathlib import Path

import formulas
import openpyxl
import pytest
from pytest import approx

import islandkit
from helpers import cli, diesel, network, wind

pytestmark = pytest.mark.end_to_end
logging.getLogger("formulas").setLevel(logging.ERROR)
LOAN = {"from_lifecycle": True, "tax_rate": 0.2, "inflation": 0.03, "debt": {"share": 0.6, "rate": 0.07, "years": 4}}


def study(rate=0.08, load=(5, 9), **plugins):
    """The genset wears out within a year, and in another one without the wind."""
    owned = diesel(8, existing=True, overnight_cost=5e5, life_h=20_000, fom_cost=1e4)
    folder = network(list(load), {"g": owned, "pv": wind(0, [1, 0.1], overnight_cost=1.2e6, lifetime=4.5)})
    scenarios = {"=plan": {"Generator.pv.p_nom": 6}, "today": {}}
    plugins = {"lifecycle": {"years": 6, "discount_rate": rate}} | plugins
    case = {"network": folder, "schedule": {}, "plugins": plugins, "scenarios": scenarios, "baseline": "today"}
    return islandkit.run(case | {"currency": "EUR"}, "out", jobs=1, show="=plan")


def recomputed(**changes):
    """Each formula's value by sheet and cell. Saving it again drops the values that islandkit stored."""
    book = openpyxl.load_workbook("book.xlsx")
    for sheet, (cell, value) in changes.items():
        book[sheet.replace("_", " ")][cell] = value
    book.save("again.xlsx")
    solution = formulas.ExcelModel().loads("again.xlsx").finish().calculate()
    return {
        (sheet.title, cell.coordinate): solution[f"'[again.xlsx]{sheet.title.upper()}'!{cell.coordinate}"].value[0, 0]
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    }


def key_figures(live, sheet="Key figures"):
    rows = openpyxl.load_workbook("book.xlsx")[sheet].iter_rows(min_row=2)
    return {label.value.partition(" (")[0]: live.get((sheet, value.coordinate)) for label, value in rows}


@pytest.mark.parametrize("plugins", [{}, {"finance": {"projects": {"plant": LOAN}}}], ids=["alone", "with a loan"])
def test_every_formula_gives_the_value_that_is_stored_and_reported(plugins):
    summary = study(**plugins).summary
    islandkit.open_results("out").write_workbook("book.xlsx")
    live, stored = recomputed(), openpyxl.load_workbook("book.xlsx", data_only=True)
    exact = {at: value for at, value in live.items() if "IRR of" not in str(stored[at[0]][f"A{at[1][1:]}"].value)}
    assert exact == approx({(sheet, cell): stored[sheet][cell].value for sheet, cell in exact}, abs=1e-5)
    figures, life = key_figures(live), summary["lifecycle"]
    assert [figures[name] for name in ("Net present cost", "Cost per MWh", "Saving, in present value")] == approx(
        [life["npc"], life["lcoe_per_mwh"], life["saving"]]
    )
    irrs = {name: value for name, value in figures.items() if "IRR" in name}
    if plugins:
        returns, own = key_figures(live, "Returns, plant"), summary["finance"]["plant"]
        assert [returns["IRR"], returns["Return on equity"]] == approx([100 * own["irr"], 100 * own["equity_irr"]])
        assert irrs == {}
    else:
        assert list(irrs.values()) == approx([100 * life["irr"]], abs=0.01)  # XIRR counts whole days


def test_another_rate_or_cost_in_the_workbook_gives_what_a_run_or_arithmetic_gives():
    (first := study()).write_workbook("book.xlsx")
    other, figures = study(rate=0.03).summary["lifecycle"], key_figures(recomputed(Assumptions=("B2", 3)))
    assert [figures["Net present cost"], figures["Cost per MWh"]] == approx([other["npc"], other["lcoe_per_mwh"]])
    figures = key_figures(recomputed(Project_cash_flow=("B4", 1.08**2 * 1000)))
    assert figures["Net present cost"] == approx(first.summary["lifecycle"]["npc"] + 1000)


def test_heads_are_plain_charts_are_native_and_steps_come_on_request():
    study(load=(5, 7))
    assert cli("report", "out", "--excel").exit_code == 0
    assert "Hourly" not in openpyxl.load_workbook("out/report.xlsx")
    assert cli("report", "out", "--hourly").exit_code == 0
    book = openpyxl.load_workbook("out/report.xlsx")
    assert not [cell.value for sheet in book for cell in sheet[1] if re.search(r"_|\bpv\b", cell.value or "")]
    charted = ["Project cash flow", "Baseline cash flow", "Saving", "Energy by source"]
    assert [sheet.title for sheet in book if sheet._charts] == charted
    heads, *rows = book["Hourly"].values
    assert [dict(zip(heads, row, strict=True))["Output of g (MW)"] for row in rows] == approx([0, 6.4])


def test_a_wrong_name_is_refused_and_leaves_nothing():
    with pytest.raises(islandkit.InputError, match="print that from a browser"):
        study().write_report("report.pdf")
    assert not list(Path().glob("*report*"))
