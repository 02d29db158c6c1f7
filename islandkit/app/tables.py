"""The network's component tables as a part of the form, and the changes to their files.

Edits go to the last network, if that is a folder of the study's own. Else they go to a new one, which is laid on top.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from math import isnan
from pathlib import Path
from typing import Any

from islandkit.app.figures import Measure
from islandkit.app.forms import Forms, capital
from islandkit.app.nodes import Node
from islandkit.case.assemble import merged_networks
from islandkit.case.document import Document
from islandkit.case.inputs import Inputs
from islandkit.case.schema import Case
from islandkit.catalogue import gensets
from islandkit.errors import InputError, Problems
from islandkit.files.grid import read_grids
from islandkit.files.text import decode
from islandkit.network.attributes import LIST_NAMES, Schema
from islandkit.network.sheets import network_files, table_in
from islandkit.network.source import Source, Timed, typed
from islandkit.quantities import in_unit
from islandkit.series.stamps import fold

Row = dict[str, Any]
Tables = dict[str, dict[str, Row]]  # by component and name
NETWORK, COUNT = "network", "number of units"  # the form has that in place of the rating of all
_WORDS = {
    "Generator": "Generators", "StorageUnit": "Batteries and other storage units", "Load": "Loads", "Bus": "Buses",
    "Link": "Links: cables, pumps and converters", "Line": "Lines", "Store": "Stores: reservoirs and tanks",
    "Transformer": "Transformers", "Carrier": "Carriers", "GlobalConstraint": "Caps over the period",
}  # fmt: skip
_ASKED_OF_A_NEW = {
    "Generator": "bus carrier p_nom committable marginal_cost existing", "Load": "bus p_set", "Bus": "carrier",
    "StorageUnit": "bus p_nom max_hours efficiency_store efficiency_dispatch existing", "Carrier": "co2_emissions",
    "Link": "bus0 bus1 p_nom p_min_pu efficiency existing", "Store": "bus e_nom existing",
    "Line": "bus0 bus1 s_nom x existing", "Transformer": "bus0 bus1 s_nom x existing",
    "GlobalConstraint": "type carrier_attribute sense constant",
}  # fmt: skip
_NEEDED = ("p_nom", "e_nom", "s_nom", "marginal_cost")
_MOST_UNFOLDED = 4


def _unit_mw(row: Row) -> float:
    model = gensets().get(row.get("model") or "")
    given = in_unit(row.get("p_nom_mod"), "MW", "")
    return float(given) if isinstance(given, int | float) and given else model.rating_mw if model else 0.0


def read(document: Document, inputs: Inputs, schema: Schema, problems: Problems) -> Tables:
    case = document.validated(Case, lambda: Case.model_validate({NETWORK: document.data.get(NETWORK) or []}))
    source = merged_networks(case, document, inputs, schema, problems)
    problems += source.problems
    tables: Tables = {component: {} for component in _WORDS}
    for component, table in source.tables.items():
        for name, row in table.items():
            own = {key: value for key, value in row.items() if not (isinstance(value, float) and isnan(value))}
            if component == "Generator" and (unit_mw := _unit_mw(own)):
                own = {COUNT: round(own.pop("p_nom", unit_mw) / unit_mw, 9)} | own
            tables.setdefault(component, {})[name] = own
    return tables


def with_a_model(row: Row, model: Any) -> None:
    """A genset of the catalogue brings its own size and fuel table."""
    if model in gensets():
        for key in [key for key in row if re.fullmatch(r"fuel_l_per_.*|p_nom(_mod)?", key)]:
            del row[key]
        row.setdefault(COUNT, 1)


def for_the_file(row: Row) -> Row:
    own = {key: value for key, value in row.items() if value is not None and not isinstance(value, Timed)}
    if COUNT in own:
        if not (unit_mw := _unit_mw(own)):
            raise InputError("Give the rating of one unit, or a model of the catalogue.")
        total_mw = own.pop(COUNT) * unit_mw
        own["p_nom"] = float(f"{total_mw:.12g}")
    return own


def has_series(row: Row) -> bool:
    return any(isinstance(value, Timed) for value in row.values())


def given_under_set(values: Mapping[str, Any], component: str, name: str) -> dict[str, Any]:
    """By attribute: what the case's `set` makes of this asset."""
    found = {}
    for key, value in values.items():
        pattern, _, attribute = key.rpartition(".")
        if fnmatchcase(f"{component}.{name}", pattern.replace("[", "[[]")):
            found[attribute] = value
    return found


def copy_of(tables: Tables, values: Mapping[str, Any], component: str, name: str, new_name: str) -> Row:
    """With all that `set` gives the original, unless it gives the copy the same."""
    own, for_the_copy = (given_under_set(values, component, each) for each in (name, new_name))
    row = {key: value for key, value in tables[component][name].items() if not isinstance(value, Timed)}
    row |= {key: value for key, value in own.items() if key not in for_the_copy}
    return {key: value for key, value in row.items() if key != COUNT or "p_nom" not in row}


def nodes_of(forms: Forms, tables: Tables, values: Mapping[str, Any]) -> Iterator[Node]:
    for component, table in tables.items():
        node = Node((NETWORK, component), _WORDS.get(component, component), "entries", table, is_common=bool(table))
        asked = [key for key in _ASKED_OF_A_NEW.get(component, "").split() if forms.attributes.find(component, key)]
        node.fresh = dict.fromkeys(asked) | ({"bus": next(iter(tables["Bus"]), None)} if "bus" in asked else {})
        node.is_folded = component not in ("Generator", "StorageUnit")
        for name, row in table.items():
            asset = Node((NETWORK, component, name), name, "entries", row, names=component, is_common=True)
            asset.actions, asset.is_folded = ("copy", "remove"), len(table) > _MOST_UNFOLDED
            of_the_case = given_under_set(values, component, name)
            asset.children = [_cell(forms, tables, asset, key, of_the_case) for key in row]
            node.children.append(asset)
        yield node


def _cell(forms: Forms, tables: Tables, asset: Node, key: str, of_the_case: Row) -> Node:
    keys, value, component = (*asset.keys, key), asset.value[key], str(asset.keys[1])
    attribute, set_as = forms.attributes.find(component, key), "p_nom" if key == COUNT else key
    if key == COUNT:
        node = Node(keys, capital(COUNT), "number", value, measure=Measure(least=0, is_whole=True), is_needed=True)
        node.types = frozenset({"integer"})
    elif attribute:
        node = forms.of_attribute(keys, attribute, key, value)
    else:
        node = Node(keys, key, "fixed", value, help="No plugin of this study uses it.")
    if isinstance(value, Timed):
        node = replace(node, kind="fixed", value="A series of the network's own files", actions=("draw",))
    elif set_as in of_the_case:  # which wins over the table, so the field is of a key for this asset alone
        own = ("set", f"{component}.{asset.keys[2]}.{set_as}")
        found = forms.of_key(own, own[1], of_the_case[set_as])
        return replace(found, label="Rating" if key == COUNT else node.label, is_common=True, is_needed=True)
    elif re.fullmatch(r"bus\d*", key):
        node = replace(node, kind="choice", choices={name: name for name in tables["Bus"]})
    elif key in ("model", "carrier"):
        node.names = key
    elif node.kind == "switch" and attribute and isinstance(value, str):
        node.value = typed(attribute, value)
    if node.kind == "fixed":
        return replace(node, is_common=True, measure=Measure())
    # A price that is emptied by mistake would be 0 unseen.
    is_needed = node.kind == "number" and (value is not None or key in _NEEDED)
    return replace(node, is_common=True, is_needed=is_needed, actions=("remove",) * (key != COUNT))


def _cell_text(value: Any, has_decimal_commas: bool) -> str:
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    text = f"{value:.12g}" if isinstance(value, int | float) else str(value)
    if found := re.fullmatch(r"(-?\d+)\.(\d+)(\s*/?[kM]Wh?p?)?", text):
        padded = found[2] + "0" * (len(found[2]) == 3 and found[1] != "0")  # else it may be read as thousands
        text = f"{found[1]}{',' if has_decimal_commas else '.'}{padded}{found[3] or ''}"
    return text


def write_rows(folder: Path, component: str, changes: Mapping[str, Row | None], schema: Schema) -> None:
    """By asset: its changed cells, or None to remove it. Lines without a change stay as they are."""
    named = (file for file in network_files(folder) if fold(file.stem) == fold(LIST_NAMES[component]))
    file = next(named, folder / f"{LIST_NAMES[component]}.csv")
    if file.suffix.lower() != ".csv":
        raise InputError(f"{file.name} is a workbook. Edit it in Excel, or save it as CSV.")
    if not (file.exists() and any(read_grids(file)[""].rows)):
        file.write_bytes(b"name\n")
    raw, grid = file.read_bytes(), read_grids(file)[""]
    sheet, lines = table_in(grid, component, schema), dict(enumerate(decode(raw, file.name, []).split("\n"), 1))
    rows = dict(zip(grid.lines, grid.rows, strict=True))
    head_line = next(line for line, row in rows.items() if row[-len(sheet.header) :] == sheet.header)
    margin, head = len(rows[head_line]) - len(sheet.header), list(sheet.header)
    keys = [Source().attribute_name(schema, component, cell, "") for cell in head]
    name_at = next((at for at, cell in enumerate(head) if fold(cell) == "name"), 0)
    delimiter = grid.delimiter if len(head) > 1 and grid.delimiter else ","
    has_commas = delimiter != "," and any(re.match(r"\d+,\d", cell) for row in sheet.rows for cell in row)
    new_keys = list(dict.fromkeys(key for row in changes.values() for key in row or () if key not in keys))
    head, keys = head + new_keys, keys + new_keys

    def line_of(cells: list[str]) -> str:
        csv.writer(stream := io.StringIO(), delimiter=delimiter, lineterminator="").writerow([""] * margin + cells)
        return stream.getvalue()

    def edited(cells: list[str], changed: Row) -> str:
        cells = cells + [""] * (len(keys) - len(cells))
        return line_of(
            [_cell_text(changed[k], has_commas) if k in changed else c for k, c in zip(keys, cells, strict=True)]
        )

    if any("\n" in cell for row in sheet.rows for cell in row):
        raise InputError(f"{file.name} has a cell of several lines. Edit the file itself.")
    lines[head_line] = line_of(head) if new_keys else lines[head_line]
    left = dict(changes)
    for name, cells, line in zip(sheet.column(name_at), sheet.rows, sheet.lines, strict=True):
        if (changed := left.pop(name, {})) is None:
            del lines[line]
        elif changed or new_keys:
            lines[line] = edited(cells, changed)
    added = [edited([""] * name_at + [name], row) for name, row in left.items() if row is not None]
    last = max([head_line, *sheet.lines])
    kept = [*(text for line, text in lines.items() if line <= last), *added, *(t for n, t in lines.items() if n > last)]
    if not added and all(line not in lines for line in sheet.lines):
        file.unlink()
        return
    is_for_excel = raw.startswith(b"\xef\xbb\xbf") or not raw.isascii()
    file.write_bytes(("\r\n" if b"\r\n" in raw else "\n").join(kept).encode("utf-8-sig" if is_for_excel else "utf-8"))
