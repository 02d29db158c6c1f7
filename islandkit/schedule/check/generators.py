"""Output limits, minimum times and ramps, unit by unit."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.island import Island
from islandkit.network.units import given_status, initial_state
from islandkit.schedule.check.violation import Violation, broken, violations
from islandkit.schedule.result import Schedule, column


def _lasted(on: Array, was_on: bool, lasted: int) -> Array:
    """At each step, for how many steps the state before it had held."""
    step = np.arange(len(on))
    changed_at = np.maximum.accumulate(np.where(on != np.append(was_on, on[:-1]), step, -lasted))
    return np.asarray(step - np.append(-lasted, changed_at[:-1]))


def history(schedule: Schedule, unit: Asset, restarts: list[int]) -> tuple[Array, Array, Array]:
    """By step: whether it runs, whether it ran in the step before, and for how long that had been so."""
    on = column(schedule, "link_running" if unit.component == "Link" else "running", unit.name) > 0
    was_on, lasted = np.append(initial_state(unit)[0], on[:-1]), _lasted(on, *initial_state(unit))
    if restarts:
        _, really_on, really_lasted = history(schedule.stages["real_time"], unit, [])
        for start, end in pairwise([*restarts, len(on)]):
            was_on[start] = really_on[start]
            lasted[start:end] = _lasted(on[start:end], really_on[start], really_lasted[start])
    return on, was_on, lasted


def check(schedule: Schedule, island: Island, restarts: list[int]) -> Iterator[Violation]:
    running = schedule["running"]
    for status in (running, schedule["link_running"]):
        for name, on in zip(status, status.to_numpy().T, strict=True):
            yield from broken("on or off", name, np.abs(on * (1 - on)), island.snapshots)
    if schedule.stage == "real_time":
        planned = list(schedule.stages.values())[-2]["running"]
        slow = [unit.name for unit in island.thermal_units if not unit["quick_start"]]
        yield from violations("commitment as planned", (running[slow] - planned[slow]).abs())
    for table, units in (("generation_mw", island.generators), ("link_mw", island.assets("Link"))):
        engines = [np.nan] * (schedule[table].shape[1] - len(units))  # they are checked as links
        before_mw = schedule.previous(table, [unit["p_init"] for unit in units] + engines)
        for at, unit in ((at, u) for at, u in enumerate(units) if table == "generation_mw" or u["committable"]):
            output_mw = column(schedule, table, unit.name)
            for rule, excess in _excesses(schedule, island, unit, output_mw, before_mw[:, at], restarts):
                yield from broken(rule, unit.name, excess, island.snapshots)


def _excesses(
    schedule: Schedule, island: Island, unit: Asset, output_mw: Array, before_mw: Array, restarts: list[int]
) -> Iterator[tuple[str, Array]]:
    rating_mw, is_link = unit["p_nom"], unit.component == "Link"
    must_take = not is_link and unit["must_take"]
    low_mw, high_mw = (
        scaled(unit.series("p_min_pu"), rating_mw),
        np.minimum(scaled(unit.series("p_max_pu"), rating_mw), np.inf if is_link else unit["p_cap"]),
    )
    on = was_on = is_in = np.ones(island.steps, dtype=bool)
    if unit["committable"]:
        on, was_on, lasted = history(schedule, unit, restarts)
        is_in, before_mw = (high_mw > 0) & (high_mw >= low_mw - 1e-9), np.where(was_on, before_mw, 0.0)
        yield "off in an outage", on & ~is_in
        yield "given status", np.fmax(np.abs(on - given_status(unit)), 0)
        yield "minimum up time", (was_on & ~on & is_in) * (unit["min_up_time"] - lasted)
        yield "minimum down time", (on & ~was_on) * (unit["min_down_time"] - lasted)
        yield "start-up ramp", np.fmax((on & ~was_on) * (output_mw - rating_mw * unit["ramp_limit_start_up"]), 0)
        stops = was_on & ~on & is_in
        yield "shut-down ramp", np.fmax(stops * (before_mw - rating_mw * unit["ramp_limit_shut_down"]), 0)
    yield "maximum output", output_mw - high_mw * on
    yield (("must-take output", high_mw - output_mw) if must_take else ("minimum output", low_mw * on - output_mw))
    floor_mw = high_mw if must_take else low_mw
    for rule, excess_mw in ramp_excess_mw(unit, output_mw, before_mw, floor_mw, high_mw):
        yield rule, (on & was_on) * excess_mw
    yield "set output", np.fmax(np.abs(output_mw - unit.series("p_set")), 0)


def ramp_excess_mw(
    asset: Asset, output_mw: Array, before_mw: Array, low_mw: Array, high_mw: Array
) -> Iterator[tuple[str, Array]]:
    """A ramp gives way to an output limit. Unless the asset is committable, an outage lifts it altogether."""
    for side, sign, bound_mw, opposite_mw in (("up", 1, low_mw, high_mw), ("down", -1, high_mw, low_mw)):
        with np.errstate(invalid="ignore"):  # no limit is NaN, and so is what follows from it
            ramp_mw = asset["p_nom"] * asset.series(f"ramp_limit_{side}")
            if np.isnan(ramp_mw).all():
                continue
            is_forced = np.abs(output_mw - bound_mw) <= 1e-6
            if not asset["committable"]:
                is_forced[1:] |= sign * (bound_mw[1:] - opposite_mw[:-1]) > ramp_mw[1:]
            elif side == "up":
                is_forced[:] = False
            excess_mw = np.nan_to_num(sign * (output_mw - before_mw) - ramp_mw)
        yield f"ramp {side}", np.where(is_forced, 0.0, excess_mw)
