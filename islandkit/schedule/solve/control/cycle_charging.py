"""Cycle charging, as HOMER has it. In each step:

1. Load following chooses the units.
2. Those that run give as much as the stores can take, without displacing renewables or reserve.
3. Once they charge, they stay on until the stores hold the set-point, or can take no more.
"""

from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled_inner
from islandkit.case.schema import ScheduleOptions
from islandkit.network.island import Island
from islandkit.network.parts import part_by_bus
from islandkit.network.stores import capacity_mwh
from islandkit.schedule.groups import Group
from islandkit.schedule.levels import is_guided, key_of, long_stores
from islandkit.schedule.model.guide import OVER, UNDER
from islandkit.schedule.model.storage import fillable_tanks
from islandkit.schedule.plants import central_stores
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.window import Problem

# Which way a variable may still move once the units are chosen. With 0 it is free.
NO_LESS, NO_MORE, HELD = 1, 2, 3


class Charging(NamedTuple):
    """What the compiled loop needs. Without any `stored`, it follows the load."""

    bound_type: Array  # by column
    counts: Array  # columns by step and group: how many units run
    stored: Array  # columns by step and store
    setpoint_mwh: Array  # by step and store
    full_mwh: Array
    part_of_store: Array  # each electrically separate part of the network has a set-point of its own
    part_of_group: Array
    kept_on: Array  # by step and one more, and group: the units that are charging, and so must stay on
    stored_before_mwh: Array  # by store


class CycleCharging:
    """The stores that it charges, and its state from window to window. Under another control it has no stores."""

    def __init__(self, matrix: Matrix, island: Island, groups: list[Group], options: ScheduleOptions) -> None:
        self._matrix = matrix
        stores = central_stores(island) if options.control == "cycle_charging" else []
        if is_guided(island, options):  # no genset runs flat out to fill a season's store
            long = set(map(key_of, long_stores(island, options)))
            stores = [store for store in stores if key_of(store.asset) not in long]
        part_of = part_by_bus(island)
        self._part_of_store = np.array([part_of.get(store.bus, -1) for store in stores], dtype=np.int64)
        self._part_of_group = np.array([part_of.get(group.unit["bus"], -1) for group in groups], dtype=np.int64)
        self._stored = np.zeros((island.steps, len(stores)), dtype=np.int64)
        self._setpoint_mwh, self._full_mwh = np.zeros((2, island.steps, len(stores)))
        for at, store in enumerate(stores):
            asset = store.asset
            self._stored[:, at], self._full_mwh[:, at] = matrix.level_of(asset), store.max_mwh.value
            whole_mwh = asset["e_nom"] if store.links else capacity_mwh(asset)
            self._setpoint_mwh[:, at] = np.minimum(options.setpoint_pu * whole_mwh, store.max_mwh.value)
            if all(other.bus == store.bus for other in stores if part_of.get(other.bus) == part_of.get(store.bus)):
                self._full_mwh[:, at] = np.inf  # on one bus, no store is out of the others' reach
        self._stored_before_mwh = {0: np.array([matrix.initial_mwh(store.asset) or 0.0 for store in stores], float)}
        self._kept_on = np.zeros((island.steps + 1, len(groups)))
        self._bound_type = _bound_types(matrix, island)
        # A stored MWh outweighs any fuel that makes it, through the worst of chargers.
        worst_efficiency = min((store.charge_efficiency.min() for store in stores), default=1.0)
        self.reward_per_mwh = 10 * (matrix.penalties.highest_cost / matrix.penalties.money_unit + 1) / worst_efficiency

    def of_window(self, problem: Problem) -> Charging:
        start, end = problem.first_step, problem.first_step + len(problem.counts)
        first_column, end_column = self._matrix.column_start[[start, end]]
        return Charging(
            self._bound_type[first_column:end_column],
            np.ascontiguousarray(problem.counts, dtype=np.int64),
            self._stored[start:end] - first_column,
            self._setpoint_mwh[start:end],
            self._full_mwh[start:end],
            self._part_of_store,
            self._part_of_group,
            self._kept_on[start : end + 1],
            self._stored_before_mwh[start],
        )

    def note_levels(self, next_step: int, stored_mwh: Array) -> None:
        self._stored_before_mwh[next_step] = stored_mwh


def _bound_types(matrix: Matrix, island: Island) -> Array:
    """Only thermal units and what is free may give more, and nothing may give less or fall further short."""
    bound_type = np.zeros(len(matrix.cost), dtype=np.int8)
    for unit in (unit for unit in island.generators if not unit["committable"] and island.is_electric(unit["bus"])):
        bound_type[matrix.column_of("Generator-p", unit.name)] = HELD if island.kind(unit) == "other" else NO_LESS
    for (kind, _), parts in matrix.accounts.items():
        for rates, columns in parts if kind in ("penalty", "steering") else ():
            bound_type[columns] = np.where(rates > 0, NO_MORE, NO_LESS)
    bound_type[matrix.columns("commitment-running")] = HELD
    bound_type[matrix.columns("Load-p")] = NO_LESS
    for name in UNDER:  # a long store is not emptied into a battery
        bound_type[matrix.columns(name)] = NO_MORE
    for name in OVER:
        bound_type[matrix.columns(name)] = NO_LESS
    for tank in fillable_tanks(island):
        bound_type[matrix.level_of(tank)] = HELD  # it takes only spare output
    return bound_type


@compiled_inner
def hold_for_charging(
    charging: Charging, step: int, first: int, end: int, best: Array, lower: Array, upper: Array
) -> bool:
    """Keeps the units, the renewables and the reserve as they are. Gives whether there is anything to charge with."""
    running = 0.0
    for column in charging.counts[step]:
        running += best[column - first]
    if running < 0.5 or not charging.stored.shape[1]:
        return False
    for column in range(first, end):
        at, bound_type = column - first, charging.bound_type[column]
        found = min(max(best[at], lower[at]), upper[at])
        if bound_type & NO_LESS:
            lower[at] = found
        if bound_type & NO_MORE:
            upper[at] = found
    return True


@compiled_inner
def note_who_charges(charging: Charging, step: int, values: Array) -> None:
    """Units that charge stay on until the stores of their part reach the set-point, or can take no more."""
    for group in range(len(charging.part_of_group)):
        part, was_charging, is_any_full, is_any_filling = charging.part_of_group[group], False, False, False
        gained_mwh = lacking_mwh = 0.0
        for other in range(len(charging.part_of_group)):
            was_charging |= (charging.part_of_group[other] == part) & (charging.kept_on[step, other] > 0)
        for store in range(len(charging.part_of_store)):
            if charging.part_of_store[store] == part:
                now_mwh = values[charging.stored[step, store]]
                before_mwh = values[charging.stored[step - 1, store]] if step else charging.stored_before_mwh[store]
                gained_mwh += now_mwh - before_mwh
                lacking_mwh += charging.setpoint_mwh[step, store] - now_mwh
                is_full = charging.full_mwh[step, store] <= now_mwh + 1e-9
                is_any_full |= is_full & (charging.full_mwh[step, store] > 0)
                is_any_filling |= (not is_full) & (now_mwh > before_mwh + 1e-9)
        # If one store is full and the others gain nothing, they are out of reach, as behind a full cable.
        goes_on = (was_charging or gained_mwh > 1e-9) and lacking_mwh > 1e-9 and (is_any_filling or not is_any_full)
        charging.kept_on[step + 1, group] = values[charging.counts[step, group]] * goes_on
