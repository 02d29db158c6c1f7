"""A row for each step, with a date in one column: plain exports, meters, and loggers with long preambles."""

from collections import Counter

from islandkit.files.grid import Grid, is_comment
from islandkit.files.numbers import is_number
from islandkit.series.families.heading import table_of
from islandkit.series.stamps import split_stamp
from islandkit.series.table import Table, spread

_MOST_ROWS_SEARCHED = 20_000
_LEAST_STEPS_A_DAY = 4


def recognise(grid: Grid) -> Table | None:
    filled = [at for at, row in enumerate(grid.rows) if row and not is_comment(row)]
    if (column := _usual_stamp_column(spread([grid.rows[at] for at in filled]))) is not None:
        return table_of(grid, _data_rows(grid, filled, column), column)
    stamped = [at for at in filled[:_MOST_ROWS_SEARCHED] if _stamp_columns(grid.rows[at])]
    if not stamped or (column := _usual_stamp_column([grid.rows[at] for at in stamped])) is None:
        return None
    # Few of the file's rows have a stamp: either a long preamble comes first, or the date is given once a day.
    below = [at for at in filled if at >= next(at for at in stamped if column in _stamp_columns(grid.rows[at]))]
    undated = [at for at in below if not grid.rows[at][column:][:1] or not grid.rows[at][column]]
    if len(undated) >= (_LEAST_STEPS_A_DAY - 1) * (len(below) - len(undated)):
        grid.notes.append("the date is given once a day, and holds for the rows below it")
        dated = _with_dates_filled(grid, set(undated), column)
        return table_of(dated, _data_rows(dated, filled, column), column)
    data = _data_rows(grid, filled, column)
    is_dense = _usual_stamp_column([grid.rows[at] for at in filled if at >= data[0]]) == column
    return table_of(grid, data, column) if is_dense and len(data) > 1 else None


def _stamp_columns(row: list[str]) -> list[int]:
    """The positions of the time stamps in a row that also holds a number."""
    return [at for at, cell in enumerate(row) if split_stamp(cell)] if any(map(is_number, row)) else []


def _usual_stamp_column(rows: list[list[str]]) -> int | None:
    with_numbers = [row for row in rows if any(map(is_number, row))]
    votes = Counter(at for row in with_numbers for at in _stamp_columns(row))
    return min((at for at, count in votes.items() if count > len(with_numbers) / 2), default=None)


def _with_dates_filled(grid: Grid, undated: set[int], column: int) -> Grid:
    rows, date = list(grid.rows), ""
    for at, row in enumerate(rows):
        if at in undated and any(map(is_number, row)):
            rows[at] = [*row[:column], date, *row[column + 1 :]]
        elif column < len(row) and split_stamp(row[column]):
            date = row[column]
    return Grid(grid.place, rows, grid.lines, grid.delimiter, grid.notes)


def _data_rows(grid: Grid, filled: list[int], column: int) -> list[int]:
    def looks_like_data(row: list[str]) -> bool:
        cell = row[column] if column < len(row) else ""
        is_mistyped = len(cell) >= 8 and cell[0].isdigit() and any(map(is_number, row[column + 1 :]))
        return bool(split_stamp(cell)) or is_mistyped

    first = next(at for at in filled if looks_like_data(grid.rows[at]) and not _is_title(grid, filled, at))
    last = next(at for at in reversed(filled) if looks_like_data(grid.rows[at]))
    above = [grid.rows[at] for at in filled if at < first][-6:]  # joined exports repeat their header
    data = [at for at in filled if first <= at <= last and grid.rows[at] not in above]
    # A preamble may hold a few dated lines of its own, such as a sensor's history. The table's header comes after them.
    early = data[:200]
    headers = [
        at
        for at in early
        if len(grid.rows[at]) > 1 and not looks_like_data(grid.rows[at]) and not any(map(is_number, grid.rows[at]))
    ]
    dated_before = sum(looks_like_data(grid.rows[at]) for at in early if headers and at < headers[-1])
    is_other_table = bool(headers) and len(grid.rows[first]) != len(grid.rows[last])
    return [at for at in data if at > headers[-1]] if is_other_table and dated_before <= 20 else data


def _is_title(grid: Grid, filled: list[int], at: int) -> bool:
    """A date that stands above the header."""
    below = [grid.rows[other] for other in filled[filled.index(at) + 1 :][:3]]
    has_header = any(not any(split_stamp(cell) or is_number(cell) for cell in row) for row in below)
    return has_header and not any(map(is_number, grid.rows[at]))
