"""From a group's running count back to its units, keeping their minimum times and evening out their hours."""

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.network.units import initial_state
from islandkit.schedule.groups import Group


class Roster:
    def __init__(self, group: Group) -> None:
        self._group = group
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
        group, up, down = self._group, self._group.min_up, self._group.min_down
        if len(group.units) == 1:
            for step, count in enumerate(counts.tolist(), start):
                self._lasted[step + 1, 0] = self._lasted[step, 0] * (count == self._on[step, 0]) + 1
                self._on[step + 1, 0] = count
            return
        for step, count in enumerate(counts.tolist(), start):
            was_on, on, lasted, run = self._on[step], self._on[step + 1], self._lasted[step], self._steps_run[step]
            on[:] = was_on
            if own_status is not None and group.tracked[step]:
                on[:] = own_status[step - start]
            elif change := count - int(on.sum()):
                is_free = group.is_in[step] & ~was_on & (lasted >= down) if change > 0 else was_on & (lasted >= up)
                if len(free := np.flatnonzero(is_free)) < abs(change):
                    raise IslandkitError(
                        f"the twins of '{group.name}' cannot follow their count. Set `group_twins: false`."
                    )
                on[free[np.argsort(np.sign(change) * run[free], kind="stable")[: abs(change)]]] = change > 0
            self._steps_run[step + 1], self._lasted[step + 1] = run + on, lasted * (on == was_on) + 1
