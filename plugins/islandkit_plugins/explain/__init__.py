"""Why is this diesel running? For every running unit and step, the first rule that would break without it."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Asset, Island, Model, Output, Plugin, Results, Schedule, Section, Window, hookimpl
from islandkit_plugins.explain.minimum_times import breaks_a_minimum_time
from islandkit_plugins.explain.section import section


@hookimpl
def declare() -> Plugin:
    return Plugin("explain", "The rule that keeps each thermal unit running.", needs=["schedule"], after=["*"])


@hookimpl
def constrain(model: Model) -> None:
    """Adds a variable per rule, in which the window hook notes the units that it keeps on. They change no schedule."""
    for rule in model.rules if len(model.groups) else ():
        note = model.plain.add_variable(f"explain-{rule}", 0, by_group=True)
        model.fix_in_real_time(note)  # it is the plan that commits the units
        model.record(rule, note)
    if len(model.groups):
        model.record("running", model.plain.running, is_table=False)


@hookimpl
def window(window: Window, island: Island) -> None:
    if not window.solved or window.stage == "real_time" or not island.thermal_units:
        return
    running = window.recorded("explain.running")
    for rule, is_first in window.broken_without_a_unit().items():
        kept_on = np.zeros(running.shape)
        kept_on[: len(is_first)] = is_first * running[: len(is_first)]
        window.bound(f"explain-{rule}", kept_on, kept_on)


def _is_forced(island: Island, unit: Asset, output_mw: pd.Series) -> Array:
    """By step: whether the unit's own data keep it on, by a set output, a least energy or a ramp."""
    before_mw = output_mw.shift(fill_value=unit["p_init"]).to_numpy()
    cannot_stop = before_mw > unit["ramp_limit_shut_down"] * unit["p_nom"] + 1e-6
    owes_energy = (output_mw.sum() - output_mw.to_numpy()) * island.step_h < unit["e_sum_min"] - 1e-6
    return np.asarray(((unit.series("p_set") > 0) | cannot_stop | owes_energy) & (output_mw.to_numpy() > 0))


def _reasons(island: Island, schedule: Schedule) -> tuple[pd.DataFrame, list[str]]:
    """By step and unit, with "" where it is off; and every reason that there can be, in order."""
    running = schedule["running"] > 0
    rules = [name.removeprefix("explain.") for name in schedule if name.startswith("explain.")]
    held: dict[str, Array] = {rule: schedule[f"explain.{rule}"][running.columns].to_numpy() > 1e-6 for rule in rules}
    by_unit = [breaks_a_minimum_time(unit, running[unit.name].to_numpy()) for unit in island.thermal_units]
    held |= {"min_time": np.array(by_unit, dtype=bool).reshape(-1, island.steps).T}
    output_mw = schedule["generation_mw"]
    if (
        is_forced := np.array([_is_forced(island, unit, output_mw[unit.name]) for unit in island.thermal_units]).T
    ).any():
        held["forced"] = is_forced
    held["cost"] = running.to_numpy()
    if "load" in held and len(plans := list(schedule.stages.values())[:-1]):
        # A unit that no plan has on was started in real time, which is done only for load.
        is_extra = (running & (plans[-1]["running"] == 0)).to_numpy()
        is_quick = np.array([unit["quick_start"] for unit in island.thermal_units], dtype=bool)
        starts = (running & ~running.shift(fill_value=False)).to_numpy()
        held["load"] = held["load"] | (is_extra & is_quick & (starts | ~held["min_time"]))
    reasons = np.select([is_held & running.to_numpy() for is_held in held.values()], list(held), "")
    return pd.DataFrame(reasons, running.index, running.columns), list(held)


def _nested(by_reason: pd.Series) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for reason, value in by_reason.items():
        plugin, _, rule = reason.partition(".")
        (found.setdefault(plugin, {}) if rule else found)[rule or plugin] = value
    return found


@hookimpl
def analyse(island: Island, schedule: Schedule) -> Output:
    reasons, order = _reasons(island, schedule)
    burnt = schedule.running_totals(schedule["generation_mw"][reasons.columns])
    fuel_mwh, fuel_l = burnt["fuel_mwh"], burnt["fuel_l"]

    def by_reason(amount: Any) -> list[float]:
        return [np.where(reasons == reason, amount, 0).sum() for reason in order]

    amounts = {"unit_hours": by_reason(island.step_h), "fuel_mwh": by_reason(fuel_mwh), "fuel_l": by_reason(fuel_l)}
    totals = pd.DataFrame(amounts, pd.Index(order, name="reason"))
    return Output({name: _nested(column) for name, column in totals.items()}, {"reason": reasons, "by_reason": totals})


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
