"""A window as one small LP per step, whose counts and stores are set from outside.

The programme follows minimum times and energy balances itself. Any other row that links steps is priced into the
costs, at its dual in the window's LP relaxation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled_inner
from islandkit.schedule.solve.commitment.structure import Fleet, Structure
from islandkit.schedule.solve.problem.step_lp import PLACE, dual_simplex, within_reach
from islandkit.schedule.solve.problem.window import DUAL_TOLERANCE, Problem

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
    keys: list[object]  # by kind: equal in two windows if the kind is the same
    columns: Array  # by step and variable, the window's column or -1
    fleet: Fleet  # with the priced rows in its start and stop costs
    constant: float  # what the priced rows add to any path's cost


class _Layout:
    """Where a window's rows and columns go in the LPs of its steps."""

    def __init__(self, p: Problem, structure: Structure) -> None:
        steps, is_other = len(p.counts), np.ones(len(p.cost), dtype=bool)
        is_other[p.unit_starts] = is_other[p.unit_stops] = False
        row_step = p.step[p.indices[p.starts[1:] - 1]]
        is_own = (p.step[p.indices[p.starts[:-1]]] == row_step) & ~structure.is_followed
        is_own[p.row_of_entry[~is_other[p.indices]]] = False
        is_other[structure.given_columns] = False
        self.is_priced, self.rows = ~is_own & ~structure.is_followed, _by_step(is_own, row_step, steps)
        self.columns = np.concatenate([structure.given_columns, _by_step(is_other, p.step, steps)], axis=1)
        column_place, row_place = np.zeros(len(p.cost) + 1, dtype=int), np.zeros(len(is_own) + 1, dtype=int)
        (_, width), (_, height) = self.columns.shape, self.rows.shape
        column_place[self.columns], row_place[self.rows] = np.arange(width), np.arange(height)
        self.entries = np.flatnonzero(is_own[p.row_of_entry])
        of_row = p.row_of_entry[self.entries]
        self.cells = row_step[of_row], row_place[of_row], column_place[p.indices[self.entries]]
        self.roots = np.sqrt(np.pi + np.arange(width + height))  # no two sums are alike
        self.weights = self.roots[self.cells[2]] / (1 + self.roots[self.cells[1]])


def split(p: Problem, structure: Structure, row_duals: Array, share_kinds: bool = True) -> Split | None:
    """Cuts the window into one small LP for each step. None if those would be too large for dense tableaux."""
    arrays = p.starts, p.indices, p.step, p.unit_starts, structure.given_columns, structure.is_followed
    pattern = tuple(each.tobytes() for each in arrays)
    if pattern not in structure.layouts:
        structure.layouts.clear()
        structure.layouts[pattern] = _Layout(p, structure)
    layout: _Layout = structure.layouts[pattern]
    columns, rows, (step, line, place), roots = layout.columns, layout.rows, layout.cells, layout.roots
    (steps, width), (_, height), cost, constant = columns.shape, rows.shape, p.cost, 0.0
    if columns.size * height > _MOST_CELLS:
        return None
    if (prices := row_duals * (layout.is_priced & (np.abs(row_duals) > DUAL_TOLERANCE))).any():
        sides = np.where(prices > 0, p.row_lower, p.row_upper)
        cost, constant = p.reduced(cost, prices), float(prices @ np.where(np.isfinite(sides), sides, 0.0))
    costs, rates = np.append(cost, 0.0)[columns], p.rates[layout.entries]
    lower, upper = within_reach(p, cost)
    lower, upper = (
        np.concatenate([np.append(of_columns, 0.0)[columns], np.append(of_rows, padding)[rows]], axis=1)
        for of_columns, of_rows, padding in ((lower, p.row_lower, -np.inf), (upper, p.row_upper, np.inf))
    )
    # A fingerprint of each step's rates, costs and missing bounds.
    prints = np.bincount(step, rates * layout.weights, steps) + (costs.round(8) / roots[:width]).sum(axis=1)
    prints += ((np.isinf(lower) + np.e * np.isinf(upper)) * roots).sum(axis=1)
    kinds: dict[object, int] = {}
    keys = ((each, width, height, -1 if share_kinds else p.first_step + at) for at, each in enumerate(prints.tolist()))
    kind = np.array([kinds.setdefault(key, len(kinds)) for key in keys])
    tableaux = np.zeros((len(kinds), height + 1, width))
    tableaux[kind[step], line, place], tableaux[kind, -1] = rates, costs
    variables = np.zeros((len(kinds), 1), dtype=PLACE) + np.arange(width + height, dtype=PLACE)
    basic, nonbasic = variables[:, width:].copy(), variables[:, :width].copy()
    small = Steps(kind, lower, upper, tableaux, basic, nonbasic, np.zeros(variables.shape))
    fleet = structure.fleet._replace(start_cost=cost[p.unit_starts], stop_cost=cost[p.unit_stops])
    return Split(small, list(kinds), columns, fleet, constant)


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
