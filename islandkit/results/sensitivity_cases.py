"""What a sweep varies that nobody can choose. The cheapest of three fuel prices is no recommendation."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from islandkit.case.like_for_like import is_circumstance
from islandkit.results.words import in_words


def circumstances_of(sweep: pd.DataFrame, definition: Mapping[str, Any]) -> pd.Series:
    """In words, by scenario. `definition` has the case's `sweep` and `scenarios`."""
    named = {str(name): dict(changes or {}) for name, changes in (definition.get("scenarios") or {}).items()}
    sweeps = [definition.get("sweep"), *(changes.pop("sweep", None) for changes in named.values())]
    axes = {
        key: None
        for each in sweeps
        for key, values in (each or {}).items()
        if key in sweep and is_circumstance(*(values.values() if isinstance(values, Mapping) else [{key: 0}]))
    }
    families = sweep["family"] if "family" in sweep and named else sweep.index
    of_names = {name: name for name, changes in named.items() if is_circumstance(changes)}
    words = [
        in_words(["family", *axes], [of_names.get(family, ""), *values])
        for family, (_, *values) in zip(families, sweep[list(axes)].itertuples(), strict=True)
    ]
    return pd.Series(words, sweep.index, dtype=object)
