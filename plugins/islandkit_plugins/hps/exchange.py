"""What passes between station and operator in each window: the offer before it, and the delivery after."""

import numpy as np

from islandkit import Array, Window
from islandkit_plugins.hps.station import Flows, HpsOptions, Station, forecast_offer_mwh, self_dispatch


def _fix(window: Window, name: str, values: Array) -> None:
    window.bound(f"hps-{name}", values, values)


def _stored_mwh(window: Window, stations: list[Station]) -> Array:
    stored_mwh = window.before("hps-stored")
    return (
        np.array([b.initial_mwh for station in stations for b in station.batteries])
        if stored_mwh is None
        else stored_mwh
    )


def _before(window: Window, name: str, stations: list[Station]) -> Array:
    values = window.before(f"hps-{name}")
    return np.zeros(len(stations)) if values is None else values


def make_offers(window: Window, stations: list[Station], options: HpsOptions, step_h: float) -> None:
    """A new offer replaces what is left of the last. The look-ahead gets one of its own, from the forecast alone."""
    stored_mwh, steps, kept = _stored_mwh(window, stations), window.steps, window.kept
    offer, expired, room_change = np.zeros((3, steps.stop - steps.start, len(stations)))
    for at, station in enumerate(stations):
        for battery, level_mwh in zip(station.batteries, stored_mwh[station.held], strict=True):
            offer[0, at] += (level_mwh - battery.min_mwh) * battery.discharge_efficiency
            room_change[0, at] += (battery.max_mwh - level_mwh) * battery.discharge_efficiency
        for part in (kept, slice(kept.stop, steps.stop))[: 1 + (steps.stop > kept.stop)]:
            forecast_mw = station.renewable_mw[part]
            offer[part.start - steps.start, at] += forecast_offer_mwh(
                forecast_mw, step_h, options.coefficients, options.coefficient_h
            )
    expired[0] = _before(window, "remaining", stations)
    room_change[0] -= _before(window, "room", stations)
    for name, values in (("offer", offer), ("expired", expired), ("room_change", room_change)):
        _fix(window, name, values)


def follow_plan(window: Window, stations: list[Station], step_h: float) -> None:
    """Real time may order the plan's energy for this step, and whatever it left unordered before."""
    planned = {
        name: window.planned(f"hps-{name}")[0]
        for name in ("offer", "expired", "room_change", "remaining", "order", "absorb")
    }
    for name in ("offer", "expired", "room_change"):
        _fix(window, name, planned[name])
    used_mwh = (planned["order"] - planned["absorb"] * [s.round_trip for s in stations]) * step_h
    really_left_mwh = _before(window, "remaining", stations) + planned["offer"] - planned["expired"]
    _fix(window, "floor", np.minimum(planned["remaining"], really_left_mwh - used_mwh))


def deliver(window: Window, stations: list[Station], step_h: float) -> None:
    """Each station meets its orders as far as it can. If it falls short, the island is dispatched again around it."""
    order_mw, absorb_mw = window.value("hps-order"), window.value("hps-absorb")
    level_mwh = _stored_mwh(window, stations).copy()
    flows, stored_mwh = (np.zeros((len(Flows._fields), *order_mw.shape)), np.zeros((len(order_mw), len(level_mwh))))
    for row, step in enumerate(range(window.steps.start, window.steps.stop)):
        for at, s in enumerate(stations):
            flows[:, row, at], level_mwh[s.held] = self_dispatch(
                s.batteries, level_mwh[s.held], s.renewable_mw[step], order_mw[row, at], absorb_mw[row, at], step_h
            )
        stored_mwh[row] = level_mwh
    _fix(window, "stored", stored_mwh)
    for name, values in zip(Flows._fields[:-2], flows, strict=False):
        _fix(window, name, values)
    undelivered_mw, unabsorbed_mw = flows[-2:]
    if flows[-2:].max() > 1e-9:
        blocked_mw = (undelivered_mw > 1e-9) * ([station.capacity_mw for station in stations] - order_mw)
        for name, values in (
            ("order", order_mw),
            ("absorb", absorb_mw),
            ("undelivered", undelivered_mw),
            ("unabsorbed", unabsorbed_mw),
            ("blocked", blocked_mw),
        ):
            _fix(window, name, values)
