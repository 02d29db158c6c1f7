"""The quick estimate's reserves. Where the merit order leaves one short, power is moved from source to source."""

from typing import Any, NamedTuple

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.quick.conditions import UP, Conditions, Rules
from islandkit.planning.sizing.quick.sources import Sources, after_mwh, inlined

_TINY_MW = 1e-11
_RAISE, _LOWER = 0, 1
Line = tuple[float, float, float]  # a limit on reserve: its MW, their gain for each MW moved, and how far that holds


class Moves(NamedTuple):
    """By way and source."""

    room_mw: Array  # as far as the next two hold
    price: Array  # of a MW
    gain: Array  # of a MW, to each reserve
    over_mw: Array  # by reserve alone: what it lacks beyond what it may


@inlined
def keep_the_reserves(
    given: Conditions, now: Sources, moves: Moves, step: int, rung: int, may_lack_mw: tuple[float, float], charges: bool
) -> tuple[float, float]:
    """Makes the cheapest gain first. Gives the MW that still lack, up and down.

    While the gensets are chosen, a move must cost less than the shortfall. While they charge, it is made at any price.
    """
    rules, up_mw, down_mw = given.rules, 0.0, 0.0
    for moves_left in range(3 * len(now.mw) if len(rules.reserves) else 0, 0, -1):
        up_mw, down_mw, is_kept = 0.0, 0.0, True
        for number in range(len(rules.reserves)):
            reserve, terms_mw = rules.reserves[number], _terms_mw(given, now, step, rung, number)
            needed_mw = max(terms_mw) if reserve.takes_highest else terms_mw[0] + terms_mw[1] + terms_mw[2]
            short_mw = needed_mw - _held_mw(given, now, rung, reserve)
            moves.over_mw[number] = short_mw - may_lack_mw[reserve.side]
            up_mw, down_mw = (max(up_mw, short_mw), down_mw) if reserve.side == UP else (up_mw, max(down_mw, short_mw))
            is_kept &= moves.over_mw[number] <= _TINY_MW
        if is_kept or moves_left == 1:
            break
        _price_the_moves(given, now, moves, rung, rules.charging_worth if charges else rules.spare_worth)
        for number in range(len(rules.reserves)):
            _gains_of_stores(now, moves, rules.reserves[number], number)
            _gains_of_the_rest(given, now, moves, step, rung, number)
        raised, lowered, move_mw = _best_move(len(now.mw), moves, rules, np.inf if charges else 1.0)
        if not move_mw:
            break
        now.mw[raised], now.mw[lowered] = now.mw[raised] + move_mw, now.mw[lowered] - move_mw
    return up_mw, down_mw


@inlined
def _terms_mw(given: Conditions, now: Sources, step: int, rung: int, number: int) -> tuple[float, float, float]:
    """What a reserve must cover whatever is decided, for the farms, and for the largest genset."""
    ladder, reserve, gensets, at_risk_mw = given.ladder, given.rules.reserves[number], len(now.stores), 0.0
    for at in range(gensets + 1, len(now.mw)):
        at_risk_mw += now.mw[at] * given.farms.at_risk[step, at - gensets - 1]
    unit_mw = (
        reserve.largest_output * now.mw[gensets] * ladder.share[rung] + reserve.n_minus_1 * ladder.largest_mw[rung]
    )
    return given.rules.reserve_mw[step, number], at_risk_mw * reserve.non_guaranteed, unit_mw


@inlined
def _held_mw(given: Conditions, now: Sources, rung: int, reserve: Any) -> float:
    ladder, output_mw = given.ladder, now.mw[len(now.stores)]
    held_mw = ladder.capacity_mw[rung] - output_mw if reserve.side == UP else output_mw - ladder.minimum_mw[rung]
    for at in range(len(now.stores)):
        held_mw += min(_limits_mw(now, at, reserve))
    return float(held_mw)


@inlined
def _limits_mw(now: Sources, at: int, reserve: Any) -> tuple[float, float, float]:
    """What a store may hold by its power, by its energy, and by its `reserve_max_*`."""
    store, left_mwh = now.stores[at], after_mwh(now, at)
    if reserve.side == UP:
        by_energy_mw = left_mwh * store.out_per_mwh * reserve.backing + reserve.unbacked_mw
        return store.out_mw - now.mw[at], by_energy_mw, store.most_up_mw
    by_energy_mw = (store.usable_mwh - left_mwh) * store.in_per_mwh * reserve.backing + reserve.unbacked_mw
    return store.in_mw + now.mw[at], by_energy_mw, store.most_down_mw


@inlined
def _price_the_moves(given: Conditions, now: Sources, moves: Moves, rung: int, stored_worth: float) -> None:
    gensets = len(now.stores)
    for way in range(2):
        sign = _sign(way)
        for at in range(len(now.mw)):
            room_mw = now.high_mw[at] - now.mw[at] if way == _RAISE else now.mw[at] - now.low_mw[at]
            if at == gensets:
                price = given.ladder.cost_per_mwh[rung, 0]
            elif at > gensets:
                price = given.farms.own[at - gensets - 1].weighed_per_mwh
            elif _is_drawn(now, at, way):  # as in the schedule, that weighs thrice, so that no store cycles for a trace
                price = now.stores[at].mwh_per_out * (stored_worth + 2 * given.rules.spare_worth)
                price += now.stores[at].weighed_per_mwh
            else:
                price = now.stores[at].mwh_per_in * stored_worth
            turns = at < gensets and sign * now.mw[at] < -_TINY_MW  # between charging and discharging
            moves.room_mw[way, at] = min(room_mw, abs(now.mw[at])) if turns else room_mw
            moves.price[way, at] = sign * price


@inlined
def _gains_of_stores(now: Sources, moves: Moves, reserve: Any, number: int) -> None:
    for at in range(len(now.stores)):
        store, (by_power_mw, by_energy_mw, most_mw) = now.stores[at], _limits_mw(now, at, reserve)
        for way in range(2):
            by_power = -_sign(way) if reserve.side == UP else _sign(way)
            by_energy = by_power * reserve.backing * (store.out_per_mwh if reserve.side == UP else store.in_per_mwh)
            by_energy *= store.mwh_per_out if _is_drawn(now, at, way) else store.mwh_per_in
            line = _lower((by_power_mw, by_power, moves.room_mw[way, at]), by_energy_mw, by_energy)
            _, moves.gain[way, at, number], moves.room_mw[way, at] = _lower(line, most_mw, 0.0)


@inlined
def _gains_of_the_rest(given: Conditions, now: Sources, moves: Moves, step: int, rung: int, number: int) -> None:
    """Where the highest term is required, a source's own counts only while it is that one."""
    reserve, gensets = given.rules.reserves[number], len(now.stores)
    known_mw, at_risk_mw, unit_mw = _terms_mw(given, now, step, rung, number)
    for at in range(gensets, len(now.mw)):
        if at == gensets:
            own_mw, other_mw, holds = unit_mw, max(known_mw, at_risk_mw), -1.0 if reserve.side == UP else 1.0
            needs = reserve.largest_output * given.ladder.share[rung]
        else:
            own_mw, other_mw, holds = at_risk_mw, max(known_mw, unit_mw), 0.0
            needs = reserve.non_guaranteed * given.farms.at_risk[step, at - gensets - 1]
        for way in range(2):
            line = -own_mw, -_sign(way) * needs, moves.room_mw[way, at]
            _, gain, moves.room_mw[way, at] = _lower(line, -other_mw, 0.0) if reserve.takes_highest else line
            moves.gain[way, at, number] = gain + _sign(way) * holds


@inlined
def _sign(way: int) -> float:
    return 1.0 if way == _RAISE else -1.0


@inlined
def _is_drawn(now: Sources, at: int, way: int) -> bool:
    """Whether a store discharges, once it has moved a little that way."""
    return bool(now.mw[at] + _sign(way) * _TINY_MW > 0)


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
def _best_move(sources: int, moves: Moves, rules: Rules, most: float) -> tuple[int, int, float]:
    """The sources to raise and to lower, and the MW. `most` is what may be paid for each unit of penalty saved."""
    best = 0, 0, 0.0
    for raised in range(sources):
        for lowered in range(sources if moves.room_mw[_RAISE, raised] > _TINY_MW else 0):
            saved, move_mw = 0.0, min(moves.room_mw[_RAISE, raised], moves.room_mw[_LOWER, lowered])
            if move_mw <= _TINY_MW or raised == lowered:
                continue
            for side in range(2):
                line = 0.0, 0.0, move_mw  # a direction lacks as much as the worst of its reserves
                for number in range(len(rules.reserves)):
                    if rules.reserves[number].side == side:
                        gain = moves.gain[_RAISE, raised, number] + moves.gain[_LOWER, lowered, number]
                        line = _lower(line, -moves.over_mw[number], gain)
                _, gain, move_mw = line
                saved += gain * rules.shortfall_cost[side] * (abs(gain) > 1e-9)
            price = moves.price[_RAISE, raised] + moves.price[_LOWER, lowered]
            if saved > 0 and price < most * saved:
                most, best = price / saved, (raised, lowered, move_mw)
    return best
