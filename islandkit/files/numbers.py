"""Numbers as people write them. The decimal mark is decided on a whole column, never cell by cell."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.files.grid import Grid

MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "n/a", "na", "n.a.", "n/e", "nan", "null", "none", "#n/a", "#nv"}
)
_TIDY = str.maketrans({"−": "-", "–": "-"} | dict.fromkeys(" \xa0\u202f\u2009'’"))
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?%?|[-+]?inf(inity)?", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.translate(_TIDY)) is not None


def parse_numbers(
    cells: Sequence[str], lines: Sequence[int], column: str, grid: Grid, decimal: str | None, fix: str
) -> Array:
    """A column as floats, NaN where missing. `fix` says how to settle an ambiguous decimal mark."""
    tidy = {cell: cell.translate(_TIDY) for cell in dict.fromkeys(cells) if not is_missing(cell)}

    def input_error(cell: str, text: str) -> str:
        return f"{grid.place}, line {lines[cells.index(cell)]}, column {column}: '{cell}' {text}"

    if words := [cell for cell, text in tidy.items() if not _NUMBER.fullmatch(text)]:
        raise InputError(*(input_error(cell, "is not a number. Correct it, or leave it blank.") for cell in words[:3]))
    mark = decimal or _decimal_mark(list(tidy.values()), grid)
    if mark is None:
        cell = next(cell for cell in tidy if "," in cell or "." in cell)
        raise InputError(input_error(cell, f"may have a decimal mark or a thousands mark. {fix}"))
    values, thousands = {}, _OTHER[mark]
    for cell, text in tidy.items():
        whole, _, fraction = text.rstrip("%").partition(mark)
        if thousands in whole and _GROUPED[thousands].fullmatch(whole):
            whole = whole.replace(thousands, "")
        if any(sign in whole + fraction for sign in ".,"):
            raise InputError(input_error(cell, f"does not fit the decimal mark '{mark}'. Use one mark throughout."))
        value = float(f"{whole}.{fraction}" if fraction else whole)
        values[cell] = value / 100 if text.endswith("%") else value
    return np.array([values.get(cell, np.nan) for cell in cells], dtype=float)


def _proven_mark(text: str) -> str | None:
    """The decimal mark, if this number can be read in one way only."""
    last = max(text.rfind("."), text.rfind(","))
    if last < 0:
        return None
    mark = text[last]
    if _GROUPED[mark].fullmatch(text):
        return _OTHER[mark] if text.count(mark) > 1 else None
    return mark if text.count(mark) == 1 else None


def _decimal_mark(texts: list[str], grid: Grid) -> str | None:
    for text in texts:
        if mark := _proven_mark(text):
            return mark
    seen = {mark for mark in ".," for text in texts if mark in text}
    if not seen or (grid.delimiter is None and seen == {"."}):
        return "."
    if len(seen) > 1:
        return None
    # Every mark has three digits after it. Other columns may tell; else 987 beside 1,234 means thousands.
    mark = seen.pop()
    others = (cell.translate(_TIDY) for row in islice(grid.rows, 2000) if len(row) > 1 for cell in row)
    proven = {_proven_mark(text) for text in others if _NUMBER.fullmatch(text)} - {None}
    if len(proven) == 1:
        return proven.pop()
    beside_hundreds = any(re.fullmatch(r"-?\d{3}", text) for text in texts)
    if mark == ",":
        return "." if beside_hundreds else None
    if grid.delimiter == ";":
        return "," if beside_hundreds else None
    return None if beside_hundreds and grid.delimiter != "," else "."
