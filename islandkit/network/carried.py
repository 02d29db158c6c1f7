"""The one account of what each bus carries: electricity, or something else in a unit of its own."""

from dataclasses import dataclass

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.buses import outlets, unit_of
from islandkit.network.island import Island


@dataclass(frozen=True)
class Carried:
    is_electric: bool
    unit: str  # of an amount, such as MWh or m³. Flows are that per hour
    electric_mwh: float  # what one unit gives as electricity, or else takes to make. 1 if no link tells

    @property
    def is_energy(self) -> bool:
        return self.unit == "MWh"


def carried(island: Island, bus: str) -> Carried:
    if island.is_electric(bus):
        return Carried(True, "MWh", 1.0)
    gives, takes = [], []
    for link in island.assets("Link"):
        for end, efficiency in ((end, float(each.mean())) for end, each in outlets(link) if each.mean() > 0):
            gives += [efficiency] if link["bus0"] == bus and island.is_electric(end) else []
            takes += [1 / efficiency] if end == bus and island.is_electric(link["bus0"]) else []
    unit = unit_of(island.asset("Bus", bus), feeds_electricity=bool(gives))
    return Carried(False, unit, max(gives) if gives else min(takes, default=1.0))


def loses_both_ways(island: Island, link: Asset) -> bool:
    """Whether it is a two-way cable with losses. In PyPSA such a link, run backwards, makes energy."""
    efficiency, is_two_way = link.series("efficiency"), link.series("p_min_pu").min() < 0
    is_cable = len(outlets(link)) == 1 and island.is_electric(link["bus0"]) and island.is_electric(link["bus1"])
    return bool(is_two_way and is_cable and 0 < efficiency.min() < 1 and efficiency.max() <= 1)


def arriving_mw(island: Island, link: Asset, drawn_mw: Array) -> Array:
    """What a link gives to `bus1`, for what it draws from `bus0`. Both are negative while it runs backwards."""
    efficiency = link.series("efficiency")
    is_back = (drawn_mw < 0) & loses_both_ways(island, link)
    return np.asarray(np.divide(drawn_mw, efficiency, out=drawn_mw * efficiency, where=is_back))
