"""What a design is judged by: the result to make least or most, and the limits."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from islandkit import Array, Findings, InputError, Island
from islandkit.planning.sizing.options import BY_YEAR, SizingOptions

BUDGET = "lifecycle.investment"
_SHED = ("schedule.unserved_mwh", "lifecycle.unserved_mwh")
_ROUNDING = 1e-6
Figures = Mapping[str, float]  # by result. NaN for one that does not exist, as when the design failed


class Worst(NamedTuple):
    """A result at its worst, over the years from one on. It goes by a name like any other result."""

    result: str
    sign: int  # 1 if that is the highest
    from_year: int | None  # None for every year

    @property
    def name(self) -> str:
        return f"{self.result} ({'highest' if self.sign > 0 else 'lowest'} from {self.from_year or 'year 1'})"

    @classmethod
    def named(cls, name: str) -> "Worst | None":
        found = re.fullmatch(r"(.*) \((highest|lowest) from (\d+|year 1)\)", name)
        return (
            cls(found[1], 1 if found[2] == "highest" else -1, int(found[3]) if found[3].isdigit() else None)
            if found
            else None
        )

    def of(self, by_year: Any, start_year: int) -> Array:
        """The years lie along the first axis."""
        years = np.array(by_year, dtype=float)[max((self.from_year or 0) - start_year, 0) :]
        return np.asarray(self.sign * np.max(self.sign * years, axis=0))


def plain_result(name: str) -> str:
    return worst.result if (worst := Worst.named(name)) else name


@dataclass(frozen=True)
class Bound:
    result: str
    sign: int  # 1 for a most, -1 for a least
    value: float

    def excess(self, figure: float) -> float:
        """Relative to its size. Above 0 where it is broken."""
        return self.sign * (figure - self.value) / (abs(self.value) or 1) - _ROUNDING


@dataclass(frozen=True)
class Goal:
    result: str
    sign: int  # 1 to minimise, -1 to maximise
    bounds: tuple[Bound, ...]
    is_for_comparison: bool = False  # it is searched beside another goal, whose trials keep the cores busy

    @property
    def results(self) -> list[str]:
        return list(dict.fromkeys([self.result, *(bound.result for bound in self.bounds)]))

    @property
    def budget(self) -> Bound | None:
        return next((bound for bound in self.bounds if (bound.result, bound.sign) == (BUDGET, 1)), None)

    def cost(self, figures: Figures) -> float:
        return self.sign * figures[self.result]

    def excess(self, figures: Figures) -> Array:
        return np.array([bound.excess(figures[bound.result]) for bound in self.bounds])

    def rank(self, figures: Figures) -> tuple[float, float]:
        """A key to sort by: designs within the limits come first, and then those that come nearest."""
        shortfall, cost = float(np.maximum(self.excess(figures), 0).sum()), self.cost(figures)
        return (np.inf, np.inf) if np.isnan(cost + shortfall) else (shortfall, cost)

    def affordable(self, designs: Array, investment: Array) -> Array:
        """Those that the budget allows, or else the cheapest."""
        most = self.budget.value * (1 + 1e-9) if self.budget else np.inf
        return np.asarray(designs[investment <= max(most, investment.min(initial=np.inf))])

    def with_bound(self, bound: Bound) -> "Goal":
        others = (each for each in self.bounds if (each.result, each.sign) != (bound.result, bound.sign))
        return replace(self, bounds=(*others, bound))

    def least_budget(self) -> "Goal":
        """The least investment that meets the other limits."""
        return Goal(BUDGET, 1, tuple(bound for bound in self.bounds if bound != self.budget))


def bound_on(result: str, sign: int, value: float, options: SizingOptions, varies: bool) -> Bound:
    """It holds in each year and future. Unless those differ, as `varies` tells, the first year stands for all."""
    is_yearly = BY_YEAR.fullmatch(result) and (varies or options.phases or options.from_year(result))
    return Bound(Worst(result, sign, options.from_year(result)).name if is_yearly else result, sign, value)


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
    return bool(is_timed or as_given.value("lifecycle.load_growth") or has_futures(as_given))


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
        bounds += [Bound(result, 1, 0.0) for result in _SHED if result.partition(".")[0] in as_given][-1:]
    for result in options.results:
        if isinstance(as_given.value(result), str):
            raise InputError(f"the result '{result}' is text. Name a number.")
    return Goal(options.aim, 1 if options.minimise else -1, tuple(bounds))


def trade_off_bounds(options: SizingOptions, varies: bool) -> list[Bound]:
    return [
        bound_on(result, sign, value, options, varies)
        for result, levels in options.trade_off.items()
        for sign, values in ((-1, levels.min), (1, levels.max))
        for value in values
    ]
