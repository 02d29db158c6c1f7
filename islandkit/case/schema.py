"""The keys of a case file."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from islandkit.options import Options, Stamp, Timezone
from islandkit.series.convert import SeriesOptions
from islandkit.series.synthetic import Load, Price, Solar, Wind

FORMAT = 1
Item = TypeVar("Item")
Listed = Annotated[
    list[Item],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
    Field(json_schema_extra={"or_one": True}),
]
Keyed = BeforeValidator(lambda value: {} if value is None else value)
Text = Annotated[str, BeforeValidator(lambda value: "" if value is None else value)]
BUILT_IN_CONTROLS = ("optimal", "load_following", "cycle_charging")
Stage = Literal["day_ahead", "intraday", "real_time"]


class Period(Options):
    start: Stamp | None = Field(default=None, description="First snapshot.")
    end: Stamp | None = Field(default=None, description="Last snapshot. A bare date includes that whole day.")
    step_h: float | None = Field(default=None, ge=1 / 3600, description="Step to average or hold all series to.")
    weather_year: int | None = Field(
        default=None,
        description="Files of several years give this one, laid on the period by date. Prices keep their own dates.",
    )


class Synthetic(Options):
    load: Load | None = Field(default=None, description="Load in MW.")
    wind: Wind | None = Field(default=None, description="Wind output per unit of rating.")
    solar: Solar | None = Field(default=None, description="PV output per unit of rating.")
    price: Price | None = Field(default=None, description="Spot prices.")

    @property
    def makers(self) -> list[Load | Wind | Solar | Price]:
        return [maker for maker in (self.load, self.wind, self.solar, self.price) if maker]


class SeriesSource(SeriesOptions):
    """Where a series comes from, and how to read it."""

    file: str | None = Field(
        default=None, description="A CSV, text or Excel file.", json_schema_extra={"format": "file", "common": True}
    )
    typical: bool = Field(default=False, description="The file's year stands for any year, by day and month.")
    synthetic: Synthetic | None = Field(default=None, description="In place of a file: a made-up series of one kind.")
    customers: str | None = Field(
        default=None,
        description="In place of a file: a table of customers and appliances.",
        json_schema_extra={"format": "file"},
    )
    seed: int | None = Field(default=None, ge=0, description="Of the customers' draws. By default 1.")

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.file is not None) + (self.customers is not None) + len(
            self.synthetic.makers if self.synthetic else ()
        ) != 1:
            raise ValueError("give either `file`, `customers`, or `synthetic` with one of load, wind, solar and price.")
        if self.seed is not None and not self.customers:
            raise ValueError("this `seed` is for `customers`. A synthetic series has its own, one level down.")
        if self.pv and not self.file:
            raise ValueError("`pv` needs a weather file. Remove it, or give `file`.")
        return self


class LoggedSeries(SeriesSource):
    """A series that keeps its gaps, and need not cover the period."""


class ScheduleOptions(Options):
    control: str = Field(
        default="optimal",
        description="Who dispatches: `optimal`, `load_following`, `cycle_charging`, or a plugin that has a controller.",
        examples=list(BUILT_IN_CONTROLS),
        title="Controller",
        json_schema_extra={"common": True},
    )
    setpoint_pu: float = Field(
        default=0.8, ge=0, le=1, description="The share of capacity that `cycle_charging` fills."
    )
    window_h: float = Field(default=24, gt=0, description="Hours that each solve decides.")
    lookahead_h: float | None = Field(
        default=None,
        ge=0,
        description="Further hours that each solve sees. By default 12 to 72 with a store, and else 0.",
    )
    long_term: bool | None = Field(
        default=None,
        description="Guide stores by a view of the whole period. By default on if one is cyclic or outlasts a window.",
    )
    effort: Literal["auto", "exact", "fast"] = Field(default="auto", description="How hard each window is solved.")
    mip_gap: float = Field(
        default=0.0001,
        ge=0,
        lt=1,
        description="Share above the optimum that `exact` accepts.",
        title="Optimality gap",
        json_schema_extra={"unit": "share"},
    )
    cost_segments: int = Field(default=3, ge=1, le=200, description="Secants that stand for a quadratic cost.")
    unserved_cost: float | None = Field(
        default=None,
        gt=0,
        description="Penalty per MWh of load not served. By default it follows the prices.",
        title="Penalty for load not served",
        json_schema_extra={"unit": "/MWh"},
    )
    surplus_cost: float | None = Field(
        default=None,
        gt=0,
        description="Penalty per MWh that nothing can take. By default it follows the prices.",
        title="Penalty for surplus",
        json_schema_extra={"unit": "/MWh"},
    )
    co2_price_per_t: float = Field(
        default=0, ge=0, description="Paid on each tonne of CO₂, as a part of the fuel's cost."
    )
    stages: list[Stage] = Field(
        default=[], description="`day_ahead`, `real_time`, and `intraday` between them if wanted."
    )
    timezone: Timezone | None = Field(default=None, description="Where the stages' days begin, if snapshots are UTC.")
    group_twins: bool = Field(
        default=True,
        description="Solve identical units as one count. Same cost, far quicker.",
        title="Group identical units",
    )

    @model_validator(mode="after")
    def _whole_stages(self) -> Self:
        if self.stages and not {"day_ahead", "real_time"} <= set(self.stages):
            raise ValueError("stages must be [day_ahead, real_time] or [day_ahead, intraday, real_time].")
        if self.stages and self.control != "optimal":
            raise ValueError(f"{self.control} makes no plans, so it does not go with stages. Remove one of them.")
        if self.stages and self.window_h != 24:
            raise ValueError("stages plan day by day, so window_h must be 24. Remove it.")
        return self

    @property
    def is_stepwise(self) -> bool:
        """Whether what happens is solved a step at a time."""
        return self.control != "optimal" or bool(self.stages)


class Outage(Options):
    start: Stamp = Field(description="First snapshot out.")
    end: Stamp = Field(description="Last snapshot out. A bare date includes that whole day.")


class Forecast(Options):
    error: float = Field(
        ge=0,
        le=0.5,
        description="Root mean square error, as a share of rating or peak load.",
        json_schema_extra={"unit": "share"},
    )
    correlation_h: float = Field(default=6, ge=0, description="Hours over which the error's correlation falls to 1/e.")
    seed: int = Field(default=1, ge=0, description="The same seed gives the same errors.")


class Pareto(Options):
    maximise: Listed[str] = Field(default=[], description="Columns of sweep.csv where more is better.")
    minimise: Listed[str] = Field(default=[], description="Columns where less is better.")
    within: str | None = Field(default=None, description="A column. Each of its values gets a front of its own.")

    @model_validator(mode="after")
    def _two_columns(self) -> Self:
        if len(self.maximise) + len(self.minimise) != 2:
            raise ValueError("name two columns in all, under maximise and minimise.")
        return self


class NetworkSource(Options):
    network: str = Field(description="A CSV folder, netCDF file, workbook or bundled network.")
    prefix: str = Field(default="", description="Goes before the name of each of its buses and assets.")
    timezone: Timezone | None = Field(default=None, description="The zone whose standard time its stamps are in.")


class Case(Options):
    format: int = Field(default=FORMAT, ge=1, le=FORMAT, description="Version of this file's format.")
    extends: str | None = Field(
        default=None, description="A case to start from, by path or bundled name. `false` drops one of its keys."
    )
    title: Text = Field(default="", description="Heads the report.", json_schema_extra={"common": True})
    description: Text = Field(
        default="", description="A few sentences for the report.", json_schema_extra={"common": True}
    )
    currency: Text = Field(
        default="",
        description="Names the money in the report. Nothing is converted.",
        json_schema_extra={"common": True},
    )
    network: Listed[str | NetworkSource] = Field(
        default=[], description="A CSV folder, netCDF file, workbook or bundled network, or a list to merge in order."
    )
    period: Period = Field(default=Period(), description="The part of the time axis to study.")
    series: Annotated[dict[str, SeriesSource], Keyed] = Field(
        default={},
        description="Series by Component.name.attribute.",
        json_schema_extra={"names": "series", "common": True},
    )
    set: Annotated[dict[str, Any], Keyed] = Field(
        default={},
        description="Values by Component.name.attribute. `*` is any text.",
        title="Prices and other values",
        json_schema_extra={"names": "keys"},
    )
    maintenance: Annotated[dict[str, Listed[Outage]], Keyed] = Field(
        default={}, description="Periods out of service, by generator."
    )
    forecasts: Annotated[dict[str, Forecast], Keyed] = Field(
        default={}, description="Forecasts to make from the actuals, by Generator.name or Load.name."
    )
    schedule: ScheduleOptions | Literal[False] = Field(
        default=False, description="Without this key nothing is scheduled.", title="Operation"
    )
    plugins: Annotated[dict[str, Any], Keyed] = Field(
        default={}, description="Options by plugin. `false` leaves one out."
    )
    sweep: Annotated[dict[str, Any], Keyed] = Field(
        default={}, description="Lists of values by key, run in every combination.", json_schema_extra={"names": "keys"}
    )
    scenarios: Annotated[dict[str, Annotated[dict[str, Any], Keyed] | Literal[False]], Keyed] = Field(
        default={},
        description="By name: keys as under `sweep` with one value each, or `false` to drop an inherited one.",
        json_schema_extra={"inner_names": "keys"},
    )
    sites: str | None = Field(
        default=None,
        description="A table with a row for each site, and keys as under `sweep`.",
        title="Table of sites",
        json_schema_extra={"format": "file", "common": True},
    )
    baseline: str | None = Field(default=None, description="The scenario that others are measured against.")
    show: str | None = Field(
        default=None,
        description="The scenario to draw and keep. By default the report draws the best.",
        title="Scenario to show",
    )
    pareto: Pareto | None = Field(
        default=None, description="Flags the scenarios that no other beats on both of two columns."
    )
