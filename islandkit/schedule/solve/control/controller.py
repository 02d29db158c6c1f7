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
from islandkit.schedule.model.generators import UNSERVED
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
    """Load following, within the set-points of a plugin's controller. Each window must be one step."""

    def __init__(self, following: LoadFollowing, matrix: Matrix, island: Island, plugin: Active) -> None:
        self._following, self._matrix, self._plugin, self._step_h = following, matrix, plugin.plugin, island.step_h
        self._controller: Controller = plugin.call("controller", island=island)
        self._stores = {store.asset.name: store for store in central_stores(island)}
        self._levels = {name: matrix.level_of(store.asset) for name, store in self._stores.items()}
        self._flows = {  # charge, and discharge
            name: [matrix.column_of("Link-p", link) for link in store.links]
            if store.links
            else [matrix.column_of(f"StorageUnit-{part}", name) for part in ("p_store", "p_dispatch")]
            for name, store in self._stores.items()
        }
        self._unserved = np.array([matrix.column_of("Generator-p", UNSERVED + b.name) for b in island.assets("Bus")]).T
        self._stored_mwh = {0: {name: matrix.initial_mwh(each.asset) or 0.0 for name, each in self._stores.items()}}
        # Per MW and step: more than any fuel costs, and less than a shortfall of reserve does by default.
        self._charging_reward = 1.5 * island.step_h * matrix.penalties.highest_cost / matrix.penalties.money_unit

    def __call__(self, problem: Problem) -> Solution:
        step, first = problem.first_step, self._matrix.column_start[problem.first_step]
        lower, upper, reward = problem.lower.copy(), problem.upper.copy(), np.zeros(len(problem.cost))
        for name, power_mw in (setpoints := self._setpoints_mw(step)).items():
            store, (charge, discharge) = self._stores[name], (each[step] - first for each in self._flows[name])
            most = max(power_mw, 0) / (store.discharge_efficiency[step] if store.links else 1)
            upper[discharge] = min(upper[discharge], most)
            if power_mw < 0:
                upper[charge], reward[charge] = min(upper[charge], -power_mw), self._charging_reward
                room_mwh = (store.max_mwh.value[step] - self._stored_mwh[step][name]) / store.charge_efficiency[step]
                lower[charge] = max(lower[charge], min(upper[charge], room_mwh / self._step_h))
        # The set-points in full, or else as much charging as the plant can give, or else load following.
        limited = replace(problem, upper=np.maximum(upper, problem.lower))
        tried = (self._following.solve(each, reward) for each in (replace(limited, lower=lower), limited) if setpoints)
        found = next(
            (each for each in tried if isinstance(each, Solution) and not self._sheds(each.values, step)), None
        )
        found = found or self._following(problem)
        self._stored_mwh[step + 1] = {name: float(found.values[at[step] - first]) for name, at in self._levels.items()}
        return found

    def _sheds(self, values: Array, step: int) -> bool:
        return bool(values[self._unserved[step] - self._matrix.column_start[step]].sum() > 1e-9)

    def _setpoints_mw(self, step: int) -> dict[str, float]:
        with self._plugin.blamed("controller"):
            found = dict(self._controller.setpoints_mw(step, dict(self._stored_mwh[step])))
        for name, power_mw in found.items():
            where = f"the controller of the plugin '{self._plugin.name}', in step {step}"
            if name not in self._stores:
                raise IslandkitError(f"{where}: there is no central store '{name}'. {suggest(name, self._stores)}")
            if not (isinstance(power_mw, Real) and isfinite(power_mw)):
                raise IslandkitError(f"{where}: the set-point of '{name}' is {power_mw!r}. Give a number of MW.")
        return found
