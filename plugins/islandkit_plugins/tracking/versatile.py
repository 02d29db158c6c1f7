"""The versatile distribution of wind output per unit: F(x) = (1 + exp(-alpha (x - gamma))) ** -beta."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from islandkit import Array

_LEVELS = (np.arange(200) + 0.5) / 200
_LEAST_PER_BIN = 50


@dataclass(frozen=True)
class Versatile:
    """The parameters may be arrays, one value per step."""

    alpha: Any
    beta: Any
    gamma: Any

    def cumulative(self, x: Any) -> Array:
        return np.asarray(np.exp(-self.beta * np.logaddexp(0, -self.alpha * (x - self.gamma))))

    def density(self, x: Any) -> Array:
        falling = np.exp(-np.logaddexp(0, self.alpha * (x - self.gamma)))
        return np.asarray(self.alpha * self.beta * falling * self.cumulative(x))

    def quantile(self, chance: Any) -> Array:
        """Sewnet (30)."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self.gamma - np.log(np.expm1(-np.log(chance) / self.beta)) / self.alpha)


@cache
def _shapes() -> tuple[Array, Array, Array, Array]:
    """The betas to try, their quantiles, those less their mean, and the sum of squares of that."""
    betas = np.geomspace(0.05, 20, 1201)
    shapes = Versatile(1.0, betas[:, None], 0.0).quantile(_LEVELS)
    centred = shapes - shapes.mean(axis=1, keepdims=True)
    return betas, shapes, centred, (centred**2).sum(axis=1)


def fit(values: Array) -> Versatile:
    """Least squares on the quantiles, which copes with the many equal values at calm and at full output."""
    observed = np.quantile(values, _LEVELS)
    if np.ptp(observed) < 1e-9:
        return Versatile(1e9, 1.0, float(observed[0]))
    betas, shapes, centred, size = _shapes()
    along = centred @ observed
    best = int(np.argmax(along**2 / size))
    scale = along[best] / size[best]
    return Versatile(float(1 / scale), float(betas[best]), float(observed.mean() - scale * shapes[best].mean()))


def fit_by_bin(forecast_pu: Array, measured_pu: Array, bins: int) -> tuple[Array, list[Versatile]]:
    """Each step's bin, and each bin's distribution of the forecast's error. Bins hold about equally many steps."""
    bins = max(1, min(bins, len(forecast_pu) // _LEAST_PER_BIN))
    edges = np.quantile(forecast_pu, np.arange(1, bins) / bins)
    bin_of_step = np.unique(np.searchsorted(edges, forecast_pu), return_inverse=True)[1]
    return bin_of_step, [fit((measured_pu - forecast_pu)[bin_of_step == at]) for at in range(bin_of_step.max() + 1)]


def balanced_level(shape: Versatile, round_trip: float) -> float:
    """The schedule at which expected discharge is `round_trip` times expected charge (Sewnet 7-10).

    Output is clipped to 0 and 1, as the draws are.
    """
    low, high = np.clip(shape.quantile(np.array([1e-9, 1 - 1e-9])), 0, 1)
    if high - low < 1e-9:
        return float(low)
    level = np.linspace(low, high, 2001)
    below = np.append(0, np.cumsum(shape.cumulative((level[1:] + level[:-1]) / 2) * np.diff(level)))
    above = (high - level) - (below[-1] - below)
    return float(np.interp(0, below - round_trip * above, level))


def balanced_schedule_pu(forecast_pu: Array, bin_of_step: Array, errors: list[Versatile], round_trip: float) -> Array:
    schedule_pu = np.empty(len(forecast_pu))
    for at in np.unique(bin_of_step):
        own, error = forecast_pu[bin_of_step == at], errors[at]
        knots = np.linspace(own.min(), own.max(), 17)
        levels = [balanced_level(Versatile(error.alpha, error.beta, error.gamma + knot), round_trip) for knot in knots]
        schedule_pu[bin_of_step == at] = np.interp(own, knots, levels)
    return schedule_pu


def learnt_schedule_pu(forecast_pu: Array, measured_pu: Array, bins: int, round_trip: float, first: int) -> Array:
    """The balanced schedule, from earlier steps' errors alone. It is fitted anew whenever their number has doubled.

    The `first` steps have nothing to learn from, so they promise the forecast.
    """
    schedule_pu, known = forecast_pu.copy(), max(first, _LEAST_PER_BIN)
    while known < len(forecast_pu):
        bin_of_step, errors = fit_by_bin(forecast_pu[:known], measured_pu[:known], bins)
        tops = [forecast_pu[:known][bin_of_step == at].max() for at in range(len(errors) - 1)]
        coming = forecast_pu[known : 2 * known]
        schedule_pu[known : 2 * known] = balanced_schedule_pu(coming, np.searchsorted(tops, coming), errors, round_trip)
        known *= 2
    return schedule_pu
