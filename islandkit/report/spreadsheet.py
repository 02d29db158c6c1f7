"""Writing `Sheet`s as an Excel file: numbers as numbers, live formulas with their values, and users' text as text."""

import re
from collections.abc import Sequence
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd

from islandkit.errors import InputError, IslandkitError
from islandkit.figures import Label
from islandkit.results.parts import Sheet

_MOST_CHARACTERS, _MOST_IN_A_NAME, _MOST_ROWS = 32_767, 31, 1_048_575  # Excel's limits
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_REFERENCE = re.compile(r"\{(?:([^{}]*)!)?([^{}!:]*)(:?)\}")
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#8a7563", "#f0c419", "#cc79a7", "#56b4e9", "#5d6470")
_WIDEST_LABEL, _WIDEST_TEXT = 55, 100
_OF_A_HEAD = {"bold": True, "text_wrap": True, "font_color": "white", "bg_color": "#243040"}


def _bare(head: Any) -> str:
    """A head that is text has its unit in brackets, and that may hold brackets itself."""
    return head.text if isinstance(head, Label) else re.sub(r" \((?:[^()]|\([^()]*\))*\)$", "", str(head))


def _text(value: Any) -> str:
    return _NOT_IN_XML.sub("\ufffd", str(value))[:_MOST_CHARACTERS]


def _tab_names(sheets: Sequence[Sheet]) -> list[str]:
    names: list[str] = []
    for sheet in sheets:
        name = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", "_", sheet.title)[: _MOST_IN_A_NAME - 2] or "Sheet"
        names.append(f"{name}{len(names)}" if name.casefold() in map(str.casefold, names) else name)
    return names


class _Book:
    def __init__(self, book: Any, sheets: Sequence[Sheet]) -> None:
        self._book, self.tabs = book, _tab_names(sheets)
        self._by_title = {sheet.title: (tab, sheet) for tab, sheet in zip(self.tabs, sheets, strict=True)}
        self._formats: dict[str, Any] = {}

    def format(self, **looks: Any) -> Any:
        if (key := repr(looks)) not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "top"} | looks)
        return self._formats[key]

    def _formula(self, template: str, own: Sheet, row: int) -> str:
        from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

        def cells(found: re.Match[str]) -> str:
            tab, sheet = self._by_title[found[1] or own.title]
            heads, prefix = list(map(_bare, _heads(sheet.table))), f"'{tab}'!" * (sheet is not own)
            if found[2] not in heads:
                return f"{prefix}$B${list(map(_bare, sheet.table.index)).index(found[2]) + 2}"
            at = heads.index(found[2])
            return prefix + str(xl_range_abs(1, at, len(sheet.table), at) if found[3] else xl_rowcol_to_cell(row, at))

        try:
            return "=" + _REFERENCE.sub(cells, template)
        except (KeyError, ValueError) as error:
            raise IslandkitError(f"the formula {template} on the sheet '{own.title}' names no cell: {error}") from None

    def add(self, tab: str, sheet: Sheet) -> Any:
        page, table, heads = self._book.add_worksheet(tab), sheet.table, _heads(sheet.table)
        if len(table) > _MOST_ROWS:
            raise InputError(
                f"the sheet '{tab}' would have {len(table):,} rows, too many for Excel. Use the CSV files."
            )
        columns, lines = [table.index.to_series(), *(column for _, column in table.items())], dict[int, int]()
        for at, (head, column) in enumerate(zip(heads, columns, strict=True)):
            texts = {
                row: str(value) for row, value in enumerate(column.iloc[:500], 1) if isinstance(value, str | Label)
            }
            width = min(max([16, *map(len, texts.values())]) + 2, _WIDEST_TEXT if at else _WIDEST_LABEL)
            for row, text in (texts | {0: f"{head}   "}).items():  # not every program fits a row to its text
                lines[row] = max(lines.get(row, 1), len(wrap(text, width - 3)))
            align = "left" if texts or not at else "right"
            page.set_column(at, at, width)
            page.write_string(0, at, _text(head), self.format(**_OF_A_HEAD, align=align))
            digits = _digits(column) if len(heads) > 2 and column.dtype.kind in "if" else None
            for row, (label, value) in enumerate(zip(table.index, column, strict=True), 1):
                template = sheet.formulas.get(_bare(head)) or (at == 1 and sheet.formulas.get(_bare(label)))
                formula = self._formula(template, sheet, row) if template else ""
                self._put(page, (row, at), value, formula, align, digits)
        for row in (row for row, count in lines.items() if count > 1):
            page.set_row(row, min(15 * lines[row], 400))
        page.freeze_panes(1, 1 if len(heads) > 2 else 0)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)
        if sheet.chart:
            page.insert_chart(len(table) + 2, 0, self._chart(tab, sheet))
        return page

    def _put(self, page: Any, cell: tuple[int, int], value: Any, formula: str, align: str, digits: str | None) -> None:
        value = value.item() if isinstance(value, np.generic) else value
        if pd.isna(value) or value == "":
            return
        if isinstance(value, bool):
            page.write_boolean(*cell, value)
        elif isinstance(value, pd.Timestamp):
            page.write_datetime(*cell, value.to_pydatetime(), self.format(num_format="yyyy-mm-dd hh:mm", align="left"))
        elif isinstance(value, int | float) and np.isfinite(value):
            looks = self.format(num_format=digits or _digits(pd.Series([value])), align=align)
            page.write_formula(*cell, formula, looks, value) if formula else page.write_number(*cell, value, looks)
        else:  # the prefix keeps =1+1 and #N/A text if they are edited, too
            text = _text(value)
            page.write_string(*cell, text, self.format(text_wrap=True, quote_prefix=text[:1] in tuple("=+-@#")))

    def _chart(self, tab: str, sheet: Sheet) -> Any:
        chart, rows = self._book.add_chart({"type": "column", "subtype": "stacked"}), len(sheet.table)
        drawn = [at for at, head in enumerate(sheet.table, 1) if _bare(head) in sheet.chart]
        for order, at in enumerate(drawn):
            cells = {"name": [tab, 0, at], "categories": [tab, 1, 0, rows, 0], "values": [tab, 1, at, rows, at]}
            chart.add_series(cells | {"fill": {"color": _COLOURS[order % len(_COLOURS)]}, "gap": 50})
        chart.set_title({"name": _text(tab).lstrip("="), "name_font": {"size": 12}})
        chart.set_x_axis({"name": _text(sheet.table.index.name or ""), "label_position": "low"})
        chart.set_y_axis({"num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": "#e4e8ee"}}})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 860, "height": 360})
        return chart


def _digits(figures: pd.Series) -> str:
    """A number format that suits them all."""
    if (top := figures.abs().max()) >= 1000 or (figures.dropna() % 1 == 0).all():
        return "#,##0" if top >= 3000 or figures.dtype.kind == "f" else "0"  # a year has no comma
    return "0.00" if top >= 1 else "0.00##"


def _heads(table: pd.DataFrame) -> list[Any]:
    return [table.index.name or "", *table.columns]


def write_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    import xlsxwriter

    with path.open("wb") as stream, xlsxwriter.Workbook(stream, {"in_memory": True}) as file:
        book = _Book(file, sheets)
        for tab, sheet in zip(book.tabs, sheets, strict=True):
            book.add(tab, sheet)
