"""The battery's rule: store the wind above the limit, and fill the limit that the wind leaves unused."""

import numpy as np

from islandkit import Array, Battery, compiled, exchange


@compiled
def follow_limit(battery: Battery, wanted_mw: Array, step_h: float) -> tuple[Array, Array]:
    """Power by step, positive when discharging, and the energy stored after each."""
    power_mw, stored_mwh = np.empty(len(wanted_mw)), np.empty(len(wanted_mw))
    level_mwh = battery.initial_mwh
    for step in range(len(wanted_mw)):
        power_mw[step], level_mwh = exchange(battery, level_mwh, wanted_mw[step], step_h)
        stored_mwh[step] = level_mwh
    return power_mw, stored_mwh
