"""The long-term guide. One LP of the whole period gives each store a level to aim for, and a value of what it holds.

A window weighs what it leaves in store at that value. The further the level strays from its aim, the more the value
moves to bring it back: else ties, and the cost of whole units that the LP does not see, would let it drift.
"""

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.case.schema import ScheduleOptions
from islandkit.errors import IslandkitError
from islandkit.network.asset import Asset
from islandkit.network.fuel import initial_mwh, is_cyclic
from islandkit.network.island import Island
from islandkit.schedule.levels import electric_mwh_per_unit, is_guided, key_of, long_stores
from islandkit.schedule.model.guide import AIM, OVER, UNDER
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.whole_period import Cycle, WholePeriod, solve_whole_period
from islandkit.schedule.solve.problem.window import Problem
from islandkit.schedule.spans import Span

_BANDS = np.array([0.5, 2, np.inf])  # where each ends, in the store's usual movement in a day
_PULLS = np.array([0.02, 0.15, 0.5])  # how far each moves the value, in the cost of the most expensive supply
_MOST_VALUE, _FLOOR_PRICE = 0.4, 0.5  # of the penalty for shedding, so that no load is shed to fill a store


def plan_whole_period(
    matrix: Matrix, island: Island, options: ScheduleOptions, stores: list[Asset], spanning: list[str]
) -> WholePeriod:
    """The one LP that guides these stores, and the constraints of these names that span windows."""
    cyclic = [store for store in stores if is_cyclic(store)]
    cycles = [Cycle(matrix.balance_of(s)[0], matrix.level_of(s)[-1], _kept(island, s)) for s in cyclic]
    is_a_corner_enough = not (stores and is_guided(island, options))  # as for stores that only a peak has guided
    if found := solve_whole_period(matrix, cycles, island.step_h, is_a_corner_enough):
        return found
    suspects = [f"'{name}'" for name in spanning] + [
        f"the set levels or the refilling of {s}" for s in cyclic or stores
    ]
    raise IslandkitError(
        f"the whole period has no solution. Loosen {', or '.join(suspects)}, or what forces units to run."
    )


def _kept(island: Island, store: Asset) -> float:
    return float((1 - store.series("standing_loss")[0]) ** island.step_h)


class Guide:
    """Arrays are by step and store, and money is in the matrix's unit."""

    def __init__(
        self, matrix: Matrix, island: Island, options: ScheduleOptions, stores: list[Asset], whole_period: WholePeriod
    ) -> None:
        self._matrix, self._island, self._is_for_a_controller = matrix, island, options.control != "optimal"
        self.stores = stores
        self._is_cyclic = np.array([is_cyclic(store) for store in stores])
        self.aim_mwh, value = self._look_ahead(whole_period)
        penalties, long = matrix.penalties, set(map(key_of, long_stores(island, options)))
        per_mwh = np.array([electric_mwh_per_unit(island, store) for store in stores]) / penalties.money_unit
        is_valued = np.array([not self._is_for_a_controller or key_of(store) in long for store in stores])
        most, pulls = (
            _MOST_VALUE * penalties.unserved * per_mwh,
            _PULLS[:, None, None] * penalties.highest_cost * per_mwh,
        )
        self._value = np.clip(value, 0, most) * is_valued
        pulls = pulls * is_valued * (np.arange(island.steps) < island.steps - 1)[:, None]
        floor_price = np.broadcast_to(_FLOOR_PRICE * penalties.unserved * per_mwh, self._value.shape)
        self._costs = [*np.minimum(self._value + pulls, most), floor_price, *-np.maximum(self._value - pulls, 0)]
        self._widths_mwh = self._band_widths_mwh()

    def _look_ahead(self, whole_period: WholePeriod) -> tuple[Array, Array]:
        """Each store's level after each step, and what one more MWh in it is then worth."""
        matrix, island = self._matrix, self._island
        ends, levels, values = whole_period.block_ends, [], []
        for store in self.stores:
            columns = matrix.level_of(store)
            at_ends_mwh = whole_period.values[columns[ends]]
            start_mwh = at_ends_mwh[-1] if is_cyclic(store) else initial_mwh(store)
            level_mwh = np.interp(np.arange(island.steps), [-1, *ends], [start_mwh, *at_ends_mwh])
            levels.append(np.clip(level_mwh, matrix.lower[columns], matrix.upper[columns]))
            values.append(np.append(whole_period.row_duals[matrix.balance_of(store)[1:]], 0.0))
        return np.stack(levels, axis=1), np.stack(values, axis=1)

    def _band_widths_mwh(self) -> list[Array]:
        """Below the aim, and then above it. A cyclic store may fall short only by what it can still make up."""
        change_mwh = np.diff(self.aim_mwh, axis=0, append=self.aim_mwh[-1:])
        daily_mwh = np.abs(change_mwh).mean(axis=0) * 24 / self._island.step_h + 1e-9
        edges_mwh = _BANDS[:, None, None] * daily_mwh + 0 * change_mwh
        still_drawn_mwh = np.cumsum(np.maximum(-change_mwh, 0)[::-1], axis=0)[::-1]
        below_mwh = np.minimum(edges_mwh, np.where(self._is_cyclic, still_drawn_mwh / 2, np.inf))
        return [
            *np.diff(below_mwh, axis=0, prepend=0),
            np.full_like(change_mwh, np.inf),
            *np.diff(edges_mwh, axis=0, prepend=0),
        ]

    def start(self, matrix: Matrix) -> None:
        """Starts each cyclic store at the level at which the guide ends it."""
        for store, level_mwh in zip(self.stores, self.aim_mwh[-1], strict=True):
            if is_cyclic(store):
                matrix.start_with(store, level_mwh, _kept(self._island, store))

    def steer(self, span: Span, problem: Problem) -> None:
        """A window is steered at its end. A controller solves each step alone, so it is steered in each."""
        steps = slice(span.start if self._is_for_a_controller else span.end - 1, span.end)
        aim, *bands = (
            self._matrix.columns(name)[steps] - self._matrix.column_start[span.start] for name in (AIM, *UNDER, *OVER)
        )
        problem.lower[aim] = problem.upper[aim] = self.aim_mwh[steps]
        problem.cost = problem.cost.copy()
        problem.serving_cost = None if problem.serving_cost is None else problem.serving_cost.copy()
        for columns, width_mwh, cost in zip(bands, self._widths_mwh, self._costs, strict=True):
            problem.upper[columns], problem.cost[columns] = width_mwh[steps], cost[steps]
            if problem.serving_cost is not None:
                problem.serving_cost[columns] = cost[steps]

    def tables(self) -> dict[str, pd.DataFrame]:
        names = [store.name for store in self.stores]
        labels = [key_of(store) if names.count(store.name) > 1 else store.name for store in self.stores]
        value = self._value * self._matrix.penalties.money_unit
        value[-1] = value[-min(2, len(value))]  # nothing follows the last step
        tables = {"guide_mwh": self.aim_mwh, "storage_value": value}
        is_store = [store.component != "Load" for store in self.stores]
        return {
            name: pd.DataFrame(each, self._island.snapshots, labels).loc[:, is_store] for name, each in tables.items()
        }
