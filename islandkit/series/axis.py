"""Regular time axes: laying rows on one, filling gaps, and moving to another step."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from islandkit import limits
from islandkit.arrays import Array
from islandkit.errors import InputError


@dataclass(frozen=True)
class Axis:
    start_s: int  # since 1970
    step_s: int
    steps: int
    skips_leap_days: bool = False  # only ever the finished axis of a study, on which nothing more is laid

    @property
    def end_s(self) -> int:
        return self.start_s + self.steps * self.step_s

    @property
    def index(self) -> pd.DatetimeIndex:
        return _index(self).view()

    def __str__(self) -> str:
        last_s = self.index[-1].timestamp() if self.skips_leap_days else self.end_s - self.step_s
        return f"{show(self.start_s)} to {show(last_s)}"

    @property
    def on_leap_day(self) -> Array:
        """By step: whether it starts on a 29 February."""
        return _on_leap_day(self).copy()


@lru_cache(maxsize=16)
def _index(axis: Axis) -> pd.DatetimeIndex:
    seconds = axis.start_s + axis.step_s * np.arange(axis.steps)
    if axis.skips_leap_days:
        seconds = axis.start_s + axis.step_s * np.arange(2 * axis.steps + 86_400 // axis.step_s)
        seconds = seconds[~is_leap_day(seconds)][: axis.steps]
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"), name="snapshot").as_unit("ns")


@lru_cache(maxsize=16)
def _on_leap_day(axis: Axis) -> Array:
    return is_leap_day(axis.index.as_unit("s").asi8)


def is_leap_day(seconds: Array) -> Array:
    stamps = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    return np.asarray((stamps.month == 2) & (stamps.day == 29))


def lacks_leap_days(axis: Axis, is_missing: Array) -> bool:
    """Whether 29 February was left out on purpose: all of it is missing, but not the steps beside it."""
    leap = axis.on_leap_day
    beside = (np.roll(leap, 1) | np.roll(leap, -1)) & ~leap
    return bool(leap.any() and is_missing[leap].all() and not is_missing[beside].any())


def show(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ")


def check_steps(steps: float, place: str) -> None:
    if steps > limits.STEPS:
        raise InputError(
            f"{place}: {steps:,.0f} steps are over the limit of {limits.STEPS:,}. "
            "Look for a mistyped year, or use a shorter period or a longer step."
        )


def fit_axis(seconds: Array, lines: Array, place: str) -> tuple[Axis, Array]:
    """The regular axis that stamps lie on, give or take a few seconds, and each one's position on it."""
    gaps_s = np.diff(np.unique(seconds))
    if len(gaps_s) and np.median(gaps_s) >= 55:
        nearest = np.round(seconds / 60) * 60
        seconds = np.where(np.abs(seconds - nearest) <= 10, nearest, seconds)
        gaps_s = np.diff(np.unique(seconds))
    sizes_s, counts = np.unique(np.maximum(np.round(gaps_s), 1), return_counts=True)
    step_s = int(sizes_s[np.argmax(counts)]) if len(counts) else 3600
    phases_s, counts = np.unique(np.round(seconds) % step_s, return_counts=True)
    exact = (seconds - phases_s[np.argmax(counts)]) / step_s
    positions = np.round(exact).astype(np.int64)
    if (is_off := np.abs(exact - positions) > 0.02).any():
        if 28 <= step_s / 86_400 <= 31:
            raise InputError(f"{place}: has a value for each month. A series needs one for each day or shorter step.")
        row = int(np.argmax(is_off))
        raise InputError(
            f"{place}, line {lines[row]}: {show(seconds[row])} is off the step of {step_s / 60:g} minutes "
            "that most rows keep. Correct it, or resample the file to one step."
        )
    check_steps(np.ptp(positions) + 1, place)
    start_s = int(positions.min() * step_s + phases_s[np.argmax(counts)])
    return Axis(start_s, step_s, int(np.ptp(positions)) + 1), positions - positions.min()


def find_gaps(values: Array) -> list[tuple[int, int]]:
    """The first step and the length of each run of NaN."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], np.isnan(values), [0]])))
    return list(zip(edges[::2].tolist(), np.diff(edges)[::2].tolist(), strict=True))


def overlap(axis: Axis, target: Axis) -> slice:
    """The steps of `axis` that touch `target`."""
    return slice((target.start_s - axis.start_s) // axis.step_s, -((axis.start_s - target.end_s) // axis.step_s))


def resample(values: Array, axis: Axis, target: Axis) -> Array:
    """Means over the steps of `target`: finer data is averaged and coarser data held, so energy is kept."""
    used = overlap(axis, target)
    edges_s = target.start_s + target.step_s * np.arange(target.steps + 1)
    if axis.step_s % target.step_s == 0 and (target.start_s - axis.start_s) % target.step_s == 0:
        return np.asarray(values[(edges_s[:-1] - axis.start_s) // axis.step_s])
    if target.step_s % axis.step_s == 0 and (target.start_s - axis.start_s) % axis.step_s == 0:
        return np.asarray(values[used].reshape(target.steps, -1).mean(axis=1))
    cuts_s = np.union1d(edges_s, axis.start_s + axis.step_s * np.arange(used.start + 1, used.stop))
    pieces = values[(cuts_s[:-1] - axis.start_s) // axis.step_s] * np.diff(cuts_s)
    return np.bincount((cuts_s[:-1] - target.start_s) // target.step_s, pieces) / target.step_s
