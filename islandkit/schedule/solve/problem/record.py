"""A plugin's expression, in terms of the matrix's columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.schedule.model.linear import Linear, parts
from islandkit.schedule.solve.problem.matrix import Matrix


@dataclass(frozen=True)
class Record:
    rates: Array  # by term, step and item
    columns: Array
    constant: Array
    items: pd.Index | None

    @classmethod
    def of(cls, linear: Linear, matrix: Matrix) -> "Record":
        terms, items, constant = parts(linear)
        shape = (len(matrix.snapshots),) if items is None else (len(matrix.snapshots), len(items))
        rates, labels = (np.array([np.broadcast_to(each, shape) for each in side]) for side in zip(*terms, strict=True))
        return cls(rates, matrix.column_of_label[labels], np.broadcast_to(constant, shape), items)

    def at(self, values: Array, steps: slice = slice(None)) -> Array:
        return np.asarray((self.rates[:, steps] * values[self.columns[:, steps]]).sum(axis=0) + self.constant[steps])
