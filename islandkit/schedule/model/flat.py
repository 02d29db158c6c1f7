"""A built model as flat arrays, whether linopy holds it or the builder still does."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.schedule.model.builder import Builder


@dataclass(frozen=True)
class Block:
    """A variable's columns, or a constraint's rows, with the step first. -1 where there is none."""

    positions: Array
    items: Any  # the index along the last axis, if there is one beside the steps
    has_steps: bool


@dataclass(frozen=True)
class Flat:
    """The blocks hold labels. The other arrays are in the order of `column_labels` or of `row_labels`."""

    variables: dict[str, Block]
    constraints: dict[str, Block]
    column_labels: Array
    lower: Array
    upper: Array
    is_integer: Array
    cost: Array  # what plugins gave linopy directly
    row_labels: Array
    rows: Any  # sparse
    sense: Array  # <, > or =
    bound: Array


def flatten(build: Builder) -> Flat:
    return _of_linopy(build.linopy, build.snapshots) if build.has_linopy else _of_arrays(build)


def _of_linopy(model: Any, snapshots: pd.Index) -> Flat:
    source = model.matrices
    is_odd = model.is_quadratic or (source.vtypes == "S").any() or source.indicator_A is not None
    if is_odd or len(model.variables.sos) or model.objective.sense != "min":
        raise IslandkitError("a plugin added quadratic, indicator, semi-continuous or SOS terms. Use linear ones.")
    scale, rows = source.var_scaling, sparse.csr_array(source.A)
    rows.data = rows.data * scale[rows.indices]
    variables, constraints = (_blocks(each, snapshots) for each in (model.variables, model.constraints))
    columns = source.vlabels, source.lb / scale, source.ub / scale, source.vtypes != "C", source.c * scale
    return Flat(variables, constraints, *columns, source.clabels, rows, source.sense, source.b)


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


def _of_arrays(build: Builder) -> Flat:
    """Columns and rows come out step by step, the order in which the solver wants them."""
    steps = len(build.snapshots)

    def side_by_side(arrays: Iterable[tuple[Any, tuple[int, ...]]]) -> Array:
        """Each array is broadcast to its shape. The result has a line for each step."""
        return np.concatenate([np.broadcast_to(each, shape).reshape(steps, -1).T for each, shape in arrays]).T

    labels, lower, upper, is_integer = (
        side_by_side((getattr(each, field), each.labels.shape) for each in build.variables.values())
        for field in ("labels", "lower", "upper", "is_integer")
    )
    labels, lower, upper, is_integer = (each[labels >= 0] for each in (labels, lower, upper, is_integer))
    column_of = np.full(labels.max() + 2, -1, dtype=np.int32)
    column_of[labels] = np.arange(len(labels))

    blocks = [(rows, build.shape(rows.items)) for rows in build.constraints.values()]
    exists = side_by_side((rows.mask, shape) for rows, shape in blocks)
    numbers = np.where(exists, np.cumsum(exists, dtype=np.int32).reshape(exists.shape) - 1, -1)
    constraints, terms, first = {}, [], 0
    for name, (rows, shape) in zip(build.constraints, blocks, strict=True):
        own = numbers[:, first : (first := first + int(np.prod(shape[1:])))].reshape(shape)
        constraints[name] = Block(own, rows.items, True)
        terms += [(*term, own) for term in rows.terms]
    rates, label_of, row_of = (side_by_side((term[at], term[2].shape) for term in terms).ravel() for at in range(3))
    is_used = (row_of >= 0) & (label_of >= 0) & (rates != 0)
    entries = rates[is_used].astype(float, copy=False), (row_of[is_used], column_of[label_of[is_used]])
    return Flat(
        {name: Block(each.labels, each.items, True) for name, each in build.variables.items()},
        constraints,
        labels,
        lower,
        upper,
        is_integer,
        np.zeros(len(labels)),
        np.arange(exists.sum()),
        sparse.csr_array(entries, (exists.sum(), len(labels))),
        side_by_side((rows.sign[0], shape) for rows, shape in blocks)[exists],
        side_by_side((rows.bound, shape) for rows, shape in blocks)[exists],
    )
