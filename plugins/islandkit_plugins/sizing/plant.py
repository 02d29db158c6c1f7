"""The island's plant as the quick estimate sees it, at the sizes of any design."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache
from math import inf, prod

import numpy as np

from islandkit import Array, Asset, Island
from islandkit_plugins.sizing.quick_year import CAPACITY_MW, COST_PER_MWH, IDLING_PER_H

_MOST_SETS = 300


def is_named(asset: Asset, pattern: str) -> bool:
    """A unit with p_nom_mod has become its twins, `name#1` and so on."""
    return any(name == pattern or fnmatchcase(name, pattern) for name in (asset.name, asset.name.rpartition("#")[0]))


def given(asset: Asset, attribute: str, default: float = 0.0) -> float:
    return float(asset[attribute]) if attribute in asset.attributes and not np.isnan(asset[attribute]) else default


@dataclass(frozen=True)
class Genset:
    """So many equal units. Costs are those of one."""

    count: int
    rating_mw: float
    minimum_pu: float
    idling_per_h: float
    idling_per_mw_h: float
    cost_per_mwh: float
    start_cost: float
    is_modular: bool
    fuel_price_per_l: float
    idling_l_per_mw_h: float
    l_per_mwh: float

    @classmethod
    def of(cls, unit: Asset, count: int, is_modular: bool, rating_mw: float) -> "Genset":
        """Its cost is the straight line through the ends of its fuel table."""
        litres = {}  # an hour and MW of rating, by load
        for percent in (25, 50, 75, 100):
            per_h, per_kwh = (given(unit, f"fuel_l_per_{per}_{percent}") for per in ("h", "kwh"))
            if per_h or per_kwh:
                litres[percent / 100] = 10 * percent * per_kwh + (per_h / rating_mw if rating_mw else 0)
        slope, intercept = np.polyfit(list(litres), list(litres.values()), 1) if len(litres) > 1 else (0.0, 0.0)
        price, is_committable = given(unit, "fuel_price_per_l"), unit["committable"]
        return cls(
            count,
            rating_mw,
            float(unit.series("p_min_pu").mean()) * is_committable,
            float(unit.series("stand_by_cost").mean()) * is_committable,
            float(unit["stand_by_cost_per_mw"] + price * intercept),
            float(unit.series("marginal_cost").mean() + price * slope + unit["marginal_cost_quadratic"] * rating_mw),
            float(unit.series("start_up_cost").mean()) * is_committable,
            is_modular,
            price,
            float(intercept),
            float(slope),
        )

    def with_dearer_fuel(self, factor: float) -> "Genset":
        more = (factor - 1) * self.fuel_price_per_l
        return replace(
            self,
            idling_per_mw_h=self.idling_per_mw_h + more * self.idling_l_per_mw_h,
            cost_per_mwh=self.cost_per_mwh + more * self.l_per_mwh,
        )

    def resized(self, size_mw: float) -> "Genset":
        return (
            replace(self, count=round(size_mw / self.rating_mw))
            if self.is_modular
            else replace(self, rating_mw=size_mw)
        )


def gensets_of(island: Island, sizes_mw: dict[str, float]) -> list[tuple[Asset, Genset]]:
    """Every generator but wind and solar. The twins of one p_nom_mod are one entry, even if there are none of them.

    `sizes_mw` has the ratings by name, as a unit that comes later has none in the first year.
    """
    families: dict[str, list[Asset]] = {}
    for unit in (unit for unit in island.generators if island.kind(unit) not in ("wind", "solar")):
        families.setdefault(unit["module_of"] if "module_of" in unit.attributes else unit.name, []).append(unit)
    found = [
        (
            units[0],
            Genset.of(units[0], len(units), "module_of" in units[0].attributes, sizes_mw.get(units[0].name, 0.0)),
        )
        for units in families.values()
    ]
    unbought = [unit for unit in island.inactive_assets("Generator") if unit["active"] and unit["p_nom_mod"]]
    return found + [(unit, Genset.of(unit, 0, True, unit["p_nom_mod"])) for unit in unbought]


@cache
def ladder_of(gensets: tuple[Genset, ...]) -> tuple[Array, Array]:
    """The sets of units worth running, as `quick_year` takes them, and how many of each genset they hold."""
    sizes = [genset.count * (genset.rating_mw > 0) + 1 for genset in gensets]
    rating_mw = np.array([min(genset.rating_mw, 1e6) for genset in gensets])
    idling = np.array([g.idling_per_h + g.idling_per_mw_h * mw for g, mw in zip(gensets, rating_mw, strict=True)])
    slope = np.array([genset.cost_per_mwh for genset in gensets])
    if prod(sizes) <= _MOST_SETS:
        counts = np.indices(sizes).reshape(len(sizes), -1).T if sizes else np.zeros((1, 0))
    else:  # the merit order
        order = np.argsort(slope + idling / np.maximum(rating_mw, 1e-9), kind="stable")
        added = np.eye(len(sizes))[np.repeat(order, np.array(sizes)[order] - 1)]
        counts = np.cumsum(np.vstack([0 * slope, added]), axis=0)
    capacity_mw = counts @ rating_mw
    columns = [
        capacity_mw,
        counts @ (rating_mw * [genset.minimum_pu for genset in gensets]),
        counts @ idling,
        counts @ (rating_mw * slope) / np.maximum(capacity_mw, 1e-12),
        counts @ np.array([genset.start_cost for genset in gensets]),
        counts.sum(axis=1),
    ]
    ladder = np.stack(columns, axis=1)
    kept: list[int] = []
    for at in np.lexsort((ladder[:, IDLING_PER_H], -capacity_mw)):  # a set is of no use if a larger one costs no more
        at_half_load = ladder[:, IDLING_PER_H] + ladder[:, COST_PER_MWH] * ladder[at, CAPACITY_MW] / 2
        if at_half_load[at] < min(at_half_load[kept], default=inf):
            kept.append(at)
    ladder, counts = ladder[kept[::-1]], counts[kept[::-1]]
    return np.hstack([ladder, (counts[:, None] >= counts).all(axis=2)]), counts
