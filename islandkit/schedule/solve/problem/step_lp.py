"""A dense dual simplex for the small LP of one step, where a call to HiGHS would take a hundred times as long.

The variables are the LP's columns and then its rows' activities. The tableau gives each basic variable in terms of
the nonbasic ones, and its last row is the objective. A fixed column never enters the basis, so it keeps its place.
`value` always agrees with the tableau, as zeros do, so a solve pays only for the bounds that have moved.
"""

import numpy as np

from islandkit.arrays import Array, compiled_inner, compiled_without_arrays
from islandkit.schedule.solve.problem.window import Problem

ZERO = 1e-9  # a rate or reduced cost below this is rounding noise
_FEASIBLE = 1e-7
PLACE = np.uint32  # of `basic` and `nonbasic`. Unsigned, an index needs no test for counting from the end
Lp = tuple[Array, Array, Array, Array, Array, Array]  # the tableau, basic, nonbasic, lower, upper and value


def within_reach(problem: Problem, *costs: Array) -> tuple[Array, Array]:
    """The columns' bounds, with a far one for each that is missing where one of these costs pushes against it."""
    lower, upper = problem.lower.copy(), problem.upper.copy()
    no_floor, no_ceiling = np.flatnonzero(lower == -np.inf), np.flatnonzero(upper == np.inf)
    for cost in costs:
        lower[no_floor[cost[no_floor] > 0]], upper[no_ceiling[cost[no_ceiling] < 0]] = -1e6, 1e6
    return lower, upper


@compiled_inner
def start_afresh(lp: Lp, matrix: tuple[Array, Array, Array], first_row: int, end_row: int, first_column: int) -> None:
    """Makes the LP of these rows, without costs. Columns before `first_column` are the past, and are left out."""
    (tableau, basic, nonbasic, _, _, value), (starts, indices, rates) = lp, matrix
    for row in range(len(tableau)):
        for at in range(len(nonbasic)):
            tableau[row, at], nonbasic[at], value[at] = 0.0, at, 0.0
    for row in range(len(basic)):
        basic[row], value[len(nonbasic) + row] = len(nonbasic) + row, 0.0
    for row in range(first_row, end_row):
        for entry in range(starts[row], starts[row + 1]):
            if indices[entry] >= first_column:
                tableau[row - first_row, indices[entry] - first_column] = rates[entry]


@compiled_without_arrays
def dual_simplex(lp: Lp, cutoff: float) -> tuple[float, int]:
    """Goes on from the last basis. Gives the objective, and a row that cannot be met or else -1.

    Every basis on the way is dual feasible, so the objective is a lower bound even if the pivots run out. It gives up
    as soon as that bound reaches `cutoff`.
    """
    tableau, basic, nonbasic, lower, upper, value = lp
    height, width, stuck, objective = len(basic), len(nonbasic), -1, 0.0
    for at in range(width):
        variable, reduced_cost = nonbasic[at], tableau[height, at]
        best = lower[variable] if reduced_cost > 0 else upper[variable]
        if abs(reduced_cost) <= ZERO or abs(best) == np.inf:
            best = min(max(value[variable], lower[variable]), upper[variable])
        move, value[variable], objective = best - value[variable], best, objective + reduced_cost * best
        for row in range(height if move else 0):
            value[basic[row]] += tableau[row, at] * move
    for _ in range(20 * width):
        leaving, shortfall = -1, _FEASIBLE
        for row in range(height):
            variable = basic[row]
            missed = min(max(value[variable], lower[variable]), upper[variable]) - value[variable]
            if abs(missed) > abs(shortfall):
                leaving, shortfall = row, missed
        if leaving < 0:
            break
        # A rate that would call for a vast move is noise too, and a pivot on it would ruin the tableau.
        entering, least, pivot, noise = -1, np.inf, 0.0, min(max(1e-5 * abs(shortfall), ZERO), 1e-6)
        for at in range(width):
            rate, variable = tableau[leaving, at], nonbasic[at]
            if abs(rate) > noise and value[variable] != (upper[variable] if rate * shortfall > 0 else lower[variable]):
                ratio = abs(tableau[height, at] / rate)
                if ratio < least - ZERO or (ratio < least + ZERO and abs(rate) > abs(pivot)):
                    entering, least, pivot = at, ratio, rate
        if entering < 0:
            stuck = leaving
            break
        left, entered, move = basic[leaving], nonbasic[entering], shortfall / pivot
        objective += tableau[height, entering] * move
        if objective >= cutoff:
            return objective, -1
        value[left], value[entered] = lower[left] if shortfall > 0 else upper[left], value[entered] + move
        basic[leaving], nonbasic[entering], line, inverse = entered, left, tableau[leaving], 1 / pivot
        for at in range(width):
            line[at] *= -inverse
        for row in range(height + 1):
            other, share = tableau[row], tableau[row, entering]
            if row != leaving and share != 0:
                share = share if abs(share) > 1e-11 else 0.0  # left in, noise would grow from pivot to pivot
                for at in range(width if share else 0):
                    other[at] += share * line[at]
                other[entering] = share * inverse
                if row < height:
                    value[basic[row]] += share * move
        line[entering] = inverse
    objective = 0.0  # anew, without the rounding errors of the way
    for at in range(width):
        objective += tableau[height, at] * value[nonbasic[at]]
    return objective, stuck


def new_node_stack(nodes: int) -> Array:
    """Room for `branch` to visit so many nodes. By depth: a variable, its bounds before, and its other upper bound."""
    return np.empty((nodes, 4))


@compiled_without_arrays
def branch(lp: Lp, integers: Array, switches: Array, node_stack: Array, best: Array) -> tuple[float, float]:
    """Depth-first branch and bound. Fills `best`, and gives its objective, infinite if there is none, and a bound.

    `best` gets the values, and below them the duals of the last row, in which a caller may keep a second cost.
    `switches` has a line for each variable that need be whole only while both of two others are positive.
    """
    tableau, _, nonbasic, lower, upper, value = lp
    least, root, depth = np.inf, -np.inf, 0
    for node in range(len(node_stack)):
        cost, stuck = dual_simplex(lp, least - ZERO)
        root = cost if node == 0 else root
        if stuck < 0 and cost < least - ZERO:
            chosen, farthest = -1, _FEASIBLE  # a sliver of a large unit gives more than the check allows
            for variable in integers:
                if abs(value[variable] - np.rint(value[variable])) > farthest:
                    chosen, farthest = variable, abs(value[variable] - np.rint(value[variable]))
            for at in range(len(switches) if chosen < 0 else 0):
                is_open = lower[switches[at, 0]] < upper[switches[at, 0]]
                if is_open and min(value[switches[at, 1]], value[switches[at, 2]]) > _FEASIBLE:
                    chosen = switches[at, 0]
            if chosen >= 0:
                below = min(np.floor(value[chosen]), upper[chosen] - 1)
                node_stack[depth, 0], node_stack[depth, 1], node_stack[depth, 2] = chosen, lower[chosen], upper[chosen]
                node_stack[depth, 3], lower[chosen], depth = below, below + 1, depth + 1
                continue
            least = cost
            for at in range(len(value)):
                best[0, at], best[1, at] = value[at], 0.0
            for at in range(len(nonbasic)):
                best[1, nonbasic[at]] = tableau[-2, at]
        while depth and np.isnan(node_stack[depth - 1, 3]):
            depth -= 1
            lower[int(node_stack[depth, 0])], upper[int(node_stack[depth, 0])] = (
                node_stack[depth, 1],
                node_stack[depth, 2],
            )
        if not depth:
            return least, least
        chosen = int(node_stack[depth - 1, 0])
        lower[chosen], upper[chosen], node_stack[depth - 1, 3] = (
            node_stack[depth - 1, 1],
            node_stack[depth - 1, 3],
            np.nan,
        )
    for level in range(depth - 1, -1, -1):
        lower[int(node_stack[level, 0])], upper[int(node_stack[level, 0])] = node_stack[level, 1], node_stack[level, 2]
    return least, root
