"""Wind set-points on a diesel island (Dratsas et al. 2022, equations 10-13 and Table 4)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from islandkit import (
    Array,
    Asset,
    InputError,
    Island,
    Model,
    Options,
    Output,
    Plugin,
    Results,
    Schedule,
    Section,
    Violation,
    hookimpl,
    outlets,
    violations,
)
from islandkit_plugins.wind_limits.section import section
from islandkit_plugins.wind_limits.setpoints import CAUSES, Farms, curtailment_mw, island_limits_mw, setpoints_mw
from islandkit_plugins.wind_limits.sharing import share_by_rating


class WindLimitsOptions(Options):
    c_d: float | None = Field(
        default=None,
        ge=0,
        le=2,
        description="Non-guaranteed wind allowed per MW of running thermal capacity. None: no limit.",
    )


@hookimpl
def declare() -> Plugin:
    return Plugin("wind_limits", "Wind set-points, and curtailment by cause.", WindLimitsOptions, needs=["schedule"])


@hookimpl
def prepare(island: Island) -> None:
    if not island.wind_farms:
        raise InputError("the network has no wind farm outside a station. Give one the carrier `wind`.")


@dataclass(frozen=True)
class Area:
    """A synchronous area that has wind."""

    buses: list[str]
    farms: list[Asset]
    units: list[str]  # the thermal ones


def _areas(island: Island) -> list[Area]:
    """A farm on a bus of hydrogen or the like counts with the first area."""
    found = []
    for at, buses in enumerate(island.areas):
        farms = [f for f in island.wind_farms if f["bus"] in buses or (not at and not island.is_electric(f["bus"]))]
        found += [Area(buses, farms, [u.name for u in island.thermal_units if u["bus"] in buses])] if farms else []
    return found


@hookimpl
def constrain(model: Model, island: Island, options: WindLimitsOptions) -> None:
    share_by_rating(model, island)
    if options.c_d is None:
        return
    for at, area in enumerate(_areas(island)):
        at_risk = sum(model.plain.generation_mw(farm.name) * farm.series("non_guaranteed") for farm in area.farms)
        allowed = (model.plain.capacity_mw * [model.groups.isin(area.units)]).sum() * options.c_d
        model.plain.add_constraint("wind_limits-dynamic" + f"-{at}" * bool(at), at_risk - allowed, "<=")


@hookimpl
def check(schedule: Schedule, island: Island, options: WindLimitsOptions) -> Iterator[Violation]:
    if options.c_d is None:
        return
    for area in _areas(island):
        at_risk = sum(schedule["generation_mw"][farm.name] * farm.series("non_guaranteed") for farm in area.farms)
        allowed_mw = options.c_d * schedule.capacity_mw[area.units].sum(axis=1)
        yield from violations("dynamic wind limit", (at_risk - allowed_mw).rename("wind"))


def _cap_mw(farm: Asset) -> float:
    """Dratsas (12). Without an export cap it is the rating, or the farm's highest output if that is more."""
    return float(farm["p_cap"] if np.isfinite(farm["p_cap"]) else max(farm["p_nom"], farm.available_mw.max()))


def _farms(schedule: Schedule, assets: list[Asset]) -> Farms:
    return Farms(
        rating_mw=np.array([farm["p_nom"] for farm in assets]),
        cap_mw=np.array([_cap_mw(farm) for farm in assets]),
        available_mw=np.stack([farm.available_mw for farm in assets], axis=1),
        non_guaranteed=np.stack([farm.series("non_guaranteed") for farm in assets], axis=1),
        injected_mw=schedule["generation_mw"][[farm.name for farm in assets]].to_numpy(),
    )


def _room_mw(schedule: Schedule, area: Area) -> Array:
    """What the area takes, less what cannot make way for wind. An import can, and an export is more load."""
    island, names = schedule.island, [farm.name for farm in area.farms]
    taken = [u.name for u in island.generators if u["must_take"] and u.name not in names and u["bus"] in area.buses]
    room_mw = island.load_at(area.buses) - schedule["generation_mw"][taken].sum(axis=1)
    room_mw -= schedule.minimum_mw[area.units].sum(axis=1)
    of_stores = {plant.asset["bus"] for plant in schedule.plants if plant.asset.component == "Store"}
    for link in island.assets("Link"):
        ends = {link["bus0"], *(bus for bus, _ in outlets(link))}
        if len(inside := ends & set(area.buses)) == 1 and not ends & of_stores:
            room_mw += np.maximum(-schedule.inflow_mw(link, inside.pop()), 0)
    for plant in (plant for plant in schedule.plants if plant.bus in area.buses):
        if plant.kind == "load":
            room_mw -= plant.asset.series("p_set")
        room_mw += plant.intake_mw - plant.output_mw * (plant.kind == "store")
    return np.asarray(room_mw)


@hookimpl
def analyse(island: Island, schedule: Schedule, options: WindLimitsOptions) -> Output:
    areas, step_h, setpoints, curtailed = _areas(island), island.step_h, [], []
    for area in areas:
        own, running_mw = _farms(schedule, area.farms), schedule.capacity_mw[area.units].sum(axis=1).to_numpy()
        limits_mw = island_limits_mw(own, _room_mw(schedule, area), running_mw, options.c_d)
        setpoints.append(setpoints_mw(own, limits_mw))
        curtailed.append(curtailment_mw(own, limits_mw, setpoints[-1]))
    assets = [farm for area in areas for farm in area.farms]
    names, farms, setpoint_mw = [farm.name for farm in assets], _farms(schedule, assets), np.hstack(setpoints)
    curtailed_mw = {cause: np.hstack([each[cause] for each in curtailed]) for cause in CAUSES}

    def totals(at: slice) -> dict[str, object]:
        available_mwh, injected_mwh = (mw[:, at].sum() * step_h for mw in (farms.available_mw, farms.injected_mw))
        by_cause = {cause: curtailed_mw[cause][:, at].sum(axis=1) for cause in CAUSES}
        by_cause["total"] = sum(by_cause.values())
        rated_mwh = farms.rating_mw[at].sum() * island.steps * step_h
        return {
            "available_mwh": available_mwh,
            "injected_mwh": injected_mwh,
            "unused_setpoint_mwh": np.maximum(setpoint_mw - farms.available_mw, 0)[:, at].sum() * step_h,
            "curtailed_mwh": {cause: mw.sum() * step_h for cause, mw in by_cause.items()},
            "curtailed_h": {cause: (mw > 1e-6).sum() * step_h for cause, mw in by_cause.items()},
            "curtailed_share": 1 - injected_mwh / available_mwh if available_mwh else None,
            "capacity_factor": injected_mwh / rated_mwh if rated_mwh else None,
        }

    summary = totals(slice(None)) | {"c_d": options.c_d}
    if len(names) > 1:
        summary["farms"] = {name: totals(slice(at, at + 1)) for at, name in enumerate(names)}
    index = island.snapshots
    tables = {
        "setpoint_mw": pd.DataFrame(setpoint_mw, index, names),
        "available_mw": pd.DataFrame(farms.available_mw, index, names),
        "curtailed_mw": pd.DataFrame({cause: mw.sum(axis=1) for cause, mw in curtailed_mw.items()}, index),
    }
    return Output(summary, tables)


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
