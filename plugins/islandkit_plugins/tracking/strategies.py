"""One battery, or two halves that take turns, making up a farm's deviations from its schedule."""

import numpy as np

from islandkit import Array, Battery, compiled, exchange

NO_BATTERY = Battery(0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0)
_AT_LIMIT_MWH = 1e-9


def resized(battery: Battery, factor: float) -> Battery:
    sizes = ("charge_mw", "discharge_mw", "min_mwh", "max_mwh", "initial_mwh")
    return battery._replace(**{name: getattr(battery, name) * factor for name in sizes})


def follow(
    strategy: str, battery: Battery, wanted_mw: Array, step_h: float
) -> tuple[Battery, tuple[Array, Array, Array]]:
    """One part of the store under this strategy, and what its parts do."""
    if strategy in ("none", "single"):
        whole = NO_BATTERY if strategy == "none" else battery
        return whole, follow_single(whole, wanted_mw, step_h)
    half = resized(battery, 0.5)
    return half, follow_dual(half, wanted_mw, step_h, strategy == "simultaneous")


@compiled
def follow_single(battery: Battery, wanted_mw: Array, step_h: float) -> tuple[Array, Array, Array]:
    """Power (positive when discharging) and stored energy by part and step, and role changes by part."""
    power_mw, stored_mwh, changes = np.empty((1, len(wanted_mw))), np.empty((1, len(wanted_mw))), np.zeros(1)
    level_mwh, last_mw = battery.initial_mwh, 0.0
    for step in range(len(wanted_mw)):
        now_mw, level_mwh = exchange(battery, level_mwh, wanted_mw[step], step_h)
        power_mw[0, step], stored_mwh[0, step] = now_mw, level_mwh
        if now_mw != 0:
            changes[0] += now_mw * last_mw < 0
            last_mw = now_mw
    return power_mw, stored_mwh, changes


@compiled
def follow_dual(half: Battery, wanted_mw: Array, step_h: float, together: bool) -> tuple[Array, Array, Array]:
    """As `follow_single`. The first half starts charging and the second discharging."""
    power_mw, stored_mwh, changes = np.empty((2, len(wanted_mw))), np.empty((2, len(wanted_mw))), np.zeros(2)
    level_mwh, charges = np.full(2, half.initial_mwh), np.array([True, False])
    full_mwh, empty_mwh = half.max_mwh - _AT_LIMIT_MWH, half.min_mwh + _AT_LIMIT_MWH
    is_full, is_empty = level_mwh >= full_mwh, level_mwh <= empty_mwh
    for step in range(len(wanted_mw)):
        left_mw = wanted_mw[step]
        is_surplus = left_mw < 0
        first = int(level_mwh[1] > level_mwh[0] if is_surplus else level_mwh[1] < level_mwh[0])  # nearer its limit
        for at in (first, 1 - first):
            asked_mw = left_mw if charges[at] == is_surplus else 0.0
            power_mw[at, step], level_mwh[at] = exchange(half, level_mwh[at], asked_mw, step_h)
            left_mw -= power_mw[at, step]
            stored_mwh[at, step], is_empty[at] = level_mwh[at], level_mwh[at] <= empty_mwh
            # Self-discharge is no reason to change roles, so a half stays full until it is drawn on.
            is_full[at] = level_mwh[at] >= full_mwh or (is_full[at] and power_mw[at, step] <= 0 and not is_empty[at])
        charging, other = (0, 1) if charges[0] else (1, 0)
        both_turn = (is_full[charging] and not is_full[other]) or (is_empty[other] and not is_empty[charging])
        for at in range(2):
            own_turn = is_full[at] if charges[at] else is_empty[at]
            if both_turn if together else own_turn and full_mwh > empty_mwh:
                charges[at] = not charges[at]
                changes[at] += 1
    return power_mw, stored_mwh, changes


@compiled
def rainflow(start: float, levels: Array, full_range: float, exponent: float) -> tuple[float, float]:
    """The number of cycles (ASTM E1049), and their sum of (range / `full_range`) ** `exponent`."""
    stack, size = np.empty(len(levels) + 1), 1
    stack[0], count, equivalents, bottom = start, 0.0, 0.0, 0
    for level in levels:
        if level == stack[size - 1]:
            continue
        if size - bottom >= 2 and (level > stack[size - 1]) == (stack[size - 1] > stack[size - 2]):
            size -= 1  # no turn: the last point only moves on
        stack[size], size = level, size + 1
        while size - bottom >= 3 and abs(level - stack[size - 2]) >= abs(stack[size - 2] - stack[size - 3]):
            depth, share = abs(stack[size - 2] - stack[size - 3]) / full_range, 1.0
            if size - bottom == 3:
                bottom, share = bottom + 1, 0.5
            else:
                stack[size - 3], size = level, size - 2
            count, equivalents = (count + share, equivalents + share * (depth if exponent == 1 else depth**exponent))
    for at in range(bottom + 1, size):
        count, equivalents = (
            count + 0.5,
            equivalents + 0.5 * (abs(stack[at] - stack[at - 1]) / full_range) ** exponent,
        )
    return count, equivalents
