"""Does the frequency hold? Every credible loss is simulated in every step, and the schedule can be made to pass."""

from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from islandkit import (
    Array,
    Findings,
    InputError,
    Island,
    Model,
    Output,
    Plugin,
    Results,
    Schedule,
    Section,
    Window,
    hookimpl,
    number,
)
from islandkit_plugins.frequency.dynamics import EVENT_S, after_a_trip, largest_loss_mw, simulate
from islandkit_plugins.frequency.enforce import add_limits, tighten
from islandkit_plugins.frequency.machines import Operation, check_data, here, operation_of
from islandkit_plugins.frequency.options import FrequencyOptions, attributes
from islandkit_plugins.frequency.section import section
from islandkit_plugins.frequency.sides import sides

_RESULTS = (
    "lowest_nadir_hz", "highest_rocof_hz_per_s", "insecure_h", "blackout_h", "justified_c_d", "median_c_d",
    "security_cost", "security_running_h", "highest_hz",
)  # fmt: skip
_CURVES, _POINTS, _MOST_STEPS_FOR_C_D = 3, 601, 500


@hookimpl
def declare() -> Plugin:
    description = "Frequency after every credible loss, and a schedule that keeps it within limits."
    # A station must be on the grid before it can be counted on.
    return Plugin("frequency", description, FrequencyOptions, attributes(), ["schedule"], ["hps"], results=_RESULTS)


@hookimpl
def prepare(island: Island, options: FrequencyOptions) -> None:
    check_data(island, options)
    if not sides(island):
        raise InputError("no area of the network has any load. Add one.")
    if options.enforce and not options.has_limits:
        island.warn(
            "Frequency has no limit to enforce.", fix="Give nadir_hz or rocof_hz_per_s, or set enforce to false."
        )


@hookimpl
def constrain(model: Model, island: Island, options: FrequencyOptions) -> None:
    for side in sides(island) if options.is_enforced else ():
        add_limits(model, island, side, options)


@hookimpl
def window(window: Window, island: Island, options: FrequencyOptions) -> None:
    tighten(window, island, options)


@hookimpl
def explore(
    island: Island, schedule: Schedule, findings: Findings, options: FrequencyOptions
) -> Generator[list[dict[str, Any]], list[Findings], Output]:
    found = [(side, operation_of(schedule, side, options)) for side in sides(island)]
    falls_hz, rocofs = zip(*(operation.simulated() for _, operation in found), strict=True)
    fall_hz, rocof = np.hstack(falls_hz), np.hstack(rocofs)  # a rise counts by its size
    events = [event for _, operation in found for event in operation.events]
    is_rise = np.array([side.is_rise for side, operation in found for _ in operation.events])
    is_blackout = np.isinf(rocof).any(axis=1)
    is_beyond = (fall_hz > options.most_fall_hz + 1e-6) | (rocof > options.most_rocof_hz_per_s + 1e-6)
    by_step = pd.DataFrame(
        {
            "nadir_hz": np.maximum(options.nominal_hz - fall_hz[:, ~is_rise].max(axis=1), 0),
            "rocof_hz_per_s": np.where(is_blackout, np.nan, rocof.max(axis=1)),
            "worst_loss": np.where(fall_hz.any(axis=1), np.array(events)[fall_hz.argmax(axis=1)], ""),
            "insecure": is_beyond.any(axis=1) | is_blackout,
        },
        island.snapshots,
    )
    summary = {
        "lowest_nadir_hz": by_step["nadir_hz"].min(),
        "highest_rocof_hz_per_s": by_step["rocof_hz_per_s"].max(),
        "insecure_h": by_step["insecure"].sum() * island.step_h,
        "blackout_h": is_blackout.sum() * island.step_h,
    }
    if is_rise.any():
        summary["highest_hz"] = options.nominal_hz + fall_hz[:, is_rise].max()
    if summary["insecure_h"]:
        why = " No commitment is secure there, and the schedule comes as near as it can." * options.is_enforced
        first = by_step.index[by_step["insecure"]][0]
        island.warn(
            f"The frequency does not hold in {summary['insecure_h']:g} h, first at {first:%Y-%m-%d %H:%M}.{why}"
        )
    if options.has_limits:
        side, operation = max(found, key=lambda each: each[1].at_risk_mw.sum())
        units = [unit.name for unit in here(island.thermal_units, side)]
        summary |= _c_d(operation, schedule.capacity_mw[units].sum(axis=1).to_numpy(), options)
    if options.is_enforced and options.price_security:
        (free,) = yield [{"plugins.frequency.enforce": False}]
        for name, result in (("security_cost", "schedule.cost"), ("security_running_h", "schedule.running_h")):
            summary[name] = findings.value(result) - free.value(result)
    falling = [
        (operation, own_hz) for (side, operation), own_hz in zip(found, falls_hz, strict=True) if not side.is_rise
    ]
    curves = pd.concat([_worst_curves(island, *each, options) for each in falling], axis=1)
    return Output(summary, {"by_step": by_step, "worst_events_hz": curves.loc[:, ~curves.columns.duplicated()]})


def _c_d(operation: Operation, capacity_mw: Array, options: FrequencyOptions) -> dict[str, float]:
    """The loss of wind that is ridden through, per MW of running thermal capacity, at its least and in the median.

    Each running unit is taken at its minimum load, as it is when wind is being held back. Steps with little load
    are the worst, so the least loaded step of each commitment is among those tried.
    """
    is_on = capacity_mw > 0
    steps = pd.Series(operation.damping)[is_on].groupby(capacity_mw[is_on]).idxmin().to_numpy()[:_MOST_STEPS_FOR_C_D]
    usual = np.flatnonzero(is_on)[:: max(is_on.sum() // _MOST_STEPS_FOR_C_D, 1)]
    is_thermal = np.array([each.is_thermal for each in operation.machines])
    systems = replace(operation, headroom_mw=operation.headroom_mw + operation.footroom_mw * is_thermal).systems()
    limits = options.most_fall_hz, options.most_rocof_hz_per_s
    c_d = [largest_loss_mw(systems[at], operation.damping[at], *limits) / capacity_mw[at] for at in (*usual, *steps)]
    return {"justified_c_d": min(c_d), "median_c_d": float(np.median(c_d[: len(usual)]))} if c_d else {}


def _worst_curves(island: Island, operation: Operation, fall_hz: Array, options: FrequencyOptions) -> pd.DataFrame:
    """The deepest fall of each of the few worst kinds of loss. A blackout has no curve."""
    falls_hz, systems, losses_mw = np.where(np.isinf(fall_hz), 0, fall_hz), operation.systems(), operation.losses_mw()
    curves = {}
    _, deepest_first = np.unique(
        -falls_hz.max(axis=0).round(6), return_index=True
    )  # identical units fall alike: draw one
    for event in deepest_first[:_CURVES]:
        if falls_hz[step := falls_hz[:, event].argmax(), event] > 0:
            left, curve = after_a_trip(systems[step], operation.counts[step], event), np.zeros(_POINTS)
            simulate(left, operation.damping[step], losses_mw[step, event], np.inf, curve)
            lost = number(losses_mw[step, event], "MW")
            name = f"{operation.events[event]}, {lost}, {island.snapshots[step]:%Y-%m-%d %H:%M}"
            curves[name] = np.maximum(options.nominal_hz + curve, 0)
    return pd.DataFrame(curves, pd.Index(np.linspace(0, EVENT_S, _POINTS), name="seconds"))


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
