"""Wind and storage on a spot market, under five narratives of who owns and pays what (Energies 16, 3506)."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Battery, InputError, Island, Output, Plugin, Results, Section, hookimpl
from islandkit_plugins.market.narratives import FEES, RunningCosts, Trade, accounts, cycle
from islandkit_plugins.market.optimum import best_revenue
from islandkit_plugins.market.options import MarketOptions
from islandkit_plugins.market.risk import risks
from islandkit_plugins.market.section import section
from islandkit_plugins.market.signals import as_times, hours_left, rank_map, slots_from_ranks

_PERCENTS = (0, 1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99, 100)


@hookimpl
def declare() -> Plugin:
    description = "Revenues of wind and storage on a spot market, in five narratives."
    return Plugin("market", description, MarketOptions, leaves_out=["must_take"])


@hookimpl
def prepare(island: Island, options: MarketOptions) -> None:
    farm, store = island.farm_and_store(options.generator)
    if store is None:
        raise InputError("the network has no StorageUnit. Add one; its p_nom may be 0.")
    if np.isnan((bus := island.asset("Bus", farm["bus"])).series("price")).any():
        raise InputError(bus.fault("price", f"is missing. Give it under `series`, as Bus.{bus.name}.price."))
    if abs(1 / island.step_h - round(1 / island.step_h)) > 1e-9:
        raise InputError(
            f"steps of {island.step_h:g} h do not fit into clock hours. Set `period.step_h` to 1 or a part of it."
        )


@hookimpl
def analyse(island: Island, options: MarketOptions) -> Output:
    farm, store = island.farm_and_store(options.generator)
    assert store is not None
    battery, step_h, cap_mw, wind_mw = Battery.of(store), island.step_h, farm["p_cap"], farm.available_mw
    price = island.asset("Bus", farm["bus"]).series("price")
    costs = RunningCosts(farm.series("marginal_cost"), store.series("marginal_cost"))
    clock_h = island.clock(options.timezone).as_unit("s").asi8 // 3600
    chances = rank_map(price, clock_h, 2 if len(options.sell_hours) == 2 else options.cycles)
    buy, sell = (
        (options.buy_hours, options.sell_hours) if options.buy_hours else slots_from_ranks(chances, options.slot_h)
    )
    buy_left_h, sell_left_h, none = (
        hours_left(buy, clock_h, step_h),
        hours_left(sell, clock_h, step_h),
        np.zeros(island.steps),
    )
    alone_mw, alone_mwh = cycle(battery, none, buy_left_h, sell_left_h, none + cap_mw, step_h)
    joint_mw, joint_mwh = cycle(battery, wind_mw, none, sell_left_h, np.maximum(cap_mw - wind_mw, 0), step_h)
    direct_mw = np.minimum(wind_mw + np.minimum(joint_mw, 0), cap_mw)
    joint = Trade(direct_mw * step_h, np.maximum(-joint_mw, 0) * step_h, np.maximum(joint_mw, 0) * step_h)
    arbitrage = Trade(none, np.maximum(-alone_mw, 0) * step_h, np.maximum(alone_mw, 0) * step_h)
    summary: dict[str, Any] = {
        "A": {"wind": accounts(Trade(np.minimum(wind_mw, cap_mw) * step_h, none, none), price, none, costs)["wind"]},
        "B": {"storage": accounts(arbitrage, price, price, costs)["storage"]},
        **{name: accounts(joint, price, fee * price, costs) for name, fee in (FEES | options.fees).items()},
    }
    if options.contract_price is not None:
        summary["contract"] = accounts(joint, price, none + options.contract_price, costs)
    if options.optimum:
        for actor, best in (
            (summary["A"]["wind"], np.maximum(price - costs.wind_per_mwh, 0) @ np.minimum(wind_mw, cap_mw) * step_h),
            (summary["B"]["storage"], best_revenue(battery, price, costs, None, cap_mw, step_h)),
            (summary["C"]["joint"], best_revenue(battery, price, costs, wind_mw, cap_mw, step_h)),
        ):
            actor |= {"optimum": best, "captured_share": actor["net_revenue"] / best if best > 0 else None}
    summary |= {"buy_hours": buy, "sell_hours": sell, "mean_price": price.mean()}
    clock = options.timezone or ("UTC" if island.is_utc else "the series' own clock")
    summary |= {"buy_times": as_times(buy), "sell_times": as_times(sell), "clock": clock}
    series = {
        "price": price, "wind_mw": wind_mw, "direct_mw": direct_mw, "battery_mw": joint_mw, "stored_mwh": joint_mwh,
        "arbitrage_mw": alone_mw, "arbitrage_stored_mwh": alone_mwh,
    }  # fmt: skip
    ranks = pd.DataFrame(chances, pd.RangeIndex(24, name="hour"), [str(rank + 1) for rank in range(chances.shape[1])])
    summary["price_exceeded_by_percent"] = dict(
        zip(map(str, _PERCENTS), np.percentile(-price, _PERCENTS) * -1, strict=True)
    )
    return Output(summary, {"operation": pd.DataFrame(series, island.snapshots), "rank_map": ranks})


@hookimpl
def compare(sweep: pd.DataFrame, swept: list[str], options: MarketOptions) -> Output | None:
    if not {options.site_axis, options.year_axis} & set(swept) or "market.mean_price" not in sweep:
        return None
    table = risks(sweep, swept, options.site_axis, options.year_axis)
    means = table.groupby(["risk", "actor"], sort=False)["mean_per_mwh"].mean()
    tables = {"risk": table}
    if options.year_axis in swept:
        curves = sweep.groupby(options.year_axis, sort=False)[
            [f"market.price_exceeded_by_percent.{p}" for p in _PERCENTS]
        ].first()
        tables["price_duration"] = curves.T.set_axis(pd.Index(_PERCENTS, name="percent")).rename(columns=str)
    return Output({f"{risk}_risk_per_mwh": means[risk].to_dict() for risk in table["risk"].unique()}, tables)


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
