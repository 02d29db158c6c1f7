"""Central stores and deferrable loads: energy balance, ratings and usable range."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.island import Island
from islandkit.schedule.check.violation import Violation, broken
from islandkit.schedule.result import Schedule, column


def check(schedule: Schedule, island: Island, start_mwh: Mapping[str, float]) -> Iterator[Violation]:
    """`start_mwh` has the level before the first step, for each cyclic store that was not solved in one window."""
    for load in (load for load in island.assets("Load") if load["deferrable_mwh"]):
        for rule, excess in _deferrable_load(schedule, island, load):
            yield from broken(rule, load.name, excess, island.snapshots)
    for stores, rules in ((island.central_stores, _storage_unit), (island.assets("Store"), _store)):
        for store in stores:
            for rule, excess in rules(schedule, island, store, start_mwh.get(f"{store.component}.{store.name}")):
                yield from broken(rule, store.name, excess, island.snapshots)
    for plant in schedule.plants:
        both_mw = np.minimum(plant.output_mw, plant.intake_mw)
        yield from broken("never charging while discharging", plant.name, both_mw, island.snapshots)


def _carried_mwh(
    schedule: Schedule,
    island: Island,
    store: Asset,
    table: str,
    initial_mwh: float,
    cyclic: bool,
    start_mwh: float | None,
) -> Array:
    """What is left of the step before. As in PyPSA, the initial charge suffers no standing loss."""
    kept = (1 - store.series("standing_loss")) ** island.step_h
    carried = schedule.previous(table, 0.0)[:, schedule[table].columns.get_loc(store.name)] * kept
    before_mwh = column(schedule, table, store.name)[-1] if start_mwh is None else start_mwh
    carried[0] = before_mwh * kept[0] if cyclic else initial_mwh
    return np.asarray(carried)


def _unexplained_mwh(island: Island, store: Asset, stored_mwh: Array, expected_mwh: Array, floor_mwh: Any) -> Array:
    """The error in a store's energy balance, given that self-discharge stops at its lowest charge."""
    leak_mwh = (1 - (1 - store.series("standing_loss")) ** island.step_h) * np.maximum(floor_mwh, 0)
    waived_mwh = leak_mwh * (stored_mwh <= floor_mwh + 1e-6)
    return np.asarray(np.maximum(expected_mwh - stored_mwh, stored_mwh - expected_mwh - waived_mwh))


def _deferrable_load(schedule: Schedule, island: Island, load: Asset) -> Iterator[tuple[str, Array]]:
    draw_mw, owed_mwh = (column(schedule, table, load.name) for table in ("deferrable_mw", "owed_mwh"))
    before_mwh = schedule.previous("owed_mwh", 0.0)[:, schedule["owed_mwh"].columns.get_loc(load.name)]
    yield "energy owed", np.abs(before_mwh + (load.series("p_set") - draw_mw) * island.step_h - owed_mwh)
    yield "draw of a deferrable load", np.maximum(-draw_mw, draw_mw - load.series("p_max_mw"))
    yield "most that may be owed", np.maximum(-owed_mwh, owed_mwh - load["deferrable_mwh"])
    yield "nothing owed at the end", owed_mwh * (np.arange(island.steps) == island.steps - 1)


def _storage_unit(
    schedule: Schedule, island: Island, store: Asset, start_mwh: float | None
) -> Iterator[tuple[str, Array]]:
    charge_mw, discharge_mw, stored_mwh = (
        column(schedule, t, store.name) for t in ("charge_mw", "discharge_mw", "stored_mwh")
    )
    spill_mw = np.asarray(schedule["spill_mw"].get(store.name, 0.0))
    inflow_mw, capacity_mwh = store.series("inflow"), store["p_nom"] * store["max_hours"]
    carried = _carried_mwh(
        schedule,
        island,
        store,
        "stored_mwh",
        store["state_of_charge_initial"],
        store["cyclic_state_of_charge"],
        start_mwh,
    )
    gain_mw = charge_mw * store.series("efficiency_store") - discharge_mw / store.series("efficiency_dispatch")
    expected_mwh, floor_mwh = (
        carried + (gain_mw + inflow_mw - spill_mw) * island.step_h,
        store["soc_min_pu"] * capacity_mwh,
    )
    yield "stored energy", _unexplained_mwh(island, store, stored_mwh, expected_mwh, floor_mwh)
    yield "spill", np.maximum(-spill_mw, spill_mw - inflow_mw)
    yield "charge rating", np.maximum(-charge_mw, charge_mw + store["p_nom"] * store.series("p_min_pu"))
    yield ("discharge rating", np.maximum(-discharge_mw, discharge_mw - store["p_nom"] * store.series("p_max_pu")))
    yield "lowest charge", store["soc_min_pu"] * capacity_mwh - stored_mwh
    yield "highest charge", stored_mwh - store["soc_max_pu"] * capacity_mwh
    yield "set charge", np.fmax(np.abs(stored_mwh - store.series("state_of_charge_set")), 0)
    yield "set output", np.fmax(np.abs(discharge_mw - charge_mw - store.series("p_set")), 0)
    yield "set discharge", np.fmax(np.abs(discharge_mw - store.series("p_dispatch_set")), 0)
    yield "set intake", np.fmax(np.abs(charge_mw - store.series("p_store_set")), 0)


def _store(schedule: Schedule, island: Island, store: Asset, start_mwh: float | None) -> Iterator[tuple[str, Array]]:
    output_mw, stored_mwh = (column(schedule, table, store.name) for table in ("store_mw", "store_mwh"))
    carried = _carried_mwh(schedule, island, store, "store_mwh", store["e_initial"], store["e_cyclic"], start_mwh)
    floor_mwh = scaled(store.series("e_min_pu"), store["e_nom"])
    yield "stored energy", _unexplained_mwh(island, store, stored_mwh, carried - output_mw * island.step_h, floor_mwh)
    yield "lowest charge", floor_mwh - stored_mwh
    yield "highest charge", stored_mwh - scaled(store.series("e_max_pu"), store["e_nom"])
    yield "set output", np.fmax(np.abs(output_mw - store.series("p_set")), 0)
    yield "set charge", np.fmax(np.abs(stored_mwh - store.series("e_set")), 0)
