"""A built model as flat arrays, whether linopy holds it or the builder still does."""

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
    def joined(field: str) -> Array:
        own = build.variables.values()
        return np.concatenate(
            [np.broadcast_to(getattr(each, field), each.labels.shape)[each.labels >= 0] for each in own]
        )

    labels, constraints, entries, senses, bounds, count = joined("labels"), {}, [], [], [], 0
    for name, rows in build.constraints.items():
        shape = build.shape(rows.items)
        exists = np.broadcast_to(rows.mask, shape)
        numbers = np.where(exists, count + np.cumsum(exists).reshape(shape) - 1, -1)
        constraints[name], count = Block(numbers, rows.items, True), count + int(exists.sum())
        for rates, columns in (np.broadcast_arrays(*term, numbers)[:2] for term in rows.terms):
            is_used = exists & (columns >= 0) & (rates != 0)
            entries.append((rates[is_used].astype(float), numbers[is_used], columns[is_used]))
        bounds.append(np.broadcast_to(rows.bound, shape)[exists])
        senses.append(np.full(len(bounds[-1]), rows.sign[0]))
    rates, row_of, label_of = map(np.concatenate, zip(*entries, strict=True))
    column_of = np.zeros(labels[-1] + 1, dtype=np.int32)
    column_of[labels] = np.arange(len(labels))
    return Flat(
        {name: Block(each.labels, each.items, True) for name, each in build.variables.items()},
        constraints,
        labels,
        joined("lower"),
        joined("upper"),
        joined("is_integer"),
        np.zeros(len(labels)),
        np.arange(count),
        sparse.csr_array((rates, (row_of, column_of[label_of])), (count, len(labels))),
        np.concatenate(senses),
        np.concatenate(bounds),
    )
