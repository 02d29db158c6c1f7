"""What a plugin's controller is, and how its set-points enter one step's dispatch."""

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Protocol

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import IslandkitError, suggest
from islandkit.network.island import Island
from islandkit.registry import Active
from islandkit.schedule.plants import central_stores
from islandkit.schedule.solve.control.load_following import LoadFollowing
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.window import Problem, Solution


class Controller(Protocol):
    """Decides what the central stores do. The generators then serve the rest at least cost, within every constraint."""

    def setpoints_mw(self, step: int, stored_mwh: Mapping[str, float]) -> Mapping[str, float]:
        """Returns, by store, the most MW to discharge in this step, or as a negative number the MW to charge.

        `step` counts from 0, and `stored_mwh` is what each store holds as it begins. A store that is left out follows
        the load. All do, in a step in which the set-points would shed load.
        """


class WithSetpoints:
    """Load following, within the set-points of a plugin's controller.

    A `Controller` looks at the stores, so each window must be one step. Set-points that are given ahead take any.
    """

    def __init__(self, following: LoadFollowing, matrix: Matrix, island: Island, plugin: Active) -> None:
        self._following, self._matrix, self._plugin, self._step_h = following, matrix, plugin.plugin, island.step_h
        self._controller: Controller | Mapping[str, Array] = plugin.call("controller", island=island)
        self.is_given_ahead = isinstance(self._controller, Mapping)
        self._stores = {store.asset.name: store for store in central_stores(island)}
        self._levels = {name: matrix.level_of(store.asset) for name, store in self._stores.items()}
        self._flows = {  # charge, and discharge
            name: [matrix.column_of("Link-p", link) for link in store.links]
            if store.links
            else [matrix.column_of(f"StorageUnit-{part}", name) for part in ("p_store", "p_dispatch")]
            for name, store in self._stores.items()
        }
        self._stored_mwh = {0: {name: matrix.initial_mwh(each.asset) or 0.0 for name, each in self._stores.items()}}
        # Per MW and step: more than any fuel costs, and less than a shortfall of reserve does by default.
        self._charging_reward = 1.5 * island.step_h * matrix.penalties.highest_cost / matrix.penalties.money_unit

    def __call__(self, problem: Problem) -> Solution:
        start, first = problem.first_step, self._matrix.column_start[problem.first_step]
        steps = slice(start, start + len(problem.counts))
        if isinstance(self._controller, Mapping):
            return self._within(
                problem, {name: self._given_mw(self._controller, name)[steps] for name in self._controller}
            )
        setpoints = {name: np.array([mw]) for name, mw in self._setpoints_mw(self._controller, start).items()}
        found = self._in_full(problem, setpoints) or self._within(problem, setpoints)
        self._stored_mwh[start + 1] = {
            name: float(found.values[at[start] - first]) for name, at in self._levels.items()
        }
        return found

    def _limited(self, problem: Problem, setpoints: dict[str, Array]) -> tuple[Problem, Array]:
        """The problem with the set-points as limits, and by column the reward for charging."""
        first, steps = (
            self._matrix.column_start[problem.first_step],
            problem.first_step + np.arange(len(problem.counts)),
        )
        upper, reward = problem.upper.copy(), np.zeros(len(problem.cost))
        for name, power_mw in setpoints.items():
            store, (charge, discharge) = self._stores[name], (each[steps] - first for each in self._flows[name])
            most = np.maximum(power_mw, 0) / (store.discharge_efficiency[steps] if store.links else 1)
            upper[discharge] = np.fmin(upper[discharge], most)
            charge = charge[power_mw < 0]
            upper[charge], reward[charge] = np.minimum(upper[charge], -power_mw[power_mw < 0]), self._charging_reward
        return replace(problem, upper=np.maximum(upper, problem.lower)), reward

    def _in_full(self, problem: Problem, setpoints: dict[str, Array]) -> Solution | None:
        """Of one step: all the charging that is asked for and has room, even if a unit must start for it."""
        step, first = problem.first_step, self._matrix.column_start[problem.first_step]
        if not (charging := [name for name, power_mw in setpoints.items() if power_mw[0] < 0]):
            return None
        (limited, reward), lower = self._limited(problem, setpoints), problem.lower.copy()
        for name in charging:
            store, charge = self._stores[name], self._flows[name][0][step] - first
            room_mwh = (store.max_mwh.value[step] - self._stored_mwh[step][name]) / store.charge_efficiency[step]
            lower[charge] = max(lower[charge], min(limited.upper[charge], room_mwh / self._step_h))
        found = self._following.solve(replace(limited, lower=lower), reward)
        return found if isinstance(found, Solution) and not self._sheds(problem, found).any() else None

    def _within(self, problem: Problem, setpoints: dict[str, Array]) -> Solution:
        """As much charging as is worth its fuel. A step that then sheds load, or has no solution, follows the load."""
        is_set = np.any([~np.isnan(each) for each in setpoints.values()], axis=0) & np.ones(len(problem.counts), bool)
        while is_set.any():
            kept = {name: np.where(is_set, each, np.nan) for name, each in setpoints.items()}
            found = self._following.solve(*self._limited(problem, kept))
            if isinstance(found, Solution):
                if not (fails := is_set & self._sheds(problem, found)).any():
                    return found
            elif not (fails := is_set & (problem.first_step + np.arange(len(is_set)) == found)).any():
                raise self._following.failure(found)
            is_set &= ~fails
        return self._following(problem)

    def _sheds(self, problem: Problem, found: Solution) -> Array:
        return np.asarray(found.values[problem.unserved].sum(axis=1) > 1e-9)

    def _given_mw(self, given: Mapping[str, Array], name: str) -> Array:
        where = f"the controller of the plugin '{self._plugin.name}'"
        self._refuse_unknown(name, where)
        if np.shape(given[name]) != (len(self._matrix.snapshots),) or np.isinf(given[name]).any():
            raise IslandkitError(f"{where}: give '{name}' a number of MW for each step, or NaN to follow the load.")
        return np.asarray(given[name], dtype=float)

    def _refuse_unknown(self, name: str, where: str) -> None:
        if name not in self._stores:
            raise IslandkitError(f"{where}: there is no central store '{name}'. {suggest(name, self._stores)}")

    def _setpoints_mw(self, controller: Controller, step: int) -> dict[str, float]:
        with self._plugin.blamed("controller"):
            found = dict(controller.setpoints_mw(step, dict(self._stored_mwh[step])))
        for name, power_mw in found.items():
            where = f"the controller of the plugin '{self._plugin.name}', in step {step}"
            self._refuse_unknown(name, where)
            if not (isinstance(power_mw, Real) and isfinite(power_mw)):
                raise IslandkitError(f"{where}: the set-point of '{name}' is {power_mw!r}. Give a number of MW.")
        return found
