"""From solved columns to tables by step and unit."""

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.network.attributes import RATINGS
from islandkit.network.deferrable import deferrable_loads
from islandkit.schedule.groups import Group
from islandkit.schedule.model.generators import SURPLUS, UNSERVED
from islandkit.schedule.names import index_of
from islandkit.schedule.solve.horizon.rolling import Kept
from islandkit.schedule.solve.problem.record import Record

Columns = dict[str, Array]
_OF_PYPSA = {
    "charge_mw": "StorageUnit-p_store", "discharge_mw": "StorageUnit-p_dispatch",
    "stored_mwh": "StorageUnit-state_of_charge", "spill_mw": "StorageUnit-spill", "store_mw": "Store-p",
    "store_mwh": "Store-e", "link_mw": "Link-p", "line_mw": "Line-s", "transformer_mw": "Transformer-s",
    "deferrable_mw": "Load-p",
}  # fmt: skip


def make_tables(kept: Kept, groups: list[Group], records: dict[str, Record]) -> dict[str, pd.DataFrame]:
    matrix, island, values = kept.stage.matrix, kept.stage.island, kept.values
    index = island.snapshots

    def frame(columns: Columns) -> pd.DataFrame:
        data = np.array([*columns.values()]).reshape(-1, island.steps)
        return pd.DataFrame(data.T, index, index_of(columns, None), copy=False)

    def solved(variable: str) -> Columns:
        block = matrix.variables.get(variable)
        return dict(zip(block.items, values.take(block.positions.T), strict=True)) if block else {}

    def in_each_step(columns: Array, money: Array) -> Array:
        return np.bincount(matrix.column_step[columns], money, island.steps)

    units = [unit for group in groups for unit in group.units]
    on = dict(zip(((unit.component, unit.name) for unit in units), kept.running.T.astype(np.int8), strict=True))

    def by_unit(totals: Columns) -> Columns:
        shares: Columns = {}
        for group in (group for group in groups if group.name in totals and group.is_thermal):
            own = {unit.name: on[unit.component, unit.name] for unit in group.units}
            each = totals[group.name] / np.maximum(sum(own.values(), np.zeros(island.steps)), 1)
            shares |= {name: each * is_on for name, is_on in own.items()}
        return shares

    power, buses = solved("Generator-p"), [bus.name for bus in island.assets("Bus")]
    output, prices = power | by_unit(power), matrix.balance_rows()
    flows, engines = solved("Link-p"), [group.engine for group in groups if group.engine]
    tables = {
        "generation_mw": {unit.name: output[unit.name] for unit in island.generators}
        | {engine.name: flows[engine.name] * engine.series("efficiency") for engine in engines},
        "running": {unit.name: on[(unit.link or unit).component, unit.name] for unit in island.thermal_units},
        "link_running": {group.name: on["Link", group.name] for group in groups if group.is_link},
        "owed_mwh": {
            load.name: load["deferrable_mwh"] - values[matrix.level_of(load)] for load in deferrable_loads(island)
        },
        "unserved_mw": {bus: power[UNSERVED + bus] for bus in buses},
        "surplus_mw": {bus: 0.0 - power[SURPLUS + bus] for bus in buses},
        "price": {
            bus: kept.row_duals[prices[bus]] * matrix.penalties.money_unit / island.step_h + 0.0 for bus in buses
        },
        **{name: solved(variable) for name, variable in _OF_PYPSA.items()},
    }
    for kind in ("cost", "penalty", "investment"):
        tables[kind] = {
            account: sum((in_each_step(at, rates * values[at]) for rates, at in parts), np.zeros(island.steps))
            for (of_kind, account), parts in matrix.accounts.items()
            if of_kind == kind
        }
    for key, record in records.items():
        name, _, station = key.partition("/") if key.startswith("station_") else (key, "", "")
        items = [station or key.partition(".")[2]] if record.items is None else record.items
        table = dict(zip(items, record.at(values).reshape(island.steps, -1).T, strict=True))
        is_by_group = record.items is not None and record.items.name == "group"
        tables[name] = tables.get(name, {}) | (by_unit(table) if is_by_group else table)
    return {name: frame(columns) for name, columns in tables.items()}


def chosen_ratings(kept: Kept) -> dict[str, dict[str, float]]:
    """The sizes that the solver gave to extendable assets."""
    found = {}
    for component, rating in RATINGS.items():
        if block := kept.stage.matrix.variables.get(f"{component}-{rating}"):
            found[component] = dict(zip(block.items, kept.values[block.positions].tolist(), strict=True))
    return found
