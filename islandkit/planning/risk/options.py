"""The options: weather years, futures, and the factors that the tornado moves."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from islandkit import Options


class Future(Options):
    weight: float = Field(default=1, ge=0, description="How likely it is. The weights are scaled to add up to 1.")
    set: dict[str, Any] = Field(
        default={}, description="Values by key, as under `sweep`.", json_schema_extra={"names": "keys"}
    )


class Scale(Options):
    fuel_price: float = Field(
        default=1, gt=0, description="Of the fuel tables' price, or else of the marginal cost. Renewables keep theirs."
    )
    load: float = Field(default=1, gt=0, description="Of every load.")
    wind: float = Field(default=1, ge=0, description="Of the wind farms' output.")
    sun: float = Field(default=1, ge=0, description="Of the solar plants' output.")
    capital: float = Field(default=1, ge=0, description="Of all purchase prices.")


class RiskOptions(Options):
    weather_years: Literal["all"] | list[int] = Field(
        default=[], description="`all` that the series' files hold whole, or a list. By default only the period's own."
    )
    futures: dict[str, Future] = Field(default={}, description="By name. Each lasts the project's life.")
    tail: float = Field(
        default=0.2,
        gt=0,
        le=1,
        description="The most expensive share of the weight that `tail_npc` is the mean of.",
        json_schema_extra={"unit": "share"},
    )
    tornado: bool = Field(default=True, description="Also move each of six factors alone.")
    scale: Scale = Field(
        default=Scale(), description="Multiplies the case's own values. The tornado sets it, and a future may."
    )

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if self.futures and not any(future.weight for future in self.futures.values()):
            raise ValueError("every future has a weight of 0. Give one more.")
        if len(set(self.weather_years)) < len(self.weather_years) and self.weather_years != "all":
            raise ValueError("weather_years lists a year twice. Remove one.")
        return self
