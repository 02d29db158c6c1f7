"""What a controller weighs beside the true costs, by column of the matrix. None of it is in a reported cost."""

import numpy as np

from islandkit.arrays import Array
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.island import Island
from islandkit.schedule.levels import electric_mwh_per_unit
from islandkit.schedule.model.storage import fillable_tanks
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.window import TIE_WEIGHT

_TANK_REWARD = 0.5  # per MWh of electricity in it. A battery's is 1, so that is filled first, and not emptied for it


def auxiliary_costs(matrix: Matrix, island: Island) -> Array:
    """Added to the true costs, they make the cheapest dispatch of one step the controller's."""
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
        highest = island.step_h * matrix.penalties.dearest / matrix.penalties.money_unit
        for farm in (unit for unit in island.generators if island.kind(unit) != "other" and not unit["committable"]):
            columns = matrix.column_of("Generator-p", farm.name)
            if len(columns := columns[(matrix.cost[columns] > 0) & (matrix.cost[columns] < highest)]):
                costs[columns] -= matrix.cost[columns] * (1 - 0.1 * TIE_WEIGHT * island.step_h / highest)


def _fill_tanks(costs: Array, matrix: Matrix, island: Island) -> None:
    """Output that would be curtailed goes into tanks of water or heat."""
    for tank in fillable_tanks(island):
        costs[matrix.level_of(tank)] -= TIE_WEIGHT * _TANK_REWARD * min(electric_mwh_per_unit(island, tank), 1)
