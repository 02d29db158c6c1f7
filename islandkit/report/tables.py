"""Tables as a reader wants them: short figures, and the network's columns in words."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from islandkit.figures import Label, number, written_in_kw
from islandkit.report.units import table_in_units

_MOST_ASSETS_ACROSS = 4
_NOT_SHOWN = (
    "kind",
    "module_of",
    "period_cost",
    "p_nom_mod",
)  # islandkit's own notes, and a size that it has split into units
_ATTRIBUTES = {
    "p_nom": ("Rating", "MW"), "e_nom": ("Capacity", "MWh"), "s_nom": ("Rating", "MVA"), "max_hours": ("Duration", "h"),
    "p_set": ("Power", "MW"), "p_cap": ("Export cap", "MW"), "p_min_pu": ("Minimum load", "share"),
    "p_max_pu": ("Availability", "share"), "committable": ("Starts and stops", ""),
    "p_forecast_pu": ("Forecast availability", "share"), "p_forecast": ("Forecast power", "MW"),
    "marginal_cost": ("Marginal cost", "{money}/MWh"), "marginal_cost_quadratic": ("Quadratic cost", "{money}/MW²h"),
    "stand_by_cost": ("Cost of a running hour", "{money}"), "start_up_cost": ("Cost of a start", "{money}"),
    "shut_down_cost": ("Cost of a stop", "{money}"), "cold_start_cost": ("Cost of a cold start", "{money}"),
    "min_up_time": ("Minimum up time", "steps"), "min_down_time": ("Minimum down time", "steps"),
    "up_time_before": ("Running before the period", "steps"), "down_time_before": ("Off before the period", "steps"),
    "efficiency_store": ("Charging efficiency", ""), "efficiency_dispatch": ("Discharging efficiency", ""),
    "soc_min_pu": ("Lowest charge", "share"), "soc_max_pu": ("Highest charge", "share"),
    "soc_initial_pu": ("Initial charge", "share"), "soc_end_pu": ("Charge at a window's end", "share"),
    "state_of_charge_initial": ("Initial charge", "MWh"), "behind": ("Behind the meter of", ""),
    "mttr_h": ("Mean time to repair", "h"), "fuel_price_per_l": ("Fuel price", "{money}/litre"),
    "co2_emissions": ("CO₂", "t/MWh of fuel"), "non_guaranteed": ("Output that may vanish", "share"),
    "overnight_cost": ("Price", "{money}/{rating}"), "fom_cost": ("Yearly fixed O&M", "{money}/{rating}"),
    "lifetime": ("Life", "years"), "bus0": ("From bus", ""), "bus1": ("To bus", ""),
}  # fmt: skip
_PATTERNS = (
    (r"fuel_l_per_h_(\d+)", r"Fuel at \1% load", "litres/h"),
    (r"fuel_l_per_kwh_(\d+)", r"Fuel at \1% load", "litres/kWh"),
    (r"stand_by_cost_per_mw", r"Cost of a running hour, by size", "{money}/MW"),
    (r"reserve_max_(.*)", r"Most \1 reserve", "MW"),
    (r"overnight_cost_per_mwh", r"Price of capacity", "{money}/MWh"),
    (r"fom_cost_per_mwh", r"Yearly fixed O&M of capacity", "{money}/MWh"),
    (r"(.*)_mwh", r"\1", "MWh"),
    (r"(.*)_mw", r"\1", "MW"),
    (r"(.*)_pu", r"\1", "share"),
    (r"(.*)_([hs])", r"\1", r"\2"),
)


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
    name = column.removesuffix(" (mean)")
    matches = ((re.fullmatch(pattern, name), text, unit) for pattern, text, unit in _PATTERNS)
    by_pattern = ((found.expand(text), found.expand(unit)) for found, text, unit in matches if found)
    text, unit = _ATTRIBUTES.get(name) or next(by_pattern, (name, ""))
    text = text[:1].upper() + text[1:].replace("_", " ") + ", mean" * (name != column)
    return Label(text, unit.replace("{rating}", rating).replace("{money}", currency))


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
