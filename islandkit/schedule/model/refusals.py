"""Rows and variables that no solver could take, each refused by name."""

from collections.abc import Callable

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError, IslandkitError
from islandkit.schedule.model.flat import Flat


def refuse_unsolvable_rows(flat: Flat, describe: Callable[[int], str]) -> None:
    starts = flat.rows.indptr
    for rows, what in (
        (np.flatnonzero(np.isnan(flat.row_lower) | np.isnan(flat.row_upper)), "bound"),
        (np.searchsorted(starts, np.flatnonzero(np.isnan(flat.rows.data))[:1], "right") - 1, "coefficient"),
    ):
        if len(rows):
            raise IslandkitError(f"the constraint {describe(rows[0])} has a NaN {what}.")
    empty = np.flatnonzero(starts[1:] == starts[:-1])
    if len(unmet := empty[(flat.row_lower[empty] > 1e-9) | (flat.row_upper[empty] < -1e-9)]):
        raise IslandkitError(f"no solution: nothing can meet {describe(unmet[0])}.")


def refuse_what_spans_steps(flat: Flat, last_step: Array, fix: str) -> None:
    """For a controller or real time, which solve one step at a time. `last_step` is that of each row's latest term."""
    text, starts = "cannot be solved a step at a time", flat.rows.indptr
    problems = [
        f"the variable '{name}' has no snapshot, so it {text}. Give it one, {fix}"
        for name, block in flat.variables.items()
        if not block.has_steps and block.positions.max(initial=-1) >= 0
    ]
    ahead = np.flatnonzero((last_step > flat.row_step) & (starts[1:] > starts[:-1]))
    first_step = np.maximum(flat.column_step[flat.rows.indices[starts[ahead]]], 0)
    own_step = np.where(flat.row_step[ahead] < 0, first_step, flat.row_step[ahead])
    reaching = ahead[last_step[ahead] > own_step]
    for name, block in flat.constraints.items() if len(reaching) else ():
        if np.isin(block.positions, reaching).any():
            why = "reaches into a later step" if block.has_steps else "spans several steps"
            problems.append(f"the constraint '{name}' {why}, so it {text}. Make it look back only, {fix}")
    if problems:
        raise InputError(*problems)
