"""What an analysis gives, and how a later one finds it by name."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from islandkit.errors import InputError, IslandkitError, suggest
from islandkit.network.island import Island


@dataclass(frozen=True)
class Output:
    """`summary` becomes the plugin's section of summary.json, and each table a CSV file in its folder.

    `chosen` is for `explore` alone: changes that the scenario then takes on, so that its other results are those of
    the chosen scenario. All that the hook asked for are then listed in sweep.csv, as its candidates.
    """

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    chosen: Mapping[str, Any] | None = None


class Findings(Mapping[str, Output]):
    """The outputs of the steps that a plugin names in `needs` or `after`. The baseline's are `baseline.<step>`.

    Those of a scenario that `explore` asked for have summaries but no tables. If it failed, `error` says why, and
    looking up a result raises that message. Otherwise `error` is "", and `island` is that scenario's.
    """

    def __init__(self, outputs: Mapping[str, Output], error: str = "", island: Island | None = None) -> None:
        self._outputs, self.error, self.island = outputs, error, island

    def _raise_if_failed(self) -> None:
        if self.error:
            raise IslandkitError(f"a scenario that a plugin asked for failed: {self.error}")

    def __getitem__(self, step: str) -> Output:
        self._raise_if_failed()
        return self._outputs[step]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __len__(self) -> int:
        return len(self._outputs)

    def value(self, path: str) -> Any:
        """Returns a figure by its column name in sweep.csv, such as `wind_limits.injected_mwh`."""
        self._raise_if_failed()
        figures = flatten({step: output.summary for step, output in self.items()})
        if path not in figures:
            raise InputError(f"there is no result '{path}'. {suggest(path, figures)}")
        return figures[path]


def flatten(summary: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in summary.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            flat[f"{prefix}{key}"] = value
    return flat


def plain(value: Any) -> Any:
    """As JSON's own types. A figure that does not exist is None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Series):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
