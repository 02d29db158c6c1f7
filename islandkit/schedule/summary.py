"""A schedule's totals."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.figures import number
from islandkit.network.caps import caps
from islandkit.network.carried import carried
from islandkit.network.fuel import depletable_stores, is_tank
from islandkit.network.units import committable_generators, committable_links, initial_state
from islandkit.schedule.account import (
    amount_counted,
    depleted_mwh,
    drawn_mw,
    electricity,
    fuel_burnt,
    link_electricity_mw,
)
from islandkit.schedule.by_bus import bus_totals, cable_totals
from islandkit.schedule.plants import Plant, central_stores
from islandkit.schedule.result import Schedule, Solved, co2_charge, column, running_cost

_MINOR_SHARE = 1e-4  # of the load: as much as an outage of under an hour a year


def summarise(schedule: Schedule, solved: Solved) -> dict[str, Any]:
    summary = _totals(schedule, solved)
    for name, stage in schedule.stages.items():
        totals = summary if name == schedule.stage else _totals(stage, solved)
        if name != schedule.stage:
            summary[name] = {key: totals[key] for key in ("cost", "objective", "unserved_mwh", "renewable_share")}
    island = schedule.island
    electric = [bus.name for bus in island.assets("Bus") if island.is_electric(bus.name)]
    for bus, own in summary["other_buses"].items():
        for key, text in (
            ("unserved", "of its demand is not served"),
            ("surplus", "is a surplus that nothing can take"),
        ):
            if own[key] > 1e-6:
                island.warn(f"At the bus '{bus}', {number(own[key], own['unit'])} {text}.")
    for table, text in (("unserved_mw", "of load is not served"), ("surplus_mw", "is a surplus that nothing can take")):
        power_mw = _total(schedule, table, electric)
        if len(steps := np.flatnonzero(power_mw > 1e-6)):
            energy_mwh, load_mwh = power_mw[steps].sum() * island.step_h, summary["load_mwh"]
            share = (
                f" That is {_percent(energy_mwh / load_mwh)} of the load." if 0 < energy_mwh < 0.1 * load_mwh else ""
            )
            island.warn(
                f"{number(energy_mwh, 'MWh')} {text}, in "
                f"{len(steps) * island.step_h:g} h, first at {island.snapshots[steps[0]]:%Y-%m-%d %H:%M}.{share}",
                minor=bool(energy_mwh < _MINOR_SHARE * load_mwh),
            )
    if "soc_end" in schedule["penalty"] and (missed := int((column(schedule, "penalty", "soc_end") > 1e-3).sum())):
        island.warn(f"A store misses its soc_end_pu in {missed} window(s). The objective holds a penalty for it.")
    _warn_of_broken_ramps(schedule)
    if island.cables:
        summary |= {"by_bus": bus_totals(schedule, summary["running_cost_by_unit"]), "cables": cable_totals(schedule)}
    if solved.start_mwh:
        summary["long_term"] = _cyclic_stores(schedule, solved)
    if found := caps(island):
        summary["caps"] = {cap.name: amount_counted(schedule, cap) for cap in found}
    if solved.ratings:
        summary["investment_cost"] = float(schedule["investment"].to_numpy().sum())
        summary["chosen_ratings"] = solved.ratings
    return summary


def _total(schedule: Schedule, table: str, names: Iterable[str]) -> Array:
    """Of these columns, by step."""
    return sum((column(schedule, table, name) for name in names), np.zeros(schedule.island.steps))


def _cyclic_stores(schedule: Schedule, solved: Solved) -> dict[str, dict[str, Any]]:
    """Where each began and ended. Forecast errors or a rule may leave one short of the guide's aim."""
    island, found = schedule.island, {}
    for key, start in solved.start_mwh.items():
        store = island.asset(*key.split(".", 1))
        levels = schedule["store_mwh" if store.component == "Store" else "stored_mwh"][store.name]
        end, unit = float(levels.iloc[-1]), carried(island, store["bus"]).unit
        found[store.name] = {"start": float(start), "end": end, "unit": unit}
        if start - end > 1e-6 * max(levels.max(), 1):
            island.warn(
                f"{store} is cyclic, but could not be refilled: it ends {number(start - end, unit)} emptier than it "
                "began. The cost holds no price for that."
            )
    return found


def _other_buses(schedule: Schedule, converted_mwh: dict[str, float]) -> dict[str, dict[str, Any]]:
    """Those that carry no electricity, each in its own unit."""
    island, found = schedule.island, {}
    for bus in (bus for bus in island.assets("Bus") if not island.is_electric(bus.name)):
        demand = sum(load.series("p_set").sum() for load in island.assets("Load") if load["bus"] == bus.name)
        found[bus.name] = {
            "unit": carried(island, bus.name).unit,
            "demand": float(demand * island.step_h),
            **{key: float(schedule[f"{key}_mw"][bus.name].sum() * island.step_h) for key in ("unserved", "surplus")},
            "electricity_mwh": converted_mwh.get(bus.name, 0.0),
        }
    return found


def _percent(share: float) -> str:
    return "under 0.001%" if share < 1e-5 else f"{100 * share:.2g}%"


def _warn_of_broken_ramps(schedule: Schedule) -> None:
    """Tells of ramp limits that were exceeded. The check allows that only where an output limit forced it."""
    island, running = schedule.island, schedule["running"]
    for table, assets in (("generation_mw", island.generators), ("link_mw", island.assets("Link"))):
        for asset in (asset for asset in assets if np.isfinite(asset["p_nom"])):
            change_mw = np.diff(column(schedule, table, asset.name))
            if table == "generation_mw" and asset.name in running:
                on = column(schedule, "running", asset.name)
                change_mw *= on[1:] * on[:-1]
            up_mw, down_mw = (asset["p_nom"] * asset.series(f"ramp_limit_{side}")[1:] + 1e-6 for side in ("up", "down"))
            if steps := int(((change_mw > up_mw) | (-change_mw > down_mw)).sum()):
                island.warn(f"{asset} breaks its ramp in {steps} step(s), as its output limits change faster.")


def _cycles(schedule: Schedule, plants: list[Plant]) -> dict[str, float]:
    """Full cycles: the energy drawn from each central store, over its usable capacity."""
    found = {}
    for plant, store in zip(plants, central_stores(schedule.island), strict=True):
        usable_mwh = (store.max_mwh.value - store.min_mwh.value).max()
        drawn_mwh = (plant.output_mw / store.discharge_efficiency).sum() * schedule.island.step_h
        found[plant.name] = float(drawn_mwh / usable_mwh) if usable_mwh > 0 else 0.0
    return found


def _totals(schedule: Schedule, solved: Solved) -> dict[str, Any]:
    island, decided, penalties = schedule.island, solved.stages[schedule.stage], solved.penalties

    def energy_mwh(power_mw: Any) -> float:
        return float(np.asarray(power_mw).sum() * island.step_h)

    generation = {unit.name: column(schedule, "generation_mw", unit.name) for unit in island.generators}
    renewables = list(filter(island.is_renewable, island.generators))
    farms = [u for u in island.generators if island.kind(u) in ("wind", "solar") and island.is_electric(u["bus"])]
    wind = [unit for unit in farms if island.kind(unit) == "wind"]
    available_mwh = sum(energy_mwh(unit.available_mw) for unit in farms) + 0.0
    curtailed_mwh = max(available_mwh - sum(energy_mwh(generation[unit.name]) for unit in farms), 0.0)
    made, fuel, unserved = electricity(schedule), fuel_burnt(schedule), schedule["unserved_mw"]
    shed_mw = _total(schedule, "unserved_mw", filter(island.is_electric, unserved))
    loads = [load for load in island.assets("Load") if island.is_electric(load["bus"])]
    load_mw = sum((drawn_mw(schedule, load) for load in loads), np.zeros(island.steps))
    served_mw, load_mwh, converted_mwh = (
        load_mw - shed_mw,
        energy_mwh(island.load_mw),
        sum(made.converted.values()) + 0.0,
    )
    served_mwh, used_mwh = energy_mwh(served_mw), energy_mwh(served_mw) + made.exported + converted_mwh
    # Water or the like counts as the electricity that it stands for.
    kinds = [carried(island, bus) for bus in unserved]
    mwh_per_unit = np.array([1.0 if kind.is_energy else kind.electric_mwh for kind in kinds])
    unserved_mwh = energy_mwh(unserved.to_numpy() * mwh_per_unit)
    depleted = {
        store.name: float(depleted_mwh(schedule, store).sum())
        for store in depletable_stores(island)
        if not is_tank(island, store)
    }
    batteries = [s.asset.name for s in central_stores(island) if carried(island, s.asset["bus"]).is_energy]
    costs = schedule["cost"].to_numpy(float)
    cost, co2_t = float(costs.sum()), float(fuel.by_step["co2_t"].sum())
    unit_cost = {
        unit.name: float(running_cost(schedule, unit, generation[unit.name], solved.cost_segments).sum())
        for unit in island.generators
    }
    for unit in (unit for unit in island.generators if unit.name in schedule.get("billed", ())):
        charged = column(schedule, "billed", unit.name) + co2_charge(schedule, unit, generation[unit.name])
        unit_cost[unit.name] = float(charged.sum())
    starts, running_h = dict[str, int](), dict[str, float]()
    for table, units in (("running", island.thermal_units), ("link_running", committable_links(island))):
        was_on = schedule.previous(table, [initial_state(unit)[0] for unit in units])
        for at, unit in enumerate(units):
            on = column(schedule, table, unit.name)
            starts[unit.name], running_h[unit.name] = int((on > was_on[:, at]).sum()), energy_mwh(on)
    engines = [unit.name for unit in committable_generators(island) if island.is_electric(unit["bus"])]
    all_plants = schedule.plants
    stores = [plant for plant in all_plants if plant.kind == "store"]
    # Storage losses are no renewable supply, and nor is the charge that a battery began with. A reservoir's water is.
    of_stations_mwh = sum(energy_mwh(p.output_mw - p.intake_mw) for p in all_plants if p.units)
    reservoirs = [s for s in island.central_stores if island.is_renewable(s) and not is_tank(island, s)]
    inflow_mwh = sum(energy_mwh(s.series("inflow")) + max(depleted.get(s.name, 0.0), 0.0) for s in reservoirs)
    green_mwh = min(used_mwh - made.non_renewable, made.renewable + of_stations_mwh + inflow_mwh)
    decided.tables["link_electric_mw"] = links_mw = link_electricity_mw(schedule)
    plants = [link.name for link in island.assets("Link") if made.converted.get(link["bus1"])]
    plants_mw = sum((np.maximum(-links_mw[name].to_numpy(), 0) for name in plants), np.zeros(island.steps))
    paying_mw = served_mw + plants_mw
    per_mwh = costs.sum(axis=1) / np.where(paying_mw > 0, paying_mw * island.step_h, np.nan)
    decided.tables["totals"] = pd.DataFrame(
        {"load_mw": load_mw, "average_cost_per_mwh": per_mwh}
        | fuel.by_step
        | ({"plants_mw": plants_mw} if plants else {}),
        island.snapshots,
    )
    return {
        "cost": cost,
        # Whatever the penalty, shedding must not look cheaper than serving.
        "cost_with_unserved": cost + unserved_mwh * max(penalties.unserved, penalties.highest_cost),
        "objective": cost + float(sum(schedule[name].to_numpy().sum() for name in ("penalty", "investment"))),
        "cost_by_account": dict(zip(schedule["cost"], costs.sum(axis=0).tolist(), strict=True)),
        "running_cost_by_unit": unit_cost,
        "billed": list(schedule.get("billed", ())),
        "renewables_cost": sum(unit_cost[unit.name] for unit in renewables) + 0.0,
        "average_cost_per_mwh": cost / (served_mwh + converted_mwh) if served_mwh + converted_mwh > 0 else None,
        "load_mwh": load_mwh,
        "peak_load_mw": float(island.load_mw.max()),
        "served_mwh": served_mwh,
        "converted_mwh": converted_mwh,
        "other_buses": _other_buses(schedule, made.converted),
        "unserved_mwh": unserved_mwh,
        "unserved_share": energy_mwh(shed_mw) / load_mwh if load_mwh > 0 else 0.0,
        "surplus_mwh": energy_mwh(schedule["surplus_mw"].to_numpy() * mwh_per_unit),
        "thermal_mwh": sum(energy_mwh(generation[name]) for name in engines) + made.from_engines,
        "renewable_mwh": made.renewable,
        "curtailed_mwh": curtailed_mwh,
        "curtailed_share": curtailed_mwh / available_mwh if available_mwh > 0 else 0.0,
        "wind_available_mwh": sum(energy_mwh(unit.available_mw) for unit in wind) + 0.0,
        "wind_curtailed_mwh": max(sum(energy_mwh(unit.available_mw - generation[unit.name]) for unit in wind), 0.0),
        "capacity_factor_by_farm": {unit.name: float(unit.series("p_max_pu").mean()) for unit in farms},
        "exported_mwh": made.exported,
        "renewable_share": max(green_mwh, 0.0) / used_mwh if used_mwh > 0 else None,
        "generation_mwh": made.by_carrier,
        "generator_mwh": {name: energy_mwh(generation[name]) for name in generation},
        "charged_mwh": sum(energy_mwh(store.intake_mw) for store in stores) + 0.0,
        "discharged_mwh": sum(energy_mwh(store.output_mw) for store in stores) + 0.0,
        "fuel_mwh": float(fuel.by_step["fuel_mwh"].sum()),
        "fuel_l": fuel.litres,
        "fuel_l_by_unit": fuel.litres_by_unit,
        "co2_t": None if np.isnan(co2_t) else co2_t,
        "starts": sum(starts.values()),
        "starts_by_unit": starts,
        "running_h": sum(running_h.values()) + 0.0,
        "running_h_by_unit": running_h,
        "cycles_by_store": _cycles(schedule, stores),
        "depleted_mwh_by_store": {name: less for name, less in depleted.items() if name in batteries},
        "depleted_by_tank": {name: less for name, less in depleted.items() if name not in batteries},
    }
