"""Real time, step by step at the plan's commitment. Its results then become the plan's past."""

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.network.units import ramps
from islandkit.schedule.groups import Group, ramps_can_bind
from islandkit.schedule.model.storage import FLOOR, STORE_FLOOR, other_levels
from islandkit.schedule.plants import central_stores
from islandkit.schedule.solve.horizon.quick_start import QuickStarts
from islandkit.schedule.solve.horizon.stage import Stage
from islandkit.schedule.solve.horizon.unit_assignment import UnitAssignment
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.spans import Span


class RealTime:
    def __init__(self, plan: Stage, real: Stage, groups: list[Group], assignments: list[UnitAssignment]) -> None:
        self._plan, self._real, self._groups, self._real_upper = plan, real, groups, real.bounds_as_built[1]
        self._real_column = _matching_columns(plan.matrix, real.matrix)
        stores = {FLOOR: [store.asset for store in central_stores(plan.island)], STORE_FLOOR: other_levels(plan.island)}
        self._levels = {name: np.stack([*map(plan.matrix.level_of, own)], 1) for name, own in stores.items() if own}
        self._ramped = [(at, ramps(g.units[0])) for at, g in enumerate(groups) if ramps_can_bind(g.units[0])]
        self._quick_starts = QuickStarts(real, groups, assignments) if any(g.is_quick for g in groups) else None

    def dispatch(self, span: Span, end: int) -> None:
        """From the start of the plan in force to `end`."""
        plan, real, steps = self._plan, self._real, slice(span.start, end)
        for name in real.matrix.committed:
            columns, planned = real.matrix.columns(name)[steps], plan.matrix.columns(name)[steps]
            if columns.shape != planned.shape:
                raise IslandkitError(f"the variable '{name}' is fixed in real time, but the plan's differs in shape.")
            exists = (columns >= 0) & (planned >= 0)
            real.matrix.lower[columns[exists]] = real.matrix.upper[columns[exists]] = plan.values[planned[exists]]
        for name, levels in self._levels.items():
            floor = real.matrix.columns(name)[steps]
            real.matrix.lower[floor] = real.matrix.upper[floor] = plan.values[levels[steps]]
        self._keep_stops_in_reach(real.matrix, span)
        if self._quick_starts:
            self._quick_starts.dispatch(span, end, (plan.matrix, plan.values))
        else:
            for step in range(span.start, end):
                real.solve(Span("real_time", step, step + 1, step + 1), lambda _: None, (plan.matrix, plan.values))
        done = slice(*plan.matrix.column_start[[span.start, end]])
        source = self._real_column[done]
        plan.values[done] = np.where(source >= 0, real.values[source], plan.values[done])

    def _keep_stops_in_reach(self, matrix: Matrix, span: Span) -> None:
        """Real time sees one step, so a slow unit is held low enough to ramp down to its planned stop or derating."""
        for at, limits in self._ramped:
            group = self._groups[at]
            on = self._plan.values[self._plan.matrix.columns("commitment-running")[:, at]] > 0.5
            columns, cap_mw = matrix.column_of(group.variable, group.name), np.inf
            for step in range(span.end - 1, span.start - 1, -1):
                matrix.upper[columns[step]] = min(self._real_upper[columns[step]], cap_mw)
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
