"""A period under a simple rule, in about a millisecond. It guides the search and the sliders."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np

from islandkit import Array, compiled
from islandkit.planning.sizing.quick.conditions import DOWN, UP, Conditions
from islandkit.planning.sizing.quick.sources import Sources, above_minimum, after_mwh, bound_the_stores, inlined
from islandkit.planning.sizing.quick.step import Room, charge, choose, hold_after_switching, hold_at_first, new_room

FIGURES = ("running_cost", "fuel_l", "thermal_mwh", "shed_mwh", "short_mwh")
_STEPS_WORTH_A_THREAD = 100_000


class Totals(NamedTuple):
    """By design."""

    figures: Array  # by FIGURES
    hours: Array  # by set of gensets
    cycles: Array  # by store's number


def run_designs(given: Conditions, farms_mw: Array, stores: Array, log: Array) -> Totals:
    """For designs with the same gensets, on all cores. `farms_mw` and `stores` have a line for each design.

    If `log` has lines, each gets a step's MW: of each store, of the gensets, of each farm, and shed.
    """
    designs, sources = len(stores), stores.shape[1] + 1 + farms_mw.shape[1]
    totals = Totals(*(np.zeros((designs, size)) for size in (len(FIGURES), len(given.ladder.counts), stores.shape[1])))
    run_each = _run_usual if (stores.shape[1], sources) == (1, 4) else _run_any

    def run(own: slice) -> None:
        room, own_totals = new_room(given, sources), Totals(*(each[own] for each in totals))
        run_each(given, farms_mw[own], stores[own], room, own_totals, log)

    threads = min(numba.config.NUMBA_NUM_THREADS, designs * len(given.load_mw) // _STEPS_WORTH_A_THREAD, designs)
    if threads <= 1:
        run(slice(None))
    else:
        ends = np.linspace(0, designs, threads + 1).astype(int)
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(run, map(slice, ends[:-1], ends[1:])))
    return totals


@compiled
def _run_any(given: Conditions, farms_mw: Array, stores: Array, room: Room, totals: Totals, log: Array) -> None:
    _run_each(given, farms_mw, stores, room, totals, log)


@compiled
def _run_usual(given: Conditions, farms_mw: Array, stores: Array, room: Room, totals: Totals, log: Array) -> None:
    """One battery and two farms. Told so, the compiler unrolls their loops, which saves a third of the time."""
    if stores.shape[1] == 1 and room.by_source.shape[1] == 4:
        _run_each(given, farms_mw, stores, room, totals, log)


@inlined
def _run_each(given: Conditions, farms_mw: Array, stores: Array, room: Room, totals: Totals, log: Array) -> None:
    lines = room.by_source
    for design in range(len(stores)):
        now = Sources(stores[design], farms_mw[design], lines[0], lines[1], lines[2], lines[3], lines[4])
        _run_period(given, now, room, Totals(totals.figures[design], totals.hours[design], totals.cycles[design]), log)


@inlined
def _run_period(given: Conditions, now: Sources, room: Room, totals: Totals, log: Array) -> None:
    """Gensets that charge stay on until the set-point is reached."""
    ladder, charging, setpoint_mwh, before_mwh = given.ladder, 0, 0.0, 0.0
    before = ladder.first, 0.0
    for at in range(len(now.stores)):
        now.stored_mwh[at] = now.stores[at].initial_mwh
        setpoint_mwh, before_mwh = setpoint_mwh + now.stores[at].setpoint_mwh, before_mwh + now.stored_mwh[at]
    hold_at_first(ladder, room.held)
    for step in range(len(given.load_mw)):
        bound_the_stores(now, step > 0)
        rung, shed_mw, short_mw = choose(given, now, room, step, before, charging)
        hold_after_switching(ladder, room.held, step, before[0], rung)
        if setpoint_mwh > 0 and rung > 0:
            charge(given, now, room, step, before, rung, short_mw)
        totals.figures[0] += ladder.switching_cost[before[0], rung]
        _add_up(given, now, rung, shed_mw, short_mw[UP] + short_mw[DOWN], totals)
        for at in range(len(now.mw) if len(log) else 0):
            log[step, at], log[step, len(now.mw)] = now.mw[at], shed_mw
        stored_mwh = 0.0
        for at in range(len(now.stores)):
            now.stored_mwh[at] = after_mwh(now, at)
            stored_mwh += now.stored_mwh[at]
        has_charged = charging > 0 or stored_mwh > before_mwh + 1e-9
        charging = rung * (has_charged and stored_mwh < setpoint_mwh - 1e-9)
        before, before_mwh = (rung, now.mw[len(now.stores)]), stored_mwh


@inlined
def _add_up(given: Conditions, now: Sources, rung: int, shed_mw: float, short_mw: float, totals: Totals) -> None:
    ladder, farms, step_h, gensets = given.ladder, given.farms, given.rules.step_h, len(now.stores)
    thermal_mw = now.mw[gensets]
    per_h, l_per_h = above_minimum(ladder, rung, thermal_mw)
    for at in range(gensets):
        per_h += max(now.mw[at], 0.0) * now.stores[at].cost_per_mwh
        totals.cycles[now.stores[at].number] += max(now.mw[at], 0.0) * now.stores[at].cycles_per_out
    for farm in range(len(now.mw) - gensets - 1):
        own, output_mw = farms.own[farm], now.mw[gensets + 1 + farm]
        per_h, l_per_h = per_h + output_mw * own.cost_per_mwh, l_per_h + output_mw * own.l_per_mwh
        thermal_mw += output_mw * own.is_fossil
    totals.figures[0] += step_h * (ladder.floor_per_h[rung] + per_h)
    totals.figures[1] += step_h * (ladder.floor_l_per_h[rung] + l_per_h)
    totals.figures[2] += step_h * thermal_mw
    totals.figures[3] += step_h * shed_mw
    totals.figures[4] += step_h * short_mw
    totals.hours[rung] += step_h
