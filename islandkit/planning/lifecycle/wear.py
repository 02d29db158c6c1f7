"""How an asset wears out, and when it is replaced."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from islandkit import Array, InputError, Island
from islandkit.planning.lifecycle.assets import Owned, is_extendable, owned
from islandkit.planning.lifecycle.options import LifecycleOptions

_SOON = 1e-9  # of a life. One that ends this near the end of a year ends with that year


@dataclass(frozen=True)
class Life:
    replaced_at_years: list[float]
    used_pu: Array  # at the start of each year, and then at the end of the last


def life_of(wear_per_year: Array, used_pu: float) -> Life:
    """`wear_per_year` is, by year and by limit (age, hours, cycles), the share of that limit which the year uses up.

    The asset is replaced as soon as one limit is reached, unless that is at the very end.
    """
    used, replaced_at, history = np.full(wear_per_year.shape[1], float(used_pu)), [], []
    for year, wear in enumerate(wear_per_year):
        if used.max() >= 1 - _SOON:
            replaced_at.append(float(year))
            used[:] = 0
        history.append(used.max())
        now = 0.0
        while (used + wear * (1 - now)).max() > 1 + _SOON:
            now += ((1 - used[wear > 0]) / wear[wear > 0]).min()
            replaced_at.append(year + now)
            used[:] = 0
        used += wear * (1 - now)
    return Life(replaced_at, np.minimum([*history, used.max()], 1))


def life(each: Owned, by_year: pd.DataFrame) -> Life:
    def wear(figure: str, limit: float) -> Array:
        if limit == np.inf:
            return np.zeros(len(by_year))
        if f"{figure}/{each.asset.name}" not in by_year:
            raise InputError(
                each.asset.fault("life_cycles", "cannot be counted, as no step dispatches it as a battery.")
            )
        return np.asarray(by_year[f"{figure}/{each.asset.name}"].to_numpy() / limit)

    limits = [np.full(len(by_year), 1 / each.life_years), wear("hours", each.life_h), wear("cycles", each.life_cycles)]
    first, end = each.built_after_years, max(each.retired_after_years, each.built_after_years)
    lived = life_of(np.stack(limits, axis=1)[first:end], each.used_pu)
    at = np.clip(np.arange(len(by_year) + 1) - first, 0, len(lived.used_pu) - 1)
    return Life([first + when for when in lived.replaced_at_years], lived.used_pu[at])


def price_wear(island: Island, options: LifecycleOptions) -> None:
    """Each MWh drawn uses up its share of a replacement. The schedule only weighs that, and the replacements pay it."""
    for each in (each for each in owned(island, options) if each.life_cycles < np.inf):
        store = each.asset
        if store.component == "Store":
            usable_mwh = (store.series("e_max_pu") - store.series("e_min_pu")).max()
        else:
            usable_mwh = store["max_hours"] * (store["soc_max_pu"] - store["soc_min_pu"])
        if usable_mwh and (each.size or is_extendable(store)) and "wear_cost" not in store.attributes:
            again = (replace(each, size=1.0).price - store["fixed_cost"]) * store["replacement_cost_pu"]
            store.set("wear_cost", again / (each.life_cycles * usable_mwh))


def warn_of_needless_wear_costs(island: Island, assets: list[Owned], by_year: pd.DataFrame) -> None:
    for each in (each for each in assets if each.life_cycles < np.inf and each.size and each.asset["wear_cost"]):
        if (cycles := by_year[f"cycles/{each.asset.name}"].mean() * each.life_years) < 0.9 * each.life_cycles:
            island.warn(
                f"The schedule weighs the wear of {each.asset}, but age ends its life, after {cycles:,.0f} of its "
                f"{each.life_cycles:,.0f} cycles.",
                fix="Try without weigh_wear, or with a lower wear_cost: it may cost less.",
            )
