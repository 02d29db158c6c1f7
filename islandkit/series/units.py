"""Finding a column's unit, wherever the file states it: header, unit row, units column or title."""

import re

from islandkit.errors import InputError
from islandkit.files.numbers import is_number
from islandkit.series.read_options import TO_MW, TO_SHARE, Ask, ReadOptions, known_unit
from islandkit.series.table import Table

_WHOLE = re.compile(r"[\[(]?\s*((?:[kMG] ?)?Wh?|%|k?W/kWp)\.?\s*[\])]?", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"[\[(]\s*([kMG]?Wh?|%|k?W/kWp)\s*[\])]", re.IGNORECASE)
# A word of its own, which is no part of a ratio and follows no size, as in "900 kW turbine".
_AS_A_WORD = re.compile(
    r"(?<![^\W_])(?<!/)(?<!per[ _])(?<!\d[ _](?=\w+\W+\w))((?i:[kMG]Wh?)|Wh?)(?![^\W_])(?!\s*/(?!\s*h\b)|"
    r"[ _]per[ _](?!hour|interval|step|half))"
    r"|(?<=[a-z])([kKMG]Wh?)$"
)
_SPELT_APART = re.compile(r"(?i)(?<![^\W_])(?:[kMG][ ._-]?W[ ._-]h|[kMG][ ._-]Wh?)(?![^\W_])")  # K W, or kW h
_OF_MONEY = re.compile(r"(?i)(?<![a-z])(eur|euros?|usd|gbp|ct|cents?|prices?|prix|preis|tariff|costs?)(?![a-z])|[€$£]")
_OTHER_UNIT = re.compile(r"[\[(][^\[(]*[\])]|(?i:m/s|km/h|speed|temp|irrad|_pu\b)")
_SAYS_OF_ALL = re.compile(r"(?i)^\W*(units?|uom|unit[eé]|einheit|unidad|μον[αά]δα)\b|\ball\b|values|figures")


def factor_of(unit: str, step_h: float) -> float:
    """What turns it into MW, or into a share."""
    return TO_SHARE.get(unit) or TO_MW[unit.rstrip("h")] / (step_h if unit.endswith("h") else 1)


def unit_of(table: Table, position: int, time_columns: set[int], options: ReadOptions, ask: Ask) -> str | None:
    places = (
        ("its cells say", _of_cells),
        ("its header says", _of_header),
        ("its units column says", _of_units_column),
    )
    stated, where = next(((unit, where) for where, find in places if (unit := find(table, position))), (None, ""))
    if not stated and not options.unit:
        stated, where = _of_title(table, position, time_columns, ask), "its title says"
    if options.unit and stated and stated != options.unit:
        table.grid.notes.append(f"{where} {stated}, but read as {options.unit} as asked")
    elif stated and not options.unit and stated != "MW":
        table.grid.notes.append(f"converted from {stated}, as {where}")
    return options.unit or stated


def unit_in_text(text: str) -> str | None:
    text = _SPELT_APART.sub(lambda found: re.sub(r"[ ._-]", "", found[0]), text)
    found = (
        None
        if _OF_MONEY.search(text)
        else _WHOLE.fullmatch(text) or _IN_BRACKETS.search(text) or _AS_A_WORD.search(text)
    )
    return known_unit(next(filter(None, found.groups())).replace(" ", "")) if found else None


def _of_cells(table: Table, position: int) -> str | None:
    return "%" if any(cell.endswith("%") for cell in table.sample(position)) else None


def _of_header(table: Table, position: int) -> str | None:
    if _OF_MONEY.search(table.names[position]):
        return None
    of_rows = (unit_in_text(cell) for cell in table.header_cells(position) if _WHOLE.fullmatch(cell))
    return unit_in_text(table.names[position]) or next(of_rows, None)


def _of_units_column(table: Table, position: int) -> str | None:
    """The unit that a column of units gives. Such a column describes the numbers just before it, or else just after
    it."""

    def is_numeric(at: int) -> bool:
        return at >= 0 and any(map(is_number, table.sample(at)))

    for at in (position + 1, position - 1, *range(len(table.names))):
        sample = table.sample(at) if 0 <= at < len(table.names) else []
        if not sample or not all(map(_WHOLE.fullmatch, sample)):
            continue
        others = [other for other in range(len(table.names)) if other != position and is_numeric(other)]
        if at == position + 1 or (at == position - 1 and not is_numeric(at - 1)) or not others:
            units = {unit_in_text(cell): line for cell, line in zip(table.column(at), table.lines, strict=True) if cell}
            if len(units) > 1:
                listed = " and ".join(f"{unit or 'another'} (line {line})" for unit, line in units.items())
                raise InputError(
                    f"{table.grid.place}: column {table.label(at)} mixes the units {listed}. Keep the rows of one."
                )
            return next(iter(units))
    if (at := table.named("units?|uom")) is not None and (sample := table.sample(at)):
        table.grid.notes.append(f"its column of units says '{sample[0]}', so nothing is converted on its word")
    return None


def _of_title(table: Table, position: int, time_columns: set[int], ask: Ask) -> str | None:
    """The unit that a title gives to this column, if any. A size in a title, such as "900 kW turbine", is no unit."""
    name = table.names[position]
    if _OTHER_UNIT.search(name) or _OF_MONEY.search(name):
        return None
    columns = [at for at in range(len(table.names)) if at not in time_columns and any(map(is_number, table.sample(at)))]
    found: dict[str, str] = {}
    for row in table.preamble:
        for text in re.split(r"[,;] ", " ".join(row)) if len(row) <= 3 else ():
            gives_a_size = re.search(r"(?i)\d\s*[kMG]?Wh?p?\b|W[hp]?\s*[\])]?\s*[:=]?\s*[\d.,]+\s*$", text)
            is_meant = len(columns) == 1 or _SAYS_OF_ALL.search(text) or (name and name.casefold() in text.casefold())
            if is_meant and not gives_a_size and (unit := unit_in_text(text)) and unit != "%":
                found.setdefault(unit, text)
    if len(found) > 1:
        said = " and ".join(f"'{text[:60]}'" for text in found.values())
        raise InputError(
            f"{table.grid.place}: its titles say {said}. Settle the unit with {ask('unit', next(iter(found)))}, or "
            "the other."
        )
    return next(iter(found), None)
