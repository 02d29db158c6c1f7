"""What the programme knows of a model beyond its matrix: the core's own minimum times and energy balances."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.island import Island
from islandkit.network.linked import tank_of
from islandkit.network.sizes import is_extendable, rating
from islandkit.network.units import initial_state
from islandkit.schedule.groups import Group
from islandkit.schedule.levels import key_of
from islandkit.schedule.model.builder import by_step
from islandkit.schedule.model.storage import NO_DISCHARGE
from islandkit.schedule.solve.problem.implied_integers import implied_integers
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.window import Problem

# The last axis of `Structure.stores`. Flows are in the units of the store's own columns.
KEPT, INFLOW_MWH, MWH_PER_CHARGE, MWH_PER_DISCHARGE, MOST_CHARGE, MOST_DISCHARGE, LEAST_MWH, MOST_MWH = range(8)
_LAST_FINENESS = 0.15  # a look-ahead is solved again by the next window, so its far end may be searched coarsely


class Fleet(NamedTuple):
    """The groups of identical units in one window. Arrays are by group, or by step and group."""

    before: Array  # how many run in the step before
    min_up: Array
    min_down: Array
    least: Array  # the bounds of the count
    most: Array
    held_on: Array  # units that a start before the window keeps running
    not_held_off: Array  # units that no stop before the window keeps off
    start_cost: Array
    stop_cost: Array


class Wholes(NamedTuple):
    """The counts, and then the integers that follow from a count."""

    group: Array  # the one that decides each
    value: Array  # by that group's count

    def at(self, counts: Array) -> Array:
        """Their values at each line of counts."""
        return np.ascontiguousarray(self.value[np.arange(len(self.group)), counts[:, self.group]])


@dataclass(frozen=True)
class Structure:
    """One window. Columns and rows count from its first."""

    fleet: Fleet
    stores: Array  # by step, store and the fields above
    stored_before_mwh: Array
    store_columns: Array  # by step and store: charge, discharge, stored energy
    balance_rows: Array  # by step and store
    is_followed: Array  # by row: the programme keeps to it by itself
    wholes: Wholes
    whole_columns: Array  # by step
    fineness: Array  # by step: how finely its energies need be told apart
    layouts: dict[object, Any]  # kept from window to window, as most differ only in their bounds

    @cached_property
    def states(self) -> int:
        """How many combinations of counts there are."""
        return prod((self.fleet.most.max(axis=0) - self.fleet.least.min(axis=0) + 1).tolist())

    @cached_property
    def given_columns(self) -> Array:
        """By step: those that the programme decides, so that the step's LP takes them as given."""
        return np.concatenate([self.whole_columns, self.store_columns.reshape(len(self.stores), -1)], axis=1)

    def given(self, counts: Array, stores: Array) -> Array:
        """Their values, from each store's flow, positive to charge, and its energy."""
        parts = np.maximum(stores[..., [0, 0, 1]] * (1, -1, 1), (0, 0, -np.inf))
        return np.concatenate([self.wholes.at(counts), parts.reshape(len(counts), 3 * stores.shape[1])], axis=1)


class Structures:
    """Makes the structure of any window of one matrix."""

    def __init__(self, matrix: Matrix, island: Island, groups: list[Group]) -> None:
        self._matrix, self._layouts = matrix, dict[object, Any]()
        self._sizes = np.array([len(group.units) for group in groups])
        self._min_up = np.array([group.min_up for group in groups])
        self._min_down = np.array([group.min_down for group in groups])
        self._initial = [[initial_state(unit) for unit in group.units] for group in groups]
        stores = list(_followed(matrix, island))
        self._columns = np.zeros((island.steps, len(stores), 3), dtype=int)
        self._balances = np.zeros((island.steps, len(stores)), dtype=int)
        self._physics = np.zeros((island.steps, len(stores), MOST_CHARGE))
        self._initial_mwh = np.zeros(len(stores))
        for at, store in enumerate(stores):
            asset, level = store.asset, matrix.level_of(store.asset)
            self._columns[:, at] = np.stack([store.charge, store.discharge, level], axis=1)
            self._balances[:, at] = matrix.balance_of(asset)
            kept = 1.0 if asset.component == "Load" else (1 - asset.series("standing_loss")) ** island.step_h
            self._physics[:, at] = by_step([kept, *(island.step_h * each for each in store.rates_mw)], island.steps)
            self._physics[0, at, KEPT] = 1  # as in PyPSA, the initial charge suffers no standing loss
            self._initial_mwh[at] = matrix.initial_mwh(asset)
        self._is_followed = np.zeros(len(matrix.row_lower) + 1, dtype=bool)
        for rows in (self._balances, *map(matrix.rows_of, matrix.with_role("minimum_times"))):
            self._is_followed[rows] = True

    @cached_property
    def _implied(self) -> tuple[Array, Array, Array]:
        return implied_integers(self._matrix, self._sizes)

    def window(self, problem: Problem) -> Structure:
        matrix, start, solved = self._matrix, problem.first_step, problem.solved
        steps, (whole_columns, *wholes) = slice(start, start + len(problem.counts)), self._implied
        first_column, first_row = matrix.column_start[start], matrix.row_start[start]
        columns, own_rows = self._columns[steps] - first_column, len(problem.row_lower) - problem.added_rows
        limits = [problem.upper[columns[..., :2]], problem.lower[columns[..., 2:]], problem.upper[columns[..., 2:]]]
        return Structure(
            fleet=self._fleet(problem, start, solved),
            stores=np.concatenate([self._physics[steps], *limits], axis=2),
            stored_before_mwh=solved[self._columns[start - 1, :, 2]] if start else self._initial_mwh,
            store_columns=columns,
            balance_rows=self._balances[steps] - first_row,
            is_followed=np.pad(self._is_followed[first_row : first_row + own_rows], (0, problem.added_rows)),
            wholes=Wholes(*wholes),
            whole_columns=whole_columns[steps] - first_column,
            fineness=np.interp(np.arange(len(columns)), [problem.kept_steps, len(columns)], [1, _LAST_FINENESS]),
            layouts=self._layouts,
        )

    def _fleet(self, problem: Problem, start: int, solved: Array) -> Fleet:
        steps = start + np.arange(len(problem.counts))
        held = np.zeros((2, *problem.counts.shape), dtype=np.int64)
        for side, (name, minimum) in enumerate((("starts", self._min_up), ("stops", self._min_down))):
            for group in (group for group, least in enumerate(minimum.tolist()) if least > 1):
                earlier = np.arange(max(start - minimum[group], 0), start)
                changes = np.round(solved[self._matrix.columns(f"commitment-{name}")[earlier, group]]).astype(int)
                initial = [-lasted for was_on, lasted in self._initial[group] if was_on == (name == "starts")]
                changed_at = np.append(np.repeat(earlier, changes), initial)
                held[side, :, group] = (steps[:, None] - changed_at < minimum[group]).sum(axis=1)
        return Fleet(
            np.round(problem.counts_before).astype(np.int64),
            self._min_up,
            self._min_down,
            np.ceil(problem.lower[problem.counts] - 1e-6).astype(np.int64),
            np.floor(problem.upper[problem.counts] + 1e-6).astype(np.int64),
            held[0],
            self._sizes - held[1],
            problem.cost[problem.unit_starts],
            problem.cost[problem.unit_stops],
        )


class _Followed(NamedTuple):
    asset: Asset
    charge: Array  # columns
    discharge: Array
    rates_mw: tuple[Any, Any, Any]  # its inflow, which a demand makes negative, and its change per unit of each column


def _followed(matrix: Matrix, island: Island) -> Iterator[_Followed]:
    """A store without a known start or known limits is left out. Its balance is priced like any other row."""

    def is_known(store: Asset, *parts: Asset | None) -> bool:
        sized = [part for part in (store, *parts) if part]
        if matrix.initial_mwh(store) is None or any(is_extendable(a) or rating(a) == np.inf for a in sized):
            return False
        return bool((matrix.upper[matrix.level_of(store)] > matrix.lower[matrix.level_of(store)]).any())

    for store in filter(is_known, island.central_stores):
        charge, discharge = (matrix.column_of(f"StorageUnit-{part}", store.name) for part in ("p_store", "p_dispatch"))
        rates = store.series("inflow"), store.series("efficiency_store"), 1 / store.series("efficiency_dispatch")
        yield _Followed(store, charge, discharge, rates)
    for tank in filter(None, (tank_of(island.assets, store) for store in island.assets("Store"))):
        if is_known(tank.asset, tank.into, tank.out) and not any(load["deferrable_mwh"] for load in tank.loads):
            out = (
                matrix.column_of("Link-p", tank.out.name)
                if tank.out
                else matrix.column_of(NO_DISCHARGE, key_of(tank.asset))
            )
            demand, into = sum(load.series("p_set") for load in tank.loads), matrix.column_of("Link-p", tank.into.name)
            yield _Followed(tank.asset, into, out, (-demand, tank.into.series("efficiency"), 1.0))
    for load in deferrable_loads(island):
        out = matrix.column_of(NO_DISCHARGE, key_of(load))
        yield _Followed(load, matrix.column_of("Load-p", load.name), out, (-load.series("p_set"), 1.0, 1.0))
