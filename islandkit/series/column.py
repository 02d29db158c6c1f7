"""One column of a file on a regular axis, and making it whole over a study's period."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.options import to_seconds
from islandkit.series.axis import Axis, find_gaps, lacks_leap_days, overlap, show
from islandkit.series.laying import in_a_common_year
from islandkit.series.read_options import Ask
from islandkit.series.stamps import DAY_S
from islandkit.series.zones import zone_that_changes

_WIDEST_ZONE_S = 14 * 3600
ORDINARY_MISS_S = DAY_S + _WIDEST_ZONE_S  # by which the ends of two years may differ: a leap day and a time zone


@dataclass(frozen=True)
class FileSeries:
    """A series as it was read from a file, with NaN in its gaps."""

    place: str
    column: str
    axis: Axis
    values: Array
    lines: Array  # of each step in the file, 0 where it has no row
    is_utc: bool
    notes: tuple[str, ...]
    unit: str | None = None  # what it was converted from,
    factor: float = 1.0  # and by what factor
    utc_offset_h: float | None = None  # of stamps that are not UTC, if the file says
    stamps_offset_h: float | None = None  # the standard offset of the zone that the user gave, if that was used
    local_offset_h: float = 0.0  # of the local clock, where the stamps, the header or `timezone` show one beside UTC
    is_typical: bool = False  # a whole year that stands for any year
    is_dated: bool = True  # False for a typical year that has not been given one
    description: tuple[str, ...] = ()  # what the file says of the column
    warnings: tuple[str, ...] = ()

    def lacks_leap_days(self, fill_h: float) -> bool:
        """Whether the file leaves out 29 February, and the user has not asked to have so long a gap filled."""
        return fill_h < 24 and lacks_leap_days(self.axis, np.isnan(self.values))

    def in_utc(self) -> "FileSeries":
        """The same series in UTC. Unchanged if it is in UTC already, or if its offset is not known."""
        if self.is_utc or self.utc_offset_h is None:
            return self
        axis = replace(self.axis, start_s=self.axis.start_s - round(3600 * self.utc_offset_h))
        return replace(self, axis=axis, is_utc=True)

    def offset_by_the_sun_h(self) -> float | None:
        """The whole hours that put its middle of the day at noon. None unless it is in UTC and dark at night."""
        if not self.is_utc or self.axis.step_s > 3600 or self.axis.steps * self.axis.step_s < DAY_S:
            return None
        values, hour = np.nan_to_num(self.values), self.axis.index.hour.to_numpy()
        by_hour = np.bincount(hour, values, 24)
        if values.min() < -0.05 * values.max() or not by_hour.max() or (by_hour < 0.01 * by_hour.max()).sum() < 5:
            return None
        noon_h = np.angle(by_hour @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)) * 24 / (2 * np.pi) % 24
        return float(np.round(12 - noon_h))

    def in_year(self, year: int) -> "FileSeries":
        start_s, end_s = (
            to_seconds(f"{each}-01-01")[0] + self.axis.start_s % self.axis.step_s for each in (year, year + 1)
        )
        return self._repeated(Axis(start_s, self.axis.step_s, (end_s - start_s) // self.axis.step_s))

    def whole_years(self, fill_h: float) -> list[int]:
        """The calendar years that it holds without a longer gap. A time zone may cut some hours off their ends."""
        axis, found = self.axis, []
        if self.is_typical or axis.steps * axis.step_s < 364 * DAY_S:
            return []
        gaps = find_gaps(np.where(axis.on_leap_day, 0.0, self.values))
        gaps_s = [
            axis.start_s + at * axis.step_s + np.array([0, size * axis.step_s])
            for at, size in gaps
            if size * axis.step_s > fill_h * 3600
        ]
        for year in range(axis.index[0].year, axis.index[-1].year + 1):
            start_s, end_s = (to_seconds(f"{each}-01-01")[0] for each in (year, year + 1))
            is_covered = max(axis.start_s - start_s, end_s - axis.end_s) <= _WIDEST_ZONE_S
            found += [year] if is_covered and not any(gap[0] < end_s and gap[1] > start_s for gap in gaps_s) else []
        return found

    def year_laid_on(self, year: int, target: Axis) -> "FileSeries":
        """One of its whole years, by day and month, with its short gaps filled."""
        own, known = np.flatnonzero(self.axis.index.year == year), np.flatnonzero(~np.isnan(self.values))
        axis = Axis(self.axis.start_s + int(own[0]) * self.axis.step_s, self.axis.step_s, len(own))
        one = replace(self, axis=axis, values=np.interp(own, known, self.values[known]), lines=self.lines[own])
        return replace(one, is_typical=True).covering(target)

    def covering(self, target: Axis) -> "FileSeries":
        """A typical year repeats as far as it is needed. Any other series is unchanged."""
        used, step_s = overlap(self.axis, target), self.axis.step_s
        if not self.is_typical or (used.start >= 0 and used.stop <= self.axis.steps):
            return self
        return self._repeated(Axis(self.axis.start_s + used.start * step_s, step_s, used.stop - used.start))

    def _repeated(self, axis: Axis) -> "FileSeries":
        """By date and time of day, so that a 29 February repeats the 28th."""
        own_s, wanted_s = (in_a_common_year(each.index.as_unit("s").asi8.astype(float)) for each in (self.axis, axis))
        order = np.argsort(own_s, kind="stable")
        at = order[np.minimum(np.searchsorted(own_s[order], wanted_s), len(order) - 1)]
        return replace(self, axis=axis, values=self.values[at], lines=self.lines[at])


def as_typical(series: FileSeries) -> FileSeries:
    if series.axis.steps * series.axis.step_s < 365 * DAY_S:
        raise InputError(f"{series.place}: covers only {series.axis}, so it is no typical year. Give a whole year.")
    return replace(
        series, is_typical=True, notes=(*series.notes, "taken as a typical year, laid on the study's by date")
    )


def without_gaps(series: FileSeries, target: Axis, fill_h: float, ask: Ask) -> tuple[Array, list[str]]:
    """The values, whole over `target`, and notes of what was filled."""
    axis, used = series.axis, overlap(series.axis, target)
    if used.start < 0 or used.stop > axis.steps:
        raise InputError(
            f"{series.place}: covers {axis}, but the period is {target}. {_how_to_cover(series, target, ask)}"
        )
    gaps = [(at, size) for at, size in find_gaps(series.values) if at < used.stop and at + size > used.start]

    def describe(at: int, size: int) -> str:
        line = f" (line {series.lines[at]})" if series.lines[at] else ""
        return f"{size * axis.step_s / 3600:g} h from {show(axis.start_s + at * axis.step_s)}{line}"

    if too_long := [gap for gap in gaps if gap[1] * axis.step_s > fill_h * 3600 + 0.5]:
        longest_h = ceil(max(size for _, size in too_long) * axis.step_s / 36 - 1e-9) / 100
        more = f", and {len(too_long) - 5} more" if len(too_long) > 5 else ""
        hours_s = [axis.start_s + at * axis.step_s for at, size in too_long[:50] if size * axis.step_s == 3600]
        zones = [] if series.is_utc else [zone_that_changes(start_s, goes_back=False) for start_s in hours_s]
        fix = f"Mend the file, or fill the gaps with {ask('fill_gaps_h', f'{longest_h:.10g}')}."
        if zones and zones[0] and all(zones):
            fix = f"Clocks went forward then: give the file's zone, such as {ask('timezone', zones[0])}. Or else: {fix}"
        missing = ", ".join(describe(*gap) for gap in too_long[:5])
        raise InputError(f"{series.place}, column '{series.column}': no value for {missing}{more}. {fix}")
    known = np.flatnonzero(~np.isnan(series.values))
    values = np.interp(np.arange(axis.steps), known, series.values[known]) if gaps else series.values
    return values, [f"filled {describe(*gap)}" for gap in gaps]


def _how_to_cover(series: FileSeries, target: Axis, ask: Ask) -> str:
    """Advice on moving a series so that it covers the period, keeping its time of day and if possible its date."""
    axis, first = series.axis, series.axis.index[0]
    days = (target.start_s + target.step_s - 1 - axis.start_s) // DAY_S
    years = range(target.index[0].year - 1, target.index[0].year + 2)
    same_date = [
        to_seconds(f"{year}-{first:%m}-{min(first.day, 28 if first.month == 2 else 31)} {first:%H:%M}")[0]
        for year in years
    ]
    for start_s in (*same_date, axis.start_s + days * DAY_S):
        misses_s = start_s - target.start_s, target.end_s - start_s - axis.steps * axis.step_s
        if start_s != axis.start_s and max(misses_s) <= ordinary_miss_s(target):
            stamp = show(start_s).replace(" ", "T") + "Z" * series.is_utc
            return f"Give a file that covers it, or move the series with {ask('start', stamp)}."
    first_s, last_s = max(axis.start_s, target.start_s), min(axis.end_s, target.end_s) - target.step_s
    if first_s > last_s:
        return "Give a file that covers it."
    shared = f"{{start: '{show(first_s)}', end: '{show(last_s)}'}}"
    return f"Give a file that covers it, or study what they share, with {ask('period', shared)}."


def ordinary_miss_s(target: Axis) -> float:
    """How far a series may fall short at either end of a period, for the study to go on with what they share."""
    return min(ORDINARY_MISS_S, 0.1 * target.steps * target.step_s)
