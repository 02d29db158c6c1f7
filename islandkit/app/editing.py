"""What the form's page asks for: the form with its edits, a save, and a series drawn. Nothing invalid is saved."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from islandkit.app import series
from islandkit.app.draft import Draft, value_at
from islandkit.app.nodes import Node
from islandkit.app.tables import NETWORK
from islandkit.app.wording import in_words
from islandkit.app.workspace import CASE, Workspace, input_files, inside, read_json, write_whole
from islandkit.app.writing import write_draft
from islandkit.case.load import Scenario, Study, load_study, read_case
from islandkit.case.sites import sites_of
from islandkit.case.support import SCHEDULE_RESULTS
from islandkit.catalogue import gensets
from islandkit.errors import InputError, Keys, Problems
from islandkit.network.attributes import LIST_NAMES
from islandkit.study.collect import merged_warnings

Body = dict[str, Any]
_EXAMPLES = ".examples.json"  # the values that nobody has looked at yet
_MOST_SUGGESTED = 2000


class ChangedElsewhereError(Exception):
    pass


def _edited(workspace: Workspace, study: Path, given: Body) -> Draft:
    if not (isinstance(edits := given.get("edits", []), list) and all(isinstance(each, dict) for each in edits)):
        raise InputError("The request cannot be read.")
    return Draft(workspace, study).edit(edits)


def mark_examples(workspace: Workspace, study: Path, but: Iterable[str] = ()) -> None:
    """All prices, and the gensets' figures."""
    draft = Draft(workspace, study)
    owners = [
        ("set",),
        *((NETWORK, "Generator", n) for n, row in draft.tables["Generator"].items() if row.get("committable")),
    ]
    owners += [("plugins", "tariff"), ("plugins", "finance")]
    fields = (node for node in draft.by_name.values() if node.kind == "number" and node.value is not None)
    values = {node.name: node.value for node in fields if any(node.keys[: len(own)] == own for own in owners)}
    write_whole(study / _EXAMPLES, json.dumps({name: value for name, value in values.items() if name not in but}))


def _suggestions(draft: Draft) -> dict[str, list[tuple[str, str]]]:
    """By list: values to type, each with its words."""
    forms, schema = draft.forms, draft.forms.attributes
    lists = {"model": dict.fromkeys(gensets(), ""), "carrier": dict.fromkeys(draft.tables["Carrier"], "")}
    for component in draft.tables:
        attributes = (schema.find(component, name) for name in schema.names(component) if "*" not in name)
        lists[component] = {a.name: forms.of_attribute((), a, a.name, None).label for a in attributes if a}
    assets = [(c, name) for c in ("Load", "Generator", "StorageUnit", "Link", "Store") for name in draft.tables[c]]
    keys = [(c, name, key) for c, name in assets for key in lists[c]][:_MOST_SUGGESTED]
    lists["keys"] = {".".join(key): f"{key[1]}: {lists[key[0]][key[2]]}" for key in keys}
    varying = (".".join(key) for key in keys if (found := schema.find(key[0], key[2])) and found.varies)
    lists["series"] = {key: lists["keys"][key] for key in varying}
    results = [f"schedule.{name}" for name in SCHEDULE_RESULTS]
    for name in (name for name in draft.case.get("plugins") or () if name in forms.plugins):
        results += [f"{name}.{each}" for each in forms.plugins[name].declared.results or ()]
    lists["results"] = {key: forms.of_key((), key).label for key in results}
    return {name: list(each.items()) for name, each in lists.items()}


def form_of(workspace: Workspace, study: Path, given: Body) -> Body:
    draft, examples = _edited(workspace, study, given), read_json(inside(study, _EXAMPLES))
    kept = {file.relative_to(study).as_posix() for file in input_files(study)}
    return {
        "version": draft.version,
        "parts": [node.shown() for node in draft.nodes],
        "rows_version": draft.rows_version,
        "dropped": draft.dropped,
        "problems": draft.mistakes(),
        "notes": [_in_words(draft, text, study) for text in draft.unreadable],
        "examples": [name for name, node in draft.by_name.items() if examples.get(name, Node) == node.value],
        "lists": _suggestions(draft),
        "files": sorted(name for name in kept | set(draft.files) if name.startswith("data/")),
        "can_search": value_at(draft.case, ("plugins", "sizing")) not in (None, False),
    }


@contextmanager
def _on_trial(draft: Draft) -> Iterator[Path]:
    """A copy of the study, for the draft to be written into."""
    with draft.workspace.scratch() as folder:
        for file in input_files(draft.study):
            (copy := folder / file.relative_to(draft.study)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, copy)
        yield folder


def _loaded(folder: Path) -> Study:
    """Of a table of sites, every site is checked, and the first stands for all."""
    if not (document := read_case(folder / CASE)).data.get("sites"):
        return load_study(document, ask=series.ask)
    problems, first = Problems(), None
    for name, site in sites_of(document).items():
        with problems.collect(f"The site '{name}'"):
            loaded = load_study(site, ask=series.ask)
            Problems(loaded.distinct_problems()).raise_any()
            first = first or loaded
    if first is None or problems:
        raise InputError(*problems or ["The table of sites has no rows."])
    return first


def _in_words(draft: Draft, text: str, folder: Path) -> str:
    labels = {str(node.keys[-1]): node.label for node in draft.by_name.values() if node.keys[0] not in ("set", NETWORK)}
    return in_words(text, folder, draft.forms.attributes, labels)


def _by_part(draft: Draft, problems: Iterable[str], folder: Path) -> dict[str, str]:
    """Each goes beside the nearest part that its key leads to, and those without one under ""."""
    found: dict[str, list[str]] = {}
    for problem in problems:
        keys: Keys = getattr(problem, "keys", ())
        if keys[:2] == (NETWORK, "Generator") and keys[2] not in draft.tables["Generator"]:
            keys = (*keys[:2], str(keys[2]).rpartition("#")[0], *keys[3:])  # one of its identical units
        names = ("/".join(map(str, keys[:end])) for end in range(len(keys), 0, -1))
        name = next((each for each in names if each in draft.by_name), "")
        text = _in_words(draft, getattr(problem, "reason", problem) if name else problem, folder)
        found.setdefault(name, []).append(text[:1].upper() + text[1:] if name and text.split()[0].isalpha() else text)
    return {name: "\n".join(dict.fromkeys(texts)) for name, texts in found.items()}


def _has_effect(node: Node, scenario: Scenario) -> bool:
    """Whether the value is the one that counts in this scenario, and no later key or change takes its place."""
    assert scenario.data is not None
    if node.keys[0] == "set":
        return any(getattr(place, "keys", ()) == node.keys for place in scenario.data.origins.values())
    if node.keys[0] == NETWORK:
        return not hasattr(scenario.data.origins.get(node.keys[1:]), "keys")  # type: ignore[arg-type]
    is_off = value_at(scenario.document.data, node.keys[:2]) is False
    return node.keys[0] in ("sweep", "scenarios") or (
        not is_off and scenario.document.place(*node.keys).keys == node.keys
    )


def save(workspace: Workspace, study: Path, given: Body) -> Body:
    """Gives `problems` by part. Without any, the files are written, and it gives `notes`."""
    draft = _edited(workspace, study, given)
    if given.get("version") != draft.version:
        raise ChangedElsewhereError
    if draft.dropped:
        return {
            "problems": {"": "Nothing was saved, as an edit no longer fits the study. Look it over, and save again."}
        }
    if mistakes := draft.lacking() | draft.mistakes():
        return {"problems": mistakes}
    with _on_trial(draft) as folder:
        try:
            write_draft(draft, folder)
            loaded = _loaded(folder)
            Problems([*loaded.distinct_problems(), *series.doubts(draft, loaded)]).raise_any()
        except InputError as error:
            return {"problems": _by_part(draft, error.problems, folder)}
        notes = [
            f"“{node.label}” is saved, but has no effect: every scenario, or a later value, takes its place."
            for node in draft.changed_fields()
            if not any(_has_effect(node, scenario) for scenario in loaded.scenarios)
        ]
        warnings = merged_warnings({each: each.warnings for each in loaded.scenarios})
        notes += [_in_words(draft, f"{each.text} {each.fix}".strip(), folder) for each in warnings]
        if Draft(workspace, study).version != draft.version:
            raise ChangedElsewhereError
        _take_over(folder, study)
    after = Draft(workspace, study)
    return {"problems": {}, "notes": notes, "version": after.version, "rows_version": after.rows_version}


def _take_over(folder: Path, study: Path) -> None:
    """The case goes last, so that it never names a file which is not there yet."""
    names, before = ({file.relative_to(top) for file in input_files(top)} for top in (folder, study))
    changed = [n for n in names if n not in before or (folder / n).read_bytes() != (study / n).read_bytes()]
    for name in (name for name in changed if name in before):
        try:
            (study / name).open("rb+").close()
        except OSError:  # as on Windows, while Excel has it open
            raise InputError(f"{name} cannot be written, so nothing was saved. Close it, and save again.") from None
    for name in sorted(changed, key=lambda name: name == Path(CASE)):
        inside(study, str(name)).parent.mkdir(parents=True, exist_ok=True)
        write_whole(inside(study, str(name)), (folder / name).read_bytes())
    for name in before - names:
        if name.suffix.lower() == ".csv" and name.stem.lower() in LIST_NAMES.values():  # it has lost its last row
            (study / name).unlink()


def drawn(workspace: Workspace, study: Path, given: Body) -> Body:
    """A series as the study would use it with these edits, or else the `problems` that stand in the way."""
    draft = _edited(workspace, study, given)
    if (node := draft.by_name.get(str(given.get("name")))) is None or "draw" not in node.actions:
        raise InputError("The study has no such series.")
    if mistakes := draft.mistakes():
        return {"problems": mistakes}
    with _on_trial(draft) as folder:
        try:
            write_draft(draft, folder)
            return {"problems": {}} | series.of_a_study(draft, _loaded(folder), node)
        except InputError as error:
            return {"problems": _by_part(draft, error.problems, folder)}
