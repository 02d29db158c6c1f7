"""A case that is given as a dict may hold pandas and numpy objects. Each table then stands for a file."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from islandkit.errors import InputError
from islandkit.files.grid import Grid, cell_text

PREFIX = "pandas "  # how the name of such a file begins
_TABLES = (pd.Series, pd.DataFrame)


def plain_case(case: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The case as YAML could hold it, and its tables by the names that now stand in their places."""
    tables: dict[str, pd.DataFrame] = {}

    def plain(value: Any, keys: tuple[str, ...]) -> Any:
        if isinstance(value, Mapping):
            return {key: plain(item, (*keys, str(key))) for key, item in value.items()}
        if isinstance(value, _TABLES) and (
            keys[0] == "plugins" or any(key.partition(".")[0] == "series" for key in keys)
        ):
            name = _name_of(value)
            tables[name] = value.to_frame(value.name or "value") if isinstance(value, pd.Series) else value
            return name if keys[-1].rpartition(".")[2] == "file" else {"file": name}
        if isinstance(value, _TABLES) and "sweep" not in keys:
            raise InputError(f"the case: {'.'.join(keys)} takes no pandas object. Put a time series under `series`.")
        if isinstance(value, list | tuple | range | np.ndarray | pd.Index | pd.Series):
            return [plain(item, keys) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    return plain(case, ()), tables


def _name_of(table: pd.Series | pd.DataFrame) -> str:
    heads = [table.name] if isinstance(table, pd.Series) else list(table.columns)
    content = repr((heads, table.index.dtype)).encode() + pd.util.hash_pandas_object(table).to_numpy().tobytes()
    own = f" '{table.name}'".replace("/", " ") if isinstance(table, pd.Series) and table.name else ""
    return f"{PREFIX}{type(table).__name__}{own} {hashlib.sha256(content).hexdigest()[:10]}"


def as_grid(name: str, table: pd.DataFrame) -> Grid:
    """As a workbook would hold it, so that it is read and checked like any file. Lines count from its first row."""
    index = table.index.to_timestamp() if isinstance(table.index, pd.PeriodIndex) else table.index
    rows = [[cell_text(head) for head in table.columns]]
    rows += [
        ["nan" if pd.isna(value) else cell_text(value) for value in row] for row in table.astype(object).to_numpy()
    ]
    if index.dtype.kind not in "iu":
        stamps = [stamp.isoformat() if isinstance(stamp, pd.Timestamp) else str(stamp) for stamp in index]
        rows = [[stamp, *row] for stamp, row in zip(["time", *stamps], rows, strict=True)]
    return Grid(name, rows, list(range(len(rows))), None)
