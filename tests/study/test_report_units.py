"""A value and its unit stay together, whatever the island's size and its currency's name."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import islandkit as ik
from helpers import diesel, network, study
from islandkit.figures import written_in_kw
from islandkit.registry import Registry
from islandkit.report.contents import Contents


@pytest.mark.parametrize(
    ("value", "unit", "error", "in_mw", "in_kw"),
    [
        (3.118, "MWh", 0.1, "3.1 ± 0.1 MWh", "3,118 ± 100 kWh"),
        (0.0637, "MW", 0.0009, "63.7 ± 0.9 kW", "63.7 ± 0.9 kW"),
        (1234.4, "USD (2024)/MWh", None, "1,234 USD (2024)/MWh", "1.23 USD (2024)/kWh"),
        (250, "money units/MWh", None, "250 per MWh", "0.25 per kWh"),
        (0.25, "%", None, "25%", "25%"),
    ],
)
def test_a_figure_in_both_units(value, unit, error, in_mw, in_kw):
    assert ik.number(value, unit, error=error) == in_mw
    with written_in_kw(True):
        assert ik.number(value, unit, error=error) == in_kw


def test_a_villages_lost_energy_and_its_error_are_both_in_kwh():
    results = study(network([0.15] * 240, {"g": diesel(0.2, forced_outage_rate=0.1, mttr_h=5)}), {"adequacy": None})
    value, error = (
        Contents.of(results, Registry())
        .headline_figures[f"Lost energy (EENS) {results.period}"]
        .removesuffix(" kWh")
        .split("±")
    )
    own = results.summary["adequacy"]
    assert (float(value.replace(",", "")), float(error)) == (
        round(1e3 * own["eens_mwh"]),
        round(2e3 * own["eens_se_mwh"]),
    )


def test_labels_are_converted_and_a_users_text_is_not():
    class Mixed:
        @ik.hookimpl
        def declare(self):
            return ik.Plugin("mixed")

        @ik.hookimpl
        def report(self):
            table = pd.DataFrame({ik.Label("Peak", "MW"): [0.2], "As text (MW)": [0.2]}, ["the 1 MW pv"])
            chart = ik.Chart("Peak", "Hour", ik.Label("Power", "MW"), [{"x": [0], "y": [0.2]}])
            return ik.Section("Mixed", f"The 1 MW pv gives {ik.number(0.2, 'MW')}.", parts=[table, chart], priority=9)

    results = ik.run({"network": network([0.1], {"g": diesel(1)}), "plugins": {"mixed": None}}, plugins=[Mixed()])
    section = Contents.of(results, Registry([Mixed()])).sections[0]
    table, chart = section.parts
    assert section.answer == "The 1 MW pv gives 200 kW."
    assert table.rename(columns=str).loc["the 1 MW pv"].to_dict() == {"Peak (kW)": 200, "As text (MW)": 0.2}
    assert (str(chart.y_label), list(chart.traces[0]["y"])) == ("Power (kW)", [200])


@pytest.mark.parametrize("currency", ["USD (2024)", "{k}: €!", "a) b", ""])
def test_any_currency_gives_a_workbook_with_formulas(currency):
    units = {"g": diesel(overnight_cost=1e5, lifetime=9)}
    project = {"investments": {"Generator.g": {"per_kw": 100}}, "energy_mwh": "schedule.served_mwh", "tariff": 200}
    plugins = {"lifecycle": None, "finance": {"projects": {"plant": project}}}
    results = study(network([1, 1], units), plugins, schedule={}, currency=currency)
    sheet = openpyxl.load_workbook(results.write_workbook("report.xlsx"))["Key figures"]
    assert sheet["A3"].value == "Net present cost" + f" ({currency})" * bool(currency)
    assert sheet["B3"].value.startswith("=SUM('Project cash flow'!")
    assert "money units" not in Path(results.write_report("report.html")).read_text(encoding="utf-8")
