"""The model in plain arrays. Rules written on it need no linopy model, whose building outlasts a controller's year."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.network.asset import Asset
from islandkit.network.buses import share_arriving
from islandkit.schedule.groups import Group
from islandkit.schedule.model.builder import Builder, by_step
from islandkit.schedule.model.commitment import running_limit
from islandkit.schedule.model.grid import BACKWARD
from islandkit.schedule.model.linear import Linear, fitted, parts


def thermal_output(build: Builder, groups: list[Group]) -> tuple[Array | float, Array]:
    """By step and group: the MW of electricity for each MW of its variable, and that variable's labels.

    The variable of an engine that is a Link is the fuel that it draws.
    """
    engines = [group.engine for group in groups if group.engine]
    labels = build.labels("Generator-p", [group.name for group in groups if not group.engine])
    if not engines:
        return 1.0, labels
    mw_per_flow = np.hstack([np.ones(labels.shape), build.series(engines, "efficiency")])
    return mw_per_flow, np.hstack([labels, build.labels("Link-p", [engine.name for engine in engines])])


class Plain:
    """Its figures are those of `Model`, with a `Linear` for each expression and numpy's arrays for xarray's."""

    def __init__(self, build: Builder, groups: list[Group], items: pd.Index, running: Array) -> None:
        self._build, self._items = build, items
        self._groups, self._units = groups, [group.unit for group in groups]
        self.plants = build.plants
        mw_per_flow, flows = thermal_output(build, groups)
        self.unit_min_mw = by_step([group.min_mw for group in groups], len(running)) * mw_per_flow
        self.unit_max_mw = by_step([group.max_mw for group in groups], len(running)) * mw_per_flow
        self.running = Linear(((1, running),), items)
        self.output_mw = Linear(((mw_per_flow, flows),), items)
        least_mw, self.capacity_mw = (
            Linear((running_limit(build, groups, running, side),), items) * mw_per_flow for side in ("min", "max")
        )
        self.headroom_mw = self.capacity_mw - self.output_mw
        self.footroom_mw = self.output_mw - least_mw

    def per_unit(self, attribute: str) -> Array:
        """Returns an attribute of one unit, by step and group."""
        for unit in (unit for unit in self._units if attribute == "p_nom" and unit["p_nom_extendable"]):
            text = f"does not go with the plugin {self._build.plugin}, which needs a running unit's size. Use sizing."
            raise InputError(unit.fault("p_nom_extendable", text))
        if self._units and all(not unit.varies(attribute) and isinstance(unit[attribute], str) for unit in self._units):
            return np.tile(np.array([unit[attribute] for unit in self._units], object), (len(self._build.snapshots), 1))
        return self._build.series(self._units, attribute)

    def generation_mw(self, generator: str) -> Linear:
        """Returns the output of a generator that is not committable."""
        if any(unit.name == generator for group in self._groups for unit in group.units):
            raise ValueError(f"'{generator}' is committable, so its output is in `output_mw`, by group")
        return Linear(((1, self._build.labels("Generator-p", [generator])[:, 0]),))

    def inflow_mw(self, cable: Asset, bus: str) -> Linear:
        """Returns what a Link, Line or Transformer gives to the bus at one of its ends."""
        build, is_link = self._build, cable.component == "Link"
        flow = build.labels("Link-p" if is_link else f"{cable.component}-s", [cable.name])[:, 0]
        if bus == cable["bus0"] or not is_link:
            return Linear(((-1 if bus == cable["bus0"] else 1, flow),))
        terms = [(efficiency := share_arriving(cable, bus), flow)]
        if BACKWARD in build.variables and cable.name in build.variables[BACKWARD].items:
            terms.append((efficiency**2 - 1, build.labels(BACKWARD, [cable.name])[:, 0]))
        return Linear(tuple(terms))

    def add_variable(
        self, name: str, upper: Any = np.inf, *, by_group: bool = False, where: Any = True, integer: bool = False
    ) -> Linear:
        """Returns a new variable from 0 to `upper`, by step or by step and group. It is 0 outside `where`."""
        items = self._items if by_group else None
        if np.isnan(upper := fitted(upper, items)).any():
            raise ValueError(f"a bound of '{name}' is NaN")
        labels = self._build.variable(name, items, upper, mask=fitted(where, items) != 0, integer=integer)
        return Linear(((1, labels),), items, name=name)

    def add_constraint(
        self, name: str, left: Linear, sign: Literal["<=", ">=", "="], right: Any = 0, *, where: Any = True
    ) -> None:
        """Adds a row for each step, or for each step and group. `right` is a number, an array or a `Linear`."""
        if sign not in ("<=", ">=", "="):
            raise ValueError(f"'{sign}' is not one of <=, >= and =")
        terms, items, constant = parts(left - right)
        self._build.rows(name, items, terms, sign, -constant, fitted(where, items) != 0)
