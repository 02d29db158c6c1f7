"""Solving one window: the LP, the dynamic programme and branch and bound are tried until one solves it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from islandkit.case.schema import ScheduleOptions
from islandkit.network.island import Island
from islandkit.schedule.groups import Group
from islandkit.schedule.solve.commitment.attempt import Attempt, Method
from islandkit.schedule.solve.commitment.branch_and_bound import BranchAndBound
from islandkit.schedule.solve.commitment.dynamic_programming.propose import Programme
from islandkit.schedule.solve.commitment.dynamic_programming.without_stores import solve_without_stores
from islandkit.schedule.solve.commitment.effort import Effort
from islandkit.schedule.solve.commitment.structure import Structures
from islandkit.schedule.solve.problem.highs import Lp
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.window import SHED_MW, Dispatcher, Problem, Solution
from islandkit.schedule.spans import Span


def optimiser(
    matrix: Matrix, island: Island, groups: list[Group], options: ScheduleOptions, spans: list[Span]
) -> Dispatcher:
    return WindowSolver(Effort.of(options, len(groups), spans), Structures(matrix, island, groups))


def relaxation(attempt: Attempt) -> bool:
    """Settles a window in which no fraction of a unit turns up, or which has no solution at all."""
    if (relaxed := attempt.relaxed) and attempt.is_whole(relaxed):
        attempt.offer(attempt.dispatch_as(relaxed) if len(attempt.problem.free_integers) else relaxed, "lp")
    return relaxed is None or attempt.is_proven


class WindowSolver:
    def __init__(self, effort: Effort, structures: Structures) -> None:
        self._effort, self._structures, self._lp = effort, structures, Lp()
        # Without stores the programme goes first, as it needs no relaxation.
        self._methods: list[Method] = [solve_without_stores, relaxation, Programme(), BranchAndBound()]

    def __call__(self, problem: Problem) -> Solution | None:
        found = self._one_way(problem)
        if found and problem.serving_cost is not None and problem.shed_mw(found.values) > SHED_MW:
            found = self._serving_more(problem, replace(problem, cost=problem.serving_cost), found)
        if not found or self._effort.is_exact or found.gap <= self._effort.mip_gap + 1e-9:
            return found
        # A wider programme is no judge of where the programme failed.
        harder = (lambda: self._wider(problem)) if found.method == "programme" else None
        return replace(found, is_settled=False, second_opinion=harder)

    @cached_property
    def _wider(self) -> "WindowSolver":
        """A solver of its own, so that an audit changes no schedule."""
        return WindowSolver(self._effort.widest(), self._structures)

    def _serving_more(self, problem: Problem, serving: Problem, cheapest: Solution) -> Solution:
        """The schedule that sheds least, at the true prices."""
        less_mw = problem.shed_mw(cheapest.values) - SHED_MW
        relaxed = Attempt(serving, self._effort, self._lp, self._structures).relaxed
        least = self._one_way(serving) if relaxed and problem.shed_mw(relaxed.values) < less_mw else None
        if not least or problem.shed_mw(least.values) > less_mw:
            return cheapest
        lower, upper = (
            np.where(problem.is_integer, least.values.round(), side) for side in (problem.lower, problem.upper)
        )
        upper[problem.unserved] = np.clip(least.values[problem.unserved], 0, upper[problem.unserved])
        priced = self._one_way(replace(problem, lower=lower, upper=upper))
        return replace(priced, bound=min(cheapest.bound, priced.objective), method=least.method) if priced else cheapest

    def _one_way(self, problem: Problem) -> Solution | None:
        """The switch that keeps a store from charging while it discharges is made whole only if that is needed."""
        switch, first, second = problem.switches
        while solution := self._settled(Attempt(problem, self._effort, self._lp, self._structures)):
            does_both = np.minimum(solution.values[first], solution.values[second]) > 1e-7
            if problem.is_integer[switch[does_both]].all():
                return solution
            is_integer = problem.is_integer.copy()
            is_integer[switch] = True
            problem = replace(problem, is_integer=is_integer)
        return None

    def _settled(self, attempt: Attempt) -> Solution | None:
        for method in self._methods:
            if method(attempt):
                break
        if (best := attempt.best) is None:
            return None
        tied = None if best.has_ties_broken else attempt.dispatch_as(best)
        values = self._lp.break_ties(tied) if tied else best.values
        return Solution(values, best.row_duals, best.objective, min(attempt.bound, best.objective), attempt.method)
