"""A table of sites: the case once for each row."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from islandkit import limits
from islandkit.case.document import Document, anchored, bundled, key_under
from islandkit.errors import InputError
from islandkit.files.numbers import is_number
from islandkit.files.records import REMARKS, Records
from islandkit.network.attributes import LIST_NAMES


def _column(table: Records, key: str, folder: Path) -> list[Any]:
    cells = table.texts(key)
    if all(is_number(cell) for cell in cells if cell):
        return [int(value) if value.is_integer() else value for value in table.numbers(key).tolist()]

    def value_of(cell: str) -> Any:
        with suppress(ValueError):
            return {"true": True, "false": False}[cell.lower()] if cell.lower() in ("true", "false") else float(cell)
        return str(anchored(key_under("", key), cell, folder) or cell)

    return [value_of(cell) if cell else None for cell in cells]


def files_named_by_sites(document: Document) -> list[Path]:
    """Those that exist, and that the table names by a relative path."""
    table, folder = Records(file := Path(document.data["sites"])), file.parent
    cells = (
        (key, cell) for key in table.names[1:] for cell in table.texts(key) if cell and not Path(cell).is_absolute()
    )
    paths = (anchored(key_under("", key), cell, folder) for key, cell in cells)
    return [path for path in paths if path and path.exists() and path not in bundled("networks").values()]


def sites_of(document: Document) -> dict[str, Document]:
    """By name. A blank cell leaves the case's value, and a file counts from the table's folder."""
    if not isinstance(file := document.data["sites"], str):
        raise InputError(f"{document.place('sites')}: sites names a table, like `sites: sites.csv`.")
    table = Records(Path(file))
    if len(table) > limits.SCENARIOS:
        raise InputError(f"{file}: {len(table):,} sites are over the limit of {limits.SCENARIOS:,}. Split the table.")
    if table.names[0].partition(".")[0] in (*LIST_NAMES, "plugins", "series", "schedule"):
        raise InputError(
            f"{file}: the first column names the sites, but is the key {table.names[0]}. Put the names first."
        )
    columns = {
        key: (table.texts(key), _column(table, key, Path(file).parent))
        for key in table.names[1:]
        if key.lower() not in REMARKS
    }
    common = replace(document, data={key: value for key, value in document.data.items() if key != "sites"})
    found: dict[str, Document] = {}
    taken = {""}
    for at, name in enumerate(table.texts(table.names[0])):
        if name.casefold() in taken:
            raise InputError(f"{table.place(at)}: each site needs a name of its own in the first column.")
        if name.lower() in ("total", "totals", "sum"):
            raise InputError(f"{table.place(at)}: '{name}' would be counted as a site. Remove that row, or rename it.")
        taken.add(name.casefold())
        changes = {"title": name} | {key: values[at] for key, (cells, values) in columns.items() if cells[at]}
        found[name] = common.changed(changes, lambda _, at=at: table.place(at))  # type: ignore[misc]
    return found
