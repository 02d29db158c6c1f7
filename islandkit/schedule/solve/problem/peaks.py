"""A month's peak can cost more than the default penalty for lacking reserve, but is no reason to lack it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.problem.window import SHED_MW, Dispatcher, Problem, Solution


class _HasValues(Protocol):
    @property
    def values(self) -> Array: ...


Found = TypeVar("Found", bound=_HasValues)


def holding_reserves(
    solve: Callable[[Array, Array], Found | None], upper: Array, is_peak: Array, is_shortfall: Array
) -> Found | None:
    """The cheapest solution that lacks no more than it would if peaks cost nothing.

    `solve` takes, by column, whether its cost counts and its upper bound.
    """
    counts = np.ones(len(upper), dtype=bool)
    cheapest = solve(counts, upper)
    if cheapest is None or not is_peak.any() or (less_mw := cheapest.values[is_shortfall].sum() - SHED_MW) < 0:
        return cheapest
    unpriced = solve(~is_peak, upper)
    if unpriced is None or unpriced.values[is_shortfall].sum() > less_mw:
        return cheapest
    return solve(counts, np.where(is_shortfall, np.clip(unpriced.values, 0, upper), upper)) or cheapest


def with_reserves_held(dispatch: Dispatcher) -> Dispatcher:
    def solve_window(problem: Problem) -> Solution | None:
        def solve(counts: Array, upper: Array) -> Solution | None:
            serving_cost = None if problem.serving_cost is None else problem.serving_cost * counts
            return dispatch(replace(problem, cost=problem.cost * counts, serving_cost=serving_cost, upper=upper))

        return holding_reserves(solve, problem.upper, problem.is_peak, problem.is_shortfall)

    return solve_window
