"""The tariff as a case gives it."""

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from islandkit import Array, Options, Timezone

Month = Annotated[int, Field(ge=1, le=12)]
Hour = Annotated[float, Field(ge=0, le=24)]


class When(Options):
    """Some hours of the local clock. Without any key it is always."""

    months: tuple[Month, ...] | None = Field(default=None, min_length=1, description="1 is January.")
    days: Literal["weekday", "weekend"] | None = Field(default=None, description="The weekend is Saturday and Sunday.")
    hours: tuple[Hour, Hour] | None = Field(default=None, description="From and to, over midnight if need be.")

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.hours and self.hours[0] == self.hours[1]:
            raise ValueError("hours start as they end. For the whole day, leave them out.")
        return self

    def matches(self, calendar: "Calendar") -> Array:
        is_in = np.isin(calendar.month, self.months) if self.months else np.ones(len(calendar.month), dtype=bool)
        if self.days:
            is_in &= calendar.is_weekend == (self.days == "weekend")
        if self.hours:
            is_after, is_before = calendar.hour >= self.hours[0], calendar.hour < self.hours[1]
            is_in &= is_after & is_before if self.hours[0] < self.hours[1] else is_after | is_before
        return np.asarray(is_in)


class Calendar:
    """When each step starts, by the local clock."""

    def __init__(self, clock: pd.DatetimeIndex) -> None:
        self.month, self.is_weekend = clock.month.to_numpy(), clock.day_of_week.to_numpy() >= 5
        self.hour = (clock.hour + clock.minute / 60).to_numpy()


class EnergyTier(Options):
    above_mwh: float = Field(gt=0, description="Of all the month's imports.")
    price: float = Field(description="Per MWh beyond that.", json_schema_extra={"unit": "/MWh"})


class DemandTier(Options):
    above_mw: float = Field(gt=0, description="Of the month's peak.")
    price: float = Field(ge=0, description="Per MW beyond that.", json_schema_extra={"unit": "/MW"})


class Ratchet(Options):
    share: float = Field(gt=0, le=1, description="The least share of earlier months' highest peak that is billed.")
    months: int = Field(default=11, ge=1, le=36, description="How many months it looks back.")


class ExportRate(When):
    price: float = Field(description="Per MWh.", json_schema_extra={"unit": "/MWh"})


class EnergyRate(ExportRate):
    tiers: tuple[EnergyTier, ...] = Field(default=(), description="Other prices for larger monthly totals.")


class DemandRate(When):
    price: float = Field(ge=0, description="Per MW of each month's highest import.", json_schema_extra={"unit": "/MW"})
    tiers: tuple[DemandTier, ...] = Field(default=(), description="Other prices for higher peaks.")
    ratchet: Ratchet | None = Field(
        default=None, description="Bills a share of earlier months' peaks, if that is more."
    )


class RandomOutages(Options):
    supply_h_per_day: float = Field(gt=0, lt=24, description="Mean hours a day with supply.")
    mean_h: float = Field(ge=0.1, description="Mean length of an outage.")
    seed: int = Field(default=1, ge=0, description="The same seed gives the same outages, at any step.")


class TariffOptions(Options):
    energy: tuple[EnergyRate, ...] = Field(default=(), description="The first row that matches a step applies.")
    export: tuple[ExportRate, ...] = Field(default=(), description="The same for exports. Without a row they earn 0.")
    demand: tuple[DemandRate, ...] = Field(default=(), description="Every row applies.")
    fixed_per_month: float = Field(default=0, ge=0, description="A standing charge.")
    minimum_per_month: float = Field(default=0, ge=0, description="The least that a month's bill comes to.")
    net_metering: bool | None = Field(
        default=None, description="Exports offset imports. By default as in `urdb`, or no."
    )
    urdb: str | None = Field(
        default=None,
        description="In place of the rates: a record of the U.S. Utility Rate Database.",
        title="Utility Rate Database record",
        json_schema_extra={"format": "file", "common": True},
    )
    pro_rata: bool = Field(
        default=False, description="A month that the period covers in part pays that part of its charges."
    )
    timezone: Timezone | None = Field(default=None, description="The local clock, if the study runs in UTC.")
    generator: str | None = Field(
        default=None, description="The connection. By default, the one with the carrier `grid`."
    )
    outages: tuple[When, ...] = Field(default=(), description="A timetable of when the grid is off.")
    random_outages: RandomOutages | None = Field(default=None, description="Outages that no control foresees.")
    shave_to_mw: float | None = Field(
        default=None, ge=0, description="With `schedule.control: tariff`, the import to stay under."
    )

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.urdb and (self.energy or self.demand or self.fixed_per_month or self.minimum_per_month):
            raise ValueError("`urdb` has its own energy, demand, fixed and minimum charges. Remove it, or those.")
        return self
