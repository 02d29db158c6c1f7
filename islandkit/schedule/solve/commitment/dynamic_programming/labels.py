"""The dynamic programme itself, forward through a window.

A label is one way to reach a step. It keeps its exact stored energy and its past, so every path is a schedule that
keeps the minimum times. Labels compete only with those of the same counts and about the same energy, and their score
is the cost so far less the worth of that energy.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array, compiled_inner, compiled_without_arrays, counter
from islandkit.schedule.solve.commitment.dynamic_programming.cuts import Cuts, add_slopes
from islandkit.schedule.solve.commitment.dynamic_programming.moves import (
    MOST_MOVES,
    find_moves,
    note_the_cuts_met,
    reach_mwh,
    visible_planes,
)
from islandkit.schedule.solve.commitment.structure import Fleet, Wholes

# The last axis of a label's links. `_CHANGE` is the latest label on its path whose counts differ from its parent's.
_STEP, _STATE, _PARENT, _CHANGE, _BIN = range(5)


class Scope(NamedTuple):
    """What one pass may change, from a path that it is given."""

    held: Array  # by step: the path's given columns, with those of the free groups and the free stores at 0
    free_groups: Array  # the groups that may change
    states: Array  # by step, state and free group: the counts to choose from. Its first line is the step before
    has_leaders: Array  # by step: whether its states are those of the step before, with stores to follow
    free: Array  # the stores that may change, each as the first of its three given columns
    limits: Array  # by step and free store, as `Structure.stores`
    aim_mwh: Array  # by step and free store: the path's energy
    storage_value: Array  # by step and free store: of one more MWh after the step
    bins: Array  # by free store
    fineness: Array  # by step: the share of those that it uses


class _Labels(NamedTuple):
    figures: Array  # as a move's, with the cost so far in place of the step's
    links: Array
    scores: Array  # this and the rest are of the latest step's labels only
    locks: Array
    ranges: Array  # by free group: the fewest and the most that may run next


class _Contest(NamedTuple):
    """The best so far, by place and rival. Rivals are locked differently by the minimum times."""

    entries: Array  # the label that it comes from, and its locks
    scores: Array


class _Workspace(NamedTuple):
    """What the walk works in. A compiled loop that makes no arrays compiles sooner and runs faster."""

    parents: _Contest  # in its one place: those of one bin that go on into one state
    offers: _Contest  # by bin and state
    offered: Array  # their figures
    leaders: _Contest  # by bin: the best offer without locks, and its state
    switching: Array  # by state before: what it costs to enter the present state, and what that locks
    levels: Array  # of the cuts: with all that is held, and then in the present state
    met: Array  # by state: the level of each cut that its moves have met, and else minus infinity
    entered: Array  # by state and bin: the score of its parent without locks
    bars: Array  # by bin: the score from which a parent gains nothing by the present state
    planes: Array
    moves: Array
    grid: Array  # by free store: where its bins begin, and their number per MWh
    ranked: Array


def cheapest_path(
    cuts: Cuts, kinds: Array, fleet: Fleet, wholes: Wholes, scope: Scope, before_mwh: Array, rivals: int, per_bin: int
) -> tuple[float, Array, Array] | None:
    """Its cost by the cuts less the other groups' starts and stops, the free groups' counts, and the free stores."""
    free, (_, states, free_groups), room = len(scope.free), scope.states.shape, cuts.constant.shape[1]
    bins = int(scope.bins.prod()) + (free > 0)  # the last is for labels on the given path, so that it is never lost
    most, width, whole = bins * per_bin, 1 + 2 * free, partial(np.zeros, dtype=np.int64)
    figures, links = np.empty((1 + len(kinds) * most, width)), np.empty((1 + len(kinds) * most, 5), np.int32)
    figures[0, 0], figures[0, 2::2], links[0] = 0, before_mwh, 0
    labels = _Labels(figures, links, np.zeros(most), whole(most), whole((most, free_groups, 2)))
    parents, offers, leaders = (
        _Contest(whole((*shape, 2)), np.empty(shape)) for shape in ((1, rivals), (bins * states, rivals), (bins, 1))
    )
    by_state = np.empty((states, 2)), np.empty((2, room)), np.empty((states, room)), np.empty((states, bins))
    by_move = np.empty((6 + 3 * free, room)), np.empty((MOST_MOVES, width)), np.empty((free, 2))
    offered = np.empty((bins * states, rivals, width))
    work = _Workspace(parents, offers, offered, leaders, *by_state, np.empty(bins), *by_move, whole(per_bin + 1))
    begin, end = _walk(cuts, kinds, fleet, wholes, scope, labels, work)
    if begin == end:
        return None
    path = [begin + int(figures[begin:end, 0].argmin())]
    while len(path) < len(kinds):
        path.insert(0, links.item(path[0], _PARENT))
    counts = scope.states[1 + np.arange(len(kinds)), links[path, _STATE]]
    return float(figures[path[-1], 0]), counts, figures[path, 1:].reshape(len(kinds), free, 2)


@compiled_without_arrays
def _walk(
    cuts: Cuts, kinds: Array, fleet: Fleet, wholes: Wholes, scope: Scope, labels: _Labels, room: _Workspace
) -> tuple[int, int]:
    """Gives the range of the last step's labels."""
    parents, offers, offered, leaders, switching, levels, met, entered, bars, planes, moves, grid, ranked = room
    figures, links, begin, end = labels.figures, labels.links, counter(0), counter(1)
    for step in range(len(kinds)):
        size, duals, has_leaders = cuts.size[kinds[step]], cuts.duals[kinds[step]], scope.has_leaders[step]
        limits, aim_mwh, storage_value = scope.limits[step], scope.aim_mwh[step], scope.storage_value[step]
        _minimum_times(fleet, scope, step, labels, begin, end)
        for cut in range(size):
            levels[0, cut] = cuts.constant[step, cut]
        for at in range(scope.held.shape[1]):
            add_slopes(levels[0], size, duals[at], scope.held[step, at])
        for store in range(len(grid)):
            lowest_mwh, span_mwh = reach_mwh(figures, begin, end, store, limits)
            grid[store, 0], grid[store, 1] = lowest_mwh, scope.fineness[step] * scope.bins[store] / span_mwh
        _clear(offers.scores)
        _clear(leaders.scores)
        _clear(entered)
        for state in range(len(switching)):
            counts, visible, label = scope.states[step + 1, state], counter(0), begin
            _switching(fleet, scope.free_groups, step, scope.states[step], counts, switching)
            _levels_with(counts, scope.free_groups, wholes, duals, size, levels)
            _set_bars(state if has_leaders else 0, levels[1], size, met, entered, switching, bars)
            while label < end:
                own_bin = links[label, _BIN]
                label = _best_parents(labels, begin, label, end, counts, switching, bars[own_bin], parents)
                for rival in range(parents.scores.shape[1]):
                    if parents.scores[0, rival] == np.inf:
                        continue
                    visible = visible or visible_planes(levels[1], size, duals, scope.free, limits, planes)
                    parent, lock = parents.entries[0, rival, 0], parents.entries[0, rival, 1]
                    entered[state, own_bin] = entered[state, own_bin] if lock else parents.scores[0, rival]
                    so_far = figures[parent, 0] + switching[links[parent, _STATE], 0]
                    found = find_moves(planes, visible, limits, figures[parent], aim_mwh, storage_value, moves)
                    for move in range(found):
                        score, new_bin = so_far + moves[move, 0], 0
                        for store in range(len(grid)):
                            score -= storage_value[store] * moves[move, 2 + 2 * store]
                            own = int((moves[move, 2 + 2 * store] - grid[store, 0]) * grid[store, 1])
                            new_bin = new_bin * scope.bins[store] + min(max(own, 0), scope.bins[store] - 1)
                        new_bin = len(bars) - 1 if move == 1 else new_bin
                        # The bin's leader could still change to this state in the next step, and be no more expensive.
                        if score >= leaders.scores[new_bin, 0] + switching[leaders.entries[new_bin, 0, 0], 0]:
                            continue
                        if has_leaders and not lock:
                            _compete(leaders, new_bin, score, state, lock)
                        place = new_bin * len(switching) + state
                        won = _compete(offers, place, score, parent, lock)
                        for at in range(moves.shape[1] if won >= 0 else 0):
                            offered[place, won, at] = moves[move, at] + (so_far if at == 0 else 0.0)
            note_the_cuts_met(planes, visible, size, met[state])
        begin, end = end, _keep(scope.states, step, offers, offered, ranked, labels, end)
        if begin == end:
            break
    return begin, end


@compiled_inner
def _levels_with(counts: Array, free_groups: Array, wholes: Wholes, duals: Array, size: int, levels: Array) -> None:
    for cut in range(size):
        levels[1, cut] = levels[0, cut]
    for at in range(len(wholes.group)):
        for free_group in range(len(free_groups)):
            if free_groups[free_group] == wholes.group[at]:
                add_slopes(levels[1], size, duals[at], wholes.value[at, counts[free_group]])


@compiled_inner
def _set_bars(states: int, levels: Array, size: int, met: Array, entered: Array, switching: Array, bars: Array) -> None:
    """A state is no use where an earlier one does as well on every cut that it met, and can change to it afterwards."""
    for own_bin in range(len(bars)):
        bars[own_bin] = np.inf
    for other in range(states):
        dearer = np.inf
        for cut in range(size):
            dearer = min(dearer, levels[cut] - met[other, cut])
        for own_bin in range(len(bars) if dearer < np.inf else 0):
            bars[own_bin] = min(bars[own_bin], entered[other, own_bin] + switching[other, 0] - dearer)


@compiled_inner
def _best_parents(
    labels: _Labels, begin: int, label: int, end: int, counts: Array, switching: Array, bar: float, parents: _Contest
) -> int:
    """Seats the best of one bin's labels that may go on to these counts. Gives the first label of the next bin."""
    (_, links, scores, locks, ranges), own_bin, to_beat = labels, labels.links[label, _BIN], bar
    _clear(parents.scores)
    while label < end and links[label, _BIN] == own_bin:
        latest, before = label - begin, links[label, _STATE]
        score = scores[latest] + switching[before, 0]
        if score < to_beat and _is_within(counts, ranges[latest]):
            _compete(parents, counter(0), score, label, locks[latest] + int(switching[before, 1]))
            to_beat = -np.inf
            for rival in range(parents.scores.shape[1]):
                to_beat = max(to_beat, min(parents.scores[0, rival], bar))
        label += 1
    return label


@compiled_inner
def _clear(scores: Array) -> None:
    for place in range(len(scores)):
        for rival in range(scores.shape[1]):
            scores[place, rival] = np.inf


@compiled_inner
def _compete(contest: _Contest, place: int, score: float, label: int, locks: int) -> int:
    """Seats a label in place of a more expensive one with the same locks, or else of the most expensive.
    Gives its seat, or -1."""
    (entries, scores), seat = contest, 0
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
def _is_within(counts: Array, ranges: Array) -> bool:
    free_group = 0
    while free_group < len(counts) and ranges[free_group, 0] <= counts[free_group] <= ranges[free_group, 1]:
        free_group += 1
    return free_group == len(counts)


@compiled_inner
def _lock(free_group: int, change: int, steps_left: int) -> int:
    """A number for one start or stop that still binds. Labels with the same sum of these are locked alike."""
    side = 2 * free_group + (change > 0)
    return abs(change) * max(steps_left, 0) * (1 + 37 * side * side * side)


@compiled_inner
def _switching(fleet: Fleet, free_groups: Array, step: int, origins: Array, counts: Array, switching: Array) -> None:
    """What going from each of the `origins` to these counts costs in starts and stops, and what it locks."""
    for before in range(len(origins)):
        cost, lock = 0.0, 0
        for free_group in range(len(free_groups)):
            change, group = counts[free_group] - origins[before, free_group], free_groups[free_group]
            if change:
                cost += change * (fleet.start_cost[step, group] if change > 0 else -fleet.stop_cost[step, group])
                lock += _lock(free_group, change, (fleet.min_up[group] if change > 0 else fleet.min_down[group]) - 1)
        switching[before, 0], switching[before, 1] = cost, lock


@compiled_inner
def _minimum_times(fleet: Fleet, scope: Scope, step: int, labels: _Labels, begin: int, end: int) -> None:
    """For each label, the counts that its past lets it go on to, and the locks that outlast the step."""
    (_, links, _, locks, ranges), free_groups, states = labels, scope.free_groups, scope.states
    for label in range(begin, end):
        locks[label - begin] = 0
        for free_group in range(len(free_groups)):
            group, changed = free_groups[free_group], links[label, _CHANGE]
            up, down = fleet.min_up[group], fleet.min_down[group]
            fewest, most = fleet.held_on[step, group], fleet.not_held_off[step, group]
            while changed and step - links[changed, _STEP] < max(up, down):
                when, parent = links[changed, _STEP], links[changed, _PARENT]
                change = (
                    states[when + 1, links[changed, _STATE], free_group]
                    - states[when, links[parent, _STATE], free_group]
                )
                steps_left = (up if change > 0 else down) - (step - when)
                if steps_left > 0:
                    fewest, most = fewest + max(change, 0), most + min(change, 0)
                    locks[label - begin] += _lock(free_group, change, steps_left - 1)
                changed = links[parent, _CHANGE]
            # An outage ends the duty to run, and a lock never forces a change.
            count, available = states[step, links[label, _STATE], free_group], fleet.most[step, group]
            ranges[label - begin, free_group, 0] = max(min(min(fewest, count), available), fleet.least[step, group])
            ranges[label - begin, free_group, 1] = min(max(most, count), available)


@compiled_inner
def _keep(states: Array, step: int, offers: _Contest, offered: Array, ranked: Array, labels: _Labels, end: int) -> int:
    """Makes labels of the best offers in each bin, from `end` on. Gives where they then end."""
    figures, links, scores, _, _ = labels
    state_count, rivals, flat_scores, begin = states.shape[1], offered.shape[1], offers.scores.flat, end
    for own_bin in range(len(offered) // state_count):
        kept = 0
        for seat in range(own_bin * state_count * rivals, (own_bin + 1) * state_count * rivals):
            if flat_scores[seat] < np.inf:
                rank = kept
                while rank and flat_scores[ranked[rank - 1]] > flat_scores[seat]:
                    ranked[rank], rank = ranked[rank - 1], rank - 1
                ranked[rank], kept = seat, min(kept + 1, len(ranked) - 1)
        for rank in range(kept):
            place, rival = divmod(ranked[rank], rivals)
            state, parent = place % state_count, offers.entries[place, rival, 0]
            for at in range(figures.shape[1]):
                figures[end, at] = offered[place, rival, at]
            links[end, _STEP], links[end, _STATE], links[end, _PARENT], links[end, _BIN] = step, state, parent, own_bin
            links[end, _CHANGE], scores[end - begin] = links[parent, _CHANGE], offers.scores[place, rival]
            for free_group in range(states.shape[2]):
                if states[step + 1, state, free_group] != states[step, links[parent, _STATE], free_group]:
                    links[end, _CHANGE] = end
            end += 1
    return end
