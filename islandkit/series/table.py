"""A file's table, with a row for each step, and the choice of a column in it."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from islandkit.errors import InputError, suggest
from islandkit.files.grid import Grid
from islandkit.files.numbers import is_missing, is_number
from islandkit.series.stamps import fold

YEAR_MONTH_DAY = (
    "year|yr|yyyy|annee|jahr|ano|anno|ετοσ",
    "month|mo|mm|mois|monat|mes|mese|μηνασ",
    "day|dy|dd|jour|tag|dia|giorno|ημερα",
)
_BRACKETS = re.compile(r"\s*[\[(][^\[(]*[\])]")


@dataclass
class Table:
    grid: Grid
    names: list[str]  # '' where a column has no header
    rows: list[list[str]]
    lines: list[int]
    stamp_column: int | None
    above: list[list[str]] = field(default_factory=list)  # the last rows before the data, as headers may be several
    preamble: list[list[str]] = field(default_factory=list)  # titles and comments
    marks_starts: bool = False  # its stamps were made here, so nothing in the file can say that they are ends

    def column(self, position: int) -> list[str]:
        return [row[position] if position < len(row) else "" for row in self.rows]

    def sample(self, position: int) -> list[str]:
        return [r[position] for r in spread(self.rows) if position < len(r) and not is_missing(r[position])]

    def label(self, position: int) -> str:
        return f"'{self.names[position]}'" if self.names[position] else str(position + 1)

    def header_cells(self, position: int) -> list[str]:
        """What stands over a column in the rows of the header, from the nearest up."""
        as_wide = takewhile(
            lambda row: len(row) > max(len(self.names) // 2, 1) or len(self.names) == 1, reversed(self.above)
        )
        return [row[position] for row in as_wide if position < len(row)]

    def named(self, pattern: str) -> int | None:
        """The first column whose folded name, less any unit, matches."""
        bare = (fold(_BRACKETS.sub("", name)) for name in self.names)
        return next((at for at, name in enumerate(bare) if re.fullmatch(pattern, name)), None)


def spread(rows: list[list[str]]) -> list[list[str]]:
    return rows[:: max(1, len(rows) // 300) | 1]


def choose_column(table: Table, wanted: str | None, time_columns: set[int], fix: str) -> int:
    place = table.grid.place
    others = [at for at in range(len(table.names)) if at not in time_columns]
    if wanted is not None:
        if wanted.isdigit() and wanted in table.names and table.names.index(wanted) != int(wanted) - 1:
            table.grid.notes.append(f"column {wanted} is taken to be the one headed '{wanted}'")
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
