"""The rules of the five narratives, and who earns what under them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from islandkit import Array, Battery, compiled, exchange

FEES = {"C": 0.0, "D": 1.0, "E": 0.5}  # the share of the spot price that the store pays for the wind


def actors(summary: dict[str, Any]) -> list[tuple[str, str]]:
    """By narrative. In C one owner has both parts, and in those with a fee their sum is C's again."""
    narratives = {
        name: own for name, own in summary.items() if isinstance(own, dict) and name != "price_exceeded_by_percent"
    }
    return [(name, actor) for name, own in narratives.items() for actor in own if (actor == "joint") == (name == "C")]


@compiled
def cycle(
    battery: Battery, supply_mw: Array, buy_left_h: Array, sell_left_h: Array, export_mw: Array, step_h: float
) -> tuple[Array, Array]:
    """Power, positive when discharging, and stored energy. It charges from `supply_mw`, and buys in buy slots."""
    power_mw, stored_mwh, level_mwh = np.empty(len(supply_mw)), np.empty(len(supply_mw)), battery.initial_mwh
    for step in range(len(supply_mw)):
        if sell_left_h[step] > 0:
            wanted_mw = min(
                (level_mwh - battery.min_mwh) * battery.discharge_efficiency / sell_left_h[step], export_mw[step]
            )
        elif buy_left_h[step] > 0:
            wanted_mw = -(battery.max_mwh - level_mwh) / battery.charge_efficiency / buy_left_h[step]
        else:
            wanted_mw = -supply_mw[step]
        power_mw[step], level_mwh = exchange(battery, level_mwh, wanted_mw, step_h)
        stored_mwh[step] = level_mwh
    return power_mw, stored_mwh


@dataclass(frozen=True)
class Trade:
    """Energy by step."""

    direct_mwh: Array  # wind sold at once
    charged_mwh: Array
    discharged_mwh: Array


@dataclass(frozen=True)
class RunningCosts:
    """By step: the `marginal_cost` of each MWh that the farm makes, and that the store discharges."""

    wind_per_mwh: Array
    store_per_mwh: Array


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def accounts(
    trade: Trade, price: Array, charging_price: Array, costs: RunningCosts
) -> dict[str, dict[str, float | None]]:
    """For the wind farm, the store that pays it `charging_price`, and both together."""
    direct, sales = float(price @ trade.direct_mwh), float((price - costs.store_per_mwh) @ trade.discharged_mwh)
    wind_cost = float(costs.wind_per_mwh @ (trade.direct_mwh + trade.charged_mwh))
    paid = float(charging_price @ trade.charged_mwh)
    direct_mwh, charged_mwh, discharged_mwh = (
        trade.direct_mwh.sum(),
        trade.charged_mwh.sum(),
        trade.discharged_mwh.sum(),
    )

    def actor(revenue: float, energy_mwh: float) -> dict[str, float | None]:
        return {
            "net_revenue": revenue,
            "energy_mwh": energy_mwh,
            "specific_revenue_per_mwh": _ratio(revenue, energy_mwh),
        }

    return {
        "wind": actor(direct + paid - wind_cost, direct_mwh + charged_mwh)
        | {
            "direct_revenue_share": _ratio(direct, direct + paid),
            "direct_energy_share": _ratio(direct_mwh, direct_mwh + charged_mwh),
        },
        "storage": actor(sales - paid, discharged_mwh) | {"charging_cost": paid, "charged_mwh": charged_mwh},
        "joint": actor(direct + sales - wind_cost, direct_mwh + discharged_mwh)
        | {"direct_revenue_share": _ratio(direct, direct + sales)},
    }
