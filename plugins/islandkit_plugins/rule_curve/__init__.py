"""An operator's rule curve: the gensets all stop only while the stores are high and the wind has been steady."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from islandkit import Array, InputError, Island, Model, Options, Plugin, Schedule, Violation, hookimpl, violations

Share = Annotated[float, Field(ge=0, le=1)]


class RuleCurveOptions(Options):
    level_pu: Share | Annotated[list[Share], Field(min_length=12, max_length=12)] = Field(
        default=0, description="The share of their usable energy that the stores must hold, or one for each month."
    )
    wind_over_load: float = Field(default=0, ge=0, description="The least mean wind, as a multiple of the mean load.")
    steady_h: float = Field(default=6, gt=0, description="Those means are of so many hours up to now.")
    release_mw: float | None = Field(default=None, ge=0, description="The most that the stores give at other times.")


@hookimpl
def declare() -> Plugin:
    description = "Gensets all stop only while the stores are high and the wind has been steady."
    return Plugin("rule_curve", description, RuleCurveOptions, needs=["schedule"])


@hookimpl
def prepare(island: Island) -> None:
    if not (island.thermal_units and island.central_stores) or len(island.areas) > 1:
        raise InputError("the rule curve needs one area, with a committable genset and a central StorageUnit.")
    for store in (store for store in island.central_stores if store["p_nom_extendable"]):
        raise InputError(store.fault("p_nom_extendable", "does not go with a rule curve. Use `sizing`."))


def _is_steady(island: Island, options: RuleCurveOptions) -> Array:
    spare_mw = sum(farm.available_mw for farm in island.wind_farms) - options.wind_over_load * island.load_mw
    steps = max(round(options.steady_h / island.step_h), 1)
    return np.asarray(pd.Series(spare_mw).rolling(steps, min_periods=1).mean() >= -1e-9)


def _level_mwh(island: Island, options: RuleCurveOptions) -> Array:
    usable_mwh = sum(
        each["p_nom"]
        * each["max_hours"]
        * (each["soc_max_pu"] - each["soc_min_pu"])
        * each.series("efficiency_dispatch")
        for each in island.central_stores
    )
    return np.asarray(np.broadcast_to(options.level_pu, 12)[island.snapshots.month - 1] * usable_mwh)


@hookimpl
def constrain(model: Model, island: Island, options: RuleCurveOptions) -> None:
    """The rule gives way before load is shed, or where no genset can run."""
    plain, names = model.plain, [store.name for store in island.central_stores]
    stores = [plant for plant in plain.plants if plant.kind == "store" and plant.name in names]
    held_mwh, given_mw = (sum(getattr(plant, name) for plant in stores) for name in ("deliverable_mwh", "output_mw"))
    may_stop = plain.add_variable("rule-curve-may-stop", _is_steady(island, options), integer=True)
    broken = plain.add_variable("rule-curve-broken", 1)
    plain.add_constraint("rule-curve-level", may_stop * _level_mwh(island, options), "<=", held_mwh)
    plain.add_constraint("rule-curve-running", plain.running.sum() + may_stop + broken, ">=", 1)
    rating_mw = sum(store["p_nom"] for store in island.central_stores)
    if options.release_mw is not None:
        plain.add_constraint("rule-curve-release", (may_stop + broken) * rating_mw + options.release_mw, ">=", given_mw)
    model.add_cost(broken * (model.shortfall_cost * (rating_mw or island.load_mw.max()) * island.step_h), "penalty")
    model.record("broken", broken)


@hookimpl
def check(schedule: Schedule, island: Island, options: RuleCurveOptions) -> Iterable[Violation]:
    names = [store.name for store in island.central_stores]
    held_mwh = sum(plant.deliverable_mwh for plant in schedule.plants if plant.kind == "store" and plant.name in names)
    may_stop = _is_steady(island, options) & (held_mwh >= _level_mwh(island, options) * (1 - 1e-5) - 1e-6)
    return violations(
        "rule curve", 1 - schedule["running"].sum(axis=1) - may_stop - schedule["rule_curve.broken"].sum(axis=1)
    )
