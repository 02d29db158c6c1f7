"""One data set's matrix, solved window after window."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.network.island import Island
from islandkit.registry import Active
from islandkit.schedule.solve.horizon.window import Context, Window
from islandkit.schedule.solve.problem.highs import Lp, Mip
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.window import Dispatcher, Problem, Solution
from islandkit.schedule.spans import Span

_MOST_SOLVES = 20
Steer = Callable[[Span, Problem], None]  # changes a window's costs and bounds before it is solved
Rescue = Callable[[Problem, Array], bool]  # sees a solution, and says whether it changed the bounds for another


class Stage:
    def __init__(
        self, matrix: Matrix, island: Island, plugins: list[Active], dispatch: Dispatcher, context: Context
    ) -> None:
        self.matrix, self.island, self._dispatch = matrix, island, dispatch
        self.plugins = [plugin for plugin in plugins if plugin.plugin.has("window")]
        self.values = np.zeros(len(matrix.cost) + 1)  # the last stays 0, for the position -1
        self.row_duals = np.zeros(len(matrix.row_lower))
        self._context, self._memory = context, dict(context.memory)

    @cached_property
    def bounds_as_built(self) -> tuple[Array, Array]:
        """The matrix's bounds before any plan's commitment is fixed in them. Real time reads this first."""
        return self.matrix.lower.copy(), self.matrix.upper.copy()

    def start_afresh(self) -> None:
        """For another pass over the period."""
        self._memory = dict(self._context.memory)

    def solve(
        self,
        span: Span,
        set_bounds: Callable[[Window], None],
        plan: tuple[Matrix, Array],
        steers: Sequence[Steer] = (),
        rescue: Rescue | None = None,
    ) -> Solution:
        matrix = self.matrix
        problem = matrix.window(span, self.values)
        window = Window(span, matrix, problem, self.values, plan, self._memory, self._context)
        columns = slice(*matrix.column_start[[span.start, span.end]])
        set_bounds(window)
        for steer in steers:
            steer(span, problem)
        self._tell_plugins(window)
        for _ in range(_MOST_SOLVES):
            if (solution := self._dispatch(problem)) is None:
                raise IslandkitError(self._no_solution(span, problem))
            values = np.clip(solution.values, problem.lower, problem.upper)
            values = np.where(problem.is_integer, np.round(values), np.where(np.abs(values) < 1e-11, 0.0, values))
            self.values[columns], window.solved = values, True
            if self.plugins and not self._stands_with_plugins(window, problem, columns):
                continue
            if not (rescue and rescue(problem, self.values[columns])):
                break
        else:
            names = ", ".join(plugin.name for plugin in self.plugins)
            raise IslandkitError(f"{self._name(span)}: the window hooks of {names} keep changing its bounds.")
        self.row_duals[slice(*matrix.row_start[[span.start, span.end]])] = solution.row_duals
        return solution

    def _stands_with_plugins(self, window: Window, problem: Problem, columns: slice) -> bool:
        """Calls the window hooks on the solution, and says whether it is still optimal within the bounds that they
        set."""
        solved, lower, upper = self.values[columns].copy(), problem.lower.copy(), problem.upper.copy()
        self._tell_plugins(window)
        self.values[columns] = values = np.clip(solved, problem.lower, problem.upper)
        # A column in no row is a plugin's own note, which needs no second solve.
        has_rows = self.matrix.has_rows[columns]
        if not (moved := has_rows & (np.abs(values - solved) > 1e-9)).any():
            return True
        # Nor do tighter bounds, if what they move is free of cost and breaks no row.
        is_looser = has_rows & ((problem.lower < lower - 1e-9) | (problem.upper > upper + 1e-9))
        if is_looser.any() or problem.cost[moved].any() or problem.tie_cost[moved].any():
            return False
        activity = problem.activity(values)
        return bool(((activity >= problem.row_lower - 1e-8) & (activity <= problem.row_upper + 1e-8)).all())

    def _tell_plugins(self, window: Window) -> None:
        for plugin in self.plugins:
            plugin.call("window", window=window, island=self.island)

    def _name(self, span: Span) -> str:
        first, last = self.matrix.snapshots[span.start], self.matrix.snapshots[span.end - 1]
        stage = "" if span.stage == "schedule" else f"{span.stage} "
        return f"the {stage}window from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"

    def _bounds_at_fault(self, span: Span, problem: Problem) -> Array:
        """The labels of the plugins' rows of one term, which are bounds by now, that stand in the way of a solution."""
        added, (first, end) = self.matrix.plugins_bounds, self.matrix.column_start[[span.start, span.end]]
        own = np.flatnonzero((first <= added.columns) & (added.columns < end))
        lower, upper, columns = problem.lower.copy(), problem.upper.copy(), added.columns[own] - first
        is_ours = (lower[columns] == added.lower[own]) | (upper[columns] == added.upper[own])
        own, columns = own[is_ours], columns[is_ours]
        lower[columns], upper[columns] = added.lower_without[own], added.upper_without[own]
        if not len(own) or (found := Mip().search(replace(problem, lower=lower, upper=upper), 0.1, 100)) is None:
            return np.zeros(0, dtype=int)
        values = found.values[columns]
        return np.asarray(added.labels[own[(values < added.lower[own] - 1e-6) | (values > added.upper[own] + 1e-6)]])

    def _no_solution(self, span: Span, problem: Problem) -> str:
        lp = Lp()
        lp.load(problem)
        status = "infeasible" if lp.solve() else lp.status
        text = f"{self._name(span)} has no solution"
        if "unbounded" in status and "infeasible" not in status:
            return f"{text}: its cost has no floor. Look for a negative cost on something without a limit."
        rows = np.arange(*self.matrix.row_start[[span.start, span.end]])
        labels = self.matrix.row_labels[rows[Mip().conflicts(problem, self.matrix.is_of_a_plugin[rows])]]
        labels = bounds if len(bounds := self._bounds_at_fault(span, problem)) else labels
        if not len(labels):
            return f"{text}. HiGHS says: {status}. Look for huge or tiny input values."
        named = "; ".join(self.matrix.describe(label) for label in labels[:3])
        return (
            f"{text}. It would have one without {named}{' and more' if len(labels) > 3 else ''}. "
            "Loosen that constraint, or lengthen schedule.lookahead_h so that earlier windows prepare for it."
        )
