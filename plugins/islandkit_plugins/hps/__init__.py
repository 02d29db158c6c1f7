"""Self-dispatched hybrid power stations (Psarros et al. 2021, sections 2.3 and 4.1)."""

from collections.abc import Iterator
from typing import Any

from islandkit import (
    InputError,
    Island,
    Model,
    Output,
    Plugin,
    Results,
    Schedule,
    Section,
    Violation,
    Window,
    hookimpl,
    number,
)
from islandkit_plugins.hps.exchange import deliver, follow_plan, make_offers, note_early_orders
from islandkit_plugins.hps.operator import add_stations
from islandkit_plugins.hps.recheck import station_violations
from islandkit_plugins.hps.section import section
from islandkit_plugins.hps.station import HpsOptions, resold_mwh, stations_of


@hookimpl
def declare() -> Plugin:
    return Plugin("hps", "Hybrid stations that offer energy and dispatch themselves.", HpsOptions, needs=["schedule"])


@hookimpl
def prepare(island: Island, options: HpsOptions) -> None:
    if not all(0 <= coefficient <= 1 for coefficient in options.coefficients):
        raise InputError("coefficients are shares of the forecast. Give each between 0 and 1.")
    for station in stations_of(island, options):
        for store in station.stores:  # for plugins that simulate the station themselves
            store.set("station_capacity_mw", station.capacity_mw)
            store.set("station_absorption_mw", station.absorption_mw)


@hookimpl
def constrain(model: Model, island: Island, options: HpsOptions) -> None:
    add_stations(model, island, stations_of(island, options), options.priority)


@hookimpl
def window(window: Window, island: Island, options: HpsOptions) -> None:
    if "hps" not in window.memory:
        window.memory["hps"] = stations_of(island, options)
    stations = window.memory["hps"]
    if window.solved:
        if window.stage != "real_time":
            note_early_orders(window, stations, island.step_h)
        if window.stage in ("schedule", "real_time"):
            deliver(window, stations, island.step_h)
    elif window.stage == "real_time":
        follow_plan(window, stations, island.step_h)
    else:
        make_offers(window, stations, options, island.step_h)


@hookimpl
def check(schedule: Schedule, island: Island, options: HpsOptions) -> Iterator[Violation]:
    for station in stations_of(island, options):
        yield from station_violations(schedule, station)


@hookimpl
def analyse(island: Island, schedule: Schedule, options: HpsOptions) -> Output:
    by_station: dict[str, dict[str, float]] = {}
    for station in stations_of(island, options):
        flows = ("order", "direct", "discharge", "own_charge", "absorbed", "curtailed", "undelivered", "unabsorbed")
        by_step = {name: schedule[f"hps.{name}_mw"][station.name].to_numpy() * island.step_h for name in flows}
        mwh = {name: float(each.sum()) for name, each in by_step.items()}
        prices, sold_mwh = station.options, mwh["direct"] + mwh["discharge"]
        bought_mwh = resold_mwh(
            by_step["absorbed"] * station.round_trip,
            (by_step["absorbed"] + by_step["own_charge"]) * station.round_trip,
            by_step["discharge"],
            station.deliverable_mwh(schedule["hps.stored_mwh"][[store.name for store in station.stores]].to_numpy()),
        )
        money = {
            "sales": sold_mwh * prices.sale_price,
            "purchases": mwh["absorbed"] * prices.purchase_price,
            "imbalance_cost": (mwh["undelivered"] + mwh["unabsorbed"]) * prices.imbalance_price,
        }
        by_station[station.name] = {
            "available_mwh": station.renewable_mw.sum() * island.step_h,
            "ordered_mwh": mwh["order"],
            "delivered_mwh": sold_mwh - bought_mwh,  # of its own renewables, as in Psarros (40)
            "resold_mwh": bought_mwh,
            "direct_mwh": mwh["direct"],
            "discharged_mwh": mwh["discharge"],
            "charged_mwh": mwh["own_charge"] + mwh["absorbed"],
            "absorbed_mwh": mwh["absorbed"],
            "curtailed_mwh": mwh["curtailed"],
            "imbalance_mwh": mwh["undelivered"] + mwh["unabsorbed"],
            **money,
            "net_revenue": money["sales"] - money["purchases"] - money["imbalance_cost"],
        }
    if options.offer_pace is False:
        _warn_of_early_orders(island, schedule)
    summary: dict[str, Any] = {
        key: sum(own[key] for own in by_station.values()) for key in next(iter(by_station.values()))
    }
    outside = [unit for unit in island.generators if island.kind(unit) in ("wind", "solar")]
    outside_mwh = (
        sum(unit.available_mw.sum() - schedule["generation_mw"][unit.name].sum() for unit in outside) * island.step_h
    )
    summary["curtailed_share"] = (
        summary["curtailed_mwh"] / summary["available_mwh"] if summary["available_mwh"] else None
    )
    return Output(summary | {"curtailed_outside_mwh": max(outside_mwh, 0.0), "stations": by_station})


def _warn_of_early_orders(island: Island, schedule: Schedule) -> None:
    plan = [stage for name, stage in schedule.stages.items() if name != "real_time"][-1]
    for name, early_mwh in plan["hps.early_mwh"].items():
        if len(steps := early_mwh[early_mwh > 1e-6]):
            island.warn(
                f"The plans order {number(steps.sum(), 'MWh')} from the station '{name}' before it can have it, in "
                f"{len(steps) * island.step_h:g} h, first at {steps.index[0]:%Y-%m-%d %H:%M}.",
                fix="Set plugins.hps.offer_pace, such as 0.8, to release the offer as the wind comes.",
            )


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
