"""Figures over weather years and futures."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, p90_distance

BY_YEAR = {"fuel_l": 1, "cost": 1, "unserved_mwh": 1, "renewable_share": -1}  # 1 where more is worse


def tail_mean(costs: Array, weights: Array, tail: float) -> float:
    """The conditional value at risk: the mean of the most expensive `tail` of the weight, which adds up to 1."""
    order = np.argsort(-costs, kind="stable")
    taken = np.diff(np.minimum(np.cumsum(weights[order]), tail), prepend=0)
    return float(taken @ costs[order] / taken.sum())


def over_the_years(by_year: pd.DataFrame) -> dict[str, dict[str, float]]:
    """P90 is the figure that nine further years in ten will be no worse than. One year gives none."""
    worse = by_year[list(BY_YEAR)].astype(float) * pd.Series(BY_YEAR)
    p90 = worse.mean() + (worse.apply(p90_distance) if len(worse) > 1 else np.nan)
    p90["renewable_share"] = np.minimum(p90["renewable_share"], 0)
    measures = {"mean": worse.mean(), "worst": worse.max(), "p90": p90}
    return {name: dict(each * pd.Series(BY_YEAR) + 0.0) for name, each in measures.items()}


def typical_years(schedules: dict[int, dict[str, Any]], has_other_weather: bool) -> list[int]:
    """The two whose wind, sun and load are nearest to those of all: in their mean, and then in spread.

    The running cost stands for any other weather, such as an inflow. It is no guide otherwise, as it is of one design.
    """
    keys = ["load_mwh", *["cost"] * has_other_weather]
    rows = [[*each["capacity_factor_by_farm"].values(), *(each[key] for key in keys)] for each in schedules.values()]
    off = np.array(rows) / (np.mean(rows, axis=0) + 1e-300) - 1

    def distance(pair: tuple[int, ...]) -> float:
        own = off[list(pair)]
        return float(np.square(own.mean(axis=0)).sum() + 0.02 * np.square(own.std(axis=0) - off.std(axis=0)).sum())

    return [list(schedules)[at] for at in min(combinations(range(len(off)), min(len(off), 2)), key=distance)]


def saving_over(other_npc: Any, other_with_unserved: Any, npc: Any, with_unserved: Any) -> Any:
    """Load that only this design sheds counts against it. The other's penalty for shedding earns it nothing."""
    return other_npc - npc - np.maximum((with_unserved - npc) - (other_with_unserved - other_npc), 0)


def break_even(moves: Array, savings: Array) -> float | None:
    """The move nearest to 0 at which the saving changes its sign, on straight lines between the points."""
    order = np.argsort(moves)
    moves, savings = moves[order], savings[order]
    at = np.flatnonzero(np.diff(savings > 0))
    crossings = moves[at] - savings[at] * np.diff(moves)[at] / np.diff(savings)[at]
    return float(min(crossings, key=abs)) if len(at) else None
