"""What a thermal unit's attributes come to: its range, its past, and what running it costs."""

from dataclasses import dataclass

import numpy as np

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.curves import cost_curve, marginal_cost
from islandkit.network.island import Island


@dataclass(frozen=True)
class Ramps:
    """MW per step. Infinite where there is no limit."""

    up_mw: Array
    down_mw: Array
    start_mw: float
    stop_mw: float


def committable_links(island: Island) -> list[Asset]:
    """The engines come first."""
    links = [link for link in island.assets("Link") if link["committable"]]
    engines = {engine.name for engine in island.engines} if links else set()
    return sorted(links, key=lambda link: link.name not in engines)


def committable_generators(island: Island) -> list[Asset]:
    return [unit for unit in island.generators if unit["committable"]]


def output_range_mw(unit: Asset, rating_mw: float | None = None) -> tuple[Array, Array]:
    """A generator's least and most output in each step when running, or a link's draw. Both are 0 in an outage."""
    is_link = unit.component == "Link"
    rating_mw = unit["p_nom"] if rating_mw is None else rating_mw
    high_mw = np.minimum(scaled(unit.series("p_max_pu"), rating_mw), np.inf if is_link else unit["p_cap"])
    low_mw = scaled(unit.series("p_min_pu"), rating_mw)
    if not is_link and unit["must_take"]:
        return high_mw, high_mw
    if not unit["committable"]:
        return low_mw, high_mw
    is_in = (high_mw >= low_mw - 1e-9) & (high_mw > 0)
    return np.minimum(low_mw, high_mw) * is_in, high_mw * is_in


def ramps(unit: Asset) -> Ramps:
    def limit_mw(share: Array) -> Array:
        return np.where(np.isnan(share), np.inf, share * unit["p_nom"])

    return Ramps(
        limit_mw(unit.series("ramp_limit_up")),
        limit_mw(unit.series("ramp_limit_down")),
        float(limit_mw(unit["ramp_limit_start_up"])),
        float(limit_mw(unit["ramp_limit_shut_down"])),
    )


def initial_state(unit: Asset) -> tuple[bool, int]:
    """Whether it runs before the first step, and for how many steps that has been so."""
    if unit["p_nom"] == 0 and not unit["p_nom_extendable"]:  # it does not exist, so it has nothing to stop
        return False, 10**9
    if unit["down_time_before"] > 0:
        return False, int(unit["down_time_before"])
    if unit["up_time_before"] > 0:
        return True, int(unit["up_time_before"])
    return False, 10**9  # with both at 0, PyPSA lets it start at once


def cooler_starts(unit: Asset, step_h: float) -> dict[str, tuple[int, float]]:
    """For a warm and a cold start, where the unit has one: after more than how many steps off, and its whole cost."""
    return {
        kind: (
            int(unit["min_down_time"] + np.floor(unit[f"{kind}_start_h"] / step_h + 1e-9)),
            unit[f"{kind}_start_cost"],
        )
        for kind in ("warm", "cold")
        if unit.component != "Link" and not np.isnan(unit[f"{kind}_start_cost"])
    }


def given_status(unit: Asset) -> Array:
    """By step: 1 where the unit must run, 0 where it must be off, and else NaN.

    An outage overrules a 1. A must-run unit waits out its minimum down time, at the start and after an outage.
    """
    status = unit.series("status")
    if not unit["must_run"] and np.isnan(status).all():
        return status
    is_in, step = output_range_mw(unit)[1] > 0, np.arange(len(status))
    if unit["must_run"]:
        was_on, lasted = initial_state(unit)
        is_off = ~is_in | (status == 0)
        stops = is_off & ~np.append(not was_on, is_off[:-1])
        stopped_at = np.maximum.accumulate(np.where(stops, step, -(10**9) if was_on else -lasted))
        status = np.where(np.isnan(status) & (step - stopped_at >= unit["min_down_time"]), 1.0, status)
    return np.where(is_in, status, np.nan)


def most_rating_mw(island: Island, unit: Asset) -> float:
    """For a committable unit whose size the schedule chooses: a size that it surely will not exceed."""
    takers_mw = [link["p_nom"] for link in island.assets("Link")] + [store["p_nom"] for store in island.central_stores]
    ample_mw = (
        10 * (island.load_mw.max() + sum(filter(np.isfinite, takers_mw))) / max(unit.series("p_max_pu").max(), 1e-3)
    )
    return float(min(unit["p_nom_max"], max(ample_mw, unit["p_nom_min"], np.nan_to_num(unit["p_nom_set"]))))


def stand_by_cost_per_h(unit: Asset) -> Array:
    """By step: what a running hour of a committable unit costs, whatever its output."""
    per_mw = 0.0 if unit.component == "Link" else unit["stand_by_cost_per_mw"]
    return np.asarray(unit.series("stand_by_cost") + scaled(per_mw, unit["p_nom"]))


def running_cost_per_h(unit: Asset, output_mw: Array, running: Array, segments: int) -> Array:
    """Fuel and stand-by cost of a generator."""
    cost = marginal_cost(unit) * output_mw
    if unit["committable"]:
        cost = cost + stand_by_cost_per_h(unit) * running
    curve = cost_curve(unit, segments)
    return np.asarray(cost + curve.per_h(output_mw) * running if curve else cost)
