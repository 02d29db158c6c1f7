"""The time of each row of a table, in seconds since 1970: in UTC if the zone is known, else as written."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.files.numbers import is_number, parse_numbers
from islandkit.series.read_options import Ask, ReadOptions
from islandkit.series.stamps import DAY_S, Stamps, excel_seconds, parse_stamps, parse_time
from islandkit.series.table import YEAR_MONTH_DAY, Table
from islandkit.series.zones import to_utc

_HOUR = (
    r"(hours?|hrs?)(end|ending|beg|begin|beginning|start|starting|ofday|no|number)?|hh?|he|heures?|stunde|hora|ora|ωρα"
    r"|time|(settlement|trading)?(period|interval)"
)
_TIME = r"date|time|datetime|timestamp|date/?heure|horodat\w+|datum|epoch|unix\w*|ημερομηνια|snapshot"
_CLOCK_TEXT = re.compile(
    r"(\d\d?[:h]\d\d\S*?(?:\s*[ap]\.?m\.?)?(?:\s*\(?DST\)?)?)(?:\s*[-–]\s*\d\d?[:h]\d\d)?", re.IGNORECASE
)
_ENDING = re.compile(
    r"(?i:(?<![a-z])(ending|end|ende|fin|fine|bis|hourending|^he|^to)(?![a-z]))|[a-z]End(ing)?\b|\bEnd[A-Z]"
)
_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?:\s*([-+]\d\d?)(?::?(\d\d))?)?(?![a-z])", re.IGNORECASE)
_SPAN = r"(?:averaging |time |logging |measurement )?(?:period|interval|hour|step)"
_SAYS_ENDING = re.compile(
    rf"(?i)end[ -]of[ -](?:the |each )?{_SPAN}|{_SPAN}[ _-]end(?:ing)?\b(?!\W*\d)|"
    rf"stamps?\b[^\d]{{0,40}}\bend\b(?!\W*\d)"
    r"|(?:preceding|previous) (?:hour|interval|period)|fin d.{1,4}(?:intervalle|période|pas)|intervallende|"
    r"ende des \w*intervalls"
)


@dataclass
class Clock:
    seconds: Array  # NaN for a clock time that the zone skips
    is_utc: bool
    columns: set[int]
    wall_s: Array  # as the file's clock showed it
    states_its_zone: bool = False
    offset_h: float = 0.0  # of the file's clock from UTC, without summer time


def read_clock(table: Table, options: ReadOptions, ask: Ask) -> Clock | None:
    """When each row's step starts. None for a table without stamps."""
    fix = f"Say which comes first, the day or the month: set {ask('date_order', 'day_first')}."
    if table.stamp_column is not None:
        columns = {table.stamp_column}
        stamps = parse_stamps(table.column(table.stamp_column), table.lines, table.grid.place, options.date_order, fix)
    elif found := _stamps_from_numbers(table, fix):
        stamps, columns = found
    else:
        return None
    counts_hours = numbered_from_1 = False
    if not stamps.second.any() and not _add_clock_times(table, stamps, columns):
        counts_hours, numbered_from_1 = _add_numbered_hours(table, stamps, columns)
    _close_days_at_midnight(stamps)
    wall_s = stamps.day * DAY_S + stamps.second
    early_s = 0.0 if numbered_from_1 else _step_if_stamps_end_it(table, stamps, columns, options, ask)
    seconds, is_utc = _in_utc(table, stamps, columns, options.timezone, early_s, counts_hours)
    states_its_zone = bool(~np.isnan(stamps.offset_s[0]) or _ZONE.search(" ".join(table.names[at] for at in columns)))
    offset_h = float(np.nanmin(wall_s - early_s - seconds, initial=np.inf)) / 3600
    return Clock(seconds, is_utc, columns, wall_s - early_s, states_its_zone, offset_h if abs(offset_h) < 24 else 0.0)


def _close_days_at_midnight(stamps: Stamps) -> None:
    """In some files 00:00 follows 23:00 under the same date. That is 24:00."""
    midnights = np.flatnonzero(stamps.second[1:] == 0) + 1
    is_closing = (stamps.day[midnights] == stamps.day[midnights - 1]) & (stamps.second[midnights - 1] >= 0.75 * DAY_S)
    if (
        len(midnights)
        and is_closing.all()
        and (np.diff(stamps.day) >= 0).mean() > 0.99
        and (np.diff(stamps.second) > 0).mean() > 0.6
    ):
        stamps.second[midnights] = DAY_S


def _step_if_stamps_end_it(table: Table, stamps: Stamps, columns: set[int], options: ReadOptions, ask: Ask) -> float:
    """How long before its stamp each step starts."""
    seconds = np.unique(stamps.day * DAY_S + stamps.second)
    step_s = float(np.round(np.median(np.diff(seconds)))) if len(seconds) > 1 else 3600.0
    header = " ".join(table.names[at] for at in columns)
    said = [" ".join(row) for row in table.preamble]
    if options.stamps:
        reason = "as asked" if options.stamps == "end" else ""
    elif table.marks_starts or not stamps.second.any():
        reason = ""
    elif stamps.second.max() == DAY_S and stamps.second.min() > 0:
        reason = "as times run to 24:00"
    elif re.search(r"(?i)start|begin|d[eé]but", header):
        reason = ""
    elif any(_ENDING.search(table.names[at]) for at in columns):
        reason = "as the header says"
    elif any(_SAYS_ENDING.search(line) and not re.search(r"(?i)start|begin", line) for line in said):
        reason = "as the preamble says"
    else:
        reason = ""
        if seconds[0] % DAY_S == step_s and seconds[-1] % DAY_S == 0:
            table.grid.notes.append(
                "it runs from one step after midnight to midnight. If each stamp ends its step, set "
                f"{ask('stamps', 'end')}"
            )
    if not reason:
        return 0.0
    table.grid.notes.append(f"each stamp marks the end of its step, {reason}")
    # An end may be written as 00:59 or 00:59:59.
    short_s = -seconds[0] % step_s if step_s > 60 and -seconds[0] % step_s in (1, 60) else 0
    return step_s - float(short_s)


def _in_utc(
    table: Table, stamps: Stamps, columns: set[int], timezone: str | None, early_s: float, counts_hours: bool
) -> tuple[Array, bool]:
    """When each step starts, and whether that is known to be UTC."""
    wall_s, has_offset = stamps.day * DAY_S + stamps.second, ~np.isnan(stamps.offset_s)
    if has_offset.all():
        seconds = wall_s - stamps.offset_s - early_s
        # Some exports give the hour that comes twice the same offset both times. The zone tells them apart.
        if timezone and _irregular(seconds):
            by_zone = _from_wall_clock(wall_s, early_s, timezone)
            if _irregular(by_zone) < _irregular(seconds) and (by_zone == seconds).mean() > 0.5:
                table.grid.notes.append(f"its offsets are wrong at a clock change, so {timezone} is followed")
                seconds = by_zone
        return seconds, True
    if has_offset.any():
        line = table.lines[int(np.argmax(has_offset != has_offset[0]))]
        raise InputError(
            f"{table.grid.place}, line {line}: some stamps have an offset and some do not. Give all or none."
        )
    header = " ".join(table.names[at] for at in columns)
    if zone := _ZONE.search(header):
        offset_h = float(zone[1] or 0) + np.sign(float(zone[1] or 0)) * float(zone[2] or 0) / 60
        table.grid.notes.append(f"stamps are in {zone[0].upper()}, as their header says")
        return wall_s - early_s - offset_h * 3600, True
    if timezone is None:
        return wall_s - early_s, False
    if counts_hours:  # a day of 23 or 25 numbered hours counts on from its midnight
        return to_utc(stamps.day * DAY_S, timezone, once_each=True) + stamps.second - early_s, True
    return _from_wall_clock(wall_s, early_s, timezone), True


def _from_wall_clock(wall_s: Array, early_s: float, timezone: str) -> Array:
    """At a clock change, an end is written either on the clock of its step's start, or on that of its end."""
    by_start = to_utc(wall_s - early_s, timezone)
    return min(by_start, to_utc(wall_s, timezone) - early_s, key=_irregular) if early_s else by_start


def _irregular(seconds: Array) -> int:
    """How many stamps are skipped by the zone, repeated, or off the usual step."""
    gaps_s = np.diff(np.sort(seconds[~np.isnan(seconds)]))
    return int(np.isnan(seconds).sum() + (gaps_s != np.median(gaps_s)).sum()) if len(gaps_s) else 0


def _stamps_from_numbers(table: Table, fix: str) -> tuple[Stamps, set[int]] | None:
    """Year, month and day in columns of their own, or a column of Excel or Unix times."""
    parts = [table.named(name) for name in YEAR_MONTH_DAY]
    if columns := {at for at in parts if at is not None and None not in parts}:
        year, month, day = (table.column(at or 0) for at in parts)
        cells = ["-".join(part.removesuffix(".0") for part in date) for date in zip(year, month, day, strict=True)]
        return parse_stamps(cells, table.lines, table.grid.place, None, fix), columns
    at = table.named(_TIME)
    if at is None or not table.sample(at) or not all(map(is_number, table.sample(at))):
        return None
    values = parse_numbers(table.column(at), table.lines, table.label(at), table.grid, None, "Use dates.")
    if values.min() > 20_000 and values.max() < 80_000:
        seconds, offset_s = excel_seconds(values), np.nan
    elif values.min() > 3e8:
        seconds, offset_s = values / (1000 if values.min() > 3e11 else 1), 0.0
    else:
        return None
    return Stamps((seconds // DAY_S).astype(np.int64), seconds % DAY_S, np.full(len(values), offset_s)), {at}


def _add_clock_times(table: Table, stamps: Stamps, columns: set[int]) -> bool:
    """Takes the time of day from a column of its own, if there is one."""
    for at in range(len(table.names)):
        if at not in columns and (sample := table.sample(at)) and all(map(_CLOCK_TEXT.fullmatch, sample)):
            for row, cell in enumerate(table.column(at)):
                match = _CLOCK_TEXT.fullmatch(cell)
                if not (time := match and parse_time(match[1])):
                    place = f"{table.grid.place}, line {table.lines[row]}"
                    raise InputError(f"{place}: '{cell}' is not a time of day. Write it like 23:00.")
                stamps.second[row], stamps.offset_s[row] = time
            columns.add(at)
            return True
    return False


def _add_numbered_hours(table: Table, stamps: Stamps, columns: set[int]) -> tuple[bool, bool]:
    """Gives whether the numbers count the hours passed, through a clock change, and whether they start at 1."""
    hour_column = table.named(_HOUR)
    if hour_column is None and not any(table.names) and len(table.names) > 2:
        hour_column = max(columns) + 1
    if len(set(stamps.day)) == len(stamps.day):
        return False, False
    if hour_column is None or hour_column in columns:
        hour_column = next((at for at in range(len(table.names)) if at not in columns and _counts_up(table, at)), None)
    if hour_column is None:
        return False, False
    columns.add(hour_column)
    numbers = _whole_numbers(table, hour_column)
    if (minute_column := table.named("min|minutes?")) is not None:
        columns.add(minute_column)
        stamps.second[:] = _whole_numbers(table, minute_column) * 60
    says_ending = _ENDING.search(table.names[hour_column]) is not None
    from_1 = bool(numbers.min() >= 1 and (numbers.max() >= 24 or len(set(stamps.day)) > 1 or says_ending))
    if from_1:
        numbers -= 1
        table.grid.notes.append("hours count from 1, so hour 1 starts at midnight")
    step_s = 3600 if numbers.max() <= 24 else 1800 if numbers.max() <= 49 else 900
    stamps.second += numbers * step_s
    last_of_day = pd.Series(stamps.second).groupby(stamps.day).max().to_numpy()[1:-1]
    is_uneven = len(last_of_day) > 1 and np.ptp(last_of_day) in (3600, 7200)
    return bool(is_uneven or stamps.second.max() >= DAY_S), from_1


def _counts_up(table: Table, position: int) -> bool:
    """Whether a column numbers the steps of each day, whatever its name."""
    cells = table.column(position)[:300]
    if not all(cell.isdigit() and int(cell) <= 100 for cell in cells):
        return False
    return bool((np.diff([int(cell) for cell in cells]) == 1).mean() > 0.8)


def _whole_numbers(table: Table, position: int) -> Array:
    # 00 - 01, HE01, and 2* or 2B for the hour that comes twice
    cells = [
        re.sub(r"(?i)^(?:he?)?(\d\d?)\s*([-–]\s*\d\d?|[*abx]|dst)?$", r"\1", cell) for cell in table.column(position)
    ]
    for cell, line in zip(cells, table.lines, strict=True):
        if not re.fullmatch(r"\d{1,3}([.,]0+)?", cell):
            raise InputError(
                f"{table.grid.place}, line {line}, column {table.label(position)}: '{cell}' is not a whole "
                "number of hours or minutes. Correct it."
            )
    return np.array([float(cell.replace(",", ".")) for cell in cells])
