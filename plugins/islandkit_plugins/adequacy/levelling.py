"""The load-levelling credit (Psarros 5.4): how far one cycle a day of all the stores together cuts the peak load."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from islandkit import Array, Battery, Island
from islandkit_plugins.adequacy.plant import electric


class Station(NamedTuple):
    is_member: list[bool]  # by battery
    capacity_mw: float
    absorption_mw: float


def load_levelling(island: Island, demand_mw: Array) -> dict[str, float]:
    """A battery behind a meter gives no credit, as it cannot charge from the grid."""
    if not (stores := [store for store in electric(island, "StorageUnit") if not store["behind"]]):
        return {}
    batteries = [Battery.of(store, inflow_is_added=True) for store in stores]
    stations = [
        Station(
            [store["station"] == name for store in stores], one["station_capacity_mw"], one["station_absorption_mw"]
        )
        for name, one in {store["station"]: store for store in stores if store["station"]}.items()
    ]
    days = [day.to_numpy() for _, day in pd.Series(demand_mw).groupby(island.snapshots.normalize())]
    peak_mw = -np.inf
    for load_mw in sorted(days, key=np.max, reverse=True):
        if load_mw.max() <= peak_mw:
            break
        peak_mw = max(peak_mw, lowest_peak_mw(load_mw, batteries, stations, island.step_h))
    return {"load_levelling_credit_mw": float(demand_mw.max() - peak_mw)}


def lowest_peak_mw(load_mw: Array, batteries: list[Battery], stations: list[Station], step_h: float) -> float:
    """Of one day, as a linear programme. Its columns are the peak, each battery's discharge by step, and its charge."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    steps, count = len(load_mw), len(batteries)
    each_step, whole_day = sparse.eye_array(steps), np.full((1, steps), step_h)

    def rows(of_discharge: Array, of_charge: Array, over: Array, most: Array | float, peak: float = 0) -> object:
        flows = sparse.kron(np.atleast_2d(np.hstack([of_discharge, of_charge])), over)
        return LinearConstraint(sparse.hstack([np.full((flows.shape[0], 1), peak), flows]), ub=most)

    usable_mwh = np.array([(b.max_mwh - b.min_mwh) * b.discharge_efficiency for b in batteries])
    round_trip = np.diag([b.charge_efficiency * b.discharge_efficiency for b in batteries])
    limits = [
        rows(-np.ones(count), np.ones(count), each_step, -load_mw, peak=-1),
        rows(np.eye(count), 0 * round_trip, whole_day, usable_mwh),
        rows(np.eye(count), -round_trip, whole_day, 0),
    ]
    for station in stations:
        own = np.array(station.is_member, dtype=float)
        limits += [rows(own, -own, each_step, station.capacity_mw), rows(-own, own, each_step, station.absorption_mw)]
    most_mw = np.repeat([b.discharge_mw for b in batteries] + [b.charge_mw for b in batteries], steps)
    bounds = Bounds(np.append(-np.inf, np.zeros(len(most_mw))), np.append(np.inf, most_mw))
    return float(milp(np.append(1, np.zeros(len(most_mw))), constraints=limits, bounds=bounds).fun)
