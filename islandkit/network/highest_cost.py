"""The most expensive way that an island has to make a MWh of electricity."""

from collections.abc import Iterator

import numpy as np

from islandkit.network.asset import Asset
from islandkit.network.buses import outlets
from islandkit.network.curves import cost_curve, marginal_cost
from islandkit.network.island import Island
from islandkit.network.sizes import cost_per_rating, is_extendable, rating
from islandkit.network.units import stand_by_cost_per_h


def most_expensive_supply(island: Island) -> tuple[Asset | None, float]:
    """The asset, and what a MWh from it costs. Fuel that reaches the grid through links counts with their losses."""
    highest_cost: dict[str, tuple[Asset | None, float]] = {bus.name: (None, 0.0) for bus in island.assets("Bus")}

    def offer(bus: str, asset: Asset, cost_per_mwh: float) -> None:
        if np.isfinite(cost_per_mwh) and cost_per_mwh > highest_cost[bus][1]:
            highest_cost[bus] = asset, float(cost_per_mwh)

    for asset, cost_per_mwh in _sources(island):
        offer(asset["bus"], asset, cost_per_mwh)
    links = [link for link in island.assets("Link") if _exists(link)]
    for _ in range(2):  # fuel may pass a pipe and then an engine
        for link in links:
            fuel_cost = 0.0 if island.is_electric(link["bus0"]) else highest_cost[link["bus0"]][1]
            cost = fuel_cost + link.series("marginal_cost").max() + _capital_per_mwh(island, link, 1.0)
            cost += stand_by_cost_per_h(link).max() / link["p_nom"] if link["committable"] and link["p_nom"] else 0.0
            for bus, efficiency in outlets(link):
                if efficiency.min() > 0:
                    offer(bus, link, cost / efficiency.min())
    electric = [found for bus, found in highest_cost.items() if island.is_electric(bus)]
    return max(electric, key=lambda found: found[1], default=(None, 0.0))


def _exists(asset: Asset) -> bool:
    return rating(asset) > 0 or is_extendable(asset)


def _sources(island: Island) -> Iterator[tuple[Asset, float]]:
    for unit in filter(_exists, island.generators):
        if (mean_pu := unit.series("p_max_pu").mean()) > 0:
            yield unit, _running_cost_per_mwh(unit) + _capital_per_mwh(island, unit, mean_pu)
    for store in filter(_exists, island.central_stores + island.assets("Store")):
        hours = store["max_hours"] if store.component == "StorageUnit" else 1.0
        yield store, store.series("marginal_cost").max() + _capital_per_mwh(island, store, hours / 24)  # a cycle a day


def _running_cost_per_mwh(unit: Asset) -> float:
    """At full load, or at the steepest part of its cost curve if that is more."""
    linear, rating_mw = marginal_cost(unit).max(), unit["p_nom"]
    if not 0 < rating_mw < np.inf:
        return float(linear)
    idling = stand_by_cost_per_h(unit).max() / rating_mw if unit["committable"] else 0.0
    if (curve := cost_curve(unit, 3)) is None:
        return float(linear + idling)
    return float(linear + max(curve.per_h(np.array(rating_mw)) / rating_mw + idling, curve.slope.max()))


def _capital_per_mwh(island: Island, asset: Asset, mean_pu: float) -> float:
    """What a MWh adds for the size that the schedule may buy."""
    if not is_extendable(asset) or mean_pu <= 0:
        return 0.0
    return cost_per_rating(island, asset) / (mean_pu * island.steps * island.step_h)
