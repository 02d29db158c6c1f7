"""Under a controller, stored energy is kept for the load: no store discharges while its part of the network exports."""

import numpy as np

from islandkit.network.island import Island
from islandkit.network.parts import part_by_bus
from islandkit.network.units import output_range_mw
from islandkit.schedule.model.builder import Builder
from islandkit.schedule.model.storage import labels_of
from islandkit.schedule.names import index_of
from islandkit.schedule.plants import central_stores


def keep_stored_energy_at_home(build: Builder, island: Island) -> None:
    if not (units := [u for u in island.generators if not u["committable"] and u.series("p_min_pu").min() < 0]):
        return
    part_of = part_by_bus(island)
    ratings_mw = np.array([asset["p_nom"] for asset in island.generators + island.central_stores])
    ample_mw = 10 * (island.load_mw.max() + ratings_mw[np.isfinite(ratings_mw)].sum())
    for unit in (unit for unit in units if unit["bus"] in part_of):
        # What it must take anyway is a load, and no export.
        low_mw, high_mw = output_range_mw(unit)
        must_mw = np.minimum(high_mw, 0)
        most_mw = np.clip(must_mw - low_mw, 0, ample_mw)[:, None]
        name, items = f"export-of-{unit.name}", index_of([unit.name], "generator")
        export = build.variable(name, items, most_mw)
        build.rows(name, items, [(1, export), (1, build.labels("Generator-p", [unit.name]))], ">=", must_mw[:, None])
        for store in (store for store in central_stores(island) if part_of.get(store.bus) == part_of[unit["bus"]]):
            drawn_mw = np.minimum(store.discharge_mw.value, ample_mw) / (
                store.discharge_efficiency if store.links else 1
            )
            discharge = labels_of(build, store)[1][:, None]
            build.never_both(f"{name}-or-{store.asset.name}", items, discharge, export, drawn_mw[:, None], most_mw)
