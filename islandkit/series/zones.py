"""Time zones and clock changes."""

import numpy as np
import pandas as pd

from islandkit.arrays import Array

# One for each date and hour at which many clocks change.
_CHANGING = (
    "Europe/Paris", "Europe/Athens", "Europe/London", "Atlantic/Azores", "America/New_York", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "America/Havana",
)  # fmt: skip


def to_utc(seconds: Array, timezone: str, once_each: bool = False) -> Array:
    """Converts wall-clock times to UTC. NaN for a time that the zone skips."""
    local = pd.DatetimeIndex((np.round(seconds / 60) * 60).astype("datetime64[s]"))
    # Of a clock time that comes twice, the first in the file's direction is the summer one.
    runs_back = (np.diff(seconds) < 0).mean() > 0.9 if len(seconds) > 1 else False
    is_summer = np.full(len(local), True) if once_each else ~local.duplicated("last" if runs_back else "first")
    utc = local.tz_localize(timezone, ambiguous=is_summer, nonexistent="shift_forward" if once_each else "NaT")
    shift = (utc.tz_convert(None) - local).total_seconds().to_numpy()
    return np.asarray(seconds + shift)


def zone_that_changes(wall_s: float, goes_back: bool) -> str | None:
    """A zone whose clock shows this time twice, or else skips it. A stamp that ends its step may be an hour later."""
    for later_s in (0, 3600):
        moment = pd.Timestamp(wall_s + later_s, unit="s")
        for zone in _CHANGING:
            ambiguous, skipped = ("NaT", "shift_forward") if goes_back else (True, "NaT")
            if moment.tz_localize(zone, ambiguous=ambiguous, nonexistent=skipped) is pd.NaT:
                return zone
    return None


def standard_offset_h(timezone: str, year: int) -> float:
    """From UTC, without summer time."""
    moments = (pd.Timestamp(year, month, 15, tz=timezone) for month in (1, 7))
    return float(min(moment.utcoffset().total_seconds() for moment in moments) / 3600)


def fixed_zone(offset_h: float) -> str:
    """The name of a zone that keeps this offset all year. Such names have the opposite sign."""
    return f"Etc/GMT{-round(offset_h):+d}" if round(offset_h) else "UTC"
