"""Load following and cycle charging, in the place of the window solver."""

import numpy as np

from islandkit.arrays import Array
from islandkit.case.schema import ScheduleOptions
from islandkit.errors import IslandkitError
from islandkit.network.island import Island
from islandkit.network.parts import part_by_bus
from islandkit.network.stores import capacity_mwh
from islandkit.schedule.groups import Group
from islandkit.schedule.levels import is_guided, key_of, long_stores
from islandkit.schedule.model.guide import OVER, UNDER
from islandkit.schedule.model.storage import fillable_tanks
from islandkit.schedule.plants import central_stores
from islandkit.schedule.solve.control.prices import auxiliary_costs
from islandkit.schedule.solve.control.steps import HELD, NO_LESS, NO_MORE, Charging, Columns, Rows, follow_the_rule
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.step_lp import within_reach
from islandkit.schedule.solve.problem.window import TIE_WEIGHT, Problem, Solution


class StepByStep:
    """A window may hold any number of steps, as each is settled before the next is looked at."""

    def __init__(self, matrix: Matrix, island: Island, groups: list[Group], options: ScheduleOptions) -> None:
        self._matrix, self._rule, self._reached = matrix, options.control, 0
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
        self._freedom, self._auxiliary = _freedom(matrix, island), auxiliary_costs(matrix, island)
        # A stored MWh outweighs any fuel that makes it, through the worst of chargers.
        worst_efficiency = min((store.charge_efficiency.min() for store in stores), default=1.0)
        self._reward_per_mwh = 10 * (matrix.penalties.dearest / matrix.penalties.money_unit + 1) / worst_efficiency

    def __call__(self, problem: Problem) -> Solution:
        if (found := self.solve(problem)) is None:
            raise IslandkitError(
                f"{self._rule} cannot keep every constraint at {self._matrix.snapshots[self._reached]:%Y-%m-%d %H:%M}. "
                "It knows nothing of later steps: loosen what needs preparing for, or set schedule.control: optimal."
            )
        return found

    def solve(self, problem: Problem, reward: Array | float = 0.0) -> Solution | None:
        """None if a step has no solution. `reward` is by column, and is in no reported cost."""
        p, start, steps = problem, problem.first_step, len(problem.counts)
        first_column = self._matrix.column_start[start : start + steps + 1].astype(np.int64)
        first_row = self._matrix.row_start[start : start + steps + 1].astype(np.int64)
        stored = self._stored[start : start + steps] - first_column[0]
        steering = TIE_WEIGHT * p.tie_cost + self._auxiliary[first_column[0] : first_column[-1]] - reward
        to_choose = to_charge = steering + (p.cost if p.serving_cost is None else p.serving_cost)
        if stored.size:
            to_charge = p.cost + steering
            to_charge[stored] -= self._reward_per_mwh
        switches = (p.switches - (first_column - first_column[0])[p.step[p.switches[0]]]).T
        columns = Columns(
            *within_reach(p, to_choose, to_charge),
            (to_choose, to_charge, p.cost),
            p.is_integer,
            first_column - first_column[0],
            np.ascontiguousarray(switches.reshape(steps, len(switches) // steps, 3), dtype=np.int64),
        )
        charging = Charging(
            self._freedom[first_column[0] : first_column[-1]],
            np.ascontiguousarray(p.counts, dtype=np.int64),
            stored,
            self._setpoint_mwh[start : start + steps],
            self._full_mwh[start : start + steps],
            self._part_of_store,
            self._part_of_group,
            self._kept_on[start : start + steps + 1],
            self._stored_before_mwh[start],
        )
        rows = Rows((p.starts, p.indices, p.rates), p.row_lower, p.row_upper, first_row - first_row[0])
        values, duals = np.zeros(len(p.cost)), np.zeros(len(p.row_lower))
        settled, left = follow_the_rule(rows, columns, charging, values, duals)
        self._reached = start + settled
        if settled < steps:
            return None
        self._stored_before_mwh[start + steps] = values[stored[-1]]
        objective = float(p.cost @ values)
        return Solution(values, duals, objective, objective - left, self._rule)


def _freedom(matrix: Matrix, island: Island) -> Array:
    """Only thermal units and what is free may give more, and nothing may give less or fall further short."""
    freedom = np.zeros(len(matrix.cost), dtype=np.int8)
    for unit in (unit for unit in island.generators if not unit["committable"] and island.is_electric(unit["bus"])):
        freedom[matrix.column_of("Generator-p", unit.name)] = HELD if island.kind(unit) == "other" else NO_LESS
    for (kind, _), parts in matrix.accounts.items():
        for rates, columns in parts if kind in ("penalty", "steering") else ():
            freedom[columns] = np.where(rates > 0, NO_MORE, NO_LESS)
    freedom[matrix.columns("commitment-running")] = HELD
    freedom[matrix.columns("Load-p")] = NO_LESS
    for name in UNDER:  # a long store is not emptied into a battery
        freedom[matrix.columns(name)] = NO_MORE
    for name in OVER:
        freedom[matrix.columns(name)] = NO_LESS
    for tank in fillable_tanks(island):
        freedom[matrix.level_of(tank)] = HELD  # it takes only spare output
    return freedom
