"""A station as the operator sees it: one dispatchable unit with an energy offer (Psarros 24-30)."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Island, Model, Plant
from islandkit_plugins.hps.station import Flows, Station

# Columns that only the window hook moves.
_SET_BY_HOOK = ("offer", "expired", "room_change", "undelivered", "unabsorbed", "spare", "floor")


def add_stations(model: Model, island: Island, stations: list[Station], priority: str) -> None:
    linopy, step_h = model.linopy, island.step_h
    names = pd.Index([station.name for station in stations], name="station", dtype=object)

    def by_station(values: list[float]) -> Any:
        return pd.Series(values, names, dtype=float).to_xarray()

    def variable(name: str, upper: Any = np.inf, coords: pd.Index = names) -> Any:
        return linopy.add_variables(0, upper, coords=[model.snapshots, coords], name=f"hps-{name}")

    def before(state: Any) -> Any:
        return (1 * state).shift(snapshot=1).fillna(0)

    capacity_mw, absorption_mw = (
        by_station([s.capacity_mw for s in stations]),
        by_station([s.absorption_mw for s in stations]),
    )
    min_mw, round_trip = (
        by_station([s.options.min_output_mw for s in stations]),
        by_station([s.round_trip for s in stations]),
    )
    order, absorb = variable("order", capacity_mw), variable("absorb", absorption_mw)
    remaining, room = variable("remaining"), variable("room")
    offer, expired, room_change, undelivered, unabsorbed, spare, floor = (variable(name, 0) for name in _SET_BY_HOOK)
    output, intake = order - undelivered, absorb - unabsorbed
    used_mwh = (order - absorb * round_trip) * step_h  # the operator counts what it ordered, as in (26)
    linopy.add_constraints(remaining - before(remaining) - offer + expired + used_mwh == 0, name="hps-energy-offer")
    linopy.add_constraints(room - before(room) - room_change - used_mwh == 0, name="hps-room-to-absorb")
    footroom = output - intake + absorption_mw
    if min_mw.any():
        is_on = linopy.add_variables(coords=[model.snapshots, names], binary=True, name="hps-producing")
        linopy.add_constraints(order - is_on * min_mw >= 0, name="hps-min-output")
        linopy.add_constraints(order - is_on * capacity_mw <= 0, name="hps-max-output")
        linopy.add_constraints(absorb + is_on * absorption_mw <= absorption_mw, name="hps-absorb-when-off")
        footroom = footroom + (undelivered - is_on * (min_mw + absorption_mw)) * (min_mw > 0)
    else:
        model.never_both(order, absorb)

    price, margin = _auxiliary_price(island, priority)
    model.add_cost(order * (price * step_h), "steering")
    # Psarros (6). What the station pays is a transfer within the island, so it is in no cost of the schedule.
    purchase_price = by_station([s.options.purchase_price for s in stations])
    model.add_cost(absorb * ((purchase_price + margin) * step_h), "steering")
    if len(stations) > 1:
        _share_by_size(model, "order", order, capacity_mw, step_h)
        _share_by_size(model, "absorb", absorb, absorption_mw, step_h)
    if model.real_time:  # it may run ahead of its plan, but only to save load or reserve
        ahead = variable("ahead")
        linopy.add_constraints(remaining + ahead - floor >= 0, name="hps-keep-to-plan")
        model.add_cost(ahead * 0.1 * model.unserved_cost, "steering")
        for name, flow in (("ahead_mwh", ahead), ("floor_mwh", floor)):
            model.record(name, flow)
        # Its reserve rests on what it really has, which the window hook sets.
        rise, backing = variable("rise"), 1 * variable("backing")
        linopy.add_constraints(rise + order <= capacity_mw, name="hps-declared-capacity")
    else:  # on its offer, less what the hook finds lacking where there is no later stage
        rise, backing = -order - variable("blocked", 0) + capacity_mw, remaining - variable("unbacked", 0)
        model.record("early_mwh", variable("early", 0))

    stores = pd.Index([store.name for station in stations for store in station.stores], name="store", dtype=object)
    model.record("stored_mwh", variable("stored", 0, stores))
    for name in Flows._fields[:-2]:
        model.record(name, variable(name, 0))
    for name, quantity in (
        ("order", order),
        ("absorb", absorb),
        ("undelivered", undelivered),
        ("unabsorbed", unabsorbed),
    ):
        model.record(f"{name}_mw", quantity)
    for name, quantity in (("offer", offer), ("expired", expired), ("remaining", remaining)):
        model.record(f"{name}_mwh", quantity)
    figures = (output, intake, intake + rise, footroom, backing, room / round_trip, 1 * spare)
    for station in stations:
        own = [figure.sel(station=station.name, drop=True) for figure in figures]
        model.add_station(
            Plant(
                station.name,
                station.stores[0],
                own[0],
                own[1],
                own[2],
                own[3],
                own[4],
                own[5],
                station.options.units,
                own[6],
            )
        )


def _share_by_size(model: Model, name: str, flow: Any, size_mw: Any, step_h: float) -> None:
    """Of equally cheap dispatches, takes the one in which the busiest station uses the least of its size."""
    if (size_mw > 0).any():
        share = model.linopy.add_variables(0, coords=[model.snapshots], name=f"hps-{name}-share")
        model.linopy.add_constraints(flow - share * size_mw <= 0, name=f"hps-{name}-by-size")
        model.add_cost(share * (0.01 * step_h * float(size_mw.where(size_mw > 0).min())), "tie_break")


def _auxiliary_price(island: Island, priority: str) -> tuple[float, float]:
    """A price per MWh that puts the station in its place in the merit order, and a margin that is small beside it."""
    costs = [(island.kind(unit), float(unit.series("marginal_cost").mean())) for unit in island.generators]
    for engine in (unit for unit in island.thermal_units if unit.link):
        fuel = [unit for unit in island.generators if engine.link and unit["bus"] == engine.link["bus0"]]
        price = min((unit.series("marginal_cost").mean() for unit in fuel), default=0.0)
        costs.append(("thermal", float((engine.series("marginal_cost") + price / engine.series("efficiency")).mean())))
    thermal = min((cost for kind, cost in costs if kind == "thermal" and cost > 0), default=np.inf)
    outside = [0.0, *(cost for kind, cost in costs if kind in ("wind", "solar") and cost < thermal)]
    margin = 0.1 * (thermal - max(outside)) if np.isfinite(thermal) else 1e-3
    return (min(outside) - 0.01 * margin if priority == "station" else max(outside) + margin), margin
