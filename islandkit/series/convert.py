"""From a file to the series that a case asks for. `islandkit series` and a case's `series` both come through here."""

import re
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.series.column import FileSeries
from islandkit.series.power_curve import PowerCurve
from islandkit.series.pv import Pv
from islandkit.series.read_options import Ask, ReadOptions

_TO_M_PER_S = {r"km/?h|kph": 1 / 3.6, r"knots?|kts?|kn": 0.514444, r"mph": 0.44704}


class SeriesOptions(ReadOptions):
    scale: float = Field(
        default=1, description="Multiplies the values, before any power curve. With `pv`, the irradiance."
    )
    power_curve: PowerCurve | None = Field(default=None, description="Turns wind speeds into output per unit.")
    pv: Pv | None = Field(default=None, description="Turns a weather file into AC output per MW of modules.")
    latitude: float | None = Field(default=None, ge=-90, le=90, description="The same as under `pv`.")
    longitude: float | None = Field(default=None, ge=-180, le=180, description="The same as under `pv`.")

    @model_validator(mode="before")
    @classmethod
    def _bare_pv_means_defaults(cls, value: object) -> object:
        return value | {"pv": {}} if isinstance(value, dict) and value.get("pv", 0) is None else value

    @model_validator(mode="after")
    def _one_conversion(self) -> Self:
        if self.pv and (self.power_curve or self.unit):
            raise ValueError("`pv` goes with neither `power_curve` nor `unit`. Remove one.")
        if not self.pv and (self.latitude, self.longitude) != (None, None):
            raise ValueError("latitude and longitude are for `pv`. Add that, or remove them.")
        return self

    @property
    def reading(self) -> ReadOptions:
        """All that decides what is read of the file."""
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})

    @property
    def plant(self) -> Pv | None:
        site = {name: value for name in ("latitude", "longitude") if (value := getattr(self, name)) is not None}
        return self.pv.model_copy(update=site) if self.pv else None


def in_m_per_s(column: FileSeries, options: SeriesOptions) -> FileSeries:
    """Converts wind speeds by their header's unit. If the user gave a `scale`, that is taken as the conversion."""
    if not options.power_curve:
        return column
    if column.unit and not options.unit:  # a title's kW is of something else
        column = replace(column, values=column.values / column.factor, unit=None, factor=1.0)
    for pattern, factor in _TO_M_PER_S.items() if options.scale == 1 else ():
        if found := re.search(rf"(?i)(?<![a-z])({pattern})(?![a-z])", column.column):
            notes = (*column.notes, f"converted from {found[1]}, as its header says")
            return replace(column, values=column.values * factor, notes=notes)
    return column


def converted(values: Array, used: slice, options: SeriesOptions, place: str, ask: Ask) -> Array:
    """The values after `scale` and any power curve. `used` are the steps that the study needs."""
    if options.pv:
        return values
    values = values * options.scale
    if not options.power_curve:
        return values
    if (values[used] < 0).any():
        raise InputError(f"{place}: has negative wind speeds. Blank them, and fill the gaps.")
    if (mean_ms := float(np.mean(values[used]))) > 30:
        raise InputError(
            f"{place}: has a mean of {mean_ms:.4g}, which is no wind speed in m/s. Choose another column, or set "
            f"{ask('scale', 'FACTOR')}."
        )
    return options.power_curve.output_pu(values)
