"""The model as one sparse matrix, sorted by step, so that a window is a block of it."""

from dataclasses import dataclass

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError
from islandkit.network.asset import Asset
from islandkit.network.fuel import initial_mwh, is_cyclic
from islandkit.network.units import initial_state
from islandkit.schedule.groups import Group
from islandkit.schedule.levels import LEVEL, key_of
from islandkit.schedule.model.builder import Builder, Cost, Role
from islandkit.schedule.model.flat import Flat, flatten, positions
from islandkit.schedule.model.generators import UNSERVED
from islandkit.schedule.model.refusals import refuse_unsolvable_rows, refuse_what_spans_steps
from islandkit.schedule.solve.problem.window import SERVE_FIRST, Problem
from islandkit.schedule.spans import Span


@dataclass(frozen=True)
class RowsAsBounds:
    """Plugins' rows of one term, in the order of their columns. The solver sees them as bounds only."""

    labels: Array
    columns: Array
    lower: Array
    upper: Array
    lower_without: Array  # the column's bounds before any plugin's
    upper_without: Array


class Matrix:
    """A row's label is its number before those of one term became bounds, and `constraints` holds labels."""

    def __init__(self, build: Builder, groups: list[Group], stepwise_fix: str = "") -> None:
        """`stepwise_fix` is given if it will be solved a step at a time, and is the advice on what then cannot be."""
        self.snapshots, self.penalties, self._roles = build.snapshots, build.penalties, build.roles
        flat = flatten(build)
        self.variables, self.constraints, self.column_of_label = flat.variables, flat.constraints, flat.column_of_label
        self.lower, self.upper, self.is_integer = flat.lower, flat.upper, flat.is_integer
        self.column_step, self.has_no_step = np.maximum(flat.column_step, 0), np.zeros(len(flat.lower), dtype=bool)
        for block in (block for block in self.variables.values() if not block.has_steps):
            self.has_no_step[block.positions[block.positions >= 0]] = True
        self.owners, self.totals, self.plugins_variables = build.owners, list(build.totals), build.plugins_variables
        self._steps = np.arange(len(self.snapshots) + 1, dtype=np.int32)
        self.column_start = np.searchsorted(self.column_step, self._steps)
        last = self.column_step.take(flat.rows.indices.take(flat.rows.indptr[1:] - 1))
        refuse_unsolvable_rows(flat, self.describe)
        if stepwise_fix and len(self.snapshots) > 1:
            refuse_what_spans_steps(flat, last, stepwise_fix)
        self._lay_rows(flat, last, [name for name in self.constraints if build.owners.get(name)])
        self._gather_costs(build.costs, flat.cost)
        self._find_peaks(build.step_h)
        self.switches = np.zeros((3, 0), dtype=int)
        if build.switches:
            switches = self.column_of_label[np.concatenate(build.switches, axis=1)]
            self.switches = switches[:, np.argsort(switches[0])]
        self.initial_counts = np.array([sum(initial_state(unit)[0] for unit in g.units) for g in groups], dtype=float)
        self.has_rows = np.zeros(len(self.cost), dtype=bool)
        self.has_rows[self.rows.indices] = True
        self.committed = build.committed
        self.start_mwh: dict[str, float] = {}  # of the cyclic stores, once the guide has chosen it

    def _lay_rows(self, flat: Flat, last_step: Array, of_plugins: list[str]) -> None:
        """A row with one term costs the solver nothing as a bound. The others are sorted by their last step."""
        rows, sizes = flat.rows, np.diff(flat.rows.indptr)
        is_bound = (sizes == 1) & ~flat.is_among(self.with_role("balance"))
        labels = np.flatnonzero(is_bound)
        labels = labels[np.argsort(rows.indices[rows.indptr[labels]], kind="stable")]
        columns, rates = rows.indices[rows.indptr[labels]], rows.data[rows.indptr[labels]]
        lower, upper = np.sort([flat.row_lower[labels] / rates, flat.row_upper[labels] / rates], axis=0)
        is_added = flat.is_among(of_plugins)[labels]

        def tighten(is_in: Array) -> None:
            np.maximum.at(self.lower, columns[is_in], lower[is_in])
            np.minimum.at(self.upper, columns[is_in], upper[is_in])

        tighten(~is_added)
        at = columns[is_added]
        added = labels[is_added], at, lower[is_added], upper[is_added]
        self.plugins_bounds = RowsAsBounds(*added, lower_without=self.lower[at], upper_without=self.upper[at])
        tighten(is_added)
        self.lower[self.lower <= -1e9], self.upper[self.upper >= 1e9] = -np.inf, np.inf
        whole = np.flatnonzero(self.is_integer)
        self.lower[whole], self.upper[whole] = np.ceil(self.lower[whole] - 1e-6), np.floor(self.upper[whole] + 1e-6)
        if (is_bad := self.lower > self.upper + 1e-7).any():
            column = np.argmax(is_bad)
            own = (f"the limits of '{name}'" for name, block in self.variables.items() if column in block.positions)
            clashing = [*map(self.describe, labels[columns == column]), *own]
            raise IslandkitError(f"no solution: these cannot all hold: {'; '.join(clashing)}.")
        np.minimum(self.lower, self.upper, out=self.lower)
        kept = np.flatnonzero((sizes > 0) & ~is_bound & (np.isfinite(flat.row_lower) | np.isfinite(flat.row_upper)))
        self.rows, self.row_lower, self.row_upper = rows, flat.row_lower, flat.row_upper
        if len(kept) < len(sizes) or (last_step[1:] < last_step[:-1]).any():
            kept = kept[np.argsort(last_step[kept], kind="stable")]
            self.rows, self.row_lower, self.row_upper = rows[kept], flat.row_lower[kept], flat.row_upper[kept]
        self.row_labels, self._row_of_label = kept, positions(kept, len(sizes))
        self.is_of_a_plugin = flat.is_among(of_plugins)[kept]
        self.row_start = np.searchsorted(last_step[kept], self._steps)

    def with_role(self, *roles: Role) -> list[str]:
        return [name for name, role in self._roles.items() if role in roles]

    def _gather_costs(self, added: list[Cost], in_objective: Array) -> None:
        """Builds the cost vectors, and keeps each account's share. `in_objective` is what plugins gave linopy
        directly."""
        generators = self.variables["Generator-p"]
        self.unserved = generators.positions[:, [name.startswith(UNSERVED) for name in generators.items]]
        self.accounts: dict[tuple[str, str], list[tuple[Array, Array]]] = {}
        given = np.flatnonzero(in_objective)
        for key, is_timeless in ((("cost", "generation"), False), (("investment", "investment"), True)):
            columns = given[self.has_no_step[given] == is_timeless]
            self.accounts[key] = [(in_objective[columns], columns)]
        for kind, account, rates, labels, _ in added:
            if np.isnan(rates).any():
                raise IslandkitError(f"a cost of '{account}' is NaN.")
            self.accounts.setdefault((kind, account), []).append(
                (rates, self.column_of_label.take(labels).astype(np.intp))
            )
        self.cost, self.tie_cost, self.penalty = (np.zeros(len(in_objective)) for _ in range(3))
        totals = {"tie_break": self.tie_cost, "penalty": self.penalty}
        for (of_kind, _), parts in self.accounts.items():
            for rates, columns in parts:
                np.add.at(totals.get(of_kind, self.cost), columns, rates)
        self.cost += self.penalty
        self.cost /= self.penalties.money_unit
        self.penalty /= self.penalties.money_unit
        self.serving_cost = self._with_shedding_last() if self.penalties.serves_first else None

    def _find_peaks(self, step_h: float) -> None:
        """By column. A peak is a plugin's variable that has a cost and no step. A shortfall is what no peak may buy.

        A penalty below the defaults is the user's own price, and is weighed as such.
        """
        self.is_peak, self.is_shortfall = np.zeros((2, len(self.cost)), dtype=bool)
        for block in (self.variables[name] for name in self.plugins_variables if not self.variables[name].has_steps):
            columns = np.extract(block.positions >= 0, block.positions)
            self.is_peak[columns] = (self.cost[columns] > 0) & (self.penalty[columns] == 0)
        if self.penalties.serves_first and self.is_peak.any():
            least = self.penalties.shortfall * step_h / self.penalties.money_unit
            self.is_shortfall = self.penalty >= least * (1 - 1e-9)
            self.is_shortfall[self.unserved] = False

    def _with_shedding_last(self) -> Array:
        """Above every other penalty. The slacks that are meant to be more expensive than shedding stay so."""
        cost, shedding = self.cost.copy(), self.cost[self.unserved].max()
        factor = SERVE_FIRST * max(self.penalty.max(), -self.penalty.min()) / shedding
        cost[self.unserved] *= factor
        for (kind, _), parts in self.accounts.items():
            for _, columns in parts if kind == "steering" else ():
                is_slack = (self.cost[columns] > shedding) & ~self.has_no_step[columns]
                cost[columns] = self.cost[columns] * np.where(is_slack, factor, 1)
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

    def rows_of(self, constraint: str, item: str | None = None) -> Array:
        """A constraint's row in each step. -1 where it has none, or where the row became a bound."""
        if (block := self.constraints.get(constraint)) is None:
            return np.zeros((len(self.snapshots), 0), dtype=int)
        return self._row_of_label[block.positions if item is None else block.positions[:, block.items.get_loc(item)]]

    def balance_rows(self) -> dict[str, Array]:
        return {bus: self.rows_of(n, bus) for n in self.with_role("balance") for bus in self.constraints[n].items}

    def describe(self, row_label: int) -> str:
        for name, block in self.constraints.items():
            for at in np.argwhere(np.atleast_1d(block.positions) == row_label)[:1]:
                item = f" of '{block.items[at[-1]]}'" if block.items is not None else ""
                return f"'{name}'{item}" + (f" at {self.snapshots[at[0]]:%Y-%m-%d %H:%M}" if block.has_steps else "")
        return "a row"

    def window(self, span: Span, solved: Array) -> Problem:
        """These steps' rows and columns. Earlier columns move to the bounds, at their solved values."""
        start, end = span.start, span.end
        rows, columns = (slice(int(first[start]), int(first[end])) for first in (self.row_start, self.column_start))
        pointers = self.rows.indptr[rows.start : rows.stop + 1]
        indices, rates = (part[pointers[0] : pointers[-1]] for part in (self.rows.indices, self.rows.data))
        pointers, lower, upper = pointers - pointers[0], self.row_lower[rows].copy(), self.row_upper[rows].copy()
        if len(past := np.flatnonzero(is_past := indices < columns.start)):
            row = np.searchsorted(pointers, past, "right") - 1
            settled = np.bincount(row, rates[past] * solved[indices[past]], len(lower))
            pointers, lower, upper = pointers - np.searchsorted(past, pointers), lower - settled, upper - settled
            indices, rates = indices[~is_past], rates[~is_past]
        switches = self.switches[:, slice(*np.searchsorted(self.switches[0], [columns.start, columns.stop]))]
        counts = self.columns("commitment-running")
        return Problem(
            starts=pointers.astype(np.int32, copy=False),
            indices=(indices - columns.start).astype(np.int32, copy=False),
            rates=rates,
            row_lower=lower,
            row_upper=upper,
            lower=self.lower[columns].copy(),
            upper=self.upper[columns].copy(),
            cost=self.cost[columns],
            tie_cost=self.tie_cost[columns],
            penalty=self.penalty[columns],
            serving_cost=None if self.serving_cost is None else self.serving_cost[columns],
            is_peak=self.is_peak[columns],
            is_shortfall=self.is_shortfall[columns],
            is_integer=self.is_integer[columns] & self.has_rows[columns],
            unserved=self.unserved[start:end] - columns.start,
            counts=counts[start:end] - columns.start,
            unit_starts=self.columns("commitment-starts")[start:end] - columns.start,
            unit_stops=self.columns("commitment-stops")[start:end] - columns.start,
            counts_before=solved[counts[start - 1]] if start else self.initial_counts,
            solved=solved,
            first_step=start,
            kept_steps=span.keep_end - start,
            step=self.column_step[columns] - start,
            switches=switches - columns.start,
        )
