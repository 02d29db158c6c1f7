"""The user's files for a new study: how each is read, and the period and the clock that they share."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from islandkit.case.inputs import Inputs
from islandkit.case.schema import SeriesSource
from islandkit.case.series import local_offset_h
from islandkit.errors import InputError
from islandkit.network.source import Source
from islandkit.options import to_seconds
from islandkit.series.column import ORDINARY_MISS_S, FileSeries
from islandkit.series.convert import why_no_speed
from islandkit.series.families import find_table
from islandkit.series.read_options import TO_SHARE, Ask, ReadOptions
from islandkit.series.reader import clock_of, read_grid
from islandkit.series.stated import height_m, rating_kw, speed_unit
from islandkit.series.zones import fixed_zone

KEYS = {"load": "Load.demand.p_set", "pv": "Generator.pv.p_max_pu", "wind": "Generator.wind.p_max_pu"}
WIND_LOSSES = 0.1  # wakes, outages and cables of a small farm
ANY_YEAR = 2023
_HUB_HEIGHT_M, _MAST_HEIGHT_M = 50, 10
_OF_OUTPUT = re.compile(r"(?i)power|output|generat|product|electric|energ|turbine|farm")
_OF_SPEED = re.compile(r"(?i)speed|veloc|vitesse|geschw|^ws")


@dataclass
class OwnFiles:
    """`sources` are as a case has them, by the names in `KEYS`. The wind's may have `rating_kw`, and the unit m/s."""

    sources: dict[str, dict[str, Any]]
    timezone: str | None
    ask: Ask  # its options are like `load_unit`
    remarks: list[str]
    columns: dict[str, FileSeries] = field(default_factory=dict)
    period: dict[str, Any] = field(default_factory=dict)  # empty where the files give it

    def read(self) -> None:
        """Fills in what the sources leave open."""
        self.read_each()
        self._share_a_clock()
        self._share_a_period()

    def read_each(self) -> None:
        """All that a file tells on its own."""
        if self.timezone and "load" in self.sources:
            self.sources["load"].setdefault("timezone", self.timezone)
        undated = [name for name in self.sources if self._lacks_a_date(name)]
        self.columns = {name: self._read(name) for name in KEYS if name in self.sources and name not in undated}
        dated = [each.axis.index for each in self.columns.values() if each.is_dated]
        year = self._shared_year() or (dated[0][len(dated[0]) // 2].year if dated else ANY_YEAR)
        for name in undated:
            self.sources[name]["start"] = f"{year}-01-01"
            self.remarks.append(f"{self.sources[name]['file']} has no time stamps. It is taken as from 1 January.")
            self.columns[name] = self._read(name, is_bare=True)
        self.columns = {name: self.columns[name] for name in KEYS if name in self.columns}

    def _ask_of(self, name: str) -> Ask:
        return lambda option, example: self.ask(option if option == "timezone" else f"{name}_{option}", example)

    def _lacks_a_date(self, name: str) -> bool:
        source, ask = self.sources[name], self._ask_of(name)
        options = ReadOptions(
            **{key: source[key] for key in ReadOptions.model_fields if key in source and key != "unit"}
        )
        table = find_table(read_grid(Path(source["file"]), options, ask))
        return not options.start and table.stamp_column is None and clock_of(table, options, ask) is None

    def _read(self, name: str, is_bare: bool = False) -> FileSeries:
        own, ask = self.sources[name], self._ask_of(name)
        inputs = Inputs(ask=ask)
        if name == "wind":
            self._describe_the_wind(inputs)
        elif name == "load" and is_bare and not inputs.column(SeriesSource(**own)).unit:
            own["unit"] = "kW"
            self.remarks.append(f"{own['file']} states no unit. It is taken as kW. Else give {ask('unit', 'MW')}.")
        column = inputs.column(source := SeriesSource(**own))
        self.remarks += [f"{column.place}: {warning}" for warning in column.warnings]
        peak = inputs.series(source, column.axis).values.max()
        if name == "load" and not peak > 0:
            raise InputError(
                f"{column.place}: column '{column.column}' is never above 0. Choose the one with the load."
            )
        if name == "load" and not column.unit and peak > 100:
            raise InputError(f"{column.place}: peaks at {peak:g}, and states no unit. Give {ask('unit', 'kW')}.")
        if name != "load" and peak > 1.5:
            fix = f"Give its unit, like {ask('unit', 'W/kWp')}." if name == "pv" else "Check the turbines' rating."
            raise InputError(f"{column.place}: peaks at {peak:g} times the rating, so it is not per unit. {fix}")
        return column

    def _describe_the_wind(self, inputs: Inputs) -> None:
        """Speeds get a power curve, and output is put per unit of the rating."""
        own, ask = self.sources["wind"], self._ask_of("wind")
        given_kw, given_m = own.pop("rating_kw", None), own.pop("power_curve", {}).get("height_m")
        is_speed = own.get("unit") == "m/s" and bool(own.pop("unit"))
        plain = inputs.column(SeriesSource(**own))
        highest = float(np.nanmax(plain.values)) / plain.factor
        if not is_speed and (given_kw or "unit" in own or why_no_speed(plain)):
            if plain.unit in TO_SHARE or (not plain.unit and highest <= 1.1):
                return
            if not plain.unit:
                own["unit"] = "kW"
            if plant_kw := given_kw or rating_kw(plain.description) or float(plain.unit == "kW" and highest <= 1):
                own["scale"] = 1000 / plant_kw
                return
            raise InputError(
                f"{plain.place}: is wind output in {plain.unit}. Give the rating of the turbines that made it, like "
                f"{ask('rating_kw', '900')}."
            )
        if not is_speed and _may_be_output(plain):
            raise InputError(
                f"{plain.place}: column '{plain.column}' may be a turbine's output, and states no unit. Give "
                f"{ask('unit', 'm/s')}, or else {ask('unit', 'kW')} and {ask('rating_kw', '900')}."
            )
        if not (measured_m := given_m or height_m(plain.description)):
            self.remarks.append(
                f"{own['file']} states no height. It is taken as {_MAST_HEIGHT_M} m. Else give {ask('height_m', '30')}."
            )
        own["power_curve"] = {
            "height_m": measured_m or _MAST_HEIGHT_M,
            "hub_height_m": _HUB_HEIGHT_M,
            "losses": WIND_LOSSES,
        }

    @property
    def is_utc(self) -> bool:
        return any(column.is_utc for column in self.columns.values())

    def _share_a_clock(self) -> None:
        """Beside a file in UTC, plain stamps and the made-up sun and load need the island's zone."""
        plain = [name for name, column in self.columns.items() if not column.in_utc().is_utc]
        if not self.is_utc or not (plain or not {"load", "pv"} <= set(self.columns)):
            return
        offset_h = local_offset_h(Source(), {KEYS[name]: column.in_utc() for name, column in self.columns.items()})
        is_told = [source["timezone"] for source in self.sources.values() if source.get("timezone")]
        self.timezone = self.timezone or next(iter(is_told), None)
        if not self.timezone and offset_h is None:
            if "load" in self.columns:
                raise InputError(
                    f"{next(each.place for each in self.columns.values() if each.is_utc)}: is in UTC, and nothing "
                    f"tells the island's own time of day. Give {self.ask('timezone', 'Asia/Manila')}."
                )
            self.timezone = "UTC"  # the made-up load and sun then keep the same clock
        for name in plain:
            self.sources[name]["timezone"] = self.timezone or fixed_zone(offset_h or 0)
            self.columns[name] = Inputs(ask=self._ask_of(name)).column(SeriesSource(**self.sources[name]))
            if not self.timezone:
                self.remarks.append(
                    f"{self.sources[name]['file']} has no time zone. It is taken as UTC{round(offset_h or 0):+d}, as "
                    f"the other files suggest. Else give {self.ask('timezone', 'Asia/Manila')}."
                )

    def _shared_year(self) -> int | None:
        """Where a file holds several years: the last that all hold whole, or else the first file's last."""
        years = [each.whole_years(0) for each in self.columns.values() if each.is_dated and not each.is_typical]
        if not any(len(each) > 1 for each in years):
            return None
        return max(set.intersection(*map(set, years)) or years[0], default=None)

    def _share_a_period(self) -> None:
        """The load's, if there is one. Weather of other years is laid on it by day and month."""
        dated = {name: each for name, each in self.columns.items() if each.is_dated and not each.is_typical}
        if year := self._shared_year() or (None if any(each.is_dated for each in self.columns.values()) else ANY_YEAR):
            self.period = {"start": f"{year}-01-01", "end": f"{year}-12-31"}
        if not dated:
            return
        first = next(iter(dated.values())).axis
        start_s, end_s = (
            (to_seconds(f"{y}-01-01")[0] for y in (year, year + 1)) if year else (first.start_s, first.end_s)
        )
        for name, column in dated.items():
            if max(column.axis.start_s - start_s, end_s - column.axis.end_s) <= ORDINARY_MISS_S:
                continue
            if len(years := column.whole_years(0)) > 1 and not any(
                len(other.whole_years(0)) > 1 for other in dated.values() if other is not column
            ):
                self.period["weather_year"] = years[-1]
            elif column.axis.end_s - column.axis.start_s >= 365 * 86_400:
                self.sources[name]["typical"] = True
            else:
                raise InputError(
                    f"{column.place}: covers {column.axis}, but the study covers {first}. Give the same days, or a "
                    "whole year."
                )
            self.remarks.append(f"{column.place} is of another year. It is laid on the study's by day and month.")

    @property
    def has_weather_years(self) -> bool:
        several = (name for name, column in self.columns.items() if len(column.whole_years(0)) > 1)
        return any("typical" not in self.sources[name] for name in several)


def _may_be_output(column: FileSeries) -> bool:
    """Output rests at 0 in a calm and at the rating in a gale. A speed does neither."""
    if speed_unit(column.description) or _OF_SPEED.search(column.column):
        return False
    values = column.values[~np.isnan(column.values)] / column.factor
    if _OF_OUTPUT.search(column.column) or column.unit or values.mean() > 30:
        return True
    return bool(np.ptp(values) and max((values == 0).mean() / 5, (values > 0.99 * values.max()).mean()) > 0.02)
