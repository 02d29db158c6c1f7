"""How the stores, the running gensets and the farms serve the load in a step of the quick estimate."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba

from islandkit import Array
from islandkit.planning.sizing.quick.conditions import Conditions, Farms
from islandkit.planning.sizing.quick.ladder import Ladder

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    """For a part of a compiled loop. A call that counted references to its arrays would take longer than its work."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", **options)(function))


class Sources(NamedTuple):
    """One design's. First come the stores, then the running gensets as one, then the farms."""

    stores: Array  # their records
    farms_mw: Array  # their ratings
    stored_mwh: Array  # by source, as the step begins
    mw: Array
    low_mw: Array
    high_mw: Array
    chosen_mw: Array  # the best dispatch so far


@inlined
def bound_the_stores(now: Sources, has_lost: bool) -> None:
    """One that self-discharge takes below its floor must charge."""
    for at in range(len(now.stores)):
        store = now.stores[at]
        now.stored_mwh[at] -= (now.stored_mwh[at] + store.floor_mwh) * store.lost_pu * has_lost
        stored_mwh = now.stored_mwh[at]
        now.high_mw[at] = min(store.out_mw, stored_mwh * (store.out_per_mwh if stored_mwh > 0 else store.in_per_mwh))
        now.low_mw[at] = -min(store.in_mw, (store.usable_mwh - stored_mwh) * store.in_per_mwh)


@inlined
def bound_the_farms(now: Sources, farms: Farms, step: int, allowed_mw: float) -> None:
    """`allowed_mw` is the limit on wind that may vanish."""
    first, wind_mw = len(now.stores) + 1, 0.0
    for farm in range(len(now.mw) - first):
        own = farms.own[farm]
        available_mw = min(now.farms_mw[farm] * farms.available_pu[step, farm], own.cap_mw)
        now.low_mw[first + farm], now.high_mw[first + farm] = available_mw * own.must_take, available_mw
        wind_mw += available_mw * farms.at_risk[step, farm] * own.is_wind
    for farm in range(len(now.mw) - first if wind_mw > allowed_mw else 0):
        if farms.own[farm].is_wind and farms.at_risk[step, farm]:
            now.high_mw[first + farm] *= allowed_mw / wind_mw


@inlined
def serve(now: Sources, given: Conditions, step: int, gensets_mw: float) -> float:
    """In merit order, with the gensets starting from this. Gives the MW that lack, or less than 0 if dumped."""
    mw, gensets, lacking_mw = now.mw, len(now.stores), float(given.load_mw[step])
    for at in range(len(mw)):
        if at > gensets:
            mw[at] = now.low_mw[at] if given.farms.own[at - gensets - 1].weighed_per_mwh else now.high_mw[at]
        else:
            mw[at] = gensets_mw if at == gensets else min(now.high_mw[at], 0.0)
        lacking_mw -= mw[at]
    if lacking_mw > 0:
        for turn in range(gensets + len(given.farms.to_raise)):
            at = turn if turn < gensets else gensets + given.farms.to_raise[turn - gensets]
            more_mw = min(lacking_mw, now.high_mw[at] - mw[at])
            mw[at], lacking_mw = mw[at] + more_mw, lacking_mw - more_mw
    else:
        for turn in range(len(mw)):
            at = now.stores[turn].to_charge if turn < gensets and gensets > 1 else turn
            less_mw = min(-lacking_mw, mw[at] - now.low_mw[at])
            mw[at], lacking_mw = mw[at] - less_mw, lacking_mw + less_mw
    return lacking_mw


@inlined
def after_mwh(now: Sources, at: int) -> float:
    """What a store holds at the end of the step."""
    store, out_mw = now.stores[at], now.mw[at]
    return float(max(now.stored_mwh[at] - out_mw * (store.mwh_per_out if out_mw > 0 else store.mwh_per_in), 0.0))


@inlined
def above_minimum(ladder: Ladder, rung: int, output_mw: float) -> tuple[float, float]:
    """The cost and the litres of an hour."""
    per_h, l_per_h, left_mw = 0.0, 0.0, output_mw - ladder.minimum_mw[rung]
    for segment in range(ladder.width_mw.shape[1]):
        if left_mw <= 0:
            break
        own_mw = min(left_mw, ladder.width_mw[rung, segment])
        per_h += own_mw * ladder.cost_per_mwh[rung, segment]
        l_per_h, left_mw = l_per_h + own_mw * ladder.l_per_mwh[rung, segment], left_mw - own_mw
    return per_h, l_per_h
