"""The island's operation year by year: some years are scheduled, and those between are interpolated."""

from collections.abc import Generator
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Findings, InputError, Island
from islandkit_plugins.lifecycle.assets import Owned
from islandkit_plugins.lifecycle.options import RATINGS, LifecycleOptions
from islandkit_plugins.lifecycle.wear import Life, life_of

SCALE = "lifecycle_scale_pu"
TOTALS = ("served_mwh", "unserved_mwh", "reserve_shortfall_mwh", "fuel_l", "co2_t", "running_cost")
Figures = dict[str, float]  # of one year: the totals, and `<figure>/<asset>`. NaN where one is not known


def age(island: Island) -> None:
    """Makes the island that of a later year, as the attribute `SCALE` says."""
    scaled = {
        "Load": ("p_set", "p_forecast"),
        "StorageUnit": ("max_hours", "e_nom", "state_of_charge_initial"),
        "Store": ("e_nom", "e_initial"),
    }
    for component, names in scaled.items():
        for asset in (asset for asset in island.assets(component) if asset[SCALE] != 1):
            for name in names:
                if name in asset.attributes or name == "max_hours":
                    asset.set(name, asset[SCALE] * (asset.series(name) if asset.varies(name) else asset[name]))


def periods_per_year(island: Island) -> float:
    hours = island.steps * island.step_h
    if abs(hours - 8760) > 48:
        island.warn(f"Lifecycle scales the results of {hours / 24:g} days to a year. Seasons may make that misleading.")
    return 1.0 if hours == 8784 else 8760 / hours


def _figures(findings: Findings, per_year: float) -> Figures:
    totals = findings["schedule"].summary
    behind = findings["btm_storage"].summary if "btm_storage" in findings else {}
    products = findings["reserves"].summary.values() if "reserves" in findings else ()

    def less_saved(name: str, saved: str) -> float:
        return np.nan if totals[name] is None else totals[name] - (behind.get(saved) or 0)

    figures = {
        "served_mwh": totals["served_mwh"],
        "unserved_mwh": totals["unserved_mwh"],
        "unserved_cost": totals["cost_with_unserved"] - totals["cost"],
        "reserve_shortfall_mwh": sum(product["shortfall_mwh"] for product in products),
        "fuel_l": 0.0 if totals["fuel_mwh"] == 0 else less_saved("fuel_l", "fuel_saved_l"),
        "co2_t": less_saved("co2_t", "co2_saved_t"),
        "running_cost": less_saved("cost", "cost_saved"),
    }
    for name, by_asset in (
        ("cost", totals["running_cost_by_unit"]),
        ("hours", totals["running_h_by_unit"]),
        ("cycles", totals["cycles_by_store"] | behind.get("cycles_by_store", {})),
    ):
        figures |= {f"{name}/{asset}": value for asset, value in by_asset.items()}
    return {name: per_year * value for name, value in figures.items()}


def _interpolated(scheduled: dict[int, Figures], years: int) -> pd.DataFrame:
    """Beyond the last scheduled year, that year holds."""
    known, index = pd.DataFrame(scheduled).T.sort_index(), pd.RangeIndex(1, years + 1, name="year")
    return pd.DataFrame({name: np.interp(index, known.index, column) for name, column in known.items()}, index)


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
    return life_of(np.stack(limits, axis=1), each.asset["life_used_pu"])


def operation_by_year(
    island: Island, findings: Findings, assets: list[Owned], options: LifecycleOptions
) -> Generator[list[dict[str, Any]], list[Findings], pd.DataFrame]:
    """Asks for the years that differ from the island as it is given."""
    per_year, fading = periods_per_year(island), [each for each in assets if each.fade_pu]
    scheduled = {1: _figures(findings, per_year)}
    sized: dict[str, Any] = {}  # extendable assets keep the sizes that year 1 chose
    for component, chosen in findings["schedule"].summary.get("chosen_ratings", {}).items():
        for name, size in chosen.items():
            key = f"{component}.{name}.{RATINGS[component]}"
            sized |= {key: size, f"{key}_extendable": False}

    def changes(year: int) -> dict[str, Any]:
        by_year, growth = _interpolated(scheduled, options.years), (1 + options.load_growth) ** (year - 1)
        scales = {"Load.*": growth} | {
            f"{each.asset.component}.{each.asset.name}": 1 - each.fade_pu * life(each, by_year).used_pu[year - 1]
            for each in fading
        }
        return {f"{asset}.{SCALE}": round(float(scale), 12) for asset, scale in scales.items() if scale != 1}

    years = sorted({*range(1, options.years, options.simulate_every_years), options.years})
    # If cycles wear a store out, its capacity in one year follows from the years before.
    batches = [[year] for year in years] if any(each.life_cycles < np.inf for each in fading) else [years]
    as_given = scheduled[1]
    for batch in batches:
        wanted = {year: each for year in batch if (each := changes(year))}
        found = (yield [sized | each for each in wanted.values()]) if wanted else []
        scheduled |= dict.fromkeys(batch, as_given)
        scheduled |= {year: _figures(each, per_year) for year, each in zip(wanted, found, strict=True)}
    return _interpolated(scheduled, options.years)
