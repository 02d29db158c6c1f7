"""Tables as a reader wants them: short figures, and the network's columns in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from islandkit.figures import Label, number, written_in_kw
from islandkit.network.labels import attribute_label
from islandkit.report.units import table_in_units

_MOST_ASSETS_ACROSS = 4
_NOT_SHOWN = (
    "kind",
    "module_of",
    "period_cost",
    "p_nom_mod",
)  # islandkit's own notes, and a size that it has split into units


def cell(value: Any, exact: bool = False) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | float | np.number):
        figure = float(value)
        if exact and abs(figure) < 1e6:
            tiny = np.format_float_positional(figure, 7, fractional=False, trim="-")
            return f"{figure:,.7g}" if abs(figure) >= 1e-4 else tiny
        return "" if np.isnan(figure) else number(figure)
    return "" if value is None or value is pd.NA else str(value)


def as_text(table: pd.DataFrame, exact: bool = False) -> pd.DataFrame:
    """A column whose figures reach millions is given in millions, so that its digits can be compared."""
    columns = []
    for head, column in table.items():
        has_unit = isinstance(head, Label) and head.unit
        if has_unit and not exact and column.dtype.kind in "if" and (top := column.abs().max()) >= 1e6:
            scale, word = (1e9, "billion") if top >= 1e9 else (1e6, "million")
            texts = [
                "" if pd.isna(value) else f"{value / scale:,.{1 if top >= 100 * scale else 2}f}" for value in column
            ]
            head = Label(head.text, f"{word} {head.unit}")
        else:
            texts = [cell(value, exact) for value in column]
        columns.append(pd.Series(texts, table.index, name=str(head), dtype=object))
    return pd.concat(columns, axis=1) if columns else table


def attribute_in_words(column: str, currency: str, rating: str) -> Label:
    label = attribute_label(name := column.removesuffix(" (mean)"), currency, rating)
    return Label(label.text + ", mean" * (name != column), label.unit)


def assets_in_words(assets: pd.DataFrame, currency: str, in_kw: bool) -> pd.DataFrame:
    rating = "MVA" if "s_nom" in assets else "MWh" if "e_nom" in assets and "max_hours" not in assets else "MW"
    assets = assets.drop(columns=list(_NOT_SHOWN), errors="ignore")
    assets = assets.rename(columns=lambda column: attribute_in_words(column, currency, rating))
    with written_in_kw(in_kw):
        return table_in_units(assets)


def asset_tables(assets: pd.DataFrame, currency: str, in_kw: bool = False) -> Iterator[pd.DataFrame]:
    """An attribute in each row and a few assets across, so that none is cut off. Equal assets share a column."""
    assets = assets_in_words(assets, currency, in_kw)
    texts = as_text(assets.round({column: 4 for column in assets if column.text.endswith(", mean")}), exact=True)
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, *row in texts.itertuples(name=None):
        alike.setdefault(tuple(row), []).append(str(name))
    columns = {
        ", ".join(names) if len(names) < 4 else f"{names[0]} and {len(names) - 1} like it": row
        for row, names in alike.items()
    }
    index = pd.Index(list(texts), name="")
    table = pd.DataFrame(columns, index)
    for first in range(0, table.shape[1] if len(table) else 0, _MOST_ASSETS_ACROSS):
        part = table.iloc[:, first : first + _MOST_ASSETS_ACROSS]
        yield part[(part != "").any(axis=1)]
