"""Finds the table in a file: its header, its rows, and which columns hold time and which hold numbers."""

import re
from collections import Counter
from dataclasses import dataclass, field

from islandkit.errors import InputError, suggest
from islandkit.files.grid import Grid, is_comment
from islandkit.files.numbers import is_missing, is_number
from islandkit.series.stamps import fold, split_stamp

_BRACKETS = re.compile(r"\s*[\[(][^\[(]*[\])]")
_UNIT_CELL = re.compile(r"[\[(].*[\])]|[kMG]?Wh?|%|m/s|°C|W/m.|-|UTC|p\.?u\.?|.{1,4}/[kM]Wh", re.IGNORECASE)


@dataclass
class Table:
    grid: Grid
    names: list[str]  # '' where a column has no header
    rows: list[list[str]]
    lines: list[int]
    stamp_column: int | None
    above: list[list[str]] = field(default_factory=list)  # the last rows before the data, as headers may be several

    def column(self, position: int) -> list[str]:
        return [row[position] if position < len(row) else "" for row in self.rows]

    def sample(self, position: int) -> list[str]:
        return [r[position] for r in _spread(self.rows) if position < len(r) and not is_missing(r[position])]

    def label(self, position: int) -> str:
        return f"'{self.names[position]}'" if self.names[position] else str(position + 1)

    def named(self, pattern: str) -> int | None:
        """The first column whose folded name, less any unit, matches."""
        bare = (fold(_BRACKETS.sub("", name)) for name in self.names)
        return next((at for at, name in enumerate(bare) if re.fullmatch(pattern, name)), None)


def _spread(rows: list[list[str]]) -> list[list[str]]:
    return rows[:: max(1, len(rows) // 300) | 1]


def find_table(grid: Grid) -> Table:
    filled = [at for at, row in enumerate(grid.rows) if row and not is_comment(row)]
    sample = _spread([grid.rows[at] for at in filled])
    with_numbers = [row for row in sample if any(is_number(cell) for cell in row)]
    if not with_numbers:
        raise InputError(f"{grid.place}: holds no numbers. Give a file with one row for each time step.")
    votes = Counter(at for row in with_numbers for at, cell in enumerate(row) if split_stamp(cell))
    stamp_column = min((at for at, count in votes.items() if count > len(with_numbers) / 2), default=None)
    data = _unstamped_rows(grid, filled) if stamp_column is None else _stamped_rows(grid, filled, stamp_column)
    rows = [grid.rows[at] for at in data]
    width = max(map(len, rows))
    names = _header(grid, data[0], width)
    usual_width = Counter(map(len, rows)).most_common(1)[0][0]
    if any(names) and grid.delimiter == "," and width > len(names):
        line = grid.lines[next(at for at in data if len(grid.rows[at]) > len(names))]
        raise InputError(
            f"{grid.place}, line {line}: more cells than the header has names, as when commas also mark "
            "decimals or thousands. Save it with semicolons between the cells, or name every column."
        )
    if not any(names) and grid.delimiter == "," and width > usual_width:
        line = grid.lines[next(at for at in data if len(grid.rows[at]) == width)]
        raise InputError(f"{grid.place}, line {line}: more cells than the other rows have. Add a header.")
    if beyond := [grid.lines[at] for at in filled if at > data[-1]]:
        grid.notes.append(f"{len(beyond)} footer line(s) from line {beyond[0]} left out")
    names += [""] * (width - len(names))
    above = [grid.rows[at] for at in filled[: filled.index(data[0])][-4:]] if data[0] in filled else []
    return _one_row_per_step(Table(grid, names, rows, [grid.lines[at] for at in data], stamp_column, above))


def _one_row_per_step(table: Table) -> Table:
    """Unfolds a table with a row for each day and a column for each hour, half hour or quarter."""
    if table.stamp_column is None:
        return table
    first = table.stamp_column + 1
    marks = [re.findall(r"\d+", name) for name in table.names[first:]]
    count = next((count for count in (96, 48, 24) if len(marks) >= count and all(marks[:count])), 0)
    is_timed = all(re.match(r"\d\d?:\d\d", name) for name in table.names[first : first + count])
    is_numbered = all(
        re.fullmatch(r"(?i)(h|he|hr|hour|ωρα|ώρα)?[ _]?\d\d?h?", name) for name in table.names[first : first + count]
    )
    if not count or not (is_timed or is_numbered) or any(marks[count:]):
        return table
    days = [split_stamp(cell) for cell in table.column(table.stamp_column)]
    if not all(day and not day[1].strip("0:") for day in days):
        return table
    table.grid.notes.append(f"a row for each day and {count} columns for its steps, unfolded")
    times = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 1440, 1440 // count)]
    rows = [
        [f"{day[0]} {time}", *row[at : at + 1]]
        for day, row in zip(filter(None, days), table.rows, strict=True)
        for at, time in enumerate(times, first)
    ]
    return Table(table.grid, ["time", "value"], rows, [line for line in table.lines for _ in times], 0)


def _stamped_rows(grid: Grid, filled: list[int], column: int) -> list[int]:
    def looks_like_data(row: list[str]) -> bool:
        cell = row[column] if column < len(row) else ""
        is_mistyped = len(cell) >= 8 and cell[0].isdigit() and any(map(is_number, row[column + 1 :]))
        return bool(split_stamp(cell)) or is_mistyped

    first = next(at for at in filled if looks_like_data(grid.rows[at]) and not _is_title(grid, filled, at))
    last = next(at for at in reversed(filled) if looks_like_data(grid.rows[at]))
    above = [grid.rows[at] for at in filled if at < first][-3:]  # joined exports repeat their header
    return [at for at in filled if first <= at <= last and grid.rows[at] not in above]


def _is_title(grid: Grid, filled: list[int], at: int) -> bool:
    """A date that stands above the header."""
    below = [grid.rows[other] for other in filled[filled.index(at) + 1 :][:3]]
    return any(not any(split_stamp(cell) or is_number(cell) for cell in row) for row in below) and not any(
        map(is_number, grid.rows[at])
    )


def _unstamped_rows(grid: Grid, filled: list[int]) -> list[int]:
    """From the first row of the usual shape to the last. Blank rows count: they stand for a step."""

    def shape(row: list[str]) -> tuple[bool, ...]:
        return tuple(is_number(cell) or is_missing(cell) for cell in row)

    usual = Counter(shape(row) for row in _spread([grid.rows[at] for at in filled]) if any(map(is_number, row)))
    wanted = usual.most_common(1)[0][0]

    def fits(at: int) -> bool:
        found = shape(grid.rows[at])
        return found == wanted[: len(found)] and any(found)

    first = next(at for at in filled if fits(at))
    last = next(at for at in reversed(filled) if fits(at))
    return [at for at in range(first, last + 1) if not is_comment(grid.rows[at])]


def _header(grid: Grid, first_data: int, width: int) -> list[str]:
    above = [row for row in grid.rows[:first_data] if row and not re.fullmatch(r"[-=+| ]+", "".join(row))]
    plain = [row for row in above if not is_comment(row)]
    if not plain and above and len(above[-1]) == width:
        plain = [[above[-1][0].lstrip("#/ "), *above[-1][1:]]]
    if not plain or (len(plain[-1]) == 1 and width > 2):
        return []
    if len(plain[-1]) == 1 and width == 2 and not re.match(r"(?i)date|time", plain[-1][0]):
        return []  # a title, with no header below it
    names = plain[-1]
    if len(plain) > 1 and len(plain[-2]) >= len(names) and all(_UNIT_CELL.fullmatch(c) for c in names if c):
        units = names + [""] * (len(plain[-2]) - len(names))
        return [f"{n} [{u.strip('[]()')}]" if u else n for n, u in zip(plain[-2], units, strict=True)]
    return list(names)


def choose_column(table: Table, wanted: str | None, time_columns: set[int], fix: str) -> int:
    place = table.grid.place
    others = [at for at in range(len(table.names)) if at not in time_columns]
    if wanted is not None:
        for tidy in (str, fold, lambda name: fold(_BRACKETS.sub("", name))):
            found = [at for at in others if tidy(table.names[at]) in (wanted, fold(wanted))]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " or ".join(str(at + 1) for at in found)
                raise InputError(f"{place}: several columns are called '{wanted}'. Give its number: {numbers}.")
        for row in reversed(table.above):
            if len(found := [at for at in others if at < len(row) and fold(row[at]) == fold(wanted)]) == 1:
                return found[0]
        if wanted.isdigit() and int(wanted) - 1 in others:
            return int(wanted) - 1
        choices = [table.names[at] or str(at + 1) for at in others]
        raise InputError(f"{place}: has no column '{wanted}'. {suggest(wanted, choices)}")
    numeric = [at for at in others if (s := table.sample(at)) and sum(map(is_number, s)) > len(s) / 2]
    if len(numeric) > 1:
        numeric = [at for at in numeric if not _counts_rows(table, at)] or numeric
    if len(numeric) == 1:
        return numeric[0]
    if not numeric:
        raise InputError(f"{place}: has no column of numbers beside its stamps. Check the file.")
    raise InputError(f"{place}: has several columns of numbers: {', '.join(map(table.label, numeric))}. {fix}")


def _counts_rows(table: Table, position: int) -> bool:
    if not re.fullmatch(r"|#|no\.?|n°|index|row|hours?|step|t|unnamed:0", fold(table.names[position])):
        return False
    cells = table.column(position)
    return cells[0] in ("0", "1") and all(cell == str(at) for at, cell in enumerate(cells, int(cells[0])))
