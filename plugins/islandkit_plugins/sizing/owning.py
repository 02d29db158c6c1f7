"""What the quick estimate counts for owning plant: each purchase, when it is there, and its present cost."""

from dataclasses import dataclass
from math import inf

import numpy as np

from islandkit import Array, Asset
from islandkit_plugins.sizing.plant import given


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
        for renewal in range(int(renewals.max())):
            again += (renewal < renewals) * (trend * fall) ** np.minimum(worn_out + life * renewal, part.end)
        bought = price * trend**part.first * (part.is_new or not self._exists)
        years = part.end - part.first if fall == 1 else fall * (fall**part.first - fall**part.end) / (1 - fall)
        return bought, bought * fall**part.first + price * self._again_pu * again + upkeep * years
