"""A thin, checked hold on HiGHS: for a window's LP, and for branch and bound."""

from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.schedule.solve.problem.window import DUAL_TOLERANCE, TIE_WEIGHT, Problem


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

    def _pass(self, p: Problem, cost: Array, is_integer: Array) -> None:
        sizes, kinds = (len(cost), len(p.row_lower), len(p.rates)), is_integer.astype(np.int32)
        status = self._highs.passModel(
            *sizes, 2, 1, 0.0, cost, p.lower, p.upper, p.row_lower, p.row_upper, p.starts, p.indices, p.rates, kinds
        )  # 2: by row. 1: minimise
        if status == highspy.HighsStatus.kError:
            raise IslandkitError("HiGHS refuses the model. Look for an infinite or huge input value.")

    @property
    def status(self) -> str:
        return str(self._highs.modelStatusToString(self._highs.getModelStatus())).lower()


class Lp(_Highs):
    """A window with its integers relaxed or fixed. Each solve starts from the basis of the one before."""

    def __init__(self) -> None:
        # On so small an LP, presolving, scaling and the steepest edge do not pay.
        super().__init__(presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)
        self._first_bases: dict[tuple[int, int], object] = {}

    def load(self, problem: Problem) -> None:
        ties = TIE_WEIGHT * problem.tie_cost
        self._problem, self._with_ties = problem, problem.cost + ties
        self._are_ties_felt = not ((ties != 0) & (np.abs(ties) < 5 * DUAL_TOLERANCE)).any()
        self._cost, self._lower, self._upper = self._with_ties, problem.lower.copy(), problem.upper.copy()
        self._pass(problem, self._cost, np.zeros(len(ties)))
        self._shape: tuple[int, int] | None = len(ties), len(problem.row_lower)
        if basis := self._first_bases.get(self._shape):  # one day's LP is much like the day before's
            self._highs.setBasis(basis)

    def bound(self, columns: Array, lower: Array, upper: Array) -> None:
        self._lower[columns], self._upper[columns] = lower, upper
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def solve(self) -> Point | None:
        """Solves with a trace of `tie_cost` added. Unless the true cost's duals then show that the trace has cost
        nothing, it solves again without."""
        is_solved = self._run(self._with_ties)
        if not (is_solved and (point := self._if_truly_optimal())):
            if not is_solved:
                self._highs.clearSolver()  # an old basis may be singular here, or the rates too unlike
                self._set(simplex_scale_strategy=2)
            if not self._run(self._problem.cost):
                return None
            point = self._point(np.array(self._highs.getSolution().row_dual), has_ties_broken=False)
        if self._shape:
            self._first_bases[self._shape], self._shape = self._highs.getBasis(), None
        return point

    def _run(self, cost: Array) -> bool:
        if cost is not self._cost:
            self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        self._cost = cost
        self._highs.run()
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _values(self) -> Array:
        return np.fromiter(self._highs.getSolution().col_value, float, len(self._cost))

    def _point(self, row_duals: Array, has_ties_broken: bool) -> Point:
        objective = float(self._problem.cost @ (values := self._values()))
        return Point(values, objective, objective, row_duals, has_ties_broken)

    def _binding(self, point: Point) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
        """Of the columns and then the rows: the duals, the values, and their lower and upper bounds."""
        p, (values, duals) = self._problem, (point.values, point.row_duals)
        columns = p.reduced(p.cost, duals), values, self._lower, self._upper
        return columns, (duals * (np.abs(duals) > DUAL_TOLERANCE), p.activity(values), p.row_lower, p.row_upper)

    def _if_truly_optimal(self) -> Point | None:
        """The present solution, if the duals of its basis at the true cost prove it."""
        cost, basic = self._problem.cost, self._highs.getBasicVariables()[1]
        row_duals = self._highs.getBasisTransposeSolve(np.where(basic >= 0, cost[np.maximum(basic, 0)], 0.0))[1]
        point = self._point(row_duals, self._are_ties_felt)
        for duals, values, lower, upper in self._binding(point):
            if ((duals > 0) & (values > lower + 1e-9) | (duals < 0) & (values < upper - 1e-9)).any():
                return None
        return point

    def break_ties(self, point: Point) -> Array:
        """Among the optima of the LP just solved, the one that `tie_cost` prefers. The LP must then be loaded anew.

        Every variable and row with a non-zero dual is held where it is, so the cost cannot change.
        """
        changes = self._highs.changeColsBounds, self._highs.changeRowsBounds
        for change, (duals, values, lower, upper) in zip(changes, self._binding(point), strict=True):
            held = np.flatnonzero((duals != 0) & (lower < upper)).astype(np.int32)
            change(len(held), held, values[held], values[held])
        return self._values() if self._run(self._problem.tie_cost) else point.values


class LargeLp(_Highs):
    """Among equal optima the interior point method ends in the middle, which guides a level better than a corner."""

    def __init__(self, *, is_a_corner_enough: bool) -> None:
        super().__init__(**{"presolve": "off", "simplex_dual_edge_weight_strategy": 1} if is_a_corner_enough else {})
        self._solvers = ("simplex", "ipm") if is_a_corner_enough else ("ipm", "simplex")

    def solve(self, rows: Any, sides: tuple[Array, Array], bounds: tuple[Array, Array], cost: Array) -> Point | None:
        """`rows` is a sparse array by row. None if there is no optimum."""
        highs, kinds = self._highs, np.zeros(len(cost), dtype=np.int32)
        matrix = rows.indptr, rows.indices, rows.data
        for solver in self._solvers:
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
        self._pass(problem, problem.cost, problem.is_integer)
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

    def conflicts(self, problem: Problem, is_suspect: Array) -> Array:
        """The rows that must give way for the problem to have a solution: the suspect ones, if that is enough."""
        self._pass(problem, problem.cost, problem.is_integer)
        self._highs.feasibilityRelaxation(-1, -1, 1, None, None, np.where(is_suspect, 1.0, 1e4))
        values = np.array(self._highs.getSolution().col_value)
        if len(values) != len(problem.lower):
            return np.zeros(0, dtype=int)
        activity = problem.activity(values)
        return np.flatnonzero((activity < problem.row_lower - 1e-6) | (activity > problem.row_upper + 1e-6))
