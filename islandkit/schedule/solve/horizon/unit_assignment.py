"""From a group's running count back to its units, keeping their minimum times and evening out their hours."""

import numpy as np

from islandkit.arrays import Array, compiled_without_arrays
from islandkit.errors import IslandkitError
from islandkit.network.units import initial_state
from islandkit.schedule.groups import Group


class UnitAssignment:
    def __init__(self, group: Group) -> None:
        self._is_in = np.ascontiguousarray(group.is_in)
        self._group, self._minimum_steps = group, (group.min_up, group.min_down)
        # Row 0 is the step before the first. Each row has the state at the end of its step.
        shape = len(group.is_in) + 1, len(group.units)
        self._on, self._steps_run, self._lasted = np.zeros(shape, dtype=bool), np.zeros(shape), np.zeros(shape)
        self._on[0], self._lasted[0] = zip(*map(initial_state, group.units), strict=True)

    def status(self, start: int, end: int) -> Array:
        """Whether each unit runs, by step and unit. `start` may be -1, for the step before the period."""
        return self._on[start + 1 : end + 1]

    def before(self, step: int) -> tuple[Array, Array]:
        """By unit: whether it ran in the step before, and for how many steps that had been so."""
        return self._on[step], self._lasted[step]

    def assign(self, start: int, counts: Array, own_status: Array | None) -> None:
        """Decide who runs from `start` on. `own_status` is the solver's choice, at the steps where it made one."""
        group, history = self._group, (self._on, self._lasted, self._steps_run)
        is_own = group.tracked[start : start + len(counts)] & (own_status is not None)
        if own_status is not None:
            self.status(start, start + len(counts))[is_own] = own_status[is_own]
        if not _follow_counts(start, np.ascontiguousarray(counts), is_own, self._is_in, self._minimum_steps, history):
            raise IslandkitError(
                f"the identical units of '{group.name}' cannot follow their count. Set `group_twins: false`."
            )


@compiled_without_arrays
def _follow_counts(
    start: int, counts: Array, is_own: Array, is_in: Array, minimum_steps: tuple[int, int], history: tuple[Array, ...]
) -> bool:
    """Of the units that may, those that have run least start, and those that have run most stop."""
    (on, lasted, steps_run), (up, down), units = history, minimum_steps, is_in.shape[1]
    for step in range(start, start + len(counts)):
        now, change = on[step + 1], 0 if is_own[step - start] else counts[step - start]
        for unit in range(0 if is_own[step - start] else units):
            now[unit], change = on[step, unit], change - on[step, unit]
        for _ in range(abs(change)):
            best = -1
            for unit in range(units):
                may = is_in[step, unit] and lasted[step, unit] >= down if change > 0 else lasted[step, unit] >= up
                is_next = best < 0 or steps_run[step, unit] * change < steps_run[step, best] * change
                best = unit if now[unit] != (change > 0) and (may or units == 1) and is_next else best
            if best < 0:
                return False
            now[best] = change > 0
        for unit in range(units):
            lasted[step + 1, unit] = lasted[step, unit] * (now[unit] == on[step, unit]) + 1
            steps_run[step + 1, unit] = steps_run[step, unit] + now[unit]
    return True
