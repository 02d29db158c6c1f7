"""The order of solves: plans, and between them real time. Every window takes its past from what really happened."""

from collections.abc import Callable

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.network.stores import end_level_mwh
from islandkit.network.units import ramps
from islandkit.schedule.groups import Group, ramps_can_bind
from islandkit.schedule.model.commitment import SO_FAR
from islandkit.schedule.model.storage import FLOOR, STORE_FLOOR, other_levels
from islandkit.schedule.plants import central_stores
from islandkit.schedule.solve.horizon.audit import Audit
from islandkit.schedule.solve.horizon.guide import Guide
from islandkit.schedule.solve.horizon.quick_start import QuickStarts
from islandkit.schedule.solve.horizon.stage import Stage, Steer
from islandkit.schedule.solve.horizon.unit_assignment import UnitAssignment
from islandkit.schedule.solve.horizon.window import Window
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.spans import Span


class Kept:
    """What one stage decided."""

    def __init__(self, stage: Stage, units: int) -> None:
        self.stage = stage
        self.values, self.row_duals = np.zeros_like(stage.values), np.zeros_like(stage.row_duals)
        self.running = np.zeros((stage.island.steps, units), dtype=bool)  # the groups' units, in order

    def take(self, span: Span, running: Array) -> None:
        matrix, steps = self.stage.matrix, [span.start, span.keep_end]
        columns, rows = slice(*matrix.column_start[steps]), slice(*matrix.row_start[steps])
        self.values[columns], self.row_duals[rows] = self.stage.values[columns], self.stage.row_duals[rows]
        self.running[span.start : span.keep_end] = running


class RollingHorizon:
    def __init__(
        self, plan: Stage, real: Stage | None, groups: list[Group], spans: list[Span], guide: Guide | None
    ) -> None:
        self.plan, self.real, self.groups, self.spans, self._guide = plan, real, groups, spans, guide
        self.audit = Audit()
        self.assignments = [UnitAssignment(group) for group in groups]
        units = sum(len(group.units) for group in groups)
        self.kept = {stage: Kept(plan, units) for stage in dict.fromkeys(span.stage for span in spans)}
        self.stores = central_stores(plan.island)
        self.end_mwh = np.array([0 if store.links else end_level_mwh(store.asset) for store in self.stores])
        if real:
            self.kept["real_time"] = Kept(real, units)
            self.real_column = _matching_columns(plan.matrix, real.matrix)
            kept_levels = {FLOOR: [store.asset for store in self.stores], STORE_FLOOR: other_levels(plan.island)}
            self.levels = {
                floor: np.stack([*map(plan.matrix.level_of, stores)], axis=1)
                for floor, stores in kept_levels.items()
                if stores
            }
            self.ramped = [(at, ramps(g.units[0])) for at, g in enumerate(groups) if ramps_can_bind(g.units[0])]
            self.real_upper = real.bounds_as_built[1]
            has_quick = any(group.is_quick for group in groups)
            self.quick_starts = QuickStarts(real, groups, self.assignments) if has_quick else None

    def run(self, advance: Callable[[int], None], steer: Steer | None = None) -> "RollingHorizon":
        """`advance` is told of the steps that each window settles."""
        plan = self.plan
        plan.start_afresh()
        steers = [each for each in (self._guide.steer if self._guide else None, steer) if each]
        for span, end in zip(self.spans, [*(span.start for span in self.spans[1:]), plan.island.steps], strict=True):
            self.audit.add(plan.solve(span, self._raise_end_level, (plan.matrix, plan.values), steers))
            running = self._assign_units(span)
            for name in {span.stage, "intraday"} & set(self.kept):  # `intraday` holds the plan in force
                self.kept[name].take(span, running)
            if self.real:
                self._dispatch(self.real, span, end)
                self.kept["real_time"].take(Span("real_time", span.start, end, end), self._running(span.start, end))
            advance(end - span.start)
        return self

    def _raise_end_level(self, window: Window) -> None:
        if self.end_mwh.any():
            floor_mwh = np.zeros((window.steps.stop - window.steps.start, len(self.end_mwh)))
            floor_mwh[-1] = self.end_mwh
            window.bound(FLOOR, floor_mwh, floor_mwh)

    def _assign_units(self, span: Span) -> Array:
        matrix, values, steps = self.plan.matrix, self.plan.values, slice(span.start, span.keep_end)
        counts = np.round(values[matrix.columns("commitment-running")[steps]]).astype(int)
        first = 0
        for at, (group, assignment) in enumerate(zip(self.groups, self.assignments, strict=True)):
            if not group.tracked.any():
                assignment.assign(span.start, counts[:, at], None)
            else:
                own = slice(first, first := first + len(group.units))
                assignment.assign(span.start, counts[:, at], values[matrix.columns("twin-running")[steps, own]] > 0.5)
                on = assignment.status(span.start - 1, span.keep_end)
                for part, value in (("running", on[1:]), ("starts", on[1:] & ~on[:-1]), ("stops", ~on[1:] & on[:-1])):
                    columns = matrix.columns(f"twin-{part}")[steps, own]
                    values[columns[columns >= 0]] = value[columns >= 0]
                    if (totals := matrix.columns(f"twin-{part}{SO_FAR}")).size:
                        before = values[totals[span.start - 1, own]] if span.start else 0
                        values[totals[steps, own]] = before + np.cumsum(values[columns], axis=0)
        return self._running(span.start, span.keep_end)

    def _running(self, start: int, end: int) -> Array:
        none = np.zeros((end - start, 0), dtype=bool)
        return np.concatenate([none, *(assignment.status(start, end) for assignment in self.assignments)], axis=1)

    def _dispatch(self, real: Stage, span: Span, end: int) -> None:
        """Real time, step by step at the plan's commitment. Its results then become the plan's past."""
        plan, steps = self.plan, slice(span.start, end)
        for name in real.matrix.committed:
            columns, planned = real.matrix.columns(name)[steps], plan.matrix.columns(name)[steps]
            if columns.shape != planned.shape:
                raise IslandkitError(f"the variable '{name}' is fixed in real time, but the plan's differs in shape.")
            exists = (columns >= 0) & (planned >= 0)
            real.matrix.lower[columns[exists]] = real.matrix.upper[columns[exists]] = plan.values[planned[exists]]
        for name, levels in self.levels.items():
            floor = real.matrix.columns(name)[steps]
            real.matrix.lower[floor] = real.matrix.upper[floor] = plan.values[levels[steps]]
        self._keep_stops_in_reach(real.matrix, span)
        if self.quick_starts:
            self.quick_starts.dispatch(span, end, (plan.matrix, plan.values))
        else:
            for step in range(span.start, end):
                real.solve(Span("real_time", step, step + 1, step + 1), lambda _: None, (plan.matrix, plan.values))
        done = slice(*plan.matrix.column_start[[span.start, end]])
        source = self.real_column[done]
        plan.values[done] = np.where(source >= 0, real.values[source], plan.values[done])

    def _keep_stops_in_reach(self, matrix: Matrix, span: Span) -> None:
        """Real time sees one step, so a slow unit is held low enough to ramp down to its planned stop or derating."""
        for at, limits in self.ramped:
            group = self.groups[at]
            on = self.plan.values[self.plan.matrix.columns("commitment-running")[:, at]] > 0.5
            columns, cap_mw = matrix.column_of(group.variable, group.name), np.inf
            for step in range(span.end - 1, span.start - 1, -1):
                matrix.upper[columns[step]] = min(self.real_upper[columns[step]], cap_mw)
                if on[step]:
                    cap_mw = min(cap_mw, group.max_mw[step]) + limits.down_mw[step]
                else:
                    cap_mw = limits.stop_mw if group.is_in[step, 0] else np.inf


def _matching_columns(plan: Matrix, real: Matrix) -> Array:
    """For each of the plan's columns, real time's of the same name, or -1."""
    matching = np.full(len(plan.cost), -1)
    for name, block in plan.variables.items():
        if (other := real.variables.get(name)) is None:
            continue
        positions = other.positions
        if block.items is not None and other.items is not None and not block.items.equals(other.items):
            found = other.items.get_indexer(block.items)
            positions = np.where(found >= 0, positions[..., found], -1)
        if positions.shape != block.positions.shape:
            raise IslandkitError(f"the variable '{name}' has different dimensions in the plan and in real time.")
        matching[block.positions[block.positions >= 0]] = positions[block.positions >= 0]
    return matching
