"""El Hierro's measured year: the operator's rules are fitted on its first half, and judged on its second."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from real_series import DATA

import islandkit

_FIRST, _SECOND = {"start": "2018-01-01", "end": "2018-06-30"}, {"start": "2018-07-01", "end": "2018-12-31"}
_MINIMUM, _TURBINES, _BACKED = (
    "Generator.diesel.p_min_pu",
    "StorageUnit.reservoir.p_max_pu",
    "plugins.reserves.spinning.non_guaranteed",
)
_DIESEL_MW, _TURBINES_MW, _WIND_MW = 12.7, 11.3, 11.5


def _run(measured: Path, period: dict[str, str], values: dict[str, Any], **schedule: Any) -> pd.DataFrame:
    """The diesels are one block, as the data do not tell them apart. The reservoir starts empty."""
    fixed = {"Generator.diesel.p_nom": _DIESEL_MW, "Generator.diesel.p_nom_mod": 0}
    fixed |= {"StorageUnit.reservoir.cyclic_state_of_charge": False}
    case = {
        "network": "pumped-hydro",
        "period": period,
        "series": {
            "Load.demand.p_set": {"file": str(measured), "column": "demand", "unit": "MW"},
            "Generator.wind.p_max_pu": {"file": str(measured), "column": "wind", "scale": 1 / _WIND_MW},
        },
        "set": fixed | {key: value for key, value in values.items() if key != _BACKED},
        "schedule": schedule,
        "plugins": {"reserves": {"spinning": {"non_guaranteed": values[_BACKED]}}},
    }
    tables = islandkit.run(case, jobs=1).tables
    hydro_mw = (tables["schedule/discharge_mw"] - tables["schedule/charge_mw"])["reservoir"]
    return pd.DataFrame({"diesel": tables["schedule/generation_mw"]["diesel"], "hydro": hydro_mw})


def _error_mw(ours: pd.DataFrame, real: pd.DataFrame) -> float:
    return float(np.sqrt(np.square(ours["diesel"] - real["diesel"]).mean()))


def blocks() -> list[Any]:
    """Paragraphs, and a table as its head and rows."""
    real = pd.read_csv(DATA / "el-hierro-2018.csv", index_col=0, parse_dates=True).resample("h").mean().interpolate()
    with tempfile.TemporaryDirectory() as folder:
        real.to_csv(file := Path(folder, "hourly.csv"))
        tried = [
            {_MINIMUM: minimum_mw / _DIESEL_MW, _TURBINES: turbines_mw / _TURBINES_MW, _BACKED: backed}
            for minimum_mw in (1, 1.5, 2, 2.5)
            for turbines_mw in (0.25, 0.5, 1, 2)
            for backed in (0.2, 0.3, 0.4, 0.5, 0.7)
        ]
        rule = {"control": "load_following", "long_term": False}
        fit = min(tried, key=lambda values: _error_mw(_run(file, _FIRST, values, **rule), real))
        runs = {
            "Measured": real[_SECOND["start"] :],
            "The rules": _run(file, _SECOND, fit, **rule),
            "The optimum": _run(file, _SECOND, fit | {_TURBINES: 1}, lookahead_h=12, long_term=True),
        }
    shares = {name: 1 - run["diesel"].sum() / runs["Measured"]["demand"].sum() for name, run in runs.items()}
    figures = {
        "Renewable share": [f"{share:.1%}" for share in shares.values()],
        "Diesel (MWh)": [f"{run['diesel'].sum():,.0f}" for run in runs.values()],
        "Hours without diesel": [f"{(run['diesel'] < 0.05).sum():,}" for run in runs.values()],
        "From the turbines (MWh)": [f"{run['hydro'].clip(lower=0).sum():,.0f}" for run in runs.values()],
        "Into the pumps (MWh)": [f"{-run['hydro'].clip(upper=0).sum():,.0f}" for run in runs.values()],
        "Hourly error in diesel (MW, root mean square)": ["", f"{_error_mw(runs['The rules'], real):.2f}", ""],
    }
    saved = 1 - runs["The optimum"]["diesel"].sum() / runs["Measured"]["diesel"].sum()
    return [
        "## El Hierro",
        "Red Eléctrica's measurements of 2018, as hourly means, against the network `pumped-hydro` with one block of "
        "diesel. The load and the wind are the measured ones. The efficiencies, of 75% and 85%, are assumed.",
        "**Fitted** on January to June, for the least hourly error in diesel, and run as load following: the diesels "
        f"give at least {fit[_MINIMUM] * _DIESEL_MW:g} MW when they run, the turbines at most "
        f"{fit[_TURBINES] * _TURBINES_MW:g} MW, and reserve covers {fit[_BACKED]:.0%} of the wind. The optimum keeps "
        "that minimum and that reserve, but uses the turbines freely and has the long-term guide.",
        (["July to December", *runs], [[name, *cells] for name, cells in figures.items()]),
        f"**Verdict.** The rules miss the renewable share by {100 * abs(shares['The rules'] - shares['Measured']):.1f} "
        f"points. They are too simple to stop the diesels as often as the operator did, and the fit ends at the lowest "
        f"minimum and turbine limit that were tried. "
        f"The optimum makes {saved:.0%} less power from diesel than the island did. It knows the weather, and "
        "trusts the turbines to hold the frequency, which the operator may have reason not to. On the other hand, the "
        "wind was recorded after curtailment, so there was more to be had. The real pumps also burn off surplus while "
        "the reservoir is full, where ours stop.",
    ]
