"""A schedule against what was logged. Only the steps with a logged value count."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array

_RUNNING_PU = 0.005  # of the highest logged output. Below it a meter shows only noise


def without_frozen(logged_mw: pd.Series, steps: int) -> pd.Series:
    """A value other than 0 that stands for so many steps becomes a gap."""
    length = logged_mw.groupby((logged_mw != logged_mw.shift()).cumsum()).transform("size")
    return logged_mw.mask((length >= max(steps, 2)) & (logged_mw != 0))


def is_fitted_on(index: pd.DatetimeIndex) -> Any:
    """January, March and every other month after."""
    return index.month % 2 == 1


def running(both_mw: pd.DataFrame) -> pd.DataFrame:
    return both_mw > _RUNNING_PU * both_mw["measured"].max()


def starting(both_mw: pd.DataFrame) -> pd.DataFrame:
    """What runs after a gap is no start."""
    runs = running(both_mw)
    return runs & (~runs & both_mw.notna()).shift(fill_value=False)


def figures(both_mw: pd.DataFrame, step_h: float) -> dict[str, Any]:
    """`both_mw` has the columns `measured` and `modelled`, and NaN in both at a gap."""
    energy_mwh, error_mw = both_mw.sum() * step_h, both_mw["modelled"] - both_mw["measured"]
    runs, starts = running(both_mw), starting(both_mw)
    found = {"logged_h": error_mw.count() * step_h, "rmse_mw": np.sqrt((error_mw**2).mean())}
    found["bias"] = energy_mwh["modelled"] / energy_mwh["measured"] - 1 if energy_mwh["measured"] else None
    for side in ("measured", "modelled"):
        found |= {
            f"{side}_mwh": energy_mwh[side],
            f"{side}_running_h": runs[side].sum() * step_h,
            f"{side}_starts": int(starts[side].sum()),
        }
    return found


def fit_errors_mw(error_mw: pd.Series) -> Array:
    """The root mean square by step, and that of the monthly means. The first alone would accept too little energy."""
    by_month_mw = error_mw.groupby(pd.DatetimeIndex(error_mw.index).month).transform("mean").where(error_mw.notna())
    return np.sqrt([(each**2).mean() for each in (error_mw, by_month_mw)])
