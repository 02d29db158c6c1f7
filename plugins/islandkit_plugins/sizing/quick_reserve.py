"""The quick estimate's reserves. Where the merit order leaves one short, power is moved from source to source."""

from typing import NamedTuple

import numpy as np

from islandkit import Array
from islandkit_plugins.sizing.conditions import DOWN, UP, Conditions, Rules
from islandkit_plugins.sizing.sources import Sources, after_mwh, inlined

_TINY_MW = 1e-11
_RAISE, _LOWER = 0, 1
Line = tuple[float, float, float]  # a limit on reserve: its MW, their gain for each MW moved, and how far that holds


class Moves(NamedTuple):
    """By way and source."""

    room_mw: Array  # as far as the other two hold
    price: Array  # of a MW
    gain: Array  # of a MW, to each reserve


@inlined
def keep_the_reserves(
    given: Conditions, now: Sources, moves: Moves, step: int, rung: int, may_lack_mw: tuple[float, float], charges: bool
) -> tuple[float, float]:
    """Makes the cheapest gain first. Gives what the two reserves still lack.

    While the gensets are chosen, a move must cost less than the shortfall. While they charge, it is made at any price.
    """
    rules, up_mw, down_mw = given.rules, 0.0, 0.0
    for moves_left in range(3 * len(now.mw) * rules.has_reserves, 0, -1):
        terms_mw = _up_terms_mw(given, now, step, rung)
        needed_mw = max(terms_mw) if rules.takes_highest else terms_mw[0] + terms_mw[1] + terms_mw[2]
        up_mw = needed_mw - _held_mw(now, rules, UP)
        down_mw = rules.reserve_mw[DOWN, step] - _held_mw(now, rules, DOWN) if rules.shortfall_cost[DOWN] else -np.inf
        over_mw = up_mw - may_lack_mw[UP], down_mw - may_lack_mw[DOWN]
        if max(over_mw[UP], over_mw[DOWN]) <= _TINY_MW or moves_left == 1:
            break
        _weigh_gensets_and_farms(given, now, moves, step, rung, terms_mw)
        _weigh_stores(now, moves, rules, rules.charging_worth if charges else rules.spare_worth)
        raised, lowered, move_mw = _best_move(len(now.mw), moves, rules, over_mw, np.inf if charges else 1.0)
        if not move_mw:
            break
        now.mw[raised], now.mw[lowered] = now.mw[raised] + move_mw, now.mw[lowered] - move_mw
    return max(up_mw, 0.0), max(down_mw, 0.0)


@inlined
def _up_terms_mw(given: Conditions, now: Sources, step: int, rung: int) -> tuple[float, float, float]:
    """What the up reserve must cover whatever is decided, for the farms, and for the largest genset."""
    ladder, rules, gensets = given.ladder, given.rules, len(now.stores)
    at_risk_mw, known_mw = 0.0, rules.reserve_mw[UP, step]
    for at in range(gensets + 1, len(now.mw)):
        at_risk_mw += now.mw[at] * given.farms.at_risk[step, at - gensets - 1] * rules.non_guaranteed
    unit_mw = rules.largest_output * now.mw[gensets] * ladder.share[rung] + rules.n_minus_1 * ladder.largest_mw[rung]
    return known_mw, at_risk_mw, unit_mw


@inlined
def _held_mw(now: Sources, rules: Rules, side: int) -> float:
    gensets = len(now.stores)
    held_mw = now.high_mw[gensets] - now.mw[gensets] if side == UP else now.mw[gensets] - now.low_mw[gensets]
    for at in range(gensets):
        by_power_mw, by_energy_mw, most_mw = _limits_mw(now, rules, at, side)
        held_mw += min(by_power_mw, by_energy_mw, most_mw)
    return float(held_mw)


@inlined
def _limits_mw(now: Sources, rules: Rules, at: int, side: int) -> tuple[float, float, float]:
    """The reserve that a store may hold by its power, by its energy, and by its `reserve_max_*`."""
    store, left_mwh, backing = now.stores[at], after_mwh(now, at), rules.backing[side]
    if side == UP:
        return (
            store.out_mw - now.mw[at],
            left_mwh * store.out_per_mwh * backing + rules.unbacked_mw[UP],
            store.most_up_mw,
        )
    by_energy_mw = (store.usable_mwh - left_mwh) * store.in_per_mwh * backing + rules.unbacked_mw[DOWN]
    return store.in_mw + now.mw[at], by_energy_mw, store.most_down_mw


@inlined
def _weigh_gensets_and_farms(
    given: Conditions, now: Sources, moves: Moves, step: int, rung: int, terms_mw: tuple[float, float, float]
) -> None:
    """Where the highest term is required, a source's own counts only while it is that one."""
    ladder, rules, farms, gensets = given.ladder, given.rules, given.farms, len(now.stores)
    for at in range(gensets, len(now.mw)):
        if at == gensets:
            own_mw, other_mw, held = terms_mw[2], max(terms_mw[0], terms_mw[1]), 1.0
            needs, price = rules.largest_output * ladder.share[rung], ladder.cost_per_mwh[rung, 0]
        else:
            own_mw, other_mw, held = terms_mw[1], max(terms_mw[0], terms_mw[2]), 0.0
            needs = rules.non_guaranteed * farms.at_risk[step, at - gensets - 1]
            price = farms.own[at - gensets - 1].weighed_per_mwh
        for way in range(2):
            sign = 1.0 - 2 * way
            room_mw = now.high_mw[at] - now.mw[at] if way == _RAISE else now.mw[at] - now.low_mw[at]
            line = -own_mw, -sign * needs, room_mw
            _, gain, moves.room_mw[way, at] = _lower(line, -other_mw, 0.0) if rules.takes_highest else line
            moves.gain[way, at, UP], moves.gain[way, at, DOWN] = gain - sign * held, sign * held
            moves.price[way, at] = sign * price


@inlined
def _weigh_stores(now: Sources, moves: Moves, rules: Rules, stored_worth: float) -> None:
    """A store's line bends where it turns from charging to discharging, and where another limit takes over."""
    for at in range(len(now.stores)):
        for way in range(2):
            store, out_mw, sign = now.stores[at], now.mw[at], 1.0 - 2 * way
            room_mw = now.high_mw[at] - out_mw if way == _RAISE else out_mw - now.low_mw[at]
            room_mw = min(room_mw, abs(out_mw)) if sign * out_mw < -_TINY_MW else room_mw
            is_drawn = out_mw + sign * _TINY_MW > 0
            lost_mwh = sign * (store.mwh_per_out if is_drawn else store.mwh_per_in)
            for side in range((2 if rules.shortfall_cost[DOWN] else 1) if room_mw > _TINY_MW else 0):
                by_power_mw, by_energy_mw, most_mw = _limits_mw(now, rules, at, side)
                by_energy = lost_mwh * rules.backing[side] * (-store.out_per_mwh if side == UP else store.in_per_mwh)
                line = _lower((by_power_mw, -sign if side == UP else sign, room_mw), by_energy_mw, by_energy)
                _, moves.gain[way, at, side], room_mw = _lower(line, most_mw, 0.0)
            moves.room_mw[way, at] = room_mw
            # As in the schedule, a MWh drawn weighs thrice, so that no store is cycled for a trace.
            worth = stored_worth + 2 * rules.spare_worth * is_drawn
            moves.price[way, at] = lost_mwh * worth + sign * is_drawn * store.weighed_per_mwh


@inlined
def _lower(line: Line, other_mw: float, other_gain: float) -> Line:
    """The lower of two, until they cross."""
    own_mw, gain, room_mw = line
    apart_mw = other_mw - own_mw
    if abs(apart_mw) <= _TINY_MW:
        return own_mw, min(gain, other_gain), room_mw
    if apart_mw * (gain - other_gain) > 0 and abs(apart_mw) < room_mw * abs(gain - other_gain):
        room_mw = apart_mw / (gain - other_gain)
    return (own_mw, gain, room_mw) if apart_mw > 0 else (other_mw, other_gain, room_mw)


@inlined
def _best_move(
    sources: int, moves: Moves, rules: Rules, over_mw: tuple[float, float], most: float
) -> tuple[int, int, float]:
    """The sources to raise and to lower, and the MW. `most` is what may be paid for each unit of penalty saved."""
    best = 0, 0, 0.0
    for raised in range(sources):
        for lowered in range(sources if moves.room_mw[_RAISE, raised] > _TINY_MW else 0):
            saved, move_mw = 0.0, min(moves.room_mw[_RAISE, raised], moves.room_mw[_LOWER, lowered])
            if move_mw <= _TINY_MW or raised == lowered:
                continue
            for side in range(2):
                gain = moves.gain[_RAISE, raised, side] + moves.gain[_LOWER, lowered, side]
                if over_mw[side] > (_TINY_MW if gain > 0 else -_TINY_MW) and abs(gain) > 1e-9:
                    saved += gain * rules.shortfall_cost[side]
                if abs(over_mw[side]) > _TINY_MW and gain * over_mw[side] > 0:
                    move_mw = min(move_mw, over_mw[side] / gain)
            price = moves.price[_RAISE, raised] + moves.price[_LOWER, lowered]
            if saved > 0 and price < most * saved:
                most, best = price / saved, (raised, lowered, move_mw)
    return best
