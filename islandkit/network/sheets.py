"""Networks in CSV folders and workbooks. PyPSA's own reader turns the name `007` into 7.0, so this one is ours."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError, Problems, suggest
from islandkit.files.grid import Grid, is_comment, read_grids
from islandkit.files.numbers import is_missing, is_number, parse_numbers
from islandkit.network.attributes import LIST_NAMES, Attribute, Schema, plain_unit
from islandkit.network.source import Source, Timed, steps_text, typed
from islandkit.quantities import split_unit
from islandkit.series.stamps import DAY_S, excel_seconds, fold, parse_stamps, split_stamp
from islandkit.warning import StudyWarning

_COMPONENTS = {fold(list_name): component for component, list_name in LIST_NAMES.items()}
_MARK_FIX = "Write it without a thousands mark, and with other than three decimals."
_SHORT_SHEETS = {  # PyPSA's, for Excel's limit of 31 letters
    "storage_units-state_of_charge_set": "storage_units-soc_set",
    "storage_units-efficiency_dispatch": "storage_units-eff_dispatch",
}


@dataclass
class _Sheet:
    grid: Grid
    header: list[str]
    rows: list[list[str]]
    lines: list[int]

    def column(self, position: int) -> list[str]:
        return [row[position] if position < len(row) else "" for row in self.rows]

    def numbers(self, position: int, attribute: Attribute | None = None) -> Array:
        """In the attribute's own unit, where cells carry another."""
        label, cells, factors = f"'{self.header[position]}'", self.column(position), np.ones((2, len(self.rows)))
        for at, cell in enumerate(cells if attribute else ()):
            if attribute and cell[-1:].isalpha():
                place = f"{self.grid.place}, line {self.lines[at]}: {attribute.name}"
                cells[at], factors[0, at], factors[1, at] = split_unit(cell, plain_unit(attribute), place)
        return np.asarray(parse_numbers(cells, self.lines, label, self.grid, None, _MARK_FIX) * factors[0] / factors[1])

    def seconds(self, position: int, source: Source) -> Array | None:
        """In UTC if they carry an offset, which the source then notes."""
        cells = self.column(position)
        if all(re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", cell) for cell in cells) and not all(map(str.isdigit, cells)):
            days = np.array([float(cell.replace(",", ".")) for cell in cells])  # Excel's, shown as plain numbers
            return excel_seconds(days)
        if not any(split_stamp(cell) for cell in cells[:3]):
            if re.search(r"\d[-/.:]\d+[-/.: ]\d", cells[0]):
                raise InputError(
                    f"{self.grid.place}, line {self.lines[0]}: '{cells[0]}' is not a time stamp. Write it like "
                    "2024-01-31 23:00."
                )
            return None
        stamps = parse_stamps(cells, self.lines, self.grid.place, None, "Write it like 2024-01-31 23:00.")
        if not np.isnan(stamps.offset_s).all():
            source.local_offset_h = float(np.nanmin(stamps.offset_s)) / 3600
        return np.asarray(stamps.day * float(DAY_S) + stamps.second - np.nan_to_num(stamps.offset_s))


def network_files(folder: Path) -> list[Path]:
    """The tables in a folder, less the lock and resource files that office programs leave."""
    files = sorted(folder.iterdir())
    return [f for f in files if f.suffix.lower() in (".csv", ".xlsx") and not f.name.startswith((".", "~"))]


def read_sheets(path: Path, schema: Schema, earlier: Source | None = None) -> Source:
    """It may give series for the assets of the `earlier` networks."""
    source, problems = Source(), Problems()
    grids = _grids(path, source, problems)
    static = {key: grid for key, grid in grids.items() if key in _COMPONENTS}
    if not (static or problems or (earlier and earlier.tables and any("-" in key for key in grids))):
        raise InputError(f"{path}: holds no network. It needs tables such as buses.csv and generators.csv.")
    for key, grid in static.items():
        with problems.collect():
            _read_components(_COMPONENTS[key], grid, source, schema, source.problems)
    positions = None
    if "snapshots" in grids:
        with problems.collect():
            positions = _read_snapshots(grids["snapshots"], source)
    elif earlier and earlier.axis:  # rows without stamps follow its snapshots
        source.axis, source.is_dated, positions = earlier.axis, earlier.is_dated, np.arange(earlier.axis.steps)
    if problems:
        raise InputError(*problems, *source.problems)
    for key, grid in grids.items():
        owner, _, attribute = key.partition("-")
        is_a_result = attribute == "status" and bool({f"{owner}-p", f"{owner}-p0"} & set(grids))  # of an earlier solve
        if attribute and owner in _COMPONENTS and not is_a_result:
            with source.problems.collect():
                others = earlier.tables.get(_COMPONENTS[owner], {}) if earlier else {}
                _read_series(_COMPONENTS[owner], attribute, grid, source, schema, positions, others)
    source.notes += [f"{grid.place}: {note}" for grid in grids.values() for note in grid.notes]
    return source


def _grids(path: Path, source: Source, problems: Problems) -> dict[str, Grid]:
    """Tables by `component` or `component-attribute`."""
    found: dict[str, Grid] = {}

    def key_of(name: str, place: object) -> str | None:
        name = next((long for long, short in _SHORT_SHEETS.items() if short == name), name)
        owner, dash, attribute = re.sub(r"(?i)\.csv$", "", name.strip()).partition("-")
        key = fold(owner) + dash + attribute.strip()
        if key in found:
            problems.append(f"{place}: repeats {found[key].place}. Remove one.")
        elif fold(owner) in (*_COMPONENTS, "snapshots"):
            return key
        elif close := get_close_matches(fold(owner), _COMPONENTS, n=1, cutoff=0.75):
            source.warnings.append(
                StudyWarning(f"{place} is not used.", fix=f"Did you mean '{LIST_NAMES[_COMPONENTS[close[0]]]}'?")
            )
        return None

    if path.is_dir():
        for file in network_files(path):
            with problems.collect():
                if key := key_of(file.stem, file):
                    found[key] = next(iter(read_grids(file).values()))
    else:
        sheets = read_grids(path)
        if "" in sheets:
            raise InputError(f"{path}: one table is not a network. Name its folder, a workbook or a .nc file.")
        for name, grid in sheets.items():
            if key := key_of(name, grid.place):
                found[key] = grid
    return found


def _sheet(grid: Grid, known: set[str]) -> _Sheet:
    """The table below any titles. Its header is the first row that names something known."""
    filled = [(row, line) for row, line in zip(grid.rows, grid.lines, strict=True) if row]
    is_header = [any(fold(cell) in known for cell in row) for row, _ in filled[:30]]
    first = is_header.index(True) if any(is_header) else 0
    if not filled:
        return _Sheet(grid, [], [], [])
    header = filled[first][0]
    # A unit may be called "#1": only a row that does not fill the table is a comment.
    body = [
        (row, line)
        for row, line in filled[first + 1 :]
        if row != header and not (is_comment(row) and (len(row) == 1 or re.match(r"(#|//)(\s|$)", row[0])))
    ]
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in [header, *(row for row, _ in body)])
    if len(body) > 2 and all(row[len(header) :] == [str(at)] for at, (row, _) in enumerate(body)):
        body = [(row[:-1], line) for row, line in body]  # PyPSA's unnamed row numbers, moved to the end
    for row, line in body:
        if len(row) > len(header):
            raise InputError(
                f"{grid.place}, line {line}: has {len(row)} cells under {len(header)} headers. "
                "Look for a decimal comma, or a missing header."
            )
    if repeated := [cell for cell, count in Counter(header).items() if cell and count > 1]:
        raise InputError(f"{grid.place}: has two columns '{repeated[0]}'. Remove one.")
    return _Sheet(grid, header[margin:], [row[margin:] for row, _ in body], [line for _, line in body])


def table_in(grid: Grid, component: str, schema: Schema) -> _Sheet:
    return _sheet(grid, {"name", fold(component), *map(fold, schema.names(component))})


def _read_components(component: str, grid: Grid, source: Source, schema: Schema, problems: Problems) -> None:
    sheet = table_in(grid, component, schema)
    if not sheet.rows:
        if component in ("Generator", "Load", "StorageUnit", "Store", "Link", "Line"):
            source.warnings.append(
                StudyWarning(
                    f"the table has no rows, so it adds no {component}.", grid.place, "Fill it in, or remove it."
                )
            )
        return
    folded = [fold(cell) for cell in sheet.header]
    name_at = folded.index("name") if "name" in folded else 0
    if "name" not in folded and component != "Bus" and schema.find(component, folded[0]):
        raise InputError(f"{grid.place}: has no column 'name'. Add it.")
    if len(sheet.header) > 1 and max(map(len, sheet.rows)) > 1 and component not in ("Bus", "Carrier"):
        while len(sheet.rows[-1]) == 1 and " " in sheet.rows[-1][0] and sheet.lines[-1] > sheet.lines[-2] + 1:
            grid.notes.append(f"line {sheet.lines.pop()} left out as a footer: '{sheet.rows.pop()[0]}'")
    names, rows = sheet.column(name_at), []
    for name, line in zip(names, sheet.lines, strict=True):
        place = f"{grid.place}, line {line}"
        if not name:
            problems.append(f"{place}: this {component} has no name. Give it one.")
        elif name in source.tables.get(component, {}):
            problems.append(f"{place}: a second {component} '{name}'. Rename or remove one.")
        rows.append(source.add(component, name, place))
    seen = set()
    for position, header in enumerate(sheet.header):
        if position == name_at or not header:
            continue
        name = source.attribute_name(schema, component, header, grid.place)
        if name in seen:
            problems.append(f"{grid.place}: has two columns for '{name}'. Remove one.")
        seen.add(name)
        if schema.is_output(component, name):
            continue
        attribute, cells = schema.find(component, name), sheet.column(position)
        is_numeric = all(is_missing(cell) or is_number(cell) for cell in cells)
        values: list[object] = [cell or None for cell in cells]
        if attribute is None:
            if is_numeric and not any(re.match(r"0\d", cell) for cell in cells):
                with Problems().collect():  # a column that nobody uses may stay text
                    values = [None if np.isnan(v) else v for v in sheet.numbers(position).tolist()]
        elif not isinstance(attribute.default, bool | str):
            with problems.collect():
                values = [None] * len(cells)
                values = list(sheet.numbers(position, attribute).tolist())
            # A blank asks for the default. NaN or n/a is a value that went missing, unless none is the default.
            if np.isfinite(attribute.default):
                problems += [
                    f"{grid.place}, line {line}: {component} '{unit}': {name} is '{cell}'. "
                    f"Give a number, or leave it blank for the default of {attribute.default:g}."
                    for cell, line, unit in zip(cells, sheet.lines, names, strict=True)
                    if is_missing(cell) and cell.strip("-–—")
                ]
        for row, value, line in zip(rows, values, sheet.lines, strict=True):
            with problems.collect(f"{grid.place}, line {line}"):
                if (value := typed(attribute, value) if attribute else value) is not None:
                    row[name] = value


def _read_snapshots(grid: Grid, source: Source) -> Array | None:
    sheet = _sheet(grid, {"snapshot", "snapshots", "name", "timestep", "objective", "weightings"})
    folded = [fold(cell) for cell in sheet.header]
    if "period" in folded:
        raise InputError(f"{grid.place}: investment periods are not supported. Keep one period's snapshots.")
    if not sheet.rows:
        return None
    at = next((folded.index(name) for name in ("snapshot", "snapshots", "name") if name in folded), 0)
    weighted = ("objective", "stores", "generators", "weightings")
    weights = {name: sheet.numbers(folded.index(name)) for name in weighted if name in folded}
    return source.set_snapshots(sheet.seconds(at, source), weights, np.array(sheet.lines), grid.place)


def _read_series(
    component: str,
    header: str,
    grid: Grid,
    source: Source,
    schema: Schema,
    positions: Array | None,
    others: Iterable[str],
) -> None:
    table = [*source.tables.get(component, {}), *others]
    if header.lower().endswith("-pw"):
        return _read_piecewise(component, header, grid, source)
    name = source.attribute_name(schema, component, header, grid.place)
    sheet = _sheet(grid, {"snapshot", *map(fold, table)})
    if schema.is_output(component, name):
        return None
    if not sheet.rows:
        raise InputError(f"{grid.place}: has no values. Export it again, or remove it.")
    attribute = schema.find(component, name)
    if attribute and not attribute.varies:
        raise InputError(f"{grid.place}: {name} cannot vary in time. Make it a column of {LIST_NAMES[component]}.")
    by_folded = {fold(key): key for key in table}
    has_index = sheet.header[0] not in table
    seconds = sheet.seconds(0, source) if has_index else None
    if seconds is not None and (len(seconds) > 1 or source.axis is None):
        axis, positions = source.whole_axis(seconds, np.array(sheet.lines), grid.place)
        source.axis = source.axis or axis
        source.is_dated |= source.axis is axis
    elif source.axis is None or positions is None or len(sheet.rows) != len(positions):
        count = 0 if positions is None else len(positions)
        raise InputError(
            f"{grid.place}: has {len(sheet.rows)} rows for {count} snapshots. Give it one row per row of "
            "snapshots.csv, or time stamps in its first column."
        )
    else:
        axis = source.axis
        if has_index and all(cell.isdigit() for cell in sheet.column(0)):
            order = np.array(sheet.column(0), dtype=int)
            if not np.array_equal(np.sort(order) - order.min(), np.arange(len(order))):
                raise InputError(f"{grid.place}: its first column skips or repeats a row number. Mend it.")
            positions = positions[order - order.min()]
    problems = Problems()
    for position, cell in enumerate(sheet.header):
        owner = cell if cell in table else by_folded.get(fold(cell))
        is_remark = owner is None and not any(map(is_number, sheet.column(position)))
        if position < has_index or is_remark:
            continue
        if owner is None:
            problems.append(f"{grid.place}: column '{cell}' names no {component}. {suggest(cell, table)}")
            continue
        with problems.collect():
            values = np.full(axis.steps, np.nan)
            values[positions] = sheet.numbers(position, attribute)
            source.add(component, owner, grid.place)[name] = Timed(axis, values)
            source.origins[component, owner, name] = grid.place
    return problems.raise_any()


def _read_piecewise(component: str, header: str, grid: Grid, source: Source) -> None:
    if (component, header.lower()) != ("Generator", "marginal_cost-pw"):
        raise InputError(f"{grid.place}: only a generator's marginal_cost may be piecewise. Remove this table.")
    filled = [(row, line) for row, line in zip(grid.rows, grid.lines, strict=True) if row]
    body = [(row, line) for row, line in filled[2:] if len(row) > 1]
    if not body:
        return
    owners, kinds = filled[0][0], filled[1][0]
    owners = owners + [""] * (len(kinds) - len(owners))
    owners = [next((cell for cell in owners[i::-1] if cell), "") for i in range(len(owners))]  # merged cells
    sheet = _Sheet(grid, kinds, [row for row, _ in body], [line for _, line in body])
    columns = {pair: position for position, pair in enumerate(zip(owners, kinds, strict=False)) if position}
    table = source.tables.get(component, {})
    for owner in dict.fromkeys(owner for owner, _ in columns):
        if owner not in table or not {(owner, "p_pu"), (owner, "marginal_cost")} <= set(columns):
            raise InputError(f"{grid.place}: '{owner}' must be a generator with columns p_pu and marginal_cost.")
        points, costs = (sheet.numbers(columns[owner, kind]) for kind in ("p_pu", "marginal_cost"))
        table[owner]["marginal_cost_steps"] = steps_text(points, costs)
        source.origins[component, owner, "marginal_cost_steps"] = grid.place
