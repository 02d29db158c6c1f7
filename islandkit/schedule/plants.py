"""Plants other than thermal units that can hold reserve: stores, stations, loads that can wait, and linked engines."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.buses import outlets
from islandkit.network.carried import is_engine
from islandkit.network.island import Island
from islandkit.network.sizes import is_extendable, rating
from islandkit.network.units import committable_links

PLANT_FIELDS = ("output_mw", "intake_mw", "headroom_mw", "footroom_mw", "deliverable_mwh", "absorbable_mwh", "spare_mw")
ENGINE_LASTS_H = 1000.0  # its fuel is taken to outlast any reserve


@dataclass(frozen=True)
class Plant:
    """A central store, a hybrid station, a deferrable load or an engine described as a Link, as reserve rules see it.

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
        object.__setattr__(self, "bus", self.bus or self.asset["bus1" if self.asset.component == "Link" else "bus"])

    @property
    def kind(self) -> str:
        """`store`, `station`, `load` or `engine`."""
        return "station" if self.units else {"Load": "load", "Link": "engine"}.get(self.asset.component, "store")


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
        if pair := _links_of(island, store):
            into, out = pair
            efficiencies = into.series("efficiency"), out.series("efficiency")
            powers = Limit(into, into.series("p_max_pu")), Limit(out, out.series("p_max_pu") * efficiencies[1])
            usable = Limit(store, store.series("e_min_pu")), Limit(store, store.series("e_max_pu"))
            if np.isfinite([limit.value for limit in (*powers, *usable)]).all():
                found.append(CentralStore(store, *powers, *usable, *efficiencies, (into.name, out.name)))
    return found


@dataclass(frozen=True)
class Tank:
    """A Store that one link fills, and that only loads and at most one link draw from."""

    asset: Asset
    into: Asset
    out: Asset | None
    loads: list[Asset]


def tank_of(island: Island, store: Asset) -> Tank | None:
    bus = store["bus"]
    others = [a for c in ("Generator", "StorageUnit", "Store") for a in island.assets(c) if a["bus"] == bus]
    lines = [a for c in ("Line", "Transformer") for a in island.assets(c) if bus in (a["bus0"], a["bus1"])]
    into = [link for link in island.assets("Link") if any(end == bus for end, _ in outlets(link))]
    out = [link for link in island.assets("Link") if link["bus0"] == bus]
    if (len(others), len(lines), len(into)) != (1, 0, 1) or len(out) > 1:
        return None
    for link in (*into, *out):
        is_one_way = link["committable"] or not link.series("p_min_pu").any()
        if len(outlets(link)) > 1 or not is_one_way or link.series("efficiency").min() <= 0:
            return None
    loads = [load for load in island.assets("Load") if load["bus"] == bus]
    return Tank(store, into[0], out[0] if out else None, loads)


def _links_of(island: Island, store: Asset) -> tuple[Asset, Asset] | None:
    if not (tank := tank_of(island, store)) or tank.loads or not tank.out:
        return None
    is_on_the_grid = island.is_electric(tank.into["bus0"]) and island.is_electric(tank.out["bus1"])
    return (tank.into, tank.out) if is_on_the_grid else None


def engines(island: Island) -> list[Asset]:
    """The committable links that make electricity, but for those that empty a central store."""
    links = [link for link in committable_links(island) if is_engine(island, link)]
    of_stores = [store.links[1] for store in central_stores(island) if store.links] if links else []
    return [link for link in links if link.name not in of_stores]
