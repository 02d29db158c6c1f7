"""The options."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from islandkit import Options, Timezone

Slot = Annotated[list[Annotated[int, Field(ge=0, le=23)]], Field(min_length=1)]


class MarketOptions(Options):
    generator: str | None = Field(default=None, description="The farm, if the network has several.")
    buy_hours: list[Slot] = Field(
        default=[], description="Slots of clock hours, like [[2, 3, 4]]. By default from price ranks."
    )
    sell_hours: list[Slot] = Field(default=[], description="The same for selling.")
    cycles: Literal[1, 2] = Field(default=1, description="Per day, for slots from price ranks.")
    slot_h: int = Field(default=1, ge=1, le=6, description="Length of those slots. The paper has 1 and 3.")
    timezone: Timezone | None = Field(default=None, description="Of the clock hours, if the snapshots are UTC.")
    fees: dict[str, float] = Field(
        default={}, description="Shares of spot that the store pays, by narrative. D is 1, E 0.5; others are added."
    )
    contract_price: float | None = Field(
        default=None,
        description="Adds the narrative `contract`: the store pays this per MWh.",
        json_schema_extra={"unit": "/MWh"},
    )
    optimum: bool = Field(
        default=False, description="Also find the perfect-foresight revenue, and each rule's share of it."
    )
    site_axis: str = Field(default="site", description="The sweep's key for wind sites, for the risks.")
    year_axis: str = Field(default="year", description="The sweep's key for price years.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        hours = [hour for slot in self.buy_hours + self.sell_hours for hour in slot]
        if bool(self.buy_hours) != bool(self.sell_hours):
            raise ValueError("give both buy_hours and sell_hours, or neither.")
        if len(set(hours)) < len(hours):
            raise ValueError("an hour stands in two slots. Keep it in one.")
        if hours and self.model_fields_set & {"cycles", "slot_h"}:
            raise ValueError("cycles and slot_h are for slots from price ranks. Remove them, or the given hours.")
        if taken := {
            "A",
            "B",
            "C",
            "contract",
            "buy_hours",
            "sell_hours",
            "buy_times",
            "sell_times",
            "clock",
            "mean_price",
            "price_exceeded_by_percent",
        } & set(self.fees):
            raise ValueError(f"fees cannot set '{taken.pop()}'. Use D, E or a new name.")
        return self
