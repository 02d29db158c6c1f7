"""The island that a case describes, as plugins see it. Reads are traced, so that a sweep can share work."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError, suggest
from islandkit.network.attributes import LIST_NAMES, RATINGS, Schema
from islandkit.series.axis import Axis

if TYPE_CHECKING:
    from islandkit.network.branches import Branch

Tables = dict[str, dict[str, dict[str, Any]]]  # component, name, attribute: one value or a `Series`
Read = tuple[bool, str, str, str]  # of the forecast?, component, name ("" for the list of names), attribute

_WIND = re.compile(r"wind", re.IGNORECASE)
_SOLAR = re.compile(r"solar|photovoltaic|(?<![a-z])pv(?![a-z])", re.IGNORECASE)


class Series:
    """Values by step that never change, so that scenarios can share them and their digest."""

    def __init__(self, values: Array) -> None:
        self.values = np.array(values, dtype=float)
        self.values.flags.writeable = False

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.values.tobytes()).hexdigest()[:24]


class Asset:
    """One component. `asset["p_nom"]` is a fixed value, and `asset.series("p_max_pu")` an array by step."""

    def __init__(self, island: "Island", component: str, name: str) -> None:
        self._island, self.component, self.name = island, component, name

    def __repr__(self) -> str:
        return f"{self.component} '{self.name}'"

    def __getitem__(self, attribute: str) -> Any:
        value = self._read(attribute)
        if not isinstance(value, Series):
            return value
        if not np.array_equal(value.values[1:], value.values[:-1], equal_nan=True):
            raise InputError(self.fault(attribute, "varies in time, but this study needs one value. Give one."))
        return float(value.values[0])

    def series(self, attribute: str) -> Array:
        value = self._read(attribute)
        return value.values if isinstance(value, Series) else np.full(self._island.steps, value, dtype=float)

    def varies(self, attribute: str) -> bool:
        return isinstance(self._read(attribute), Series)

    def set(self, attribute: str, value: Any) -> None:
        """Change an attribute. Meant for the `prepare` hook."""
        if np.ndim(value) and np.shape(value) != (self._island.steps,):
            raise ValueError(f"{attribute} of {self} needs {self._island.steps} values, not {np.shape(value)}")
        value = Series(value) if np.ndim(value) else value.item() if isinstance(value, np.generic) else value
        self._island._tables[self.component][self.name][attribute] = value

    def fault(self, attribute: str, text: str) -> str:
        """A message for an `InputError`, that starts with where the value came from."""
        origins, key = self._island._origins, (self.component, self.name)
        place = origins.get((*key, attribute)) or origins.get((*key, ""), "the network")
        return f"{place}: {self}: {attribute} {text}"

    @property
    def attributes(self) -> list[str]:
        """Those that it has a value of its own for."""
        self._island._note(self.component, self.name, "")
        return list(self._island._tables[self.component][self.name])

    @property
    def available_mw(self) -> Array:
        """A generator's `p_nom` times `p_max_pu`, before any cap."""
        return np.asarray(self["p_nom"] * self.series("p_max_pu"))

    def _read(self, attribute: str) -> Any:
        self._island._note(self.component, self.name, attribute)
        return self._island._value(self.component, self.name, attribute)


class Island:
    """The network on one time axis, with defaults filled in and inactive components left out."""

    def __init__(self, axis: Axis, tables: Tables, schema: Schema, origins: dict[tuple[str, str, str], str]) -> None:
        self._axis, self._schema, self._origins = axis, schema, origins
        self._tables = {c: {name: dict(row) for name, row in tables.get(c, {}).items()} for c in LIST_NAMES}
        self._reads: set[Read] | None = None
        self._warnings: list[str] = []
        self._forecast: Island | None = None
        self._is_forecast = False
        self._is_utc = False

    @property
    def steps(self) -> int:
        return self._axis.steps

    @property
    def step_h(self) -> float:
        return self._axis.step_s / 3600

    @property
    def snapshots(self) -> pd.DatetimeIndex:
        return self._axis.index

    def clock(self, timezone: str | None) -> pd.DatetimeIndex:
        """The snapshots on that zone's wall clock, taking them as UTC. Unchanged for None."""
        index = self.snapshots
        return index.tz_localize("UTC").tz_convert(timezone).tz_localize(None) if timezone else index

    def assets(self, component: str) -> list[Asset]:
        self._note(component, "", "")
        return [Asset(self, component, name) for name in self._tables[component]]

    def asset(self, component: str, name: str) -> Asset:
        if name not in self._tables[component]:
            raise InputError(f"the network has no {component} '{name}'. {suggest(name, self._tables[component])}")
        return Asset(self, component, name)

    @property
    def generators(self) -> list[Asset]:
        """Every generator outside the hybrid stations."""
        return [unit for unit in self.assets("Generator") if not unit["station"]]

    @property
    def thermal_units(self) -> list[Asset]:
        return [unit for unit in self.generators if unit["committable"]]

    @property
    def wind_farms(self) -> list[Asset]:
        return [unit for unit in self.generators if self.kind(unit) == "wind"]

    @property
    def central_stores(self) -> list[Asset]:
        stores = self.assets("StorageUnit")
        return [store for store in stores if not (store["behind"] or store["station"])]

    @property
    def branches(self) -> list["Branch"]:
        """Lines and transformers, each with its `asset`, `reactance_pu`, `shift_rad` and `limit_mw`."""
        from islandkit.network.branches import branches

        return branches(self)

    @property
    def load_mw(self) -> Array:
        return sum((load.series("p_set") for load in self.assets("Load")), np.zeros(self.steps))

    @property
    def must_take_mw(self) -> Array:
        taken = [unit for unit in self.generators if unit["must_take"]]
        return sum((np.minimum(unit.available_mw, unit["p_cap"]) for unit in taken), np.zeros(self.steps))

    def farm_and_store(self, name: str | None) -> tuple[Asset, Asset | None]:
        """A wind farm and its battery: the generator of that name, or else the only farm.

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
        """`thermal` if committable, else `wind`, `solar` or `other` by its carrier."""
        if generator["committable"]:
            return "thermal"
        carrier = generator["carrier"]
        return "wind" if _WIND.search(carrier) else "solar" if _SOLAR.search(carrier) else "other"

    def warn(self, message: str) -> None:
        """Tell the user, on the terminal, in the manifest and in the report."""
        if message not in self._warnings:
            self._warnings.append(message)

    def _value(self, component: str, name: str, attribute: str) -> Any:
        row = self._tables[component][name]
        if attribute in row:
            return row[attribute]
        if known := self._schema.find(component, attribute):
            return known.default
        raise KeyError(f"{component} has no attribute '{attribute}'. Declare it in the plugin's `attributes`.")

    def _note(self, component: str, name: str, attribute: str) -> None:
        if self._reads is not None:
            self._reads.add((self._is_forecast, component, name, attribute))

    @contextmanager
    def _tracing(self) -> Iterator[tuple[set[Read], list[str]]]:
        """Collects what is read and warned of meanwhile."""
        islands = [self, self._forecast] if self._forecast else [self]
        reads: set[Read] = set()
        warnings: list[str] = []
        kept = self._warnings
        for island in islands:
            island._reads, island._warnings = reads, warnings
        try:
            yield reads, warnings
        finally:
            for island in islands:
                island._reads, island._warnings = None, kept

    def _digest(self, read: Read) -> str:
        """Text that is the same on two islands only if this read gives the same."""
        of_forecast, component, name, attribute = read
        island = self._forecast if of_forecast else self
        if island is None or (name and name not in island._tables[component]):
            return "absent"
        if not attribute:
            return repr(sorted(island._tables[component][name]) if name else list(island._tables[component]))
        try:
            value = island._value(component, name, attribute)
        except KeyError:
            return "absent"
        return value.digest if isinstance(value, Series) else repr(value)

    def _rate(self, ratings: dict[str, dict[str, float]]) -> None:
        """Give extendable assets the sizes that a schedule chose."""
        for component, chosen in ratings.items():
            for name, rating in chosen.items():
                self.asset(component, name).set(RATINGS[component], rating)

    def _copy(self, steps: int | None = None) -> "Island":
        """A copy, cut to its first steps if asked."""
        axis = Axis(self._axis.start_s, self._axis.step_s, min(steps or self.steps, self.steps))
        copy = Island(axis, self._tables, self._schema, self._origins)
        for table in copy._tables.values() if steps else ():
            for row in table.values():
                row.update({k: Series(v.values[:steps]) for k, v in row.items() if isinstance(v, Series)})
        copy._is_forecast, copy._is_utc, copy._warnings = (self._is_forecast, self._is_utc, list(self._warnings))
        copy._forecast = self._forecast._copy(steps) if self._forecast else None
        return copy
