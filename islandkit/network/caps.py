"""Limits over the whole period: on energy, fuel and emissions, and on the sizes of extendable assets."""

import re
from dataclasses import dataclass, field

import numpy as np

from islandkit.network.asset import Asset
from islandkit.network.fuel import carrier_of, depletable_stores, per_mwh_of_fuel
from islandkit.network.island import Island
from islandkit.network.sizes import cost_per_rating, extendables

CAP_TYPES = ("primary_energy", "operational_limit")
SIZE_TYPES = (
    "tech_capacity_expansion_limit",
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
)
SENSES = ("<=", ">=", "==")

Rates = list[tuple[Asset, float]]


@dataclass(frozen=True)
class Cap:
    """A weighted sum over the period, which must lie between `least` and `most`."""

    name: str
    least: float
    most: float
    per_output_mwh: Rates = field(default_factory=list)  # of generators
    per_fuel_mwh: Rates = field(default_factory=list)
    per_depleted_mwh: Rates = field(default_factory=list)  # of stores: their first charge less their last

    @property
    def counts_nothing(self) -> bool:
        return not (self.per_output_mwh or self.per_fuel_mwh or self.per_depleted_mwh)


@dataclass(frozen=True)
class SizeLimit:
    """A weighted sum of the ratings of extendable assets, which must lie between `least` and `most`."""

    name: str
    least: float
    most: float
    per_rating: Rates


def _range(limit: Asset) -> tuple[float, float]:
    constant, sense = limit["constant"], limit["sense"]
    return -np.inf if sense == "<=" else constant, np.inf if sense == ">=" else constant


def cap_of(island: Island, limit: Asset) -> Cap:
    """What a GlobalConstraint of one of `CAP_TYPES` counts."""
    attribute = limit["carrier_attribute"]

    def rates(assets: list[Asset]) -> Rates:
        if limit["type"] == "operational_limit":
            return [(asset, 1.0) for asset in assets if carrier_of(island, asset) == attribute]
        return [(asset, rate) for asset in assets if (rate := per_mwh_of_fuel(island, asset, attribute))]

    of_generators, of_stores = rates(island.generators), rates(depletable_stores(island))
    if limit["type"] == "operational_limit":
        return Cap(limit.name, *_range(limit), per_output_mwh=of_generators, per_depleted_mwh=of_stores)
    return Cap(limit.name, *_range(limit), per_fuel_mwh=of_generators, per_depleted_mwh=of_stores)


def caps(island: Island) -> list[Cap]:
    found = [cap_of(island, limit) for limit in island.assets("GlobalConstraint") if limit["type"] in CAP_TYPES]
    for unit in island.generators:
        if np.isfinite([unit["e_sum_min"], unit["e_sum_max"]]).any():
            found.append(Cap(f"energy of {unit.name}", unit["e_sum_min"], unit["e_sum_max"], [(unit, 1.0)]))
    return [cap for cap in found if not cap.counts_nothing]


def _home_and_carrier(island: Island, asset: Asset) -> tuple[str, str]:
    """As in PyPSA, a line, link or Store without a carrier has its first bus's."""
    if asset.component == "Transformer":
        return asset["bus0"], ""
    bus = asset["bus0" if asset.component in ("Line", "Link") else "bus"]
    inherits = asset.component in ("Line", "Link", "Store") and not asset["carrier"]
    return bus, island.asset("Bus", bus)["carrier"] if inherits else asset["carrier"]


def size_limit_of(island: Island, limit: Asset) -> SizeLimit:
    """What a GlobalConstraint of one of `SIZE_TYPES` counts."""
    wanted, rates = limit["carrier_attribute"], []
    for asset in extendables(island):
        bus, carrier = _home_and_carrier(island, asset)
        if limit["type"] == "tech_capacity_expansion_limit":
            rates += [(asset, 1.0)] if carrier == wanted and limit["bus"] in ("", bus) else []
        elif asset.component in ("Line", "Link") and carrier in map(
            str.strip, re.sub(r"[][()]", "", wanted).split(",")
        ):
            by_volume = limit["type"] == "transmission_volume_expansion_limit"
            rates.append((asset, asset["length"] if by_volume else cost_per_rating(island, asset, with_fixed_om=False)))
    return SizeLimit(limit.name, *_range(limit), rates)


def size_limits(island: Island) -> list[SizeLimit]:
    found = [size_limit_of(island, each) for each in island.assets("GlobalConstraint") if each["type"] in SIZE_TYPES]
    on_buses = [asset for asset in extendables(island) if asset.component in ("Generator", "StorageUnit", "Store")]
    for bus in island.assets("Bus"):
        for column in filter(None, (re.fullmatch(r"nom_(min|max)_(.+)", name) for name in bus.attributes)):
            rates = [(asset, 1.0) for asset in on_buses if _home_and_carrier(island, asset) == (bus.name, column[2])]
            least, most = (bus[column[0]], np.inf) if column[1] == "min" else (-np.inf, bus[column[0]])
            found.append(SizeLimit(f"{column[0]} at {bus.name}", least, most, rates))
    return found
