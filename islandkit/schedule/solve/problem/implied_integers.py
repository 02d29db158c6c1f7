"""Integers that follow from one group's count, such as a plugin's "at least k of these identical units run".

Relaxed, they would make a step look cheaper than it is. They are found in one step, and taken to work alike in all.
"""

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.problem.matrix import Matrix


def implied_integers(matrix: Matrix, sizes: Array) -> tuple[Array, Array, Array]:
    """Columns by step, the group that decides each, and its value by that group's count. The counts come first."""
    counts, every_count = matrix.columns("commitment-running"), np.arange(sizes.max() + 1.0)
    found = [(counts[:, group], group, every_count) for group in range(len(sizes))]
    others = _other_integers(matrix)
    if others.shape[1]:
        from scipy.sparse.csgraph import connected_components  # slow to import, and seldom needed

        rows = slice(*matrix.row_start[:2])
        block = matrix.rows[rows]
        of_others, of_counts = block[:, others[0]].toarray(), block[:, counts[0]].toarray()
        is_whole = (of_others != 0).sum(axis=1) + (of_counts != 0).sum(axis=1) == np.diff(block.indptr)
        touches = (of_others != 0) & is_whole[:, None]
        parts, part_of = connected_components(touches.T @ touches)
        for part in range(parts):
            is_member = part_of == part
            own, members = touches[:, is_member].any(axis=1), others[:, is_member]
            if len(groups := np.flatnonzero(of_counts[own].any(axis=0))) != 1:
                continue
            shifts = every_count[: sizes[groups[0]] + 1, None] * of_counts[own, groups[0]]
            sides = matrix.row_lower[rows][own] - shifts, matrix.row_upper[rows][own] - shifts
            bounds = matrix.lower[members[0]], matrix.upper[members[0]]
            if (values := _only_solutions(of_others[own][:, is_member], *sides, bounds)) is not None:
                values = np.pad(values, ((0, len(every_count) - len(values)), (0, 0)))
                found += [(members[:, at], int(groups[0]), values[:, at]) for at in range(members.shape[1])]
    columns, owners, tables = zip(*found, strict=True)
    return np.stack(columns, axis=1), np.array(owners), np.array(tables)


def _other_integers(matrix: Matrix) -> Array:
    """By step, the integer columns that every step has, less the counts."""
    steps = len(matrix.snapshots)
    blocks = [
        block.positions.reshape(steps, -1)
        for name, block in matrix.variables.items()
        if block.has_steps and name != "commitment-running"
    ]
    columns = np.concatenate([block[:, matrix.is_integer[block[0]]] for block in blocks], axis=1)
    return columns[:, (columns >= 0).all(axis=0)]


def _only_solutions(rates: Array, lower: Array, upper: Array, bounds: tuple[Array, Array]) -> Array | None:
    """For each pair of sides, the one whole solution. None if there are several, or none."""
    from scipy.optimize import LinearConstraint, milp

    weights, solutions = np.sqrt(2.0 + np.arange(rates.shape[1])), []  # unlike solutions hardly ever weigh the same
    for sides in zip(lower, upper, strict=True):
        lightest, heaviest = (
            milp(sign * weights, constraints=LinearConstraint(rates, *sides), bounds=bounds, integrality=1).x
            for sign in (1, -1)
        )
        if lightest is None or heaviest is None or not np.allclose(lightest, heaviest, atol=1e-6):
            return None
        solutions.append(np.round(lightest))
    return np.array(solutions)
