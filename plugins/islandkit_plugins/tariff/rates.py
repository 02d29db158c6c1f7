"""A tariff's rates in one form, from the case or from a record of the U.S. Utility Rate Database."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from islandkit import Array
from islandkit_plugins.tariff.options import Calendar, Ratchet, TariffOptions, When


@dataclass(frozen=True)
class Rate:
    when: tuple[When, ...]
    tiers: tuple[tuple[float, float], ...]  # from how many MWh or MW on, and the price. The first is from 0
    ratchet: Ratchet | None = None

    def matches(self, calendar: Calendar) -> Array:
        return np.asarray(np.any([each.matches(calendar) for each in self.when], axis=0))

    def charge(self, amount: Array) -> Array:
        starts, prices = np.array(self.tiers).T
        return np.asarray(np.maximum(amount[:, None] - starts, 0) @ np.diff(prices, prepend=0))

    def saved_per_unit(self, amount: Array) -> Array:
        """What taking less than this amount saves at least: the last tier's price, or the mean if that is lower."""
        starts, prices = np.array(self.tiers).T
        amount = np.maximum(amount, 1e-12)
        return np.asarray(np.minimum(prices[np.searchsorted(starts, amount) - 1], self.charge(amount) / amount))

    @property
    def rises(self) -> dict[float, float]:
        """By where each further tier starts: how much more it costs. Empty if any costs less than the one before."""
        found = {start: price - before for (_, before), (start, price) in pairwise(self.tiers) if price != before}
        return found if min(found.values(), default=0) > 0 else {}


@dataclass(frozen=True)
class Rates:
    energy: tuple[Rate, ...]
    export: tuple[Rate, ...]
    demand: tuple[Rate, ...]
    fixed_per_month: float = 0.0
    fixed_per_day: float = 0.0
    minimum_per_month: float = 0.0
    net_metering: bool = False
    name: str = ""

    @classmethod
    def of(cls, options: TariffOptions, record: "Rates | None") -> "Rates":
        """The case's export prices and `net_metering` go before a record's."""
        export = tuple(Rate((row,), ((0, row.price),)) for row in options.export)
        rates = record or cls(
            tuple(
                Rate((row,), ((0, row.price), *sorted((tier.above_mwh, tier.price) for tier in row.tiers)))
                for row in options.energy
            ),
            export,
            tuple(
                Rate((row,), ((0, row.price), *sorted((tier.above_mw, tier.price) for tier in row.tiers)), row.ratchet)
                for row in options.demand
            ),
            options.fixed_per_month,
            minimum_per_month=options.minimum_per_month,
        )
        is_netted = rates.net_metering if options.net_metering is None else options.net_metering
        return replace(rates, export=export or rates.export, net_metering=is_netted)
