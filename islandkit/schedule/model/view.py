"""The model as plugins see it: commitment in terms that hold for groups of identical units as for single units."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.case.schema import ScheduleOptions
from islandkit.network.asset import Asset
from islandkit.schedule.groups import Group
from islandkit.schedule.model.builder import Builder, CostKind
from islandkit.schedule.model.generators import STATION, SURPLUS, UNSERVED
from islandkit.schedule.model.identical_units import OneUnit, add_one_unit
from islandkit.schedule.model.linear import Linear, of_linopy, parts
from islandkit.schedule.model.plain import Plain, thermal_output
from islandkit.schedule.names import index_of
from islandkit.schedule.plants import PLANT_FIELDS, Plant


def _linear(value: Any) -> Any:
    """An expression, from a variable too."""
    return value.to_linexpr() if hasattr(value, "to_linexpr") else value


def _of_plain(name: str) -> Any:
    return cached_property(lambda model: model._labelled(getattr(model.plain, name)))  # noqa: SLF001


class Model:
    """Expressions and arrays here have the dimensions `snapshot` and, for thermal units, `group`.

    `linopy` is the linopy model, and `snapshots` and `groups` index those dimensions. `running` counts each group's
    running units. `output_mw`, `capacity_mw`, `headroom_mw` and `footroom_mw` are totals over them, and `unit_min_mw`
    and `unit_max_mw` the limits of one. `plants` are what else can hold reserve. `real_time` tells real time's
    model from the plan's, and `control` is `schedule.control`. If `is_stepwise`, as under a controller or with stages,
    a row may only look back in time.
    `unserved_cost` is the penalty per MWh of shed load, and `shortfall_cost` a lower one, per MW
    and hour, for a margin that should give way first. `memory` is a dict that `Window.memory` starts from.

    `plain` has the same figures in plain arrays, for rules that should build quickly. `add_cost`, `record` and
    `fix_in_real_time` take its expressions too.
    """

    running, output_mw, capacity_mw, headroom_mw, footroom_mw, unit_min_mw, unit_max_mw = map(
        _of_plain, ("running", "output_mw", "capacity_mw", "headroom_mw", "footroom_mw", "unit_min_mw", "unit_max_mw")
    )

    def __init__(
        self, build: Builder, groups: list[Group], running: Array, real_time: bool, options: ScheduleOptions
    ) -> None:
        self._build, self._groups, self._running = build, groups, running
        self.snapshots, self.real_time, self.memory = build.snapshots, real_time, build.memory
        self.unserved_cost, self.shortfall_cost = build.penalties.unserved, build.penalties.shortfall
        self.control, self.is_stepwise = options.control, options.is_stepwise
        self.groups = pd.Index([group.name for group in groups], name="group", dtype=object)
        self.plain = Plain(build, groups, self.groups, running)

    @property
    def linopy(self) -> Any:
        """The linopy model. It is built when it is first asked for."""
        return self._build.linopy

    @cached_property
    def plants(self) -> list[Plant]:
        """What else can hold reserve."""
        return [
            replace(plant, **{name: self._labelled(getattr(plant, name)) for name in PLANT_FIELDS})
            for plant in self.plain.plants
        ]

    def _labelled(self, figure: Any) -> Any:
        """A figure of `plain`, as linopy or xarray has it."""
        if isinstance(figure, Linear):
            return self._build.expression(figure)
        return figure if np.isscalar(figure) else self._build.array(figure, self.groups)

    @cached_property
    def _one_unit(self) -> OneUnit:
        return add_one_unit(self._build, self._groups, self._running, thermal_output(self._build, self._groups)[1])

    @property
    def any_running(self) -> Any:
        """By snapshot and group: 1 if any of its units runs, and else 0."""
        return self._labelled(Linear(((1, self._one_unit.is_running),), self.groups))

    @property
    def unit_output_mw(self) -> Any:
        """By snapshot and group: no less than the MW of one running unit. It is exact where a row presses it down."""
        mw_per_flow = thermal_output(self._build, self._groups)[0]
        return self._labelled(Linear(((mw_per_flow, self._one_unit.output),), self.groups))

    @property
    def unserved_mw(self) -> Any:
        """The load that is shed, in MW by snapshot."""
        return self._slack_mw(UNSERVED, 1)

    @property
    def surplus_mw(self) -> Any:
        """The output that nothing can take, in MW by snapshot."""
        return self._slack_mw(SURPLUS, -1)

    def _slack_mw(self, prefix: str, sign: int) -> Any:
        labels = self._build.labels("Generator-p", [prefix + bus for bus in self._build.injections])
        return self._labelled(Linear(tuple((sign, column) for column in labels.T)))

    @property
    def rules(self) -> list[str]:
        """What can keep a unit running, so far: `load`, and each earlier plugin that added rows, or its named rules."""
        return list(self._build.rules)

    def units(self, group: str) -> list[Asset]:
        """Returns the identical units in a group."""
        found = self._groups[int(self.groups.get_loc(group))]
        return [found.engine] if found.engine else found.units

    def per_unit(self, attribute: str) -> Any:
        """Returns an attribute of one unit, by snapshot and group.
        Identical units agree in every declared attribute."""
        return self._labelled(self.plain.per_unit(attribute))

    def by_step(self, values: Any) -> Any:
        """Returns a number or an array labelled by snapshot so that it multiplies and bounds expressions."""
        return self._build.array(np.asarray(values, dtype=float))

    def generation_mw(self, generator: str) -> Any:
        """Returns the expression for the output, in MW, of a generator that is not committable."""
        return self._labelled(self.plain.generation_mw(generator))

    def inflow_mw(self, cable: Asset, bus: str) -> Any:
        """Returns the expression for the MW that a Link, Line or Transformer gives to the bus at one end."""
        return self._labelled(self.plain.inflow_mw(cable, bus))

    def add_cost(self, expression: Any, kind: CostKind = "cost", *, rule: str = "") -> None:
        """Adds money per step. A `penalty` counts in the objective alone, `steering` in no reported figure,
        and a `tie_break` only chooses among equally cheap dispatches.

        With several soft rules, give each one's penalty a `rule`, which `explain` then calls `<plugin>.<rule>`.
        """
        if kind not in ("cost", "penalty", "steering", "tie_break"):
            raise ValueError(f"'{kind}' is not a kind of cost")
        if isinstance(expression, Linear):
            terms, _, constant = parts(expression)
        else:
            data = _linear(expression)
            rates = data.coeffs.broadcast_like(data.vars).transpose(*data.vars.dims)
            terms, constant = ((rates.values, data.vars.values),), data.const.values
        if np.nan_to_num(constant).any():
            raise ValueError("a cost cannot hold a constant")
        for term in terms:
            self._build.cost(kind, self._build.plugin, *term, rule and f"{self._build.plugin}.{rule}")

    def record(self, name: str, expression: Any, *, is_table: bool = True) -> None:
        """Keep its solved values, as `schedule["<plugin>.<name>"]`. A group's are shared among its running units.

        Without `is_table`, they are only for `Window.recorded`.
        """
        if not isinstance(expression, Linear):
            if "snapshot" not in (dims := _linear(expression).coord_dims) or len(dims) > 2:
                raise ValueError(f"the record '{name}' needs the dimension snapshot, and at most one more")
            expression = of_linopy(expression, self.snapshots)
        self._build.records[f"{self._build.plugin}.{name}"] = expression
        if not is_table:
            self._build.unlisted.add(f"{self._build.plugin}.{name}")

    def fix_in_real_time(self, variable: Any) -> None:
        """Make this variable part of the commitment, which real time takes from the plan."""
        if not variable.name:
            raise ValueError("fix_in_real_time needs a variable, and not an expression")
        self._build.committed.append(variable.name)

    def never_both(self, first: Any, second: Any) -> None:
        """At most one of two variables, alike in shape and bounded above, is above 0 in a step."""
        (items,) = [index for dim, index in first.indexes.items() if dim != "snapshot"] or [index_of([""], "item")]
        labels, limits = (
            [getattr(each, part).transpose("snapshot", ...).values.reshape(-1, len(items)) for each in (first, second)]
            for part in ("labels", "upper")
        )
        if not np.isfinite(limits).all():
            raise ValueError("never_both needs variables with finite upper bounds")
        self._build.never_both(first.name, items, labels[0], labels[1], limits[0], limits[1])

    def add_station(self, plant: Plant) -> None:
        """Put a hybrid station on the grid. It gives its bus `output_mw` less `intake_mw`."""
        if STATION + plant.name not in self._build.variables["Generator-p"].items:
            raise ValueError(
                f"no asset has the station '{plant.name}'. To add demand or supply at a bus, call island.add in prepare"
            )
        net = self.generation_mw(STATION + plant.name)
        self.linopy.add_constraints(net - plant.output_mw + plant.intake_mw == 0, name=f"station-{plant.name}")
        figures: dict[str, Any] = {name: of_linopy(getattr(plant, name), self.snapshots) for name in PLANT_FIELDS}
        self.plants.append(plant)
        self.plain.plants.append(replace(plant, **figures))
        self._build.records |= {f"station_{name}/{plant.name}": figure for name, figure in figures.items()}
