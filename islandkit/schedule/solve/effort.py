"""How hard a window is solved. Limits count nodes, never seconds, so that a run repeats exactly."""

from dataclasses import dataclass, replace

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.ladder import Ladder
from islandkit.schedule.solve.problem import WHOLE, Brancher, Point, Problem, Solver
from islandkit.schedule.solve.stepwise import cheapest_counts


@dataclass(frozen=True)
class Solution:
    values: Array
    row_duals: Array  # of the LP at fixed integers
    objective: float
    bound: float
    method: str


def _is_whole(values: Array) -> bool:
    return bool((np.abs(values - np.round(values)) <= WHOLE).all())


class WindowSolver:
    def __init__(self, effort: str, mip_gap: float) -> None:
        self.effort, self.mip_gap = effort, mip_gap
        self.lp, self.mip = Solver(), Brancher(mip_gap)
        self.lp.set(presolve="off")
        self._ladder = Ladder(self.mip)
        self._stepwise_credit = 5  # it is given up on a fleet where its bound is seldom met

    def solve(self, problem: Problem) -> Solution | None:
        switch, first, second = problem.switches
        while solution := self._solve(problem):
            does_both = np.minimum(solution.values[first], solution.values[second]) > 1e-7
            if problem.is_integer[switch[does_both]].all():
                return solution
            is_integer = problem.is_integer.copy()
            is_integer[switch] = True
            problem = replace(problem, is_integer=is_integer)
        return None

    def _solve(self, problem: Problem) -> Solution | None:
        free = np.flatnonzero(problem.is_integer & (problem.lower < problem.upper))
        if len(free) and (point := self._stepwise(problem, free)):
            return self._finish(problem, point, point.bound, "stepwise")
        self.lp.load(problem, problem.lower, problem.upper)
        if (relaxed := self.lp.run()) is None:
            return None
        if not len(free):
            return self._finish(problem, relaxed, relaxed.bound, "lp")
        if _is_whole(relaxed.values[free]):
            point, method = relaxed, "lp"
        elif self.effort == "exact" or (self.effort == "auto" and problem.is_small):
            point, method = (
                self.mip.search(problem, problem.lower, problem.upper, thorough=not problem.is_small),
                "exact",
            )
        else:
            point, method = self._ladder.climb(problem, relaxed)
        if point is None:
            return None
        whole = np.round(point.values[free])
        self.lp.rebound(free, whole, whole)
        fixed = self.lp.run()
        return self._finish(problem, fixed, max(point.bound, relaxed.bound), method) if fixed else None

    def _stepwise(self, problem: Problem, free: Array) -> Point | None:
        if self._stepwise_credit <= 0 or not problem.counts.size or not (found := cheapest_counts(problem)):
            return None
        counts, bound = found
        lower, upper = problem.lower.copy(), problem.upper.copy()
        lower[problem.counts] = upper[problem.counts] = counts
        self.lp.load(problem, lower, upper)
        point = self.lp.run()
        slack = 1e-9 * (1 + abs(bound))
        is_met = (
            point
            and _is_whole(point.values[free])
            and -slack <= point.objective - bound <= self.mip_gap * abs(bound) + slack
        )
        self._stepwise_credit += 10 if is_met else -1
        if not (point and is_met):
            return None
        if len(others := np.setdiff1d(free, problem.counts, assume_unique=True)):
            self.lp.rebound(others, np.round(point.values[others]), np.round(point.values[others]))
            point = self.lp.run()
        return replace(point, bound=bound) if point else None

    def _finish(self, problem: Problem, point: Point, bound: float, method: str) -> Solution:
        duals = self.lp.row_duals()
        values = self.lp.break_ties(problem, point, duals) if problem.tie_cost.any() else point.values
        return Solution(values, duals, point.objective, min(bound, point.objective), method)
