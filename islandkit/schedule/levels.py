"""Whatever carries a level from step to step: StorageUnits, Stores, and loads that can wait."""

import numpy as np

from islandkit.case.schema import ScheduleOptions
from islandkit.case.support import is_one_window
from islandkit.network.asset import Asset
from islandkit.network.carried import carried
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.fuel import is_cyclic
from islandkit.network.island import Island

LEVEL = {"StorageUnit": "StorageUnit-state_of_charge", "Store": "Store-e", "Load": "Load-e"}  # the variables
_LEAST_LOOKAHEAD_H, _GUIDED_LOOKAHEAD_H, _MOST_LOOKAHEAD_H = 12, 24, 72


def key_of(store: Asset) -> str:
    """Its name among stores of all components."""
    return f"{store.component}.{store.name}"


def electric_mwh_per_unit(island: Island, store: Asset) -> float:
    """What one unit of its level is worth in electricity."""
    out = store.series("efficiency_dispatch").mean() if store.component == "StorageUnit" else 1.0
    return float(out * carried(island, store["bus"]).electric_mwh)


def lasts_h(island: Island, store: Asset) -> float:
    """How long a full store lasts at its usual draw: the mean load, or its own rating if that is less."""
    if store.component == "Load":
        return float(store["deferrable_mwh"] / max(store.series("p_set").mean(), 1e-12))
    draw_mw = island.load_mw.mean() / electric_mwh_per_unit(island, store)
    if store.component == "StorageUnit":
        usable_mwh = store["p_nom"] * store["max_hours"] * (store["soc_max_pu"] - store["soc_min_pu"])
        return float(usable_mwh / max(min(draw_mw, store["p_nom"] / store.series("efficiency_dispatch").mean()), 1e-12))
    if not island.is_electric(bus := store["bus"]) or not any(load["bus"] == bus for load in island.assets("Load")):
        own_mw = sum(load.series("p_set").mean() for load in island.assets("Load") if load["bus"] == bus)
        out_mw = sum(link["p_nom"] for link in island.assets("Link") if link["bus0"] == bus)
        draw_mw = own_mw + min(out_mw, draw_mw) or draw_mw
    usable_pu = (store.series("e_max_pu") - store.series("e_min_pu")).max()
    return float(store["e_nom"] * usable_pu / max(draw_mw, 1e-12))


def lookahead_h(island: Island, options: ScheduleOptions) -> float:
    """The case's own, or else enough that no store is emptied just because a window ends: twice as long as it lasts."""
    if options.lookahead_h is not None:
        return options.lookahead_h
    if options.control != "optimal" or is_one_window(island, options):
        return 0.0
    needed_h: list[float] = [
        _LEAST_LOOKAHEAD_H for store in island.assets("StorageUnit") if store["station"] and store["p_nom"]
    ]
    for store in island.central_stores + island.assets("Store") + deferrable_loads(island):
        if 0 < (own_h := lasts_h(island, store)) < np.inf:
            is_planned = options.long_term or is_cyclic(store) or own_h > options.window_h + _MOST_LOOKAHEAD_H
            needed_h.append(min(2 * own_h, _GUIDED_LOOKAHEAD_H if is_planned else _MOST_LOOKAHEAD_H))
    hours = np.ceil(max(needed_h, default=0) / _LEAST_LOOKAHEAD_H - 1e-6) * _LEAST_LOOKAHEAD_H
    return float(np.ceil(hours / island.step_h - 1e-6) * island.step_h + 0.0)


def seen_h(island: Island, options: ScheduleOptions) -> float:
    """The hours that one solve sees."""
    return options.window_h + lookahead_h(island, options) if options.control == "optimal" else island.step_h


def long_stores(island: Island, options: ScheduleOptions) -> list[Asset]:
    """Those that outlast what a window sees. For a controller, that is a day. An endless one needs no care."""
    short_h = seen_h(island, options) if options.control == "optimal" else 24
    return [s for s in island.central_stores + island.assets("Store") if short_h < lasts_h(island, s) < np.inf]


def is_guided(island: Island, options: ScheduleOptions, has_peaks: bool = False) -> bool:
    """Whether a view of the whole period steers the stores. To shave a peak, they may have to charge for days."""
    if is_one_window(island, options):
        return False
    if options.long_term is not None:
        return options.long_term
    if has_peaks or any(is_cyclic(s) or _has_a_set_level(s) for s in island.central_stores + island.assets("Store")):
        return True
    long = [store for store in long_stores(island, options) if not _has_end_level(store)]
    if options.control != "optimal":  # a controller says how to run any battery, but not how to ration a reservoir
        return any(s.component == "StorageUnit" and (s.series("inflow").any() or _is_never_charged(s)) for s in long)
    # Water that is spent today cannot be pumped back for next week's peak, however little of it there is.
    return bool(long) or any(_is_never_charged(s) and not _has_end_level(s) for s in island.central_stores)


def _has_a_set_level(store: Asset) -> bool:
    return not np.isnan(store.series("e_set" if store.component == "Store" else "state_of_charge_set")).all()


def _is_never_charged(store: Asset) -> bool:
    return bool(store["p_nom"] > 0 and not store.series("p_min_pu").any())


def guided_stores(island: Island, options: ScheduleOptions, has_peaks: bool) -> list[Asset]:
    """A controller's rule keeps its say over the short stores, and `soc_end_pu` its own."""
    if not is_guided(island, options, has_peaks):
        return []
    stores = island.central_stores + island.assets("Store")
    if options.control != "optimal":
        long = set(map(key_of, long_stores(island, options)))
        return [store for store in stores if is_cyclic(store) or _has_a_set_level(store) or key_of(store) in long]
    return [
        store
        for store in stores + deferrable_loads(island)
        if is_cyclic(store) or (lasts_h(island, store) < np.inf and not _has_end_level(store))
    ]


def _has_end_level(store: Asset) -> bool:
    return store.component == "StorageUnit" and store["soc_end_pu"] > 0
