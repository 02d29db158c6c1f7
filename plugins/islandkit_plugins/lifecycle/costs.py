"""Every payment of the project's life, and what they add up to. Costs are positive."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import discounted, payback_years, rates_of_return
from islandkit_plugins.lifecycle.assets import Owned
from islandkit_plugins.lifecycle.options import LifecycleOptions
from islandkit_plugins.lifecycle.years import life

KINDS = ("capital", "replacement", "upkeep", "running", "salvage")
OTHER = "starts, reserve and other"


def payments(assets: list[Owned], by_year: pd.DataFrame, options: LifecycleOptions) -> pd.DataFrame:
    """A row for each, with `years` since the start, `asset`, `kind`, `amount` and `present_value`."""
    rows: list[tuple[float, str, str, float]] = []
    growth = (1 + options.cost_growth) ** (by_year.index.to_numpy() - 1)
    other = by_year["running_cost"].copy()
    for each in assets:
        lived, again = life(each, by_year), each.price * each.asset["replacement_cost_pu"]
        rows.append((0, each.label, "capital", each.price * (not each.asset["existing"])))
        rows += [(when, each.label, "replacement", again) for when in lived.replaced_at_years]
        rows += [(year, each.label, "upkeep", each.upkeep_per_year) for year in by_year.index]
        if each.asset.component == "Generator" and (running := by_year.get(f"cost/{each.asset.name}")) is not None:
            rows += [(year, each.label, "running", cost) for year, cost in (running * growth).items()]
            other -= running
        rows.append((options.years, each.label, "salvage", -again * (1 - lived.used_pu[-1]) * options.salvage))
    rows += [(year, OTHER, "running", cost) for year, cost in (other * growth).items()]
    table = pd.DataFrame(rows, columns=["years", "asset", "kind", "amount"]).astype({"years": float})
    table = table[table["amount"].abs() > 1e-6].sort_values("years", kind="stable", ignore_index=True)
    worth = discounted(table["amount"].to_numpy(), options.discount_rate, table["years"].to_numpy())
    return table.assign(present_value=worth)


def cash_flow(paid: pd.DataFrame, years: int) -> pd.DataFrame:
    """By year and kind. Year 0 is the purchase, and a replacement counts in the year that it falls in."""
    year, index = np.ceil(paid["years"] - 1e-9).astype(int), pd.RangeIndex(years + 1, name="year")
    table = pd.DataFrame({kind: paid["amount"].where(paid["kind"] == kind, 0).groupby(year).sum() for kind in KINDS})
    table = table.assign(total=table.sum(axis=1), present_value=paid["present_value"].groupby(year).sum())
    return table.reindex(index, fill_value=0.0)


def totals(paid: pd.DataFrame, by_year: pd.DataFrame, options: LifecycleOptions) -> dict[str, Any]:
    served_mwh, unserved_cost = (
        discounted(by_year[name].to_numpy(), options.discount_rate, by_year.index.to_numpy()).sum()
        for name in ("served_mwh", "unserved_cost")
    )
    npc, per_mwh = paid["present_value"].sum(), 1 / served_mwh if served_mwh > 0 else np.nan
    by_asset = paid.groupby("asset", sort=False)["present_value"].sum()
    by_kind = paid.groupby("kind")["present_value"].sum().reindex(KINDS, fill_value=0.0)
    return {
        "npc": npc,
        "npc_with_unserved": npc + unserved_cost,
        "lcoe_per_mwh": npc * per_mwh,
        "investment": by_kind["capital"],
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
    }


def against(own: dict[str, Any], paid: pd.DataFrame, other: dict[str, Any], other_paid: pd.DataFrame) -> dict[str, Any]:
    """What this scenario saves over the other. The return is that of paying the one's costs in place of the other's."""

    def saved(name: str) -> float:
        return np.nan if other[name] is None else other[name] - own[name]

    flows = pd.concat([other_paid, paid.assign(amount=-paid["amount"])]).groupby("years")["amount"].sum()
    yearly = (cash_flow(other_paid, own["years"]) - cash_flow(paid, own["years"]))["total"].to_numpy()
    is_investment = yearly[0] < 0
    rates = rates_of_return(flows.to_numpy(), flows.index.to_numpy()) if is_investment else []
    return {
        "saving": saved("npc"),
        "payback_years": payback_years(yearly) if is_investment else None,
        "irr": rates[0] if len(rates) == 1 else None,
        "yearly_fuel_saved_l": saved("yearly_fuel_l"),
        "yearly_co2_saved_t": saved("yearly_co2_t"),
        "baseline": {
            name: other[name] for name in ("npc", "lcoe_per_mwh", "investment", "yearly_fuel_l", "yearly_co2_t")
        },
    }
