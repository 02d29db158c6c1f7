"""How long does the site outlast an outage that nobody saw coming? One starts in every step in turn."""

from collections.abc import Iterator
from itertools import combinations
from math import ceil, inf

import numpy as np
import pandas as pd
from pydantic import Field

from islandkit import (
    Array,
    Asset,
    Attribute,
    InputError,
    Island,
    Model,
    Options,
    Output,
    Plugin,
    Results,
    Schedule,
    Section,
    hookimpl,
)
from islandkit_plugins.resilience.outage import survived_steps
from islandkit_plugins.resilience.section import section
from islandkit_plugins.resilience.site import lost_assets, parts_left

_NEGLIGIBLE = 1e-5  # the probability of all the sets of failed starts that are not tried
_MOST_SETS = 2000


class ResilienceOptions(Options):
    lose: tuple[str, ...] | None = Field(
        default=None, description="What fails, like `Link.cable` or `largest genset`. By default, the grid."
    )
    hours: float = Field(gt=0, le=2160, description="How long the outage lasts.")
    fuel_l: float | None = Field(default=None, ge=0, description="All that the gensets have. By default, no limit.")
    start_failure_pu: float = Field(default=0, ge=0, lt=1, description="The probability that a genset fails to start.")


@hookimpl
def declare() -> Plugin:
    attributes = [
        Attribute("Load", "critical_pu", 1.0, "The part that must be served in an outage.", "share", True, 0, 1),
        Attribute("StorageUnit", "soc_backup_pu", 0.0, "The charge that is kept for outages.", "share", False, 0, 1),
    ]
    return Plugin(
        "resilience",
        "How long the critical load is served after losing the grid, a cable, a genset or the fuel delivery.",
        ResilienceOptions,
        attributes,
        needs=["schedule"],
        results=("survival_share", "mean_h", "shortest_h", "worst_start", "hours", "lost"),
    )


def _backed_up(island: Island) -> list[Asset]:
    return [store for store in island.central_stores if store["soc_backup_pu"] > store["soc_min_pu"]]


@hookimpl
def prepare(island: Island, options: ResilienceOptions) -> None:
    if not lost_assets(island, options.lose) and options.fuel_l is None:
        raise InputError("resilience has nothing to lose. Name assets in `lose`, or give `fuel_l`.")
    for store in _backed_up(island):
        if store["p_nom_extendable"]:
            raise InputError(store.fault("soc_backup_pu", "does not go with p_nom_extendable. Use `sizing`."))
        if store["soc_backup_pu"] > store["soc_max_pu"]:
            raise InputError(store.fault("soc_backup_pu", "is above soc_max_pu. Lower it."))
        backup_mwh = store["soc_backup_pu"] * store["p_nom"] * store["max_hours"]
        if store["state_of_charge_initial"] < backup_mwh and not store["cyclic_state_of_charge"]:
            store.set("state_of_charge_initial", backup_mwh)
            store.set("soc_initial_pu", store["soc_backup_pu"])


@hookimpl
def constrain(model: Model, island: Island, options: ResilienceOptions) -> None:
    """The backup gives way only to self-discharge, and to outages in the schedule itself."""
    grids = [unit for unit in lost_assets(island, options.lose) if unit.component == "Generator"]
    has_outages = any(unit.available_mw.min() == 0 for unit in grids)
    plants = {plant.name: plant for plant in model.plain.plants if plant.kind == "store"}
    for store in _backed_up(island):
        name, held_mwh = f"backup-of-{store.name}", plants[store.name].deliverable_mwh
        kept_mwh = (store["soc_backup_pu"] - store["soc_min_pu"]) * store["p_nom"] * store["max_hours"]
        if has_outages or store.series("standing_loss").any():
            lacking_mwh = model.plain.add_variable(name)
            model.add_cost(lacking_mwh * model.shortfall_cost * island.step_h, "steering")
            held_mwh = held_mwh + lacking_mwh
        model.plain.add_constraint(name, held_mwh, ">=", kept_mwh * store.series("efficiency_dispatch"))


def _failed_starts(gensets: int, failure_pu: float) -> Iterator[tuple[Array, float]]:
    """Sets of gensets that fail to start, the empty one first, each with its probability."""
    covered, tried = 0.0, 0
    for count in range(gensets + 1):
        probability = failure_pu**count * (1 - failure_pu) ** (gensets - count)
        for failed in combinations(range(gensets), count):
            if (tried := tried + 1) > _MOST_SETS:
                raise InputError(f"{gensets} gensets can fail to start in too many ways. Lower start_failure_pu.")
            covered += probability
            yield np.isin(np.arange(gensets), failed), probability
        if covered > 1 - _NEGLIGIBLE:
            return


@hookimpl
def analyse(schedule: Schedule, options: ResilienceOptions) -> Output:
    island = schedule.island
    lost, steps = lost_assets(island, options.lose), ceil(options.hours / island.step_h - 1e-9)
    parts, fuel_l = parts_left(schedule, lost, options.fuel_l), inf if options.fuel_l is None else options.fuel_l
    if not parts:
        raise InputError("resilience finds no critical load. Raise a Load's critical_pu.")
    stores = [store for store in island.assets("StorageUnit") if store["behind"] or store["station"]]
    for store in stores + [store for store in island.assets("Store") if store["e_nom"]]:
        island.warn(f"{store} is not counted on in an outage.", minor=True)
    month, months = pd.factorize(island.snapshots.month, sort=True)
    ends = np.cumsum([len(part.rating_mw) for part in parts.values()])
    lasting, by_start_h = np.zeros((len(months), steps + 1)), list[pd.Series]()
    for fails, probability in _failed_starts(ends[-1], options.start_failure_pu):
        each_part = zip(parts.values(), np.split(fails, ends[:-1]), strict=True)
        survived = np.min([survived_steps(*each, steps, island.step_h, fuel_l) for each in each_part], axis=0)
        np.add.at(lasting, (month, survived), probability)
        by_start_h = by_start_h or [pd.Series(np.minimum(survived * island.step_h, options.hours), island.snapshots)]
    lasting, duration_h = (
        np.vstack([lasting, lasting.sum(axis=0)]),
        np.minimum(np.arange(steps + 1) * island.step_h, options.hours),
    )
    lasting /= lasting.sum(axis=1, keepdims=True)
    at_least = np.cumsum(lasting[:, ::-1], axis=1)[:, ::-1]
    names = [f"{pd.Timestamp(2001, each, 1):%b}" for each in months]
    summary = {
        "survival_share": at_least[-1, -1],
        "mean_h": lasting[-1] @ duration_h,
        "shortest_h": by_start_h[0].min(),
        "worst_start": f"{by_start_h[0].idxmin():%Y-%m-%d %H:%M}",
        "hours": options.hours,
        "lost": ["the grid" if asset.name == "grid" else asset.name for asset in lost]
        + ["the fuel delivery"] * (options.fuel_l is not None),
    }
    survival = pd.DataFrame(at_least.T, pd.Index(duration_h, name="duration_h"), [*names, "all"])
    return Output(summary, {"survival": survival, "by_start": by_start_h[0].to_frame("survived_h")})


@hookimpl
def report(results: Results) -> Section | None:
    return section(results) if "resilience" in results.summary else None
