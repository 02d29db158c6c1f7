"""The options: reserve products by name."""

from collections.abc import Callable, Iterable, Mapping
from math import inf
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, PrivateAttr, RootModel, model_validator

from islandkit import Array, Asset, Island, Options, Plant, SeriesSource

_ENDLESS = 1e7


class Product(Options):
    direction: Literal["up", "down"] = Field(default="up", description="Which way output must be able to move.")
    fixed_mw: Annotated[float, Field(ge=0)] | SeriesSource = Field(
        default=0, description="A term: that many MW, or a series as under `series`.", union_mode="left_to_right"
    )
    load: float = Field(
        default=0,
        ge=0,
        le=1,
        description="A term: that share of load.",
        title="Share of the load",
        json_schema_extra={"unit": "share", "common": True},
    )
    net_load: float = Field(
        default=0,
        ge=0,
        le=1,
        description="A term: that share of load less must-take generation.",
        title="Share of the net load",
        json_schema_extra={"unit": "share"},
    )
    non_guaranteed: float = Field(
        default=0,
        ge=0,
        description="A term: that multiple of the output that may vanish at once.",
        title="Share of wind and sun",
        json_schema_extra={"unit": "share", "common": True},
    )
    largest_unit: Literal["output", "n-1"] | None = Field(
        default=None, description="A term: the largest output of one unit. With `n-1` its own reserve does not count."
    )
    largest_import: float = Field(
        default=0,
        ge=0,
        description="A term: that multiple of the largest flow into `buses` over one Line or Link.",
        json_schema_extra={"unit": "share"},
    )
    buses: list[str] | None = Field(
        default=None, min_length=1, description="Its terms and providers are only those here. By default all."
    )
    combine: Literal["sum", "max"] = Field(default="sum", description="How the terms make the requirement.")
    duration_h: float = Field(default=0.25, ge=0, description="How long a store must be able to keep it up.")
    response_min: float = Field(default=60, gt=0, description="A unit holds no more than it can ramp in this time.")
    cost: float = Field(default=0, ge=0, description="Per MW and hour held.", json_schema_extra={"unit": "/MWh"})
    shortfall_cost: float | None = Field(
        default=None,
        ge=0,
        description="Per MW and hour short. By default below `unserved_cost` and `surplus_cost`.",
        json_schema_extra={"unit": "/MWh"},
    )
    released: bool = Field(default=False, description="Whether real time may use it up.")

    @model_validator(mode="after")
    def _asks_for_something(self) -> Self:
        if not self.model_fields_set & {
            "fixed_mw",
            "load",
            "net_load",
            "non_guaranteed",
            "largest_unit",
            "largest_import",
        }:
            raise ValueError(
                "has no term. Give fixed_mw, load, net_load, non_guaranteed, largest_unit or largest_import."
            )
        if self.largest_import and not self.buses:
            raise ValueError("largest_import needs `buses`, to say into where.")
        if self.direction == "down" and self.largest_unit == "n-1":
            raise ValueError("n-1 covers a lost unit, so it needs `direction: up`.")
        return self

    def price_of_shortfall(self, default: float) -> float:
        return default if self.shortfall_cost is None else self.shortfall_cost

    def covers(self, bus: str) -> bool:
        return self.buses is None or bus in self.buses

    def imports(self, island: Island) -> list[tuple[Asset, str]]:
        """The cables whose loss it covers, each with its end among `buses`."""
        inside = (
            [(c, [c[end] for end in ("bus0", "bus1") if self.covers(c[end])]) for c in island.cables]
            if self.largest_import
            else []
        )
        return [(cable, ends[0]) for cable, ends in inside if len(ends) == 1]

    def widened(self, island: Island) -> "Product":
        """With the buses of the batteries and farms that feed its own through a converter."""
        if self.buses is None:
            return self
        reached = {cable[end] for cable in island.cables for end in ("bus0", "bus1")}
        fed = [
            link["bus0"] for link in island.assets("Link") if link["bus1"] in self.buses and link["bus0"] not in reached
        ]
        return self.model_copy(update={"buses": [*self.buses, *filter(island.is_electric, fed)]})


class Products(RootModel[dict[str, Product]]):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)
    _dropped: list[str] = PrivateAttr(default=[])

    @model_validator(mode="wrap")
    @classmethod
    def _false_drops_a_product(cls, given: Any, validated: Callable[[Any], Self]) -> Self:
        dropped = [name for name, each in given.items() if each is False] if isinstance(given, Mapping) else []
        products = validated({name: each for name, each in given.items() if each is not False} if dropped else given)
        if not products.root and not dropped:
            raise ValueError("names no product. Add one, like `spinning: {load: 0.1}`.")
        products._dropped = dropped  # noqa: SLF001
        return products

    def names(self, product: str) -> bool:
        """Whether the case knows it, if only to drop it."""
        return product in self.root or product in self._dropped

    def in_force(self, island: Island, is_real_time: bool = False) -> dict[str, Product]:
        return {name: each.widened(island) for name, each in self.root.items() if not (is_real_time and each.released)}


def shortest_duration_h(products: Iterable[Product]) -> float:
    """For how long a station's spare wind is counted behind these products. 0 if none asks for energy."""
    return min((product.duration_h for product in products if product.duration_h), default=0.0)


def unit_limit_mw(island: Island, unit: Asset, name: str, product: Product) -> Array:
    """By step: the most that one generator may give to this product, and can ramp to in time."""
    with np.errstate(invalid="ignore"):  # no limit is NaN
        ramp_mw = (
            unit.series(f"ramp_limit_{product.direction}") * unit["p_nom"] * product.response_min / 60 / island.step_h
        )
    return np.asarray(
        np.fmin(ramp_mw, unit[f"reserve_max_{name}"]) if product.covers(unit["bus"]) else np.zeros(island.steps)
    )


def plant_limit_mw(island: Island, plant: Plant, name: str, product: Product) -> Array:
    """The same for a plant. A station may give what its stores together may."""
    if not product.covers(plant.bus) or (plant.kind == "generator" and plant.asset[f"reserve_max_{name}"] == inf):
        return np.zeros(island.steps)
    if plant.kind == "generator":
        return unit_limit_mw(island, plant.asset, name, product)
    stores = [s for s in island.assets("StorageUnit") if s["station"] == plant.name] if plant.units else [plant.asset]
    return np.full(
        island.steps, sum(inf if s.component == "Store" else s[f"reserve_max_{name}"] for s in stores), float
    )


def reserve_generators(island: Island) -> list[Asset]:
    """Those that are not committable, such as hydro, hold reserve only where they have a `reserve_max_*`."""
    free = (unit for unit in island.generators if not (unit["committable"] or unit["must_take"]))
    return [u for u in free if any(name.startswith("reserve_max_") and 0 < u[name] < inf for name in u.attributes)]


def as_a_plant(unit: Asset, output_mw: Any) -> Plant:
    """It needs no stored energy."""
    high_mw = np.minimum(np.minimum(unit.available_mw, unit["p_cap"]), _ENDLESS)
    low_mw = np.maximum(unit.series("p_min_pu") * min(unit["p_nom"], _ENDLESS), -_ENDLESS)
    endless = np.full(len(high_mw), _ENDLESS)
    return Plant(unit.name, unit, output_mw, 0 * output_mw, high_mw - output_mw, output_mw - low_mw, endless, endless)


def interruptible_h(products: Iterable[Product], step_h: float, control: str) -> float:
    """For how long a store's charging backs up reserve, beside its charge, and its discharging down reserve.

    Stopping needs no energy. An hourly step counts an hour of it, through the charge at the step's end. A controller
    cannot charge ahead, so at shorter steps it counts the rest of that hour too, up to the reserve's duration. Else
    an empty store would stay empty.
    """
    return 0.0 if control == "optimal" or step_h >= 1 else min(shortest_duration_h(products), 1 - step_h)
