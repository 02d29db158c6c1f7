"""Dates and times as people write them. Day-first or month-first is decided on the whole column."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError

DAY_S = 86_400
_MONTH_STEMS = (
    "jan ene gen ιαν", "feb fev φεβ", "mar mrz μαρ", "apr avr abr απρ", "may mai mag μαι", "jun juin giu ιουν",
    "jul juil lug ιουλ", "aug aou ago αυγ", "sep set σεπ", "oct okt ott out οκτ", "nov νοε", "dec dez dic δεκ",
)  # fmt: skip
_WORD = r"[^\W\d_]{3,12}\.?"
_DATE = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    rf"(\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|{_WORD}\s+\d\d?,?\s+\d{{4}}|\d\d?\.?[-\s/]?{_WORD}[-\s/]?(?:\d{{4}}|\d\d))[,T_:\s]*(.*)",
    re.IGNORECASE,
)
_TIME = re.compile(
    r"(\d\d?)(?:[:h.]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?|h)?\s*([ap]\.?m\.?|[πμ]\.?μ\.?)?"
    r"\s*\(?(Z|UTC|GMT|CES?T|EES?T)?\s*(?:([-+])(\d\d?):?(\d\d)?)?\)?(?:\s*\(?DST\)?|\*)?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(r"\s+(?:-|–|to)\s+|/(?=\d{4}-)")
_ZONE_OFFSET_H = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}


@dataclass
class Stamps:
    day: Array  # since 1970
    second: Array  # of the day; 24:00 is 86,400
    offset_s: Array  # from UTC, NaN where the stamp has none


def fold(text: str) -> str:
    """Text without case, accents, spaces or underscores, for matching names."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(c for c in letters if not (unicodedata.combining(c) or c.isspace() or c == "_"))


def split_stamp(cell: str) -> tuple[str, str] | None:
    """The date and time texts of a stamp, or of an interval's start. None if it is no stamp."""
    match = _DATE.fullmatch(_INTERVAL.split(cell, maxsplit=1)[0].replace("\u202f", " "))
    if match is None or _date_fields(match[1]) is None or (match[2] and parse_time(match[2]) is None):
        return None
    return match[1], match[2]


@lru_cache(maxsize=4096)
def parse_time(text: str) -> tuple[float, float] | None:
    """Seconds since midnight, and the offset from UTC in seconds or NaN."""
    match = _TIME.fullmatch(text)
    if match is None:
        return None
    hour, minute, second = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    if match[4]:
        hour = hour % 12 + (0 if match[4][0].lower() in "aπ" else 12)
    if hour > 24 or minute > 59 or second >= 61:
        return None
    offset_s = np.nan
    if match[6]:
        offset_s = (int(match[7]) * 3600 + int(match[8] or 0) * 60) * (1 if match[6] == "+" else -1)
    elif match[5]:
        offset_s = _ZONE_OFFSET_H[match[5].upper()] * 3600
    return hour * 3600 + minute * 60 + second, offset_s


@lru_cache(maxsize=4096)
def _date_fields(text: str) -> tuple[int, int, int, bool] | None:
    """Year, month, day, and whether month and day might be the other way round."""
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 1:
        return int(text[:4]), int(text[4:6]), int(text[6:]), False
    if len(numbers[0]) == 4:
        return int(numbers[0]), int(numbers[1]), int(numbers[2]), False
    year = int(numbers[-1])
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    if word := re.search(_WORD, text):
        months = [m for m, stems in enumerate(_MONTH_STEMS, 1) if fold(word[0]).startswith(tuple(stems.split()))]
        return (year, months[0], int(numbers[0]), False) if months else None
    return year, int(numbers[1]), int(numbers[0]), True


def _days(texts: Sequence[str], day_first: bool) -> dict[str, int] | str:
    """Days since 1970 by date text, or the first text that is no date in this order."""
    days = {}
    for text in texts:
        year, month, day, can_swap = _date_fields(text) or (0, 0, 0, False)
        if can_swap and not day_first:
            month, day = day, month
        try:
            days[text] = (date(year, month, day) - date(1970, 1, 1)).days
        except ValueError:
            return text
    return days


def _are_firsts_of_months(days: Iterable[int]) -> bool:
    dates = np.array(list(days), dtype="datetime64[D]")
    return bool((dates == dates.astype("datetime64[M]")).all())


def _choose_order(dates: list[str], lines: Sequence[int], place: str, order: str | None, fix: str) -> Array:
    texts = list(dict.fromkeys(dates))
    tried = [_days(texts, first) for first in ([order == "day_first"] if order else [True, False])]
    readings = [days for days in tried if isinstance(days, dict)]
    if not readings:
        text = max((str(text) for text in tried), key=texts.index)
        raise InputError(
            f"{place}, line {lines[dates.index(text)]}: '{text}' is no date in the order of day and month "
            "that the other rows have. Correct it."
        )
    if len(readings) == 2 and readings[0] != readings[1] and "." not in texts[0]:  # dots mean day first
        # A right reading runs on from day to day, where the wrong one jumps by months.
        runs_on = [int((np.diff(sorted(days.values())) == 1).sum()) for days in readings]
        # But the first of each month, in one row each, runs on just as well.
        is_monthly = len(texts) == len(dates) and any(_are_firsts_of_months(days.values()) for days in readings)
        if runs_on[0] == runs_on[1] or is_monthly:
            text = next(text for text in texts if readings[0][text] != readings[1][text])
            raise InputError(
                f"{place}, line {lines[dates.index(text)]}: '{text}' may have the day or the month first. {fix}"
            )
        readings = [readings[int(np.argmax(runs_on))]]
    return np.array([readings[0][text] for text in dates], dtype=np.int64)


def parse_stamps(cells: Sequence[str], lines: Sequence[int], place: str, order: str | None, fix: str) -> Stamps:
    """A column of stamps. `fix` says how to settle an ambiguous order of day and month."""
    dates, times = [], []
    for cell, line in zip(cells, lines, strict=True):
        parts = split_stamp(cell)
        if parts is None:
            raise InputError(f"{place}, line {line}: '{cell}' is not a time stamp. Write it like 2024-01-31 23:00.")
        dates.append(parts[0])
        times.append(parse_time(parts[1]) or (0.0, np.nan))
    seconds, offsets_s = np.array(times, dtype=float).reshape(-1, 2).T
    return Stamps(_choose_order(dates, lines, place, order, fix), seconds, offsets_s)


def excel_seconds(days: Array) -> Array:
    """Seconds since 1970, from Excel's count of days, in which 1970 begins at 25,569."""
    return np.asarray(np.round((days - 25_569) * DAY_S))
