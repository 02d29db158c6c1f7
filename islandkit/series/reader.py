"""The one reader of users' time series."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError, suggest
from islandkit.files.grid import Grid, read_grids
from islandkit.files.numbers import parse_numbers
from islandkit.options import to_seconds
from islandkit.series.axis import Axis, is_leap_day, show
from islandkit.series.clock import Clock, read_clock
from islandkit.series.codes import without_missing_codes
from islandkit.series.column import FileSeries
from islandkit.series.families import find_table
from islandkit.series.laying import arrange, bare_axis, in_a_common_year, mixes_years
from islandkit.series.read_options import Ask, ReadOptions, in_case
from islandkit.series.site import Site, site_of
from islandkit.series.stamps import DAY_S
from islandkit.series.stated import description
from islandkit.series.table import Table, choose_column
from islandkit.series.units import factor_of, unit_of
from islandkit.series.zones import standard_offset_h

_KEEP_THEIR_OFFSET = ("nasa", "open-meteo")
_IS_SUNLIGHT = re.compile(r"(?i)radiation|irradiance")


def read_column(path: Path | Grid, options: ReadOptions, ask: Ask = in_case) -> FileSeries:
    table = find_table(read_grid(path, options, ask))
    clock = clock_of(table, options, ask)
    fix = f"Choose one with {ask('column', 'NAME')}."
    position = choose_column(table, options.column, clock.columns if clock else set(), fix)
    if _IS_SUNLIGHT.search(table.names[position]):
        clock = clock_of(table, options, ask, of_sunlight=True)
    unit = unit_of(table, position, clock.columns if clock else set(), options, ask)
    values = numbers_of(table, position, options, ask)
    series = on_axis(
        table.grid, table.names[position] or str(position + 1), values, np.array(table.lines), clock, options, ask
    )
    has_percent_signs = any(cell.endswith("%") for cell in table.sample(position))  # those are shares already
    factor = 1.0 if unit is None or has_percent_signs else factor_of(unit, series.axis.step_s / 3600)
    return replace(
        series, values=series.values * factor, unit=unit, factor=factor, description=description(table, position)
    )


def read_grid(path: Path | Grid, options: ReadOptions, ask: Ask) -> Grid:
    return path if isinstance(path, Grid) else _choose_sheet(read_grids(path, options.encoding), path, options, ask)


def clock_of(table: Table, options: ReadOptions, ask: Ask, of_sunlight: bool = False) -> Clock | None:
    """A weather file keeps standard time all year, so no zone's clock changes apply to it."""
    site = site_of(table.grid)
    if site.utc_offset_h is not None:
        options = options.model_copy(update={"timezone": None})
    if of_sunlight and site.form == "open-meteo" and site.sun_after_h is None and not options.stamps:
        table.preamble.append(["Its irradiance is the mean of the preceding hour."])  # its manual says so
    return read_clock(table, options, ask)


def numbers_of(table: Table, position: int, options: ReadOptions, ask: Ask) -> Array:
    """A column as floats, with NaN where a value is missing."""
    fix = f"""Set {ask("decimal", "','")} or '.'."""
    values = parse_numbers(table.column(position), table.lines, table.label(position), table.grid, options.decimal, fix)
    values = without_missing_codes(values, table)
    if np.isnan(values).all():
        raise InputError(f"{table.grid.place}: column {table.label(position)} is empty. Choose another.")
    return values


def on_axis(
    grid: Grid, name: str, values: Array, lines: Array, clock: Clock | None, options: ReadOptions, ask: Ask
) -> FileSeries:
    if clock is None:
        axis, is_utc = bare_axis(len(values), grid, options, ask)
        local_h = standard_offset_h(options.timezone, axis.index[0].year) if options.timezone else 0.0
        return FileSeries(grid.place, name, axis, values, lines, is_utc, tuple(grid.notes), local_offset_h=local_h)
    seconds, wall_s, site = clock.seconds, clock.wall_s, site_of(grid)
    start_s, start_is_utc = to_seconds(options.start, options.timezone) if options.start else (None, False)
    fills_a_year = len(np.unique(seconds // DAY_S)) in (365, 366) and np.nanmin(seconds) % DAY_S < 3600
    is_typical = mixes_years(seconds) or bool(
        site.latitude is not None and options.start and fills_a_year and show(np.nanmin(seconds))[5:10] == "01-01"
    )
    if is_typical:
        kept = ~is_leap_day(np.floor(seconds))
        seconds, wall_s, values, lines = seconds[kept], wall_s[kept], values[kept], lines[kept]
        seconds = in_a_common_year(seconds)
        grid.notes.append("a typical year, laid on the study's by date")
    axis, values, lines = arrange(seconds, wall_s, values, lines, grid, options, ask)
    offset_h = None if clock.is_utc else site.utc_offset_h
    series = FileSeries(grid.place, name, axis, values, lines, clock.is_utc, (), utc_offset_h=offset_h)
    is_whole_year = is_typical and axis.steps * axis.step_s == 365 * DAY_S
    if is_whole_year and (
        options.start is None or pd.Timestamp(options.start).strftime("%m-%d %H:%M") == "01-01 00:00"
    ):
        year = pd.Timestamp(options.start).year if options.start else None
        series = replace(series, is_typical=True, is_dated=year is not None)
        series = series.in_year(year) if year else series
    elif start_s is not None:
        if offset_h is not None and options.timezone:  # it is put into UTC below
            start_s, start_is_utc = to_seconds(str(options.start))[0], False
        if abs(start_s - axis.start_s) % (365.25 * DAY_S) // DAY_S not in (0, 1, 2, 363, 364, 365):
            grid.notes.append(f"moved from {show(axis.start_s)} to another time of year")
        series = replace(series, axis=Axis(start_s, axis.step_s, axis.steps), is_utc=clock.is_utc or start_is_utc)
    if offset_h is not None and options.timezone:
        series = _in_the_given_zone(series, site, options.timezone).in_utc()
    elif offset_h == 0:
        series = series.in_utc()
    if options.timezone and (
        site.form not in _KEEP_THEIR_OFFSET if offset_h is not None else not clock.states_its_zone
    ):
        series = replace(series, stamps_offset_h=standard_offset_h(options.timezone, series.axis.index[0].year))
    elif offset_h == 0:
        series = replace(series, stamps_offset_h=0.0)
    given_h = standard_offset_h(options.timezone, series.axis.index[0].year) if options.timezone else 0.0
    local_h = given_h or clock.offset_h or offset_h or 0.0
    return replace(series, notes=tuple(dict.fromkeys(grid.notes)), local_offset_h=local_h)


def _in_the_given_zone(series: FileSeries, site: Site, timezone: str) -> FileSeries:
    """The user's zone overrules a file's own only in forms whose header is often wrong, and never by a whole day."""
    own_h, given_h = series.utc_offset_h or 0.0, standard_offset_h(timezone, series.axis.index[0].year)
    if site.form in _KEEP_THEIR_OFFSET or (given_h - own_h) % 24 == 0:
        return series
    text = f"the file says UTC{own_h:+g}, but is read in {timezone}, UTC{given_h:+g}. Remove `timezone` if it is right."
    return replace(series, utc_offset_h=given_h, warnings=(text,))


def _choose_sheet(grids: dict[str, Grid], path: Path, options: ReadOptions, ask: Ask) -> Grid:
    if options.sheet is not None and "" not in grids:
        for name, grid in grids.items():
            if name.casefold().strip() == options.sheet.casefold().strip():
                return grid
        raise InputError(f"{path}: has no sheet '{options.sheet}'. {suggest(options.sheet, grids)}")
    if len(grids) == 1:
        return next(iter(grids.values()))
    usable = []
    for name, grid in grids.items():
        try:
            table = find_table(Grid(grid.place, grid.rows, grid.lines, None))
            if options.column is not None:
                choose_column(table, options.column, set(), "")
        except InputError:
            continue
        usable += [name] if len(table.rows) > 1 else []
    if len(usable) != 1:
        sheets = ", ".join(usable or grids)
        raise InputError(f"{path}: has the sheets {sheets}. Choose one with {ask('sheet', 'NAME')}.")
    return grids[usable[0]]
