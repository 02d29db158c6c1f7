"""Writes the synthetic series of the bundled networks. Their READMEs say where each figure comes from."""

from pathlib import Path

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.options import to_seconds
from islandkit.series.axis import Axis
from islandkit.series.synthetic import Load, Solar, Wind, forecast_of

NETWORKS = Path(__file__).parents[1] / "networks"
HOURLY = Axis(to_seconds("2023-01-01")[0], 3600, 8760)


def write(network: str, axis: Axis, tables: dict[str, dict[str, Array]]) -> None:
    step_h = axis.step_s / 3600
    weights = dict.fromkeys(("objective", "stores", "generators") if step_h != 1 else (), step_h)
    for name, columns in {"snapshots": {"snapshot": axis.index, **weights}, **tables}.items():
        pd.DataFrame(columns).round(dict.fromkeys(set(columns) - {"snapshot"}, 4)).to_csv(
            NETWORKS / network / f"{name}.csv", float_format="%g", lineterminator="\n"
        )


def island(network: str, load: Load, wind: Wind, solar: Solar, farms: list[str]) -> None:
    generators = dict.fromkeys(farms, wind.make(HOURLY)) | {"pv": solar.make(HOURLY)}
    write(network, HOURLY, {"loads-p_set": {"demand": load.make(HOURLY)}, "generators-p_max_pu": generators})


def adama() -> None:
    axis = Axis(HOURLY.start_s, 900, 35_040)
    measured = Wind(capacity_factor=0.35, weibull_k=3).make(axis)
    forecast = forecast_of(measured, 0.25, error=0.135, correlation_h=0.5, seed=[1], top=np.ones(axis.steps))
    write("adama", axis, {"generators-p_max_pu": {"wind": measured}, "generators-p_forecast_pu": {"wind": forecast}})


def kinmen() -> None:
    """Smooth days through the loads that the paper's text gives. The other points are assumed."""
    from scipy.interpolate import PchipInterpolator

    hour = np.arange(24)
    sun = np.maximum(np.cos((hour - 11) * np.pi / 12), 0) ** 1.5
    # Section 4.2 tells when light-oil units run. With the 57 MW of heavy oil, the battery's 1.8 MW and a reserve of
    # 10 MW, that bounds the net load. We stay 1 MW below the bound, but for the published peak.
    light_oil_mw = 3 * ((hour >= 12) & (hour <= 15)) + 3 * ((hour >= 13) & (hour <= 21))
    most_net_mw = 57 + light_oil_mw + 1.8 - 10 - (hour != 13)
    for name, day, load_mw in (
        ("winter", "2019-02-04", {0: 20, 4: 17, 8: 23, 11: 27, 14: 26, 17: 30, 20: 28, 23: 22}),
        ("summer", "2019-08-05", {0: 45, 5: 38, 9: 55, 13: 62, 16: 59, 19: 58, 23: 48}),
    ):
        smooth_mw = PchipInterpolator(list(load_mw), list(load_mw.values()))(hour)
        columns = {"load_mw": np.minimum(smooth_mw, most_net_mw + 10 * sun), "pv_pu": sun}
        table = pd.DataFrame(columns, Axis(to_seconds(day)[0], 3600, 24).index).round(3).to_csv(lineterminator="\n")
        (NETWORKS / "kinmen" / f"{name}-day.txt").write_text(f"# Synthetic: see README.md\n{table}")


if __name__ == "__main__":
    small_sun, medium_sun = (
        Solar(latitude=37, yield_kwh_per_kw=1673),
        Solar(latitude=36, yield_kwh_per_kw=0.21 * 8760),
    )
    island("small-island", Load(peak_mw=3.64, load_factor=0.332), Wind(capacity_factor=0.428), small_sun, ["wind"])
    island(
        "medium-island",
        Load(peak_mw=210, load_factor=0.46),
        Wind(capacity_factor=0.4),
        medium_sun,
        ["wind", "new-wind"],
    )
    adama()
    kinmen()
