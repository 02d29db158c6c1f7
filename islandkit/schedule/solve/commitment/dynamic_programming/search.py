"""Passes of the programme over one window, repeated until the cuts are right about the path that it finds."""

from dataclasses import dataclass

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.commitment.dynamic_programming.cuts import Cuts, assess
from islandkit.schedule.solve.commitment.dynamic_programming.labels import Scope, cheapest_path
from islandkit.schedule.solve.commitment.dynamic_programming.steps import Split, combinations
from islandkit.schedule.solve.commitment.structure import (
    INFLOW_MWH,
    LEAST_MWH,
    MOST_CHARGE,
    MOST_DISCHARGE,
    MOST_MWH,
    MWH_PER_DISCHARGE,
    Structure,
)

MOST_STATES, _MOST_FREE_STORES = 64, 3  # in one pass
_NUDGE = 1e-4  # of the way from a count to the middle of its range
_MOST_PASSES = 30
_BINS_PER_MOVE, _LEAST_BINS, _LABELS_PER_STORE = 8, 12, 900
_NEAR_ENOUGH = 2e-4  # the share of a path's cost that the cuts may miss


@dataclass(frozen=True)
class Path:
    counts: Array  # by step and group
    stores: Array  # by step and store: the flow, positive to charge, and the energy after it
    step_costs: Array | None = None  # without starts and stops. None until it is priced
    cost: float = np.inf


@dataclass(frozen=True)
class Breadth:
    """How many labels a pass keeps."""

    bins: int  # of stored energy, over all stores. With 0 the stores keep to the given path
    rivals: int
    per_bin: int


class Search:
    def __init__(self, structure: Structure, split: Split, cuts: Cuts, storage_value: Array) -> None:
        self.structure, self.steps, self.fleet = structure, split.steps, split.fleet
        self.cuts, self.storage_value = cuts, storage_value
        self._usable_mwh = (structure.stores[..., MOST_MWH] - structure.stores[..., LEAST_MWH]).max(axis=0)
        groups, values = structure.wholes
        counts = np.arange(values.shape[1])
        allowed = (self.fleet.least[:, groups, None] <= counts) & (counts <= self.fleet.most[:, groups, None])
        self._middle = (allowed * values).sum(axis=2) / np.maximum(allowed.sum(axis=2), 1)

    def costs(self, steps: Array, counts: Array, stores: Array) -> Array:
        """The true cost of these steps, which teaches the cuts what they missed."""
        points, costs = np.array([self.structure.given(counts, stores)] * 2), np.empty(len(steps))
        wholes = points[0, :, : self._middle.shape[1]]
        wholes += _NUDGE * (self._middle[steps] - wholes)
        assess(self.steps, self.cuts, steps, points, np.empty(self.cuts.constant.shape[1]), costs)
        return costs

    def bins(self, states: int) -> int:
        """A store that takes many steps to fill needs many bins to tell its moves apart, and few states allow them."""
        limits = self.structure.stores
        step_mwh = (
            limits[..., MOST_DISCHARGE] * limits[..., MWH_PER_DISCHARGE] - np.minimum(limits[..., INFLOW_MWH], 0)
        ).max(axis=0)
        wanted = np.prod(_BINS_PER_MOVE * np.maximum(self._usable_mwh / (step_mwh + 1e-9), 1))
        return int(max(min(wanted, _LABELS_PER_STORE * len(step_mwh) / max(states, 9)), _LEAST_BINS))

    def changes_cost(self, counts: Array) -> Array:
        """The cost of a path's starts and stops, by group."""
        change = counts - np.concatenate([self.fleet.before[None], counts[:-1]])
        return np.asarray((change * np.where(change > 0, self.fleet.start_cost, -self.fleet.stop_cost)).sum(axis=0))

    def priced(self, counts: Array, stores: Array, known: Path | None = None) -> Path:
        """The path at its true cost. Steps as in `known` need no solve."""
        step_costs, steps = np.zeros(len(counts)), np.arange(len(counts))
        if known and known.step_costs is not None:
            step_costs = known.step_costs.copy()
            steps = np.flatnonzero((counts != known.counts).any(axis=1) | (stores != known.stores).any(axis=(1, 2)))
        step_costs[steps] = self.costs(steps, counts[steps], stores[steps])
        return Path(counts, stores, step_costs, step_costs.sum() + self.changes_cost(counts).sum())

    def survey(self, steps: Array, counts: Array) -> None:
        """Learn first cuts at these counts, with the stores idle and flat out, empty and full."""
        limits = self.structure.stores[steps]
        flows = (0 * limits[..., MOST_CHARGE], limits[..., MOST_CHARGE], -limits[..., MOST_DISCHARGE])
        for flow in flows if limits.size else flows[:1]:
            for end in (LEAST_MWH, MOST_MWH) if limits.size else (MOST_MWH,):
                self.costs(steps, counts, np.stack([flow, limits[..., end]], axis=2))

    def improve(self, path: Path, free_groups: Array, states: Array, breadth: Breadth) -> Path | None:
        """The best path on which only the free groups and stores differ. None if that is no cheaper.

        `states` are the free groups' counts to choose from, by step.
        """
        structure, fleet, best = self.structure, self.fleet, None
        free = np.argsort(-self._usable_mwh, kind="stable")[: _MOST_FREE_STORES if breadth.bins else 0]
        scope, before_mwh = (
            self._scope(path, free_groups, states, free, breadth.bins),
            structure.stored_before_mwh[free],
        )
        rivals = breadth.rivals if np.maximum(fleet.min_up, fleet.min_down)[free_groups].max(initial=1) > 1 else 1
        changes_cost = self.changes_cost(path.counts)
        others_cost = changes_cost.sum() - changes_cost[free_groups].sum()
        to_beat = path.cost
        for _ in range(_MOST_PASSES):
            walked = cheapest_path(
                self.cuts, self.steps.kind, fleet, structure.wholes, scope, before_mwh, rivals, breadth.per_bin
            )
            if not walked:
                break
            hoped = others_cost + walked[0]
            tolerance = 1e-7 * abs(hoped) + 1e-9
            if hoped >= to_beat - tolerance:
                break
            counts, stores = path.counts.copy(), path.stores.copy()
            counts[:, free_groups], stores[:, free] = walked[1:]
            found = self.priced(counts, stores, path)
            if found.cost < to_beat - tolerance:
                best, to_beat = found, found.cost
            if to_beat - hoped <= _NEAR_ENOUGH * abs(hoped) + 1e-6 and (best or found.cost - hoped <= tolerance):
                break
        return best

    def _scope(self, path: Path, free_groups: Array, states: Array, free: Array, bins: int) -> Scope:
        shares = self._usable_mwh[free] ** 0.5 + 1e-9
        own_bins = shares * (bins / shares.prod()) ** (1 / max(len(free), 1))
        lines = np.empty((len(path.counts) + 1, *states.shape[-2:]), dtype=np.int64)
        lines[0], lines[1:] = self.fleet.before[free_groups], states
        groups, held = self.structure.wholes.group, self.structure.given(path.counts, path.stores)
        firsts = len(groups) + 3 * free
        held[:, np.nonzero(groups[:, None] == free_groups)[0]] = held[:, firsts[:, None] + np.arange(3)] = 0
        return Scope(
            held,
            free_groups,
            lines,
            (lines[1:] == lines[:-1]).all(axis=(1, 2)) & (len(free) > 0),
            firsts,
            self.structure.stores.take(free, axis=1),
            path.stores[..., 1].take(free, axis=1),
            self.storage_value.take(free, axis=1),
            np.maximum(own_bins.round(), 1).clip(max=bins).astype(np.int64),
            self.structure.fineness ** (1 / max(len(free), 1)),
        )


def search_all_states(search: Search, counts: Array, stores: Array, wider: float) -> Path | None:
    """For a small fleet: one pass over every combination of counts. `wider` multiplies its usual breadth."""
    fleet, least = search.fleet, search.fleet.least.min(axis=0)
    states = least + combinations(fleet.most.max(axis=0) - least + 1)
    if len(new_steps := np.flatnonzero(search.cuts.size[search.steps.kind] == 0)):
        steps, tried = np.repeat(new_steps, len(states)), np.tile(states, (len(new_steps), 1))
        search.survey(steps, np.clip(tried, fleet.least[steps], fleet.most[steps]))
        search.priced(counts, stores)
    breadth = Breadth(bins=0, rivals=16, per_bin=200)
    if stores.size:
        breadth = Breadth(
            round(wider * search.bins(len(states))), rivals=2 if wider <= 1 else 4, per_bin=8 if wider <= 1 else 16
        )
    return search.improve(Path(counts, stores), np.arange(len(least)), states, breadth)
