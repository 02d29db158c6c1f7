"""The model as one sparse matrix, sorted by step, so that a window is a block of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from islandkit.arrays import Array
from islandkit.errors import InputError, IslandkitError
from islandkit.network.asset import Asset
from islandkit.network.fuel import initial_mwh, is_cyclic
from islandkit.network.units import initial_state
from islandkit.schedule.groups import Group
from islandkit.schedule.levels import LEVEL, key_of
from islandkit.schedule.model.builder import Builder, Cost, Role
from islandkit.schedule.model.flat import Block, Flat, flatten
from islandkit.schedule.model.generators import UNSERVED
from islandkit.schedule.solve.problem.window import SERVE_FIRST, Problem


@dataclass(frozen=True)
class RowsAsBounds:
    """Plugins' rows of one term, in the order of their columns. The solver sees them as bounds only."""

    labels: Array
    columns: Array
    lower: Array
    upper: Array
    lower_without: Array  # the column's bounds before any plugin's
    upper_without: Array


def _steps_of_labels(blocks: dict[str, Block]) -> Array:
    """-1 for a label without a snapshot."""
    steps = np.full(max(int(block.positions.max(initial=0)) for block in blocks.values()) + 2, -1, dtype=np.int32)
    for labels in (block.positions for block in blocks.values() if block.has_steps):
        steps[labels] = np.arange(len(labels)).reshape(-1, *[1] * (labels.ndim - 1))
    steps[-1] = -1
    return steps


def _positions(labels: Array, size: int) -> Array:
    """Position by label. The last entry takes the label -1 to -1."""
    positions = np.full(size, -1, dtype=np.int32)
    positions[labels] = np.arange(len(labels))
    return positions


class Matrix:
    def __init__(self, build: Builder, groups: list[Group], window_of_step: Array, fix: str) -> None:
        self.snapshots, self.penalties, self._roles = build.snapshots, build.penalties, build.roles
        source = flatten(build)
        variables, step_of_label = source.variables, _steps_of_labels(source.variables)
        order = np.argsort(step_of_label[source.column_labels], kind="stable")
        self.column_of_label = _positions(source.column_labels[order], len(step_of_label))
        self.variables = {
            name: Block(self.column_of_label[block.positions], block.items, block.has_steps)
            for name, block in variables.items()
        }
        own_step = step_of_label[source.column_labels[order]]
        self.column_step = np.maximum(own_step, 0)
        self.lower, self.upper, self.is_integer = source.lower[order], source.upper[order], source.is_integer[order]
        self.constraints, step_of_row_label = source.constraints, _steps_of_labels(source.constraints)
        self._plugins_blocks = [block for name, block in self.constraints.items() if build.owners.get(name)]
        rows = source.rows if (np.diff(order) == 1).all() else sparse.csr_array(source.rows[:, order])
        rows.sum_duplicates()
        rows.eliminate_zeros()
        self._lay_rows(rows, source, step_of_row_label[source.row_labels], window_of_step, own_step, fix)
        self.column_start = np.searchsorted(self.column_step, np.arange(len(self.snapshots) + 1))
        self.has_no_step = own_step < 0
        self._gather_costs(build.costs, source.cost[order], self.has_no_step)
        self.switches = np.zeros((3, 0), dtype=int)
        if build.switches:
            switches = self.column_of_label[np.concatenate(build.switches, axis=1)]
            self.switches = switches[:, np.argsort(switches[0])]
        self.initial_counts = np.array([sum(initial_state(unit)[0] for unit in g.units) for g in groups], dtype=float)
        self.has_rows = np.bincount(self.rows.indices, minlength=len(order)) > 0
        self.committed = build.committed
        self.start_mwh: dict[str, float] = {}  # of the cyclic stores, once the guide has chosen it

    def _lay_rows(
        self, rows: Any, source: Flat, stated: Array, window_of_step: Array, own_step: Array, fix: str
    ) -> None:
        lower = np.where(source.sense == "<", -np.inf, source.bound)
        upper = np.where(source.sense == ">", np.inf, source.bound)
        for is_bad, what in (
            (np.isnan(source.bound), "bound"),
            (np.isnan(rows @ np.ones(rows.shape[1])), "coefficient"),
        ):
            if is_bad.any():
                raise IslandkitError(
                    f"the constraint {self.describe(source.row_labels[np.argmax(is_bad)])} has a NaN {what}."
                )
        sizes = np.diff(rows.indptr)
        if (is_bad := (sizes == 0) & ((lower > 1e-9) | (upper < -1e-9))).any():
            raise IslandkitError(
                f"no solution: nothing can meet {self.describe(source.row_labels[np.argmax(is_bad)])}."
            )
        ends = np.minimum(rows.indptr[:-1], len(rows.indices) - 1), np.maximum(rows.indptr[1:] - 1, 0)
        first, last = (self.column_step[rows.indices[end]] for end in ends)
        if window_of_step[-1] > 0:
            loose = [
                name
                for name, block in self.variables.items()
                if not block.has_steps and block.positions.max(initial=-1) >= 0
            ]
            text = "cannot be cut into windows"
            problems = [f"the variable '{name}' has no snapshot, so it {text}. Give it one, {fix}" for name in loose]
            reaches = (sizes > 0) & (window_of_step[last] > window_of_step[np.where(stated < 0, first, stated)])
            for name, block in self.constraints.items() if reaches.any() else ():
                if np.isin(block.positions, source.row_labels[reaches]).any():
                    why = "reaches into a later window" if block.has_steps else "spans several windows"
                    problems.append(f"the constraint '{name}' {why}, so it {text}. Make it look back only, {fix}")
            if problems:
                raise InputError(*problems)
        # A row with one term costs the solver nothing as a bound.
        is_balance = np.isin(source.row_labels, np.concatenate([b.positions.ravel() for b in self._balances()]))
        is_bound = (sizes == 1) & ~is_balance
        column, rate = rows.indices[ends[0][is_bound]], rows.data[ends[0][is_bound]]
        sides = lower[is_bound] / rate, upper[is_bound] / rate
        self._lay_bounds(source.row_labels[is_bound], column, np.minimum(*sides), np.maximum(*sides))
        self.lower[self.lower <= -1e9], self.upper[self.upper >= 1e9] = -np.inf, np.inf
        self.lower[self.is_integer] = np.ceil(self.lower[self.is_integer] - 1e-6)
        self.upper[self.is_integer] = np.floor(self.upper[self.is_integer] + 1e-6)
        if (is_bad := self.lower > self.upper + 1e-7).any():
            labels = source.row_labels[is_bound][column == np.argmax(is_bad)]
            raise IslandkitError(f"no solution: these cannot all hold: {'; '.join(map(self.describe, labels))}.")
        self.lower = np.minimum(self.lower, self.upper)
        kept = np.flatnonzero((sizes > 0) & ~is_bound & (np.isfinite(lower) | np.isfinite(upper)))
        kept = kept[np.argsort(last[kept], kind="stable")]
        self.rows, self.row_lower, self.row_upper = rows[kept], lower[kept], upper[kept]
        self.row_labels = source.row_labels[kept]
        self.row_start = np.searchsorted(last[kept], np.arange(len(self.snapshots) + 1))

    def _lay_bounds(self, labels: Array, columns: Array, lower: Array, upper: Array) -> None:
        is_own = np.ones(len(labels), dtype=bool)
        for block in self._plugins_blocks:
            is_own &= ~np.isin(labels, block.positions)
        np.maximum.at(self.lower, columns[is_own], lower[is_own])
        np.minimum.at(self.upper, columns[is_own], upper[is_own])
        added = np.flatnonzero(~is_own)[np.argsort(columns[~is_own], kind="stable")]
        at = columns[added]
        self.plugins_bounds = RowsAsBounds(
            labels[added], at, lower[added], upper[added], self.lower[at], self.upper[at]
        )
        np.maximum.at(self.lower, at, lower[added])
        np.minimum.at(self.upper, at, upper[added])

    def _balances(self) -> list[Block]:
        return [self.constraints[name] for name in self.with_role("balance")]

    def with_role(self, *roles: Role) -> list[str]:
        return [name for name, role in self._roles.items() if role in roles]

    def _gather_costs(self, added: list[Cost], in_objective: Array, has_no_step: Array) -> None:
        """Builds the cost vectors, and keeps each account's share. `in_objective` is what plugins gave linopy
        directly."""
        generators = self.variables["Generator-p"]
        self._unserved = generators.positions[:, generators.items.str.startswith(UNSERVED)]
        self.accounts: dict[tuple[str, str], list[tuple[Array, Array]]] = {}
        for key, is_in in ((("cost", "generation"), ~has_no_step), (("investment", "investment"), has_no_step)):
            columns = np.flatnonzero(is_in & (in_objective != 0))
            self.accounts[key] = [(in_objective[columns], columns)]
        for kind, account, rates, labels, _ in added:
            if np.isnan(rates).any():
                raise IslandkitError(f"a cost of '{account}' is NaN.")
            self.accounts.setdefault((kind, account), []).append((rates, self.column_of_label[labels]))
        self.cost, self.tie_cost, self.penalty = (np.zeros(len(in_objective)) for _ in range(3))
        for (of_kind, _), parts in self.accounts.items():
            for rates, columns in parts:
                np.add.at(self.tie_cost if of_kind == "tie_break" else self.cost, columns, rates)
                if of_kind == "penalty":
                    np.add.at(self.penalty, columns, rates)
        self.cost /= self.penalties.money_unit
        self.penalty /= self.penalties.money_unit
        self._serving_cost = self._with_shedding_dearer() if self.penalties.serves_first else None

    def _with_shedding_dearer(self) -> Array:
        """Above every other penalty. The slacks that are meant to be dearer than shedding stay so."""
        cost, shedding = self.cost.copy(), self.cost[self._unserved].max()
        factor = SERVE_FIRST * np.abs(self.penalty).max() / shedding
        cost[self._unserved] *= factor
        for (kind, _), parts in self.accounts.items():
            for _, columns in parts if kind == "steering" else ():
                cost[columns] = self.cost[columns] * np.where(self.cost[columns] > shedding, factor, 1)
        return cost

    def start_with(self, store: Asset, level_mwh: float, kept: float) -> None:
        """Gives a cyclic store its level before the first step, of which that step keeps a share."""
        self.start_mwh[key_of(store)], row = kept * level_mwh, self.balance_of(store)[0]
        self.row_lower[row] = self.row_upper[row] = self.row_lower[row] - kept * level_mwh

    def initial_mwh(self, store: Asset) -> float | None:
        """None if the last step decides it."""
        return self.start_mwh.get(key_of(store)) if is_cyclic(store) else initial_mwh(store)

    def columns(self, variable: str) -> Array:
        block = self.variables.get(variable)
        return block.positions if block else np.zeros((len(self.snapshots), 0), dtype=int)

    def column_of(self, variable: str, item: str) -> Array:
        block = self.variables[variable]
        return block.positions[:, block.items.get_loc(item)]

    def level_of(self, store: Asset) -> Array:
        return self.column_of(LEVEL[store.component], store.name)

    def balance_of(self, store: Asset) -> Array:
        return self.rows_of(f"{store.component}-energy_balance", store.name)

    @cached_property
    def _row_of_label(self) -> Array:
        return _positions(self.row_labels, max(int(b.positions.max(initial=0)) for b in self.constraints.values()) + 2)

    def rows_of(self, constraint: str, item: str | None = None) -> Array:
        """A constraint's row in each step. -1 where it has none, or where the row became a bound."""
        if (block := self.constraints.get(constraint)) is None:
            return np.zeros((len(self.snapshots), 0), dtype=int)
        return self._row_of_label[block.positions if item is None else block.positions[:, block.items.get_loc(item)]]

    def balance_rows(self) -> dict[str, Array]:
        return {bus: self._row_of_label[b.positions[:, at]] for b in self._balances() for at, bus in enumerate(b.items)}

    def describe(self, row_label: int) -> str:
        for name, block in self.constraints.items():
            for at in np.argwhere(block.positions == row_label)[:1]:
                item = f" of '{block.items[at[-1]]}'" if block.items is not None else ""
                return f"'{name}'{item}" + (f" at {self.snapshots[at[0]]:%Y-%m-%d %H:%M}" if block.has_steps else "")
        return "a row"

    def window(self, start: int, end: int, solved: Array) -> Problem:
        """These steps' rows and columns. Earlier columns move to the bounds, at their solved values."""
        rows, columns = slice(*self.row_start[[start, end]]), slice(*self.column_start[[start, end]])
        pointers = self.rows.indptr[rows.start : rows.stop + 1]
        indices, rates = (part[pointers[0] : pointers[-1]] for part in (self.rows.indices, self.rows.data))
        pointers = pointers[:-1] - pointers[0]
        is_past = indices < columns.start
        past = np.add.reduceat(np.where(is_past, rates * solved[indices], 0.0), pointers)
        kept_before = np.concatenate([[0], np.cumsum(~is_past)])
        switches = self.switches[:, slice(*np.searchsorted(self.switches[0], [columns.start, columns.stop]))]
        counts = self.columns("commitment-running")
        return Problem(
            starts=np.append(kept_before[pointers], kept_before[-1]).astype(np.int32),
            indices=(indices[~is_past] - columns.start).astype(np.int32),
            rates=rates[~is_past],
            row_lower=self.row_lower[rows] - past,
            row_upper=self.row_upper[rows] - past,
            lower=self.lower[columns].copy(),
            upper=self.upper[columns].copy(),
            cost=self.cost[columns],
            tie_cost=self.tie_cost[columns],
            penalty=self.penalty[columns],
            serving_cost=None if self._serving_cost is None else self._serving_cost[columns],
            is_integer=self.is_integer[columns] & self.has_rows[columns],
            unserved=self._unserved[start:end] - columns.start,
            counts=counts[start:end] - columns.start,
            unit_starts=self.columns("commitment-starts")[start:end] - columns.start,
            unit_stops=self.columns("commitment-stops")[start:end] - columns.start,
            counts_before=solved[counts[start - 1]] if start else self.initial_counts,
            first_step=start,
            step=self.column_step[columns] - start,
            switches=switches - columns.start,
        )
