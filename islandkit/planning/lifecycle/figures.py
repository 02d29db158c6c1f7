"""One year's totals, from the results of a scheduled period."""

import numpy as np
import pandas as pd

from islandkit import Findings, Island

TOTALS = (
    "served_mwh",
    "unserved_mwh",
    "reserve_shortfall_mwh",
    "fuel_l",
    "co2_t",
    "running_cost",
    "unserved_cost",
    "renewable_share",
)
Figures = dict[str, float]  # the totals, and `<figure>/<asset>`. NaN where one is not known


def periods_per_year(island: Island) -> float:
    hours = island.steps * island.step_h
    return 1.0 if hours == 8784 else 8760 / hours


def warn_of_a_short_period(island: Island, findings: Findings) -> None:
    hours = island.steps * island.step_h
    if abs(hours - 8760) > 48:
        island.warn(f"Lifecycle scales the results of {hours / 24:g} days to a year. Seasons may make that misleading.")
        for name in findings["schedule"].summary.get("caps", {}):
            island.warn(
                f"The cap '{name}' holds for each {hours / 24:g} days, so a year has {8760 / hours:.3g} times it."
            )


def yearly_figures(findings: Findings, per_year: float) -> Figures:
    totals = findings["schedule"].summary
    behind = findings["btm_storage"].summary if "btm_storage" in findings else {}
    products = findings["reserves"].summary if "reserves" in findings else {}

    def less_saved(name: str, saved: str) -> float:
        return np.nan if totals[name] is None else totals[name] - (behind.get(saved) or 0)

    figures = {
        "served_mwh": totals["served_mwh"] + totals["converted_mwh"],
        "exported_mwh": totals["exported_mwh"],
        "unserved_mwh": totals["unserved_mwh"],
        "unserved_cost": totals["cost_with_unserved"] - totals["cost"],
        "reserve_shortfall_mwh": sum(product["shortfall_mwh"] for product in products.values()),
        "fuel_l": 0.0 if totals["fuel_mwh"] == 0 else less_saved("fuel_l", "fuel_saved_l"),
        "co2_t": less_saved("co2_t", "co2_saved_t"),
        "running_cost": less_saved("cost", "cost_saved"),
    }
    for name, by_asset in (
        ("cost", totals["running_cost_by_unit"]),
        ("hours", totals["running_h_by_unit"]),
        ("cycles", totals["cycles_by_store"] | behind.get("cycles_by_store", {})),
        ("short", {name: product["shortfall_mwh"] for name, product in products.items()}),
    ):
        figures |= {f"{name}/{asset}": value for asset, value in by_asset.items()}
    shares = {name: np.nan if totals[name] is None else totals[name] for name in ("renewable_share", "unserved_share")}
    if "resilience" in findings:
        shares["survival_share"] = findings.value("resilience.survival_share")
    return {name: per_year * value for name, value in figures.items()} | shares


def as_results(by_year: pd.DataFrame, per_year: float) -> dict[str, list[float]]:
    """Each year's figures under the names of the results that they stand for, and like those for one period."""
    names = {
        name: f"schedule.{name}" for name in ("renewable_share", "unserved_share", "unserved_mwh", "fuel_l", "co2_t")
    }
    names |= {"running_cost": "schedule.cost"}
    names |= {"survival_share": "resilience.survival_share"} if "survival_share" in by_year else {}
    names |= {name: f"reserves.{name[6:]}.shortfall_mwh" for name in by_year if name.startswith("short/")}
    return {
        result: list(by_year[name] / (1 if name.endswith("_share") else per_year)) for name, result in names.items()
    }
