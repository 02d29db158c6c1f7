"""A period under a simple rule, in well under a millisecond. It guides the search and the sliders."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np

from islandkit import Array, compiled
from islandkit_plugins.sizing.ladder import Ladder
from islandkit_plugins.sizing.plant import Store

_STEPS_WORTH_A_THREAD = 100_000


class Rules(NamedTuple):
    step_h: float
    reserve_mw: Array  # by step: the part that no decision changes
    largest_unit: float  # 1 if the output of one unit must be covered too
    takes_highest_term: bool
    duration_h: float
    shortfall_cost: float
    surplus_cost: float
    unserved_cost: float


class Farms(NamedTuple):
    """Shares of the rating, by farm and step."""

    available_pu: Array
    at_risk_pu: Array  # what the reserve must cover


def run_designs(
    load_mw: Array, farms: Farms, farms_mw: Array, store: Store, ladder: Ladder, rules: Rules, log: Array
) -> tuple[Array, Array]:
    """The totals and the hours of `_run_period`, for designs with the same gensets, on all cores.

    `farms_mw` has a line for each design, and the store's fields are by design.
    """
    stores = np.column_stack(np.broadcast_arrays(*store))
    totals, hours = np.zeros((len(stores), 5)), np.zeros((len(stores), len(ladder.counts)))

    def run(own: slice) -> None:
        _run_each(load_mw, farms, farms_mw[own], stores[own], ladder, rules, totals[own], hours[own], log)

    threads = min(numba.config.NUMBA_NUM_THREADS, len(stores) * len(load_mw) // _STEPS_WORTH_A_THREAD, len(stores))
    if threads <= 1:
        run(slice(None))
    else:
        ends = np.linspace(0, len(stores), threads + 1).astype(int)
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(run, map(slice, ends[:-1], ends[1:])))
    return totals, hours


@compiled
def _run_each(
    load_mw: Array,
    farms: Farms,
    farms_mw: Array,
    stores: Array,
    ladder: Ladder,
    rules: Rules,
    totals: Array,
    hours: Array,
    log: Array,
) -> None:
    for design in range(len(stores)):
        renewable_mw, at_risk_mw, fields = np.zeros(len(load_mw)), np.zeros(len(load_mw)), stores[design]
        for farm in range(farms_mw.shape[1]):
            rating_mw = farms_mw[design, farm]
            for step in range(len(load_mw)):
                renewable_mw[step] += rating_mw * farms.available_pu[farm, step]
                at_risk_mw[step] += rating_mw * farms.at_risk_pu[farm, step]
        store = Store(fields[0], fields[1], fields[2], fields[3], fields[4], fields[5], fields[6])
        found = _run_period(load_mw, renewable_mw, at_risk_mw, ladder, store, rules, hours[design], log)
        for at in range(len(found)):
            totals[design, at] = found[at]


@compiled
def _run_period(
    load_mw: Array,
    renewable_mw: Array,
    at_risk_mw: Array,
    ladder: Ladder,
    store: Store,
    rules: Rules,
    hours: Array,
    log: Array,
) -> tuple[float, float, float, float, float]:
    """Stored energy is spent before fuel, and in each step the cheapest set of gensets runs.

    Adds each set's running time to `hours`. If `log` has lines, each gets a step's set of gensets, their output, the
    store's, and the load shed. Gives the running cost, and the MWh that are generated from fuel, shed,
    lacking from the reserve, and drawn from the store.
    """
    cost = thermal_mwh = shed_mwh = short_mwh = drawn_mwh = 0.0
    step_h, counts, stored_mwh, running, charging = rules.step_h, ladder.counts, store.initial_mwh, ladder.first, 0
    held = np.zeros((len(load_mw) + 1, 2, counts.shape[1]), np.int16)  # by step: the units that must stay on, and off
    for kind in range(counts.shape[1]):
        for step in range(min(ladder.steps_held_at_first[kind], len(held))):
            held[step, int(counts[running, kind] == 0), kind] = ladder.owned[kind]
    # Each step waits for the last, so its divisions are done here.
    out_per_mwh, in_per_mwh = store.efficiency_out / step_h, 1 / store.efficiency_in / step_h
    mwh_per_out, mwh_per_in, backed_per_mwh = 1 / out_per_mwh, 1 / in_per_mwh, store.efficiency_out / rules.duration_h

    def after_mwh(stored_mwh: float, out_mw: float) -> float:
        return stored_mwh - out_mw * (mwh_per_out if out_mw > 0 else mwh_per_in)

    def above_minimum_per_h(rung: int, output_mw: float) -> float:
        """The cheapest of the running units take up what is wanted beyond their minimum."""
        per_h, left_mw = 0.0, output_mw - ladder.minimum_mw[rung]
        for kind in range(counts.shape[1]):
            own_mw = min(left_mw, ladder.room_mw[rung, kind])
            per_h, left_mw = per_h + own_mw * ladder.cost_per_mwh[kind], left_mw - own_mw
        return per_h

    for step in range(len(load_mw)):
        net_mw, before_mwh, stored_mwh = load_mw[step] - renewable_mw[step], stored_mwh, stored_mwh * store.kept_pu
        most_out_mw = min(store.power_mw, stored_mwh * out_per_mwh)
        most_in_mw = min(store.power_mw, (store.usable_mwh - stored_mwh) * in_per_mwh)
        wanted_mw, least, best = net_mw - most_out_mw, np.inf, (0, 0.0, 0.0, 0.0, 0.0)
        per_renewable_mw = 1 / (renewable_mw[step] + 1e-12)
        for turn in range(-1, len(counts)):  # what runs is tried first, as it rules most others out
            rung = running if turn < 0 else turn
            capacity_mw, floor = ladder.capacity_mw[rung], step_h * ladder.floor_per_h[rung]
            if floor >= least:
                break
            total, lacking_mw = floor + ladder.switching_cost[running, rung], max(wanted_mw - capacity_mw, 0.0)
            output_mw = min(max(wanted_mw, ladder.minimum_mw[rung]), capacity_mw)
            at_least = ladder.cost_per_mwh[0] * (output_mw - ladder.minimum_mw[rung]) + rules.unserved_cost * lacking_mw
            is_barred = turn == running or total + step_h * at_least >= least
            for kind in range(0 if is_barred or turn < 0 else counts.shape[1]):
                is_barred |= counts[rung, kind] < max(held[step, 0, kind], counts[charging, kind])
                is_barred |= counts[rung, kind] > ladder.owned[kind] - held[step, 1, kind]
            if is_barred:
                continue
            for top_ups in range(3):
                out_mw = min(max(net_mw - output_mw, -most_in_mw), most_out_mw)
                spare_mw = output_mw + out_mw - net_mw
                used = 1 - min(max(spare_mw, 0.0) * per_renewable_mw, 1.0)
                terms = (
                    rules.reserve_mw[step],
                    used * at_risk_mw[step],
                    rules.largest_unit * output_mw * ladder.share[rung],
                )
                needed_mw = (
                    max(terms[0], terms[1], terms[2]) if rules.takes_highest_term else terms[0] + terms[1] + terms[2]
                )
                backed_mw = after_mwh(stored_mwh, out_mw) * backed_per_mwh
                short_mw = max(needed_mw - capacity_mw + output_mw - min(store.power_mw - out_mw, backed_mw), 0.0)
                if top_ups == 2 or short_mw < 1e-12 or backed_mw >= store.power_mw - out_mw:
                    break
                # Where energy is what the reserve lacks, the gensets give more and the store keeps that.
                is_drawn = out_mw > 1e-12
                gain = (1.0 if is_drawn else store.efficiency_in * store.efficiency_out) * step_h / rules.duration_h - 1
                if gain <= 0:
                    break
                output_mw = min(output_mw + min(short_mw / gain, out_mw + most_in_mw * (not is_drawn)), capacity_mw)
            penalty = short_mw * rules.shortfall_cost + lacking_mw * rules.unserved_cost
            penalty += max(spare_mw - renewable_mw[step], 0.0) * rules.surplus_cost
            total += step_h * (penalty + above_minimum_per_h(rung, output_mw))
            if total < least:
                least, best = total, (rung, output_mw, out_mw, lacking_mw, short_mw)
        rung, output_mw, out_mw, unserved_mw, short_mw = best
        for kind in range(counts.shape[1] if rung != running else 0):
            started = counts[rung, kind] - counts[running, kind]
            for later in range(step + 1, min(step + ladder.minimum_steps[int(started < 0), kind], len(held))):
                held[later, int(started < 0), kind] += abs(started)
        if store.setpoint_mwh > 0 and rung > 0:
            more_mw = max(min(ladder.capacity_mw[rung] - output_mw, most_in_mw + out_mw), 0.0)
            output_mw, out_mw = output_mw + more_mw, out_mw - more_mw
        left_mwh = after_mwh(stored_mwh, out_mw)
        charging = rung * ((charging > 0 or left_mwh > before_mwh + 1e-9) and left_mwh < store.setpoint_mwh - 1e-9)
        cost += ladder.switching_cost[running, rung]
        cost += step_h * (ladder.floor_per_h[rung] + above_minimum_per_h(rung, output_mw))
        thermal_mwh, shed_mwh = thermal_mwh + output_mw * step_h, shed_mwh + unserved_mw * step_h
        short_mwh, drawn_mwh = short_mwh + short_mw * step_h, drawn_mwh + max(stored_mwh - left_mwh, 0.0)
        if len(log):
            log[step, 0], log[step, 1], log[step, 2], log[step, 3] = rung, output_mw, out_mw, unserved_mw
        running, stored_mwh = rung, max(left_mwh, 0.0)
        hours[running] += step_h
    return cost, thermal_mwh, shed_mwh, short_mwh, drawn_mwh
