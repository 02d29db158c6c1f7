"""Set-points and the causes of curtailment, as pure functions."""

from dataclasses import dataclass

import numpy as np

from islandkit import Array, share_out

CAUSES = ("min_load", "dynamic", "cap", "other")


@dataclass(frozen=True)
class Farms:
    rating_mw: Array  # by farm
    cap_mw: Array
    available_mw: Array  # by step and farm
    non_guaranteed: Array
    injected_mw: Array


def island_limits_mw(farms: Farms, room_mw: Array, running_mw: Array, c_d: float | None) -> Array:
    """The minimum-load limit (10) and the dynamic limit (11), as two rows."""
    is_calm = farms.available_mw.sum(axis=1, keepdims=True) <= 0
    weights = np.where(is_calm, np.maximum(farms.rating_mw, 1e-12), farms.available_mw)
    share = (weights * farms.non_guaranteed).sum(axis=1) / weights.sum(axis=1)
    dynamic_mw = np.full(len(share), np.inf)
    if c_d is not None:
        np.divide(c_d * running_mw, share, out=dynamic_mw, where=share > 0)
    return np.stack([np.maximum(room_mw, 0), dynamic_mw])


def setpoints_mw(farms: Farms, limits_mw: Array) -> Array:
    """Each farm's share of the lowest limit (13).

    A farm held by its cap or by a calm leaves its share to the others, and nobody's set-point is below what it
    was scheduled to inject. What is left over goes to all by rating, up to their caps.
    """
    total_mw = limits_mw.min(axis=0)
    cap_mw = np.broadcast_to(farms.cap_mw, farms.available_mw.shape)
    usable_mw = np.minimum(farms.available_mw, cap_mw)
    left_mw = total_mw - farms.injected_mw.sum(axis=1)
    used_mw = farms.injected_mw + share_out(left_mw, farms.rating_mw, np.maximum(usable_mw - farms.injected_mw, 0))
    spare_mw = np.maximum(total_mw - used_mw.sum(axis=1), 0)
    below_share_mw = np.maximum(share_out(total_mw, farms.rating_mw, cap_mw) - used_mw, 0)
    return np.asarray(used_mw + share_out(spare_mw, farms.rating_mw, below_share_mw))


def curtailment_mw(farms: Farms, limits_mw: Array, setpoint_mw: Array) -> dict[str, Array]:
    """All that a farm loses above its set-point goes to the lowest limit; ties go to the first of Table 4."""
    above_mw = np.maximum(farms.available_mw - setpoint_mw, 0)
    at_cap = setpoint_mw >= farms.cap_mw - 1e-9
    is_capped = at_cap & ((limits_mw.min(axis=0) > setpoint_mw.sum(axis=1) + 1e-9) | ~at_cap.all(axis=1))[:, None]
    is_min_load = (limits_mw[0] <= limits_mw[1])[:, None]
    return {
        "min_load": above_mw * (~is_capped & is_min_load),
        "dynamic": above_mw * (~is_capped & ~is_min_load),
        "cap": above_mw * is_capped,
        "other": np.maximum(farms.available_mw - above_mw - farms.injected_mw, 0).round(9),
    }
