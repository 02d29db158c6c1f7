"""What a sweep varies that nobody can choose. The cheapest of three fuel prices is no recommendation."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from islandkit.results.words import in_words

_NOT_CHOSEN = re.compile(
    r"(?!.*\.p_max_pu\.(pv|power_curve)\b)(series|period|forecasts|Load)\b.*"  # a tilt or a turbine is chosen
    r"|.*(cost|price|tariff|penalty|_rate|_growth|\.years|\.lifetime|\.seed|\.per_kwh?|\.amount)[^.]*"
)


def _keys(changes: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in changes.items():
        if isinstance(value, Mapping) and value:
            yield from _keys(value, f"{prefix}{key}.")
        elif key != "sweep":
            yield f"{prefix}{key}"


def _is_circumstance(*alternatives: Mapping[str, Any] | None) -> bool:
    """Whether all the keys are beyond choice. A battery with another price and another size is still a choice."""
    keys = [key for changes in alternatives for key in _keys(changes or {})]
    return bool(keys) and all(map(_NOT_CHOSEN.fullmatch, keys))


def circumstances_of(sweep: pd.DataFrame, definition: Mapping[str, Any]) -> pd.Series:
    """In words, by scenario. `definition` has the case's `sweep` and `scenarios`."""
    named = {str(name): dict(changes or {}) for name, changes in (definition.get("scenarios") or {}).items()}
    sweeps = [definition.get("sweep"), *(changes.pop("sweep", None) for changes in named.values())]
    axes = {
        key: None
        for each in sweeps
        for key, values in (each or {}).items()
        if key in sweep and _is_circumstance(*(values.values() if isinstance(values, Mapping) else [{key: 0}]))
    }
    families = sweep["family"] if "family" in sweep and named else sweep.index
    of_names = {name: name for name, changes in named.items() if _is_circumstance(changes)}
    words = [
        in_words(["family", *axes], [of_names.get(family, ""), *values])
        for family, (_, *values) in zip(families, sweep[list(axes)].itertuples(), strict=True)
    ]
    return pd.Series(words, sweep.index, dtype=object)
