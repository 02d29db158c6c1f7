"""The order of solves: plans, and between them real time. Every window takes its past from what really happened."""

from collections.abc import Callable

import numpy as np

from islandkit.arrays import Array
from islandkit.network.stores import end_level_mwh
from islandkit.schedule.groups import Group
from islandkit.schedule.model.commitment import SO_FAR
from islandkit.schedule.model.storage import FLOOR
from islandkit.schedule.plants import central_stores
from islandkit.schedule.solve.horizon.audit import Audit
from islandkit.schedule.solve.horizon.guide import Guide
from islandkit.schedule.solve.horizon.real_time import RealTime
from islandkit.schedule.solve.horizon.stage import Stage
from islandkit.schedule.solve.horizon.unit_assignment import UnitAssignment
from islandkit.schedule.solve.horizon.window import Window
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
        self.plan, self.groups, self.spans, self._guide = plan, groups, spans, guide
        self.audit = Audit()
        self.assignments = [UnitAssignment(group) for group in groups]
        units = sum(len(group.units) for group in groups)
        self.kept = {stage: Kept(plan, units) for stage in dict.fromkeys(span.stage for span in spans)}
        self.end_mwh = np.array([0 if s.links else end_level_mwh(s.asset) for s in central_stores(plan.island)])
        self._real_time = RealTime(plan, real, groups, self.assignments) if real else None
        if real:
            self.kept["real_time"] = Kept(real, units)

    def run(self, advance: Callable[[int], None]) -> "RollingHorizon":
        """`advance` is told of the steps that each window solves."""
        plan = self.plan
        plan.start_afresh()
        steers = [self._guide.steer] if self._guide else []
        for span, end in zip(self.spans, [*(span.start for span in self.spans[1:]), plan.island.steps], strict=True):
            self.audit.add(plan.solve(span, self._raise_end_level, (plan.matrix, plan.values), steers))
            running = self._assign_units(span)
            for name in {span.stage, "intraday"} & set(self.kept):  # `intraday` holds the plan in force
                self.kept[name].take(span, running)
            if self._real_time:
                self._real_time.dispatch(span, end)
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
                assignment.assign(span.start, counts[:, at], values[matrix.columns("member-running")[steps, own]] > 0.5)
                on = assignment.status(span.start - 1, span.keep_end)
                for part, value in (("running", on[1:]), ("starts", on[1:] & ~on[:-1]), ("stops", ~on[1:] & on[:-1])):
                    columns = matrix.columns(f"member-{part}")[steps, own]
                    values[columns[columns >= 0]] = value[columns >= 0]
                    if (totals := matrix.columns(f"member-{part}{SO_FAR}")).size:
                        before = values[totals[span.start - 1, own]] if span.start else 0
                        values[totals[steps, own]] = before + np.cumsum(values[columns], axis=0)
        return self._running(span.start, span.keep_end)

    def _running(self, start: int, end: int) -> Array:
        none = np.zeros((end - start, 0), dtype=bool)
        return np.concatenate([none, *(assignment.status(start, end) for assignment in self.assignments)], axis=1)
