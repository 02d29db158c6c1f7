"""The sets of gensets that may run, laid out for the quick estimate."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache, reduce
from math import inf, prod
from typing import NamedTuple

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.plant import Genset
from islandkit.planning.sizing.quick.fuel_lines import together

_ALL_SETS, _GOOD_SETS = 64, 300  # up to so many, all are tried, or the good ones. With more, only the merit order
_MOST_BENT_UNITS = 6
_NO_RAMPS = np.zeros((0, 0, 3))


class Ladder(NamedTuple):
    """A rung is a set of gensets. They rise by `floor_per_h` from the empty one."""

    counts: Array  # by rung and kind
    capacity_mw: Array  # by rung
    minimum_mw: Array
    largest_mw: Array  # of its units
    share: Array  # of one unit in the output
    floor_per_h: Array  # the cost at their minimum
    floor_l_per_h: Array
    width_mw: Array  # by rung and segment of its output above that
    cost_per_mwh: Array
    l_per_mwh: Array
    least_per_mwh: float  # of any segment
    switching_cost: Array  # from rung to rung
    ramps: Array  # the same, or empty: the share of the output that runs on, and the MW that it may rise and fall
    owned: Array  # by kind
    minimum_steps: Array  # up and down, by kind
    steps_held_at_first: Array
    first: int  # the rung before the first step


@lru_cache(maxsize=1024)
def ladder_of(gensets: tuple[Genset, ...], is_one_of_many: bool) -> tuple[Ladder, Array]:
    """With it comes the share of each of these gensets' units that runs, by rung. Equal units make one kind.

    A fuel table that is not convex takes long to lay out. For many ladders or many units, it counts as straight.
    """
    kind_of = [replace(genset, count=0) for genset in gensets]
    units = Counter[Genset]()
    for kind, genset in zip(kind_of, gensets, strict=True):
        units[kind] += genset.count * (genset.rating_mw > 0)
    kinds = sorted(+units, key=lambda kind: kind.full_load_per_mwh) or [Genset()]

    def each(field: str) -> Array:
        return np.array([getattr(kind, field) for kind in kinds])

    owned, lines = np.array([units[kind] for kind in kinds]), [kind.line for kind in kinds]
    (minimum_mw, floor_per_h, floor_l), (rating_mw, full_per_h, _) = (
        np.transpose([line[:, end] for line in lines]) for end in (0, -1)
    )
    slope = (full_per_h - floor_per_h) / np.maximum(rating_mw - minimum_mw, 1e-12)
    counts = _sets(owned, rating_mw, floor_per_h - slope * minimum_mw, slope)
    # A trace of a cost stops a unit that is free to run but not needed.
    floor_per_h = floor_per_h + 1e-12 * (1 + abs(slope))
    counts = counts[np.argsort(np.where(counts.any(axis=1), counts @ floor_per_h, -inf), kind="stable")]
    started = counts - counts[:, None]
    keeps_times = len(counts) == prod((owned + 1).tolist())  # else a unit that must stay off could bar every larger set
    if is_one_of_many or owned.sum() > _MOST_BENT_UNITS:
        lines = [line if _is_convex(line) else line[:, [0, -1]] for line in lines]
    width_mw, cost_per_mwh, l_per_mwh = _segments(counts, lines)
    ladder = Ladder(
        counts,
        counts @ rating_mw,
        counts @ minimum_mw,
        np.max((counts > 0) * rating_mw, axis=1),
        1 / np.maximum(counts.sum(axis=1), 1),
        counts @ floor_per_h,
        counts @ floor_l,
        width_mw,
        cost_per_mwh,
        l_per_mwh,
        float(min(cost_per_mwh[width_mw > 0], default=0)),
        np.maximum(started, 0) @ each("start_cost") + np.maximum(-started, 0) @ each("stop_cost"),
        _ramps(counts, rating_mw, each("rating_mw")[:, None] * each("ramps_pu"))
        if each("ramps_pu").min() < 1
        else _NO_RAMPS,
        owned,
        np.ascontiguousarray(each("minimum_steps").T) * keeps_times,
        each("steps_held_at_first") * keeps_times,
        int(np.argmin(np.abs(counts - owned * each("runs_at_first")).sum(axis=1))),
    )
    is_of = np.array([[kind == own for own in kind_of] for kind in kinds], dtype=float)
    return ladder, counts / np.maximum(owned, 1) @ is_of


def _ramps(counts: Array, rating_mw: Array, limits_mw: Array) -> Array:
    """As if the running units were evenly loaded. That is exact for one unit."""
    (up_mw, down_mw, start_mw), run_on = limits_mw.T, np.minimum(counts, counts[:, None])
    share = run_on @ rating_mw / np.maximum(counts @ rating_mw, 1e-300)[:, None]
    return np.stack([share, run_on @ up_mw + (counts - run_on) @ start_mw, run_on @ down_mw], axis=-1)


def _slopes(line: Array) -> Array:
    rises = np.diff(line)
    return np.vstack([rises[0], rises[1:] / np.maximum(rises[0], 1e-300)])


def _is_convex(line: Array) -> bool:
    per_mwh = _slopes(line)[1]
    return bool((np.diff(per_mwh) >= -1e-9 * abs(per_mwh[1:])).all())


def _segments(counts: Array, lines: list[Array]) -> Array:
    """By rung and segment: its width, and the cost and the litres of a MWh there."""
    if all(map(_is_convex, lines)):  # the cheapest is taken up first
        by_kind = [_slopes(line) for line in lines]
        every, kinds = np.hstack(by_kind), np.repeat(np.arange(len(lines)), [own.shape[1] for own in by_kind])
        found = np.repeat(every[:, None], len(counts), axis=1)
        found[0] *= counts[:, kinds]
        return np.take(found, np.argsort(every[1], kind="stable"), axis=2)
    of_units = ([lines[kind] for kind in np.repeat(np.arange(len(lines)), own)] for own in counts)
    by_rung = [_slopes(reduce(together, own) if own else np.zeros((3, 2))) for own in of_units]
    most = max(own.shape[1] for own in by_rung)
    return np.stack([np.pad(own, ((0, 0), (0, most - own.shape[1]))) for own in by_rung], axis=1)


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
