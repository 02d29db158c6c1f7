"""What the stores may do in one step. Only flows at which the step's cost has a kink are worth trying.

A move is a row of numbers: the step's cost, and then each store's flow (positive to charge) and energy after it.
`planes` has a column for each cut: its level with the stores at zero, and then each store's three slopes.
"""

import numpy as np

from islandkit.arrays import Array, compiled_inner, counter
from islandkit.schedule.solve.commitment.structure import (
    INFLOW_MWH,
    KEPT,
    LEAST_MWH,
    MOST_CHARGE,
    MOST_DISCHARGE,
    MOST_MWH,
    MWH_PER_CHARGE,
    MWH_PER_DISCHARGE,
)

MOST_MOVES = 200
# The last rows of `planes`: which cut each is, whether a move has met it, and room to work in.
_CUT, _IS_MET, _IDLE, _HEIGHT, _RISE = range(-5, 0)


@compiled_inner
def reach_mwh(moves: Array, begin: int, end: int, store: int, stores: Array) -> tuple[float, float]:
    """The lowest energy that one more step can lead to from these moves, and the span up to the highest."""
    lowest_mwh, highest_mwh = np.inf, -np.inf
    for move in range(begin, end):
        stored_mwh = moves[move, 2 + 2 * store]
        lowest_mwh, highest_mwh = min(lowest_mwh, stored_mwh), max(highest_mwh, stored_mwh)
    lowest_mwh -= stores[store, MOST_DISCHARGE] * stores[store, MWH_PER_DISCHARGE] - min(stores[store, INFLOW_MWH], 0.0)
    highest_mwh += stores[store, MOST_CHARGE] * stores[store, MWH_PER_CHARGE] + stores[store, INFLOW_MWH]
    lowest_mwh = max(lowest_mwh, stores[store, LEAST_MWH])
    return lowest_mwh, max(min(highest_mwh, stores[store, MOST_MWH]) - lowest_mwh, 0.0) + 1e-9


@compiled_inner
def visible_planes(levels: Array, size: int, duals: Array, free: Array, stores: Array, planes: Array) -> int:
    """Fills `planes` with the cuts that no higher one hides wherever the stores go, and gives their number."""
    visible, least_above = 0, planes[_HEIGHT]
    while True:
        top = 0
        for cut in range(size):
            top = cut if levels[cut] > levels[top] else top
        if levels[top] == -np.inf:
            return visible
        planes[0, visible], planes[_CUT, visible], planes[_IS_MET, visible] = levels[top], top, False
        for cut in range(size):
            least_above[cut] = levels[top] - levels[cut]
        for store in range(len(free)):
            charge, discharge, energy = duals[free[store]], duals[free[store] + 1], duals[free[store] + 2]
            for part in range(3):
                planes[1 + 3 * store + part, visible] = duals[free[store] + part, top]
            most_in, most_out = stores[store, MOST_CHARGE], stores[store, MOST_DISCHARGE]
            least_mwh, most_mwh = stores[store, LEAST_MWH], stores[store, MOST_MWH]
            for cut in range(size):
                by_flow = min((charge[top] - charge[cut]) * most_in, (discharge[top] - discharge[cut]) * most_out)
                per_mwh = energy[top] - energy[cut]
                least_above[cut] += min(by_flow, 0.0) + min(per_mwh * least_mwh, per_mwh * most_mwh)
        for cut in range(size):
            levels[cut] = levels[cut] if least_above[cut] < -1e-7 else -np.inf
        visible += 1


@compiled_inner
def note_the_cuts_met(planes: Array, visible: int, size: int, met: Array) -> None:
    for cut in range(size):
        met[cut] = -np.inf
    for plane in range(visible):
        if planes[_IS_MET, plane]:
            met[int(planes[_CUT, plane])] = planes[0, plane]


@compiled_inner
def find_moves(
    planes: Array, size: int, stores: Array, start: Array, aim: Array, storage_value: Array, moves: Array
) -> int:
    """Fill `moves` from the move `start` of the step before, and give their number.

    The first does as little as the stores' limits allow. The second reaches the energies `aim`, or else costs
    infinitely much. Then each store goes each way in turn, and the next one goes on from where it does best.
    """
    count, can_aim = len(stores), True
    for store in range(count):
        idle_mwh = start[2 + 2 * store] * stores[store, KEPT]
        idle_mwh = min(idle_mwh + stores[store, INFLOW_MWH], max(idle_mwh, stores[store, MOST_MWH]))  # the rest spills
        for move in range(2):
            wanted_mwh = aim[store] if move else min(max(idle_mwh, stores[store, LEAST_MWH]), stores[store, MOST_MWH])
            gain_mwh = wanted_mwh - idle_mwh
            flow = gain_mwh / stores[store, MWH_PER_CHARGE if gain_mwh > 0 else MWH_PER_DISCHARGE]
            if not -stores[store, MOST_DISCHARGE] - 1e-7 <= flow <= stores[store, MOST_CHARGE] + 1e-7:
                if not move:
                    return 0
                can_aim = False
            moves[move, 1 + 2 * store], moves[move, 2 + 2 * store] = flow, wanted_mwh
    idle_top = _heights(planes, size, moves, counter(0))
    moves[0, 0], planes[_IS_MET, idle_top] = planes[_IDLE, idle_top], True
    moves[1, 0] = planes[_HEIGHT, _heights(planes, size, moves, counter(1))] if can_aim and count else np.inf
    found = counter(2)
    for first in range(count):
        for direction in (1.0, -1.0):
            origin = counter(0)
            for turn in range(count):
                store, begin = (first + turn) % count, found
                found = _follow(planes, size, stores, store, direction, moves, origin, idle_top, found)
                price, best, energy = storage_value[store] * (3.0 if direction > 0 else 0.3), origin, 2 + 2 * store
                for move in range(begin, found if turn + 1 < count else 0):
                    if moves[move, 0] - price * moves[move, energy] < moves[best, 0] - price * moves[best, energy]:
                        best = move
                if best == 0:
                    break
                origin = best
    return found


@compiled_inner
def _heights(planes: Array, size: int, moves: Array, move: int) -> int:
    """Work out each plane's height at this move, and give the highest plane."""
    heights = planes[_HEIGHT if move else _IDLE]
    for plane in range(size):
        heights[plane] = planes[0, plane]
    for store in range(moves.shape[1] // 2):
        flow, stored_mwh = moves[move, 1 + 2 * store], moves[move, 2 + 2 * store]
        side = 1 + 3 * store + (flow < 0)
        for plane in range(size):
            heights[plane] += planes[side, plane] * abs(flow) + planes[3 + 3 * store, plane] * stored_mwh
    top = 0
    for plane in range(size):
        top = plane if heights[plane] > heights[top] else top
    return top


@compiled_inner
def _follow(
    planes: Array,
    size: int,
    stores: Array,
    store: int,
    direction: float,
    moves: Array,
    origin: int,
    top: int,
    found: int,
) -> int:
    """Add a move at each kink that one store meets from `origin` to its limit. `top` is move 0's highest plane."""
    flow, stored_mwh = moves[origin, 1 + 2 * store], moves[origin, 2 + 2 * store]
    if direction > 0:
        side, mwh_per_flow = 1 + 3 * store, stores[store, MWH_PER_CHARGE]
        reach = min(stores[store, MOST_CHARGE] - flow, (stores[store, MOST_MWH] - stored_mwh) / mwh_per_flow)
    else:
        side, mwh_per_flow = 2 + 3 * store, -stores[store, MWH_PER_DISCHARGE]
        reach = min(stores[store, MOST_DISCHARGE] + flow, (stores[store, LEAST_MWH] - stored_mwh) / mwh_per_flow)
    if reach <= 1e-9 or flow * direction < -1e-9:
        return found
    top, gone = _heights(planes, size, moves, origin) if origin else top, 0.0
    heights = planes[_HEIGHT if origin else _IDLE]
    for plane in range(size):
        planes[_RISE, plane] = planes[side, plane] + planes[3 + 3 * store, plane] * mwh_per_flow
    while found < len(moves):
        kink, following, height, rise = reach, -1, heights[top], planes[_RISE, top]
        for plane in range(size):
            steeper = planes[_RISE, plane] - rise
            if steeper > 1e-7 and height - heights[plane] < kink * steeper:
                kink, following = (height - heights[plane]) / steeper, plane
        if kink > gone + 1e-9:
            for at in range(moves.shape[1]):
                moves[found, at] = moves[origin, at]
            moves[found, 0], planes[_IS_MET, top] = height + rise * kink, True
            moves[found, 1 + 2 * store] += direction * kink
            moves[found, 2 + 2 * store] += mwh_per_flow * kink
            found, gone = found + 1, kink
        if following < 0:
            break
        top = following
    return found
