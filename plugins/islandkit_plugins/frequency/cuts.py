"""The largest loss that the island rides through, as the least of a few linear bounds.

That loss doubles if the running units, their headroom and the load all do, and it gains less and less from any one of
them. So planes that touch it lie above it. They are taken from the simulation, where the planes so far are most wrong.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from islandkit import Array
from islandkit_plugins.frequency.dynamics import largest_loss_mw
from islandkit_plugins.frequency.machines import Machine, Operation
from islandkit_plugins.frequency.options import FrequencyOptions

_SAMPLES, _MOST_CUTS, _NEAR_ENOUGH = 400, 10, 0.02
_NEARLY_NONE = 0.05  # of a unit. At 0 itself, neither a unit nor its headroom is worth anything without the other
_MARGIN = 0.003
_BLACKOUT_HZ_PER_S = 100.0  # stands for no limit on RoCoF, as there must still be some inertia


@dataclass(frozen=True)
class Cuts:
    """The MW of loss that each cut allows: per running unit and useful MW of headroom, by machine, and per MW/Hz."""

    per_unit: Array
    per_headroom: Array
    per_damping: Array

    def loss_mw(self, counts: Array, useful_mw: Array, damping: float) -> float:
        return float((self.per_unit @ counts + self.per_headroom @ useful_mw + self.per_damping * damping).min())


def most_useful_mw(machines: list[Machine], options: FrequencyOptions) -> Array:
    """Of one unit's headroom: the droop asks for no more before the nadir limit is reached."""
    by_droop = [each.gain * options.most_fall_hz if each.gain and options.nadir_hz else 0.0 for each in machines]
    return np.array(
        [2 * m.rating_mw if m.virtual else min(mw, 2 * m.rating_mw) for m, mw in zip(machines, by_droop, strict=True)]
    )


def fitted_cuts(machines: list[Machine], sizes: Array, damping: Array, options: FrequencyOptions) -> Cuts:
    """`sizes` is how many units each machine has, and 0 for one that is always there."""
    planes = _of_rocof(machines, options) + (_of_nadir(machines, sizes, damping, options) if options.nadir_hz else [])
    table, count = np.array(planes), len(machines)
    return Cuts(table[:, :count], table[:, count:-1], table[:, -1])


def _of_rocof(machines: list[Machine], options: FrequencyOptions) -> list[Array]:
    """The cuts for the RoCoF limit, which are exact. A store gives its virtual inertia's power, up to its headroom."""
    rocof, planes = options.rocof_hz_per_s or _BLACKOUT_HZ_PER_S, []
    inertia, virtual = (np.array([getattr(each, name) for each in machines]) for name in ("inertia", "virtual"))
    for is_full in product(*([0, 1] if each else [0] for each in virtual)):
        planes.append(np.concatenate([rocof * (inertia + virtual * (1 - np.array(is_full))), is_full, [0]]))
    return [plane * (1 - _MARGIN / 10) for plane in planes]


def _of_nadir(machines: list[Machine], sizes: Array, damping: Array, options: FrequencyOptions) -> list[Array]:
    count, random = len(machines), np.random.default_rng(0)

    def loss_mw(point: Array) -> float:
        counts, useful_mw = point[None, :count], point[None, count:-1]
        (system,) = Operation(machines, counts, 0 * counts, useful_mw, useful_mw, point[-1:], point[-1:]).systems()
        return largest_loss_mw(system, point[-1], options.most_fall_hz, np.inf)

    def plane_at(point: Array, here_mw: float) -> Array:
        moves = np.diag(0.02 * point + 1e-9)
        slopes = [(loss_mw(point + move) - loss_mw(np.maximum(point - move, 0))) / (2 * move.sum()) for move in moves]
        plane = np.maximum(slopes, 0) * (point > 0)
        return np.asarray(plane * here_mw / max(plane @ point, 1e-12))

    is_there = np.array([not each.may_trip for each in machines]) | (random.random((_SAMPLES, count)) < 0.7)
    counts = np.where(sizes > 0, random.binomial(sizes, random.random((_SAMPLES, 1))), is_there)
    counts = np.maximum(counts, _NEARLY_NONE)
    shares = np.clip(random.uniform(0, 1.5, (_SAMPLES, 1)) + random.normal(0, 0.25, (_SAMPLES, count)), 0.05, 1)
    points = np.column_stack(
        [counts, counts * shares * most_useful_mw(machines, options), random.choice(damping, _SAMPLES)]
    )
    true_mw = np.array([loss_mw(point) for point in points])
    # With next to nothing running, no real loss is survived, and the exact figure does not matter.
    matters = true_mw > 0.15 * np.median(true_mw)
    if not matters.any():
        return []
    points, true_mw, planes = points[matters], true_mw[matters], list[Array]()
    errors, is_tried = np.full(len(points), np.inf), np.zeros(len(points), dtype=bool)
    while (
        len(planes) < _MOST_CUTS and is_tried.sum() < 4 * _MOST_CUTS and errors[~is_tried].max(initial=0) > _NEAR_ENOUGH
    ):
        worst = int(np.argmax(np.where(is_tried, -np.inf, errors)))
        is_tried[worst], plane = True, plane_at(points[worst], true_mw[worst])
        # The loss is not quite concave. A plane that would forbid secure states is raised, and may then be of no use.
        plane = plane * max(1, (true_mw / np.maximum(points @ plane, 1e-12)).max() / (1 + _NEAR_ENOUGH))
        own_errors = points @ plane / true_mw - 1
        if (errors - own_errors).max() > _NEAR_ENOUGH:
            planes.append(plane)
            errors = np.minimum(errors, own_errors)
    return [plane * (1 - _MARGIN) / (1 + np.clip(np.quantile(errors, 0.75), 0, 2 * _NEAR_ENOUGH)) for plane in planes]
