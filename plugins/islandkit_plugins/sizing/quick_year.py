"""A period under a simple rule, in well under a millisecond. It guides the search and the sliders."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np

from islandkit import Array, compiled

# The columns of a ladder, which has a line for each set of gensets that may run, by rising capacity. From
# `HOLDS_SET` on they tell, for each line, whether this set holds all the gensets of that one.
CAPACITY_MW, MINIMUM_MW, IDLING_PER_H, COST_PER_MWH, START_COST, UNITS, HOLDS_SET = range(7)
_STEPS_WORTH_A_THREAD = 100_000


class Rules(NamedTuple):
    step_h: float
    reserve_mw: Array  # by step: the part that no decision changes
    largest_unit: float  # 1 if the output of one unit must be covered too
    takes_highest_term: bool
    duration_h: float
    shortfall_cost: float
    unserved_cost: float


class Farms(NamedTuple):
    """Shares of the rating, by farm and step."""

    available_pu: Array
    at_risk_pu: Array  # what the reserve must cover


class Store(NamedTuple):
    power_mw: float
    usable_mwh: float
    efficiency_in: float
    efficiency_out: float
    setpoint_mwh: float  # to which running gensets charge it. 0 without cycle charging


def run_designs(
    load_mw: Array, farms: Farms, farms_mw: Array, stores: Array, ladder: Array, rules: Rules, log: Array
) -> tuple[Array, Array]:
    """The totals and the hours of `_run_period`, for designs with the same gensets, on all cores.

    `farms_mw` and `stores` have a line for each design, the latter with the fields of a `Store`.
    """
    totals, hours = np.zeros((len(stores), 5)), np.zeros((len(stores), len(ladder)))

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
    ladder: Array,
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
        store = Store(fields[0], fields[1], fields[2], fields[3], fields[4])
        found = _run_period(load_mw, renewable_mw, at_risk_mw, ladder, store, rules, hours[design], log)
        for at in range(len(found)):
            totals[design, at] = found[at]


@compiled
def _run_period(
    load_mw: Array,
    renewable_mw: Array,
    at_risk_mw: Array,
    ladder: Array,
    store: Store,
    rules: Rules,
    hours: Array,
    log: Array,
) -> tuple[float, float, float, float, float]:
    """Stored energy is spent before fuel, and the cheapest set of gensets that holds the reserve runs.

    Adds each set's running time to `hours`. If `log` has lines, each gets a step's set of gensets, their output, the
    store's, and the load shed. Gives the running cost, and the MWh that are generated from fuel, shed,
    lacking from the reserve, and drawn from the store.
    """
    cost = thermal_mwh = shed_mwh = short_mwh = drawn_mwh = stored_mwh = 0.0
    step_h, running, charging = rules.step_h, len(ladder) - 1, 0
    for step in range(len(load_mw)):
        net_mw = load_mw[step] - renewable_mw[step]
        most_out_mw = min(store.power_mw, stored_mwh * store.efficiency_out / step_h)
        most_in_mw = min(store.power_mw, (store.usable_mwh - stored_mwh) / store.efficiency_in / step_h)
        least, best, is_secure = np.inf, (0, 0.0, 0.0, 0.0, 0.0, 0.0), False
        for rung in range(charging, len(ladder)):
            capacity_mw = ladder[rung, CAPACITY_MW]
            if (capacity_mw < net_mw - most_out_mw and rung + 1 < len(ladder)) or (is_secure and rung != running):
                continue
            if charging and not ladder[rung, HOLDS_SET + charging]:
                continue
            output_mw = min(max(net_mw - most_out_mw, ladder[rung, MINIMUM_MW]), capacity_mw)
            for top_ups in range(3):
                out_mw = min(max(net_mw - output_mw, -most_in_mw), most_out_mw)
                spare_mw = output_mw + out_mw - net_mw
                used = 1 - min(max(spare_mw, 0.0) / (renewable_mw[step] + 1e-12), 1.0)
                terms = (
                    rules.reserve_mw[step],
                    used * at_risk_mw[step],
                    rules.largest_unit * output_mw / max(ladder[rung, UNITS], 1),
                )
                needed_mw = (
                    max(terms[0], terms[1], terms[2]) if rules.takes_highest_term else terms[0] + terms[1] + terms[2]
                )
                left_mwh = stored_mwh - out_mw * step_h * (
                    1 / store.efficiency_out if out_mw > 0 else store.efficiency_in
                )
                backed_mw = left_mwh * store.efficiency_out / rules.duration_h
                short_mw = max(needed_mw - capacity_mw + output_mw - min(store.power_mw - out_mw, backed_mw), 0.0)
                # Where energy is what the reserve lacks, the gensets give more and the store keeps that.
                is_drawn = out_mw > 1e-12
                gain = (1.0 if is_drawn else store.efficiency_in * store.efficiency_out) * step_h / rules.duration_h - 1
                if top_ups == 2 or short_mw < 1e-12 or gain <= 0 or backed_mw >= store.power_mw - out_mw:
                    break
                output_mw = min(output_mw + min(short_mw / gain, out_mw + most_in_mw * (not is_drawn)), capacity_mw)
            paid = step_h * (ladder[rung, IDLING_PER_H] + ladder[rung, COST_PER_MWH] * output_mw)
            paid += max(ladder[rung, START_COST] - ladder[running, START_COST], 0.0)
            unserved_mw = max(-spare_mw, 0.0)
            total = paid + step_h * (short_mw * rules.shortfall_cost + unserved_mw * rules.unserved_cost)
            if total < least:
                least, best = total, (rung, paid, output_mw, unserved_mw, short_mw, left_mwh)
            is_secure = is_secure or (short_mw < 1e-9 and not top_ups)  # else a larger set may burn less
            if is_secure and rung >= running:
                break
        running, paid, output_mw, unserved_mw, short_mw, left_mwh = best
        if store.setpoint_mwh > 0 and ladder[running, UNITS] > 0:
            out_mw = max(net_mw - output_mw, -most_in_mw)
            more_mw = max(min(ladder[running, CAPACITY_MW] - output_mw, most_in_mw + out_mw), 0.0)
            paid, output_mw = paid + step_h * ladder[running, COST_PER_MWH] * more_mw, output_mw + more_mw
            out_mw = min(out_mw, most_out_mw) - more_mw
            left_mwh = stored_mwh - out_mw * step_h * (1 / store.efficiency_out if out_mw > 0 else store.efficiency_in)
            charging = running * ((charging > 0 or left_mwh > stored_mwh + 1e-9) and left_mwh < store.setpoint_mwh)
        cost, thermal_mwh = cost + paid, thermal_mwh + output_mw * step_h
        shed_mwh, short_mwh = shed_mwh + unserved_mw * step_h, short_mwh + short_mw * step_h
        if len(log):
            taken_mw = (stored_mwh - left_mwh) / step_h
            log[step, 0], log[step, 1], log[step, 3] = running, output_mw, unserved_mw
            log[step, 2] = taken_mw * store.efficiency_out if taken_mw > 0 else taken_mw / store.efficiency_in
        drawn_mwh, stored_mwh = drawn_mwh + max(stored_mwh - left_mwh, 0.0), max(left_mwh, 0.0)
        hours[running] += step_h
    return cost, thermal_mwh, shed_mwh, short_mwh, drawn_mwh
