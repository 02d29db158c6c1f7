"""What owning a design's plant costs: each purchase, when it is there, and its present cost."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from islandkit import Array, Asset
from islandkit.planning.sizing.plant import given, is_named
from islandkit.planning.sizing.space import Space

RATINGS = dict.fromkeys(("Generator", "StorageUnit", "Link"), "p_nom") | {
    "Store": "e_nom",
    "Line": "s_nom",
    "Transformer": "s_nom",
}


def key_of(keys: list[str], asset: Asset, attribute: str) -> str | None:
    """The last of these varied keys that sets it."""
    for key in reversed(keys):
        component, _, rest = key.partition(".")
        pattern, _, name = rest.rpartition(".")
        if (component, name) == (asset.component, attribute) and is_named(asset, pattern):
            return key
    return None


@dataclass(frozen=True)
class Part:
    """An asset, or what is added to it in one year."""

    axis: str | None  # the one that gives its size
    given_mw: float
    first: int  # it is there from the end of so many years,
    end: int  # until the end of so many
    is_new: bool = False  # bought even if the asset exists


class Prices:
    def __init__(self, asset: Asset, rate: float) -> None:
        self._each = [(given(asset, name), given(asset, f"{name}_per_mwh")) for name in ("overnight_cost", "fom_cost")]
        self._lifetime, self._fixed = given(asset, "lifetime", inf), given(asset, "fixed_cost")
        self._most_use = min(given(asset, "life_h", inf), given(asset, "life_cycles", inf))
        self._exists, self._used_pu, self._again_pu = (
            asset["existing"],
            asset["life_used_pu"],
            asset["replacement_cost_pu"],
        )
        self._trend, self._fall = 1 + asset["price_change"], 1 / (1 + rate)

    def cost(self, part: Part, mw: Array, mwh: Array, use_per_year: Array) -> tuple[Array, Array]:
        """By design: the first purchase, and the present cost of owning it. Use is in running hours or in cycles."""
        price, upkeep = (per_mw * mw + per_mwh * mwh if per_mw or per_mwh else 0.0 for per_mw, per_mwh in self._each)
        price = price + self._fixed * (mw > 0)
        trend, fall = self._trend, self._fall
        life = np.minimum(min(self._lifetime, 1e6), self._most_use / np.maximum(use_per_year, 1e-9))
        worn_out = part.first + life * (1 - self._used_pu * (not part.is_new))
        renewals = np.maximum(np.ceil((part.end - worn_out) / life - 1e-9), 0)
        last_bought = np.where(renewals > 0, worn_out + life * (renewals - 1), part.first)
        again = -(worn_out + life * renewals - part.end) / life * trend**last_bought * fall**part.end  # its salvage
        for renewal in range(int(renewals.max(initial=0))):
            again += (renewal < renewals) * (trend * fall) ** np.minimum(worn_out + life * renewal, part.end)
        bought = price * trend**part.first * (part.is_new or not self._exists)
        years = part.end - part.first if fall == 1 else fall * (fall**part.first - fall**part.end) / (1 - fall)
        return bought, bought * fall**part.first + price * self._again_pu * again + upkeep * years


class Purchases:
    """Of some assets, in any design."""

    def __init__(
        self, assets: list[Asset], life: dict[str, Any], timeline: list[dict[str, Any]], keys: list[str], space: Space
    ) -> None:
        """`life` is `lifecycle`'s summary. The `timeline` has the sizes that no key sets."""
        self._life, self._timeline, self._space = life, timeline, space
        self.parts = [
            (at, part)
            for at, asset in enumerate(assets)
            for part in self._parts_of(asset, key_of(keys, asset, RATINGS[asset.component]))
        ]
        self._prices = [Prices(asset, life["discount_rate"]) for asset in assets]
        self._hours = [
            (key_of(keys, asset, "max_hours"), asset["max_hours"]) if asset.component == "StorageUnit" else (None, 0.0)
            for asset in assets
        ]

    def _parts_of(self, asset: Asset, key: str | None) -> list[Part]:
        start, years = self._life["start_year"], self._life["years"]
        if key is None:
            own = (p for p in self._timeline if (p["component"], p["name"]) == (asset.component, asset.name))
            return [
                Part(None, p["size"], p["from_year"] - start, p["until_year"] - start, at > 0)
                for at, p in enumerate(own)
            ]
        end = int(np.clip(asset["retire_year"] - start, 0, years)) if given(asset, "retire_year") else years
        if key in self._space.phased:
            phases = self._space.phased[key].items()
            return [Part(axis, 0.0, year - start, end if year == start else years, True) for year, axis in phases]
        first = int(max(asset["build_year"] - start, 0))
        return [Part(key, 0.0, first, end)] if first < end else []

    def sizes(self, values: dict[str, Array]) -> tuple[Array, Array]:
        """By design: each part's size, and each asset's hours of storage. `values` are by axis and design."""
        designs = len(next(iter(values.values())))

        def table(columns: list[tuple[str | None, float]]) -> Array:
            found = np.empty((designs, len(columns)))
            for column, (key, as_given) in zip(found.T, columns, strict=True):
                column[:] = values[key] if key else as_given
            return found

        return table([(part.axis, part.given_mw) for _, part in self.parts]), table(self._hours)

    def costs(self, sizes: Array, hours: Array, uses_per_year: Array) -> tuple[Array, Array]:
        """By design: the investment, and the present cost of owning it all. The uses are by part and design."""
        bought, worth = np.zeros((2, len(sizes)))
        for (at, part), size, use in zip(self.parts, sizes.T, uses_per_year, strict=True):
            mwh = np.where(hours[:, at] > 0, size, 0) * hours[:, at]
            first_price, present_cost = self._prices[at].cost(part, size, mwh, use)
            bought, worth = bought + first_price, worth + present_cost
        return bought, worth
