"""The island in one year of the project: which assets are there, at what capacity, and under what load."""

import numpy as np

from islandkit import Asset, Island
from islandkit.arrays import Array
from islandkit.network.data import LaterYear
from islandkit.network.island import data_of
from islandkit.planning.lifecycle.assets import Owned, given, owned
from islandkit.planning.lifecycle.options import OWNED_SIZE, RATINGS, SCALE, LifecycleOptions

_SCALED = {
    "Load": ("p_set", "p_forecast", "deferrable_mwh", "p_max_mw"),
    "Generator": ("p_max_pu", "p_forecast_pu"),
    "StorageUnit": ("max_hours", "e_nom", "state_of_charge_initial"),
    "Store": ("e_nom", "e_initial"),
}
_OF_ONE_THAT_IS_NOT_THERE = ("p_set", "state_of_charge_initial", "e_initial", "inflow")


def parts_by_asset(assets: list[Owned]) -> dict[str, list[Owned]]:
    """By `Component.name`."""
    found: dict[str, list[Owned]] = {}
    for each in (each for each in assets if each.size):
        found.setdefault(f"{each.asset.component}.{each.asset.name}", []).append(each)
    return found


def comes_or_goes(parts: list[Owned], years: int) -> bool:
    return bool(parts[0].asset.additions) or not all(each.is_there(years).all() for each in parts)


def load_by_year_pu(options: LifecycleOptions) -> Array:
    connected_pu = np.array([*options.uptake, *[1.0] * options.years])[: options.years]
    return np.asarray(np.round(connected_pu * (1 + options.load_growth) ** np.arange(options.years), 9))


def age(island: Island, options: LifecycleOptions) -> None:
    """Makes the island that of one year, which is year 1 unless a later one was asked for."""
    year = data_of(island).later_year or LaterYear({}, load_by_year_pu(options)[0], {})
    for key, parts in parts_by_asset(owned(island, options)).items():
        if comes_or_goes(parts, options.years):
            first_size = sum(each.size for each in parts if each.is_there(1)[0])
            _resize(parts[0].asset, year.sizes.get(key, first_size))
    for component, names in _SCALED.items():
        for asset in island.assets(component):
            factor = year.load_pu if component == "Load" else year.capacity_pu.get(f"{component}.{asset.name}", 1.0)
            factor *= 1.0 if component == "Generator" else asset[SCALE]
            if factor != 1:
                _scale(asset, [*names, *["p_min_pu"] * (component == "Generator" and not asset["committable"])], factor)


def _scale(asset: Asset, names: list[str], factor: float) -> None:
    for name in (name for name in names if not np.isnan(asset.series(name)).all()):
        asset.set(name, factor * (asset.series(name) if asset.varies(name) else asset[name]))


def _resize(asset: Asset, size: float) -> None:
    rating = RATINGS[asset.component]
    asset.set(OWNED_SIZE, asset[rating])
    asset.set(rating, size)
    if size == 0:
        _scale(asset, [name for name in _OF_ONE_THAT_IS_NOT_THERE if name in asset.attributes], 0)
    if asset.component == "StorageUnit":
        whole_mwh = size * asset["max_hours"]
        first_mwh = given(asset, "soc_initial_pu") * whole_mwh or asset["state_of_charge_initial"]
        usable_mwh = asset["soc_min_pu"] * whole_mwh, asset["soc_max_pu"] * whole_mwh
        asset.set("state_of_charge_initial", float(np.clip(first_mwh, *usable_mwh)))
        if "e_nom" in asset.attributes:
            asset.set("e_nom", whole_mwh)
