"""How hard a window is solved. Limits count nodes, never seconds, so that a run repeats exactly."""

from dataclasses import dataclass, replace

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.problem import Point, Problem, Solver

SMALL_WINDOW = 300  # integer columns that `auto` still solves exactly
_LADDER_NODES, _LAST_RESORT_NODES, _NO_LIMIT = 50, 2_000, 2**31 - 1
_FALLBACK_ABOVE = 0.03
_BLOCK_STEPS = 2
_WHOLE = 1e-6


@dataclass(frozen=True)
class Solution:
    values: Array
    row_duals: Array  # of the LP at fixed integers
    objective: float
    bound: float
    method: str


class WindowSolver:
    def __init__(self, effort: str, mip_gap: float) -> None:
        self.effort, self.mip_gap = effort, mip_gap
        self.lp, self.mip = Solver(), Solver()
        self.lp.set(presolve="off")
        self.mip.set(mip_detect_symmetry=False, mip_heuristic_run_feasibility_jump=False)

    def solve(self, problem: Problem) -> Solution | None:
        switch, charge, discharge = problem.switches
        while solution := self._solve(problem):
            does_both = np.minimum(solution.values[charge], solution.values[discharge]) > 1e-7
            if problem.is_integer[switch[does_both]].all():
                return solution
            is_integer = problem.is_integer.copy()
            is_integer[switch] = True
            problem = replace(problem, is_integer=is_integer)
        return None

    def _solve(self, problem: Problem) -> Solution | None:
        self.lp.load(problem, problem.lower, problem.upper)
        relaxed = self.lp.run()
        if relaxed is None:
            return None
        free = np.flatnonzero(problem.is_integer & (problem.lower < problem.upper))
        point: Point | None = relaxed
        best, method = relaxed, "lp"
        if (np.abs(relaxed.values[free] - np.round(relaxed.values[free])) > _WHOLE).any():
            is_small = len(free) <= SMALL_WINDOW
            if self.effort == "exact" or (self.effort == "auto" and is_small):
                point, method = self._branch(problem, problem.lower, problem.upper, thorough=not is_small), "exact"
            else:
                point, method = self._ladder(problem, relaxed)
        if point is None:
            return None
        if len(free):
            whole = np.round(point.values[free])
            self.lp.rebound(free, whole, whole)
            if (fixed := self.lp.run()) is None:
                return None
            best = fixed
        duals = self.lp.row_duals()
        values = self.lp.break_ties(problem, best, duals) if problem.tie_cost.any() else best.values
        return Solution(values, duals, best.objective, min(max(point.bound, relaxed.bound), best.objective), method)

    def _branch(
        self,
        problem: Problem,
        lower: Array,
        upper: Array,
        is_integer: Array | None = None,
        nodes: int = _NO_LIMIT,
        thorough: bool = False,
        start: Point | None = None,
    ) -> Point | None:
        # Restarts and sub-MIP heuristics pay only in a long search.
        self.mip.set(
            mip_rel_gap=self.mip_gap if nodes == _NO_LIMIT else max(self.mip_gap, 1e-3),
            mip_max_nodes=nodes,
            mip_allow_restart=thorough,
            mip_heuristic_run_rens=thorough,
            mip_heuristic_run_rins=thorough,
            mip_heuristic_run_root_reduced_cost=thorough,
        )
        self.mip.load(problem, lower, upper, problem.is_integer if is_integer is None else is_integer)
        if start:
            self.mip.start_from(start.values)
        return self.mip.run()

    def _ladder(self, problem: Problem, relaxed: Point) -> tuple[Point | None, str]:
        def falls_short(point: Point) -> bool:
            return bool(problem.penalty @ (point.values - relaxed.values) > 1e-6 * (1 + abs(relaxed.objective)))

        counts = problem.is_count
        lower, upper = problem.lower.copy(), problem.upper.copy()
        lower[counts], upper[counts] = np.floor(relaxed.values[counts] + _WHOLE), np.ceil(relaxed.values[counts] - _WHOLE)
        best, method, bound = self._branch(problem, lower, upper, nodes=_LADDER_NODES), "rounded", relaxed.objective
        if best is None or falls_short(best) or best.objective - bound > _FALLBACK_ABOVE * abs(bound):
            method = "fallback"
            if (other := self._relax_and_fix(problem)) and (best is None or other.objective < best.objective):
                best = other
        if best is None or falls_short(best):
            method, nodes = "last_resort", _LAST_RESORT_NODES if best else _NO_LIMIT
            if other := self._branch(problem, problem.lower, problem.upper, nodes=nodes, thorough=True, start=best):
                best, bound = other, other.bound
        return (replace(best, bound=bound) if best else None), method

    def _relax_and_fix(self, problem: Problem) -> Point | None:
        """A few steps at a time are whole numbers, with earlier ones fixed and later ones relaxed."""
        lower, upper, point = problem.lower.copy(), problem.upper.copy(), None
        for first in range(0, problem.step[-1] + 1, _BLOCK_STEPS):
            block = problem.is_integer & (problem.step >= first) & (problem.step < first + _BLOCK_STEPS)
            if (point := self._branch(problem, lower, upper, block, nodes=_LADDER_NODES)) is None:
                return None
            lower[block] = upper[block] = np.round(point.values[block])
        return point
