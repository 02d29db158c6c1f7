"""A built model as flat arrays, whether linopy holds it or the builder still does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.schedule.model.builder import Builder, Rows, Total
from islandkit.schedule.model.linear import Term


@dataclass(frozen=True)
class Block:
    """A variable's columns, or a constraint's rows, with the step first. -1 where there is none."""

    positions: Array
    items: Any  # the index along the last axis, if there is one beside the steps
    has_steps: bool


@dataclass(frozen=True)
class Flat:
    """Columns are in the order of their steps, and so are the entries of each row. The step -1 is none.

    With several windows, a variable without a step is decided in the last step of the rows that it is in.
    """

    variables: dict[str, Block]
    column_of_label: Array  # the last entry takes the label -1 to -1
    column_step: Array
    lower: Array
    upper: Array
    is_integer: Array
    cost: Array  # what plugins gave linopy directly
    constraints: dict[str, Block]
    row_step: Array
    rows: Any  # sparse
    row_lower: Array
    row_upper: Array

    def is_among(self, constraints: list[str]) -> Array:
        """By row: whether it belongs to one of these."""
        flags = np.zeros(len(self.row_step) + 1, dtype=bool)
        for name in constraints:
            flags[self.constraints[name].positions] = True
        return flags[:-1]


def flatten(build: Builder) -> Flat:
    flat = _of_linopy(build.linopy, build.snapshots, build.is_one_window) if build.has_linopy else _of_variables(build)
    flat = _with_rows(flat, build) if build.constraints else flat
    flat = _with_totals(flat, build.totals) if build.totals else flat
    flat.rows.sum_duplicates()
    flat.rows.eliminate_zeros()
    return flat


def _extended(flat: Flat, blocks: dict[str, Block], step: Array, rows: Any, lower: Any, upper: Any) -> Flat:
    """With these rows before its own. The blocks count their positions from the first of them."""
    if len(flat.row_step):
        rows = sparse.vstack([rows, flat.rows], format="csr")
    moved = _placed(flat.constraints, np.append(len(step) + np.arange(len(flat.row_step)), -1))
    return replace(
        flat,
        constraints=blocks | moved,
        row_step=np.append(step, flat.row_step),
        rows=rows,
        row_lower=np.append(lower, flat.row_lower),
        row_upper=np.append(upper, flat.row_upper),
    )


def _with_totals(flat: Flat, totals: dict[str, Total]) -> Flat:
    rates, labels, least, most = zip(*totals.values(), strict=True)
    entries = np.concatenate(rates), flat.column_of_label[np.concatenate(labels)], np.cumsum([0, *map(len, rates)])
    blocks = {name: Block(np.array(at), None, False) for at, name in enumerate(totals)}
    rows = sparse.csr_array(entries, (len(totals), len(flat.lower)))
    return _extended(flat, blocks, np.full(len(totals), -1), rows, least, most)


def _with_last_steps(step: Array, rows: Any, steps: int) -> Array:
    """By column. One that shares no row with any step's goes last."""
    if not (step < 0).any():
        return step
    entries, of_rows, last = rows.tocoo(), np.full(rows.shape[0], -1), np.full(len(step), -1)
    np.maximum.at(of_rows, entries.row, step[entries.col])
    np.maximum.at(last, entries.col, of_rows[entries.row])
    return np.where(step >= 0, step, np.where(last >= 0, last, steps - 1))


def positions(labels: Array, size: int) -> Array:
    """Each label's place in `labels`, or -1. An extra last entry takes the label -1 to -1."""
    places = np.full(size + 1, -1, dtype=np.int32)
    places[labels] = np.arange(len(labels), dtype=np.int32)
    return places


def _placed(blocks: dict[str, Block], places: Array) -> dict[str, Block]:
    return {name: replace(block, positions=places[block.positions]) for name, block in blocks.items()}


def _sides(sign: Any, bound: Array) -> tuple[Array, Array]:
    return np.where(sign == "<", -np.inf, bound), np.where(sign == ">", np.inf, bound)


def _of_linopy(model: Any, snapshots: pd.Index, is_one_window: bool) -> Flat:
    with model.own_rows_only():
        source, constraints = model.matrices, _blocks(model.constraints, snapshots)
    is_odd = model.is_quadratic or (source.vtypes == "S").any() or source.indicator_A is not None
    if is_odd or len(model.variables.sos) or model.objective.sense != "min":
        raise IslandkitError("a plugin added quadratic, indicator, semi-continuous or SOS terms. Use linear ones.")
    scale = source.var_scaling
    rows = sparse.csr_array((0, len(scale)) if source.A is None else source.A)
    rows.data = rows.data * scale[rows.indices]
    variables = _blocks(model.variables, snapshots)
    column_step, row_step = _steps_of_labels(variables), _steps_of_labels(constraints)
    steps = column_step[source.vlabels]
    order = np.argsort(
        steps := steps if is_one_window else _with_last_steps(steps, rows, len(snapshots)), kind="stable"
    )
    column_of = positions(source.vlabels[order], len(column_step))
    return Flat(
        _placed(variables, column_of),
        column_of,
        steps[order],
        (source.lb / scale)[order],
        (source.ub / scale)[order],
        source.vtypes[order] != "C",
        (source.c * scale)[order],
        _placed(constraints, positions(source.clabels, len(row_step))),
        row_step[source.clabels],
        sparse.csr_array(rows[:, order]),
        *_sides(source.sense, source.b),
    )


def _steps_of_labels(blocks: dict[str, Block]) -> Array:
    steps = np.full(max([0, *(block.positions.max(initial=0) for block in blocks.values())]) + 2, -1, dtype=np.int32)
    for labels in (block.positions for block in blocks.values() if block.has_steps):
        steps[labels] = np.arange(len(labels)).reshape(-1, *[1] * (labels.ndim - 1))
    return steps[:-1]


def _blocks(container: Any, snapshots: pd.Index) -> dict[str, Block]:
    blocks = {}
    for name, item in container.items():
        labels = item.labels
        if has_steps := "snapshot" in labels.dims:
            labels = labels.transpose("snapshot", ...)
            if not labels.indexes["snapshot"].equals(snapshots):
                labels = labels.reindex(snapshot=snapshots, fill_value=-1)
        items = labels.indexes.get(labels.dims[-1]) if labels.ndim > has_steps else None
        blocks[name] = Block(np.asarray(labels.values), items, has_steps)
    return blocks


def _table(blocks: Sequence[Any], widths: Sequence[int], steps: int, dtype: Any) -> Array:
    """Each block is laid beside the others, with a line per step. Read line by line, that is in order."""
    found = np.empty((sum(widths), steps), dtype)  # filled across, as a column at a time would be slow
    for block, end, width in zip(blocks, np.cumsum(widths), widths, strict=True):
        found[end - width : end] = np.transpose(block)
    return np.ascontiguousarray(found.T)


def _by_item(values: Any, items: Any) -> Any:
    return values if items is None else np.atleast_2d(values)


def _where(exists: Array, tables: list[Array]) -> list[Array]:
    return [each.ravel() if exists.all() else each[exists] for each in tables]


def _steps_where(exists: Array) -> Array:
    return np.repeat(np.arange(len(exists), dtype=np.int32), np.count_nonzero(exists, axis=1))


def _of_variables(build: Builder) -> Flat:
    """The builder's columns, and no rows yet."""
    steps, variables = len(build.snapshots), build.variables
    widths = [each.labels.size // steps for each in variables.values()]
    fields = {"labels": np.int64, "lower": float, "upper": float, "is_integer": bool}
    tables = [
        _table([_by_item(getattr(each, field), each.items) for each in variables.values()], widths, steps, dtype)
        for field, dtype in fields.items()
    ]
    labels, lower, upper, is_integer = _where(tables[0] >= 0, tables)
    column_of = positions(labels, sum(widths) * steps)
    return Flat(
        _placed({name: Block(each.labels, each.items, True) for name, each in variables.items()}, column_of),
        column_of,
        _steps_where(tables[0] >= 0),
        lower,
        upper,
        is_integer,
        cost=np.zeros(len(labels)),
        constraints={},
        row_step=np.zeros(0, dtype=np.int32),
        rows=None,
        row_lower=np.zeros(0),
        row_upper=np.zeros(0),
    )


def _with_rows(flat: Flat, build: Builder) -> Flat:
    """With those that the builder still holds."""
    steps, constraints = len(build.snapshots), build.constraints
    widths = [1 if rows.items is None else len(rows.items) for rows in constraints.values()]
    exists = _table([_by_item(rows.mask, rows.items) for rows in constraints.values()], widths, steps, bool)
    sides = [_sides(rows.sign[0], _by_item(rows.bound, rows.items)) for rows in constraints.values()]
    lower, upper = _where(exists, [_table(side, widths, steps, float) for side in zip(*sides, strict=True)])
    numbers = np.cumsum(exists, dtype=np.int32).reshape(exists.shape) * exists - 1
    blocks, lines = {}, []
    for (name, rows), end, width in zip(constraints.items(), np.cumsum(widths), widths, strict=True):
        blocks[name] = Block(numbers[:, end - width : end].reshape(build.shape(rows.items)), rows.items, True)
        lines += _lines(rows, build.shape(rows.items), flat.column_of_label)
    return _extended(flat, blocks, _steps_where(exists), _sparse(lines, exists, len(flat.lower)), lower, upper)


def _lines(rows: Rows, shape: tuple[int, ...], column_of: Array) -> list[list[Term]]:
    """Each item's terms, with rates and columns by step. In the order of their columns they need no sorting later."""
    terms = [
        [np.broadcast_to(part, shape).reshape(shape[0], -1).T for part in (rates, column_of.take(labels))]
        for rates, labels in rows.terms
    ]
    return [
        sorted(((rates[item], columns[item]) for rates, columns in terms), key=lambda term: term[1][-1])
        for item in range(len(terms[0][0]))
    ]


def _sparse(lines: list[list[Term]], exists: Array, columns: int) -> Any:
    """`exists` is by step and line. A term without a variable becomes a zero, for `eliminate_zeros`."""
    rates = np.array([rate for line in lines for rate, _ in line], dtype=float)
    indices, sizes = np.array([column for line in lines for _, column in line]), [*map(len, lines)]
    np.putmask(rates, indices < 0, 0.0)
    ends = np.cumsum(np.tile(np.array(sizes, dtype=np.int32), len(exists)), dtype=np.int32)
    rows = sparse.csr_array((rates.T.ravel(), indices.T.ravel(), np.append(np.int32(0), ends)), (exists.size, columns))
    rows.eliminate_zeros()
    return rows if exists.all() else rows[np.flatnonzero(exists)]
