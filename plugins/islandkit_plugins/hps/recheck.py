"""Each station's orders and inner balances, from the results alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from islandkit import Array, Plant, Schedule, Violation, violations
from islandkit_plugins.hps.station import Station


def station_violations(schedule: Schedule, station: Station) -> Iterator[Violation]:
    rules = [*_operator(schedule, station)]
    if schedule.stage in ("schedule", "real_time"):
        rules += _inside(schedule, station)
    for rule, excess in rules:
        yield from violations(rule, pd.Series(excess, schedule.island.snapshots, name=station.name))


def _columns(schedule: Schedule, station: Station, *names: str) -> list[Array]:
    return [schedule[f"hps.{name}"][station.name].to_numpy() for name in names]


def _plant(schedule: Schedule, station: Station) -> Plant:
    return next(plant for plant in schedule.plants if plant.units and plant.name == station.name)


def _operator(schedule: Schedule, station: Station) -> Iterator[tuple[str, Array]]:
    order, absorb, undelivered, unabsorbed = _columns(
        schedule, station, "order_mw", "absorb_mw", "undelivered_mw", "unabsorbed_mw"
    )
    offer, expired, remaining = _columns(schedule, station, "offer_mwh", "expired_mwh", "remaining_mwh")
    plant = _plant(schedule, station)
    before = schedule.previous("hps.remaining_mwh", 0.0)[:, schedule["hps.remaining_mwh"].columns.get_loc(station.name)]
    used_mwh = (order - station.round_trip * absorb) * schedule.island.step_h
    yield "declared capacity", np.maximum(-order, order - station.capacity_mw)
    yield "station's minimum output", (order > 1e-6) * (station.options.min_output_mw - order)
    lowest_mw = np.where(order > 1e-6, station.options.min_output_mw or -station.absorption_mw, -station.absorption_mw)
    yield "station's room for down reserve", plant.footroom_mw - (order - plant.intake_mw - lowest_mw)
    yield "absorption limit", np.maximum(-absorb, absorb - station.absorption_mw)
    yield ("orders within the offer", np.maximum(-remaining, np.abs(before + offer - expired - used_mwh - remaining)))
    yield (
        "station's output",
        np.abs(plant.output_mw - order + undelivered) + np.abs(plant.intake_mw - absorb + unabsorbed),
    )
    yield "station's room for reserve", plant.headroom_mw - (station.capacity_mw - order + plant.intake_mw)
    if schedule.stage != "real_time":
        yield "offer behind the station's reserve", plant.deliverable_mwh - remaining


def _inside(schedule: Schedule, station: Station) -> Iterator[tuple[str, Array]]:
    order, absorb, undelivered, unabsorbed = _columns(
        schedule, station, "order_mw", "absorb_mw", "undelivered_mw", "unabsorbed_mw"
    )
    flows = _columns(schedule, station, "direct_mw", "discharge_mw", "own_charge_mw", "absorbed_mw", "curtailed_mw")
    direct, discharge, own_charge, absorbed, curtailed = flows
    yield "station's flows are not negative", -np.min([*flows, undelivered, unabsorbed], axis=0)
    yield "station's renewables (32)", np.abs(direct + own_charge + curtailed - station.renewable_mw)
    yield "station's order (33)", np.abs(direct + discharge + undelivered - order)
    yield "station's absorption (34)", np.abs(absorbed + unabsorbed - absorb)
    step_h, net_mw = schedule.island.step_h, np.zeros(len(order))
    charge_mwh = np.zeros(len(order) + 1)  # deliverable, before the first step and after every one
    for store, battery in zip(station.stores, station.batteries, strict=True):
        stored = schedule["hps.stored_mwh"][store.name].to_numpy()
        kept = np.maximum(
            np.append(battery.initial_mwh, stored[:-1]) * (1 - battery.loss_per_h) ** step_h, battery.min_mwh
        )
        gain_mw = (stored - kept) / step_h
        power_mw = np.where(gain_mw > 0, -gain_mw / battery.charge_efficiency, -gain_mw * battery.discharge_efficiency)
        net_mw += power_mw
        charge_mwh += (
            np.maximum(np.append(battery.initial_mwh, stored) - battery.min_mwh, 0) * battery.discharge_efficiency
        )
        yield "station's usable range (36)", np.maximum(battery.min_mwh - stored, stored - battery.max_mwh)
        yield ("station's ratings (37)", np.maximum(power_mw - battery.discharge_mw, -power_mw - battery.charge_mw))
    yield "station's stored energy (35)", np.abs(net_mw - discharge + own_charge + absorbed)
    plant, spare_mw = _plant(schedule, station), station.renewable_mw - direct
    rating_mw = sum(battery.discharge_mw for battery in station.batteries)
    yield "charge behind the station's reserve", plant.deliverable_mwh - np.minimum(charge_mwh[:-1], charge_mwh[1:])
    yield "wind behind the station's reserve", plant.spare_mw - spare_mw
    yield "power behind the station's reserve", plant.headroom_mw - (absorbed + spare_mw + rating_mw - discharge)
