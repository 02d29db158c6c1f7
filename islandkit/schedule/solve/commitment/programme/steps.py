"""A window as one small LP per step, whose counts and stores are set from outside.

The programme follows minimum times and energy balances itself. Any other row that links steps is priced into the
costs, at its dual in the window's LP relaxation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled_inner
from islandkit.schedule.solve.commitment.structure import Fleet, Structure
from islandkit.schedule.solve.problem.step_lp import FAR, PLACE, dual_simplex
from islandkit.schedule.solve.problem.window import Problem

_MOST_CELLS = 20_000_000  # in all tableaux of a window


class Steps(NamedTuple):
    """A step's variables are the given columns, its other columns, and then its rows. Short steps are padded.

    Steps of one kind have the same matrix and costs, and differ only in bounds. They share a tableau and its cuts.
    """

    kind: Array  # by step
    lower: Array  # by step and variable
    upper: Array
    tableau: Array  # by kind
    basic: Array
    nonbasic: Array
    value: Array


@dataclass(frozen=True)
class Split:
    steps: Steps
    keys: list[tuple[float, int, int]]  # by kind: equal in two windows if the kind is the same
    columns: Array  # by step and variable, the window's column or -1
    fleet: Fleet  # with the priced rows in its start and stop costs
    constant: float  # what the priced rows add to any path's cost


def split(problem: Problem, structure: Structure, row_duals: Array, share_kinds: bool = True) -> Split | None:
    """Cuts the window into one small LP for each step. None if those would be too large for dense tableaux."""
    p, steps = problem, len(problem.counts)
    is_other = np.ones(len(p.cost), dtype=bool)
    is_other[p.unit_starts] = is_other[p.unit_stops] = False
    row_step = p.step[p.indices[p.starts[1:] - 1]]
    is_own = (p.step[p.indices[p.starts[:-1]]] == row_step) & ~structure.is_followed
    is_own[p.row_of_entry[~is_other[p.indices]]] = False
    prices = np.where(is_own | structure.is_followed | (np.abs(row_duals) < 1e-7), 0.0, row_duals)
    sides = np.where(prices > 0, p.row_lower, p.row_upper)
    cost = p.reduced(p.cost, prices) if prices.any() else p.cost

    is_other[structure.given_columns] = False
    columns = np.concatenate([structure.given_columns, _by_step(is_other, p.step, steps)], axis=1)
    rows = _by_step(is_own, row_step, steps)
    (_, width), (_, height) = columns.shape, rows.shape
    if columns.size * height > _MOST_CELLS:
        return None
    lower = np.where(np.isinf(p.lower) & (cost > 0), -FAR, p.lower)
    upper = np.where(np.isinf(p.upper) & (cost < 0), FAR, p.upper)
    lower, upper = (
        np.concatenate([np.append(of_columns, 0.0)[columns], np.append(of_rows, padding)[rows]], axis=1)
        for of_columns, of_rows, padding in ((lower, p.row_lower, -np.inf), (upper, p.row_upper, np.inf))
    )
    column_place, row_place = np.zeros(len(cost) + 1, dtype=int), np.zeros(len(is_own) + 1, dtype=int)
    column_place[columns], row_place[rows] = np.arange(width), np.arange(height)
    entries = np.flatnonzero(is_own[p.row_of_entry])
    of_row, of_column, rates = p.row_of_entry[entries], p.indices[entries], p.rates[entries]
    step, line, place = row_step[of_row], row_place[of_row], column_place[of_column]
    costs = np.append(cost, 0.0)[columns]

    # A fingerprint of each step's rates, costs and missing bounds. No two sums of such roots are alike.
    roots = np.sqrt(np.pi + np.arange(width + height))
    prints = np.bincount(step, rates * roots[place] / (1 + roots[line]), steps) + (costs / roots[:width]).sum(axis=1)
    prints += ((np.isinf(lower) + np.e * np.isinf(upper)) * roots).sum(axis=1)
    prints += 0 if share_kinds else p.first_step + np.arange(steps)
    prints, examples, kind = np.unique(prints, return_index=True, return_inverse=True)
    tableaux = np.zeros((len(prints), height + 1, width))
    tableaux[kind[step], line, place], tableaux[:, -1] = rates, costs[examples]
    variables = np.tile(np.arange(width + height, dtype=PLACE), (len(prints), 1))
    bases = variables[:, width:].copy(), variables[:, :width].copy()
    return Split(
        Steps(kind, lower, upper, tableaux, *bases, np.zeros(variables.shape)),
        [(each, width, height) for each in prints.tolist()],
        columns,
        structure.fleet._replace(start_cost=cost[p.unit_starts], stop_cost=cost[p.unit_stops]),
        float(prices @ np.where(np.isfinite(sides), sides, 0.0)),
    )


def _by_step(is_chosen: Array, step: Array, steps: int) -> Array:
    """The chosen positions, a line per step, padded with -1."""
    sizes = np.bincount(step[is_chosen], minlength=steps)
    table = np.full((steps, max(sizes.max(), 1)), -1)
    table[np.arange(table.shape[1]) < sizes[:, None]] = np.flatnonzero(is_chosen)
    return table


@compiled_inner
def solve_step(steps: Steps, step: int, given: Array) -> tuple[float, int]:
    """As `dual_simplex`, with the step's first columns at these values."""
    kind, lower, upper = steps.kind[step], steps.lower[step], steps.upper[step]
    for at in range(len(given)):
        lower[at] = upper[at] = given[at]
    lp = steps.tableau[kind], steps.basic[kind], steps.nonbasic[kind], lower, upper, steps.value[kind]
    return dual_simplex(lp, np.inf)


def combinations(sizes: Array) -> Array:
    """Every choice of one number below each size, a line each."""
    return np.ascontiguousarray(np.indices(tuple(sizes)).reshape(len(sizes), -1).T)
