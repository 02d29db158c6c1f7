"""The options."""

from typing import Literal, Self

from pydantic import Field, model_validator

from islandkit import Options

Strategy = Literal["none", "single", "simultaneous", "asynchronous"]


class TariffPart(Options):
    share: float = Field(ge=0, le=1, description="Of the energy sold.")
    price: float = Field(description="Per MWh.", json_schema_extra={"unit": "/MWh"})


class Draws(Options):
    years: int | None = Field(default=None, ge=2, le=10**6, description="Run exactly this many passes.")
    variation: float = Field(
        default=0.01, gt=0, le=1, description="Else stop at this coefficient of variation of the mean shortfall,"
    )
    max_years: int = Field(default=1000, ge=2, le=10**6, description="or after this many passes.")
    seed: int = Field(default=1, ge=0, description="The same seed gives the same draws.")


class TrackingOptions(Options):
    strategy: Strategy = Field(default="single", description="How the store is used.")
    schedule: Literal["forecast", "balanced"] = Field(default="forecast", description="What the farm promises.")
    generator: str | None = Field(default=None, description="The farm, if the network has several.")
    bins: int = Field(default=10, ge=1, le=200, description="Forecast bins, each with a distribution of its own.")
    draws: Draws | None = Field(
        default=None, description="Run on output drawn from the fitted distributions, not on the measured."
    )
    tariff: float = Field(default=0, description="Per MWh injected.", json_schema_extra={"unit": "/MWh"})
    tariff_mix: list[TariffPart] = Field(default=[], description="In place of one tariff.")
    penalty: float = Field(
        default=0, ge=0, description="Per MWh short of the schedule.", json_schema_extra={"unit": "/MWh"}
    )
    battery_cost_per_kwh: float = Field(default=0, ge=0, description="What the store costs.")
    cycle_life: float = Field(default=10_000, gt=0, description="Cycles that it lasts.")
    wear: Literal["rainflow", "role_changes"] = Field(
        default="rainflow", description="What counts as a cycle in its cost."
    )
    depth_exponent: float = Field(default=1, gt=0, description="A rainflow cycle counts as its depth to this power.")

    @model_validator(mode="after")
    def _one_tariff(self) -> Self:
        if self.tariff_mix and (self.tariff or abs(sum(part.share for part in self.tariff_mix) - 1) > 1e-6):
            raise ValueError("the shares of tariff_mix must add up to 1, and `tariff` be left out.")
        return self

    @property
    def mean_tariff(self) -> float:
        return self.tariff + sum(part.share * part.price for part in self.tariff_mix)
