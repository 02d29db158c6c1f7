"""What the report tells a client, on an island small enough to work out by hand."""

import json
import re
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import islandkit
from helpers import cli, diesel, network, wind
from islandkit import number
from islandkit.registry import Registry
from islandkit.report.contents import Contents

PROJECT = {
    "investments": {"Generator.wind": {"per_kw": 1000}, "Generator.pv": {"per_kw": 3000}},
    "years": 2,
    "discount_rate": 0,
    "other_revenue": "baseline.schedule.cost",
    "other_cost": "schedule.cost",
}
SIZES = {"Generator.pv.p_nom": [0, 1], "Generator.wind.p_nom": [0, 2, 4]}
NOTHING, BEST = "Generator.pv.p_nom=0 Generator.wind.p_nom=0", "Generator.pv.p_nom=0 Generator.wind.p_nom=4"


def case(**keys):
    """A MW of either saves 876,000 a year. Over two years, wind gains 752,000 and PV loses 1,248,000."""
    units = {
        "diesel": diesel(efficiency=0.4, existing=True),
        "wind": wind(0, overnight_cost=1e6, lifetime=2),
        "pv": {"carrier": "solar", "p_nom": 0, "overnight_cost": 3e6, "lifetime": 2},
    }
    folder = network([10] * 365, units, step_h=24, start="2023-01-01")
    plugins = {"finance": {"projects": {"plant": PROJECT}}}
    return {
        "network": folder,
        "schedule": {"window_h": 8760},
        "plugins": plugins,
        "sweep": SIZES,
        "baseline": NOTHING,
    } | keys


def reported(**keys):
    islandkit.run(case(**keys), "out", jobs=1)
    return Contents.of(islandkit.open_results("out"), Registry(()))


def page_text():
    return re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", Path("out/report.html").read_text(encoding="utf-8"))


def test_the_report_and_the_summary_are_of_the_recommended_scenario():
    contents = reported()
    assert contents.answers[0].startswith("The best choice is “PV 0 MW, wind 4 MW”")
    assert "pays in 4 of the 5 scenarios that invest" in contents.answers[1]  # PV with 2 MW of wind gains 256,000
    assert contents.results.summary["finance"]["plant"]["npv"] == approx(4 * 752_000)
    assert contents.results.tables["schedule/generation_mw"]["wind"].mean() == approx(4)
    assert contents.headline_figures["Fuel burnt a year"] == "13.1 million litres"  # 6 MW, 40%, and 10 kWh in a litre
    assert json.loads(Path("out/summary.json").read_text()) == islandkit.run(case(), jobs=1).summary
    assert islandkit.open_results("out").tables["schedule/generation_mw"]["wind"].mean() == approx(4)
    table = contents.scenarios()
    assert (table.index[0], table["Rank"].tolist(), table.index[4]) == (BEST, [1, 2, 3, 4, 5, 6], NOTHING)
    assert table.rename(columns=str)["Net present value"].tolist() == approx(
        [3008e3, 1760e3, 1504e3, 256e3, 0, -1248e3]
    )
    written = page_text()
    assert (cli("report", "out").exit_code, page_text()) == (0, written)
    assert b"money units" not in Path("out/report.html").read_bytes()
    assert "2 years, discount rate 0%" in page_text()
    assert re.search(r"plant\s+4.00\s+3.50\s+3.01", page_text())  # the saving, and not the baseline's whole cost


def test_show_is_obeyed_and_the_report_says_that_it_is_not_the_recommended():
    contents = reported(show=NOTHING)
    assert (contents.recommended, contents.shown) == (
        BEST,
        "Figures and charts are of the scenario “PV 0 MW, wind 0 MW”, which does not rank first.",
    )


def test_if_nothing_pays_it_recommends_buying_nothing():
    contents = reported(sweep=SIZES | {"Generator.wind.p_nom": [0]})
    assert contents.answers[0] == "The best choice is “PV 0 MW, wind 0 MW”, which buys nothing."
    assert contents.results.summary["schedule"]["renewable_share"] == 0


def test_a_price_is_no_choice_so_each_price_has_its_own_ranking():
    sweep = {"Generator.diesel.marginal_cost": [100, 10], "Generator.wind.p_nom": [0, 4]}
    contents = reported(plugins={"lifecycle": {"years": 2, "discount_rate": 0}}, sweep=sweep, baseline=None)
    assert contents.recommended == "marginal_cost=100 p_nom=4"
    assert "“diesel marginal cost 100 per MWh, wind 0 MW”, costs 3.01 million" in contents.answers[0]
    assert list(contents.scenarios()["Rank"].items())[2:] == [
        ("marginal_cost=10 p_nom=0", 1),
        ("marginal_cost=10 p_nom=4", 2),
    ]


def test_a_sweep_over_prices_alone_recommends_none_of_them():
    contents = reported(plugins={}, sweep={"Generator.diesel.marginal_cost": [100, 10]}, baseline=None)
    assert (contents.recommended, "Rank" in contents.scenarios()) == (None, False)
    assert contents.answers == ["Serving 87,600 MWh a year costs 8.76 million to run."]


def test_a_scenario_does_not_win_by_shedding_load_and_its_warning_names_it():
    sweep = {"Generator.diesel.p_nom": [9, 10]}
    contents = reported(plugins={"lifecycle": {"years": 2, "discount_rate": 0}}, sweep=sweep, baseline=None)
    assert (contents.recommended, contents.own_warnings) == ("p_nom=10", [])
    assert contents.results.warnings[0].endswith("(In the scenario 'diesel 9 MW'.)")


@pytest.mark.parametrize(("peak_mw", "is_boxed"), [(10.04, False), (12, True)])
def test_only_a_shortfall_that_matters_is_boxed_but_both_are_told(peak_mw, is_boxed):
    islandkit.run({"network": network([9] * 99 + [peak_mw], {"g": diesel()}), "schedule": {}}, "out")
    assert ('<ul class="warnings">' in Path("out/report.html").read_text(encoding="utf-8")) == is_boxed
    assert f"{'2 MWh' if is_boxed else '40 kWh'} of load is not served" in page_text()


def test_the_workbook_has_numbers_as_numbers_and_users_text_as_text():
    title, name = '=HYPERLINK("x")', "=1+1"
    named = {name: {"Generator.wind.p_nom": 4}, "#N/A": {}, "007\x01": {"Generator.wind.p_nom": 1}}
    reported(title=title, sweep=None, scenarios=named, baseline="#N/A", currency="EUR")
    assert cli("report", "out", "--excel").exit_code == 0
    book = openpyxl.load_workbook("out/report.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (title, name, "#N/A")} == {"s"}
    assert book["Summary"]["A1"].value == title
    assert [row[:3] for row in book["Scenarios"].values][1:] == [(1, name, 4e6), (2, "007\ufffd", 1e6), (3, "#N/A", 0)]
    assert [row[1] for row in book["Finance, plant"].values] == ["Investment (EUR)", 4e6, 0, 0]
    months = list(book["Energy by source"].values)
    assert months[2][:2] == ("Feb 2023", 4032)


def test_short_figures():
    values = (12_345_678, -999_600, 456_789, 12.345, 2.5e9)
    assert [number(value, "EUR", short=True) for value in values] == [
        "12.3 million EUR", "-1 million EUR", "457,000 EUR", "12.3 EUR", "2.5 billion EUR",
    ]  # fmt: skip
