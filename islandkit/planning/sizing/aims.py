"""What a design is judged by: the result to make least or most, and the limits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from islandkit import Array, Findings, InputError, Island
from islandkit.planning.sizing.options import BY_YEAR, SizingOptions

_SHED = ("schedule.unserved_mwh", "lifecycle.unserved_mwh")
_SURPLUS = "schedule.surplus_mwh"
_ROUNDING = 1e-6


class Measure(NamedTuple):
    """A result or a varied key. With `worst`, it is the result at its worst over the project's years and futures."""

    result: str
    worst: int = 0  # 1 if that is the highest, and -1 if the lowest
    from_year: int | None = None  # None for every year

    @property
    def column(self) -> str:
        """Its name in the table of candidates."""
        since = f" ({'highest' if self.worst > 0 else 'lowest'} from {self.from_year or 'year 1'})"
        return self.result + since * bool(self.worst)

    def of(self, findings: Findings) -> float:
        """NaN where it does not exist, as when the design failed."""
        if findings.error:
            return np.nan
        risk = findings["risk"].summary if "risk" in findings else {}
        futures = [name for name, own in risk.get("by_future", {}).items() if own["weight"]]
        if self.worst:
            life = findings["lifecycle"].summary
            runs = [risk["by_project_year"][name] for name in futures] or [life["by_year"]]
            by_year = np.array([each.get(self.result, [np.nan] * life["years"]) for each in runs], dtype=float)
            counted = by_year[:, max((self.from_year or 0) - life["start_year"], 0) :]
            return float(self.worst * np.max(self.worst * counted))
        if self.result == "lifecycle.unserved_mwh" and futures:
            return float(max(risk["by_future"][name]["unserved_mwh"] for name in futures))
        try:
            value = findings.value(self.result)
        except InputError:  # such as the running hours of a genset that this design does not have
            return np.nan
        return np.nan if value is None else float(value)


BUDGET = Measure("lifecycle.investment")
Figures = Mapping[Measure, float]


@dataclass(frozen=True)
class Bound:
    measure: Measure
    sign: int  # 1 for a most, -1 for a least
    value: float

    def excess(self, figure: Array | float) -> Array:
        """Relative to its size. Above 0 where it is broken."""
        return np.asarray(self.sign * (figure - self.value) / (abs(self.value) or 1) - _ROUNDING)


@dataclass(frozen=True)
class Goal:
    aim: Measure
    sign: int  # 1 to minimise, -1 to maximise
    bounds: tuple[Bound, ...]
    is_for_comparison: bool = False  # only its figure is reported, so it is searched less closely

    @property
    def measures(self) -> list[Measure]:
        return list(dict.fromkeys([self.aim, *(bound.measure for bound in self.bounds)]))

    @property
    def budget(self) -> Bound | None:
        return next((bound for bound in self.bounds if (bound.measure, bound.sign) == (BUDGET, 1)), None)

    def excess(self, figures: Figures) -> list[float]:
        return [float(bound.excess(figures[bound.measure])) for bound in self.bounds]

    def rank(self, figures: Figures) -> tuple[float, float]:
        """A key to sort by: designs within the limits come first, and then those that come nearest."""
        excess, cost = self.excess(figures), self.sign * figures[self.aim]
        return (np.inf, np.inf) if np.isnan(cost + sum(excess)) else (sum(max(each, 0) for each in excess), cost)

    def with_bound(self, bound: Bound) -> "Goal":
        others = (each for each in self.bounds if (each.measure, each.sign) != (bound.measure, bound.sign))
        return replace(self, bounds=(*others, bound))

    def least_budget(self) -> "Goal":
        """The least investment that meets the other limits."""
        return Goal(BUDGET, 1, tuple(bound for bound in self.bounds if bound != self.budget))


def bound_on(result: str, sign: int, value: float, options: SizingOptions, varies: bool) -> Bound:
    """It holds in each year and future. Unless those differ, as `varies` tells, the first year stands for all."""
    is_yearly = BY_YEAR.fullmatch(result) and (varies or options.phases or options.from_year(result))
    return Bound(Measure(result, sign, options.from_year(result)) if is_yearly else Measure(result), sign, value)


def has_futures(as_given: Findings) -> bool:
    """Whether `risk` runs a design in more than one future or weather."""
    risk = as_given["risk"].summary if "risk" in as_given else {}
    return len(risk.get("by_future", ())) > 1 or len(risk.get("by_year", ())) > 1


def years_differ(island: Island, as_given: Findings) -> bool:
    """Whether a design may keep to a limit in its first year, and break it in another year or future."""
    if "lifecycle" not in as_given:
        return False
    assets = [
        asset for component in ("Generator", "StorageUnit", "Store", "Link") for asset in island.assets(component)
    ]
    timed = ("capacity_fade_pu", "retire_year", "build_year", "additions")
    is_timed = any(name in asset.attributes and asset[name] for asset in assets for name in timed)
    return bool(
        is_timed
        or as_given.value("lifecycle.load_growth")
        or as_given.value("lifecycle.has_uptake")
        or has_futures(as_given)
    )


def limits(options: SizingOptions, varies: bool = False) -> list[Bound]:
    return [
        bound_on(result, sign, value, options, varies)
        for result, limit in options.subject_to.items()
        for sign, value in ((-1, limit.min), (1, limit.max))
        if value is not None
    ]


def own_goal(options: SizingOptions, as_given: Findings, varies: bool) -> Goal:
    bounds = limits(options, varies)
    if not {*_SHED, "schedule.unserved_share"} & set(options.subject_to):  # a life's includes the first year's
        bounds += [Bound(Measure(result), 1, 0.0) for result in _SHED if result.partition(".")[0] in as_given][-1:]
    if options.maximise in options.vary and "schedule" in as_given and _SURPLUS not in options.subject_to:
        bounds.append(Bound(Measure(_SURPLUS), 1, 0.0))  # what cannot be curtailed must not push gensets below minimum
    for result in options.results:
        if isinstance(as_given.value(result), str):
            raise InputError(f"the result '{result}' is text. Name a number.")
    return Goal(Measure(options.aim), 1 if options.minimise else -1, tuple(bounds))


def trade_off_bounds(options: SizingOptions, varies: bool) -> list[Bound]:
    return [
        bound_on(result, sign, value, options, varies)
        for result, levels in options.trade_off.items()
        for sign, values in ((-1, levels.min), (1, levels.max))
        for value in values
    ]
