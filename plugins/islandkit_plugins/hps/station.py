"""A hybrid station: its options and parts, what it offers, and how it meets an order."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from islandkit import Array, Asset, Battery, InputError, Island, Options, exchange

_USUAL_PACE = 0.8


class StationOptions(Options):
    capacity_mw: float | None = Field(
        default=None, ge=0, description="Declared capacity. By default the store's rating."
    )
    absorption_mw: float | None = Field(
        default=None, ge=0, description="Most that it takes from the grid. By default the store's rating."
    )
    min_output_mw: float = Field(default=0, ge=0, description="Least order other than 0.")
    units: int = Field(default=1, ge=1, description="Equal units that share its output, for `largest_unit` reserve.")
    sale_price: float = Field(default=0, description="Per MWh delivered.", json_schema_extra={"unit": "/MWh"})
    purchase_price: float = Field(default=0, description="Per MWh absorbed.", json_schema_extra={"unit": "/MWh"})
    imbalance_price: float = Field(
        default=0,
        ge=0,
        description="Per MWh ordered but not delivered, or not absorbed.",
        json_schema_extra={"unit": "/MWh"},
    )


class HpsOptions(Options):
    stations: dict[str, StationOptions] = Field(
        default={}, description="By the name in the assets' `station`. Each may be left out."
    )
    coefficients: list[float] = Field(
        default=[0.6, 0.5, 0.4], min_length=1, description="Shares of the forecast that are offered."
    )
    coefficient_h: float = Field(default=8, gt=0, description="Hours for which each holds. The last holds on.")
    offer_pace: Annotated[float, Field(gt=0, le=1)] | Literal[False] = Field(
        default=_USUAL_PACE,
        description="Releases an offer no faster than this share of the forecast so far. `false`: all at once.",
    )
    priority: Literal["outside", "station"] = Field(
        default="outside", description="Whose renewables go first: the stations', or those outside them."
    )

    @field_validator("offer_pace", mode="before")
    @classmethod
    def _blank_is_the_default(cls, pace: object) -> object:
        return _USUAL_PACE if pace is None else pace


@dataclass(frozen=True)
class Station:
    name: str
    options: StationOptions
    stores: list[Asset]
    batteries: list[Battery]
    renewable_mw: Array
    capacity_mw: float
    absorption_mw: float
    held: slice  # its stores among those of all stations

    @property
    def round_trip(self) -> float:
        return min(battery.charge_efficiency * battery.discharge_efficiency for battery in self.batteries)

    def deliverable_mwh(self, stored_mwh: Array) -> Array:
        """On the grid side. The last axis of `stored_mwh` is its own stores."""
        floor_mwh, efficiency = np.array([(b.min_mwh, b.discharge_efficiency) for b in self.batteries]).T
        return np.asarray(np.maximum(stored_mwh - floor_mwh, 0) @ efficiency)


def stations_of(island: Island, options: HpsOptions) -> list[Station]:
    generators, stores = ([a for a in island.assets(c) if a["station"]] for c in ("Generator", "StorageUnit"))
    names = list(dict.fromkeys(asset["station"] for asset in stores + generators))
    if unknown := [name for name in options.stations if name not in names]:
        raise InputError(f"no asset has the station '{unknown[0]}'. The network's are: {', '.join(names) or 'none'}.")
    if not names:
        raise InputError("no asset belongs to a station. Give its generators and its store the attribute `station`.")
    found, first = [], 0
    for name in names:
        own, given = (
            [store for store in stores if store["station"] == name],
            options.stations.get(name, StationOptions()),
        )
        farms = [unit for unit in generators if unit["station"] == name]
        if not own:
            raise InputError(farms[0].fault("station", f"is '{name}', which has no StorageUnit. Add one."))
        batteries = [Battery.of(store) for store in own]
        renewable_mw = sum((np.minimum(farm.available_mw, farm["p_cap"]) for farm in farms), np.zeros(island.steps))
        capacity_mw = sum(b.discharge_mw for b in batteries) if given.capacity_mw is None else given.capacity_mw
        absorption_mw = sum(b.charge_mw for b in batteries) if given.absorption_mw is None else given.absorption_mw
        if given.min_output_mw > capacity_mw:
            raise InputError(f"stations.{name}: min_output_mw is above its capacity of {capacity_mw:g} MW. Lower it.")
        found.append(
            Station(
                name,
                given,
                own,
                batteries,
                renewable_mw,
                capacity_mw,
                absorption_mw,
                slice(first, first := first + len(own)),
            )
        )
    return found


def forecast_offer_mwh(forecast_mw: Array, step_h: float, coefficients: list[float], coefficient_h: float) -> float:
    """The part of an offer that rests on the forecast. The coefficients count from its first step."""
    part = np.minimum((np.arange(len(forecast_mw)) * step_h + 1e-9) // coefficient_h, len(coefficients) - 1)
    return float((forecast_mw * np.array(coefficients)[part.astype(int)]).sum() * step_h)


def released_mwh(offer_mwh: float, forecast_mw: Array, step_h: float, pace: float | Literal[False]) -> Array:
    """By step: how much of the forecast's part becomes available. What a pace holds back comes in the last step."""
    so_far_mwh = np.minimum(
        np.inf if pace is False else pace * np.cumsum(forecast_mw) * step_h, np.full(len(forecast_mw), offer_mwh)
    )
    so_far_mwh[-1] = offer_mwh
    return np.asarray(np.diff(so_far_mwh, prepend=0.0))


class Flows(NamedTuple):
    direct_mw: float  # from its renewables to the grid
    discharge_mw: float
    own_charge_mw: float
    absorbed_mw: float
    curtailed_mw: float
    undelivered_mw: float
    unabsorbed_mw: float


def self_dispatch(
    batteries: list[Battery], stored_mwh: Array, renewable_mw: float, order_mw: float, absorb_mw: float, step_h: float
) -> tuple[Flows, Array]:
    """One step of Psarros (31)-(37): wind first, then the store, and what is left is stored."""
    direct_mw = min(order_mw, renewable_mw)
    spare_mw = renewable_mw - direct_mw
    wanted_mw = order_mw - direct_mw if order_mw > direct_mw else -spare_mw - absorb_mw
    given_mw, after_mwh = 0.0, np.empty(len(batteries))
    for at, battery in enumerate(batteries):
        power_mw, after_mwh[at] = exchange(battery, stored_mwh[at], wanted_mw - given_mw, step_h)
        given_mw += power_mw
    discharge_mw, charge_mw = max(given_mw, 0.0), max(-given_mw, 0.0)
    absorbed_mw = min(absorb_mw, charge_mw)
    own_mw, undelivered_mw = charge_mw - absorbed_mw, max(order_mw - direct_mw - discharge_mw, 0.0)
    return Flows(
        direct_mw, discharge_mw, own_mw, absorbed_mw, spare_mw - own_mw, undelivered_mw, absorb_mw - absorbed_mw
    ), after_mwh


def resold_mwh(absorbed_mwh: Array, charged_mwh: Array, discharged_mwh: Array, held_mwh: Array) -> float:
    """How much of a station's discharge it had bought from the grid. Bought and own energy leave in proportion.

    All are by step, as energy that the station can deliver. `held_mwh` is at the step's end.
    """
    bought_share = total_mwh = 0.0
    for step in np.flatnonzero(charged_mwh + discharged_mwh):
        if charged_mwh[step] and held_mwh[step] > 0:
            bought_share += (absorbed_mwh[step] - bought_share * charged_mwh[step]) / held_mwh[step]
        total_mwh += min(max(bought_share, 0), 1) * discharged_mwh[step]
    return total_mwh
