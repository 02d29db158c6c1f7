"""Fuel that was logged by day or by month."""

import re
from pathlib import Path

import pandas as pd

from islandkit.errors import InputError
from islandkit.files.records import Records


def read_fuel_l(path: Path) -> pd.Series:
    """By day, or by month if every date is a month or the first of one."""
    table, dates = Records(path, ("date", "litres"), ("date", "litres")), []
    for at, text in enumerate(table.texts("date")):
        date = (
            pd.to_datetime(text, errors="coerce") if re.fullmatch(r"\d{4}-\d\d(-\d\d([ T]00:00.*)?)?", text) else pd.NaT
        )
        if pd.isna(date) or date in dates:
            raise InputError(f"{table.place(at)}: the date is '{text}'. Write each once, like 2024-01-31 or 2024-01.")
        dates.append(date)
    index = pd.DatetimeIndex(dates)
    return pd.Series(table.numbers("litres"), index.to_period("M" if (index.day == 1).all() else "D")).dropna()


def against_the_log(logged_l: pd.Series, modelled_l: pd.Series, step_h: float) -> pd.DataFrame:
    """The days or months that were logged, and that the schedule covers whole."""
    periods = pd.PeriodIndex(logged_l.index)
    by_period = modelled_l.groupby(pd.DatetimeIndex(modelled_l.index).to_period(periods.freq))
    length_h = ((periods + 1).start_time - periods.start_time) / pd.Timedelta(hours=1)
    is_whole = by_period.size().reindex(periods) * step_h >= length_h - 1e-6
    both_l = pd.DataFrame({"measured": logged_l, "modelled": by_period.sum().reindex(periods)})[is_whole]
    if both_l.empty:
        raise InputError("the fuel's log has no whole day or month in the period. Check its dates.")
    return both_l.sort_index().to_timestamp().rename_axis("start")
