"""Ratings: those that are given, and those that the schedule chooses for extendable assets."""

from collections.abc import Mapping

import numpy as np

from islandkit.money import annuity
from islandkit.network.asset import Asset
from islandkit.network.attributes import RATINGS
from islandkit.network.data import NetworkData
from islandkit.network.island import Island
from islandkit.network.stores import capacity_mwh, initial_share
from islandkit.network.trace import Access

Ratings = Mapping[str, Mapping[str, float]]  # by component and asset


def is_extendable(asset: Asset) -> bool:
    return bool(asset[f"{RATINGS[asset.component]}_extendable"])


def extendables(island: Island) -> list[Asset]:
    return [asset for component in RATINGS for asset in island.assets(component) if is_extendable(asset)]


def rating(asset: Asset) -> float:
    """The asset's size: in MW, or in MWh for a Store."""
    return float(asset[RATINGS[asset.component]])


def cost_per_rating(island: Island, asset: Asset, with_fixed_om: bool = True) -> float:
    """What a MW or MWh of an extendable asset costs in the period, as PyPSA counts it unless a plugin tells."""
    if with_fixed_om and not np.isnan(asset["period_cost"]):
        return float(asset["period_cost"])
    upkeep = asset["fom_cost"] if with_fixed_om else 0.0
    if np.isnan(asset["overnight_cost"]):
        return float(asset["capital_cost"] + upkeep)
    years = island.steps * island.step_h / 8760
    return float(asset["overnight_cost"] * annuity(asset["discount_rate"], asset["lifetime"]) * years + upkeep)


def with_ratings(data: NetworkData, ratings: Ratings) -> NetworkData:
    """With extendable assets at the sizes that a schedule chose, and all that follows from a size."""
    draft = Access(data)
    for component, chosen in ratings.items():
        for name, size in chosen.items():
            asset = Asset(draft, component, name)
            if component == "Transformer" and not asset["type"] and asset["s_nom"] and size:
                # Its impedance is per unit of its rating, and the schedule kept it in ohms.
                scale = size / asset["s_nom"]
                for attribute, factor in (("x", scale), ("r", scale), ("g", 1 / scale), ("b", 1 / scale)):
                    asset.set(attribute, asset[attribute] * factor)
            share = initial_share(asset) if component == "StorageUnit" else None
            asset.set(RATINGS[component], size)
            if share is not None:
                asset.set("state_of_charge_initial", share * capacity_mwh(asset))
            if component == "StorageUnit" and "e_nom" in asset.attributes:
                asset.set("e_nom", capacity_mwh(asset))
    return draft.data
