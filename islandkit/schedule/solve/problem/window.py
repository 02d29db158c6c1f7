"""One window's problem and its solution, as plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from islandkit.arrays import Array

WHOLE = 1e-6  # this near a whole number counts as one
TIE_WEIGHT = 1e-3  # of `tie_cost` beside `cost`: too little to change a decision that costs anything
DUAL_TOLERANCE = 1e-7  # HiGHS's own
SHED_MW = 1e-6  # less than this is no shed load
SERVE_FIRST = 1000  # times the price of shed load, so that no start is too expensive for a small shortage


@dataclass
class Problem:
    starts: Array  # the matrix, row by row
    indices: Array
    rates: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    cost: Array
    tie_cost: Array
    penalty: Array  # the part of `cost` that is for shortfalls
    serving_cost: Array | None  # `cost` with shed load far more expensive, if load is to be served wherever it can be
    is_peak: Array  # see `Matrix`
    is_shortfall: Array
    is_integer: Array
    first_step: int
    kept_steps: int  # the rest are its look-ahead
    step: Array  # of each column, from the window's first
    switches: Array  # rows: a switch, and the two columns of which it allows one
    unserved: Array  # columns
    counts: Array  # columns by step and group: how many units run, start and stop
    unit_starts: Array
    unit_stops: Array
    counts_before: Array
    solved: Array  # by column of the whole matrix: what the windows before decided
    added_rows: int = 0  # the last so many are not the matrix's

    @cached_property
    def row_of_entry(self) -> Array:
        return np.repeat(np.arange(len(self.row_lower)), self.starts[1:] - self.starts[:-1])

    @property
    def free_integers(self) -> Array:
        return np.flatnonzero(self.is_integer & (self.lower < self.upper))

    @property
    def has_free_counts(self) -> bool:
        return bool((self.lower[self.counts] < self.upper[self.counts]).any())

    def shed_mw(self, values: Array) -> float:
        return float(values[self.unserved].sum())

    def reduced(self, cost: Array, row_duals: Array) -> Array:
        """The costs with the rows priced into them, less rounding noise."""
        cost = cost - np.bincount(self.indices, self.rates * row_duals[self.row_of_entry], len(cost))
        return np.where(np.abs(cost) < DUAL_TOLERANCE, 0.0, cost)

    def activity(self, values: Array) -> Array:
        """Each row's left-hand side."""
        return np.add.reduceat(self.rates * values[self.indices], self.starts[:-1])


@dataclass(frozen=True)
class Solution:
    values: Array
    row_duals: Array  # of the LP at fixed integers
    objective: float
    bound: float
    method: str  # the one whose schedule this is
    is_settled: bool = True  # as near its bound as was asked for
    second_opinion: "Callable[[], Solution | None] | None" = None  # a harder search, where one is a fair judge

    @property
    def gap(self) -> float:
        return (self.objective - self.bound) / max(abs(self.objective), 1e-9)


# Whoever solves a window: the optimiser, or a controller's rule. None if it has no solution.
Dispatcher = Callable[[Problem], Solution | None]
