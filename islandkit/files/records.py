"""A table with a header and a row for each thing, such as customers or sites."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError, suggest
from islandkit.files.grid import is_comment, read_grids
from islandkit.files.numbers import parse_numbers

REMARKS = ("remarks", "remark", "notes", "note", "comments", "comment")  # columns that are for people


def _plain(name: str) -> str:
    return name.lower().replace(" ", "_")


class Records:
    def __init__(self, path: Path, known: Collection[str] = (), needed: Collection[str] = ()) -> None:
        """With `known` columns, their case does not matter, and any other is refused."""
        grids = [grid for grid in read_grids(path).values() if any(grid.rows)]
        if len(grids) > 1:
            raise InputError(f"{path}: has {len(grids)} sheets. Keep the table in a workbook of its own.")
        filled = [
            (n, row) for g in grids for n, row in zip(g.lines, g.rows, strict=True) if row and not is_comment(row)
        ]
        filled = [(n, [" ".join(cell.split()) for cell in row]) for n, row in filled]
        is_header = (any(_plain(cell) in needed for cell in row) if needed else len(row) > 1 for _, row in filled)
        filled = filled[next((at for at, found in enumerate(is_header) if found), 0) :]  # below any title
        if len(filled) < 2:
            raise InputError(f"{path}: needs a header, and at least one row under it.")
        self._grid, self.lines, self._rows = grids[0], [n for n, _ in filled[1:]], [row for _, row in filled[1:]]
        self.names = [_plain(name) if known else name for name in filled[0][1]]
        place = f"{path}, line {filled[0][0]}"
        problems = [
            f"{place}: there is no column '{n}'. {suggest(n, known)}"
            for n in self.names
            if known and n not in (*known, *REMARKS)
        ]
        problems += [f"{place}: lacks the column '{name}'. Add it." for name in needed if name not in self.names]
        problems += {f"{place}: has the column '{n}' twice. Remove one." for n in self.names if self.names.count(n) > 1}
        problems += [
            f"{self.place(at)}: has more cells than the header. Quote any text with a comma."
            for at, row in enumerate(self._rows)
            if len(row) > len(self.names)
        ]
        if problems:
            raise InputError(*problems)

    def __len__(self) -> int:
        return len(self._rows)

    def place(self, row: int) -> str:
        return f"{self._grid.place}, line {self.lines[row]}"

    def texts(self, name: str) -> list[str]:
        at = self.names.index(name) if name in self.names else len(self.names)
        return [row[at] if at < len(row) else "" for row in self._rows]

    def numbers(self, name: str, blank: float = np.nan) -> Array:
        """A percentage becomes a share."""
        values = parse_numbers(
            self.texts(name), self.lines, f"'{name}'", self._grid, None, "Write it without a thousands mark."
        )
        if np.isinf(values).any():
            raise InputError(f"{self.place(int(np.isinf(values).argmax()))}: {name} is infinite. Give a number.")
        return np.where(np.isnan(values), blank, values)
