"""What a step costs, as the highest of some planes over its counts and stores (Benders cuts).

Each solve of a step's LP gives a plane that touches the cost there and lies below it everywhere else. So the planes
learn any plugin's rows without knowing them, and one found in one step holds in every step of that kind.
"""

from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled_inner, compiled_without_arrays
from islandkit.schedule.solve.commitment.dynamic_programming.steps import Steps, solve_step
from islandkit.schedule.solve.problem.step_lp import ZERO

_MOST_CUTS = 96  # of a kind
_BREACH = 1e7  # the price per unit of a row that cannot be met


class Cuts(NamedTuple):
    """The last axis is the cut."""

    size: Array  # by kind
    duals: Array  # by kind and variable. Those of the given columns are the plane's slopes
    constant: Array  # by step: its level with the given columns at 0
    last_used: Array  # by kind: at which solve
    solves: Array  # one number


def recalled_cuts(steps: Steps, givens: int, known: list[Array | None]) -> Cuts:
    """`known` has the duals that earlier windows found for each kind, the most recently used last."""
    kinds, variables = steps.value.shape
    size, duals = np.zeros(kinds, dtype=np.int64), np.empty((kinds, variables, _MOST_CUTS))
    constant, last_used = np.empty((len(steps.kind), _MOST_CUTS)), np.tile(np.arange(_MOST_CUTS), (kinds, 1))
    for kind, own in enumerate(known):
        if own is not None:
            size[kind], duals[kind, :, : own.shape[1]], here = own.shape[1], own, steps.kind == kind
            lower, upper = (np.where(np.isinf(side[here]), 0, side[here]) for side in (steps.lower, steps.upper))
            rising, falling = np.maximum(own[givens:], 0), np.minimum(own[givens:], 0)
            constant[here, : size[kind]] = lower[:, givens:] @ rising + upper[:, givens:] @ falling
    return Cuts(size, duals, constant, last_used, np.array([_MOST_CUTS]))


@compiled_inner
def add_slopes(levels: Array, size: int, slopes: Array, change: float) -> None:
    for cut in range(size if change else 0):
        levels[cut] += slopes[cut] * change


@compiled_without_arrays
def assess(steps: Steps, cuts: Cuts, at_steps: Array, points: Array, levels: Array, costs: Array) -> None:
    """Fills in the true cost of each point, and adds a cut wherever the others fall short of it.

    `points` has the given columns twice: a little inside their range, and then as they are. A unit that is off has
    many duals, and solving first with a sliver of it running picks the most telling. `levels` is room to work in.
    """
    for point in range(len(at_steps)):
        step, given = at_steps[point], points[1, point]
        kind = steps.kind[step]
        solve_step(steps, step, points[0, point])
        cost, stuck = solve_step(steps, step, given)
        tableau, duals, last_used, size = steps.tableau[kind], cuts.duals[kind], cuts.last_used[kind], cuts.size[kind]
        breach, culprit = 0.0, steps.basic[kind, stuck]
        if stuck >= 0:
            value = steps.value[kind, culprit]
            shortfall = min(max(value, steps.lower[step, culprit]), steps.upper[step, culprit]) - value
            cost, breach = cost + _BREACH * abs(shortfall), _BREACH if shortfall > 0 else -_BREACH
        for cut in range(size):
            levels[cut] = cuts.constant[step, cut]
        for at in range(len(given)):
            add_slopes(levels, size, duals[at], given[at])
        top, stalest = 0, 0
        for cut in range(size):
            top = cut if levels[cut] > levels[top] else top
            stalest = cut if last_used[cut] < last_used[stalest] else stalest
        is_known = size > 0 and cost <= levels[top] + 1e-6 * abs(cost) + 1e-7
        cut = top if is_known else size if size < len(levels) else stalest
        cuts.solves[0] += 1
        costs[point], last_used[cut] = max(cost, levels[top]) if is_known else cost, cuts.solves[0]
        if is_known:
            continue
        cuts.size[kind] = max(size, cut + 1)
        for variable in range(len(duals)):
            duals[variable, cut] = breach if variable == culprit else 0.0
        for at in range(tableau.shape[1]):
            rate = tableau[-1, at] - (breach * tableau[stuck, at] if abs(tableau[stuck, at]) > ZERO else 0.0)
            duals[steps.nonbasic[kind, at], cut] = rate if abs(rate) > ZERO else 0.0
        for other in range(len(steps.kind)):
            if steps.kind[other] == kind:
                cuts.constant[other, cut] = 0.0
                for variable in range(len(given), len(duals)):
                    bound = steps.lower[other, variable] if duals[variable, cut] > 0 else steps.upper[other, variable]
                    cuts.constant[other, cut] += duals[variable, cut] * bound if abs(bound) < np.inf else 0.0
