"""What a step costs, as the highest of some planes over its counts and stores (Benders cuts).

Each solve of a step's LP gives a plane that touches the cost there and lies below it everywhere else. So the planes
learn any plugin's rows without knowing them, and one found in one step holds in every step of that kind.
"""

from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled, counter
from islandkit.schedule.solve.commitment.programme.steps import Steps, solve_step
from islandkit.schedule.solve.problem.step_lp import ZERO, branch

_NUDGE = 1e-4
_BREACH = 1e7  # the price per unit of a row that cannot be met
_MOST_NODES = 200


class Cuts(NamedTuple):
    """The last axis is the cut, but in `duals`."""

    size: Array  # by kind
    duals: Array  # by kind, cut and variable: all that is needed to make the cut again
    last_used: Array  # by kind
    constant: Array  # by step
    by_count: Array  # by kind, group and count
    slopes: Array  # by kind and store: per unit of charge, of discharge, and of energy stored after the step
    clock: Array  # one number, which counts the solves


def no_cuts(steps: Steps, groups: int, stores: int, room: int) -> Cuts:
    kinds = len(steps.tableau)
    return Cuts(
        np.zeros(kinds, dtype=np.int64),
        np.empty((kinds, room, steps.lower.shape[1])),
        np.zeros((kinds, room), dtype=np.int64),
        np.empty((len(steps.kind), room)),
        np.empty((kinds, groups, steps.whole_value.shape[1], room)),
        np.empty((kinds, stores, 3, room)),
        np.zeros(1, dtype=np.int64),
    )


@compiled
def add_cuts(steps: Steps, cuts: Cuts, kind: int, duals: Array) -> None:
    """Where there is no room, a new cut replaces the one that has gone unused for longest."""
    wholes, stores = len(steps.whole_group), cuts.slopes.shape[1]
    for dual in duals:
        cut = cuts.size[kind]
        if cut < cuts.last_used.shape[1]:
            cuts.size[kind] += 1
        else:
            cut = 0
            for other in range(cuts.size[kind]):
                cut = other if cuts.last_used[kind, other] < cuts.last_used[kind, cut] else cut
        cuts.clock[0] += 1
        cuts.last_used[kind, cut] = cuts.clock[0]
        for variable in range(len(dual)):
            cuts.duals[kind, cut, variable] = dual[variable]
        for at in range(wholes):
            group = steps.whole_group[at]
            for count in range(steps.whole_value.shape[1]):
                so_far = 0.0 if at == group else cuts.by_count[kind, group, count, cut]
                cuts.by_count[kind, group, count, cut] = so_far + dual[at] * steps.whole_value[at, count]
        for at in range(3 * stores):
            cuts.slopes[kind, at // 3, at % 3, cut] = dual[wholes + at]
        for step in range(len(steps.kind)):
            if steps.kind[step] == kind:
                constant = 0.0
                for variable in range(wholes + 3 * stores, len(dual)):
                    bound = steps.lower[step, variable] if dual[variable] > 0 else steps.upper[step, variable]
                    constant += dual[variable] * bound if abs(bound) < np.inf else 0.0
                cuts.constant[step, cut] = constant


@compiled
def assess(steps: Steps, cuts: Cuts, at_steps: Array, counts: Array, stores: Array) -> Array:
    """The true cost of each point. Adds a cut wherever the others fall short of it."""
    costs = np.empty(len(at_steps))
    dual = np.empty((1, steps.lower.shape[1]))
    for point in range(len(at_steps)):
        step = at_steps[point]
        kind = steps.kind[step]
        # A unit that is off has many duals. Solving first with a sliver of it running picks the most telling.
        solve_step(steps, step, counts[point], stores[point], _NUDGE)
        cost, stuck = solve_step(steps, step, counts[point], stores[point], 0.0)
        tableau, nonbasic, breach, culprit = steps.tableau[kind], steps.nonbasic[kind], 0.0, 0
        if stuck >= 0:
            culprit = steps.basic[kind, stuck]
            value = steps.value[kind, culprit]
            shortfall = min(max(value, steps.lower[step, culprit]), steps.upper[step, culprit]) - value
            cost, breach = cost + _BREACH * abs(shortfall), _BREACH if shortfall > 0 else -_BREACH
        highest, best = -np.inf, 0
        for cut in range(cuts.size[kind]):
            level = cuts.constant[step, cut]
            for group in range(counts.shape[1]):
                level += cuts.by_count[kind, group, counts[point, group], cut]
            for store in range(stores.shape[1]):
                flow = stores[point, store, 0]
                level += cuts.slopes[kind, store, 0 if flow > 0 else 1, cut] * abs(flow)
                level += cuts.slopes[kind, store, 2, cut] * stores[point, store, 1]
            if level > highest:
                highest, best = level, cut
        costs[point] = max(cost, highest)
        if cost <= highest + 1e-6 * abs(cost) + 1e-7:
            cuts.clock[0] += 1
            cuts.last_used[kind, best] = cuts.clock[0]
            continue
        for variable in range(dual.shape[1]):
            dual[0, variable] = breach if variable == culprit else 0.0
        for at in range(len(nonbasic)):
            rate = tableau[-1, at] - (breach * tableau[stuck, at] if abs(tableau[stuck, at]) > ZERO else 0.0)
            dual[0, nonbasic[at]] = rate if abs(rate) > ZERO else 0.0
        add_cuts(steps, cuts, kind, dual)
    return costs


@compiled
def best_integers(steps: Steps, step: int, counts: Array, stores: Array, integers: Array) -> Array:
    """One step's variables, with these at their cheapest whole values. NaN if a short search finds none."""
    solve_step(steps, step, counts, stores, 0.0)
    kind, lower, upper = steps.kind[step], steps.lower[step], steps.upper[step]
    best = np.full(len(lower), np.nan)
    lp = steps.tableau[kind], steps.basic[kind], steps.nonbasic[kind], lower, upper, steps.value[kind]
    branch(lp, integers, np.zeros((0, 3), np.int64), counter(_MOST_NODES), best)
    return best
