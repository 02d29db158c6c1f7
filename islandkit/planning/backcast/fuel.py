"""Fuel that was logged by day or by month."""

import re
from pathlib import Path

import pandas as pd

from islandkit.errors import InputError
from islandkit.files.records import Records
from islandkit.series.stamps import parse_stamps, split_stamp


def read_fuel_l(path: Path) -> pd.Series:
    """By day, or by month if every date is a month or the first of one."""
    table, fix = Records(path, ("date", "litres"), ("date", "litres")), "Write each once, like 2024-01-31 or 2024-01."
    written = table.texts("date")
    texts = [f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text for text in written]

    def refuse(is_bad: list[bool]) -> None:
        if any(is_bad):
            raise InputError(f"{table.place(at := is_bad.index(True))}: the date is '{written[at]}'. {fix}")

    refuse([split_stamp(text) is None for text in texts])
    stamps = parse_stamps(texts, table.lines, str(path), None, fix)
    index = pd.DatetimeIndex(stamps.day.astype("datetime64[D]"))
    refuse((index.duplicated() | (stamps.second > 0)).tolist())
    litres = table.numbers("litres")
    if (litres < 0).any():
        raise InputError(f"{table.place(int((litres < 0).argmax()))}: litres is below 0. Give what was burnt.")
    return pd.Series(litres, index.to_period("M" if (index.day == 1).all() else "D")).dropna()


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
