"""The files that a study reads. Each is read once, however many scenarios use it."""

import hashlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.case.from_python import as_grid
from islandkit.case.schema import LoggedSeries, SeriesSource
from islandkit.errors import InputError
from islandkit.network.attributes import Attribute, Schema
from islandkit.network.bridge import from_pypsa, read_netcdf
from islandkit.network.data import Series
from islandkit.network.sheets import network_files, read_sheets
from islandkit.network.source import Source, Timed
from islandkit.series.axis import Axis, overlap, resample
from islandkit.series.column import FileSeries, as_typical, without_gaps
from islandkit.series.convert import converted, in_m_per_s
from islandkit.series.customers import Appliance, load_by_customer_mw, read_customers
from islandkit.series.pv import pv_series
from islandkit.series.read_options import Ask, in_case
from islandkit.series.reader import read_column
from islandkit.series.weather import read_weather
from islandkit.series.zones import standard_offset_h

Value = TypeVar("Value")


class Inputs:
    def __init__(self, network: Any = None, ask: Ask = in_case, tables: Mapping[str, Any] | None = None) -> None:
        """`network` and `tables` are those that were given from Python."""
        self.given_network, self._ask, self._tables = network, ask, tables or {}
        self.hashes: dict[str, str] = {}
        self.notes: dict[str, None] = {}
        self.customers_mw: dict[SeriesSource, pd.DataFrame] = {}  # by the local clock and kind of customer
        self._kept: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if key not in self._kept:
            try:
                self._kept[key] = make()
            except InputError as error:
                self._kept[key] = error
        if isinstance(kept := self._kept[key], InputError):
            raise InputError(*kept.problems)
        return kept  # type: ignore[no-any-return]

    def record(self, path: Path) -> None:
        for file in network_files(path) if path.is_dir() else [path]:
            if str(file) not in self.hashes:
                with file.open("rb") as stream:
                    self.hashes[str(file)] = hashlib.file_digest(stream, "sha256").hexdigest()

    def note(self, *notes: str) -> None:
        self.notes.update(dict.fromkeys(notes))

    def schema(self, declared: tuple[Attribute, ...]) -> Schema:
        return self.once(("schema", repr(declared)), lambda: Schema(declared))

    def network(self, path: Path | None, schema: Schema, earlier: Source | None = None, after: Hashable = ()) -> Source:
        """The network at this path, or the one given from Python. `after` names the `earlier` ones."""

        def read() -> Source:
            if path is None:
                given = from_pypsa(self.given_network, schema)
                return replace(given, without_a_zone=["the network"] * (given.is_dated and given.has_series))
            if not path.exists():
                raise InputError(f"{path}: there is no such network. Paths count from the case file's folder.")
            is_netcdf = path.suffix.lower() in (".nc", ".nc4", ".netcdf")
            source = read_netcdf(path, schema) if is_netcdf else read_sheets(path, schema, earlier)
            if source.is_dated and source.has_series and source.local_offset_h is None:
                source.without_a_zone.append(str(path))
            self.record(path)
            self.note(*source.notes)
            return source

        return self.once((path, id(schema), after), read)

    def column(self, source: SeriesSource) -> FileSeries:
        """A series as it stands in its file. With the option `pv`, the PV output made from that weather."""
        path, options, plant = Path(str(source.file)), source.reading, source.plant

        def make() -> FileSeries:
            is_given = (name := str(source.file)) in self._tables
            file = as_grid(name, self._tables[name]) if is_given else path
            if plant:
                weather = self.once((path, options, "weather"), lambda: read_weather(file, options, self._ask))
                series = pv_series(weather, plant, source.scale, source.fill_gaps_h, self._ask)
            else:
                series = in_m_per_s(
                    self.once((path, options), lambda: read_column(file, options, self._ask)), source, self._ask
                )
            series = as_typical(series) if source.typical else series
            if not is_given:
                self.record(path)
            self.note(*(f"{series.place}, column '{series.column}': {note}" for note in series.notes))
            return series

        return self.once(source, make)

    def weather_years(self, source: SeriesSource) -> list[int]:
        """The whole years of a file that holds several. Else none."""
        years = (
            self.once((source, "years"), lambda: self.column(source).whole_years(source.fill_gaps_h))
            if source.file
            else []
        )
        return years if len(years) > 1 else []

    def series(
        self, source: SeriesSource, target: Axis, in_utc: bool = False, year: int | None = None, local_h: float = 0.0
    ) -> Series:
        """A case's series on the study's axis. The power curve acts before averaging, as it is not linear.

        `local_h` is the offset of the clock that a synthetic series follows, unless it has a zone of its own.
        """
        years = self.weather_years(source) if year else []
        if years and year not in years:
            raise InputError(
                f"{source.file} does not hold the weather year {year} whole. It has {', '.join(map(str, years))}."
            )
        year = year if years else None

        def make() -> Series:
            if not source.file:
                offset_h = 0.0 if source.synthetic and source.synthetic.wind else local_h
                if source.timezone and in_utc:
                    offset_h = standard_offset_h(source.timezone, target.index[0].year)
                local = replace(target, start_s=target.start_s + round(3600 * offset_h))
                axis, place = target, source.customers or "a synthetic series"
                values = (
                    source.synthetic.makers[0].make(local) if source.synthetic else self._of_customers(source, local)
                )
            elif isinstance(source, LoggedSeries):
                column = self.column(source).in_utc() if in_utc else self.column(source)
                return Series(_with_gaps(column.values * source.scale, column.axis, target))
            else:
                column = self.column(source).in_utc() if in_utc else self.column(source)
                column = column.year_laid_on(year, target) if year else column.covering(target)
                axis, place = column.axis, f"{column.place}, column '{column.column}'"
                if column.lacks_leap_days(source.fill_gaps_h):  # the study drops that day, whatever it holds
                    column = replace(column, values=np.where(axis.on_leap_day, 0.0, column.values))
                    self.note(f"{place}: 29 February is left out")
                values, filled = without_gaps(column, target, source.fill_gaps_h, self._ask)
                self.note(*(f"{place}: {note}" for note in filled))
            return self.laid(
                Timed(axis, converted(values, overlap(axis, target), source, place, self._ask)), target, place
            )

        return self.once((source, target, in_utc, year, local_h), make)

    def customers(self, source: SeriesSource) -> list[Appliance]:
        def read() -> list[Appliance]:
            appliances = read_customers(path := Path(str(source.customers)))
            self.record(path)
            return appliances

        return self.once((source.customers, "customers"), read)

    def _of_customers(self, source: SeriesSource, local: Axis) -> Array:
        by_kind = load_by_customer_mw(self.customers(source), local, 1 if source.seed is None else source.seed)
        self.customers_mw[source] = pd.DataFrame(by_kind, local.index) * source.scale
        return np.asarray(sum(by_kind.values()))

    def laid(self, timed: Timed, target: Axis, place: str) -> Series:
        def make() -> Series:
            axis, used = timed.axis, overlap(timed.axis, target)
            if used.start < 0 or used.stop > axis.steps:
                raise InputError(f"{place}: covers {axis}, but the period is {target}. Extend it, or narrow `period`.")
            if axis.step_s != target.step_s or (axis.start_s - target.start_s) % axis.step_s:
                verb = "held" if axis.step_s > target.step_s else "averaged"
                self.note(f"{place}: {verb} from steps of {axis.step_s / 3600:g} h to {target.step_s / 3600:g} h")
            return Series(np.asarray(resample(timed.values, axis, target)))

        return self.once((timed, target), make)


def _with_gaps(values: Array, axis: Axis, target: Axis) -> Array:
    """A step is NaN unless all of it was logged."""
    used = overlap(axis, target)
    before, after = max(-used.start, 0), max(used.stop - axis.steps, 0)
    padded = np.pad(values, (before, after), constant_values=np.nan)
    return resample(padded, Axis(axis.start_s - before * axis.step_s, axis.step_s, len(padded)), target)
