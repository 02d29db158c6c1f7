"""A generator's running cost by output, from whichever form the user gave."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.network.asset import Asset
from islandkit.network.attributes import FUEL_TABLE_PERCENT


@dataclass(frozen=True)
class Curve:
    """Straight segments: between `from_mw` and `to_mw` an hour costs `intercept + slope * output`."""

    from_mw: Array
    to_mw: Array
    slope: Array
    intercept: Array

    @property
    def is_convex(self) -> bool:
        jumps = np.diff(self.intercept) + np.diff(self.slope) * self.to_mw[:-1]
        scale = 1e-9 * (1 + np.abs(self.intercept).max() + np.abs(self.slope).max() * self.to_mw[-1])
        return bool((np.diff(self.slope) >= -scale).all() and (np.abs(jumps) <= scale).all())

    def per_h(self, output_mw: Array) -> Array:
        """The cost of running. At a jump it is the lower side's."""
        output = np.asarray(output_mw)[..., None]
        inside = np.clip(output, self.from_mw[0], self.to_mw[-1])
        covers = (inside >= self.from_mw - 1e-6) & (inside <= self.to_mw + 1e-6)
        return np.asarray(np.where(covers, self.intercept + self.slope * output, np.inf).min(axis=-1))


def _through(output_mw: Array, cost: Array, low_mw: float, high_mw: float) -> Curve:
    """The lines through these points, with the outer ones stretched or cut to the unit's range."""
    wide = np.flatnonzero(np.diff(output_mw) > 0)
    slope = np.diff(cost)[wide] / np.diff(output_mw)[wide]
    intercept = cost[wide] - slope * output_mw[wide]
    from_mw, to_mw = output_mw[wide], output_mw[wide + 1]
    from_mw[0], to_mw[-1] = -np.inf, np.inf
    used = (to_mw > low_mw + 1e-9) & (from_mw < high_mw - 1e-9)
    if not used.any():
        used = np.arange(len(wide)) == np.argmax(to_mw >= low_mw - 1e-9)
    return Curve(np.maximum(from_mw, low_mw)[used], np.minimum(to_mw, high_mw)[used], slope[used], intercept[used])


def _points(unit: Asset, attribute: str, low: float, high: float) -> tuple[Array, Array]:
    try:
        pairs = [[float(part) for part in pair.split(":")] for pair in unit[attribute].replace(";", " ").split()]
        positions, values = np.array(pairs).T
    except ValueError:
        raise InputError(unit.fault(attribute, "cannot be read. Write points like `1.5:33.8 2:35.1 3:38`.")) from None
    if not np.isfinite(pairs).all() or (np.diff(positions) < 0).any() or positions[0] == positions[-1]:
        raise InputError(unit.fault(attribute, "needs two or more points, in rising order. Reorder them."))
    if positions[0] > low + 1e-3 * high or positions[-1] < high * (1 - 1e-3):
        span = f"spans {positions[0]:g} to {positions[-1]:g}, but must cover {low:g} to {high:g}"
        raise InputError(unit.fault(attribute, f"{span}. Add points."))
    return positions, values


def _range_mw(unit: Asset) -> tuple[float, float]:
    low_pu = unit.series("p_min_pu").min() if unit["committable"] else 0.0
    return unit["p_nom"] * low_pu, unit["p_nom"] * max(1.0, unit.series("p_max_pu").max())


def fuel_curve(unit: Asset) -> Curve | None:
    """Litres per hour from the maker's table, if it has one."""
    if not (names := fuel_table(unit)) or unit["p_nom"] == 0:
        return None
    last = names[-1]
    if len({name.rpartition("_")[0] for name in names}) > 1:
        raise InputError(
            unit.fault(names[0], f"and {last} are of two fuel tables. Keep one. Under `set`, .nan removes a value.")
        )
    output_mw = unit["p_nom"] * np.array([int(name.rpartition("_")[2]) for name in names]) / 100
    litres_per_h = np.array([unit[name] for name in names]) * (1000 * output_mw if "kwh" in last else 1)
    if len(names) < 2 or (np.diff(litres_per_h) <= 0).any():
        raise InputError(unit.fault(last, "and its like need two or more values, whose litres an hour rise with load."))
    return _through(output_mw, litres_per_h, *_range_mw(unit))


def fuel_table(unit: Asset) -> list[str]:
    """The attributes of the maker's table that it has values for, by rising load."""
    names = (f"fuel_l_per_{per}_{percent}" for per in ("h", "kwh") for percent in FUEL_TABLE_PERCENT)
    return [name for name in names if not isnan(unit[name])]


def marginal_cost(unit: Asset) -> Array:
    """The linear part of the cost, with that of CO2. As in PyPSA, a piecewise marginal cost replaces the plain one."""
    cost = unit.series("marginal_cost") * (not unit["marginal_cost_steps"])
    return cost + unit["co2_cost"] / unit.series("efficiency") if unit["co2_cost"] and not fuel_table(unit) else cost


def cost_curve(unit: Asset, segments: int) -> Curve | None:
    """The cost on top of `marginal_cost` and `stand_by_cost`, if there is any."""
    fuel, quadratic = fuel_curve(unit), unit["marginal_cost_quadratic"]
    given = ["marginal_cost_quadratic"] * bool(quadratic) + (fuel_table(unit)[-1:] if fuel else [])
    given += [name for name in ("cost_curve", "marginal_cost_steps") if unit[name]]
    if len(given) > 1:
        raise InputError(unit.fault(given[0], f"and {given[1]} both give a cost curve. Keep one."))
    if not given or unit["p_nom"] == 0:
        return None
    low_mw, high_mw = _range_mw(unit)
    if fuel:
        price = unit["fuel_price_per_l"] + unit["co2_cost"] * unit["fuel_mwh_per_l"]
        if np.isnan(price):
            raise InputError(unit.fault("fuel_price_per_l", "is missing. The fuel table needs it."))
        return Curve(fuel.from_mw, fuel.to_mw, price * fuel.slope, price * fuel.intercept)
    if quadratic:
        output_mw = np.linspace(low_mw if low_mw < high_mw else 0, high_mw, segments + 1)
        return _through(output_mw, quadratic * output_mw**2, low_mw, high_mw)
    if unit["cost_curve"]:
        return _through(*_points(unit, "cost_curve", low_mw, high_mw), low_mw, high_mw)
    shares, prices = _points(unit, "marginal_cost_steps", 0, high_mw / unit["p_nom"])
    output_mw = shares * unit["p_nom"]
    return _through(output_mw, np.concatenate([[0], np.cumsum(prices[1:] * np.diff(output_mw))]), low_mw, high_mw)
