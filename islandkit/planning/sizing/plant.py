"""The island's gensets as the quick estimate sees it, at the sizes of any design."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from islandkit import Array, Asset, Island


def is_named(asset: Asset, pattern: str) -> bool:
    """A unit with p_nom_mod has become its twins, `name#1` and so on."""
    return any(name == pattern or fnmatchcase(name, pattern) for name in (asset.name, asset.name.rpartition("#")[0]))


def given(asset: Asset, attribute: str, default: float = 0.0) -> float:
    return float(asset[attribute]) if attribute in asset.attributes and not np.isnan(asset[attribute]) else default


def records(fields: dict[str, Array]) -> Array:
    """One array, whose items have these as attributes in a compiled loop."""
    return np.asarray(np.rec.fromarrays(list(fields.values()), [(name, own.dtype) for name, own in fields.items()]))


@dataclass(frozen=True)
class Genset:
    """So many equal units. Costs are those of one."""

    count: int = 0
    rating_mw: float = 0.0
    loads_pu: tuple[float, ...] = (0.0, 1.0)  # the least, the most, and the corners of its fuel table between them
    l_per_mw_h: tuple[float, ...] = (0.0, 0.0)  # at those loads, for each MW of its rating
    has_fuel_table: bool = False  # without one, the litres only tell how much more one design burns than another
    fuel_price_per_l: float = 0.0
    idling_per_h: float = 0.0
    idling_per_mw_h: float = 0.0
    cost_per_mwh: float = 0.0
    quadratic_cost: float = 0.0
    start_cost: float = 0.0
    stop_cost: float = 0.0
    minimum_steps: tuple[int, int] = (0, 0)  # up and down
    ramps_pu: tuple[float, ...] = (1.0, 1.0, 1.0)  # up, down, and in a start
    runs_at_first: bool = False
    steps_held_at_first: int = 0
    is_modular: bool = False
    co2_cost_per_l: float = 0.0

    @classmethod
    def of(cls, unit: Asset, count: int, is_modular: bool, rating_mw: float, is_ruled: bool) -> "Genset":
        table = {}  # litres an hour and MW of rating, by load
        for percent in (25, 50, 75, 100):
            per_h, per_kwh = (given(unit, f"fuel_l_per_{per}_{percent}") for per in ("h", "kwh"))
            if per_h or per_kwh:
                table[percent / 100] = 10 * percent * per_kwh + (per_h / rating_mw if rating_mw else 0)
        has_table = len(table) > 1
        if not has_table:
            table = {0.0: 0.0, 1.0: 1 / float(unit.series("efficiency").mean() * unit["fuel_mwh_per_l"])}
        most_pu = float(unit.series("p_max_pu").mean())
        least_pu = min(float(unit.series("p_min_pu").mean()), most_pu)
        # By default, the schedule takes three secants for a quadratic cost.
        corners_pu = np.linspace(least_pu, 1, 4).tolist() if unit["marginal_cost_quadratic"] else list(table)
        loads_pu = (least_pu, *(load for load in corners_pu[1:-1] if least_pu < load < most_pu), most_pu)
        up, down = (int(unit[f"min_{way}_time"]) * is_ruled for way in ("up", "down"))
        runs = unit["down_time_before"] == 0 and unit["up_time_before"] > 0
        held = up - unit["up_time_before"] if runs else down - (unit["down_time_before"] or down)
        return cls(
            count,
            rating_mw,
            loads_pu,
            tuple(_along(table, load) for load in loads_pu),
            has_table,
            given(unit, "fuel_price_per_l") * has_table,
            float(unit.series("stand_by_cost").mean()),
            float(unit["stand_by_cost_per_mw"] * unit["committable"]),
            float(unit.series("marginal_cost").mean()),
            float(unit["marginal_cost_quadratic"]),
            float(unit.series("start_up_cost").mean()),
            float(unit.series("shut_down_cost").mean()),
            (up, down),
            tuple(min(given(unit, f"ramp_limit_{way}", 1), 1) if is_ruled else 1 for way in ("up", "down", "start_up")),
            bool(runs),
            int(max(held, 0)),
            is_modular,
            float(unit["co2_cost"] * unit["fuel_mwh_per_l"]),
        )

    @property
    def line(self) -> Array:
        """At each of its loads: the MW, and the cost and the litres of an hour."""
        rating_mw = min(self.rating_mw, 1e6)
        output_mw, l_per_h = rating_mw * np.array([self.loads_pu, self.l_per_mw_h])
        per_h = (
            self.idling_per_h
            + self.idling_per_mw_h * rating_mw
            + self.cost_per_mwh * output_mw
            + self.quadratic_cost * output_mw**2
        )
        return np.array([output_mw, per_h + (self.fuel_price_per_l + self.co2_cost_per_l) * l_per_h, l_per_h])

    @property
    def full_load_per_mwh(self) -> float:
        fuel_per_mwh = (self.fuel_price_per_l + self.co2_cost_per_l) * self.l_per_mw_h[-1]
        return (
            self.cost_per_mwh
            + self.quadratic_cost * min(self.rating_mw, 1e6)
            + (self.idling_per_mw_h + fuel_per_mwh) / max(self.loads_pu[-1], 1e-9)
        )

    def with_dearer_fuel(self, factor: float) -> "Genset":
        return replace(self, fuel_price_per_l=factor * self.fuel_price_per_l)

    def resized(self, size_mw: float) -> "Genset":
        return (
            replace(self, count=round(size_mw / self.rating_mw))
            if self.is_modular
            else replace(self, rating_mw=size_mw)
        )


def _along(table: dict[float, float], load_pu: float) -> float:
    """Straight between its points, and beyond the outer ones."""
    points = list(table.items())
    at = int(np.clip(np.searchsorted(list(table), load_pu), 1, len(points) - 1))
    (low_pu, low), (high_pu, high) = points[at - 1 : at + 1]
    return low + (high - low) * (load_pu - low_pu) / (high_pu - low_pu)


def gensets_of(island: Island, sizes_mw: dict[str, float], is_ruled: bool) -> list[tuple[Asset, Genset]]:
    """The committable generators. The twins of one p_nom_mod are one entry, even if there are none of them.

    `sizes_mw` has the ratings by name, as a unit that comes later has none in the first year.
    """
    families: dict[str, list[Asset]] = {}
    for unit in island.thermal_units:
        families.setdefault(unit["module_of"] if "module_of" in unit.attributes else unit.name, []).append(unit)
    found = [
        (unit, Genset.of(unit, 1 + len(twins), "module_of" in unit.attributes, sizes_mw.get(unit.name, 0.0), is_ruled))
        for unit, *twins in families.values()
    ]
    unbought = [unit for unit in island.inactive_assets("Generator") if unit["active"] and unit["p_nom_mod"]]
    return found + [(unit, Genset.of(unit, 0, True, unit["p_nom_mod"], is_ruled)) for unit in unbought]
