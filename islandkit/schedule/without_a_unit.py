"""What would break if one running unit were off for one step. The matrix tells, so any plugin's rows count.

Rules are added one after another: first the load and the network, and then each plugin's. A soft rule counts as broken
if it would fall further short than it does.
"""

import numpy as np

from islandkit.arrays import Array, compiled
from islandkit.schedule.groups import Group
from islandkit.schedule.model.builder import Builder
from islandkit.schedule.solve.problem.implied_integers import implied_integers
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.step_lp import PLACE, dual_simplex, start_afresh
from islandkit.schedule.solve.problem.window import Problem

_NEVER = 10**6
_SLACK = 1e-6


class WithoutAUnit:
    def __init__(self, matrix: Matrix, build: Builder, groups: list[Group]) -> None:
        self._matrix, self._sizes = matrix, np.array([len(group.units) for group in groups])
        self._outputs = [matrix.column_of(group.variable, group.name) for group in groups if group.is_thermal]
        self.rules = build.rules
        self._whole: tuple[Array, Array, Array] | None = None
        # A plugin's rows come in with its first rule. Those of a plugin that runs a station are part of the supply.
        first_rule = {rule.partition(".")[0]: at for at, rule in reversed(list(enumerate(self.rules))) if at}
        self._row_rule = np.zeros(len(matrix.row_lower) + 1, dtype=np.int32)
        self._row_group = np.full(len(matrix.row_lower) + 1, -1, dtype=np.int32)
        self._bound_rule = np.zeros(len(matrix.plugins_bounds.labels), dtype=np.int32)
        names, across_steps = [group.name for group in groups], matrix.with_role("minimum_times", "history")
        across_steps = [*across_steps, *matrix.totals]
        for name, block in matrix.constraints.items():
            rule = _NEVER if name in across_steps else first_rule.get(build.owners.get(name, ""), 0)
            if rule:
                self._row_rule[matrix.rows_of(name)] = rule
                self._bound_rule[np.isin(matrix.plugins_bounds.labels, block.positions)] = rule
            elif name in matrix.with_role("unit_ramp"):
                self._row_group[matrix.rows_of(name)] = [names.index(item) for item in block.items]
        self._held_from = np.full(len(matrix.cost), _NEVER, dtype=np.int32)  # the rule from which a slack may not grow
        for cost in build.costs:
            if cost.kind in ("penalty", "steering") and (cost.account in first_rule or cost.account == "unserved"):
                rule = self.rules.index(cost.rule) if cost.rule else first_rule.get(cost.account, 0)
                self._held_from[matrix.column_of_label[cost.labels[cost.rates > 0]]] = rule

    def first_broken(self, problem: Problem, values: Array, steps: int) -> Array:
        """By the window's first steps and by group: a position in `rules`, or -1 if none breaks or no unit runs."""
        matrix, p, start = self._matrix, problem, problem.first_step
        if not self._outputs:
            return np.zeros((steps, 0), dtype=int)
        self._whole = self._whole or implied_integers(matrix, self._sizes)
        whole_columns, whole_group, whole_value = self._whole
        first_column, first_row = matrix.column_start[start], matrix.row_start[start]
        rows, columns = slice(first_row, first_row + len(p.row_lower)), slice(first_column, first_column + len(p.cost))
        lower, upper, solved = p.lower.copy(), p.upper.copy(), values[columns]
        bounds = matrix.plugins_bounds
        first_bound = np.searchsorted(bounds.columns, matrix.column_start[start : start + steps + 1])
        here = slice(first_bound[0], first_bound[-1])
        bounded = bounds.columns[here] - first_column
        # A plugin's bound holds only from its rule on, unless this window has a tighter one.
        for side, laid, without in (
            (lower, matrix.lower, bounds.lower_without),
            (upper, matrix.upper, bounds.upper_without),
        ):
            side[bounded] = np.where(side[bounded] == laid[bounds.columns[here]], without[here], side[bounded])
        for settled in (p.unit_starts, p.unit_stops, np.flatnonzero(matrix.has_no_step[columns])):
            lower[settled] = upper[settled] = solved[settled]
        is_past = p.step[p.indices] < np.repeat(p.step[p.indices[p.starts[1:] - 1]], np.diff(p.starts))
        past = np.add.reduceat(is_past * p.rates * solved[p.indices], p.starts[:-1])
        return _first_broken(
            (p.starts, p.indices, p.rates),
            (p.row_lower - past, p.row_upper - past, self._row_rule[rows], self._row_group[rows]),
            (lower, upper, solved, self._held_from[columns]),
            (first_bound - first_bound[0], bounded, bounds.lower[here], bounds.upper[here], self._bound_rule[here]),
            matrix.row_start[start : start + steps + 1] - first_row,
            matrix.column_start[start : start + steps + 1] - first_column,
            (whole_columns[start : start + steps] - first_column, whole_group, whole_value),
            np.stack([output[start : start + steps] for output in self._outputs], axis=1) - first_column,
            len(self.rules),
        )


@compiled
def _first_broken(
    matrix: tuple[Array, Array, Array],
    rows: tuple[Array, ...],
    columns: tuple[Array, ...],
    bounds: tuple[Array, ...],
    first_row: Array,
    first_column: Array,
    whole: tuple[Array, Array, Array],
    outputs: Array,
    rules: int,
) -> Array:
    row_lower, row_upper, row_rule, row_group = rows
    column_lower, column_upper, solved, held_from = columns
    first_bound, bounded, bound_lower, bound_upper, bound_rule = bounds
    whole_columns, whole_group, whole_value = whole
    found = np.full(outputs.shape, -1)
    for step in range(len(outputs)):
        offset, top = first_column[step], first_row[step]
        width, height = first_column[step + 1] - offset, first_row[step + 1] - top
        lower, upper, value = np.empty(width + height), np.empty(width + height), np.empty(width + height)
        lp = np.empty((height + 1, width)), np.empty(height, PLACE), np.empty(width, PLACE), lower, upper, value
        start_afresh(lp, matrix, top, top + height, offset)
        for group in range(outputs.shape[1]):
            if solved[whole_columns[step, group]] < 0.5:
                continue
            for rule in range(rules):
                for at in range(width):
                    lower[at], upper[at] = column_lower[offset + at], column_upper[offset + at]
                    if held_from[offset + at] <= rule:
                        upper[at] = min(upper[at], solved[offset + at] + _SLACK)
                for at in range(len(whole_group)):
                    count = round(solved[whole_columns[step, whole_group[at]]]) - (whole_group[at] == group)
                    lower[whole_columns[step, at] - offset] = whole_value[at, count]
                    upper[whole_columns[step, at] - offset] = whole_value[at, count]
                lower[outputs[step, group] - offset] = 0.0
                is_out_of_bounds = False
                for bound in range(first_bound[step], first_bound[step + 1]):
                    if bound_rule[bound] <= rule:
                        at = bounded[bound] - offset
                        lower[at] = max(lower[at], bound_lower[bound] - _SLACK)
                        upper[at] = min(upper[at], bound_upper[bound] + _SLACK)
                        is_out_of_bounds |= lower[at] > upper[at]
                for row in range(height):
                    holds = row_rule[top + row] <= rule and row_group[top + row] != group
                    lower[width + row] = row_lower[top + row] - _SLACK if holds else -np.inf
                    upper[width + row] = row_upper[top + row] + _SLACK if holds else np.inf
                if is_out_of_bounds or dual_simplex(lp, np.inf)[1] >= 0:
                    found[step, group] = rule
                    break
    return found
