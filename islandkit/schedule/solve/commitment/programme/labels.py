"""The dynamic programme itself, forward through a window.

A label is one way to reach a step. It keeps its exact stored energy and its past, so every path is a schedule that
keeps the minimum times. Labels compete only with those of the same counts and about the same energy, and their score
is the cost so far less the worth of that energy.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled_inner, compiled_without_arrays, counter
from islandkit.schedule.solve.commitment.programme.cuts import Cuts
from islandkit.schedule.solve.commitment.programme.moves import (
    MOST_MOVES,
    find_moves,
    least_differences,
    visible_planes,
)
from islandkit.schedule.solve.commitment.programme.structure import (
    INFLOW_MWH,
    LEAST_MWH,
    MOST_CHARGE,
    MOST_DISCHARGE,
    MOST_MWH,
    MWH_PER_CHARGE,
    MWH_PER_DISCHARGE,
    Fleet,
)

MOST_STATES = 64  # the states open to a label are the bits of one integer

# The last axis of a label's links. `_CHANGE` is the latest label on its path whose counts differ from its parent's.
_STEP, _STATE, _PARENT, _CHANGE, _BIN = range(5)


class Scope(NamedTuple):
    """What one pass may change. All else stays as in `counts` and `stores`."""

    counts: Array  # by step and group
    stores: Array  # by step and store: flow and energy
    movers: Array  # the groups that may change
    states: Array  # by step, state and mover: the counts to choose from. Its first line is the step before
    free: Array  # the stores that may change
    limits: Array  # by step and free store, as `Structure.stores`
    stored_before_mwh: Array  # by free store
    storage_value: Array  # by step and free store: of one more MWh after the step
    bins: Array  # by free store
    rivals: int  # labels kept per state and bin, where minimum times lock them differently
    per_bin: int  # labels kept per bin


class Labels(NamedTuple):
    figures: Array  # as a move's, with the cost so far in place of the step's
    links: Array
    scores: Array  # this and the rest are of the latest step's labels only
    open_states: Array
    locks: Array


class Contest(NamedTuple):
    """The best so far, by place and rival. Among offers, a place is a bin and a state."""

    entries: Array  # the label that it comes from, and its locks
    scores: Array
    figures: Array


def cheapest_path(cuts: Cuts, kinds: Array, fleet: Fleet, scope: Scope, counts: Array, stores: Array) -> float:
    """Write the cheapest path found into `counts` and `stores`. Gives its cost by the cuts, less the other groups'
    starts and stops, or infinity if there is none.

    Every array is made here: a compiled loop that makes none compiles sooner and runs faster.
    """
    free, states, room = len(scope.free), scope.states.shape[1], cuts.constant.shape[1]
    bins = int(scope.bins.prod()) + (free > 0)  # the last is for labels on the given path, so that it is never lost
    most, width, whole = bins * scope.per_bin, 1 + 2 * free, partial(np.zeros, dtype=np.int64)
    figures, links = np.empty((1 + len(kinds) * most, width)), np.empty((1 + len(kinds) * most, 5), np.int32)
    figures[0, 0], figures[0, 2::2], links[0] = 0, scope.stored_before_mwh, 0
    labels = Labels(figures, links, np.zeros(most), whole(most), whole(most))
    parents, offers = (
        Contest(whole((size, scope.rivals, 2)), np.empty((size, scope.rivals)), np.empty((size, scope.rivals, width)))
        for size in (1, bins * states)
    )
    switches = np.empty((states, states)), whole((states, states))
    geometry = (
        np.empty((2, room)),
        np.empty((room, room)),
        np.empty((4 + 3 * free, room)),
        np.empty((MOST_MOVES, width)),
    )
    scratch = np.empty((3, free)), np.empty(bins), whole(bins), whole(scope.per_bin + 1)
    tallies = whole((len(scope.movers), max(fleet.most.max(), fleet.not_held_off.max()) + 4))
    begin, end = _walk(cuts, kinds, fleet, scope, labels, parents, offers, *switches, *geometry, *scratch, tallies)
    if begin == end:
        return np.inf
    path = [begin + int(figures[begin:end, 0].argmin())]
    while len(path) < len(kinds):
        path.insert(0, links[path[0], _PARENT])
    counts[:, scope.movers] = scope.states[1 + np.arange(len(kinds)), links[path, _STATE]]
    stores[:, scope.free] = figures[path, 1:].reshape(len(kinds), free, 2)
    return float(figures[path[-1], 0])


@compiled_without_arrays
def _walk(
    cuts: Cuts, kinds: Array, fleet: Fleet, scope: Scope, labels: Labels, parents: Contest, offers: Contest,
    switching: Array, locking: Array, both_levels: Array, differences: Array, planes: Array, moves: Array,
    by_store: Array, leader_scores: Array, leader_states: Array, ranked: Array, tallies: Array,
) -> tuple[int, int]:  # fmt: skip
    """Gives the range of the last step's labels."""
    state_count, free, rivals, bins = scope.states.shape[1], scope.free, scope.rivals, len(leader_scores)
    figures, links, scores, open_states, locks = labels
    held_levels, levels, aim, lowest_mwh, per_mwh = (
        both_levels[0],
        both_levels[1],
        by_store[0],
        by_store[1],
        by_store[2],
    )
    begin, end, only = counter(0), counter(1), counter(0)
    for step in range(len(kinds)):
        kind, limits, storage_value = kinds[step], scope.limits[step], scope.storage_value[step]
        size, slopes = cuts.size[kind], cuts.slopes[kind]
        _switches(fleet, scope, step, switching, locking)
        _open_states(fleet, scope, step, labels, begin, end, tallies)
        _held_levels(cuts, scope, step, kind, held_levels)
        if len(free) and (not step or kind != kinds[step - 1] or _differ(limits, scope.limits[step - 1])):
            least_differences(slopes, size, free, limits, differences)
        for store in range(len(free)):
            aim[store] = scope.stores[step, free[store], 1]
            lowest_mwh[store], highest_mwh = _reach_mwh(figures, begin, end, store, limits)
            per_mwh[store] = scope.bins[store] / (max(highest_mwh - lowest_mwh[store], 0.0) + 1e-9)
        for place in range(len(offers.scores)):
            leader_scores[place // state_count] = np.inf
            for rival in range(rivals):
                offers.scores[place, rival] = np.inf
        has_leaders = len(free) and step and not _differ(scope.states[step], scope.states[step + 1])
        for state in range(state_count):
            visible, label = counter(0), begin
            while label < end:
                # Of the labels in one bin, only the best go on into this state.
                for rival in range(rivals):
                    parents.scores[0, rival] = np.inf
                own_bin = links[label, _BIN]
                while label < end and links[label, _BIN] == own_bin:
                    if open_states[label - begin] >> state & 1:
                        before = links[label, _STATE]
                        score, lock = scores[label - begin] + switching[before, state], locks[label - begin]
                        _compete(parents.entries, parents.scores, only, score, label, lock + locking[before, state])
                    label += 1
                for rival in range(rivals):
                    if parents.scores[0, rival] == np.inf:
                        continue
                    if not visible:
                        for cut in range(size):
                            levels[cut] = held_levels[cut]
                        for mover in range(len(scope.movers)):
                            group, count = scope.movers[mover], scope.states[step + 1, state, mover]
                            for cut in range(size):
                                levels[cut] += cuts.by_count[kind, group, count, cut]
                        visible = visible_planes(levels, size, slopes, free, differences, planes)
                    parent, lock = parents.entries[0, rival, 0], parents.entries[0, rival, 1]
                    so_far = figures[parent, 0] + switching[links[parent, _STATE], state]
                    for move in range(find_moves(planes, visible, limits, figures[parent], aim, storage_value, moves)):
                        score, new_bin = so_far + moves[move, 0], 0
                        for store in range(len(free)):
                            score -= storage_value[store] * moves[move, 2 + 2 * store]
                            own = int((moves[move, 2 + 2 * store] - lowest_mwh[store]) * per_mwh[store])
                            new_bin = new_bin * scope.bins[store] + min(max(own, 0), scope.bins[store] - 1)
                        new_bin = bins - 1 if move == 1 else new_bin
                        # The bin's leader could still change to this state in the next step, and be no dearer.
                        if score >= leader_scores[new_bin] + switching[leader_states[new_bin], state]:
                            continue
                        if has_leaders and score < leader_scores[new_bin] and not lock:
                            leader_scores[new_bin], leader_states[new_bin] = score, state
                        place = new_bin * state_count + state
                        won = _compete(offers.entries, offers.scores, place, score, parent, lock)
                        for at in range(moves.shape[1] if won >= 0 else 0):
                            offers.figures[place, won, at] = moves[move, at] + (so_far if at == 0 else 0.0)
        begin, end = end, _keep(scope, step, offers, labels, ranked, end)
        if begin == end:
            break
    return begin, end


@compiled_inner
def _compete(entries: Array, scores: Array, place: int, score: float, label: int, locks: int) -> int:
    """Places a label in its bin, in place of a dearer one with the same locks or else of the dearest. Gives its
    place, or -1."""
    seat = 0
    for rival in range(scores.shape[1]):
        if scores[place, rival] < np.inf and entries[place, rival, 1] == locks:
            seat = rival
            break
        seat = rival if scores[place, rival] > scores[place, seat] else seat
    if score >= scores[place, seat]:
        return -1
    scores[place, seat], entries[place, seat, 0], entries[place, seat, 1] = score, label, locks
    return seat


@compiled_inner
def _reach_mwh(figures: Array, begin: int, end: int, store: int, limits: Array) -> tuple[float, float]:
    """The energies that these labels can reach in one step. The bins span no more than that."""
    lowest_mwh, highest_mwh = np.inf, -np.inf
    for label in range(begin, end):
        stored_mwh = figures[label, 2 + 2 * store]
        lowest_mwh, highest_mwh = min(lowest_mwh, stored_mwh), max(highest_mwh, stored_mwh)
    lowest_mwh -= limits[store, MOST_DISCHARGE] * limits[store, MWH_PER_DISCHARGE] - min(limits[store, INFLOW_MWH], 0.0)
    highest_mwh += limits[store, MOST_CHARGE] * limits[store, MWH_PER_CHARGE] + limits[store, INFLOW_MWH]
    return max(lowest_mwh, limits[store, LEAST_MWH]), min(highest_mwh, limits[store, MOST_MWH])


@compiled_inner
def _differ(first: Array, second: Array) -> bool:
    for row in range(len(first)):
        for column in range(first.shape[1]):
            if first[row, column] != second[row, column]:
                return True
    return False


@compiled_inner
def _lock(mover: int, change: int, steps_left: int) -> int:
    """A number for one start or stop that still binds. Labels with the same sum of these are locked alike."""
    return abs(change) * steps_left * (1 + (2 * mover + (change > 0)) ** 3 * 37) if steps_left > 0 else 0


@compiled_inner
def _switches(fleet: Fleet, scope: Scope, step: int, switching: Array, locking: Array) -> None:
    """What going from each state to each other costs in starts and stops, and what it locks."""
    states = scope.states
    is_new = step < 2 or _differ(states[step], states[step - 1]) or _differ(states[step], states[step + 1])
    for group in scope.movers:
        for cost in (fleet.start_cost, fleet.stop_cost):
            is_new = is_new or cost[step, group] != cost[step - 1, group]
    for before in range(len(switching) if is_new else 0):
        for after in range(len(switching)):
            switching[before, after], locking[before, after] = 0.0, 0
        for mover in range(len(scope.movers)):
            group = scope.movers[mover]
            start_cost, stop_cost = fleet.start_cost[step, group], fleet.stop_cost[step, group]
            up, down, count = fleet.min_up[group], fleet.min_down[group], states[step, before, mover]
            for after in range(len(switching)):
                change = states[step + 1, after, mover] - count
                if change:
                    switching[before, after] += change * start_cost if change > 0 else -change * stop_cost
                    locking[before, after] += _lock(mover, change, (up if change > 0 else down) - 1)


@compiled_inner
def _open_states(fleet: Fleet, scope: Scope, step: int, labels: Labels, begin: int, end: int, tallies: Array) -> None:
    """For each label, the states that its minimum times let it enter, as bits, and the locks that outlast the step."""
    _, links, _, open_states, locks = labels
    states, movers, reach, largest = scope.states, scope.movers, 1, tallies.shape[1] - 4
    for group in movers:
        reach = max(reach, fleet.min_up[group], fleet.min_down[group])
    # By mover: the stops and the starts that still bind, and the states with at least so many running.
    changes, at_least = tallies[:, :2], tallies[:, 2:]
    for mover in range(len(movers)):
        for count in range(largest + 2):
            at_least[mover, count] = 0
    allowed = 0
    for state in range(states.shape[1]):
        is_allowed = True
        for mover in range(len(movers)):
            count, group = states[step + 1, state, mover], movers[mover]
            is_allowed = is_allowed and fleet.least[step, group] <= count <= fleet.most[step, group]
            for fewer in range(min(count, largest) + 1):
                at_least[mover, fewer] |= 1 << state
        allowed |= is_allowed << state
    for label in range(begin, end):
        open_states[label - begin], locks[label - begin] = allowed, 0
        if reach == 1:
            continue
        for mover in range(len(movers)):
            changes[mover, 0] = changes[mover, 1] = 0
        changed = links[label, _CHANGE]
        while changed and step - links[changed, _STEP] < reach:
            when, parent = links[changed, _STEP], links[changed, _PARENT]
            for mover in range(len(movers)):
                change = states[when + 1, links[changed, _STATE], mover] - states[when, links[parent, _STATE], mover]
                steps_left = (fleet.min_up if change > 0 else fleet.min_down)[movers[mover]] - (step - when)
                if change and steps_left > 0:
                    changes[mover, int(change > 0)] += abs(change)
                    locks[label - begin] += _lock(mover, change, steps_left - 1)
            changed = links[parent, _CHANGE]
        for mover in range(len(movers)):
            group, count = movers[mover], states[step, links[label, _STATE], mover]
            # An outage ends the duty to run, and a lock never forces a change.
            least = min(fleet.held_on[step, group] + changes[mover, 1], count, fleet.most[step, group])
            most = min(max(fleet.not_held_off[step, group] - changes[mover, 0], count), largest)
            open_states[label - begin] &= at_least[mover, least] & ~at_least[mover, most + 1]


@compiled_inner
def _held_levels(cuts: Cuts, scope: Scope, step: int, kind: int, levels: Array) -> None:
    """Each cut's level with all that this pass may not change."""
    size = cuts.size[kind]
    for cut in range(size):
        levels[cut] = cuts.constant[step, cut]
    for group in range(scope.counts.shape[1]):
        count = scope.counts[step, group]
        for mover in scope.movers:
            count = -1 if mover == group else count
        for cut in range(size if count >= 0 else 0):
            levels[cut] += cuts.by_count[kind, group, count, cut]
    for store in range(scope.stores.shape[1]):
        flow, stored_mwh, is_held = scope.stores[step, store, 0], scope.stores[step, store, 1], True
        for free in scope.free:
            is_held = is_held and free != store
        for cut in range(size if is_held else 0):
            levels[cut] += cuts.slopes[kind, store, int(flow < 0), cut] * abs(flow)
            levels[cut] += cuts.slopes[kind, store, 2, cut] * stored_mwh


@compiled_inner
def _keep(scope: Scope, step: int, offers: Contest, labels: Labels, ranked: Array, begin: int) -> int:
    """Make labels of the best offers in each bin, from `begin` on. Gives where they end."""
    states, state_count, rivals, links, end = scope.states, scope.states.shape[1], scope.rivals, labels.links, begin
    flat_scores = offers.scores.flat
    for own_bin in range(len(offers.scores) // state_count):
        kept = 0
        for seat in range(own_bin * state_count * rivals, (own_bin + 1) * state_count * rivals):
            if flat_scores[seat] < np.inf:
                rank = kept
                while rank and flat_scores[ranked[rank - 1]] > flat_scores[seat]:
                    ranked[rank], rank = ranked[rank - 1], rank - 1
                ranked[rank], kept = seat, min(kept + 1, scope.per_bin)
        for rank in range(kept):
            place, rival = divmod(ranked[rank], rivals)
            state, parent = place % state_count, offers.entries[place, rival, 0]
            for at in range(labels.figures.shape[1]):
                labels.figures[end, at] = offers.figures[place, rival, at]
            links[end, _STEP], links[end, _STATE], links[end, _PARENT], links[end, _BIN] = step, state, parent, own_bin
            links[end, _CHANGE], labels.scores[end - begin] = links[parent, _CHANGE], offers.scores[place, rival]
            for mover in range(len(scope.movers)):
                if states[step + 1, state, mover] != states[step, links[parent, _STATE], mover]:
                    links[end, _CHANGE] = end
            end += 1
    return end
