"""Load following: each step alone at least cost, with no knowledge of later ones.

Stored energy costs nothing, so it is spent before fuel. A store takes only what would be curtailed or dumped, or what
a reserve needs. Three auxiliary costs, which no result reports, complete the strategy.
"""

import numpy as np

from islandkit.arrays import Array
from islandkit.case.schema import ScheduleOptions
from islandkit.errors import IslandkitError
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.island import Island
from islandkit.schedule.groups import Group
from islandkit.schedule.levels import electric_mwh_per_unit
from islandkit.schedule.model.storage import fillable_tanks
from islandkit.schedule.solve.control.cycle_charging import CycleCharging
from islandkit.schedule.solve.control.steps import Columns, Rows, solve_in_turn
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.step_lp import within_reach
from islandkit.schedule.solve.problem.window import TIE_WEIGHT, Problem, Solution

_TANK_REWARD = 0.5  # per MWh of electricity in it. A battery's is 1, so that is filled first, and not emptied for it


class LoadFollowing:
    """It takes the optimiser's place. A window may hold any number of steps, as each is solved before the next."""

    def __init__(self, matrix: Matrix, island: Island, groups: list[Group], options: ScheduleOptions) -> None:
        self._matrix, self._control = matrix, options.control
        self._auxiliary, self._cycling = (
            _auxiliary_costs(matrix, island),
            CycleCharging(matrix, island, groups, options),
        )

    def __call__(self, problem: Problem) -> Solution:
        if isinstance(found := self.solve(problem), Solution):
            return found
        raise self.failure(found)

    def failure(self, step: int) -> IslandkitError:
        return IslandkitError(
            f"{self._control} cannot keep every constraint at {self._matrix.snapshots[step]:%Y-%m-%d %H:%M}. "
            "It knows nothing of later steps: loosen what needs preparing for, or set schedule.control: optimal."
        )

    def solve(self, problem: Problem, reward: Array | float = 0.0) -> Solution | int:
        """Returns the solution, or the first step that has none. `reward` is by column, and is in no reported cost."""
        start, steps = problem.first_step, len(problem.counts)
        first_column = self._matrix.column_start[start : start + steps + 1].astype(np.int64)
        first_row = self._matrix.row_start[start : start + steps + 1].astype(np.int64)
        auxiliary = TIE_WEIGHT * problem.tie_cost + self._auxiliary[first_column[0] : first_column[-1]] - reward
        first_column, charging = first_column - first_column[0], self._cycling.of_window(problem)
        to_choose = to_charge = auxiliary + (problem.cost if problem.serving_cost is None else problem.serving_cost)
        if charging.stored.size:
            to_charge = problem.cost + auxiliary
            to_charge[charging.stored] -= self._cycling.reward_per_mwh
        switches = (problem.switches - first_column[problem.step[problem.switches[0]]]).T
        columns = Columns(
            *within_reach(problem, to_choose, to_charge),
            (to_choose, to_charge, problem.cost),
            problem.is_integer,
            first_column,
            np.ascontiguousarray(switches.reshape(steps, len(switches) // steps, 3), dtype=np.int64),
        )
        matrix = problem.starts, problem.indices, problem.rates
        rows = Rows(matrix, problem.row_lower, problem.row_upper, first_row - first_row[0])
        values, duals = np.zeros(len(problem.cost)), np.zeros(len(problem.row_lower))
        solved, left = solve_in_turn(rows, columns, charging, values, duals)
        if solved < steps:
            return start + solved
        self._cycling.note_levels(start + steps, values[charging.stored[-1]])
        objective = float(problem.cost @ values)
        return Solution(values, duals, objective, objective - left, self._control)


def _auxiliary_costs(matrix: Matrix, island: Island) -> Array:
    """By column. Added to the true costs, they make the cheapest dispatch of one step the controller's."""
    costs = np.zeros(len(matrix.cost))
    for add in (_weigh_starts_against_an_hour, _store_wind_and_sun, _fill_tanks):
        add(costs, matrix, island)
    return costs


def _weigh_starts_against_an_hour(costs: Array, matrix: Matrix, island: Island) -> None:
    """Against one step's saving, a start would be put off for longer the shorter the step is."""
    for _, columns in matrix.accounts.get(("cost", "starts"), ()):
        costs[columns] = (island.step_h - 1) * matrix.cost[columns]


def _store_wind_and_sun(costs: Array, matrix: Matrix, island: Island) -> None:
    """Stored energy is free, so at any price of their own, wind and sun would never be stored.

    A trace of the price is left, so that the most expensive farm is curtailed first.
    """
    if island.central_stores or island.assets("Store") or deferrable_loads(island):
        highest = island.step_h * matrix.penalties.highest_cost / matrix.penalties.money_unit
        for farm in (unit for unit in island.generators if island.kind(unit) != "other" and not unit["committable"]):
            columns = matrix.column_of("Generator-p", farm.name)
            if len(columns := columns[(matrix.cost[columns] > 0) & (matrix.cost[columns] < highest)]):
                costs[columns] -= matrix.cost[columns] * (1 - 0.1 * TIE_WEIGHT * island.step_h / highest)


def _fill_tanks(costs: Array, matrix: Matrix, island: Island) -> None:
    """Output that would be curtailed goes into tanks of water or heat."""
    for tank in fillable_tanks(island):
        costs[matrix.level_of(tank)] -= TIE_WEIGHT * _TANK_REWARD * min(electric_mwh_per_unit(island, tank), 1)
