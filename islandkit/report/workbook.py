"""report.xlsx: the figures, scenarios and cash flows, as numbers to work on."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from islandkit.report.contents import Contents, without_money_units
from islandkit.report.operation import energy_by_month_mwh, units_table

Rows = Iterable[Iterable[Any]]
_MOST_CHARACTERS, _MOST_IN_A_NAME = 32_767, 31  # Excel's limits for a cell and for a sheet's name
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _rows(table: pd.DataFrame, index: bool = True) -> Rows:
    yield [*[table.index.name] * index, *table.columns]
    yield from table.itertuples(index=index, name=None)


def _figures(summary: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in summary.items():
        if isinstance(value, Mapping):
            yield from _figures(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield f"{prefix}{key}", value


def _summary(contents: Contents) -> Rows:
    manifest = contents.results.manifest
    yield [contents.title]
    yield from ([line] for line in (manifest["case"]["description"], *contents.answers, contents.shown) if line)
    yield []
    yield from (item for section in contents.sections for item in section.figures.items())
    yield []
    yield from ({"Simulated": manifest["period"]["span"], "Run on": manifest["created"]} | contents.assumptions).items()
    yield from (["Warning", warning] for warning in contents.own_warnings)


def _sheets(contents: Contents) -> Iterator[tuple[str, Rows]]:
    results = contents.results
    yield "Summary", _summary(contents)
    yield "Figures", [("Result", "Value"), *_figures({k: v for k, v in results.summary.items() if k != "sweep"})]
    if (scenarios := contents.scenarios()) is not None:
        yield "Scenarios", _rows(scenarios, index=False)
    for name in results.tables:
        if name.endswith("cash_flow") and name.count("/") == 1:
            plugin, _, own = name.partition("/")
            yield f"Cash flow, {own.removesuffix('cash_flow').rstrip('_') or plugin}", _rows(results.tables[name])
    if "schedule" in results.summary:
        yield "Energy by month (MWh)", _rows(energy_by_month_mwh(results))
        yield "Generators", _rows(units_table(results))
    for title, table in (("All results by scenario", results.sweep), ("Candidates", results.candidates)):
        if table is not None:
            yield title, _rows(table)


def _put(cell: Any, value: Any) -> None:
    value = value.item() if isinstance(value, np.generic) else value
    if pd.isna(value):
        return
    if isinstance(value, int | float) and np.isfinite(value):
        cell.value = value
        if not isinstance(value, bool) and abs(value) >= 10_000:
            cell.number_format = "#,##0"
    else:
        cell.value = _NOT_IN_XML.sub("\ufffd", without_money_units(str(value)))[:_MOST_CHARACTERS]
        # openpyxl would take =1+1 for a formula and #N/A for an error. The prefix keeps them text if edited, too.
        cell.data_type, cell.quotePrefix = "s", cell.value[:1] in ("=", "+", "-", "@", "#")


def write_workbook(contents: Contents, path: Path) -> None:
    import openpyxl
    from openpyxl.styles import Alignment, Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in _sheets(contents):
        # Room is left for the number that openpyxl adds to a name that is taken.
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", "_", title)[: _MOST_IN_A_NAME - 2])
        for at, row in enumerate(rows, 1):
            for across, value in enumerate(row, 1):
                _put(sheet.cell(at, across), value)
        for head in sheet[1]:
            head.font, head.alignment = Font(bold=True), Alignment(wrap_text=title != "Summary", vertical="top")
            texts = [cell.value for cell in sheet[head.column_letter][1:50] if isinstance(cell.value, str)]
            sheet.column_dimensions[head.column_letter].width = min(max([14, *map(len, texts)]) + 2, 55)
        sheet.freeze_panes = None if title == "Summary" else "A2"
    book.save(path)
