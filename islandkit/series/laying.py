"""Laying a file's rows on a regular axis."""

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.files.grid import Grid
from islandkit.options import to_seconds
from islandkit.series.axis import Axis, check_steps, fit_axis, show
from islandkit.series.read_options import Ask, ReadOptions
from islandkit.series.stamps import DAY_S
from islandkit.series.zones import zone_that_changes

_MOST_NAMED = 30
COMMON_YEAR_S = 1_672_531_200  # 2023-01-01. A typical year lies here until a study gives it its own


def bare_axis(steps: int, grid: Grid, options: ReadOptions, ask: Ask) -> tuple[Axis, bool]:
    if options.start is None:
        line, row = next(
            each
            for each in zip(grid.lines[len(grid.rows) // 2 :], grid.rows[len(grid.rows) // 2 :], strict=True)
            if each[1] or each[0] == grid.lines[-1]
        )
        raise InputError(
            f"{grid.place}: has no time stamps that can be read. Write them like 2024-01-31 23:00, or say when "
            f"the values begin with {ask('start', '2024-01-01')}. Its line {line} is: {' | '.join(row)[:100]}"
        )
    if options.step_h is None:
        for per_hour in (2, 4, 6, 12, 60):
            if steps in (8760 * per_hour, 8784 * per_hour):
                raise InputError(
                    f"{grid.place}: {steps} values may be {per_hour} years of hours or one year of "
                    f"{60 // per_hour} minutes. Say which with {ask('step_h', f'{1 / per_hour:.4g}')} or 1."
                )
        grid.notes.append("no stamps: taken as hourly")
    check_steps(steps, grid.place)
    start_s, is_utc = to_seconds(options.start, options.timezone)
    step_s = (options.step_h or 1) * 3600
    return Axis(start_s, round(step_s / 60) * 60 if step_s > 55 else max(round(step_s), 1), steps), is_utc


def mixes_years(seconds: Array) -> bool:
    """A typical year takes each month from another year."""
    if np.isnan(seconds).any() or len(seconds) < 365:
        return False
    stamps = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    months = np.unique(stamps.year * 12 + stamps.month)
    return bool(
        12 <= len(months) <= 24 and (np.diff(months) > 1).sum() >= 3 and len(np.unique(seconds // DAY_S)) <= 378
    )


def in_a_common_year(seconds: Array) -> Array:
    """The same dates and times in a year of 365 days. 29 February becomes the 28th."""
    stamps = pd.DatetimeIndex(np.floor(seconds).astype("datetime64[s]"))
    day = stamps.day_of_year - 1 - (stamps.is_leap_year & (stamps.day_of_year >= 60))
    return np.asarray(COMMON_YEAR_S + day.to_numpy(dtype=float) * DAY_S + seconds % DAY_S)


def arrange(
    seconds: Array, wall_s: Array, values: Array, lines: Array, grid: Grid, options: ReadOptions, ask: Ask
) -> tuple[Axis, Array, Array]:
    """Sort the rows onto a regular axis."""
    if (clash := np.isnan(seconds) & ~np.isnan(values) & (values != 0)).any():
        raise InputError(
            f"{grid.place}, line {lines[np.argmax(clash)]}: the clock in {options.timezone} skips this time, yet "
            f"it has a value. If the file keeps one offset all year, name that: {ask('timezone', 'Etc/GMT-2')} "
            "is UTC+2."
        )
    exists = ~np.isnan(seconds)
    wall_of_line = dict(zip(lines.tolist(), wall_s.tolist(), strict=True))
    seconds, values, lines = seconds[exists], values[exists], lines[exists]
    axis, positions = fit_axis(seconds, lines, grid.place)
    if (np.diff(positions) < 0).any():
        grid.notes.append("rows sorted by time")
    order = np.lexsort((np.isnan(values), positions))
    positions, values, lines = positions[order], values[order], lines[order]
    repeats = np.flatnonzero(np.diff(positions) == 0) + 1
    clashes = repeats[(values[repeats] != values[repeats - 1]) & ~np.isnan(values[repeats])]
    if len(clashes) and options.repeats:
        for position in np.unique(positions[clashes]):
            given = values[(positions == position) & ~np.isnan(values)]
            values[positions == position] = {"first": given[0], "last": given[-1], "drop": np.nan}[options.repeats]
        grid.notes.append(f"{len(clashes)} stamp(s) with another value: {options.repeats}")
    elif len(clashes):
        row = clashes[0]
        zone = zone_that_changes(wall_of_line[lines[row]], goes_back=True) if len(repeats) <= axis.steps / 4 else None
        fix = (
            f"Clocks went back then: give the file's zone, such as {ask('timezone', zone)}."
            if zone and not options.timezone
            else f"Remove one, or set {ask('repeats', 'first')}, last or drop."
        )
        others = ", ".join(f"{lines[at - 1]} and {lines[at]}" for at in clashes[1:_MOST_NAMED])
        more = f" So have lines {others}{', and more' * (len(clashes) > _MOST_NAMED)}." if others else ""
        raise InputError(
            f"{grid.place}, lines {lines[row - 1]} and {lines[row]}: two values for "
            f"{show(axis.start_s + positions[row] * axis.step_s)}.{more} {fix}"
        )
    if len(repeats):
        grid.notes.append(f"{len(repeats)} repeated row(s) left out")
    positions, values, lines = (np.delete(column, repeats) for column in (positions, values, lines))
    on_axis, line_of_step = np.full(axis.steps, np.nan), np.zeros(axis.steps, dtype=int)
    on_axis[positions], line_of_step[positions] = values, lines
    known = np.flatnonzero(~np.isnan(on_axis))
    if len(known) > 24 and known[0] == 0 and (every := int(np.gcd.reduce(known))) > 1:
        grid.notes.append(f"this column has a value in one row of {every}, so its step is that much longer")
        return Axis(axis.start_s, axis.step_s * every, len(on_axis[::every])), on_axis[::every], line_of_step[::every]
    return axis, on_axis, line_of_step
