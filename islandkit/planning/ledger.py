"""The one ledger: every payment of a project's life, as a line with its time. Costs are positive."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.money import KINDS, discounted

KIND_WORDS = dict(
    zip(KINDS, ("Investment", "Replacements", "Fixed O&M", "Fuel and running", "Salvage value"), strict=True)
)


class Payment(NamedTuple):
    years: float  # since the start. A replacement falls between two years' ends
    asset: str
    kind: str
    amount: float  # in today's money


@dataclass(frozen=True)
class Ledger:
    """The arrays have an entry for each payment, in the order of time."""

    years: Array
    asset: Array
    kind: Array
    amount: Array

    @classmethod
    def of(cls, payments: Iterable[Payment]) -> "Ledger":
        lines = sorted((each for each in payments if abs(each.amount) > 1e-9), key=lambda each: each.years)
        types = (float, object, object, float)
        return cls(*(np.array([line[at] for line in lines], dtype) for at, dtype in enumerate(types)))

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> "Ledger":
        """From what `table` gave."""
        return cls.of(map(Payment._make, table[list(Payment._fields)].to_numpy(object)))

    def __iter__(self) -> Iterator[Payment]:
        return map(Payment, self.years, self.asset, self.kind, self.amount)

    def __sub__(self, other: "Ledger") -> "Ledger":
        return Ledger.of([*self, *(each._replace(amount=-each.amount) for each in other)])

    def only(self, *kinds: str) -> "Ledger":
        is_kept = np.isin(self.kind, kinds)
        return Ledger(self.years[is_kept], self.asset[is_kept], self.kind[is_kept], self.amount[is_kept])

    @property
    def investment(self) -> float:
        return float(self.amount[self.kind == "capital"].sum())

    @property
    def in_year(self) -> Array:
        """The year that each payment falls in. Year 0 is the start."""
        return np.asarray(np.ceil(self.years - 1e-9), dtype=int)

    def present_values(self, rate: float) -> Array:
        return discounted(self.amount, rate, self.years)

    def by_year(self, years: int, *kinds: str) -> Array:
        """The sums of these kinds, or of all, from year 0 to the last."""
        return self._yearly(self.amount * np.isin(self.kind, kinds or KINDS), years)

    def _yearly(self, amounts: Array, years: int) -> Array:
        return np.bincount(self.in_year, amounts, years + 1)[: years + 1].astype(float)

    def table(self, rate: float) -> pd.DataFrame:
        return pd.DataFrame(vars(self) | {"present_value": self.present_values(rate)})

    def cash_flow(self, years: int, rate: float) -> pd.DataFrame:
        """By year: each kind, the `total` and its `present_value`."""
        sums = [self.amount * (self.kind == kind) for kind in KINDS] + [self.amount, self.present_values(rate)]
        table = np.transpose([self._yearly(amounts, years) for amounts in sums])
        return pd.DataFrame(table, pd.RangeIndex(years + 1, name="year"), [*KINDS, "total", "present_value"])
