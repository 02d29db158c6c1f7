"""What a scenario saves over its baseline: the difference of their ledgers."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit.money import payback_years, rates_of_return
from islandkit.planning.ledger import Ledger, Payment
from islandkit.planning.lifecycle.costs import growth
from islandkit.planning.lifecycle.options import LifecycleOptions


def shed_load_evened_out(own: pd.DataFrame, other: pd.DataFrame, options: LifecycleOptions) -> Ledger:
    """What to take off a saving, as the two do not serve the same load. Both are tables of `operation`.

    Load that only this scenario sheds counts at its penalty. What only the other sheds counts at the running cost that
    serving it would have had, so that no saving rests on a penalty.
    """
    more_mwh = own["unserved_mwh"].to_numpy() - other["unserved_mwh"].to_numpy()
    if not (np.abs(more_mwh) > 1e-6).any():
        return Ledger.of([])
    penalty_per_mwh = own["unserved_cost"] / own["unserved_mwh"]
    running_per_mwh = (other["running_cost"] / other["served_mwh"]).clip(lower=0)
    per_mwh = penalty_per_mwh.where(more_mwh > 0, running_per_mwh).replace(np.inf, np.nan).fillna(0)
    amounts = (more_mwh * per_mwh).where(np.abs(more_mwh) > 1e-6, 0.0) * growth(options)
    return Ledger.of(Payment(year, "shed load", "running", amount) for year, amount in amounts.items())


def break_evens(saving: float, own: Ledger, other: Ledger, rate: float) -> tuple[float | None, float | None]:
    """The shares by which running costs, or else purchase prices, must move for the saving to be 0.

    The plant is taken to run as it does. None for one that the two pay alike, or that would have to fall below 0.
    """
    moves = []
    for kinds in (["running"], ["capital", "replacement", "salvage"]):
        saved = (other - own).only(*kinds).present_values(rate).sum()
        move = -saving / saved if abs(saved) > 1e-9 * abs(saving) else -np.inf
        moves.append(float(move) if move > -1 else None)
    return moves[0], moves[1]


def against(own: dict[str, Any], other: dict[str, Any], saved: Ledger, for_shedding: Ledger) -> dict[str, Any]:
    """`saved` has the other's payments less these. The return is that of paying the one's in place of the other's."""

    def less(name: str) -> float:
        return np.nan if other[name] is None else other[name] - own[name]

    yearly = saved.by_year(own["years"])
    noise = 1e-9 * max(np.abs(saved.amount).max(initial=0), 1e-300)
    yearly = yearly[np.argmax(np.abs(yearly) > noise) :]  # from the first difference on
    is_investment = yearly[0] < -noise
    times, at = np.unique(saved.years, return_inverse=True)
    flows = np.bincount(at, saved.amount)
    rates = rates_of_return(flows[np.abs(flows) > noise], times[np.abs(flows) > noise]) if is_investment else []
    return {
        "saving": less("npc") - for_shedding.present_values(own["discount_rate"]).sum(),
        "payback_years": payback_years(yearly) if is_investment else None,
        "irr": rates[0] if len(rates) == 1 else None,
        "yearly_fuel_saved_l": less("yearly_fuel_l"),
        "yearly_co2_saved_t": less("yearly_co2_t"),
        "baseline": {
            name: other[name]
            for name in ("npc", "lcoe_per_mwh", "investment", "yearly_fuel_l", "yearly_co2_t", "unserved_mwh")
        },
    }


def saving_table(own: Ledger, other: Ledger, for_shedding: Ledger, years: int) -> pd.DataFrame:
    """By year and kind: the other's payments less these. Shed load counts with the running costs."""
    saved = other.cash_flow(years, 0) - own.cash_flow(years, 0) - for_shedding.cash_flow(years, 0)
    return saved.drop(columns="present_value")
