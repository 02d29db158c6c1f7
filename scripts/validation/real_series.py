"""Measured series, made to meet the figures that a paper gives of its own. They are no part of the repository."""

import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from islandkit.arrays import Array
from islandkit.series.power_curve import PowerCurve

DATA = Path(__file__).resolve().parents[3] / "shared/data"
IS_AT_HAND = DATA.is_dir()
_HOURS = pd.date_range("2023-01-01", periods=8760, freq="h")


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def as_source(name: str, values: Any, index: pd.DatetimeIndex = _HOURS) -> dict[str, Any]:
    """What a case's `series` takes."""
    file = Path(_folder().name, f"{name}.csv")
    pd.Series(np.asarray(values)[: len(index)], index, name="value").rename_axis("time").to_csv(file)
    return {"file": str(file), "column": "value"}


def _load(name: str, measured: Array, peak_mw: float, load_factor: float) -> dict[str, Any]:
    """Raised to the power that gives the load factor, which keeps the order of the hours."""
    share = measured[:8760] / measured[:8760].max()
    power = brentq(lambda power: (share**power).mean() - load_factor, 0.1, 10)
    return as_source(name, peak_mw * share**power)


def ouessant_load(peak_mw: float, load_factor: float) -> dict[str, Any]:
    """Shifted by 26 weeks, so that it peaks in summer."""
    measured = pd.read_csv(DATA / "ouessant-2016.csv", skiprows=1)["Load"].to_numpy()
    return _load("ouessant", np.roll(measured, 26 * 168), peak_mw, load_factor)


def cyprus_load(peak_mw: float, load_factor: float) -> dict[str, Any]:
    measured = pd.read_csv(DATA / "cyprus-load-2015.csv", header=None)[1].to_numpy(float)
    return _load("cyprus", measured, peak_mw, load_factor)


def greek_speeds_ms(site: str, year: str) -> Array:
    table = pd.read_csv(DATA / "greece-wind-2024-2025.csv", index_col=0, parse_dates=True)
    return np.asarray(table.loc[year, f"{site}_ws100m_ms"].to_numpy()[:8760])


def greek_wind(site: str, year: str, capacity_factor: float) -> dict[str, Any]:
    """The speeds are multiplied by the least factor that gives the capacity factor."""
    speeds_ms, curve = greek_speeds_ms(site, year), PowerCurve()
    outputs_pu = (curve.output_pu(factor * speeds_ms) for factor in np.arange(0.5, 4, 0.005))
    return as_source(f"{site}-{year}", next(pu for pu in outputs_pu if pu.mean() >= capacity_factor))


def greek_prices(year: int) -> dict[str, Any]:
    prices = pd.read_csv(DATA / f"greece-prices-{year}.csv", index_col=0, parse_dates=True).iloc[:, 0]
    return as_source(f"prices-{year}", prices, prices.index)


def elia_wind() -> dict[str, Any]:
    """Belgium's output and its day-ahead forecast, per unit."""
    table = pd.read_csv(DATA / "elia-wind-2019.csv").select_dtypes("number").interpolate()
    steps = pd.date_range("2023-01-01", periods=35_040, freq="15min")
    columns = {"p_max_pu": "Measured & upscaled [MW]", "p_forecast_pu": "Day-ahead forecast [MW]"}
    return {
        f"Generator.wind.{key}": as_source(key, (table[name] / table["Monitored Capacity [MW]"]).clip(0, 1), steps)
        for key, name in columns.items()
    }
