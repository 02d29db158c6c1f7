"""What the methods share while they work on one window: the best schedule so far, and a bound on all."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.commitment.effort import Effort
from islandkit.schedule.solve.commitment.structure import Structure, Structures
from islandkit.schedule.solve.problem.highs import Lp, Point
from islandkit.schedule.solve.problem.window import SHED_MW, WHOLE, Problem


class Attempt:
    def __init__(self, problem: Problem, effort: Effort, lp: Lp, structures: Structures) -> None:
        self.problem, self.effort, self.lp, self._structures = problem, effort, lp, structures
        self.best: Point | None = None  # always a solution of the true LP, with every integer whole
        self.method, self.bound = "", -np.inf
        self._free = problem.free_integers
        lp.load(problem)

    @cached_property
    def structure(self) -> Structure:
        return self._structures.window(self.problem)

    @cached_property
    def relaxed(self) -> Point | None:
        """The LP in which fractions of a unit may run. None if even that has no solution."""
        point = self.dispatch(self._free[:0], np.zeros(0))
        self.bound = max(self.bound, point.objective) if point else np.inf
        return point

    def dispatch(self, columns: Array, values: Array) -> Point | None:
        """The true LP with these integers fixed, and all others relaxed."""
        lower, upper = self.problem.lower.copy(), self.problem.upper.copy()
        if ((values < lower[columns] - WHOLE) | (values > upper[columns] + WHOLE)).any():
            return None
        lower[columns] = upper[columns] = values
        self.lp.bound(self._free, lower[self._free], upper[self._free])
        return self.lp.solve()

    def dispatch_at(self, counts: Array) -> Point | None:
        """The true LP with so many units running, by step and group."""
        return self.dispatch(self.structure.whole_columns, self.structure.wholes.at(counts))

    def dispatch_as(self, point: Point) -> Point | None:
        """The true LP at this point's integers."""
        return self.dispatch(self._free, np.round(point.values[self._free]))

    def is_whole(self, point: Point) -> bool:
        return bool((np.abs(point.values[self._free] - np.round(point.values[self._free])) <= WHOLE).all())

    def offer(self, point: Point | None, method: str) -> None:
        if point and (self.best is None or point.objective < self.best.objective - 1e-9 * abs(point.objective)):
            self.best, self.method = point, method

    @property
    def gap(self) -> float:
        """How far the best schedule lies above the bound, as a share of its cost."""
        return (self.best.objective - self.bound) / (abs(self.best.objective) + 1e-6) if self.best else np.inf

    @property
    def is_proven(self) -> bool:
        return self.gap <= self.effort.mip_gap + 1e-9

    @property
    def sheds_needlessly(self) -> bool:
        """Whether the best schedule sheds load that the relaxation serves."""
        shed_mw = self.problem.shed_mw
        return bool(self.best and self.relaxed and shed_mw(self.best.values) > shed_mw(self.relaxed.values) + SHED_MW)


# A method offers what it finds, and returns whether the window is solved.
Method = Callable[[Attempt], bool]
