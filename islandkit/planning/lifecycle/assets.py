"""What each asset costs and how long it lasts, from its attributes."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from islandkit import Array, Asset, Island
from islandkit.planning.lifecycle.options import MAY_COME_LATER, OWNED_SIZE, RATINGS, LifecycleOptions


@dataclass(frozen=True)
class Owned:
    """An asset, or a part of one that is bought and ages on its own."""

    asset: Asset
    label: str  # its name, with its component if another asset has that name too
    size: float
    is_bought: bool
    built_after_years: int
    retired_after_years: int  # the project's end at the latest
    used_pu: float
    life_years: float
    life_h: float
    life_cycles: float
    fade_pu: float

    @property
    def price(self) -> float:
        return self._of_its_size("overnight_cost") + given(self.asset, "fixed_cost") * (self.size > 0)

    def price_after(self, years: float) -> float:
        return self.price * float((1 + self.asset["price_change"]) ** years)

    def is_there(self, years: int) -> Array:
        """By project year."""
        return np.asarray((np.arange(years) >= self.built_after_years) & (np.arange(years) < self.retired_after_years))

    @property
    def fixed_om_per_year(self) -> float:
        return self._of_its_size("fom_cost")

    def _of_its_size(self, attribute: str) -> float:
        hours = self.asset["max_hours"] if self.asset.component == "StorageUnit" else 0.0
        per_rating = given(self.asset, attribute) + given(self.asset, f"{attribute}_per_mwh") * hours
        return per_rating and per_rating * self.size


def given(asset: Asset, attribute: str, default: float = 0.0) -> float:
    """The attribute's value, or the default if this kind of component has no such attribute."""
    return float(asset[attribute]) if attribute in asset.attributes and not np.isnan(asset[attribute]) else default


def all_assets(island: Island) -> list[Asset]:
    return [asset for component in RATINGS for asset in island.assets(component)]


def is_extendable(asset: Asset) -> bool:
    return bool(asset[f"{RATINGS[asset.component]}_extendable"])


def start_year(island: Island, options: LifecycleOptions) -> int:
    return options.start_year or int(island.snapshots[island.steps // 2].year)


def built_after_years(island: Island, asset: Asset, options: LifecycleOptions) -> int:
    """0 for an asset that is there from the start."""
    if not asset["build_year"] or asset["existing"] or is_extendable(asset) or asset.component not in MAY_COME_LATER:
        return 0
    return max(int(asset["build_year"]) - start_year(island, options), 0)


def whole(island: Island, asset: Asset, label: str, options: LifecycleOptions) -> Owned:
    size = asset[RATINGS[asset.component]]
    size = size if is_extendable(asset) else given(asset, OWNED_SIZE, size)
    retired_after = (
        int(given(asset, "retire_year")) - start_year(island, options) if given(asset, "retire_year") else inf
    )
    used_pu, years = asset["life_used_pu"], given(asset, "lifetime", inf)
    if options.start_year and asset["existing"] and asset["build_year"] and "life_used_pu" not in asset.attributes:
        used_pu = float(np.clip((options.start_year - asset["build_year"]) / years, 0, 1))
    return Owned(
        asset,
        label,
        size,
        is_bought=not asset["existing"],
        built_after_years=built_after_years(island, asset, options),
        retired_after_years=int(np.clip(retired_after, 0, options.years)),
        used_pu=used_pu,
        life_years=years,
        life_h=given(asset, "life_h", inf),
        life_cycles=given(asset, "life_cycles", inf),
        fade_pu=given(asset, "capacity_fade_pu"),
    )


def owned(island: Island, options: LifecycleOptions) -> list[Owned]:
    """What a schedule or a later year adds to an asset is bought new, and wears on its own."""
    assets, found = all_assets(island), []
    names = [asset.name for asset in assets]
    for asset in assets:
        label = asset.name if names.count(asset.name) == 1 else f"{asset.component} {asset.name}"
        each, had = whole(island, asset, label, options), given(asset, OWNED_SIZE, inf)
        if had < each.size:
            found += [replace(each, size=had), replace(each, size=each.size - had, is_bought=True, used_pu=0.0)]
        else:
            found.append(each)
        new = replace(each, is_bought=True, used_pu=0.0, retired_after_years=options.years)
        for year, size in asset.additions.items():
            found.append(replace(new, size=size, built_after_years=max(year - start_year(island, options), 0)))
    return found
