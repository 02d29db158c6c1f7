"""An outage from every step in turn, a step at a time."""

import numpy as np

from islandkit import Array, Battery, compiled, exchange
from islandkit_plugins.resilience.site import Part

_NOTHING = 1e-9


@compiled
def _exchange_all(batteries: Array, stored_mwh: Array, wanted_mw: float, step_h: float, is_kept: bool) -> float:
    """The stores take their turns. Returns the MW that they give."""
    left_mw = wanted_mw
    for at in range(len(batteries)):
        own = batteries[at]
        battery = Battery(own[0], own[1], own[2], own[3], own[4], own[5], own[6], own[7])
        power_mw, level_mwh = exchange(battery, stored_mwh[at], left_mw, step_h)
        left_mw -= power_mw
        if is_kept:
            stored_mwh[at] = level_mwh
    return wanted_mw - left_mw


@compiled
def _commit(
    least_mw: Array, most_mw: Array, rating_mw: Array, litres_per_h: Array, starts: Array, wanted_mw: float
) -> tuple[float, float]:
    """The MW and litres an hour of the most frugal run of gensets, in their order, that can give so much."""
    best_mw, best_l = 0.0, np.inf
    for first in range(len(starts)):
        low_mw = high_mw = 0.0
        for last in range(first, len(starts)):
            low_mw += min(least_mw[last], most_mw[last]) * starts[last]
            high_mw += most_mw[last] * starts[last]
            if high_mw >= wanted_mw - _NOTHING:
                loading = max(wanted_mw - low_mw, 0.0) / max(high_mw - low_mw, _NOTHING)
                litres = 0.0
                for at in range(first, last + 1):
                    if starts[at] and most_mw[at] > 0:
                        percent = (
                            100
                            * min(least_mw[at] + loading * (most_mw[at] - least_mw[at]), most_mw[at])
                            / rating_mw[at]
                        )
                        below = min(int(percent), 99)
                        litres += litres_per_h[at, below]
                        litres += (percent - below) * (litres_per_h[at, below + 1] - litres_per_h[at, below])
                if litres < best_l:
                    best_mw, best_l = max(wanted_mw, low_mw), litres
                break
    return best_mw, best_l


@compiled
def survived_steps(part: Part, fails: Array, steps: int, step_h: float, fuel_l: float) -> Array:
    """By start. `fails` marks the gensets that do not start, unless they ran already."""
    net_load_mw, least_mw, most_mw, rating_mw, litres_per_h, was_running, batteries, start_mwh = part
    period = len(net_load_mw)
    survived, stored_mwh, starts = np.full(period, steps), np.zeros(len(batteries)), np.zeros(len(fails), np.bool_)
    peak_mw = net_load_mw.max()
    round_trip = (batteries[:, 5] * batteries[:, 6]).min() if len(batteries) else 1.0
    for start in range(period):
        left_l = fuel_l
        for at in range(len(batteries)):
            stored_mwh[at] = start_mwh[start, at]
        for at in range(len(fails)):
            starts[at] = was_running[start, at] or not fails[at]
        for passed in range(steps):
            step = (start + passed) % period
            need_mw, given_mw, fleet_mw = net_load_mw[step], 0.0, 0.0
            if need_mw > _NOTHING:
                for at in range(len(fails)):
                    fleet_mw += most_mw[step, at] * starts[at]
                from_stores_mw = _exchange_all(batteries, stored_mwh, need_mw, step_h, False)
                # Stored energy saves fuel, unless a peak that the gensets cannot carry may need it.
                saves_fuel = np.isfinite(fuel_l) and fleet_mw >= peak_mw
                if from_stores_mw < need_mw - _NOTHING or (fleet_mw > 0 and not saves_fuel):
                    room_mw = -_exchange_all(batteries, stored_mwh, -fleet_mw, step_h, False)
                    limits = least_mw[step], most_mw[step], rating_mw, litres_per_h, starts
                    given_mw, litres = _commit(*limits, min(need_mw, fleet_mw))
                    if room_mw > _NOTHING and fleet_mw > need_mw:
                        more_mw, more_l = _commit(*limits, min(need_mw + room_mw, fleet_mw))
                        pays = more_l / (need_mw + (more_mw - need_mw) * round_trip) < litres / need_mw
                        if (pays or not saves_fuel) and more_l * step_h <= left_l:
                            given_mw, litres = more_mw, more_l
                    if litres * step_h > left_l + _NOTHING:  # the last of the fuel, beside all that the stores can give
                        given_mw, litres = _commit(*limits, need_mw - from_stores_mw)
                    if litres * step_h > left_l + _NOTHING or not fleet_mw:
                        given_mw = litres = 0.0
                    left_l -= litres * step_h
                    if given_mw + from_stores_mw < need_mw - _NOTHING:
                        survived[start] = passed
                        break
            _exchange_all(batteries, stored_mwh, need_mw - given_mw, step_h, True)
    return survived
