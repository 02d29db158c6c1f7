"""The sets of gensets that may run, laid out for the quick estimate."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache
from math import inf, prod
from typing import NamedTuple

import numpy as np

from islandkit import Array
from islandkit_plugins.sizing.plant import Genset

_ALL_SETS, _GOOD_SETS = 64, 300  # up to so many, all are tried, or the good ones. With more, only the merit order
_NONE = Genset(0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, (0, 0), False, 0, False, 0.0, 0.0, 0.0)


class Ladder(NamedTuple):
    """A rung is a set of gensets. They rise by `floor_per_h` from the empty one. Kinds rise by `cost_per_mwh`."""

    counts: Array  # by rung and kind
    room_mw: Array  # by rung and kind, above their minimum
    capacity_mw: Array  # by rung
    minimum_mw: Array
    floor_per_h: Array  # the cost at their minimum
    share: Array  # of one unit in the output
    switching_cost: Array  # from rung to rung
    owned: Array  # by kind
    cost_per_mwh: Array
    minimum_steps: Array  # up and down, by kind
    steps_held_at_first: Array
    first: int  # the rung before the first step


@lru_cache(maxsize=1024)
def ladder_of(gensets: tuple[Genset, ...]) -> tuple[Ladder, Array]:
    """With it comes the share of each of these gensets' units that runs, by rung. Equal units make one kind."""
    kind_of = [replace(genset, count=0) for genset in gensets]
    units = Counter[Genset]()
    for kind, genset in zip(kind_of, gensets, strict=True):
        units[kind] += genset.count * (genset.rating_mw > 0)
    kinds = sorted(+units, key=lambda kind: kind.cost_per_mwh) or [_NONE]

    def each(field: str) -> Array:
        return np.array([getattr(kind, field) for kind in kinds])

    owned, slope, rating_mw = np.array([units[kind] for kind in kinds]), each("cost_per_mwh"), each("rating_mw")
    rating_mw = np.minimum(rating_mw, 1e6)
    minimum_mw = each("minimum_pu") * rating_mw
    idling_per_h = each("idling_per_h") + each("idling_per_mw_h") * rating_mw
    # A trace of a cost stops a unit that is free to run but not needed.
    floor_per_h = idling_per_h + slope * minimum_mw + 1e-12 * (1 + abs(slope))
    counts = _sets(owned, rating_mw, idling_per_h, slope)
    counts = counts[np.argsort(np.where(counts.any(axis=1), counts @ floor_per_h, -inf), kind="stable")]
    started = counts - counts[:, None]
    keeps_times = len(counts) == prod((owned + 1).tolist())  # else a unit that must stay off could bar every larger set
    ladder = Ladder(
        counts,
        counts * (rating_mw - minimum_mw),
        counts @ rating_mw,
        counts @ minimum_mw,
        counts @ floor_per_h,
        1 / np.maximum(counts.sum(axis=1), 1),
        np.maximum(started, 0) @ each("start_cost") + np.maximum(-started, 0) @ each("stop_cost"),
        owned,
        slope,
        np.ascontiguousarray(each("minimum_steps").T) * keeps_times,
        each("steps_held_at_first") * keeps_times,
        int(np.argmin(np.abs(counts - owned * each("runs_at_first")).sum(axis=1))),
    )
    is_of = np.array([[kind == own for own in kind_of] for kind in kinds], dtype=float)
    return ladder, counts / np.maximum(owned, 1) @ is_of


def _sets(owned: Array, rating_mw: Array, idling_per_h: Array, cost_per_mwh: Array) -> Array:
    """By set: how many of each kind run."""
    if (sets := prod((owned + 1).tolist())) <= _GOOD_SETS:
        counts = np.indices((owned + 1).tolist()).reshape(len(owned), -1).T
    else:
        order = np.argsort(cost_per_mwh + idling_per_h / np.maximum(rating_mw, 1e-9), kind="stable")
        added = np.eye(len(owned), dtype=int)[np.repeat(order, owned[order])]
        counts = np.cumsum(np.vstack([0 * owned, added]), axis=0)
    if sets <= _ALL_SETS:
        return counts
    capacity_mw, idling = counts @ rating_mw, counts @ idling_per_h
    slope = counts @ (rating_mw * cost_per_mwh) / np.maximum(capacity_mw, 1e-12)
    kept: list[int] = []
    for at in np.lexsort((idling, -capacity_mw)):  # a set is of no use if a larger one costs no more
        at_half_load = idling + slope * capacity_mw[at] / 2
        if not at or at_half_load[at] < min(at_half_load[kept], default=inf):
            kept.append(at)
    return np.asarray(counts[kept])
