"""The designs that may be tried. A point has a coordinate from 0 to 1 for each key."""

import re
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.options import Range

_LEAST_ADDITION = 0.015  # of its range. Nobody builds less
_NEAR_THE_TOP = 0.95
_FINEST = 2000  # steps across a continuous range, at least


def can_grow(key: str) -> bool:
    return re.fullmatch(r"(Generator|StorageUnit|Link)\..+\.p_nom|Store\..+\.e_nom", key) is not None


class Axis:
    """Every value that one key may take, in order. A continuous range has a great many round ones."""

    def __init__(self, choices: Range | list[Any], doublings: int = 0) -> None:
        """A doubled range keeps its step, so that a design keeps its position."""
        self.is_open = isinstance(choices, Range) and choices.max is None
        self.is_range = isinstance(choices, Range)
        self.is_continuous = isinstance(choices, Range) and choices.step is None and choices.min < choices.top
        if isinstance(choices, Range):
            span = choices.top - choices.min
            step = choices.step or 10.0 ** np.floor(np.log10((span or 1) / _FINEST))
            self._first, self._step, self._listed = choices.min, step, None
            self.count = int(span * 2**doublings / step + 1e-6) + 1
            self.is_ordered = True
        else:
            self.is_ordered = all(isinstance(each, int | float) and not isinstance(each, bool) for each in choices)
            self._listed = sorted(set(choices)) if self.is_ordered else list(choices)
            self.count = len(self._listed)

    def value(self, index: int) -> Any:
        return self._listed[index] if self._listed else float(f"{self._first + index * self._step:.12g}")

    def shares(self, positions: Array) -> Array:
        """Values over the highest. Where the range is narrow, or goes below 0, they count from its lowest."""
        values = np.take(self._listed, positions) if self._listed else self._first + positions * self._step
        least, most = self.value(0), self.value(self.count - 1)
        floor = 0 if 0 <= least <= most / 2 else least
        return np.asarray((values - floor) / (most - floor or 1))


class Space:
    def __init__(
        self,
        vary: dict[str, Range | list[Any]],
        phases: Sequence[int] = (),
        start_year: int = 0,
        doubled: Sequence[str] = (),
    ) -> None:
        """With phases, each size that can be added to has an axis for each. `doubled` has a key for each doubling."""
        self.start_year, self.axes = start_year, dict[str, Axis]()
        self.key_of: dict[str, str] = {}  # by axis
        self.phased = {key: {year: f"{key} in {year}" for year in phases} for key in vary if phases and can_grow(key)}
        for key, choices in vary.items():
            names = list(self.phased[key].values()) if key in self.phased else [key]
            self.axes |= {name: Axis(choices, doubled.count(key)) for name in names}
            self.key_of |= dict.fromkeys(names, key)
        self.counts = np.array([axis.count for axis in self.axes.values()])
        self.is_ordered = np.array([axis.is_ordered for axis in self.axes.values()])
        # From each phase's addition to the size that is then there. Other axes stay as they are.
        self._so_far, names = np.eye(len(self.axes)), list(self.axes)
        for own in ([names.index(name) for name in each.values()] for each in self.phased.values()):
            self._so_far[np.ix_(own, own)] = np.triu(np.ones((len(own), len(own))))
        self._is_added = np.array([key in self.phased for key in self.key_of.values()])
        self.size = prod(self.counts.tolist())

    def too_narrow_for(self, design: Any) -> set[str]:
        """The keys without a `max` whose value in this design lies near the top of their range."""
        axes = zip(self.axes.items(), design, strict=True)
        return {
            self.key_of[name] for (name, axis), at in axes if axis.is_open and at >= _NEAR_THE_TOP * (axis.count - 1)
        }

    def nearest(self, points: Array) -> Array:
        """The designs nearest to these points, as the position of each key's value."""
        return np.asarray(np.round(np.clip(points, 0, 1) * (self.counts - 1)).astype(int))

    def points(self, designs: Array) -> Array:
        return np.asarray(designs / np.maximum(self.counts - 1, 1))

    def around(self, design: Any, radii: Sequence[float], count: int, random: np.random.Generator) -> Array:
        """Random designs at about these distances, as shares of each range. Each differs in some of the keys."""
        shape, here = (count, len(self.counts)), self.points(np.asarray(design))
        reach = np.maximum(random.choice(radii, (count, 1)), 0.7 / np.maximum(self.counts - 1, 1))
        moved = np.where(self.is_ordered, here + reach * random.normal(size=shape), random.random(shape))
        change = np.where(random.random(shape) < min(0.7, 3 / len(here)), moved - here, 0)
        if self.phased:  # half of the draws buy sooner or later, and leave the later phases' sizes as they are
            change[::2] = change[::2] @ np.linalg.inv(self._so_far)
        return self.buildable(here + change)

    def buildable(self, points: Array) -> Array:
        """The nearest designs, without additions that are too small to build."""
        return self.nearest(np.where(self._is_added & (points < _LEAST_ADDITION), 0, points))

    def every_design(self) -> Array:
        return np.indices(self.counts.tolist()).reshape(len(self.counts), -1).T

    def features(self, designs: Array) -> Array:
        """Where designs lie, by design, phase and feature: the sizes that are there in that phase, and the choices.

        The first MW of anything changes more than the last, so sizes are spread out by their square roots. A store
        goes by its energy, and not its hours. Choices without an order are all equally far apart.
        """
        phases = max(map(len, self.phased.values()), default=1)
        shares: dict[str, Array] = {}  # by key, design and phase
        choices = []
        for (name, axis), positions in zip(self.axes.items(), designs.T, strict=True):
            if not axis.is_ordered:
                choices += [0.5 * (positions == at)[:, None] for at in range(1, axis.count)]
                continue
            key, share = self.key_of[name], axis.shares(positions)[:, None]
            is_there = (
                [year >= own for own, each in self.phased[key].items() if each == name for year in self.phased[key]]
                if key in self.phased
                else 1
            )
            shares[key] = shares.get(key, 0) + share * is_there
        for key in shares:
            if key.endswith(".max_hours") and (power := key.removesuffix("max_hours") + "p_nom") in shares:
                shares[key] = shares[key] * shares[power]
        columns = [np.sqrt(share + 0.03) for share in shares.values()] + choices
        return np.stack([np.broadcast_to(each, (len(designs), phases)) for each in columns or [0.0]], axis=2)

    def changes(self, design: Any) -> dict[str, Any]:
        """What makes a scenario of it."""
        values = self.values(design)
        for key, names in self.phased.items():
            sizes = {year: values.pop(name) for year, name in names.items()}
            values[key] = sizes.pop(self.start_year, 0)
            if later := " ".join(f"{year}:{size}" for year, size in sizes.items() if size):
                values[f"{key.rpartition('.')[0]}.additions"] = later
        return values

    def path(self, design: Any) -> dict[int, dict[str, Any]]:
        """By phase: the sizes that are added, and what is chosen once."""
        values, years = self.values(design), next(iter(self.phased.values()))
        once = {name: value for name, value in values.items() if self.key_of[name] not in self.phased}
        return {year: {key: values[names[year]] for key, names in self.phased.items()} | once for year in years}

    def same_as(self, fewer_phases: "Space", design: Any) -> tuple[int, ...]:
        """That space's design, with the least of all later additions."""
        positions = dict(zip(fewer_phases.axes, design, strict=True))
        return tuple(positions.get(name, 0) for name in self.axes)

    def values(self, design: Any) -> dict[str, Any]:
        """By axis."""
        return {key: axis.value(int(index)) for (key, axis), index in zip(self.axes.items(), design, strict=True)}
