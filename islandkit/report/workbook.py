"""report.xlsx: what a bank opens."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from islandkit.figures import Label, written_in_kw
from islandkit.report.contents import Contents
from islandkit.report.operation import energy_by_month_mwh, steps_table, units_table
from islandkit.report.spreadsheet import write_sheets
from islandkit.report.tables import assets_in_words
from islandkit.report.units import table_in_units
from islandkit.results.parts import Sheet
from islandkit.results.results import StudyResults

_ASSUMPTIONS = "Assumptions"


def _pairs(head: str, value_head: str, rows: Iterable[tuple[str, Any]]) -> pd.DataFrame:
    return (
        pd.DataFrame(list(rows), columns=["label", "value"], dtype=object)
        .set_index("label")
        .set_axis([value_head], axis=1)
        .rename_axis(head)
    )


def _summary(contents: Contents) -> Sheet:
    manifest = contents.results.manifest
    rows = [("Warning", text) for text in contents.bad_news]
    rows += [
        ("" if at else "Answer", line) for at, line in enumerate(filter(None, [*contents.answers, contents.shown]))
    ]
    rows += [("", ""), *(item for section in contents.sections for item in contents.figures_of(section))]
    rows += [("", ""), ("Run on", manifest["created"][:10])]
    return Sheet("Summary", _pairs(contents.title, manifest["case"]["description"], rows))


def _assumptions(contents: Contents, of_plugins: list[Sheet]) -> Sheet:
    rows = [item for sheet in of_plugins for item in sheet.table.iloc[:, 0].items()]
    rows += [("Simulated", contents.results.manifest["period"]["span"]), *contents.assumptions.items()]
    formulas = {name: formula for sheet in of_plugins for name, formula in sheet.formulas.items()}
    return Sheet(_ASSUMPTIONS, _pairs("Assumption", "Value", rows), formulas)


def _of_the_schedule(results: StudyResults, is_hourly: bool) -> Iterator[Sheet]:
    months = energy_by_month_mwh(results).rename(columns=lambda name: Label(name[:1].upper() + name[1:], "MWh"))
    yield Sheet("Energy by source", table_in_units(months), chart=[head.text for head in months.columns[:-1]])
    yield Sheet("Running of the units", table_in_units(units_table(results)))
    if is_hourly:
        yield Sheet("Hourly", table_in_units(steps_table(results)))


def _sheets(contents: Contents, is_hourly: bool) -> Iterator[Sheet]:
    results, of_plugins = contents.results, [sheet for section in contents.sections for sheet in section.sheets]
    yield _summary(contents)
    yield _assumptions(contents, [sheet for sheet in of_plugins if sheet.title == _ASSUMPTIONS])
    yield from (each for each in of_plugins if each.title != _ASSUMPTIONS)
    if (scenarios := contents.scenarios()) is not None:
        yield Sheet("Scenarios", scenarios.set_index(scenarios.columns[0]))
    if "schedule" in results.summary:
        yield from _of_the_schedule(results, is_hourly)
    for name in (name for name in results.tables if name.startswith("inputs/")):
        if len((assets := assets_in_words(results.tables[name], results.currency, contents.is_in_kw)).columns):
            title = f"Inputs, {name.removeprefix('inputs/').replace('_', ' ')}"
            yield Sheet(title, assets.rename_axis("Name"))


def write_workbook(contents: Contents, path: Path, is_hourly: bool = False) -> None:
    with written_in_kw(contents.is_in_kw):
        sheets = list(_sheets(contents, is_hourly))
    write_sheets(sheets, path)
