"""A study as data, with the page's edits laid on it in turn. Nothing is written."""

import copy
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import count, pairwise
from math import inf
from pathlib import Path
from typing import Any

from islandkit.app import questions, tables
from islandkit.app.forms import Forms
from islandkit.app.nodes import Mistyped, Node
from islandkit.app.tables import NETWORK
from islandkit.app.uploads import upload_of
from islandkit.app.workspace import CASE, Workspace
from islandkit.case.document import bundled, find_case, load_document
from islandkit.case.inputs import Inputs
from islandkit.case.yaml_file import read_yaml
from islandkit.errors import InputError, Keys, Problems
from islandkit.network.attributes import Schema
from islandkit.quantities import in_unit
from islandkit.registry import Loaded, Registry
from islandkit.study.memo import digest
from islandkit.study.output import flatten

Edit = Mapping[str, Any]  # the `name` of a part, and its new `value` and `unit`, or an `action` with its `text`
_SMALL_MW = 1.0
_PROSE = (("title",), ("description",))
_OF_THE_PLANT = ("scale", "power_curve", "pv", "latitude", "longitude")  # of a series' options
_FIELDS = ("number", "list", "text", "choice", "switch")


def value_at(data: Any, keys: Keys) -> Any:
    for key in keys:
        is_there = isinstance(data, list) and isinstance(key, int) and key < len(data)
        data = data[key] if is_there else data.get(key) if isinstance(data, Mapping) else None
    return data


def _as_written(value: Any, study: Path) -> Any:
    """Paths count from the study again, and bundled networks go by their names."""
    if isinstance(value, Mapping):
        return {key: _as_written(each, study) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_written(each, study) for each in value]
    if isinstance(value, str) and os.path.isabs(value):
        with suppress(ValueError):  # on another drive
            by_path = {path: name for name, path in bundled("networks").items()}
            return by_path.get(Path(value)) or Path(os.path.relpath(value, study)).as_posix()
    return value


def case_of(file: Path, study: Path) -> dict[str, Any]:
    return dict(_as_written(load_document(file).data, study.resolve()))


def _rows_in(value: Any) -> Iterator[Any]:
    if isinstance(value, list) and any(isinstance(each, Mapping) for each in value):
        yield value
    for each in value.values() if isinstance(value, Mapping) else ():
        yield from _rows_in(each)


def installed_plugins() -> dict[str, Loaded]:
    return {name: each for name, each in Registry().load_all().items() if isinstance(each, Loaded)}


def attributes_of(case: Mapping[str, Any], plugins: Mapping[str, Loaded]) -> Schema:
    named = case["plugins"] if isinstance(case.get("plugins"), Mapping) else ()
    return Schema(each for name in named if name in plugins for each in plugins[name].declared.attributes)


class Draft:
    def __init__(self, workspace: Workspace, study: Path) -> None:
        self.workspace, self.study, self._plugins = workspace, study, installed_plugins()
        document, inputs = load_document(study / CASE), Inputs()
        self.saved_case, self.unreadable = case_of(study / CASE, study), Problems()
        self.saved_tables = tables.read(
            document, inputs, attributes_of(self.saved_case, self._plugins), self.unreadable
        )
        for file in document.files:
            inputs.record(file)
        self.version = digest(sorted(inputs.hashes.values()))
        self.case = copy.deepcopy(self.saved_case)
        self.tables = {c: {name: dict(row) for name, row in table.items()} for c, table in self.saved_tables.items()}
        self.files: dict[str, Path] = {}  # uploads, by their names in the study
        self.problems: dict[str, str] = {}  # by part, with "" for those of none
        self.dropped: dict[int, str] = {}  # edits that no longer fit the files, each with what to tell of it
        extends = read_yaml(study / CASE)[0].get("extends")
        self.inherited = case_of(find_case(str(extends), study), study) if extends else {}
        self.rows_version = digest(list(_rows_in(self.saved_case)))
        self._is_small = self._is_of_kw()
        self._draw()

    def _is_of_kw(self) -> bool:
        """By the largest generator that it has, or else that it may buy."""
        sizes = [row.get("p_nom_mod") or row.get("p_nom") for row in self.tables["Generator"].values()]
        if not any(sizes):
            ranges = flatten(value_at(self.case, ("plugins", "sizing", "vary")) or {})
            with suppress(InputError):
                sizes = [in_unit(value, "MW", "") for key, value in ranges.items() if ".p_nom." in key]
        return 0 < max((each for each in sizes if isinstance(each, int | float) and each < inf), default=0) < _SMALL_MW

    def _draw(self) -> None:
        schema, values = attributes_of(self.case, self._plugins), self.case.get("set")
        self.forms = Forms(schema, self._plugins, str(self.case.get("currency") or ""), self._is_small)
        of_the_network = tables.nodes_of(self.forms, self.tables, values if isinstance(values, Mapping) else {})
        self.nodes = [*self.forms.of_case(self.case), *questions.nodes_of(self.case), *of_the_network]
        self.by_name = {node.name: node for top in self.nodes for node in top.walk()}

    def mistakes(self) -> dict[str, str]:
        typed = {name: node.value.problem for name, node in self.by_name.items() if isinstance(node.value, Mistyped)}
        return self.problems | typed

    def lacking(self) -> dict[str, str]:
        """What a new asset or entry must still be given."""
        needed = (node for node in self.by_name.values() if node.is_needed and node.keys[0] in (NETWORK, "set"))
        return {node.name: "Give a value, or 0 if there is none." for node in needed if node.value is None}

    def edit(self, edits: list[Edit]) -> "Draft":
        for at, edit in enumerate(edits):
            node, action = self.by_name.get(name := str(edit.get("name"))), edit.get("action")
            if node is None or (node.is_in_a_row and edit.get("rows_version", self.rows_version) != self.rows_version):
                what = f"“{edit.get('label', name)}”" + f", {edit.get('value')}," * ("value" in edit)
                self.dropped[at] = f"Your edit of {what} is left out, as that part was changed elsewhere."
                continue
            try:
                self._act(node, str(action), edit) if action else self._type(node, edit)
            except InputError as error:
                self.problems[name] = str(error)
            if action or node.keys[0] == questions.KEY or node.keys[-1] == "model":
                self._draw()
        self._draw()
        return self

    def _type(self, node: Node, edit: Edit) -> None:
        if node.kind not in _FIELDS:
            raise InputError("That cannot be typed.")
        text, unit = edit.get("value", ""), str(edit.get("unit") or "")
        try:
            value = node.typed(text, unit)
            for each in [] if node.keys in _PROSE else value if isinstance(value, list) else [value]:
                self._refuse_a_path(each)
        except InputError as error:
            value = Mistyped(str(text), unit, str(error), node.kind == "list")
        if node.keys[0] == questions.KEY:
            for keys, own in questions.changes(node, value, self.case).items():
                self._put(keys, own)
            return
        self._put(node.keys, value)
        if node.keys[:2] == (NETWORK, "Generator") and node.keys[-1] == "model":
            tables.with_a_model(self.tables["Generator"][str(node.keys[2])], value)

    def _refuse_a_path(self, value: Any) -> None:
        """Any plugin may take its text for a file, and no request may reach one outside the study."""
        if not isinstance(value, str):
            return
        given, home = Path(os.path.expanduser(value.replace("\\", "/"))), self.study.resolve()
        leads_out = given.anchor or ".." in given.parts  # before the disk is asked, which may be another machine's
        if leads_out or any(
            os.path.isfile(path) and not path.resolve().is_relative_to(home) for path in (given, home / given)
        ):
            raise InputError("That names a file outside the study. Add the file under “Files”.")

    def _holder(self, keys: Keys) -> Any:
        """What holds the last of these keys. What is lacking above it is made."""
        holder: Any = {NETWORK: self.tables} if keys[0] == NETWORK else self.case
        for key, inner in pairwise(keys):
            held = value_at(holder, (key,))
            if isinstance(inner, int) and not isinstance(held, list):
                holder[key] = [] if held is None else [held]
            elif not isinstance(inner, int) and not isinstance(held, dict):
                holder[key] = {}
            holder = holder[key]
        return holder

    def _put(self, keys: Keys, value: Any) -> None:
        """None takes the key out, and with it a limit that is then empty. A table's cell is left blank."""
        if value is not None or keys[0] == NETWORK:
            self._holder(keys)[keys[-1]] = value
        elif isinstance(holder := value_at(self.case, keys[:-1]), dict):
            holder.pop(keys[-1], None)
            if (
                not holder
                and len(keys) > 2
                and keys[0] == "plugins"
                and ("." in str(keys[-2]) or keys[1:-1] == ("risk",))
            ):
                self._put(keys[:-1], None)

    def _act(self, node: Node, action: str, edit: Edit) -> None:
        text, keys = str(edit.get("text") or "").strip()[:200], node.keys
        self.problems.pop(node.name, None)
        if action == "upload" and (node.kind == "file" or keys == (questions.FILES,)):
            self._upload(node, upload_of(self.workspace, text))
        elif action == "add" and node.kind == "items":
            items = self._holder((*keys, 0))
            items.append(copy.deepcopy(node.fresh))
        elif action == "add" and node.kind == "entries":
            is_an_asset = keys[0] == NETWORK and len(keys) == 3
            if is_an_asset and not self.forms.attributes.find(str(keys[1]), text):
                raise InputError("Choose what to add from the list.")
            self._holder((*keys, text))[self._new_name(keys, text)] = copy.deepcopy(node.fresh)
        elif action == "add" and (node.kind == "absent" or "add" in node.actions):
            inherited = value_at(self.inherited, keys)  # which would be merged in all the same
            self._put(keys, copy.deepcopy(inherited if isinstance(inherited, Mapping) else node.fresh))
        elif action == "remove" and node.kind == "file":
            self._put(keys, None)
        elif action not in node.actions:
            raise InputError("That cannot be done here.")
        elif action == "remove" and node.off is not None:
            self._put(keys, node.off)
        elif action == "remove":
            with suppress(KeyError):
                del self._holder(keys)[keys[-1]]
            if keys[0] == NETWORK and len(keys) == 3:
                self._forget(str(keys[1]), str(keys[2]), self.case, self.inherited)
        elif action == "rename" and text != keys[-1]:
            new_name, holder = self._new_name(keys[:-1], text), self._holder(keys)
            renamed = {
                new_name if name == keys[-1] else name: each for name, each in holder.items() if name != new_name
            }
            holder.clear()
            holder.update(renamed)
            for key in (key for key in ("baseline", "show") if keys == ("scenarios", self.case.get(key))):
                self.case[key] = new_name
        elif action == "copy":
            component, name = str(keys[1]), str(keys[2])
            new_name = next(each for at in count(2) if (each := f"{name}-{at}") not in self.tables[component])
            row = tables.copy_of(self.tables, self.case.get("set") or {}, component, name, new_name)
            self.tables[component][new_name] = row

    def _forget(self, component: str, name: str, part: dict[str, Any], inherited: Any) -> None:
        """Takes out the keys that named no other asset than this one. An inherited one stays valid, and so stays."""
        for key in list(part):
            pattern = key.rpartition(".")[0].replace("[", "[[]")
            named = [each for each in (name, *self.tables[component]) if fnmatchcase(f"{component}.{each}", pattern)]
            if named == [name] and not (isinstance(inherited, Mapping) and key in inherited):
                del part[key]
            elif isinstance(part[key], dict):
                self._forget(component, name, part[key], value_at(inherited, (key,)))

    def _new_name(self, keys: Keys, name: str) -> str:
        held = self._holder((*keys, name))
        if not name or "\n" in name or held.get(name, False) is not False:
            raise InputError("That is there already." if name in held else "Give it a name first.")
        return name

    def _upload(self, node: Node, file: Path) -> None:
        """A file for a key never takes the place of another. How the earlier file was read goes with it."""
        names = (f"data/{file.stem}{f'-{at}' * (at > 1)}{file.suffix}" for at in count(1))
        if node.kind != "file":
            self.files[next(names)] = file
            return
        name = next(each for each in names if each not in self.files and not (self.study / each).exists())
        self.files[name] = file
        if "draw" in self.by_name.get("/".join(map(str, node.keys[:-1])), node).actions:
            series = self._holder(node.keys)
            for key in set(series) - set(_OF_THE_PLANT if node.keys[-1] == "file" else ()):
                del series[key]
        self._put(node.keys, name)

    def changed_fields(self) -> Iterator[Node]:
        saved, now = self.saved_case | {NETWORK: self.saved_tables}, self.case | {NETWORK: self.tables}
        for node in self.by_name.values():
            if node.kind in _FIELDS and value_at(now, node.keys) not in (None, value_at(saved, node.keys)):
                yield node
