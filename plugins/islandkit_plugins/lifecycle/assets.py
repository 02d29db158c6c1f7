"""What each asset costs and how long it lasts, from its attributes."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from islandkit import Asset, InputError, Island
from islandkit_plugins.lifecycle.options import RATINGS

_PRICES = ("overnight_cost", "fom_cost", "overnight_cost_per_mwh", "fom_cost_per_mwh")
_LEAST_LIFE = {"lifetime": 0.01, "life_h": 10, "life_cycles": 1}


@dataclass(frozen=True)
class Owned:
    asset: Asset
    label: str  # its name, with its component if another asset has that name too
    price: float
    upkeep_per_year: float
    life_years: float
    life_h: float
    life_cycles: float
    fade_pu: float


def _given(asset: Asset, attribute: str, default: float = 0.0) -> float:
    """The attribute's value, or the default if this kind of component has no such attribute."""
    return float(asset[attribute]) if attribute in asset.attributes and not np.isnan(asset[attribute]) else default


def _all_assets(island: Island) -> list[Asset]:
    return [asset for component in RATINGS for asset in island.assets(component)]


def owned(island: Island) -> list[Owned]:
    assets, found = _all_assets(island), []
    names = [asset.name for asset in assets]
    for asset in assets:
        size = asset[RATINGS[asset.component]]
        capacity_mwh = size * asset["max_hours"] if asset.component == "StorageUnit" else 0.0
        price, upkeep = (
            (_given(asset, kind) and _given(asset, kind) * size) + _given(asset, f"{kind}_per_mwh") * capacity_mwh
            for kind in ("overnight_cost", "fom_cost")
        )
        label = asset.name if names.count(asset.name) == 1 else f"{asset.component} {asset.name}"
        years, hours, cycles = (_given(asset, name, inf) for name in _LEAST_LIFE)
        found.append(
            Owned(asset, label, price, upkeep, years, hours, cycles, _given(asset, "capacity_fade_pu") * (size > 0))
        )
    return found


def _is_priced(asset: Asset) -> bool:
    return any(name in asset.attributes for name in _PRICES)


def check_prices(island: Island) -> None:
    assets = _all_assets(island)
    left_out = [asset for component in RATINGS for asset in island.inactive_assets(component)]
    if not any(_is_priced(asset) or asset["existing"] for asset in assets + left_out):
        raise InputError(
            "no asset has a price. Give those that may be bought an overnight_cost per MW, and a lifetime."
        )
    if faults := [fault for asset in assets for fault in _faults(asset)]:
        raise InputError(*faults)
    for each in owned(island):
        asset = each.asset
        if asset["capital_cost"] and "overnight_cost" not in asset.attributes:
            island.warn(asset.fault("capital_cost", "is not counted by lifecycle. Give the price as overnight_cost."))
        if each.price and min(each.life_years, each.life_h, each.life_cycles) == inf:
            island.warn(asset.fault("lifetime", "is not given, so it never wears out and keeps its whole value."))
    plants = [a for a in assets if a.component in ("Generator", "StorageUnit") and 0 < a["p_nom"] < inf]
    if free := [f"'{a.name}'" for a in plants if not (_is_priced(a) or a["existing"])]:
        listed = ", ".join(free[:6]) + (" and more" if len(free) > 6 else "")
        island.warn(f"Lifecycle has no price for {listed}. Give an overnight_cost, or set `existing` to true.")


def _faults(asset: Asset) -> Iterator[str]:
    for name, least in _LEAST_LIFE.items():
        if (life := _given(asset, name, inf)) < least:
            yield asset.fault(name, f"is {life:g}, which is no life. Give a longer one, or leave it blank.")
    for name in _PRICES:
        if _given(asset, name) < 0:
            yield asset.fault(name, "is negative. Give a price of 0 or more.")
        elif _given(asset, name) and asset[RATINGS[asset.component]] == inf:
            yield asset.fault(name, "is a price per MW of an endless rating. Give a finite one.")
    if asset.component == "Generator" and asset["life_h"] < inf and not asset["committable"]:
        yield asset.fault("life_h", "counts running hours, which only a committable unit has. Give a lifetime.")
    if asset.component == "StorageUnit" and asset["life_cycles"] < inf and asset["station"]:
        yield asset.fault("life_cycles", "cannot be counted in a hybrid station. Give a lifetime.")
