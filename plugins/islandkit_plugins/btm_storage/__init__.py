"""A battery behind a wind farm's meter, which the operator does not see (Dratsas et al. 2022, Table 1)."""

from collections.abc import Generator
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from islandkit import (
    Array,
    Asset,
    Battery,
    Findings,
    InputError,
    Island,
    Options,
    Output,
    Plugin,
    Results,
    Schedule,
    Section,
    hookimpl,
)
from islandkit_plugins.btm_storage.backing_down import Fleet
from islandkit_plugins.btm_storage.section import section
from islandkit_plugins.btm_storage.self_dispatch import follow_limit

# The commitment stays as it was scheduled.
_OF_THE_SCHEDULE = (
    "start_up_cost", "shut_down_cost", "cold_start_*", "min_*_time", "*_time_before", "ramp_limit_s*", "Link.*",
    "must_take", "p_cap",
)  # fmt: skip


class BtmOptions(Options):
    enhanced_dependability: bool = Field(
        default=False, description="Whether the operator counts wind as firm up to the battery's rating."
    )


@hookimpl
def declare() -> Plugin:
    description = "Batteries behind wind farms' meters."
    needs = ["schedule", "wind_limits"]
    return Plugin("btm_storage", description, BtmOptions, needs=needs, after=["reserves"], leaves_out=_OF_THE_SCHEDULE)


def _stores_by_farm(island: Island) -> dict[str, list[Asset]]:
    found: dict[str, list[Asset]] = {}
    for store in island.assets("StorageUnit"):
        if store["behind"]:
            found.setdefault(store["behind"], []).append(store)
    return found


@hookimpl
def prepare(island: Island, options: BtmOptions) -> None:
    by_farm = _stores_by_farm(island)
    if not by_farm:
        raise InputError("no StorageUnit is behind a meter. Give one the attribute `behind`, naming its wind farm.")
    for name, stores in by_farm.items():
        farm = island.asset("Generator", name)
        if island.kind(farm) != "wind":
            raise InputError(stores[0].fault("behind", f"names '{name}', whose carrier is not wind. Name a wind farm."))
        rating_mw = sum(Battery.of(store).discharge_mw for store in stores)
        if options.enhanced_dependability and rating_mw > 0:
            available_mw = farm.available_mw
            exposed = np.maximum(available_mw - rating_mw, 0) / np.where(available_mw > 0, available_mw, 1)
            farm.set("non_guaranteed", np.minimum(exposed, farm.series("non_guaranteed")))


@hookimpl
def explore(
    island: Island, schedule: Schedule, findings: Findings, options: BtmOptions
) -> Generator[list[dict[str, Any]], list[Findings], Output]:
    own, without = _self_dispatch(island, schedule, findings), findings
    if options.enhanced_dependability:  # else the operator's schedule is the one without the battery
        (without,) = yield [{"plugins.btm_storage.enhanced_dependability": False}]
    return Output(own.summary | _whole_gain(island, own.summary, findings, without), own.tables)


def _whole_gain(island: Island, own: dict[str, Any], counted: Findings, without: Findings) -> dict[str, float | None]:
    """Against the same island without the battery. It includes the wind that the operator lets in because of it."""
    now, before = counted["schedule"].summary, without["schedule"].summary
    let_in_mwh = sum(now["generator_mwh"][farm] - before["generator_mwh"][farm] for farm in _stores_by_farm(island))
    return {
        "let_in_mwh": let_in_mwh,
        "extra_wind_mwh": let_in_mwh + own["discharged_mwh"],
        "total_cost_saved": before["cost"] - now["cost"] + own["cost_saved"],
        "total_co2_saved_t": None if own["co2_t"] is None else before["co2_t"] - own["co2_t"],
    }


def _self_dispatch(island: Island, schedule: Schedule, findings: Findings) -> Output:
    generation, step_h = schedule["generation_mw"], island.step_h
    down_mw = findings["reserves"].tables.get("all_down_by_provider_mw") if "reserves" in findings else None
    fleet = Fleet(island, schedule, down_mw)
    tables: dict[str, dict[str, Any]] = {"charge_mw": {}, "discharge_mw": {}, "stored_mwh": {}, "injected_mw": {}}
    available_mwh = alone_mwh = 0.0
    depleted_mwh, by_farm = {}, _stores_by_farm(island)
    for name, stores in by_farm.items():
        farm = island.asset("Generator", name)
        scheduled_mw, available_mw = generation[name].to_numpy(), farm.available_mw
        setpoint_mw = findings["wind_limits"].tables["setpoint_mw"][name].to_numpy()
        # Where the farm was held below its set-point, the island could take no more.
        is_held = scheduled_mw < available_mw - 1e-9
        limit_mw = np.where(is_held, scheduled_mw, np.minimum(setpoint_mw, scheduled_mw + fleet.room_mw(farm["bus"])))
        wanted_mw, extra_mw = limit_mw - available_mw, np.zeros(island.steps)
        for store in stores:
            battery = _starting(store, wanted_mw, step_h)
            power_mw, stored_mwh = follow_limit(battery, wanted_mw, step_h)
            depleted_mwh[store.name] = battery.initial_mwh - stored_mwh[-1]
            wanted_mw, extra_mw = wanted_mw - power_mw, extra_mw + np.maximum(power_mw, 0)
            tables["charge_mw"][store.name] = np.maximum(-power_mw, 0)
            tables["discharge_mw"][store.name] = np.maximum(power_mw, 0)
            tables["stored_mwh"][store.name] = stored_mwh
        fleet.back_down(farm["bus"], extra_mw)
        tables["injected_mw"][name] = scheduled_mw + extra_mw
        available_mwh += available_mw.sum() * step_h
        alone_mwh += scheduled_mw.sum() * step_h
    frames = {name: pd.DataFrame(columns, island.snapshots) for name, columns in tables.items()}
    frames["thermal_mw"] = pd.DataFrame(fleet.output_mw, island.snapshots, fleet.names)
    charged_mw = {farm: frames["charge_mw"][[s.name for s in own]].sum(axis=1) for farm, own in by_farm.items()}
    frames["redispatch_mw"] = (frames["thermal_mw"] - generation[fleet.names]).assign(**charged_mw)
    before, after = (schedule.running_totals(generation[fleet.names]), schedule.running_totals(frames["thermal_mw"]))
    saved = {name: (before[name] - after[name]).to_numpy().sum() for name in before}
    charged_mwh, discharged_mwh, injected_mwh = (
        frames[name].to_numpy().sum() * step_h for name in ("charge_mw", "discharge_mw", "injected_mw")
    )
    totals, curtailed_mwh = findings["schedule"].summary, available_mwh - alone_mwh - charged_mwh
    served_mwh = totals["load_mwh"] - totals["unserved_mwh"]
    summary = {
        "charged_mwh": charged_mwh,
        "discharged_mwh": discharged_mwh,
        "injected_mwh": injected_mwh,
        "curtailed_mwh": curtailed_mwh,
        "curtailed_share": curtailed_mwh / available_mwh if available_mwh else None,
        "curtailment_avoided_share": charged_mwh / (available_mwh - alone_mwh) if available_mwh > alone_mwh else None,
        "renewable_share": totals["renewable_share"] + discharged_mwh / served_mwh if served_mwh > 0 else None,
        "cycles_by_store": {name: _cycles(island, name, mw) for name, mw in frames["discharge_mw"].items()},
        "depleted_mwh_by_store": depleted_mwh,
        "cost_saved": saved["cost"],
        "fuel_saved_mwh": saved["fuel_mwh"],
        "fuel_saved_l": None if totals["fuel_l"] is None else saved["fuel_l"],
        "co2_saved_t": saved["co2_t"],
        "co2_t": None if totals["co2_t"] is None else totals["co2_t"] - saved["co2_t"],
    }
    return Output(summary, frames)


def _starting(store: Asset, wanted_mw: Array, step_h: float) -> Battery:
    battery = Battery.of(store)
    if not store["cyclic_state_of_charge"]:
        return battery
    return battery.cyclic(lambda tried: float(follow_limit(tried, wanted_mw, step_h)[1][-1]))


def _cycles(island: Island, store: str, discharge_mw: pd.Series) -> float:
    battery = Battery.of(island.asset("StorageUnit", store))
    usable_mwh = battery.max_mwh - battery.min_mwh
    return float(discharge_mw.sum() * island.step_h / battery.discharge_efficiency / usable_mwh) if usable_mwh else 0.0


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
