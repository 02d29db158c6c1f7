"""One machine stands for the island. With df the deviation in Hz, and a sum over the units that still run:

    inertia * d(df)/dt = sum(response) - loss - damping * df
    lag * d(response)/dt = clip(-gain * df, -footroom, headroom) - response

A store's virtual inertia adds -virtual * d(df)/dt at once, and its two parts together stay within its headroom.

A `system` has a row for each unit or group of twins, with the columns below. Inertias are in MW·s/Hz, and gains and
`damping` in MW/Hz.
"""

import numpy as np

from islandkit import Array, compiled

INERTIA, VIRTUAL, GAIN, HEADROOM, FOOTROOM, LAG = range(6)  # all but the lag add up over twins
EVENT_S = 30.0
_LONGEST_STEP_S, _SHORTEST_STEP_S = 0.02, 1e-4


@compiled
def _slope(system: Array, response_mw: Array, short_mw: float) -> float:
    """The rate of change of frequency, in Hz/s. Minus infinity if no inertia is left."""
    slope = 0.0
    for _ in range(len(system) + 1):
        inertia, excess_mw = 0.0, -short_mw
        for at in range(len(system)):
            inertia += system[at, INERTIA]
            if system[at, VIRTUAL] > 0 and response_mw[at] - system[at, VIRTUAL] * slope >= system[at, HEADROOM]:
                excess_mw += system[at, HEADROOM]
            else:
                inertia, excess_mw = inertia + system[at, VIRTUAL], excess_mw + response_mw[at]
        if inertia <= 0:
            return -np.inf if excess_mw < -1e-9 else 0.0
        if excess_mw / inertia == slope:
            break
        slope = excess_mw / inertia
    return slope


@compiled
def _step_s(system: Array, damping: float) -> float:
    """The integration step: well below the shortest lag, and the period of the fastest swing."""
    inertia, stiffness, step_s = 0.0, 0.0, _LONGEST_STEP_S
    for at in range(len(system)):
        inertia += system[at, INERTIA]
        if system[at, GAIN] > 0:
            stiffness, step_s = stiffness + system[at, GAIN] / system[at, LAG], min(step_s, system[at, LAG] / 10)
    inertia = inertia if inertia > 1e-3 * system[:, VIRTUAL].sum() else system[:, VIRTUAL].sum()
    return max(
        min(step_s, 0.05 * np.sqrt(inertia / (stiffness + 1e-12)), 0.2 * inertia / (damping + 1e-12)), _SHORTEST_STEP_S
    )


@compiled
def simulate(system: Array, damping: float, loss_mw: float, enough_hz: float, curve: Array) -> tuple[float, float]:
    """The deepest fall in Hz, and the first slope in Hz/s. Both are infinite in a blackout.

    It stops at a fall of `enough_hz`, or once the frequency has risen for as long as it fell. With a `curve` to fill
    with deviations, at even times over the event, it goes on to the end.
    """
    response_mw, midway_mw = np.zeros(len(system)), np.zeros(len(system))
    rocof = -_slope(system, response_mw, loss_mw)
    if loss_mw <= 1e-9 or rocof == np.inf:
        return (0.0, 0.0) if loss_mw <= 1e-9 else (np.inf, np.inf)
    step_s, deviation_hz, fall_hz, fall_step = _step_s(system, damping), 0.0, 0.0, 0
    steps = int(EVENT_S / step_s) + 1
    step_s = EVENT_S / steps
    for step in range(steps):  # by the midpoint rule
        midway_hz = deviation_hz + 0.5 * step_s * _slope(system, response_mw, loss_mw + damping * deviation_hz)
        for at in range(len(system)):
            wanted_mw = min(max(-system[at, GAIN] * deviation_hz, -system[at, FOOTROOM]), system[at, HEADROOM])
            midway_mw[at] = response_mw[at] + 0.5 * step_s * (wanted_mw - response_mw[at]) / system[at, LAG]
        deviation_hz += step_s * _slope(system, midway_mw, loss_mw + damping * midway_hz)
        if not np.isfinite(deviation_hz):
            return np.inf, np.inf
        for at in range(len(system)):
            wanted_mw = min(max(-system[at, GAIN] * midway_hz, -system[at, FOOTROOM]), system[at, HEADROOM])
            response_mw[at] += step_s * (wanted_mw - midway_mw[at]) / system[at, LAG]
        if -deviation_hz > fall_hz:
            fall_hz, fall_step = -deviation_hz, step
        if len(curve):
            curve[(step * (len(curve) - 1)) // steps + 1] = deviation_hz
        elif fall_hz > enough_hz or step > 2 * fall_step + 10:
            break
    return fall_hz, rocof


@compiled
def largest_loss_mw(system: Array, damping: float, most_fall_hz: float, most_rocof: float) -> float:
    """The largest loss that stays within both limits, of which one may be infinite. Found by bisection."""
    inertia = system[:, INERTIA].sum() + system[:, VIRTUAL].sum()
    if inertia <= 0:
        return 0.0
    by_fall_mw = system[:, HEADROOM].sum() + most_fall_hz * (damping + inertia / EVENT_S + 1e-12)
    low_mw, high_mw = 0.0, min(by_fall_mw, inertia * most_rocof) * (1 + 1e-6)
    for _ in range(20):
        loss_mw = 0.5 * (low_mw + high_mw)
        fall_hz, rocof = simulate(system, damping, loss_mw, most_fall_hz if most_fall_hz < np.inf else 0.0, np.zeros(0))
        is_within = fall_hz <= most_fall_hz and rocof <= most_rocof and rocof < np.inf
        low_mw, high_mw = (loss_mw, high_mw) if is_within else (low_mw, loss_mw)
    return low_mw


@compiled
def after_a_trip(system: Array, counts: Array, tripped: int) -> Array:
    """The system with one unit of that row gone. The row after the last stands for a loss of wind, which trips no
    unit."""
    left = system.copy()
    if tripped < len(system) and counts[tripped] > 0:
        for column in range(LAG):
            left[tripped, column] *= 1 - 1 / counts[tripped]
    return left


@compiled
def simulate_all(systems: Array, counts: Array, damping: Array, losses_mw: Array) -> tuple[Array, Array]:
    """Falls and slopes by step and event. Twins at the same output are the same event, and are simulated once."""
    fall_hz, rocof = np.zeros(losses_mw.shape), np.zeros(losses_mw.shape)
    for step in range(len(systems)):
        system, losses = systems[step], losses_mw[step]
        acting = np.flatnonzero(counts[step] > 0)
        for event in range(len(losses)):
            if losses[event] <= 1e-9:
                continue
            twin = event
            for other in range(event if event < len(system) else 0):
                if losses[other] == losses[event] and (system[other] == system[event]).all():
                    twin = other
            if twin < event and counts[step, twin] == counts[step, event]:
                fall_hz[step, event], rocof[step, event] = fall_hz[step, twin], rocof[step, twin]
            else:
                left = after_a_trip(system, counts[step], event)[acting]
                fall_hz[step, event], rocof[step, event] = simulate(
                    left, damping[step], losses[event], np.inf, np.zeros(0)
                )
    return fall_hz, rocof
