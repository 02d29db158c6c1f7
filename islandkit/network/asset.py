"""One component of a network, as plugins see it."""

from typing import Any

import numpy as np

from islandkit.arrays import Array, scaled
from islandkit.errors import InputError, Place, Placed, suggest
from islandkit.network.data import Series
from islandkit.network.trace import Access


class Asset:
    """One generator, store, load, bus or other component, in PyPSA's units: MW, MWh and money per MWh.

    `asset["p_nom"]` gives a fixed value, and `asset.series("p_max_pu")` an array by step.
    `component` is its kind, such as `Generator`, and `name` its name in the network. An engine that the network
    describes as a Link is a `Generator` too, and then `link` is that Link.
    """

    link: "Asset | None" = None

    def __init__(self, access: Access, component: str, name: str) -> None:
        self._access, self.component, self.name = access, component, name

    def __repr__(self) -> str:
        return f"{self.component} '{self.name}'"

    def _value(self, attribute: str) -> Any:
        return self._access.value(self.component, self.name, attribute)

    def __getitem__(self, attribute: str) -> Any:
        """Returns the attribute's one value, or its default. Raises `InputError` if it varies in time."""
        value = self._value(attribute)
        if not isinstance(value, Series):
            return value
        if not np.array_equal(value.values[1:], value.values[:-1], equal_nan=True):
            raise InputError(self.fault(attribute, "varies in time, but this study needs one value. Give one."))
        return float(value.values[0])

    def series(self, attribute: str) -> Array:
        """Returns the attribute by step, in its own unit, whether or not it varies. The array may be read-only."""
        value = self._value(attribute)
        return value.values if isinstance(value, Series) else np.full(self._access.data.axis.steps, value, dtype=float)

    def varies(self, attribute: str) -> bool:
        """Returns whether the attribute was given as a time series."""
        return isinstance(self._value(attribute), Series)

    def set(self, attribute: str, value: Any) -> None:
        """Changes an attribute to one value, or to an array by step. Only the `prepare` hook's changes last."""
        data = self._access.data
        known = data.schema.find(self.component, attribute)
        if known is None and attribute not in data.tables[self.component][self.name]:
            hint = suggest(attribute, data.schema.names(self.component))
            raise ValueError(f"a {self.component} has no attribute '{attribute}'. {hint} A new one must be declared.")
        if np.ndim(value) and np.shape(value) != (data.axis.steps,):
            raise ValueError(f"{attribute} of {self} needs {data.axis.steps} values, not {np.shape(value)}")
        value = Series(value) if np.ndim(value) else value.item() if isinstance(value, np.generic) else value
        value = float(value) if type(value) is int else value
        self._access.data = data.with_value(self.component, [self.name], attribute, value)

    def fault(self, attribute: str, text: str) -> str:
        """Returns a message for an `InputError` or a warning, which starts with the value's file and line."""
        place = self._access.data.origin(self.component, self.name, attribute)
        if not isinstance(place, Place):
            place = Place.of(place, ("network", self.component, self.name, attribute))
        return Placed.at(place, f"{self}: {attribute} {text}", f"{attribute} {text}")

    @property
    def attributes(self) -> list[str]:
        """The names of the attributes that it has a value of its own for."""
        return self._access.attributes(self.component, self.name)

    @property
    def additions(self) -> dict[int, float]:
        """The sizes that are added to it, by year. Raises `InputError` if the attribute cannot be read."""
        try:
            pairs = [pair.split(":") for pair in self["additions"].split()] if "additions" in self.attributes else []
            found = {int(year): float(size) for year, size in pairs}
            if len(found) == len(pairs) and all(year > 1900 and 0 <= size < np.inf for year, size in found.items()):
                return {year: size for year, size in found.items() if size}
        except ValueError:
            pass
        raise InputError(
            self.fault("additions", "cannot be read. Write each year once, with MW or MWh, like `2034:0.9`.")
        )

    @property
    def available_mw(self) -> Array:
        """A generator's `p_nom` times `p_max_pu`, in MW by step, before any cap."""
        return scaled(self.series("p_max_pu"), self["p_nom"])


class InactiveAsset(Asset):
    def set(self, attribute: str, value: Any) -> None:
        raise ValueError(f"{self} is not active, so it cannot be changed. Make it active in the case.")


def stored_value(asset: Asset, attribute: str) -> Any:
    """The attribute as network data holds it: one value or a `Series`."""
    return Series(asset.series(attribute)) if asset.varies(attribute) else asset[attribute]
