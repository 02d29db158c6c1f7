"""A network on one time axis, as plain data that never changes. The core passes it around; plugins see an `Island`."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from islandkit.arrays import Array
from islandkit.money import LedgerLine
from islandkit.network.attributes import LIST_NAMES, Schema
from islandkit.series.axis import Axis


class Series:
    """Values by step that never change, so that scenarios can share them and their digest."""

    def __init__(self, values: Array) -> None:
        self.values = np.array(values, dtype=float)
        self.values.flags.writeable = False

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.values.tobytes()).hexdigest()[:24]


Row = Mapping[str, Any]  # one asset's own attributes: each a number, a flag, text or a `Series`
Table = Mapping[str, Row]  # one component's assets, by name


class LaterYear(NamedTuple):
    """How a later year of the project differs from the network as given. Assets go by `Component.name`."""

    sizes: Mapping[str, float]  # of those that come or go
    load_pu: float
    capacity_pu: Mapping[str, float]  # of those that fade


@dataclass(frozen=True, eq=False)
class NetworkData:
    """Each `with_` method gives a changed copy, which shares all that it leaves alone."""

    axis: Axis
    tables: Mapping[str, Table]  # by component
    schema: Schema
    origins: Mapping[tuple[str, str, str], str] = field(default_factory=dict)  # file and line; the attribute may be ""
    is_utc: bool = False
    is_forecast: bool = False
    inactive: Mapping[str, Table] = field(default_factory=dict)  # what was left out of `tables`
    weather_years: Mapping[str, list[int]] = field(
        default_factory=dict
    )  # by the key of a series from a file of several
    project_years: range | None = None
    ledger_lines: tuple[LedgerLine, ...] = ()
    attached: Mapping[str, Any] = field(default_factory=dict)  # by plugins, with the series among their options
    purchase_price_pu: float = 1.0  # a factor on those lines that are purchases
    later_year: LaterYear | None = None
    forecast: "NetworkData | None" = None  # what the plans are made on, if there are stages

    def __post_init__(self) -> None:
        object.__setattr__(self, "tables", {component: self.tables.get(component, {}) for component in LIST_NAMES})

    def value(self, component: str, name: str, attribute: str) -> Any:
        """The asset's own value, or else the attribute's default."""
        row = self.tables[component][name]
        if attribute in row:
            return row[attribute]
        if known := self.schema.find(component, attribute):
            return known.default
        raise KeyError(f"{component} has no attribute '{attribute}'. Declare it in the plugin's `attributes`.")

    def origin(self, component: str, name: str, attribute: str) -> str:
        return self.origins.get((component, name, attribute)) or self.origins.get((component, name, ""), "the network")

    def with_table(self, component: str, table: Table) -> "NetworkData":
        return replace(self, tables={**self.tables, component: table})

    def with_value(
        self, component: str, names: list[str], attribute: str, value: Any, origin: str | None = None
    ) -> "NetworkData":
        """None takes the assets back to the default."""
        table = dict(self.tables[component])
        for name in names:
            row = table[name] = {**table[name], attribute: value}
            if value is None:
                del row[attribute]
        origins = {**self.origins, **{(component, n, attribute): origin for n in names}} if origin else self.origins
        return replace(self, tables={**self.tables, component: table}, origins=origins)

    def with_attached(self, name: str, value: Any) -> "NetworkData":
        return replace(self, attached={**self.attached, name: value})

    def first_steps(self, steps: int) -> "NetworkData":
        return self.at_steps(replace(self.axis, steps=min(steps, self.axis.steps)), slice(steps))

    def at_steps(self, axis: Axis, kept: slice | Array) -> "NetworkData":
        """With some of its steps, which `axis` describes."""

        def cut(row: Row) -> Row:
            return {key: Series(v.values[kept]) if isinstance(v, Series) else v for key, v in row.items()}

        return replace(
            self,
            axis=axis,
            tables={c: {name: cut(row) for name, row in table.items()} for c, table in self.tables.items()},
            attached=cut(self.attached),
            forecast=self.forecast.at_steps(axis, kept) if self.forecast else None,
        )
