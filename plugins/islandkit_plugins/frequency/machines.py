"""The units that hold the frequency or may trip, and their state in each step."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from islandkit import Array, Asset, InputError, Island, Plant, Schedule
from islandkit_plugins.frequency.dynamics import EVENT_S, FOOTROOM, GAIN, HEADROOM, INERTIA, LAG, VIRTUAL, simulate_all
from islandkit_plugins.frequency.options import FrequencyOptions
from islandkit_plugins.frequency.sides import Side

WIND = "wind and other non-guaranteed output"
_SHORTEST_LAG_S = 0.01
_SPINS_IDLE = re.compile(r"(?i)condens[eo]r|compensator|flywheel|syncon")


@dataclass(frozen=True)
class Machine:
    """A unit, a group of identical units or a plant. Its figures are those of one unit."""

    name: str
    inertia: float
    virtual: float
    gain: float
    lag_s: float
    may_trip: bool
    rating_mw: float
    is_thermal: bool

    @property
    def needed_mwh(self) -> float:
        """The charge that a store needs to last through one loss. With less, it gives no response."""
        return self.rating_mw * EVENT_S / 3600


def machine(asset: Asset, options: FrequencyOptions, name: str = "", rating_mw: float | None = None) -> Machine:
    rating_mw, is_store = asset["p_nom"] if rating_mw is None else rating_mw, asset.component != "Generator"
    inertia = asset["inertia_s"] and 2 * asset["inertia_s"] * rating_mw / options.nominal_hz
    gain = np.nan_to_num(rating_mw / (asset["droop_pu"] * options.nominal_hz))
    lag_s = max(asset["response_s"], _SHORTEST_LAG_S) if gain else 1.0
    is_thermal = not is_store and asset["committable"]
    may_trip = asset["may_trip"] if is_store else _may_trip(asset)
    return Machine(
        name or asset.name, inertia * (not is_store), inertia * is_store, gain, lag_s, may_trip, rating_mw, is_thermal
    )


def _responds(asset: Asset) -> bool:
    return bool(asset["inertia_s"] > 0 or asset["droop_pu"] > 0)


def _may_trip(unit: Asset) -> bool:
    """A wind or solar plant is many small units, whose loss `non_guaranteed` gives."""
    is_one_unit = Island.kind(unit) in ("thermal", "other") or unit["inertia_s"] > 0
    return bool(unit["may_trip"] and (is_one_unit or "may_trip" in unit.attributes))


def _is_condenser(unit: Asset) -> bool:
    return not unit["committable"] and _SPINS_IDLE.search(f"{unit['carrier']} {unit.name}") is not None


def other_generators(island: Island) -> list[Asset]:
    """Non-committable generators that hold the frequency or may trip, such as hydro, an import or a condenser."""
    free = [unit for unit in island.generators + island.engines if not unit["committable"]]
    return [unit for unit in free if _responds(unit) or (_may_trip(unit) and island.is_electric(unit["bus"]))]


def most_mw(unit: Asset) -> Array | None:
    """What one of `other_generators` can give in each step. None if it gives no response, so has no use for room."""
    return np.minimum(unit.available_mw, unit["p_cap"]) if _responds(unit) else None


def is_spinning(unit: Asset) -> Array:
    """By step. One of `other_generators` counts as running whenever it is available, and a condenser always."""
    limit_mw = most_mw(unit)
    return np.ones_like(unit.available_mw) if limit_mw is None or _is_condenser(unit) else 1.0 * (limit_mw > 0)


def storing(plants: list[Plant], side: Side) -> list[Plant]:
    """The stores and stations. A load that can wait is too slow to count."""
    return [plant for plant in plants if plant.kind in ("store", "station") and plant.bus in side.buses]


def here(units: list[Asset], side: Side) -> list[Asset]:
    return [unit for unit in units if unit["bus"] in side.buses]


def with_cables(machines: list[Machine], side: Side) -> list[Machine]:
    """A cable is one more machine that may trip, and that neither has inertia nor responds."""
    own = [replace(each, may_trip=each.may_trip and side.has_own_losses) for each in machines]
    names = [
        f"{cable.name}, {'exporting from' if side.is_rise else 'importing to'} {bus}" for cable, bus in side.cables
    ]
    return own + [Machine(name, 0.0, 0.0, 0.0, 1.0, True, 0.0, False) for name in names]


def plant_machine(island: Island, plant: Plant, options: FrequencyOptions) -> Machine:
    if plant.asset.component != "Store":
        return machine(plant.asset, options, plant.name)
    (inverter,) = [link for link in island.assets("Link") if link["bus0"] == plant.asset["bus"]]
    return machine(plant.asset, options, plant.name, inverter["p_nom"] * inverter.series("efficiency").max())


def check_data(island: Island, options: FrequencyOptions) -> None:
    assets = [asset for component in ("Generator", "StorageUnit", "Store") for asset in island.assets(component)]
    assets += island.engines
    if input_errors := [input_error for asset in assets for input_error in _problems(asset, options)]:
        raise InputError(*input_errors)
    firm = [
        u
        for u in island.generators + island.engines
        if island.kind(u) in ("thermal", "other") and island.is_electric(u["bus"])
    ]
    stores = [store for store in island.central_stores if store["p_nom"] > 0]
    for attribute, effect, units in (("inertia_s", "no inertia", firm), ("droop_pu", "no response", firm + stores)):
        if lacking := [f"'{unit.name}'" for unit in units if attribute not in unit.attributes and unit["p_nom"] > 0]:
            island.warn(f"Frequency counts {effect} from {', '.join(lacking)}, for lack of {attribute}.")
    for unit in (
        u for u in firm if u["inertia_s"] and u["p_nom"] and not u.available_mw.any() and not _is_condenser(u)
    ):
        fix = "If it spins without output, give it the carrier `condenser`."
        fix += " It must not be committable." * unit["committable"]
        island.warn(unit.fault("inertia_s", "is not counted, as it is never available."), fix=fix)
    if unseen := [store.name for store in island.assets("StorageUnit") if store["behind"] and _responds(store)]:
        island.warn(f"Frequency leaves out '{unseen[0]}', as the operator does not see a battery behind a meter.")


def _problems(asset: Asset, options: FrequencyOptions) -> Iterator[str]:
    if asset["droop_pu"] == 0:
        yield asset.fault("droop_pu", "is 0. For a unit that holds the frequency alone, give a small one, like 0.005.")
    if asset["droop_pu"] > 0 and np.isnan(asset["response_s"]):
        yield asset.fault("response_s", "is missing, though droop_pu is given. Give its time constant in seconds.")
    rating = "e_nom" if asset.component == "Store" else "p_nom"
    if _responds(asset) and not np.isfinite(asset[rating]):
        yield asset.fault(rating, "is infinite, and its inertia and droop are per unit of it. Give a finite rating.")
    if _responds(asset) and options.is_enforced and asset[f"{rating}_extendable"]:
        yield asset.fault(f"{rating}_extendable", "does not go with enforced frequency limits. Use the plugin sizing.")


def damping_mw_per_hz(island: Island, side: Side, options: FrequencyOptions) -> Array:
    return np.asarray(options.load_damping * np.maximum(island.load_at(side.buses), 0) / options.nominal_hz)


@dataclass(frozen=True)
class Operation:
    """By step and machine. Powers are totals over a group's running units."""

    machines: list[Machine]
    counts: Array
    output_mw: Array
    headroom_mw: Array
    footroom_mw: Array
    at_risk_mw: Array  # by step
    damping: Array

    @property
    def events(self) -> list[str]:
        return [*(each.name for each in self.machines), WIND]

    def systems(self) -> Array:
        systems = np.zeros((*self.counts.shape, LAG + 1))
        for column, name in ((INERTIA, "inertia"), (VIRTUAL, "virtual"), (GAIN, "gain")):
            systems[..., column] = self.counts * [getattr(each, name) for each in self.machines]
        for column, room_mw in ((HEADROOM, self.headroom_mw), (FOOTROOM, self.footroom_mw)):
            systems[..., column] = np.maximum(room_mw, 0) * (systems[..., GAIN] + systems[..., VIRTUAL] > 0)
        systems[..., LAG] = [each.lag_s for each in self.machines]
        return systems

    def losses_mw(self) -> Array:
        """By step and event."""
        trips_mw = self.output_mw / np.maximum(self.counts, 1) * [each.may_trip for each in self.machines]
        losses_mw = np.column_stack([trips_mw, self.at_risk_mw])
        return np.where(losses_mw > 1e-6, losses_mw, 0.0)

    def simulated(self) -> tuple[Array, Array]:
        """The fall in Hz and the first slope in Hz/s, by step and event. Equal steps are simulated once."""
        inputs = self.systems(), self.counts, self.damping, self.losses_mw()
        rows = np.column_stack([each.reshape(len(each), -1) for each in inputs]).round(9)
        _, first, same = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        fall_hz, rocof = simulate_all(*(np.ascontiguousarray(each[first], dtype=float) for each in inputs))
        return fall_hz[same], rocof[same]


def operation_of(schedule: Schedule, side: Side, options: FrequencyOptions) -> Operation:
    """Unit by unit, from the schedule's tables alone."""
    island, output = schedule.island, schedule["generation_mw"]
    capacity_mw, minimum_mw = schedule.capacity_mw, schedule.minimum_mw
    rows = []
    for unit in here(island.thermal_units, side):
        mw, is_on = output[unit.name], schedule["running"][unit.name]
        rows.append((machine(unit, options), is_on, mw, capacity_mw[unit.name] - mw, mw - minimum_mw[unit.name]))
    for unit in here(other_generators(island), side):
        mw, limit_mw = schedule.inflow_mw(unit.link, unit["bus"]) if unit.link else output[unit.name], most_mw(unit)
        rows.append((machine(unit, options), is_spinning(unit), mw, 0 * mw if limit_mw is None else limit_mw - mw, mw))
    for plant in storing(schedule.plants, side):
        own, usable_mwh = (
            plant_machine(island, plant, options),
            plant.absorbable_mwh if side.is_rise else plant.deliverable_mwh,
        )
        rows.append((own, usable_mwh >= own.needed_mwh - 1e-9, plant.output_mw, plant.headroom_mw, plant.footroom_mw))
    machines, nothing = with_cables([row[0] for row in rows], side), np.zeros(island.steps)
    for (cable, bus), own in zip(side.cables, machines[len(rows) :], strict=True):
        rows.append((own, nothing + 1, schedule.inflow_mw(cable, bus) * (-1 if side.is_rise else 1), nothing, nothing))
    figures = [np.array([row[at] for row in rows], dtype=float).reshape(-1, island.steps).T for at in range(1, 5)]
    at_risk = here(island.generators, side) if side.has_own_losses else []
    at_risk_mw = sum((output[u.name].to_numpy() * u.series("non_guaranteed") for u in at_risk), nothing)
    counts, output_mw, *rooms_mw = figures
    headroom_mw, footroom_mw = rooms_mw[::-1] if side.is_rise else rooms_mw
    damping = damping_mw_per_hz(island, side, options)
    return Operation(machines, counts, output_mw, headroom_mw, footroom_mw, at_risk_mw, damping)
