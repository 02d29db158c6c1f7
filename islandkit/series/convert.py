"""From a file to the series that a case asks for. `islandkit series` and a case's `series` both come through here."""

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
from islandkit.series.stated import height_m, is_the_conversion, rating_kw, speed_unit
from islandkit.series.units import unit_in_text

_LOWEST_HUB_M = 10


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


def why_no_speed(column: FileSeries) -> str | None:
    """What shows that a column of wind is a turbine's output."""
    if speed_unit(column.description[:2]):
        return None
    if unit := next(filter(None, map(unit_in_text, column.description[:1])), None) or ("%" * (column.unit == "%")):
        return f"is in {unit}"
    if rating_kw(column.description):
        return "is in kW"
    is_long = column.axis.steps * column.axis.step_s >= 86_400
    highest = np.nanmax(column.values) / column.factor
    return "never exceeds 1.1" if is_long and 0 < highest <= 1.1 and not speed_unit(column.description) else None


def in_m_per_s(column: FileSeries, options: SeriesOptions, ask: Ask) -> FileSeries:
    """Wind speeds by the unit that the file states. If it states their height too, that is checked."""
    if not (curve := options.power_curve):
        return column
    if not options.unit and options.scale == 1 and (why := why_no_speed(column)):
        raise InputError(
            f"{column.place}: column '{column.column}' {why}, so it is output and no wind speed. Remove the power "
            "curve, or choose another column."
        )
    if column.unit and not options.unit:  # a title's kW is of something else
        column = replace(column, values=column.values / column.factor, unit=None, factor=1.0)
    unit, factor = speed_unit(column.description) or ("", 1.0)
    if factor != 1 and is_the_conversion(options.scale, factor):
        column = replace(column, notes=(*column.notes, f"it is in {unit}, and `scale` is taken as the conversion"))
    elif factor != 1:
        notes = (*column.notes, f"converted from {unit}, as its header says")
        column = replace(column, values=column.values * factor, notes=notes)
    stated_m, warning = height_m(column.description), ""
    if curve.hub_height_m and not curve.height_m:
        if not stated_m:
            raise InputError(
                f"{column.place}: does not say at what height the wind was measured. Give {ask('height_m', '10')}."
            )
        lifted = curve.model_copy(update={"height_m": stated_m}).hub_speed_ms(column.values)
        column = replace(
            column, values=lifted, notes=(*column.notes, f"measured at {stated_m:g} m, as its header says")
        )
    elif stated_m and curve.height_m not in (None, stated_m):
        warning = (
            f"the file says {stated_m:g} m, but height_m is {curve.height_m:g}. Remove that, if the file is right."
        )
    elif stated_m and stated_m <= _LOWEST_HUB_M and not curve.hub_height_m:
        warning = (
            f"the wind at {stated_m:g} m is taken as that at the hub. Give {ask('hub_height_m', '30')} to lift it."
        )
    return replace(column, warnings=(*column.warnings, warning)) if warning else column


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
