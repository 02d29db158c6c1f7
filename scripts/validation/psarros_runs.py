"""The sizes of Psarros's grid that are run, each for a year in three stages."""

from functools import cache
from typing import Any

import pandas as pd
import yaml
from real_series import cyprus_load, greek_wind
from studies import ROOT, study

Sizes = list[tuple[float, float]]  # MW and hours
# Those that the paper quotes, and more along its Pareto fronts.
CENTRAL: Sizes = [(15, 1), (30, 1), (37.5, 1), (45, 1), (60, 1), (15, 2.5), (45, 2.5), (75, 2.5), (45, 10), (52.5, 7.5)]
STATION: Sizes = [
    (30, 6),
    (40, 6),
    (50, 6),
    (50, 8),
    (40, 10),
    (40, 15),
    (60, 6),
    (60, 10),
    (60, 11),
    (60, 15),
    (70, 15),
]
_POWER, _HOURS = "StorageUnit.bess.p_nom", "StorageUnit.bess.max_hours"
_COLUMNS = {
    "schedule.renewable_share": "share",
    "finance.plant.lcoe_per_mwh": "lcoe",
    "finance.system_cost.change": "change",
    "finance.system_cost.change_with_capacity_credit": "credited",
    "hps.curtailed_share": "inside",
}


def _case(central: Sizes, station: Sizes, **of_stations: float) -> dict[str, Any]:
    case = yaml.safe_load((ROOT / "cases/central-vs-hps.yaml").read_text(encoding="utf-8"))
    scenarios = case["scenarios"]
    scenarios["station"] |= {f"StorageUnit.bess.{name}": value for name, value in of_stations.items()}
    for family, sizes in (("central", central), ("station", station)):
        scenarios[family]["sweep"] = {"size": {f"{mw} {hours}": {_POWER: mw, _HOURS: hours} for mw, hours in sizes}}
        if not sizes:
            del scenarios[family]
    return dict(case) | {"extends": "medium-island", "show": "base"}


def _by_size(sweep: pd.DataFrame) -> pd.DataFrame:
    """Indexed by family, MW and hours."""
    sweep = sweep.rename(columns=_COLUMNS).copy()
    sweep[["mw", "hours"]] = [[float(part) for part in (size or "0 0").split()] for size in sweep["size"].fillna("")]
    sweep["mwh"] = sweep["mw"] * sweep["hours"]
    sweep["old_farm"] = sweep["schedule.wind_curtailed_mwh"] / sweep["schedule.wind_available_mwh"]
    return sweep.set_index(["family", "mw", "hours"]).sort_index()


@cache
def synthetic() -> pd.DataFrame:
    return _by_size(study("central-vs-hps", lambda: _case(CENTRAL, STATION)).sweep)


def real() -> pd.DataFrame:
    def case() -> dict[str, Any]:
        series = {
            "Load.demand.p_set": cyprus_load(210, 0.46),
            "Generator.*wind.p_max_pu": greek_wind("Rhodes", "2025", 0.4),
        }
        return _case([(37.5, 1)], [(60, 11)]) | {"series": series}

    return _by_size(study("central-vs-hps-real", case).sweep)


def without_station_reserve() -> pd.DataFrame:
    sizes: Sizes = [(40, 15), (60, 6), (60, 10), (60, 15)]
    return _by_size(study("hps-no-reserve", lambda: _case([], sizes, reserve_max_primary=0)).sweep)
