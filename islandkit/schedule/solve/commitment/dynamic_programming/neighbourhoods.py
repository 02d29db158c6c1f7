"""A fleet with too many combinations of counts: the programme improves a path, choosing among a few at a time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.commitment.dynamic_programming.search import MOST_STATES, Breadth, Path, Search
from islandkit.schedule.solve.commitment.dynamic_programming.steps import combinations

_ROUNDS, _LEAST_GAIN = 8, 1e-4
_STORES_HELD, _STORES_FREE = Breadth(bins=0, rivals=4, per_bin=40), Breadth(bins=12, rivals=2, per_bin=12)
_THOROUGH = Breadth(bins=0, rivals=8, per_bin=200)
_WIDE_GAP = 0.03  # above the LP, where whole units fit the load badly and several must change at once
_CANDIDATES, _MOST_WIDE_FAILURES, _MUCH = 2000, 24, 0.002


class Neighbourhoods:
    def __init__(
        self, search: Search, relaxed_counts: Array, relaxed_cost: float, settled_stores: Callable[[Path], Array]
    ) -> None:
        """`settled_stores` gives what the window's true LP does with the stores at a path's counts."""
        self._search, self._settled_stores = search, settled_stores
        self._relaxed_counts, self._relaxed_cost = relaxed_counts, relaxed_cost
        self._random = np.random.default_rng(0)
        self._wide_failures = 0
        self._movable = np.flatnonzero((search.fleet.least < search.fleet.most).any(axis=0))

    def best_path(self, stores: Array, wider: float) -> Path | None:
        search, groups, idle_rounds = self._search, len(self._movable), 0
        if not (path := self._first_path(stores)):
            return None
        for _ in range(round(_ROUNDS * min(wider, 2) ** 2)):
            cost_before = path.cost
            for _ in range(2 * groups):
                path = search.improve(path, *self._few_groups(path, 32), _STORES_HELD) or path
            if stores.size:
                for _ in range(groups):
                    path = search.improve(path, *self._few_groups(path, 16), _STORES_FREE) or path
                settled = search.priced(path.counts, self._settled_stores(path), path)
                path = settled if settled.cost < path.cost else path
            if wider >= 1 and self._gap(path) > _WIDE_GAP:
                path = self._change_many_groups(path)
            idle_rounds += path.cost > cost_before - _LEAST_GAIN * abs(cost_before)
            if idle_rounds >= wider / 2:
                break
        return path

    def _change_many_groups(self, path: Path) -> Path:
        """Lets many groups change at once. That is slow, so it gets two tries for each percent above the LP's cost,
        and as many again after a try that gains much."""
        while self._wide_failures < min(200 * self._gap(path), _MOST_WIDE_FAILURES):
            found = self._search.improve(path, self._movable, self._cheapest_states(path), _THOROUGH) or path
            gains_much = found.cost < path.cost - _MUCH * abs(path.cost)
            path, self._wide_failures = found, 0 if gains_much else self._wide_failures + 1
        return path

    def _gap(self, path: Path) -> float:
        return (path.cost - self._relaxed_cost) / (abs(path.cost) + 1e-9)

    def _first_path(self, stores: Array) -> Path | None:
        """The LP's counts, mostly rounded up, and then brought within the minimum times one group after another."""
        search, fleet = self._search, self._search.fleet
        counts = np.clip(np.ceil(self._relaxed_counts - 0.2).astype(np.int64), fleet.least, fleet.most)
        search.survey(np.arange(len(counts)), counts)
        path = search.priced(counts, stores)
        for group in self._movable:
            every = np.arange(min(fleet.most[:, group].max() + 1, MOST_STATES))
            lowest = np.clip(counts[:, group] - MOST_STATES // 2, 0, fleet.most[:, group].max() + 1 - len(every))
            states = (lowest[:, None] + every)[..., None]
            if not (found := search.improve(replace(path, cost=np.inf), np.array([group]), states, _STORES_HELD)):
                return None
            path = found
        return path

    def _few_groups(self, path: Path, most_states: int) -> tuple[Array, Array]:
        """Some groups, each of which may run one unit more or fewer, and their states by step.

        Groups that start, stop or differ from the LP are the likeliest to be wrong, and are drawn most often.
        """
        fleet, movable = self._search.fleet, self._movable
        doubt = np.abs(path.counts - self._relaxed_counts).sum(axis=0) + np.ptp(path.counts, axis=0)
        order = movable[np.argsort(self._random.exponential(1 / (np.minimum(doubt[movable], 2) + 0.4)))]
        sizes = np.minimum(fleet.most.max(axis=0)[order] + 1, 3)
        taken = np.cumprod(sizes, dtype=float) <= most_states
        free_groups, sizes = order[taken], sizes[taken]
        lowest = np.clip(path.counts[:, free_groups] - 1, 0, np.maximum(fleet.most[:, free_groups] - sizes + 1, 0))
        return free_groups, lowest[:, None] + combinations(sizes)

    def _cheapest_states(self, path: Path) -> Array:
        """By step: the path's own counts, and those near them that the cuts find cheapest, whichever groups differ."""
        cuts, fleet, movable = self._search.cuts, self._search.fleet, self._movable
        offsets = np.zeros((_CANDIDATES, len(fleet.before)), dtype=np.int64)
        for _ in range(self._random.integers(3, 8)):
            offsets[np.arange(_CANDIDATES), self._random.choice(movable, _CANDIDATES)] += self._random.integers(
                -1, 2, _CANDIDATES
            )
        offsets[0] = 0
        offsets = np.unique(offsets, axis=0)
        distance = np.abs(offsets).sum(axis=1)
        # The same draw serves every step, so that a change that must last finds its states all along.
        handicap = distance * self._random.exponential(0.01 * abs(path.cost) / len(path.counts))
        states = np.repeat(path.counts[:, None, movable], MOST_STATES, axis=1)
        for step, kind in enumerate(self._search.steps.kind):
            counts = path.counts[step] + offsets
            is_allowed = ((fleet.least[step] <= counts) & (counts <= fleet.most[step])).all(axis=1) & (distance > 0)
            counts, size = counts[is_allowed], cuts.size[kind]
            given = self._search.structure.given(counts, np.repeat(path.stores[[step]], len(counts), axis=0))
            levels = cuts.constant[step, :size] + given @ cuts.duals[kind, : given.shape[1], :size]
            best = np.argsort(levels.max(axis=1) + handicap[is_allowed], kind="stable")[: MOST_STATES - 1]
            states[step, 1 : 1 + len(best)] = counts[best][:, movable]
        return states
