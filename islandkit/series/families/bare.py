"""Rows of numbers without a column of dates: bare values, or year, month, day and hour as numbers."""

from collections import Counter

from islandkit.files.grid import Grid, is_comment
from islandkit.files.numbers import is_missing, is_number
from islandkit.series.families.heading import table_of
from islandkit.series.table import Table, spread


def _shape(row: list[str]) -> tuple[bool, ...]:
    return tuple(is_number(cell) or is_missing(cell) for cell in row)


def _is_a_heading(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row of numbers names the columns, as pandas writes a table that has no names."""
    names = row[1:] if not row[0] else row
    if len(below) < 2 or not names or not all(name.isdigit() for name in names):
        return False
    if not row[0]:  # the blank stands over the rows' numbers
        labels = [each[0] for each in below[:50]]
        return labels[0].isdigit() and labels == [str(int(labels[0]) + at) for at in range(len(labels))]
    counts_up = names[0] in ("0", "1") and names == [str(int(names[0]) + at) for at in range(len(names))]
    is_one_too_many = len(below) % 8760 == 0 or len(below) % 8784 == 0
    has_decimals = not any(cell.isdigit() for each in spread(below) for cell in each)
    return counts_up and (is_one_too_many or (len(names) > 1 and (has_decimals or len(below) % 24 == 0)))


def recognise(grid: Grid) -> Table | None:
    """From the first row of the usual shape to the last. Blank rows count: they stand for a step."""
    filled = [at for at, row in enumerate(grid.rows) if row and not is_comment(row)]
    numeric = [row for row in spread([grid.rows[at] for at in filled]) if any(map(is_number, row))]
    usual: Counter[tuple[bool, ...]] = Counter()
    for row in numeric:
        usual[_shape(row)] += sum(map(is_number, row))  # so that a long preamble of labels does not outvote the data
    if not usual:
        return None
    wanted = usual.most_common(1)[0][0]

    def fits(at: int) -> bool:
        found = _shape(grid.rows[at])
        return found == wanted[: len(found)] and any(found)

    first, last = next(at for at in filled if fits(at)), next(at for at in reversed(filled) if fits(at))
    if _is_a_heading(grid.rows[first], [grid.rows[at] for at in filled if first < at <= last]):
        first = next(at for at in filled if at > first)
    between = [at for at in filled if first <= at <= last]
    if sum(map(fits, between)) <= len(between) / 2 or (len(between) == 1 and len(filled) > 3):
        return None
    return table_of(grid, [at for at in range(first, last + 1) if not is_comment(grid.rows[at])], None)
