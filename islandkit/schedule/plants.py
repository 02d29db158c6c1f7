"""Plants other than thermal units that can hold reserve: stores, stations, and loads that can wait."""

from dataclasses import dataclass
from typing import Any

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.island import Island
from islandkit.network.linked import battery_links
from islandkit.network.sizes import is_extendable, rating

PLANT_FIELDS = ("output_mw", "intake_mw", "headroom_mw", "footroom_mw", "deliverable_mwh", "absorbable_mwh", "spare_mw")


@dataclass(frozen=True)
class Plant:
    """A central store, a hybrid station or a deferrable load, as reserve rules see it.

    Its figures are by step and on the grid side: expressions in a `Model`, and arrays in a `Schedule`.
    """

    name: str
    asset: Asset  # whose `reserve_max_*` applies
    output_mw: Any
    intake_mw: Any
    headroom_mw: Any
    footroom_mw: Any
    deliverable_mwh: Any  # at the end of the step
    absorbable_mwh: Any
    units: int = 0  # how many units share a station's output. 0 for a store
    spare_mw: Any = 0.0  # the part of its headroom that needs no stored energy: a station's unused wind
    bus: str = ""  # where it meets the grid. By default its asset's

    def __post_init__(self) -> None:
        object.__setattr__(self, "bus", self.bus or self.asset["bus"])

    @property
    def kind(self) -> str:
        """`store`, `station`, `load` or `generator`."""
        return (
            "station" if self.units else {"Load": "load", "Generator": "generator"}.get(self.asset.component, "store")
        )


@dataclass(frozen=True)
class Limit:
    """So much per unit of an asset's rating, by step."""

    asset: Asset
    per_rating: Array

    @property
    def value(self) -> Array:
        return scaled(self.per_rating, rating(self.asset))


@dataclass(frozen=True)
class CentralStore:
    """A StorageUnit, or a Store alone on its bus with one link in and one out, in the same terms."""

    asset: Asset
    charge_mw: Limit
    discharge_mw: Limit
    min_mwh: Limit
    max_mwh: Limit
    charge_efficiency: Array
    discharge_efficiency: Array
    links: tuple[str, str] | None = None  # in, out

    @property
    def bus(self) -> str:
        return str(self.discharge_mw.asset["bus1" if self.links else "bus"])

    @property
    def is_extendable(self) -> bool:
        return any(is_extendable(limit.asset) for limit in (self.charge_mw, self.discharge_mw, self.max_mwh))


def central_stores(island: Island) -> list[CentralStore]:
    found = []
    for store in island.central_stores:
        powers = Limit(store, -store.series("p_min_pu")), Limit(store, store.series("p_max_pu"))
        floor, ceiling = (Limit(store, store["max_hours"] * store.series(f"soc_{side}_pu")) for side in ("min", "max"))
        efficiencies = store.series("efficiency_store"), store.series("efficiency_dispatch")
        found.append(CentralStore(store, *powers, floor, ceiling, *efficiencies))
    for store in island.assets("Store"):
        if pair := battery_links(island.assets, island.is_electric, store):
            into, out = pair
            efficiencies = into.series("efficiency"), out.series("efficiency")
            powers = Limit(into, into.series("p_max_pu")), Limit(out, out.series("p_max_pu") * efficiencies[1])
            usable = Limit(store, store.series("e_min_pu")), Limit(store, store.series("e_max_pu"))
            found.append(CentralStore(store, *powers, *usable, *efficiencies, (into.name, out.name)))
    return found
