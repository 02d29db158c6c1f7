"""A broken rule."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from islandkit.arrays import Array

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Violation:
    """`component` breaks `rule` at `time`, by `size` in the rule's own unit."""

    rule: str
    component: str
    time: pd.Timestamp
    size: float

    def __str__(self) -> str:
        return f"{self.rule}: '{self.component}' is off by {self.size:.6g} at {self.time:%Y-%m-%d %H:%M}"


def violations(rule: str, excess: pd.DataFrame | pd.Series, tolerance: float = TOLERANCE) -> list[Violation]:
    """Returns a `Violation` for the first step of each column at which `excess` is above the tolerance or NaN."""
    if (excess.to_numpy(float) <= tolerance).all():
        return []
    table = excess.to_frame(excess.name or "the island") if isinstance(excess, pd.Series) else excess
    values = table.to_numpy(float)
    is_broken = ~(values <= tolerance)
    firsts = [(int(np.argmax(is_broken[:, at])), at) for at in np.flatnonzero(is_broken.any(axis=0))]
    return [Violation(rule, str(table.columns[at]), table.index[step], float(values[step, at])) for step, at in firsts]


def broken(rule: str, name: str, excess: Array, snapshots: pd.Index, tolerance: float = TOLERANCE) -> list[Violation]:
    """As `violations`, for one component's array by step."""
    return [] if excess.max() <= tolerance else violations(rule, pd.Series(excess, snapshots, name=name), tolerance)
