"""Loads that can wait. Each works like a lossless store, whose level is how much further it may fall behind."""

from collections.abc import Iterator

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.island import Island


def deferrable_loads(island: Island) -> list[Asset]:
    return [load for load in island.assets("Load") if load["deferrable_mwh"] > 0]


def least_level_mwh(load: Asset, step_h: float, most_mw: Array | None = None) -> Array:
    """Before the first step and after each: the least from which the load can still catch up by the end.

    It draws at most `most_mw`, by default its `p_max_mw`.
    """
    most_mw = load.series("p_max_mw") if most_mw is None else most_mw
    spare_mwh = np.append(0, np.cumsum((most_mw - load.series("p_set")) * step_h))
    needed_mwh = np.append(np.zeros(len(spare_mwh) - 1), load["deferrable_mwh"]) - spare_mwh
    return np.asarray(spare_mwh + np.maximum.accumulate(needed_mwh[::-1])[::-1])


def deferrable_problems(island: Island) -> Iterator[str]:
    for load in deferrable_loads(island):
        if "p_max_mw" not in load.attributes or not np.isfinite(load.series("p_max_mw")).all():
            yield load.fault("p_max_mw", "is missing, though the load is deferrable. Give the most that it can draw.")
        elif load.series("p_set").min() < 0:
            yield load.fault("p_set", "is negative, which a deferrable load cannot be. Give 0 or more.")
        elif (is_beyond := least_level_mwh(load, island.step_h) > load["deferrable_mwh"] * (1 + 1e-9) + 1e-9).any():
            when = island.snapshots[np.flatnonzero(is_beyond)[-1]]
            yield load.fault(
                "p_max_mw",
                f"is too low: the load cannot catch up with what it wants from {when:%Y-%m-%d %H:%M} on. It may owe no "
                "more than deferrable_mwh, and nothing at the end. Raise one of them, or end the period later.",
            )
