"""Running counts, starts, stops and minimum times (Dratsas 1-9, Psarros 1-18, Chen 1-15)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.network.island import Island
from islandkit.network.units import cooler_starts, given_status, initial_state, ramps, stand_by_cost_per_h
from islandkit.schedule.groups import Group, ramps_can_bind
from islandkit.schedule.model.builder import Builder, Role, by_step, earlier
from islandkit.schedule.model.linear import Term
from islandkit.schedule.model.ramps import override
from islandkit.schedule.names import index_of

SO_FAR, RUNNING_SIZE = "-so-far", "commitment-running-size-of-"
_LEAST_SIZE = 1e-4  # of the largest. A unit that is not built does not run
_MOST_TERMS = 48


@dataclass(frozen=True)
class Status:
    """Labels by step, and by group or unit."""

    running: Array
    starts: Array
    stops: Array


def add_commitment(build: Builder, island: Island, groups: list[Group]) -> Status:
    items, steps = index_of([group.name for group in groups], "group"), island.steps
    sizes = np.array([len(group.units) for group in groups])
    given = by_step([given_status(group.units[0]) for group in groups], steps)
    most = np.where(given == 0, 0, by_step([group.is_in.sum(axis=1) for group in groups], steps))
    status = _variables(build, "commitment", items, most, sizes, least=given == 1)
    if not groups:
        return status
    output = np.concatenate([build.labels(group.variable, [group.name]) for group in groups], axis=1)
    _add_running_sizes(build, groups, status)
    for name, sign in (("min", ">="), ("max", "<=")):
        rates, labels = running_limit(build, groups, status.running, name)
        build.rows(f"commitment-{name}-load", items, [(1, output), (-rates, labels)], sign, 0)
    _prepare_for_given_status(build, groups, status, given)
    counted = np.stack([~group.near_outage & _has_memory(island, group) for group in groups], axis=1)
    _sequence(build, "commitment", items, status, [(g, list(range(len(g.units)))) for g in groups], counted)
    units = [group.units[0] for group in groups]
    build.cost("cost", "generation", island.step_h * by_step([*map(stand_by_cost_per_h, units)], steps), status.running)
    build.cost("cost", "starts", build.series(units, "start_up_cost"), status.starts)
    build.cost("cost", "starts", build.series(units, "shut_down_cost"), status.stops)
    build.cost("tie_break", "", 1, status.starts)
    _track_members(build, groups, status)
    _ramps(build, groups, status, output)
    for kind in ("warm", "cold"):
        _cooler_starts(build, island, groups, status, kind)
    return status


def _add_running_sizes(build: Builder, groups: list[Group], status: Status) -> None:
    """For a unit whose size is chosen: that size where it runs, and else 0. The product is made linear by a bound."""
    for at, group in enumerate(groups):
        if (size := build.ratings.get((group.units[0].component, group.name))) is not None:
            most_mw = group.max_mw.max() / group.units[0].series("p_max_pu").max()
            name, running, rating = RUNNING_SIZE + group.name, status.running[:, at], np.array([size])
            own = build.variable(name, None, most_mw)
            build.rows(f"{name}-if-on", None, [(1, own), (-most_mw, running)], "<=", 0)
            build.rows(f"{name}-at-most", None, [(1, own), (-1, rating)], "<=", 0)
            build.rows(f"{name}-at-least", None, [(1, own), (-1, rating), (-most_mw, running)], ">=", -most_mw)
            build.rows(f"{name}-exists", None, [(1, own), (-_LEAST_SIZE * most_mw, running)], ">=", 0)


def running_limit(build: Builder, groups: list[Group], running: Array, side: str) -> Term:
    """By step and group: the `min` or `max` output of the units that run, or a link's draw."""
    rates, labels = by_step([getattr(group, f"{side}_mw") for group in groups], len(running)), running.copy()
    for at, group in enumerate(groups):
        if size := build.variables.get(RUNNING_SIZE + group.name):
            rates[:, at], labels[:, at] = group.units[0].series(f"p_{side}_pu"), size.labels
    return rates, labels


def _prepare_for_given_status(build: Builder, groups: list[Group], status: Status, given: Array) -> None:
    """No unit stops so late that it cannot run when it must, nor starts so late that it cannot be off."""
    if np.isnan(given).all():
        return
    items, step = index_of([group.name for group in groups], "group"), np.arange(len(given))[:, None]
    is_in = np.stack([group.is_in[:, 0] for group in groups], axis=1)
    for state, change, side in ((1, status.stops, "min_down"), (0, status.starts, "min_up")):
        next_at = np.minimum.accumulate(np.where(given == state, step, np.inf)[::-1], axis=0)[::-1]
        is_too_late = (next_at - step < [getattr(group, side) for group in groups]) & is_in
        build.rows(f"commitment-{side}-before-given-status", items, [(1, change)], "<=", 0, is_too_late)


def _has_memory(island: Island, group: Group) -> bool:
    """Whether a start or stop matters beyond its cost. If not, the rows for minimum times would only slow the LP."""
    unit = group.units[0]
    is_special = ramps_can_bind(unit) or cooler_starts(unit, island.step_h) or group.tracked.any()
    return bool(max(group.min_up, group.min_down) > 1 or is_special)


def _variables(
    build: Builder, name: str, items: pd.Index, most: Array, sizes: Array, mask: Array | bool = True, least: Any = 0
) -> Status:
    build.committed += [f"{name}-{part}" for part in ("running", "starts", "stops")]
    return Status(
        build.variable(f"{name}-running", items, most, least, mask, integer=True),
        build.variable(f"{name}-starts", items, sizes, mask=mask),
        build.variable(f"{name}-stops", items, sizes, mask=mask),
    )


def _sequence(
    build: Builder, name: str, items: pd.Index, status: Status, members: list[tuple[Group, list[int]]], mask: Array
) -> None:
    """Transitions and minimum times, for items that each stand for some of a group's units."""
    steps = len(status.running)
    step = np.arange(steps)
    before, must_run, may_run = (np.zeros(status.running.shape) for _ in range(3))
    in_for = np.full(status.running.shape, steps)
    for item, (group, positions) in enumerate(members):
        for position in positions:
            was_on, lasted = initial_state(group.units[position])
            is_in = group.is_in[:, position]
            before[0, item] += was_on
            must_run[:, item] += was_on & (step < group.min_up - lasted) & np.logical_and.accumulate(is_in)
            rests = (not was_on) & (step < group.min_down - lasted)
            may_run[:, item] += (is_in | (len(positions) == 1)) & ~rests
            if len(positions) == 1:  # an outage ends the duty to keep running
                in_for[:, item] = step - np.maximum.accumulate(np.where(is_in, -1, step))
    role: Role = "minimum_times" if name == "commitment" else "history"
    change = [(1, status.running), (-1, earlier(status.running)), (-1, status.starts), (1, status.stops)]
    build.rows(f"{name}-transition", items, change, "=", before, mask | (name == "commitment"), role)
    up, down = (np.array([getattr(group, side) for group, _ in members]) for side in ("min_up", "min_down"))
    # The present start always counts, so that a unit in an outage cannot start.
    started = _recent(build, f"{name}-starts", items, status.starts, np.minimum(up, np.maximum(in_for, 1)), role)
    stopped = _recent(build, f"{name}-stops", items, status.stops, down, role)
    build.rows(f"{name}-min-up-time", items, [*started, (-1, status.running)], "<=", -must_run, mask, role)
    build.rows(f"{name}-min-down-time", items, [*stopped, (1, status.running)], "<=", may_run, mask, role)


def _recent(build: Builder, name: str, items: pd.Index, labels: Array, steps: Array, role: Role) -> list[Term]:
    """Terms for the sum of a variable over so many steps, the present one included.

    A long sum is the difference of a running total, so that the model does not grow with it.
    """
    if (longest := min(int(steps.max()), len(labels))) <= _MOST_TERMS:
        return [(lag < steps, earlier(labels, lag)) for lag in range(longest)]
    total = build.variable(name + SO_FAR, items, np.inf)
    build.rows(name + SO_FAR, items, [(1, total), (-1, earlier(total)), (-1, labels)], "=", 0, role=role)
    since = np.broadcast_to(np.arange(len(labels))[:, None] - steps, labels.shape)
    return [(1, total), (-1, np.where(since >= 0, np.take_along_axis(total, np.maximum(since, 0), axis=0), -1))]


def _track_members(build: Builder, groups: list[Group], counts: Status) -> None:
    """Around an outage it matters which unit runs, so there each has a status of its own."""
    split = [(at, group) for at, group in enumerate(groups) if group.tracked.any()]
    if not split:
        return
    members = [(group, [position]) for _, group in split for position in range(len(group.units))]
    items = index_of([group.units[position].name for group, (position,) in members], "unit")
    tracked = np.stack([group.tracked for group, _ in members], axis=1)
    exists = tracked.copy()  # the steps before hold the history, which the roster fills in
    for lag in range(1, min(max(max(group.min_up, group.min_down) for _, group in split) + 1, len(tracked))):
        exists[:-lag] |= tracked[lag:]
    is_in = np.stack([group.is_in[:, position] for group, (position,) in members], axis=1)
    own = _variables(build, "member", items, is_in, np.ones(len(members)), exists)
    _sequence(build, "member", items, own, members, tracked)
    first = 0
    for at, group in split:
        for part in ("running", "starts", "stops"):
            terms = [(1, getattr(own, part)[:, [first + position]]) for position in range(len(group.units))]
            total = (-1, getattr(counts, part)[:, [at]])
            name = index_of([group.name], "group")
            build.rows(
                f"member-{part}-of-{group.name}", name, [*terms, total], "=", 0, group.tracked[:, None], "history"
            )
        first += len(group.units)


def _ramps(build: Builder, groups: list[Group], status: Status, output: Array) -> None:
    at = [at for at, group in enumerate(groups) if ramps_can_bind(group.units[0])]
    if not at:
        return
    steps, units = len(output), [groups[i].units[0] for i in at]
    items = index_of([unit.name for unit in units], "group")
    was_on = np.array([initial_state(unit)[0] for unit in units])
    initial_mw = np.where(was_on, [unit["p_init"] for unit in units], 0.0)
    top_mw = np.fmax([groups[i].max_mw.max() for i in at], initial_mw)
    up, down, start, stop = (
        np.minimum(by_step([getattr(ramps(unit), name) for unit in units], steps), top_mw)
        for name in ("up_mw", "down_mw", "start_mw", "stop_mw")
    )
    is_first = (np.arange(steps) == 0)[:, None]
    known = ~(is_first & np.isnan(initial_mw))
    initial_mw = is_first * np.nan_to_num(initial_mw)
    now, running = output[:, at], status.running[:, at]
    rise = [(1, now), (-1, earlier(now)), (-up, earlier(running)), (-start, status.starts[:, at])]
    fall = [(-1, now), (1, earlier(now)), (-down, running), (-stop, status.stops[:, at])]
    is_in = np.concatenate([groups[i].is_in for i in at], axis=1)
    build.rows("commitment-ramp-up", items, rise, "<=", initial_mw + is_first * was_on * up, known, "unit_ramp")
    high_mw = by_step([groups[i].max_mw for i in at], steps)
    fall.append((-1, override(build, "commitment-ramp-down", items, known & is_in & (high_mw + down < top_mw))))
    build.rows("commitment-ramp-down", items, fall, "<=", -initial_mw, known & is_in, "unit_ramp")


def _cooler_starts(build: Builder, island: Island, groups: list[Group], status: Status, kind: str) -> None:
    """A warm or a cold start pays what it costs beyond the kind before it."""
    starts = {at: cooler_starts(group.units[0], island.step_h) for at, group in enumerate(groups)}
    if not (at := [at for at, own in starts.items() if kind in own]):
        return
    units = [groups[each].units[0] for each in at]
    items, steps_off = index_of([unit.name for unit in units], "group"), np.array([starts[i][kind][0] for i in at])
    was_on, lasted = np.array([initial_state(unit) for unit in units]).T
    stopped_lately = (was_on == 0) & (np.arange(island.steps)[:, None] + lasted <= steps_off)
    cooled = build.variable(f"commitment-{kind}-starts", items, 1)
    stopped = _recent(
        build, f"commitment-stops-before-{kind}", items, earlier(status.stops[:, at]), steps_off, "history"
    )
    terms = [(1, cooled), (-1, status.starts[:, at]), *stopped]
    build.rows(f"commitment-{kind}-start", items, terms, ">=", -1.0 * stopped_lately, role="history")
    before = [
        unit["warm_start_cost"] if kind == "cold" and "warm" in starts[each] else unit.series("start_up_cost")
        for each, unit in zip(at, units, strict=True)
    ]
    build.cost("cost", "starts", build.series(units, f"{kind}_start_cost") - by_step(before, island.steps), cooled)
