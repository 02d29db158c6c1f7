"""Every payment of the project's life, and what they add up to. Costs are positive."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, discounted, payback_years, rates_of_return
from islandkit.planning.lifecycle.assets import Owned
from islandkit.planning.lifecycle.options import LifecycleOptions
from islandkit.planning.lifecycle.wear import life

KIND_WORDS = {
    "capital": "Investment",
    "replacement": "Replacements",
    "upkeep": "Fixed O&M",
    "running": "Fuel and running",
    "salvage": "Salvage value",
}
KINDS = tuple(KIND_WORDS)
OTHER = "starts, reserve and other"


def growth(options: LifecycleOptions) -> Array:
    """By year: running costs over those of year 1."""
    return np.asarray((1 + options.cost_growth) ** np.arange(options.years))


def payments(assets: list[Owned], by_year: pd.DataFrame, options: LifecycleOptions) -> pd.DataFrame:
    """A row for each, with `years` since the start, `asset`, `kind`, `amount` and `present_value`."""
    rows: list[tuple[float, str, str, float]] = []
    other, counted = by_year["running_cost"].to_numpy(float, copy=True), set()
    years = by_year.index.tolist()
    for each in (each for each in assets if each.built_after_years < each.retired_after_years):
        lived, again_pu = life(each, by_year), each.asset["replacement_cost_pu"]
        first, end = each.built_after_years, each.retired_after_years
        rows.append((first, each.label, "capital", each.price_after(first) * each.is_bought))
        rows += [
            (when, each.label, "replacement", again_pu * each.price_after(when)) for when in lived.replaced_at_years
        ]
        rows += [(year, each.label, "upkeep", each.upkeep_per_year) for year in years[first:end]]
        running = by_year.get(f"cost/{each.asset.name}")
        if each.asset.component == "Generator" and running is not None and each.label not in counted:
            rows += _running(years, each.label, running.to_numpy() * growth(options))
            other -= running.to_numpy()
            counted.add(each.label)
        last_price = again_pu * each.price_after(max([first, *lived.replaced_at_years]))
        rows.append((end, each.label, "salvage", -last_price * (1 - lived.used_pu[-1]) * options.salvage))
    rows += _running(years, OTHER, other * growth(options))
    rows = sorted((row for row in rows if abs(row[3]) > 1e-9), key=lambda row: row[0])
    when, amount = (np.array([row[at] for row in rows], dtype=float) for at in (0, 3))
    table = {"years": when, "asset": [row[1] for row in rows], "kind": [row[2] for row in rows], "amount": amount}
    return pd.DataFrame(table | {"present_value": discounted(amount, options.discount_rate, when)})


def _running(years: list[int], label: str, costs: Array) -> list[tuple[float, str, str, float]]:
    return [(year, label, "running", cost) for year, cost in zip(years, costs.tolist(), strict=True)]


def cash_flow(paid: pd.DataFrame, years: int) -> pd.DataFrame:
    """By year and kind. Year 0 is the purchase, and a replacement counts in the year that it falls in."""
    year, amount = np.ceil(paid["years"].to_numpy() - 1e-9).astype(int), paid["amount"].to_numpy(float)
    kinds, flows = paid["kind"].to_numpy(), {"total": amount, "present_value": paid["present_value"].to_numpy(float)}
    flows = {kind: np.where(kinds == kind, amount, 0.0) for kind in KINDS} | flows
    sums = {name: np.bincount(year, each, years + 1)[: years + 1].astype(float) for name, each in flows.items()}
    return pd.DataFrame(sums, pd.RangeIndex(years + 1, name="year"))


def totals(paid: pd.DataFrame, by_year: pd.DataFrame, options: LifecycleOptions) -> dict[str, Any]:
    sold_mwh, unserved_cost = (
        discounted(figure.to_numpy(), options.discount_rate, by_year.index.to_numpy()).sum()
        for figure in (by_year["served_mwh"] + by_year["exported_mwh"], by_year["unserved_cost"] * growth(options))
    )
    npc, per_mwh = paid["present_value"].sum(), 1 / sold_mwh if sold_mwh > 0 else np.nan
    by_asset = paid.groupby("asset", sort=False)["present_value"].sum()
    by_kind = paid.groupby("kind")["present_value"].sum().reindex(KINDS, fill_value=0.0)
    return {
        "npc": npc,
        "npc_with_unserved": npc + unserved_cost,
        "lcoe_per_mwh": npc * per_mwh,
        "investment": paid["amount"][paid["kind"] == "capital"].sum(),
        "npc_by_asset": by_asset.to_dict(),
        "npc_by_kind": by_kind.to_dict(),
        "lcoe_by_asset": (by_asset * per_mwh).to_dict(),
        "lcoe_by_kind": (by_kind * per_mwh).to_dict(),
        "yearly_fuel_l": by_year["fuel_l"].mean(skipna=False),
        "yearly_co2_t": by_year["co2_t"].mean(skipna=False),
        "unserved_mwh": by_year["unserved_mwh"].sum(),
        "reserve_shortfall_mwh": by_year["reserve_shortfall_mwh"].sum(),
        "years": options.years,
        "discount_rate": options.discount_rate,
        "load_growth": options.load_growth,
        "cost_growth": options.cost_growth,
    }


def timeline(assets: list[Owned], first_year: int) -> list[dict[str, Any]]:
    """Each asset or addition, with the calendar years as which it comes and goes, and what it is bought for."""
    return [
        {
            "component": each.asset.component,
            "name": each.asset.name,
            "size": each.size,
            "from_year": first_year + each.built_after_years,
            "until_year": first_year + each.retired_after_years,
            "price": each.price_after(each.built_after_years) * each.is_bought,
        }
        for each in assets
        if each.size and each.built_after_years < each.retired_after_years
    ]


def cost_per_period(each: Owned, periods_per_year: float, options: LifecycleOptions) -> float:
    """The running cost of one period that weighs as much, over the project's life, as owning this asset."""
    by_year = pd.DataFrame({"running_cost": 0.0}, pd.RangeIndex(1, options.years + 1))
    worth = discounted(growth(options), options.discount_rate, by_year.index.to_numpy()).sum()
    return float(payments([each], by_year, options)["present_value"].sum() / worth / periods_per_year)


def shed_load_evened_out(own: pd.DataFrame, other: pd.DataFrame, options: LifecycleOptions) -> pd.Series:
    """By year: what to take off a saving, as the two do not serve the same load. Both are tables of `operation`.

    Load that only this scenario sheds counts at its penalty. What only the other sheds counts at the running cost that
    serving it would have had, so that no saving rests on a penalty.
    """
    more_mwh = own["unserved_mwh"] - other["unserved_mwh"]
    penalty_per_mwh = own["unserved_cost"] / own["unserved_mwh"]
    running_per_mwh = (other["running_cost"] / other["served_mwh"]).clip(lower=0)
    per_mwh = penalty_per_mwh.where(more_mwh > 0, running_per_mwh).replace(np.inf, np.nan).fillna(0)
    return (more_mwh * per_mwh).where(more_mwh.abs() > 1e-6, 0.0) * growth(options)


def saving_by_year(paid: pd.DataFrame, other_paid: pd.DataFrame, for_shedding: pd.Series) -> pd.DataFrame:
    """The other's payments less these, by kind. Shed load counts with the running costs."""
    saved = (cash_flow(other_paid, len(for_shedding)) - cash_flow(paid, len(for_shedding)))[list(KINDS)]
    saved["running"] = saved["running"].sub(for_shedding, fill_value=0)
    return saved.assign(total=saved.sum(axis=1))


def break_evens(saving: float, paid: pd.DataFrame, other_paid: pd.DataFrame) -> tuple[float | None, float | None]:
    """The shares by which running costs, or else purchase prices, must move for the saving to be 0.

    The plant is taken to run as it does. None for one that the two pay alike, or that would have to fall below 0.
    """
    moves = []
    for kinds in (["running"], ["capital", "replacement", "salvage"]):
        own, other = (each.loc[each["kind"].isin(kinds), "present_value"].sum() for each in (paid, other_paid))
        move = -saving / (other - own) if abs(other - own) > 1e-9 * abs(saving) else -np.inf
        moves.append(float(move) if move > -1 else None)
    return moves[0], moves[1]


def against(
    own: dict[str, Any], paid: pd.DataFrame, other: dict[str, Any], other_paid: pd.DataFrame, for_shedding: pd.Series
) -> dict[str, Any]:
    """What this scenario saves over the other. The return is that of paying the one's costs in place of the other's."""

    def saved(name: str) -> float:
        return np.nan if other[name] is None else other[name] - own[name]

    shed = pd.DataFrame({"years": for_shedding.index.astype(float), "amount": -for_shedding.to_numpy()})
    flows = pd.concat([other_paid, paid.assign(amount=-paid["amount"]), shed]).groupby("years")["amount"].sum()
    yearly = saving_by_year(paid, other_paid, for_shedding)["total"].to_numpy()
    of_shedding = discounted(for_shedding.to_numpy(), own["discount_rate"], shed["years"].to_numpy()).sum()
    yearly = yearly[np.argmax(np.abs(yearly) > 1e-9 * np.abs(yearly).max()) :]  # from the first difference on
    is_investment = yearly[0] < 0
    flows = flows[flows.abs() > 1e-9 * flows.abs().max()]
    rates = rates_of_return(flows.to_numpy(), flows.index.to_numpy()) if is_investment else []
    return {
        "saving": saved("npc") - of_shedding,
        "payback_years": payback_years(yearly) if is_investment else None,
        "irr": rates[0] if len(rates) == 1 else None,
        "yearly_fuel_saved_l": saved("yearly_fuel_l"),
        "yearly_co2_saved_t": saved("yearly_co2_t"),
        "baseline": {
            name: other[name]
            for name in ("npc", "lcoe_per_mwh", "investment", "yearly_fuel_l", "yearly_co2_t", "unserved_mwh")
        },
    }
