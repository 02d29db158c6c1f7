"""From a group's running count back to its units, keeping their minimum times and evening out their hours."""

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.network.units import initial_state
from islandkit.schedule.groups import Group


class Roster:
    def __init__(self, group: Group) -> None:
        self._group, self._up, self._down = group, group.min_up, group.min_down
        self._past = max(self._up, self._down)
        self._on = np.zeros((self._past + len(group.is_in), len(group.units)), dtype=bool)
        self._steps_run = np.zeros((len(group.is_in) + 1, len(group.units)))
        for position, unit in enumerate(group.units):
            was_on, lasted = initial_state(unit)
            self._on[: self._past, position] = (np.arange(self._past, 0, -1) <= lasted) == was_on

    def status(self, start: int, end: int) -> Array:
        """By step and unit. `start` may be -1."""
        return self._on[self._past + start : self._past + end]

    def assign(self, start: int, counts: Array, own_status: Array | None) -> None:
        """Decide who runs from `start` on. `own_status` is the solver's choice, at the steps where it made one."""
        group, on = self._group, self._on
        run = self._steps_run[start].copy()
        for step, count in enumerate(counts.tolist(), start):
            row = self._past + step
            on[row] = on[row - 1]
            if own_status is not None and group.tracked[step]:
                on[row] = own_status[step - start]
            elif len(run) == 1:
                on[row] = count
            elif change := count - int(on[row].sum()):
                if change > 0:
                    free = np.flatnonzero(group.is_in[step] & ~on[row - self._down : row].any(axis=0))
                else:
                    free = np.flatnonzero(on[row - self._up : row].all(axis=0))
                if len(free) < abs(change):
                    raise IslandkitError(
                        f"the twins of '{group.name}' cannot follow their count. Set `group_twins: false`."
                    )
                on[row, free[np.argsort(np.sign(change) * run[free], kind="stable")[: abs(change)]]] = change > 0
            run += on[row]
            self._steps_run[step + 1] = run
