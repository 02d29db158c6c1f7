"""The island that a case describes, as plugins see it: a view of the network's data that notes what is read."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError, Placed, suggest
from islandkit.money import KINDS, LedgerLine
from islandkit.network.areas import areas_and_cables
from islandkit.network.asset import Asset, InactiveAsset
from islandkit.network.branches import Branch, branches
from islandkit.network.buses import non_electric_buses
from islandkit.network.data import NetworkData, Series
from islandkit.network.engines import engines
from islandkit.network.trace import Access

_WIND = re.compile(r"wind", re.IGNORECASE)
_SOLAR = re.compile(r"solar|photovoltaic|(?<![a-z])pv(?![a-z])", re.IGNORECASE)
_WATER_AND_EARTH = re.compile(
    r"^(?!.*pump).*hydro(?!gen|carb)|geotherm|river|tidal|(?<![a-z])(ror|waves?|tides?|otec)(?![a-z])", re.IGNORECASE
)
BIOFUEL = re.compile(r"bio.?(mass|gas|fuel|diesel|methane|energy)|bagasse|wood", re.IGNORECASE)


class Island:
    """The network on one time axis, with defaults filled in and inactive components left out."""

    def __init__(self, access: Access) -> None:
        self._access = access
        self._non_electric: tuple[NetworkData, frozenset[str]] | None = None  # kept until the data changes

    @property
    def steps(self) -> int:
        """The number of time steps."""
        return self._access.data.axis.steps

    @property
    def step_h(self) -> float:
        """The length of a step, in hours."""
        return self._access.data.axis.step_s / 3600

    @property
    def snapshots(self) -> pd.DatetimeIndex:
        """When each step starts, without a time zone."""
        return self._access.data.axis.index

    @property
    def is_utc(self) -> bool:
        """Whether the snapshots are in UTC, as they are once any series has a time zone."""
        return self._access.data.is_utc

    @property
    def is_forecast(self) -> bool:
        """With stages, whether this is what the plans are made on, and not what happens."""
        return self._access.data.is_forecast

    @property
    def weather_years(self) -> dict[str, list[int]]:
        """By the key of each series whose file holds several whole years: those that `period.weather_year` may name."""
        return dict(self._access.data.weather_years)

    @property
    def project_years(self) -> range | None:
        """The calendar years of the project, if a plugin has set them in its `prepare` hook."""
        return self._access.data.project_years

    @project_years.setter
    def project_years(self, years: range) -> None:
        self._access.data = replace(self._access.data, project_years=years)

    def add(self, component: str, name: str, **attributes: Any) -> Asset:
        """In `prepare`, adds a bus, load, generator, store or link, as PyPSA's `add` does, and returns it.

        Each attribute is one value or an array by step. The asset is then checked and counted like any other.
        """
        data = self._access.data
        if component not in data.tables:
            raise ValueError(f"'{component}' is not a component. {suggest(component, data.tables)}")
        if name in data.tables[component]:
            raise InputError(f"the plugin adds a {component} '{name}', but the network has one. Rename that.")
        data = data.with_table(component, {**data.tables[component], name: {}})
        self._access.data = replace(data, origins={**data.origins, (component, name, ""): "a plugin's prepare hook"})
        asset = self.asset(component, name)
        for attribute, value in attributes.items():
            asset.set(attribute, value)
        return asset

    def attach(self, name: str, value: Any) -> None:
        """In `prepare`, keeps a value for the later hooks, such as what a file holds.
        They may run on other machines."""
        is_by_step = isinstance(value, np.ndarray) and value.shape == (self.steps,)
        self._access.data = self._access.data.with_attached(name, Series(value) if is_by_step else value)

    def attached(self, name: str) -> Any:
        """Returns what `attach` has kept under that name."""
        value = self._access.attached(name)
        return value.values if isinstance(value, Series) else value

    def by_step(self, option: Any) -> Array:
        """Returns an option that is a number or a `SeriesSource`, as an array by step."""
        return (
            np.full(self.steps, option, dtype=float) if np.isscalar(option) else np.asarray(self.attached(repr(option)))
        )

    def add_to_ledger(self, name: str, kind: str, amount: float, *, year: int | None = None, per: str = "") -> None:
        """In `prepare`, adds a payment to those that `lifecycle`, `sizing`, `risk` and `finance` count.

        `amount` is in today's money, and negative for an income. `kind` is `capital`, `replacement`, `upkeep`,
        `running` or `salvage`. `year` counts from the start, which is 0. Without it, `capital` is paid at the start,
        and the other kinds in every year. With `per`, a figure of the year such as `served_mwh`, `fuel_l` or `co2_t`,
        the amount is for each unit of that.
        """
        if kind not in KINDS:
            raise ValueError(f"'{kind}' is no kind of payment. {suggest(kind, KINDS)}")
        if not np.isfinite(amount) or (year or 0) < 0 or (per and (kind == "capital" or year == 0)):
            raise ValueError(f"the line '{name}' needs a finite amount, and `per` a year of operation")
        data = self._access.data
        self._access.data = replace(data, ledger_lines=(*data.ledger_lines, LedgerLine(name, kind, amount, year, per)))

    def clock(self, timezone: str | None) -> pd.DatetimeIndex:
        """Returns the snapshots on that zone's wall clock, taking them as UTC. Unchanged for None."""
        index = self.snapshots
        return index.tz_localize("UTC").tz_convert(timezone).tz_localize(None) if timezone else index

    def assets(self, component: str) -> list[Asset]:
        """Returns the active assets of one of PyPSA's components, such as `Generator`, in the network's order."""
        return [Asset(self._access, component, name) for name in self._access.names(component)]

    def inactive_assets(self, component: str) -> list[Asset]:
        """Returns the assets that are switched off, for `prepare` to check input against. Their series are not read."""
        data = self._access.data
        rows = data.inactive.get(component, {})
        fixed = {
            name: {k: v for k, v in row.items() if isinstance(v, float | bool | str)} for name, row in rows.items()
        }
        return [InactiveAsset(Access(data.with_table(component, fixed)), component, name) for name in rows]

    def asset(self, component: str, name: str) -> Asset:
        """Returns one asset. Raises `InputError` if there is none of that name."""
        if name not in (table := self._access.data.tables[component]):
            raise InputError(f"the network has no {component} '{name}'. {suggest(name, table)}")
        return Asset(self._access, component, name)

    @property
    def generators(self) -> list[Asset]:
        """Every generator outside the hybrid stations."""
        return [unit for unit in self.assets("Generator") if not unit["station"]]

    @property
    def grid_connections(self) -> list[Asset]:
        """The generators with the carrier `grid`, which stand for imports."""
        return [unit for unit in self.generators if unit["carrier"].lower() == "grid"]

    @property
    def thermal_units(self) -> list[Asset]:
        """The committable generators, and then the committable `engines`."""
        return [unit for unit in self.generators + self.engines if unit["committable"]]

    @property
    def engines(self) -> list[Asset]:
        """The Links that make electricity from a fuel, each as a generator with its powers in MW of electricity."""
        return engines(self._access, self.is_electric)

    @property
    def wind_farms(self) -> list[Asset]:
        """The wind generators outside the hybrid stations."""
        return [unit for unit in self.generators if self.kind(unit) == "wind"]

    @property
    def central_stores(self) -> list[Asset]:
        """The StorageUnits that the operator dispatches: neither behind a meter nor in a station."""
        stores = self.assets("StorageUnit")
        return [store for store in stores if not (store["behind"] or store["station"])]

    @property
    def branches(self) -> list[Branch]:
        """Lines and transformers, each with its `asset`, `reactance_pu`, `shift_rad` and `limit_mw`."""
        return branches(self._access)

    @property
    def areas(self) -> list[list[str]]:
        """The synchronous areas, each as its buses' names. Lines join them, and Links part them."""
        return self._areas_and_cables()[0]

    @property
    def cables(self) -> list[Asset]:
        """The Lines and Transformers, and the Links between two areas."""
        return self._areas_and_cables()[1]

    def _areas_and_cables(self) -> tuple[list[list[str]], list[Asset]]:
        return areas_and_cables(self._access, self.is_electric, lambda unit: self.kind(unit) in ("wind", "solar"))

    @property
    def load_mw(self) -> Array:
        """The total electric load, in MW by step."""
        return self.load_at(None)

    def load_at(self, buses: Collection[str] | None) -> Array:
        """Returns the electric load at these buses, or for None at all, in MW by step."""
        loads = [load for load in self.assets("Load") if self.is_electric(load["bus"])]
        return sum(
            (load.series("p_set") for load in loads if buses is None or load["bus"] in buses), np.zeros(self.steps)
        )

    def is_electric(self, bus: str) -> bool:
        """Returns whether the bus of that name carries electricity, and not a fuel, heat or the like."""
        if self._non_electric is None or self._non_electric[0] is not self._access.data:
            self._non_electric = self._access.data, non_electric_buses(self._access)
        return bus not in self._non_electric[1]

    @property
    def must_take_mw(self) -> Array:
        """The total output of the must-take generators, in MW by step."""
        taken = [unit for unit in self.generators if unit["must_take"] and self.is_electric(unit["bus"])]
        return sum((np.minimum(unit.available_mw, unit["p_cap"]) for unit in taken), np.zeros(self.steps))

    def farm_and_store(self, name: str | None) -> tuple[Asset, Asset | None]:
        """Returns a wind farm and its battery: the generator of that name, or else the only farm.

        The battery is the StorageUnit behind it, or else the only central one. None if there is neither.
        """
        farms = [self.asset("Generator", name)] if name else self.wind_farms
        if len(farms) != 1:
            raise InputError(f"the network has {len(farms)} wind farms. Name one generator with `generator`.")
        behind = [store for store in self.assets("StorageUnit") if store["behind"] == farms[0].name]
        stores = behind or self.central_stores
        if len(stores) > 1:
            raise InputError(f"{len(stores)} stores may belong to '{farms[0].name}'. Put just one `behind` it.")
        return farms[0], stores[0] if stores else None

    @staticmethod
    def kind(generator: Asset) -> str:
        """Returns `thermal` if committable, else `wind`, `solar` or `other` by its carrier."""
        if generator["committable"]:
            return "thermal"
        carrier = generator["carrier"]
        return "wind" if _WIND.search(carrier) else "solar" if _SOLAR.search(carrier) else "other"

    def is_renewable(self, asset: Asset) -> bool:
        """Returns whether what it gives is renewable: as its own `renewable` says, or else as its carrier does."""
        if "renewable" in asset.attributes:
            return bool(asset["renewable"])
        carrier = asset.name if asset.component == "Carrier" else asset["carrier"]
        if not carrier and "bus" in asset.attributes and not self.is_electric(asset["bus"]):
            carrier = self.asset("Bus", asset["bus"])["carrier"]
        for described in self.assets("Carrier"):
            if described.name == carrier and "renewable" in described.attributes:
                return bool(described["renewable"])
        has_inflow = asset.component == "StorageUnit" and asset.series("inflow").any()
        return bool(has_inflow or any(kind.search(carrier) for kind in (_WIND, _SOLAR, _WATER_AND_EARTH, BIOFUEL)))

    def warn(self, message: str, *, fix: str = "", minor: bool = False) -> None:
        """Tells the user, on the terminal, in the manifest and in the report.

        The report's first page has the message alone, and leaves out a `minor` one. `fix` says which key to change.
        """
        text, place = (message.text, message.place) if isinstance(message, Placed) else (message, "")
        self._access.trace.warn(text, place, fix=fix, minor=minor)


def data_of(island: Island) -> NetworkData:
    """The plain data behind the view. Nothing notes what is read there."""
    return island._access.data  # noqa: SLF001


def scale_purchases_in_ledger(island: Island, factor: float) -> None:
    """For the lines that plugins add, whether before this call or after."""
    island._access.data = replace(data_of(island), purchase_price_pu=factor)  # noqa: SLF001
