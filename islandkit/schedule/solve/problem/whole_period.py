"""The whole period as one LP, on coarser steps if it is large.

Within a block of steps, each variable is taken to hold one value, and each constraint's rows are added up. A store's
balances then add up to that of the block, and any plugin's rows need no second model.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from islandkit.arrays import Array
from islandkit.schedule.solve.problem.highs import LargeLp
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.peaks import holding_reserves

_MOST_COLUMNS, _LONGEST_BLOCK_H = 120_000, 6


@dataclass(frozen=True)
class Cycle:
    """A store whose first balance starts from so much of its last level."""

    first_row: int
    last_column: int
    kept: float


@dataclass(frozen=True)
class WholePeriod:
    """By column and row of the matrix. A level is that at the end of its block."""

    values: Array
    row_duals: Array
    block_ends: Array  # the last step of each


def solve_whole_period(
    matrix: Matrix, cycles: list[Cycle], step_h: float, is_a_corner_enough: bool
) -> WholePeriod | None:
    """Fractions of units may run, without minimum times or start costs. None if there is no solution."""
    steps, is_free = len(matrix.snapshots), matrix.lower < matrix.upper
    length = int(
        np.clip(np.ceil((is_free & matrix.has_rows).sum() / _MOST_COLUMNS), 1, max(_LONGEST_BLOCK_H // step_h, 1))
    )
    length += length == 5  # so that blocks end with the windows
    block = np.arange(steps) // length
    block[-1] += steps > 1 and block[-1] == block[-2]  # the last step has limits of its own
    untimed = [name for name in matrix.constraints if name not in matrix.with_role("minimum_times")]
    of_columns = _merging([(b.positions, b.has_steps) for b in matrix.variables.values()], block, len(matrix.cost))
    of_rows = _merging(
        [(matrix.rows_of(n), matrix.constraints[n].has_steps) for n in untimed], block, len(matrix.row_lower)
    )
    ends = [c.first_row for c in cycles], [c.last_column for c in cycles]
    closed = matrix.rows + sparse.csr_array(([c.kept for c in cycles], ends), matrix.rows.shape)
    rows = sparse.csr_array(of_rows @ closed @ of_columns.T)
    rows.eliminate_zeros()
    sizes = of_columns.sum(axis=1)
    cost = matrix.serving_cost if matrix.serving_cost is not None and matrix.has_no_step.any() else matrix.cost
    block_ends = np.flatnonzero(np.diff(block, append=-1))

    def solve(counts: Array, upper: Array) -> WholePeriod | None:
        found = LargeLp(is_a_corner_enough=is_a_corner_enough).solve(
            rows,
            (of_rows @ matrix.row_lower, of_rows @ matrix.row_upper),
            (of_columns @ matrix.lower / sizes, of_columns @ upper / sizes),
            of_columns @ (cost * counts),
        )
        return WholePeriod(of_columns.T @ found.values, of_rows.T @ found.row_duals, block_ends) if found else None

    return holding_reserves(solve, matrix.upper, matrix.is_peak, matrix.is_shortfall)


def _merging(positions: list[tuple[Array, bool]], block: Array, size: int) -> sparse.csr_array:
    """A line for each item and block, with a 1 at each of its positions. -1 is none. What has no steps stays single."""
    table = np.concatenate([each.reshape(len(block), -1) for each, has_steps in positions if has_steps], axis=1)
    step, item = np.nonzero(table >= 0)
    lines = np.unique(block[step] * table.shape[1] + item, return_inverse=True)[1]
    single = np.concatenate(
        [lines[:0], *(np.extract(each >= 0, each) for each, has_steps in positions if not has_steps)]
    )
    lines = np.append(lines, lines.max() + 1 + np.arange(len(single)))
    return sparse.csr_array(
        (np.ones(len(lines)), (lines, np.append(table[step, item], single))), (lines.max() + 1, size)
    )
