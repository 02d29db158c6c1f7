"""Seeded, made-up series from the few figures that a planner has. All are on the local clock."""

from collections.abc import Callable
from itertools import accumulate
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.options import Options
from islandkit.series.axis import Axis, show
from islandkit.series.power_curve import PowerCurve

Season = Literal["winter", "spring", "summer", "autumn"]
_PEAK_DAY = {"winter": 20, "spring": 110, "summer": 222, "autumn": 293}


def red_noise(random: np.random.Generator, steps: int, step_h: float, correlation_h: float) -> Array:
    """Unit-variance noise whose correlation falls to 1/e over `correlation_h`."""
    keep = float(np.exp(-step_h / correlation_h)) if correlation_h > 0 else 0.0
    shocks = random.standard_normal(steps)
    shocks[1:] *= np.sqrt(1 - keep**2)
    # scipy.signal's filter gives the same, but takes a second to import.
    return np.fromiter(accumulate(shocks.tolist(), lambda last, shock: keep * last + shock), float, steps)


class _Made(Options):
    seed: int = Field(default=1, ge=0, description="The same seed gives the same series.")

    def _noise(self, axis: Axis, stream: int, correlation_h: float) -> Array:
        random = np.random.default_rng(
            [self.seed, stream, int(show(axis.start_s)[:4])]
        )  # each year has its own weather
        return red_noise(random, axis.steps, axis.step_s / 3600, correlation_h)


def _calendar(axis: Axis) -> tuple[Array, Array, Array]:
    """Day of the year, hour of the day at mid-step, and whether it is a weekend."""
    index = axis.index + pd.Timedelta(seconds=axis.step_s / 2)
    return index.day_of_year.to_numpy(), (index.hour + index.minute / 60).to_numpy(), index.day_of_week >= 5


def _bump(position: Array, centre: float, width: float, cycle: float) -> Array:
    return np.exp(-0.5 * (((position - centre + cycle / 2) % cycle - cycle / 2) / width) ** 2)


def _solve(miss: Callable[[float], float], low: float, high: float, what: str) -> float:
    from scipy.optimize import brentq

    try:
        return float(brentq(miss, low, high, xtol=1e-12))
    except ValueError:
        raise InputError(f"no realistic series has this {what}. Give a more usual value.") from None


class Load(_Made):
    """Load in MW that meets its peak and load factor exactly."""

    peak_mw: float = Field(gt=0, description="Highest load, MW.")
    load_factor: float = Field(
        ge=0.15, le=0.9, description="Mean over peak, as a share.", json_schema_extra={"unit": "share"}
    )
    peak_season: Season = Field(default="summer", description="Season of the peak, in the northern hemisphere.")

    evening_peak: float = Field(default=0.55, ge=0, le=3, description="Height of the evening peak over the base load.")
    evening_width_h: float = Field(default=2.2, ge=0.5, le=6, description="Its standard deviation.")

    def make(self, axis: Axis) -> Array:
        day, hour, weekend = _calendar(axis)
        daily = 1 + 0.33 * _bump(hour, 12.5, 3.5, 24) + self.evening_peak * _bump(hour, 20.5, self.evening_width_h, 24)
        daily -= 0.12 * _bump(hour, 4.5, 2, 24)
        weather = 0.035 * self._noise(axis, 1, 72) + 0.02 * self._noise(axis, 2, 2)
        peak_day = _PEAK_DAY[self.peak_season]
        season = 0.6 * _bump(day, peak_day, 48, 365) + 0.4 * _bump(day, peak_day, 17, 365)
        off_season = 0.12 * _bump(day, peak_day + 165, 35, 365)

        def shape(strength: float) -> Array:
            # A low load factor comes from a strong season; a high one needs flatter days as well.
            load = (daily * (1 - 0.03 * weekend) * np.exp(weather)) ** min(1.0, strength * 2)
            load = load * (1 + strength * (season + off_season))
            return np.asarray(load / load.max())

        if shape(60.0).mean() > self.load_factor and axis.steps * axis.step_s < 360 * 86_400:
            # So short a period cannot be that uneven. It is then a part of a year which is.
            year = Axis(axis.start_s, axis.step_s, 365 * 86_400 // axis.step_s)
            return self.make(year)[: axis.steps]
        strength = _solve(lambda s: shape(s).mean() - self.load_factor, 0.0, 60.0, "load_factor over this period")
        return self.peak_mw * shape(strength)


class Wind(_Made):
    """Output per unit of rating, from Weibull speeds whose calms and gales last for days."""

    mean_speed_ms: float | None = Field(default=None, gt=0, le=20, description="Mean speed at hub height, m/s.")
    capacity_factor: float | None = Field(default=None, gt=0, le=0.68, description="Mean output as a share of rating.")
    weibull_k: float = Field(default=2, ge=1, le=4, description="Shape of the speeds' distribution.")
    power_curve: PowerCurve = Field(default=PowerCurve(), description="The turbine.")
    peak_season: Season = Field(default="winter", description="The windiest season, in the northern hemisphere.")
    seasonality: float = Field(default=0.25, ge=0, le=2, description="The season's swing, over the weather's spread.")

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if (self.mean_speed_ms is None) == (self.capacity_factor is None):
            raise ValueError("give either mean_speed_ms or capacity_factor.")
        if self.power_curve.hub_height_m and not self.power_curve.height_m:
            raise ValueError("give both height_m, at which the mean speed was measured, and hub_height_m.")
        return self

    def make(self, axis: Axis) -> Array:
        from scipy.special import log_ndtr

        day, hour, _ = _calendar(axis)
        weather = 0.93 * self._noise(axis, 3, 40) + 0.3 * self._noise(axis, 4, 3)
        weather += self.seasonality * np.cos(2 * np.pi * (day - _PEAK_DAY[self.peak_season]) / 365) + 0.12 * np.cos(
            2 * np.pi * (hour - 15) / 24
        )
        speed = (-log_ndtr(-weather)) ** (1 / self.weibull_k)
        speed /= speed.mean()
        curve = self.power_curve
        mean_ms = self.mean_speed_ms or _solve(
            lambda v: curve.output_pu(v * speed).mean() - self.capacity_factor,
            0.1,
            1.2 * curve.rated,
            "capacity_factor",
        )
        return curve.output_pu(mean_ms * speed)


class Solar(_Made):
    """Output per unit of rating of panels tilted toward the equator, under drifting cloud."""

    latitude: float = Field(ge=-90, le=90, description="Degrees north.")
    yield_kwh_per_kw: float = Field(ge=300, le=2300, description="Yearly yield.")

    def make(self, axis: Axis) -> Array:
        # The yield is a year's, so a shorter period is cut from a whole year.
        year = Axis(axis.start_s, axis.step_s, max(axis.steps, 8760 * 3600 // axis.step_s))
        day, hour, _ = _calendar(year)
        declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)

        def sun_height(latitude: float) -> Array:
            angle = np.radians(latitude)
            turn = np.cos(np.radians(15 * (hour - 12)))
            sine = np.sin(angle) * np.sin(declination) + np.cos(angle) * np.cos(declination) * turn
            return np.asarray(np.maximum(sine, 0))

        height = sun_height(self.latitude)
        beam = 1.353 * 0.7 ** (np.maximum(height, 1e-3) ** -0.678)  # Meinel's air-mass rule, kW/m²
        clear = np.minimum(0.93 * beam * (sun_height(0.25 * self.latitude) + 0.15 * height), 1) * (height > 0)
        summer = np.sign(self.latitude) * np.cos(2 * np.pi * (day - 200) / 365)
        sky = 1.5 * self._noise(year, 5, 30) + 0.7 * self._noise(year, 6, 2) + summer

        def output(clearness: float) -> Array:
            return np.asarray(clear * (0.12 + 0.88 / (1 + np.exp(-sky - clearness))))

        wanted = self.yield_kwh_per_kw / 8760
        clearness = _solve(lambda c: output(c).mean() - wanted, -20, 20, "yield at this latitude")
        return np.asarray(output(clearness)[: axis.steps])


class Price(_Made):
    """Spot prices with a night trough, morning and evening peaks, and spells that last for weeks."""

    mean: float = Field(gt=0, description="Mean price per MWh.", json_schema_extra={"unit": "/MWh"})
    daily_spread: float = Field(default=0.45, ge=0, le=5, description="Usual range within a day, over the mean.")
    solar_dip: float = Field(default=0.15, ge=0, le=5, description="Depth of the midday dip, over the mean.")
    rise: float = Field(default=1, gt=0, description="Level at the end of the period over that at its start.")

    def make(self, axis: Axis) -> Array:
        day, hour, weekend = _calendar(axis)
        shape = 0.3 * _bump(hour, 8, 1.8, 24) + 0.6 * _bump(hour, 18.7, 1.9, 24) - 0.4 * _bump(hour, 3.3, 2.2, 24)
        sun = _bump(hour, 13, 2.2, 24) * (1 + 0.5 * np.cos(2 * np.pi * (day - 172) / 365))
        daily = 1 + self.daily_spread * (
            shape * np.exp(0.3 * self._noise(axis, 7, 24)) + 0.12 * self._noise(axis, 8, 2)
        )
        level = np.exp(0.12 * self._noise(axis, 9, 300)) * self.rise ** (np.linspace(0, 1, axis.steps) ** 2)
        price = level * (daily - self.solar_dip * sun) * (1 - 0.07 * weekend)
        return np.asarray(self.mean * price / price.mean())


KINDS: dict[str, type[Load | Wind | Solar | Price]] = {"load": Load, "wind": Wind, "solar": Solar, "price": Price}


def forecast_of(actual: Array, step_h: float, error: float, correlation_h: float, seed: list[int], top: Array) -> Array:
    """The actual values plus an autocorrelated error whose root mean square is `error`, kept within 0 and `top`."""
    noise = red_noise(np.random.default_rng(seed), len(actual), step_h, correlation_h)

    def forecast(size: float) -> Array:
        return np.clip(actual + size * noise, 0, top)

    if error == 0:
        return actual
    # Clipping shrinks the error, so the noise is sized to give the error asked for after it.
    return forecast(_solve(lambda s: np.sqrt(np.mean((forecast(s) - actual) ** 2)) - error, 0, 50 * error, "error"))
