"""The island's plant as the quick estimate sees it, at the sizes of any design."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np

from islandkit import Array, Asset, Island


def is_named(asset: Asset, pattern: str) -> bool:
    """A unit with p_nom_mod has become its twins, `name#1` and so on."""
    return any(name == pattern or fnmatchcase(name, pattern) for name in (asset.name, asset.name.rpartition("#")[0]))


def given(asset: Asset, attribute: str, default: float = 0.0) -> float:
    return float(asset[attribute]) if attribute in asset.attributes and not np.isnan(asset[attribute]) else default


class Store(NamedTuple):
    """Each field is one value, or an array by design. Levels count from the least that it may hold."""

    power_mw: Any
    usable_mwh: Any
    initial_mwh: Any
    setpoint_mwh: Any  # to which running gensets charge it. Not above 0 without cycle charging
    efficiency_in: float
    efficiency_out: float
    kept_pu: float  # of its content, from step to step


class Batteries:
    def __init__(self, stores: list[Asset], setpoint_pu: float, step_h: float) -> None:
        def each(attribute: str) -> Array:
            return np.array([store[attribute] for store in stores])

        def mean(attribute: str) -> float:
            return float(np.mean([store.series(attribute).mean() for store in stores] or [1.0]))

        self._least_pu, self._initial_mwh = each("soc_min_pu"), each("state_of_charge_initial")
        self._usable_pu = each("soc_max_pu") - self._least_pu
        self._setpoint_pu = np.minimum(setpoint_pu - self._least_pu, self._usable_pu)
        self._shares = mean("efficiency_store"), mean("efficiency_dispatch"), (1 - mean("standing_loss")) ** step_h

    def as_one(self, power_mw: Array, hours: Array) -> Store:
        """From their sizes by design and store."""
        whole_mwh = power_mw * hours
        initial_mwh = np.clip(self._initial_mwh - whole_mwh * self._least_pu, 0, whole_mwh * self._usable_pu)
        usable_mwh, setpoint_mwh = whole_mwh @ self._usable_pu, whole_mwh @ self._setpoint_pu
        return Store(power_mw.sum(axis=1), usable_mwh, initial_mwh.sum(axis=1), setpoint_mwh, *self._shares)


@dataclass(frozen=True)
class Genset:
    """So many equal units. Costs are those of one."""

    count: int
    rating_mw: float
    minimum_pu: float
    idling_per_h: float
    idling_per_mw_h: float
    cost_per_mwh: float
    start_cost: float
    stop_cost: float
    minimum_steps: tuple[int, int]  # up and down
    runs_at_first: bool
    steps_held_at_first: int
    is_modular: bool
    fuel_price_per_l: float
    idling_l_per_mw_h: float
    l_per_mwh: float

    @classmethod
    def of(cls, unit: Asset, count: int, is_modular: bool, rating_mw: float, keeps_times: bool) -> "Genset":
        """Its cost is the straight line through the ends of its fuel table."""
        litres = {}  # an hour and MW of rating, by load
        for percent in (25, 50, 75, 100):
            per_h, per_kwh = (given(unit, f"fuel_l_per_{per}_{percent}") for per in ("h", "kwh"))
            if per_h or per_kwh:
                litres[percent / 100] = 10 * percent * per_kwh + (per_h / rating_mw if rating_mw else 0)
        slope, intercept = np.polyfit(list(litres), list(litres.values()), 1) if len(litres) > 1 else (0.0, 0.0)
        price, is_committable = given(unit, "fuel_price_per_l"), unit["committable"]
        up, down = (int(unit[f"min_{way}_time"]) * (is_committable and keeps_times) for way in ("up", "down"))
        runs = unit["down_time_before"] == 0 and unit["up_time_before"] > 0
        held = up - unit["up_time_before"] if runs else down - (unit["down_time_before"] or down)
        return cls(
            count,
            rating_mw,
            float(unit.series("p_min_pu").mean()) * is_committable,
            float(unit.series("stand_by_cost").mean()) * is_committable,
            float(unit["stand_by_cost_per_mw"] + price * intercept),
            float(unit.series("marginal_cost").mean() + price * slope + unit["marginal_cost_quadratic"] * rating_mw),
            float(unit.series("start_up_cost").mean()) * is_committable,
            float(unit.series("shut_down_cost").mean()) * is_committable,
            (up, down),
            bool(runs),
            int(max(held, 0)),
            is_modular,
            price,
            float(intercept),
            float(slope),
        )

    def with_dearer_fuel(self, factor: float) -> "Genset":
        more = (factor - 1) * self.fuel_price_per_l
        return replace(
            self,
            idling_per_mw_h=self.idling_per_mw_h + more * self.idling_l_per_mw_h,
            cost_per_mwh=self.cost_per_mwh + more * self.l_per_mwh,
        )

    def resized(self, size_mw: float) -> "Genset":
        return (
            replace(self, count=round(size_mw / self.rating_mw))
            if self.is_modular
            else replace(self, rating_mw=size_mw)
        )


def gensets_of(island: Island, sizes_mw: dict[str, float], keeps_times: bool) -> list[tuple[Asset, Genset]]:
    """Every generator but wind and solar. The twins of one p_nom_mod are one entry, even if there are none of them.

    `sizes_mw` has the ratings by name, as a unit that comes later has none in the first year.
    """
    families: dict[str, list[Asset]] = {}
    for unit in (unit for unit in island.generators if island.kind(unit) not in ("wind", "solar")):
        families.setdefault(unit["module_of"] if "module_of" in unit.attributes else unit.name, []).append(unit)
    found = [
        (
            unit,
            Genset.of(unit, 1 + len(twins), "module_of" in unit.attributes, sizes_mw.get(unit.name, 0.0), keeps_times),
        )
        for unit, *twins in families.values()
    ]
    unbought = [unit for unit in island.inactive_assets("Generator") if unit["active"] and unit["p_nom_mod"]]
    return found + [(unit, Genset.of(unit, 0, True, unit["p_nom_mod"], keeps_times)) for unit in unbought]
