"""The quick estimate's two decisions in a step: which gensets run, and how much they charge."""

from typing import NamedTuple

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.quick.conditions import DOWN, UP, Conditions
from islandkit.planning.sizing.quick.ladder import Ladder
from islandkit.planning.sizing.quick.reserves import Moves, keep_the_reserves
from islandkit.planning.sizing.quick.sources import Sources, above_minimum, bound_the_farms, inlined, serve

_ON, _OFF = 0, 1
Before = tuple[int, float]  # the rung of the step before, and its output


class Room(NamedTuple):
    """What one thread works in."""

    by_source: Array  # lines for the last fields of `Sources`
    moves: Moves
    held: Array  # by step: the units of each kind that must stay on, and off


def new_room(given: Conditions, sources: int) -> Room:
    reserves = len(given.rules.reserves)
    moves = Moves(np.zeros((2, sources)), np.zeros((2, sources)), np.zeros((2, sources, reserves)), np.zeros(reserves))
    return Room(np.zeros((5, sources)), moves, np.zeros((len(given.load_mw), 2, len(given.ladder.owned)), np.int16))


@inlined
def choose(
    given: Conditions, now: Sources, room: Room, step: int, before: Before, charging: int
) -> tuple[int, float, tuple[float, float]]:
    """Sets the cheapest dispatch. Gives its rung, the MW shed, and what the two reserves lack."""
    ladder, rules, gensets, wanted_mw = given.ladder, given.rules, len(now.stores), given.load_mw[step]
    bound_the_farms(now, given.farms, step, np.inf)
    for at in range(len(now.mw)):
        wanted_mw -= now.high_mw[at] if at != gensets else 0.0
    running, least, best = before[0], np.inf, (0, 0.0, (0.0, 0.0))
    for turn in range(-1, len(ladder.counts)):  # what runs is tried first, as it rules most others out
        rung = running if turn < 0 else turn
        minimum_mw, capacity_mw = ladder.minimum_mw[rung], ladder.capacity_mw[rung]
        if rules.step_h * ladder.floor_per_h[rung] >= least:
            break
        total = rules.step_h * ladder.floor_per_h[rung] + ladder.switching_cost[running, rung]
        at_least = ladder.least_per_mwh * (min(max(wanted_mw, minimum_mw), capacity_mw) - minimum_mw)
        at_least += rules.unserved_cost * max(wanted_mw - capacity_mw, 0.0)
        if turn == running or total + rules.step_h * at_least >= least:
            continue
        if turn >= 0 and _is_barred(ladder, room.held[step], rung, charging):
            continue
        _bound_by_the_gensets(given, now, step, before, rung)
        lacking_mw = serve(now, given, step, now.low_mw[gensets])
        short_mw = keep_the_reserves(given, now, room.moves, step, rung, (0.0, 0.0), False)
        total += rules.step_h * _weighed_per_h(given, now, rung, lacking_mw, short_mw)
        if total < least:
            least, best = total, (rung, max(lacking_mw, 0.0), short_mw)
            for at in range(len(now.mw)):
                now.chosen_mw[at] = now.mw[at]
    for at in range(len(now.mw)):
        now.mw[at] = now.chosen_mw[at]
    return best


@inlined
def charge(
    given: Conditions, now: Sources, room: Room, step: int, before: Before, rung: int, short_mw: tuple[float, float]
) -> None:
    """The chosen gensets give what the stores can take. No farm gives less for it, and no reserve lacks more."""
    gensets = len(now.stores)
    _bound_by_the_gensets(given, now, step, before, rung)
    for at in range(gensets + 1, len(now.mw)):
        now.low_mw[at] = now.mw[at]
        now.high_mw[at] = now.mw[at] if given.farms.own[at - gensets - 1].is_other else now.high_mw[at]
    serve(now, given, step, now.high_mw[gensets])
    keep_the_reserves(given, now, room.moves, step, rung, short_mw, True)


@inlined
def _bound_by_the_gensets(given: Conditions, now: Sources, step: int, before: Before, rung: int) -> None:
    ladder, gensets, capacity_mw = given.ladder, len(now.stores), given.ladder.capacity_mw[rung]
    now.low_mw[gensets], now.high_mw[gensets] = ladder.minimum_mw[rung], capacity_mw
    if len(ladder.ramps) and (step > 0 or before[0] == 0):  # the output before the first step is not known
        ramps = ladder.ramps[before[0], rung]
        now.low_mw[gensets] = max(ladder.minimum_mw[rung], before[1] * ramps[0] - ramps[2])
        now.high_mw[gensets] = max(min(capacity_mw, before[1] * ramps[0] + ramps[1]), now.low_mw[gensets])
    if given.rules.c_d < np.inf:
        bound_the_farms(now, given.farms, step, given.rules.c_d * capacity_mw)


@inlined
def _weighed_per_h(
    given: Conditions, now: Sources, rung: int, lacking_mw: float, short_mw: tuple[float, float]
) -> float:
    """What the rule sees of a dispatch's cost, beyond the gensets' at their minimum."""
    rules, gensets = given.rules, len(now.stores)
    per_h = short_mw[UP] * rules.shortfall_cost[UP] + short_mw[DOWN] * rules.shortfall_cost[DOWN]
    per_h += max(lacking_mw * rules.unserved_cost, -lacking_mw * rules.surplus_cost)
    for at in range(gensets):
        per_h += max(now.mw[at], 0.0) * now.stores[at].weighed_per_mwh
    for at in range(gensets + 1, len(now.mw)):
        per_h += now.mw[at] * given.farms.own[at - gensets - 1].weighed_per_mwh
        per_h += (
            max(now.low_mw[at] - now.high_mw[at], 0.0) * rules.unserved_cost
        )  # wind that must be taken, but may not
    return float(per_h + above_minimum(given.ladder, rung, now.mw[gensets])[0])


@inlined
def _is_barred(ladder: Ladder, held: Array, rung: int, charging: int) -> bool:
    is_barred = False
    for kind in range(len(ladder.owned)):
        is_barred |= ladder.counts[rung, kind] < max(held[_ON, kind], ladder.counts[charging, kind])
        is_barred |= ladder.counts[rung, kind] > ladder.owned[kind] - held[_OFF, kind]
    return is_barred


@inlined
def hold_at_first(ladder: Ladder, held: Array) -> None:
    for kind in range(len(ladder.owned)):
        way = _ON if ladder.counts[ladder.first, kind] else _OFF
        for step in range(len(held)):
            held[step, _ON, kind] = held[step, _OFF, kind] = 0
            held[step, way, kind] = ladder.owned[kind] * (step < ladder.steps_held_at_first[kind])


@inlined
def hold_after_switching(ladder: Ladder, held: Array, step: int, before: int, rung: int) -> None:
    for kind in range(len(ladder.owned) if rung != before else 0):
        started = ladder.counts[rung, kind] - ladder.counts[before, kind]
        way = _ON if started > 0 else _OFF
        for later in range(step + 1, min(step + ladder.minimum_steps[way, kind], len(held))):
            held[later, way, kind] += abs(started)
