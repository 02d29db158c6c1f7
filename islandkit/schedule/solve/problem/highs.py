"""A thin, checked hold on HiGHS: for a window's LP, and for branch and bound."""

from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.schedule.solve.problem.window import TIE_WEIGHT, Problem

_DUAL_TOLERANCE = 1e-7  # HiGHS's own


@dataclass(frozen=True)
class Point:
    values: Array
    objective: float
    bound: float  # no solution of what was solved is cheaper
    row_duals: Array = field(default_factory=lambda: np.zeros(0))
    has_ties_broken: bool = False


class _Highs:
    """It never sets `threads`, which highspy cannot change within a process."""

    def __init__(self, **options: object) -> None:
        self._highs = highspy.Highs()
        self._set(output_flag=False, **options)

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise IslandkitError(f"HiGHS refuses the option {name} = {value}.")

    def _pass(self, p: Problem, lower: Array, upper: Array, is_integer: Array) -> None:
        sizes, kinds = (len(lower), len(p.row_lower), len(p.rates)), is_integer.astype(np.int32)
        status = self._highs.passModel(
            *sizes, 2, 1, 0.0, p.cost, lower, upper, p.row_lower, p.row_upper, p.starts, p.indices, p.rates, kinds
        )  # 2: by row. 1: minimise
        if status == highspy.HighsStatus.kError:
            raise IslandkitError("HiGHS refuses the model. Look for an infinite or huge input value.")

    @property
    def status(self) -> str:
        return str(self._highs.modelStatusToString(self._highs.getModelStatus())).lower()


class Lp(_Highs):
    """A window with its integers relaxed or fixed. Each solve starts from the basis of the one before."""

    def __init__(self) -> None:
        super().__init__(presolve="off", simplex_dual_edge_weight_strategy=0)  # on so small an LP, neither pays
        self._first_bases: dict[tuple[int, int], object] = {}

    def load(self, problem: Problem) -> None:
        self._problem, self._cost = problem, problem.cost
        self._pass(problem, problem.lower, problem.upper, np.zeros(len(problem.cost)))
        self._shape: tuple[int, int] | None = len(problem.cost), len(problem.row_lower)
        if basis := self._first_bases.get(self._shape):  # one day's LP is much like the day before's
            self._highs.setBasis(basis)

    def bound(self, columns: Array, lower: Array, upper: Array) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def solve(self) -> Point | None:
        """Solves with a trace of `tie_cost` added, and then without. If that changes nothing, ties are broken too."""
        cost, ties = self._problem.cost, TIE_WEIGHT * self._problem.tie_cost
        if ties.any():
            self._run(cost + ties)
        if not self._run(cost):
            self._highs.clearSolver()  # an old basis may be singular here
            if not self._run(cost):
                return None
        is_unmoved = self._highs.getInfoValue("simplex_iteration_count")[1] == 0
        is_felt = not ((ties != 0) & (np.abs(ties) < 5 * _DUAL_TOLERANCE)).any()
        if self._shape:
            latest = {shape: basis for shape, basis in [*self._first_bases.items()][-2:] if shape != self._shape}
            self._first_bases, self._shape = latest | {self._shape: self._highs.getBasis()}, None
        solution, objective = self._highs.getSolution(), self._highs.getObjectiveValue()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return Point(values, objective, objective, duals, not ties.any() or (is_unmoved and is_felt))

    def _run(self, cost: Array) -> bool:
        changed, self._cost = np.flatnonzero(cost != self._cost).astype(np.int32), cost
        self._highs.changeColsCost(len(changed), changed, cost[changed])
        self._highs.run()
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def break_ties(self) -> Array:
        """Among the optima of the LP just solved, the one that `tie_cost` prefers. The LP must then be loaded anew.

        Every variable and row with a non-zero dual is held where it is, so the cost cannot change.
        """
        problem, solution = self._problem, self._highs.getSolution()
        values = np.array(solution.col_value)
        columns = np.flatnonzero(np.abs(solution.col_dual) > _DUAL_TOLERANCE)
        rows = np.flatnonzero((np.abs(solution.row_dual) > _DUAL_TOLERANCE) & (problem.row_lower < problem.row_upper))
        held = np.array(solution.row_value)[rows]
        self.bound(columns, values[columns], values[columns])
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), held, held)
        return np.array(self._highs.getSolution().col_value) if self._run(problem.tie_cost) else values


class LargeLp(_Highs):
    """By the interior point method. Among equal optima it ends in the middle, which guides better than a corner."""

    def solve(self, rows: Any, sides: tuple[Array, Array], bounds: tuple[Array, Array], cost: Array) -> Point | None:
        """`rows` is a sparse array by row. None if there is no optimum."""
        highs, kinds = self._highs, np.zeros(len(cost), dtype=np.int32)
        matrix = rows.indptr, rows.indices, rows.data
        for solver in ("ipm", "simplex"):
            self._set(solver=solver, run_crossover="off")
            highs.passModel(len(cost), rows.shape[0], rows.nnz, 2, 1, 0.0, cost, *bounds, *sides, *matrix, kinds)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution, objective = highs.getSolution(), highs.getObjectiveValue()
                return Point(np.array(solution.col_value), objective, objective, np.array(solution.row_dual))
        return None


class Mip(_Highs):
    def __init__(self) -> None:
        super().__init__(mip_detect_symmetry=False, mip_heuristic_run_feasibility_jump=False)

    def search(
        self, problem: Problem, gap: float, nodes: int | None = None, is_long: bool = False, start: Point | None = None
    ) -> Point | None:
        """Branch and bound. A long search gets restarts and heuristics. None if it finds no solution."""
        self._set(mip_rel_gap=gap, mip_max_nodes=nodes or 2**31 - 1, mip_heuristic_effort=0.05 * is_long)
        for name in ("allow_restart", "heuristic_run_rens", "heuristic_run_rins", "heuristic_run_root_reduced_cost"):
            self._set(**{f"mip_{name}": is_long})
        self._pass(problem, problem.lower, problem.upper, problem.is_integer)
        highs = self._highs
        if start:
            highs.setSolution(len(start.values), np.arange(len(start.values), dtype=np.int32), start.values)
        highs.run()
        # The status may look fine where there is no solution.
        if highs.getInfoValue("primal_solution_status")[1] != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        objective = highs.getObjectiveValue()
        bound = highs.getInfoValue("mip_dual_bound")[1] if problem.is_integer.any() else objective
        return Point(np.array(highs.getSolution().col_value), objective, bound)

    def conflicts(self, problem: Problem) -> Array:
        """The rows that must give way for the problem to have a solution."""
        self._pass(problem, problem.lower, problem.upper, problem.is_integer)
        self._highs.feasibilityRelaxation(-1, -1, 1)
        values = np.array(self._highs.getSolution().col_value)
        if len(values) != len(problem.lower):
            return np.zeros(0, dtype=int)
        activity = problem.activity(values)
        return np.flatnonzero((activity < problem.row_lower - 1e-6) | (activity > problem.row_upper + 1e-6))
