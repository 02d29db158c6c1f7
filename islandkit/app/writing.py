"""A draft, written into a copy of its study. Only what has changed is touched."""

import shutil
from collections.abc import Mapping
from difflib import SequenceMatcher
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from islandkit.app import tables
from islandkit.app.draft import Draft, case_of, value_at
from islandkit.app.tables import NETWORK, Row
from islandkit.app.workspace import CASE, inside
from islandkit.app.yaml_text import YamlText
from islandkit.case.document import load_document
from islandkit.case.inputs import Inputs
from islandkit.case.yaml_file import read_text, read_yaml
from islandkit.errors import InputError, Keys, Place, Placed, Problems
from islandkit.network.sheets import read_sheets

_NONE = object()  # for a key that is not there
_TOO_TANGLED = f"This change cannot be made without changing other parts of {CASE}. Make it in the file itself."


def _at(keys: Keys, text: str) -> InputError:
    return InputError(Placed.at(Place.of(CASE, keys), text))


def write_draft(draft: Draft, folder: Path) -> None:
    for name, upload in draft.files.items():
        inside(folder, name).parent.mkdir(exist_ok=True)
        shutil.copyfile(upload, inside(folder, name))
    case = dict(draft.case)
    if draft.tables != draft.saved_tables:
        case[NETWORK] = _write_tables(draft, folder)
    if case != draft.saved_case:
        _CaseFile(folder, draft.inherited, case).write(draft.saved_case)
    if draft.tables != draft.saved_tables:
        _refuse_what_comes_back(draft, folder)


def _refuse_what_comes_back(draft: Draft, folder: Path) -> None:
    """A later network can change an earlier one's values, but cannot take them away."""
    written = tables.read(load_document(folder / CASE), Inputs(), draft.forms.attributes, Problems())
    for component, table in draft.tables.items():
        for name, row in table.items():
            kept = {"p_nom", tables.COUNT, *(key for key, value in row.items() if value is not None)}
            if back := set(written[component].get(name, ())) - kept:
                text = f"its `{min(back)}` comes from a network that this study builds on, and cannot be taken away."
                raise _at((NETWORK, component, name), f"{text} Give it a value, or make a copy and remove this one.")


def _write_tables(draft: Draft, folder: Path) -> Any:
    """Gives the case's networks."""
    if draft.unreadable:
        raise InputError("The network's files cannot all be read, so they are left as they are.", *draft.unreadable)
    given = draft.case[NETWORK]
    *earlier, last = networks = given if isinstance(given, list) else [given]
    if not (isinstance(last, str) and (folder / last).is_dir() and (folder / last).resolve().is_relative_to(folder)):
        last = next(
            name for at in count(1) if not (folder / (name := f"network-changes{f'-{at}' * (at > 1)}")).exists()
        )
        earlier, given = networks, [*networks, last]
        (folder / last).mkdir()
    schema = draft.forms.attributes
    own = read_sheets(folder / last, schema).tables if earlier and any((folder / last).iterdir()) else {}
    for component, table in draft.tables.items():
        saved, changes = draft.saved_tables[component], dict[str, Row | None]()
        for name in (name for name in saved | table if saved.get(name) != table.get(name)):
            if name not in table:
                # What an earlier network has, or what has a series of its own, can only be switched off.
                is_own = not earlier or own.get(component, {}).get(name) == tables.for_the_file(saved[name])
                changes[name] = None if is_own and not tables.has_series(saved[name]) else {"active": False}
                continue
            try:
                was, now = tables.for_the_file(saved.get(name, {})), tables.for_the_file(table[name])
            except InputError as error:
                raise _at((NETWORK, component, name), str(error)) from None
            changes[name] = {key: now.get(key) for key in was | now if was.get(key) != now.get(key)}
        if changes:
            tables.write_rows(folder / last, component, changes, schema)
    return given


def _without_the_dropped(value: Any) -> Any:
    """As the loader takes it: a key that is false, blank or empty is as good as none."""
    if isinstance(value, list):
        return [_without_the_dropped(each) for each in value]
    if not isinstance(value, Mapping):
        return value
    kept = {key: _without_the_dropped(each) for key, each in value.items()}
    return {key: each for key, each in kept.items() if each is not False and each is not None and each != {}}


class _CaseFile:
    def __init__(self, folder: Path, inherited: dict[str, Any], case: dict[str, Any]) -> None:
        self._folder, self._case, self._text = folder, case, YamlText(folder / CASE)
        self._own, self._base = read_yaml(folder / CASE)[0], inherited

    def write(self, saved: dict[str, Any]) -> None:
        try:
            self._change((), saved, self._case)
            (self._folder / CASE).write_bytes(self._text.content())
            yaml.compose(read_text(self._folder / CASE), yaml.BaseLoader)
        except yaml.YAMLError:
            raise InputError(_TOO_TANGLED) from None
        written = case_of(self._folder / CASE, self._folder)
        if _without_the_dropped(written) != _without_the_dropped(self._case):  # as when an alias shares the value
            raise InputError(_TOO_TANGLED)

    def _change(self, keys: Keys, was: Any, now: Any) -> None:
        own, is_merged = value_at(self._own, keys), len(keys) < 2 or keys[0] not in ("series", "set", "sweep")
        if was == now and isinstance(was, bool) == isinstance(now, bool):
            return
        if isinstance(was, Mapping) and isinstance(now, Mapping) and (is_merged or isinstance(own, Mapping)):
            for old, new in zip(was, now, strict=False):
                if (
                    old not in now
                    and new not in was
                    and was[old] == now[new]
                    and old not in (value_at(self._base, keys) or ())
                ):
                    self._text.rename((*keys, old), new)
                    was = {new if key == old else key: each for key, each in was.items()}
            for key in now:
                self._change((*keys, key), was.get(key, _NONE), now[key])
            for key in (key for key in was if key not in now):
                self._remove((*keys, key), is_merged and not any(isinstance(each, int) for each in keys))
        elif isinstance(was, list) and isinstance(now, list) and isinstance(own, list):
            self._change_items(keys, was, now)
        elif (
            is_merged
            and isinstance(now, Mapping)
            and isinstance(base := value_at(self._base, keys), Mapping)
            and own is False
        ):
            self._text.put(keys, {})
            self._change(keys, base, now)
        elif keys[0] == "set" and len(keys) == 2 and was is not _NONE and keys[1] not in (self._own.get("set") or {}):
            self._override(str(keys[1]))
        else:
            self._text.put(keys, now)

    def _change_items(self, keys: Keys, was: list[Any], now: list[Any]) -> None:
        """From the end, so that the earlier items keep their numbers. Each that stays keeps its comment."""
        matcher = SequenceMatcher(None, [*map(repr, was)], [*map(repr, now)], autojunk=False)
        for _, first, end, new_first, new_end in reversed(matcher.get_opcodes()):
            paired = min(end - first, new_end - new_first)
            for at in reversed(range(paired, new_end - new_first)):
                self._text.insert((*keys, end), now[new_first + at])
            for at in reversed(range(first + paired, end)):
                self._text.remove((*keys, at))
            for at in range(paired):
                self._change((*keys, first + at), was[first + at], now[new_first + at])

    def _remove(self, keys: Keys, is_inherited: bool) -> None:
        if not is_inherited or (inherited := value_at(self._base, keys)) in (None, False):
            self._text.remove(keys)
        elif (isinstance(inherited, Mapping) or len(keys) == 1) and keys[0] not in ("series", "sweep"):
            self._text.put(keys, False)
        else:
            raise _at(keys, "This comes from the case that the study extends. It can be changed, but not removed.")

    def _override(self, key: str) -> None:
        """The later value wins, and a case's own come after those that it inherits. So one for a single asset must
        be said again after one for many."""
        values, own = self._case["set"], self._own.get("set") or {}
        later = [*values][[*values].index(key) + 1 :]
        alike = (each for each in later if each.rpartition(".")[2] == key.rpartition(".")[2])
        again = [
            each for each in alike if "*" in key + each and each.split(".")[0] == key.split(".")[0] and each not in own
        ]
        for each in reversed([key, *again]):
            self._text.put(("set", each), values[each], is_first=True)
        self._own["set"] = {each: values[each] for each in (key, *again)} | dict(own)
