"""Values that the user set and a step never read. Nothing that is set may be ignored in silence."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import cache

import numpy as np

from islandkit.network.attributes import RATINGS
from islandkit.network.data import NetworkData, Series
from islandkit.network.trace import Read
from islandkit.warning import StudyWarning

# What no step is expected to read. A pattern is `attribute` or `Component.attribute`.
_LABELS = ("type", "carrier", "Bus.x", "Bus.y", "Bus.unit", "Bus.location", "Carrier.color", "Carrier.nice_name")
_OF_AC_POWER_FLOW = ("control", "q_set", "v_nom", "v_mag_pu_*", "ShuntImpedance.b")
_OF_INVESTMENT = (
    "capital_cost", "overnight_cost", "fom_cost", "discount_rate", "lifetime", "build_year", "*_per_period", "weight",
    "max_growth", "max_relative_growth", "length", "terrain_factor", "?_nom_min", "?_nom_max", "?_nom_set", "?_nom_mod",
    "period_cost", "additions",
)  # fmt: skip
_APPLIED_ON_LOADING = (
    "active",
    "bus",
    "Generator.model",
    "StorageUnit.e_nom",
    "soc_initial_pu",
    "p_forecast",
    "p_forecast_pu",
    "station_*_mw",
)
_DETAILS_OF_A_REFUSED_FEATURE = ("maintenance_*", "cyclic_delay")
_FOR_PLUGINS_THAT_ASK = (
    "reserve_max_*",
    "forced_outage_rate",
    "mttr_h",
    "non_guaranteed",
    "price",
    "fuel_mwh_per_l",
    "renewable",
    "connections",
)
NEVER_MISSED = (
    *_LABELS, *_OF_AC_POWER_FLOW, *_OF_INVESTMENT, *_APPLIED_ON_LOADING, *_DETAILS_OF_A_REFUSED_FEATURE,
    *_FOR_PLUGINS_THAT_ASK,
)  # fmt: skip
_MOST_NAMED = 3


@cache
def is_among(component: str, attribute: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(f"{component}.{attribute}" if "." in each else attribute, each) for each in patterns)


def modelled(reads: Iterable[Read]) -> set[tuple[str, str]]:
    """The assets whose size a step read, and which it therefore models."""
    return {(r.component, r.name) for r in reads if r.attribute == RATINGS.get(r.component, "p_set")}


def unread_warnings(
    data: NetworkData, step: str, assets: set[tuple[str, str]], reads: Iterable[Read], leaves_out: Sequence[str]
) -> list[StudyWarning]:
    """One for each attribute that one of these assets has a value for, and that is neither read nor left out."""
    seen, excused = {(r.component, r.name, r.attribute) for r in reads}, (*NEVER_MISSED, *leaves_out)
    of_plugins = tuple(f"{each.component}.{each.name}" for each in data.schema.declared)
    of_plugins += tuple(f"Link.{each.name}" for each in data.schema.declared if each.component == "Generator")
    missed: dict[tuple[str, str], list[str]] = {}
    for component, name in sorted(assets):
        for attribute, value in data.tables[component].get(name, {}).items():
            if (component, name, attribute) in seen or is_among(component, attribute, excused + of_plugins):
                continue
            if (known := data.schema.find(component, attribute)) and _differs(value, known.default):
                missed.setdefault((component, attribute), []).append(name)
    warnings = []
    for (component, attribute), names in missed.items():
        listed = ", ".join(f"'{name}'" for name in names[:_MOST_NAMED])
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        place = data.origin(component, names[0], attribute)
        text = f"{component} {listed}{more}: {attribute} is set, but {step} takes no account of it."
        warnings.append(StudyWarning(text, place))
    return warnings


def _differs(value: object, default: float | bool | str) -> bool:
    if isinstance(default, bool | str):
        return value != default
    values = np.asarray(value.values if isinstance(value, Series) else value, dtype=float)
    return not bool(((values == default) | (np.isnan(values) & np.isnan(default))).all())
