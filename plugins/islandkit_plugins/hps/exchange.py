"""What passes between station and operator in each window: the offer before it, and the delivery after."""

import numpy as np

from islandkit import Array, Window
from islandkit_plugins.hps.station import Flows, HpsOptions, Station, forecast_offer_mwh, released_mwh, self_dispatch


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
            total_mwh = forecast_offer_mwh(forecast_mw, step_h, options.coefficients, options.coefficient_h)
            rows = slice(part.start - steps.start, part.stop - steps.start)
            offer[rows, at] += released_mwh(total_mwh, forecast_mw, step_h, options.offer_pace)
    expired[0] = _before(window, "remaining", stations)
    room_change[0] -= _before(window, "room", stations)
    for name, values in (("offer", offer), ("expired", expired), ("room_change", room_change)):
        _fix(window, name, values)


def note_early_orders(window: Window, stations: list[Station], step_h: float) -> None:
    """What a plan orders in each step beyond the store's charge and all the forecast wind until then."""
    order_mw, stored_mwh = window.value("hps-order"), _stored_mwh(window, stations)
    gained_mw = _renewable_mw(window, stations) + window.value("hps-absorb") * [s.round_trip for s in stations]
    lacking_mwh = np.cumsum(order_mw - gained_mw, axis=0) * step_h - _deliverable_mwh(stations, stored_mwh)
    _fix(window, "early", np.diff(np.maximum.accumulate(np.maximum(lacking_mwh, 0), axis=0), axis=0, prepend=0.0))


def _renewable_mw(window: Window, stations: list[Station]) -> Array:
    return np.stack([station.renewable_mw[window.steps] for station in stations], axis=-1)


def _deliverable_mwh(stations: list[Station], stored_mwh: Array) -> Array:
    return np.stack([station.deliverable_mwh(stored_mwh[..., station.held]) for station in stations], axis=-1)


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
    window.bound("hps-backing", 0, _deliverable_mwh(stations, _stored_mwh(window, stations)))
    window.bound("hps-spare", 0, _renewable_mw(window, stations))


def _self_dispatched(
    window: Window, stations: list[Station], order_mw: Array, absorb_mw: Array, step_h: float
) -> tuple[dict[str, Array], Array]:
    """The flows by step and station, and each store's level before the first step and after every one."""
    stored_mwh = np.tile(_stored_mwh(window, stations), (len(order_mw) + 1, 1))
    flows = np.zeros((len(Flows._fields), *order_mw.shape))
    for row, step in enumerate(range(window.steps.start, window.steps.stop)):
        for at, s in enumerate(stations):
            flows[:, row, at], stored_mwh[row + 1, s.held] = self_dispatch(
                s.batteries,
                stored_mwh[row, s.held],
                s.renewable_mw[step],
                order_mw[row, at],
                absorb_mw[row, at],
                step_h,
            )
    return dict(zip(Flows._fields, flows, strict=True)), stored_mwh


def deliver(window: Window, stations: list[Station], step_h: float) -> None:
    """Each station meets its orders as far as it can. If it falls short of them, or of the reserve that it was counted
    on for, the island is dispatched again around it."""
    order_mw, absorb_mw, was_short_mw = (window.value(f"hps-{name}") for name in ("order", "absorb", "undelivered"))
    flows, stored_mwh = _self_dispatched(window, stations, order_mw, absorb_mw, step_h)
    # A unit that has just started may leave room for less than the station can give. Then the order is withdrawn.
    if (is_withdrawn := flows["undelivered_mw"] < was_short_mw - 1e-7).any():
        order_mw = order_mw - was_short_mw * is_withdrawn
        flows, stored_mwh = _self_dispatched(window, stations, order_mw, absorb_mw, step_h)
    undelivered_mw, unabsorbed_mw = flows.pop("undelivered_mw"), flows.pop("unabsorbed_mw")
    for name, values in (
        flows | {"stored": stored_mwh[1:], "undelivered": undelivered_mw, "unabsorbed": unabsorbed_mw}
    ).items():
        _fix(window, name, values)

    spare_mw = flows["own_charge_mw"] + flows["curtailed_mw"]
    charge_mwh = _deliverable_mwh(stations, stored_mwh)
    backing_mwh = np.minimum(charge_mwh[:-1], charge_mwh[1:])  # what it has all through the step
    declared_mw = [station.capacity_mw for station in stations] - order_mw
    rating_mw = [sum(battery.discharge_mw for battery in station.batteries) for station in stations]
    rise_mw = np.maximum(np.minimum(declared_mw, spare_mw + rating_mw - flows["discharge_mw"]), 0) * (
        undelivered_mw <= 1e-9
    )
    _fix(window, "spare", spare_mw)
    if window.stage == "real_time":
        _fix(window, "backing", backing_mwh)
        _fix(window, "rise", rise_mw)
        window.bound("hps-order", undelivered_mw, order_mw)  # a lower order leaves it no less reserve
        if unabsorbed_mw.max() > 1e-9:
            _fix(window, "absorb", absorb_mw)
    else:
        _fix(window, "unbacked", np.maximum(window.value("hps-remaining") - backing_mwh, 0))
        _fix(window, "blocked", declared_mw - rise_mw)
        _fix(window, "order", order_mw)
        _fix(window, "absorb", absorb_mw)
