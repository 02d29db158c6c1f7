"""The compiled Monte Carlo passes. Outages are drawn as events, and only steps that can matter are walked."""

import math
from typing import Any

import numpy as np

from islandkit import Array, Battery, compiled, exchange
from islandkit_plugins.adequacy.system import BLOCK, STEADY, System

LOSS_MW = 1e-9  # a smaller deficit is rounding
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@compiled
def _mix(value: np.uint64) -> np.uint64:
    """SplitMix64's output function (Steele, Lea and Flood 2014)."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@compiled
def _uniform(state: np.uint64) -> float:
    return (float(np.int64(_mix(state) >> np.uint64(12))) + 0.5) * 2.0**-52


@compiled
def draw(system: Any, seed: int, sample: int, change_mw: Array, by_block: Array, out_mw: Array) -> None:
    """Book one pass's outages, of a `System` or a `Grid`.

    Steady units go into `change_mw` as changes by step, and into `by_block[0]` as changes by block. Others go
    into their channel of `out_mw`. `by_block[1]` gets the changes of a bound on all that is out within a block.
    """
    steps, sample_key = len(system.need_mw), _mix(_mix(np.uint64(seed) + _GOLDEN) + np.uint64(sample) * _GOLDEN)
    for unit in range(len(system.key)):
        rate, channel, peak_mw = system.outage_rate[unit], system.channel[unit], system.peak_mw[unit]
        down_steps = system.mttr_h[unit] / system.step_h if rate < 1 else 1e300
        up_steps = down_steps * (1 - rate) / rate
        state = _mix(sample_key ^ system.key[unit])
        is_out, now = _uniform(state) < rate, 0.0
        while now <= steps - 1:
            state += _GOLDEN
            until = now - math.log(_uniform(state)) * (down_steps if is_out else up_steps)
            if is_out:
                first, end = math.ceil(now), math.ceil(min(until, float(steps)))
                if first < end:
                    by_block[1, first // BLOCK] += peak_mw
                    by_block[1, (end - 1) // BLOCK + 1] -= peak_mw
                    if channel == STEADY:
                        change_mw[first] += peak_mw
                        change_mw[end] -= peak_mw
                        by_block[0, first // BLOCK + 1] += peak_mw
                        by_block[0, end // BLOCK + 1] -= peak_mw
                    else:
                        by_block[2, first // BLOCK : (end - 1) // BLOCK + 1] = 1
                        for step in range(first, end):
                            out_mw[channel, step] += system.capacity_mw[unit, step]
            is_out, now = not is_out, until


@compiled
def _worst_deficits(
    system: System, change_mw: Array, by_block: Array, out_mw: Array, shift_mw: float, worst_mw: Array
) -> None:
    """A bound on each block's deficit, looked at step by step only where the rough one allows a loss.

    It also turns `by_block[0]` from changes into what is out as each block begins.
    """
    need_mw, margin_mw, steady_mw, most_mw = system.need_mw, system.block_margin_mw, 0.0, 0.0
    for block in range(len(worst_mw)):
        steady_mw, most_mw = steady_mw + by_block[0, block], most_mw + by_block[1, block]
        by_block[0, block], worst_mw[block] = steady_mw, most_mw - margin_mw[block]
        if worst_mw[block] + shift_mw > 0:
            now_mw, deficit_mw = steady_mw, -np.inf
            for step in range(np.uint64(block * BLOCK), np.uint64(min(len(need_mw), (block + 1) * BLOCK))):
                now_mw += change_mw[step]
                deficit_mw = max(deficit_mw, need_mw[step] + now_mw + out_mw[0, step])
            worst_mw[block] = min(worst_mw[block], deficit_mw)


@compiled
def battery_at(stores: Array, at: int) -> Battery:
    s = stores
    return Battery(s[at, 0], s[at, 1], s[at, 2], s[at, 3], s[at, 4], s[at, 5], s[at, 6], s[at, 7])


@compiled
def simulate(
    system: System, seed: int, first: int, count: int, shifts_mw: Array, with_storage: Array, edges: int, top_mw: float
) -> tuple[Array, Array, Array, Array]:
    """Run samples through several variants of the system, on the same draws. A variant adds `shifts_mw` of load.

    Gives hours, energy and events of loss by sample and variant; the first variant's hours and energy by step;
    and the count and sum of the last variant's deficits, in `edges` bins up to `top_mw` and one above;
    and the sum over the samples of each store's last level in the first variant.
    """
    need, step_h, stores, store_site = system.need_mw, system.step_h, system.stores, system.store_site
    site_mw, cap_mw, intake_mw, is_behind = (
        system.site_mw,
        system.site_cap_mw,
        system.site_intake_mw,
        system.site_is_behind,
    )
    inflow_mwh = system.inflow_mwh
    steps, blocks, sites = len(need), len(system.block_margin_mw), len(cap_mw)
    losses, by_step, deficits = (np.zeros((count, len(shifts_mw), 3)), np.zeros((2, steps)), np.zeros((2, edges + 1)))
    change_mw, by_block, out_mw = (
        np.zeros(steps + 1),
        np.zeros((3, blocks + 2)),
        np.zeros((1 + sites + len(stores), steps)),
    )
    stored_mwh, spare_mw, room_mw, drawn_mw = (np.zeros(len(stores)), np.zeros(sites), np.zeros(sites), np.zeros(sites))
    worst_mw, end_mwh = np.zeros(blocks), np.zeros(len(stores))
    own_mw = np.zeros(len(stores))  # -1 where the store's step is solved
    for sample in range(count):
        draw(system, seed, first + sample, change_mw, by_block, out_mw)
        _worst_deficits(system, change_mw, by_block, out_mw, shifts_mw.max(), worst_mw)
        for variant in range(len(shifts_mw)):
            shift_mw, in_use = shifts_mw[variant], len(stores) if with_storage[variant] else 0
            for store in range(in_use):
                stored_mwh[store] = stores[store, 4]
            is_full, last_loss = in_use == 0, -2
            for block in range(blocks):
                if is_full and worst_mw[block] + shift_mw <= 0:
                    continue
                steady_mw = by_block[0, block] + shift_mw
                for step in range(block * BLOCK, min(steps, (block + 1) * BLOCK)):
                    steady_mw += change_mw[step]
                    short_mw = need[step] + steady_mw + out_mw[0, step]
                    if is_full and short_mw <= 0:
                        continue
                    surplus_mw, short_mw = max(-short_mw, 0.0), max(short_mw, 0.0)
                    for site in range(sites):
                        output_mw = max(site_mw[site, step] - out_mw[1 + site, step], 0.0)
                        given_mw = min(output_mw, cap_mw[site], short_mw)
                        short_mw -= given_mw
                        spare_mw[site], room_mw[site] = output_mw - given_mw, cap_mw[site] - given_mw
                        drawn_mw[site] = 0.0
                    is_short, is_full = short_mw > LOSS_MW, True
                    # First each store discharges, or takes its own site's spare output. Those that reach the grid
                    # only note that, and charge below, once it is known what all the sites leave over.
                    for store in range(in_use):
                        site, wanted_mw, own_mw[store] = store_site[store], 0.0, -1.0
                        stored_mwh[store] += inflow_mwh[store, step]  # what is left above the top is spilt, below
                        if out_mw[1 + sites + store, step] == 0:
                            discharges = is_short and (is_behind[site] or spare_mw[site] <= 0)  # Dratsas, Table 2
                            wanted_mw = min(short_mw, room_mw[site]) if discharges else -spare_mw[site]
                            own_mw[store] = -1.0 if discharges or is_behind[site] else 0.0
                        power_mw, level_mwh = exchange(battery_at(stores, store), stored_mwh[store], wanted_mw, step_h)
                        short_mw -= max(power_mw, 0.0)
                        room_mw[site] -= max(power_mw, 0.0)
                        spare_mw[site] += min(power_mw, 0.0)
                        if own_mw[store] < 0:
                            stored_mwh[store] = level_mwh
                        else:
                            own_mw[store] = -power_mw
                    for site in range(sites):
                        surplus_mw += min(spare_mw[site], room_mw[site])
                    for store in range(in_use):
                        if own_mw[store] >= 0:
                            site = store_site[store]
                            wanted_mw = -own_mw[store] - min(surplus_mw, intake_mw[site] - drawn_mw[site])
                            power_mw, stored_mwh[store] = exchange(
                                battery_at(stores, store), stored_mwh[store], wanted_mw, step_h
                            )
                            drawn_mw[site] -= power_mw + own_mw[store]
                            surplus_mw += power_mw + own_mw[store]
                        stored_mwh[store] = min(stored_mwh[store], stores[store, 3])
                        is_full &= stored_mwh[store] >= stores[store, 3] and stores[store, 7] == 0
                    if short_mw > LOSS_MW:
                        losses[sample, variant, 0] += step_h
                        losses[sample, variant, 1] += short_mw * step_h
                        losses[sample, variant, 2] += last_loss != step - 1
                        last_loss = step
                        if variant == 0:
                            by_step[0, step] += step_h
                            by_step[1, step] += short_mw * step_h
                        if variant == len(shifts_mw) - 1:
                            edge = int(min(short_mw / top_mw, 1.0) * edges)
                            deficits[0, edge] += 1
                            deficits[1, edge] += short_mw
            for store in range(in_use if variant == 0 else 0):
                end_mwh[store] += stored_mwh[store]
        for block in range(blocks):
            if by_block[2, block]:
                out_mw[:, block * BLOCK : (block + 1) * BLOCK] = 0
        change_mw[:] = 0
        by_block[:] = 0
    return losses, by_step, deficits, end_mwh
