"""An engine that is described as a Link from a fuel bus, seen as the generator that it is to the grid."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.buses import outlets, share_arriving
from islandkit.network.data import Series
from islandkit.network.linked import battery_links
from islandkit.network.trace import Access

_PER_MW = ("capital_cost", "overnight_cost", "fom_cost")
_OF_THE_FUEL = ("carrier", "fuel_mwh_per_l", "renewable")


class Engine(Asset):
    """A Link's attributes are in what it draws. Here they are in MW of electricity, under a Generator's names."""

    link: Asset

    def __init__(self, access: Access, link: Asset, bus: str) -> None:
        super().__init__(access, "Generator", link.name)
        self.link, self._bus, self._efficiency = link, bus, share_arriving(link, bus)

    def __repr__(self) -> str:
        return repr(self.link)

    def _factor(self, attribute: str) -> Array | float:
        """From the link's value to the generator's."""
        efficiency, best = self._efficiency, float(self._efficiency.max())
        by_step = efficiency if efficiency.min() < best else best
        if re.fullmatch(r"p_nom(_m(in|ax|od)|_set)?", attribute):
            return best
        factors = {"p_init": float(efficiency[0]), "p_set": by_step, "marginal_cost": 1 / by_step}
        factors |= dict.fromkeys(("p_min_pu", "p_max_pu"), by_step / best) | dict.fromkeys(_PER_MW, 1 / best)
        return factors.get(attribute, 1.0)

    def _value(self, attribute: str) -> Any:
        if attribute == "bus":
            return self._bus
        if attribute == "efficiency":
            return Series(self._efficiency)
        if attribute in _OF_THE_FUEL and not (attribute == "renewable" and attribute in self.link.attributes):
            return self._of_the_fuel(attribute)
        if self._access.data.schema.find("Link", attribute) is None and attribute not in self.link.attributes:
            return self._default(attribute)
        value, factor = self._access.value("Link", self.name, attribute), self._factor(attribute)
        if np.all(factor == 1):
            return value
        converted = (value.values if isinstance(value, Series) else value) * factor
        return Series(converted) if np.ndim(converted) else converted

    def _fuel_sources(self) -> list[Asset]:
        assets = (Asset(self._access, c, name) for c in ("Generator", "Store") for name in self._access.names(c))
        return [asset for asset in assets if asset["bus"] == self.link["bus0"]]

    def _of_the_fuel(self, attribute: str) -> Any:
        if stated := [source[attribute] for source in self._fuel_sources() if attribute in source.attributes]:
            return stated[0]
        if attribute == "carrier":
            return Asset(self._access, "Bus", self.link["bus0"])["carrier"]
        return self._default(attribute)

    def _default(self, attribute: str) -> Any:
        if (known := self._access.data.schema.find("Generator", attribute)) is None:
            raise KeyError(f"Generator has no attribute '{attribute}'. Declare it in the plugin's `attributes`.")
        return 0.0 if attribute == "non_guaranteed" else known.default

    def set(self, attribute: str, value: Any) -> None:
        factor = self._factor(attribute)
        self.link.set(attribute, value if np.all(factor == 1) else value / factor)

    def fault(self, attribute: str, text: str) -> str:
        return self.link.fault(attribute, text)

    @property
    def attributes(self) -> list[str]:
        of_the_fuel = [name for name in _OF_THE_FUEL if any(name in s.attributes for s in self._fuel_sources())]
        own = [name for name in self.link.attributes if not re.fullmatch(r"(bus|efficiency)\d*", name)]
        return list(dict.fromkeys(["bus", "efficiency", *own, *of_the_fuel]))


def engines(access: Access, is_electric: Callable[[str], bool]) -> list[Asset]:
    """The links that make electricity from something else, but for those that empty a central store."""

    def assets(component: str) -> list[Asset]:
        return [Asset(access, component, name) for name in access.names(component)]

    if not (burners := [link for link in assets("Link") if not is_electric(link["bus0"])]):
        return []
    pairs = (battery_links(assets, is_electric, store) for store in assets("Store"))
    of_stores, found = {pair[1].name for pair in pairs if pair}, list[Asset]()
    for link in (link for link in burners if link.name not in of_stores):
        if fed := [bus for bus, _ in outlets(link) if is_electric(bus) and share_arriving(link, bus).min() > 0]:
            found.append(Engine(access, link, fed[0]))
    return found
