"""Branch and bound by HiGHS from the best schedule so far, in ever wider parts of the window while it is poor."""

from dataclasses import replace

import numpy as np

from islandkit.schedule.solve.commitment.attempt import Attempt
from islandkit.schedule.solve.problem.highs import Mip
from islandkit.schedule.solve.problem.window import WHOLE, Problem

_NODES, _LAST_NODES, _GAP = 50, 500, 2e-3  # of a search that need prove nothing
_WIDE_GAP, _GRAVE_GAP = 0.03, 0.2  # above the bound, as shares of the window's cost
_SMALL_INTEGERS = 300  # up to which restarts and heuristics cost more than they save
_WORST_STEPS = 3


class BranchAndBound:
    def __init__(self) -> None:
        self._mip = Mip()

    def __call__(self, attempt: Attempt) -> bool:
        problem, effort = attempt.problem, attempt.effort
        is_large = problem.is_integer.sum() > _SMALL_INTEGERS
        if effort.is_exact or not (problem.has_free_counts or is_large):
            self._search(attempt, problem, effort.mip_gap, effort.most_nodes, is_large)
            if not attempt.best and effort.most_nodes:
                self._search(attempt, problem, _GRAVE_GAP, None, is_long=True)
            return True
        self._search(attempt, _near_the_relaxation(attempt), _GAP, _NODES)
        gap_before = np.inf
        while (
            attempt.best
            and (attempt.gap > _WIDE_GAP or attempt.sheds_needlessly)
            and attempt.gap < gap_before - _WIDE_GAP
        ):
            gap_before = attempt.gap
            self._search(attempt, _around_the_worst_steps(attempt), _GAP, _NODES)
        if attempt.gap > min(_GRAVE_GAP, effort.trusted_gap) or attempt.sheds_needlessly:
            self._search(attempt, problem, _GAP, _NODES)
        if (
            attempt.gap > 2 * effort.trusted_gap
            or not attempt.best
            or (attempt.sheds_needlessly and attempt.gap > _GRAVE_GAP)
        ):
            self._search(attempt, problem, _GAP, _LAST_NODES if attempt.best else None, is_long=True)
        return True

    def _search(self, attempt: Attempt, problem: Problem, gap: float, nodes: int | None, is_long: bool = False) -> None:
        if found := self._mip.search(problem, gap, nodes, is_long, attempt.best):
            attempt.offer(attempt.dispatch_as(found), "branch_and_bound")
            attempt.bound = max(attempt.bound, found.bound if problem is attempt.problem else -np.inf)


def _near_the_relaxation(attempt: Attempt) -> Problem:
    """Each count may be the relaxation's, rounded either way, or that of the best schedule."""
    problem = attempt.problem
    counts = [point.values[problem.counts] for point in (attempt.relaxed, attempt.best) if point]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[problem.counts] = np.floor(np.min(counts, axis=0) + WHOLE)
    upper[problem.counts] = np.ceil(np.max(counts, axis=0) - WHOLE)
    return replace(problem, lower=lower, upper=upper)


def _around_the_worst_steps(attempt: Attempt) -> Problem:
    """Integers are free near each step with a shortfall, and near those that cost most above the relaxation."""
    problem = attempt.problem
    assert attempt.best is not None
    assert attempt.relaxed is not None
    above = attempt.best.values - attempt.relaxed.values
    is_bad = np.bincount(problem.step, problem.penalty * above) > 1e-6
    is_bad[np.argsort(np.bincount(problem.step, problem.cost * above))[-_WORST_STEPS:]] = True
    # Holding all else where it is leaves a small problem. The LP that follows lets the dispatch settle.
    is_near, is_next = (np.convolve(is_bad, np.ones(2 * reach + 1))[reach:-reach] > 0 for reach in (1, 2))
    is_free = np.where(problem.is_integer, is_near[problem.step], is_next[problem.step])
    held = np.where(problem.is_integer, np.round(attempt.best.values), attempt.best.values)
    return replace(problem, lower=np.where(is_free, problem.lower, held), upper=np.where(is_free, problem.upper, held))
