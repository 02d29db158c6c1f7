"""Loads that can wait. The level `Load-e` is how much further one may fall behind, and `Load-p` is its draw."""

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.deferrable import deferrable_loads, least_level_mwh
from islandkit.network.island import Island
from islandkit.network.parts import part_by_bus
from islandkit.schedule.model.builder import Builder, by_step, earlier
from islandkit.schedule.model.generators import UNSERVED, bus_load_mw
from islandkit.schedule.model.ratings import names_of

# Per MWh and step. Above a store's 1, so that spare output goes here first, but too little to empty a battery for.
_CATCHING_UP = 1.5


def add_deferrable_loads(build: Builder, island: Island, is_planned: bool) -> None:
    if not (loads := deferrable_loads(island)):
        return
    items, steps, step_h = names_of(loads), island.steps, island.step_h
    most_mwh = np.array([load["deferrable_mwh"] for load in loads])
    levels_mwh = [least_level_mwh(load, step_h) for load in loads] if is_planned else _without_shedding(island, loads)
    least_mwh = np.minimum(by_step([level[1:] for level in levels_mwh], steps), most_mwh)
    draw = build.variable("Load-p", items, build.series(loads, "p_max_mw"))
    level = build.variable("Load-e", items, most_mwh, least_mwh)
    wanted_mwh = build.series(loads, "p_set") * step_h - (np.arange(steps) == 0)[:, None] * most_mwh
    build.rows("Load-energy_balance", items, [(-1, level), (1, earlier(level)), (step_h, draw)], "=", wanted_mwh)
    build.inject([load["bus"] for load in loads], -1, draw)
    build.cost("tie_break", "", -_CATCHING_UP, level)
    for bus, fixed_mw in bus_load_mw(island).items():
        if own := [(-1, draw[:, [at]]) for at, load in enumerate(loads) if load["bus"] == bus]:
            terms = [(1, build.labels("Generator-p", [UNSERVED + bus])), *own]
            build.rows(f"Load-shed-at-{bus}", items[:1], terms, "<=", np.maximum(fixed_mw, 0)[:, None])


def _without_shedding(island: Island, loads: list[Asset]) -> list[Array]:
    """A controller makes no plan, so it lets a load owe only what the supply that is left over can catch up with."""
    part_of, found = part_by_bus(island), []
    spare_mw = {at: -island.load_at([bus for bus in part_of if part_of[bus] == at]) for at in set(part_of.values())}
    for unit in (unit for unit in island.generators + island.engines if unit["bus"] in part_of):
        spare_mw[part_of[unit["bus"]]] += np.minimum(unit.available_mw, unit["p_cap"])
    for load in loads:
        least_mwh = least_level_mwh(load, island.step_h)
        if (part := part_of.get(load["bus"])) is not None:
            sharing = sum(part_of.get(other["bus"]) == part for other in loads)
            most_mw = np.minimum(
                load.series("p_max_mw"), load.series("p_set") + np.maximum(spare_mw[part], 0) / sharing
            )
            careful_mwh = least_level_mwh(load, island.step_h, most_mw)
            # If even that cannot keep up, the island is short of plant, and waiting is not the cause.
            least_mwh = careful_mwh if careful_mwh.max() <= load["deferrable_mwh"] * (1 + 1e-9) else least_mwh
        found.append(least_mwh)
    return found
