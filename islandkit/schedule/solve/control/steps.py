"""The compiled loop that solves one step after another, on the model's own rows, so that every constraint holds."""

from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled_inner, compiled_without_arrays
from islandkit.schedule.solve.control.cycle_charging import Charging, hold_for_charging, note_who_charges
from islandkit.schedule.solve.problem.step_lp import PLACE, Lp, branch, new_node_stack, start_afresh

_MOST_NODES = 3000
_FRESH_EVERY_STEPS = 32  # rounding errors gather in a tableau that is carried on
_MOST_DRIFT = 1e-10  # or sooner, if its values are further than this from its rows


class Rows(NamedTuple):
    matrix: tuple[Array, Array, Array]
    lower: Array
    upper: Array
    first: Array  # by step, and one more


class Columns(NamedTuple):
    lower: Array
    upper: Array
    costs: tuple[Array, Array, Array]  # to choose the units by, to charge by, and the true one
    is_integer: Array
    first: Array  # by step, and one more
    switches: Array  # by step and store, from the step's first column: the switch, and the two of which it allows one


class _Workspace(NamedTuple):
    lps: tuple[Lp, Lp]  # to choose the units by, and to charge by. They share their bounds
    node_stack: Array
    best: Array
    integers: Array


def solve_in_turn(rows: Rows, columns: Columns, charging: Charging, values: Array, duals: Array) -> tuple[int, float]:
    """Fills `values` and `duals`. Returns the steps solved, and what a cut-short search may have left to gain."""
    # Below a step's rows comes the true cost, as a row without limits.
    width, height = int(np.diff(columns.first).max()), int(np.diff(rows.first).max()) + 1
    (lower, upper), best = np.empty((2, 2, width + height))

    def new_lp() -> Lp:
        bases = np.empty(height, PLACE), np.empty(width, PLACE)
        return np.empty((height + 1, width)), *bases, lower, upper, np.empty(width + height)

    room = _Workspace((new_lp(), new_lp()), new_node_stack(_MOST_NODES), best, np.empty(width, np.int64))
    return _each_step(rows, columns, charging, room, values, duals)


@compiled_without_arrays
def _each_step(
    rows: Rows, columns: Columns, charging: Charging, room: _Workspace, values: Array, duals: Array
) -> tuple[int, float]:
    (lps, node_stack, found, integers), left, fresh_at, stale = room, 0.0, 0, 0
    lower, upper, best = lps[0][3], lps[0][4], found[0]
    for step in range(len(rows.first) - 1):
        first, end, count = columns.first[step], columns.first[step + 1], 0
        for column in range(first, end):
            integers[count] = column - first
            count += columns.is_integer[column]
        if step == fresh_at or not _is_like_the_last(rows, columns, step):
            fresh_at, stale = step + _FRESH_EVERY_STEPS, 3  # a bit for each LP
        _set_bounds(rows, columns, step, values, len(integers), lower, upper)
        for group in range(charging.counts.shape[1]):
            at = charging.counts[step, group] - first
            lower[at] = max(lower[at], min(charging.kept_on[step, group], upper[at]))
        for phase in range(2):
            if phase and not hold_for_charging(charging, step, first, end, best, lower, upper):
                break
            lp, cost, bound = lps[phase], np.inf, np.inf
            if not stale >> phase & 1:
                cost, bound = branch(lp, integers[:count], columns.switches[step], node_stack, found)
            # Only a fresh tableau can tell that there is no solution.
            if cost == np.inf or _drift(rows, step, first, lp[5], len(integers)) > _MOST_DRIFT:
                stale &= ~(1 << phase)
                start_afresh(lp, rows.matrix, rows.first[step], rows.first[step + 1], first)
                for column in range(first, end):
                    lp[0][-2, column - first] = columns.costs[2][column]
                    lp[0][-1, column - first] = columns.costs[phase][column]
                cost, bound = branch(lp, integers[:count], columns.switches[step], node_stack, found)
            if phase == 0 and cost == np.inf:
                return step, left
            if phase == 0:
                left += cost - bound
                for row in range(rows.first[step], rows.first[step + 1]):
                    duals[row] = found[1, len(integers) + row - rows.first[step]]
        for column in range(first, end):
            values[column] = np.rint(best[column - first]) if columns.is_integer[column] else best[column - first]
        note_who_charges(charging, step, values)
    return len(rows.first) - 1, left


@compiled_inner
def _is_like_the_last(rows: Rows, columns: Columns, step: int) -> bool:
    """Whether the step differs from the one before only in the size of its bounds, so that its tableau still serves."""
    (starts, indices, rates), first, top = rows.matrix, columns.first[step], rows.first[step]
    width, height = first - columns.first[step - 1], top - rows.first[step - 1]
    if columns.first[step + 1] != first + width or rows.first[step + 1] != top + height:
        return False
    is_like, entries = True, starts[top] - starts[top - height]
    for row in range(top, top + height):
        is_like &= starts[row + 1] - starts[row + 1 - height] == entries
        is_like &= (rows.lower[row] == -np.inf) == (rows.lower[row - height] == -np.inf)
        is_like &= (rows.upper[row] == np.inf) == (rows.upper[row - height] == np.inf)
    for entry in range(starts[top], starts[top + height] if is_like else 0):
        is_like &= (indices[entry] - indices[entry - entries] == width) & (rates[entry] == rates[entry - entries])
    for column in range(first, first + width):
        is_like &= (columns.lower[column] == -np.inf) == (columns.lower[column - width] == -np.inf)
        is_like &= (columns.upper[column] == np.inf) == (columns.upper[column - width] == np.inf)
        is_like &= columns.costs[0][column] == columns.costs[0][column - width]
        is_like &= columns.costs[2][column] == columns.costs[2][column - width]
    return is_like


@compiled_inner
def _drift(rows: Rows, step: int, first: int, value: Array, width: int) -> float:
    """How far the tableau's values of a step's rows are from those that its columns give."""
    (starts, indices, rates), top, worst = rows.matrix, rows.first[step], 0.0
    for row in range(top, rows.first[step + 1]):
        error = value[width + row - top]
        for entry in range(starts[row], starts[row + 1]):
            error -= rates[entry] * value[indices[entry] - first] if indices[entry] >= first else 0.0
        worst = max(worst, abs(error))
    return worst


@compiled_inner
def _set_bounds(rows: Rows, columns: Columns, step: int, values: Array, width: int, lower: Array, upper: Array) -> None:
    """Fills `lower` and `upper` for one step's LP. What earlier steps decided moves into the bounds of its rows."""
    (starts, indices, rates), first, top = rows.matrix, columns.first[step], rows.first[step]
    for at in range(len(lower)):
        lower[at], upper[at] = (0.0, 0.0) if at < width else (-np.inf, np.inf)
    for column in range(first, columns.first[step + 1]):
        lower[column - first], upper[column - first] = columns.lower[column], columns.upper[column]
    for row in range(top, rows.first[step + 1]):
        past, entry = 0.0, starts[row]
        while indices[entry] < first:
            past, entry = past + rates[entry] * values[indices[entry]], entry + 1
        lower[width + row - top], upper[width + row - top] = rows.lower[row] - past, rows.upper[row] - past
