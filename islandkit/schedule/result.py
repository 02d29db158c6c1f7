"""A solved schedule, per unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.case.penalties import Penalties
from islandkit.errors import suggest
from islandkit.network.asset import Asset
from islandkit.network.buses import share_arriving
from islandkit.network.carried import arriving_mw, loses_both_ways
from islandkit.network.data import NetworkData
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.fuel import fuel_mw, mwh_per_l, per_mwh_of_fuel
from islandkit.network.island import Island
from islandkit.network.trace import Access, Trace
from islandkit.network.units import output_range_mw, running_cost_per_h
from islandkit.schedule.names import index_of
from islandkit.schedule.plants import PLANT_FIELDS, Limit, Plant, central_stores


@dataclass
class Decided:
    """One stage's tables."""

    tables: dict[str, pd.DataFrame]
    restarts: list[int]  # steps at which it starts afresh from the real state
    ends: list[int]  # last steps of its solved horizons

    def __getstate__(self) -> dict[str, Any]:
        """As plain arrays, without columns of zeros. pandas' own way takes a tenth of a year under a controller."""
        parts = {}
        for name, table in self.tables.items():
            is_used = (columns := table.to_numpy().T).any(axis=1)
            parts[name] = table.index, table.columns.tolist(), is_used, columns[is_used]
        return vars(self) | {"tables": parts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state | {"tables": {}})
        for name, (index, names, is_used, used) in state["tables"].items():
            columns = np.zeros((len(names), len(index)), used.dtype)
            columns[is_used] = used
            self.tables[name] = pd.DataFrame(columns.T, index, index_of(names, None), copy=False)


class Station(NamedTuple):
    """The asset that stands for a hybrid station, and how many units share its output."""

    component: str
    asset: str
    units: int


@dataclass
class Solved:
    """A schedule's results without its island, so that several scenarios can share them."""

    stages: dict[str, Decided]  # the last is what happened
    cost_segments: int
    penalties: Penalties
    stations: dict[str, Station]
    control: str
    ratings: dict[str, dict[str, float]] = field(default_factory=dict)
    start_mwh: dict[str, float] = field(default_factory=dict)  # of the cyclic stores that a guide started, by key
    summary: dict[str, Any] = field(default_factory=dict)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that are stored. A plan's go under its stage's name."""
        found = {}
        for stage, decided in self.stages.items():
            prefix = "" if stage in ("schedule", "real_time") else f"{stage}/"
            for name, table in decided.tables.items():
                if table.shape[1] and (name != "investment" or self.ratings):
                    found[prefix + name] = table
        return found


class Schedule(Mapping[str, pd.DataFrame]):
    """DataFrames by name, each with a row per step. With stages they are real time's, and `stages` has them all.

    `stage` is its name, and `island` the `Island` that it was made for: for a plan, the forecast.
    """

    def __init__(self, actual: NetworkData, trace: Trace, solved: Solved, stage: str | None = None) -> None:
        self.stage = stage or list(solved.stages)[-1]
        self._actual, self._trace, self._solved, self._decided = actual, trace, solved, solved.stages[self.stage]
        self.island = Island(
            Access(actual.forecast if actual.forecast and self.stage != "real_time" else actual, trace)
        )

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._decided.tables:
            raise KeyError(f"the schedule has no table '{name}'. {suggest(name, self)}")
        return self._decided.tables[name].copy(deep=False)

    def __iter__(self) -> Iterator[str]:
        return iter(self._decided.tables)

    def __contains__(self, name: object) -> bool:
        return name in self._decided.tables

    def __len__(self) -> int:
        return len(self._decided.tables)

    @property
    def stages(self) -> dict[str, "Schedule"]:
        """Every stage's schedule by name, in order. Without stages, this one as `schedule`."""
        return {name: Schedule(self._actual, self._trace, self._solved, name) for name in self._solved.stages}

    @property
    def control(self) -> str:
        """The case's `schedule.control`."""
        return self._solved.control

    @property
    def shortfall_cost(self) -> float:
        """As `Model.shortfall_cost`: the default penalty per MW and hour of a margin that is lacking."""
        return self._solved.penalties.shortfall

    def previous(self, name: str, initial: Any) -> Array:
        """Returns a table one step earlier, by step and column, starting with `initial`.

        Where a plan starts, the step before is what really happened.
        """
        values = self[name].to_numpy(float)
        shifted = np.concatenate([np.broadcast_to(initial, values[:1].shape), values[:-1]])
        if restarts := [step for step in self._decided.restarts if step]:
            shifted[restarts] = self.stages["real_time"][name].to_numpy(float)[np.array(restarts) - 1]
        return shifted

    @property
    def minimum_mw(self) -> pd.DataFrame:
        """Each thermal unit's minimum load in MW where it runs, else 0."""
        return self._while_running(0)

    @property
    def capacity_mw(self) -> pd.DataFrame:
        """Each thermal unit's available rating in MW where it runs, else 0."""
        return self._while_running(1)

    def _while_running(self, side: int) -> pd.DataFrame:
        running = self["running"]
        limits = [
            output_range_mw(unit)[side] * column(self, "running", unit.name) for unit in self.island.thermal_units
        ]
        return pd.DataFrame(np.reshape(limits, running.shape[::-1]).T, running.index, running.columns, copy=False)

    @property
    def plants(self) -> list[Plant]:
        """What can hold reserve besides the thermal units, with its figures as arrays by step."""
        plants, island, nothing = [], self.island, np.zeros(self.island.steps)

        def while_running(limit: Limit) -> Array:
            is_switched = limit.asset.component == "Link" and limit.asset["committable"]
            return limit.value * column(self, "link_running", limit.asset.name) if is_switched else limit.value

        for store in central_stores(self.island):
            name = store.asset.name
            if store.links:
                intake_mw, drawn_mw = (column(self, "link_mw", link) for link in store.links)
                output_mw, stored_mwh = (drawn_mw * store.discharge_efficiency, column(self, "store_mwh", name))
            else:
                output_mw, intake_mw, stored_mwh = (
                    column(self, table, name) for table in ("discharge_mw", "charge_mw", "stored_mwh")
                )
            plants.append(
                Plant(
                    name,
                    store.asset,
                    output_mw,
                    intake_mw,
                    headroom_mw=while_running(store.discharge_mw) - output_mw + intake_mw,
                    footroom_mw=while_running(store.charge_mw) + output_mw - intake_mw,
                    deliverable_mwh=(stored_mwh - store.min_mwh.value) * store.discharge_efficiency,
                    absorbable_mwh=(store.max_mwh.value - stored_mwh) / store.charge_efficiency,
                    bus=store.bus,
                )
            )
        for load in (load for load in deferrable_loads(island) if island.is_electric(load["bus"])):
            draw_mw, owed_mwh = (column(self, table, load.name) for table in ("deferrable_mw", "owed_mwh"))
            may_wait_mwh = load["deferrable_mwh"] - owed_mwh
            plants.append(Plant(load.name, load, nothing, draw_mw, draw_mw, nothing, may_wait_mwh, nothing))
        for name, (component, asset, units) in self._solved.stations.items():
            figures: dict[str, Any] = {field: column(self, f"station_{field}", name) for field in PLANT_FIELDS}
            plants.append(Plant(name, self.island.asset(component, asset), units=units, **figures))
        return plants

    def inflow_mw(self, cable: Asset, bus: str) -> Array:
        """Returns, by step, the MW that a Link, Line or Transformer gives to the bus at one of its ends."""
        flow_mw = column(self, f"{cable.component.lower()}_mw", cable.name)
        if bus == cable["bus0"]:
            return np.asarray(0.0 - flow_mw)
        if cable.component != "Link":
            return np.asarray(flow_mw)
        if loses_both_ways(self.island, cable):
            return arriving_mw(self.island, cable, flow_mw)
        return np.asarray(flow_mw * share_arriving(cable, bus))

    def running_totals(self, generation_mw: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """Returns `cost`, `fuel_mwh`, `fuel_l` and `co2_t` by step and unit, of these outputs at the same commitment.

        Litres and CO2 are NaN where the network does not describe the fuel. An engine pays the price at its fuel bus.
        """
        island, totals = self.island, dict[str, dict[str, Array]](cost={}, fuel_mwh={}, fuel_l={}, co2_t={})
        engines = {unit.name: unit for unit in island.thermal_units if unit.link}
        for name, output_mw in zip(generation_mw, generation_mw.to_numpy().T, strict=True):
            unit = engines.get(name) or island.asset("Generator", name)
            cost = running_cost(self, unit, output_mw, self._solved.cost_segments)
            fuel_mwh, totals["co2_t"][name] = fuel_and_co2(self, unit, output_mw)
            totals["cost"][name] = cost + fuel_mwh * column(self, "price", unit.link["bus0"]) if unit.link else cost
            totals["fuel_mwh"][name] = fuel_mwh
            totals["fuel_l"][name] = np.where(fuel_mwh == 0, 0.0, fuel_mwh / (mwh_per_l(island, unit) or np.nan))
        return {name: pd.DataFrame(columns, generation_mw.index) for name, columns in totals.items()}


def column(schedule: Schedule, table: str, name: str) -> Array:
    """`schedule[table][name]` as a read-only array, without the two pandas objects on the way."""
    found = schedule._decided.tables[table]  # noqa: SLF001
    return np.asarray(found.to_numpy()[:, found.columns.get_loc(name)])


def _running(schedule: Schedule, unit: Asset) -> Array:
    is_switched = unit["committable"] and not unit["station"]
    return column(schedule, "running", unit.name) if is_switched else np.ones(schedule.island.steps)


def running_cost(schedule: Schedule, unit: Asset, output_mw: Array, cost_segments: int) -> Array:
    """By step, of a generator at this output and its scheduled commitment."""
    return running_cost_per_h(unit, output_mw, _running(schedule, unit), cost_segments) * schedule.island.step_h


def co2_charge(schedule: Schedule, unit: Asset, output_mw: Array) -> Array:
    """By step: the part of a generator's running cost that is the price of its CO2. No bill replaces that."""
    return np.asarray(fuel_and_co2(schedule, unit, output_mw)[0] * unit["co2_cost"])


def fuel_and_co2(schedule: Schedule, unit: Asset, output_mw: Array) -> tuple[Array, Array]:
    """The same in MWh of fuel and in tonnes. Those are NaN where the network does not describe the fuel."""
    island = schedule.island
    fuel_mwh = fuel_mw(island, unit, output_mw, _running(schedule, unit)) * island.step_h
    rate = per_mwh_of_fuel(island, unit)
    return fuel_mwh, np.where(fuel_mwh == 0, 0.0, fuel_mwh * (np.nan if rate is None else rate))
