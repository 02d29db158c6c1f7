"""A study's files as a form, and the form written back. Comments and unknown keys stay, and nothing invalid is
saved."""

import hashlib
import io
import json
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from islandkit.app.fields import Field, Keys, fields_of, value_at
from islandkit.app.gensets import FILE, Gensets
from islandkit.app.workspace import CASE, RUNS, Workspace, inside, read_json, write_whole
from islandkit.case.document import load_document
from islandkit.case.load import load_study
from islandkit.case.yaml_file import read_text
from islandkit.catalogue import gensets
from islandkit.errors import InputError
from islandkit.study.collect import merged_warnings

_EXAMPLES = ".examples.json"  # the values that nobody has looked at yet
_AIMS = ("lifecycle.npc", "risk.mean_npc")


class ChangedElsewhereError(Exception):
    pass


def version_of(study: Path) -> str:
    files = (inside(study, name) for name in (CASE, FILE))
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files if file.exists())).hexdigest()[:16]


def _gensets_of(study: Path, case: Mapping[str, Any]) -> Gensets | None:
    networks = case.get("network") if isinstance(case.get("network"), list) else [case.get("network")]
    is_own = any(Path(str(each)).resolve() == (study / FILE).parent.resolve() for each in networks or ())
    try:
        return Gensets.of(inside(study, FILE).read_text(encoding="utf-8")) if is_own else None
    except (OSError, UnicodeError):
        return None


def mark_examples(study: Path, but: Iterable[str] = ()) -> None:
    case = load_document(study / CASE).data
    values = {f.name: value_at(case, f.keys) for f in fields_of(case) if f.keys[0] == "set" and f.name not in but}
    table = _gensets_of(study, case)
    write_whole(study / _EXAMPLES, json.dumps(values | {"gensets": table.shown() if table else []}))


def form_of(study: Path) -> dict[str, Any]:
    version, case, examples = version_of(study), load_document(study / CASE).data, read_json(inside(study, _EXAMPLES))
    fields = [(field, value_at(case, field.keys)) for field in fields_of(case)]
    rows = table.shown() if (table := _gensets_of(study, case)) else None
    return {
        "version": version,
        "fields": [
            f.shown(value) | {"is_example": f.name in examples and examples[f.name] == value} for f, value in fields
        ],
        "gensets": rows,
        "gensets_are_examples": rows == examples.get("gensets"),
        "models": list(gensets()),
        "description": case.get("description") or "",
        "can_search": value_at(case, ("plugins", "sizing")) not in (None, False),
    }


def _put(case: Any, keys: Keys, value: Any) -> None:
    """None takes the key out, with any mapping that is then empty. `schedule: {}` means something, and stays."""
    if len(keys) == 1:
        case.pop(keys[0], None) if value is None else case.__setitem__(keys[0], value)
        return
    if not isinstance(case.get(keys[0]), Mapping):
        if value is None:
            return
        case[keys[0]] = {}
    _put(case[keys[0]], keys[1:], value)
    if not case[keys[0]] and keys[0] not in ("schedule", "lifecycle"):
        del case[keys[0]]


def _edited_case(study: Path, changes: dict[Field, Any], aim: Any) -> str:
    editor = YAML()
    editor.preserve_quotes, editor.width = True, 1000
    try:
        case = editor.load(read_text(study / CASE))
    except YAMLError as error:
        raise InputError(f"{CASE} cannot be edited here ({error}). Edit the file itself.") from None
    for field, value in changes.items():
        _put(case, field.keys, value)
    if aim in _AIMS and any(field.keys[-1] in ("futures", "weather_years") for field in changes):
        _put(case, ("plugins", "sizing", "minimise"), _AIMS[bool(value_at(case, ("plugins", "risk")))])
    editor.dump(case, stream := io.StringIO())
    return stream.getvalue()


def save(workspace: Workspace, study: Path, given: dict[str, Any]) -> dict[str, Any]:
    """Gives `field_errors` by field, with "" for the rest. Without any, the files are written, and it gives
    `warnings`."""
    if given.get("version") != version_of(study):
        raise ChangedElsewhereError
    case, field_errors, texts, rows = load_document(study / CASE).data, dict[str, str](), {}, dict[int, str]()
    fields, changes = {field.name: field for field in fields_of(case)}, {}
    for name, entry in dict(given.get("changes", {})).items():
        try:
            if name not in fields:
                raise InputError("The form has no such field.")
            changes[fields[name]] = fields[name].typed(entry.get("value", ""), str(entry.get("unit", "")))
        except InputError as error:
            field_errors[name if name in fields else ""] = str(error)
    if (table := _gensets_of(study, case)) and given.get("gensets") not in (None, table.shown()):
        texts[FILE], rows = table.edited(list(given["gensets"]), field_errors)
    if field_errors:
        return {"field_errors": field_errors}
    if changes:
        texts[CASE] = _edited_case(study, changes, value_at(case, ("plugins", "sizing", "minimise")))
    problems, warnings = _tried(workspace, study, texts)
    for problem in problems:
        name = _field_of(problem, [*changes, *fields.values()], rows)
        text = fields[name].reworded(problem) if name in fields else problem.split(": ", bool(name))[-1]
        field_errors[name] = f"{field_errors.get(name, '')} {text}".strip()
    if field_errors:
        return {"field_errors": field_errors}
    if given["version"] != version_of(study):
        raise ChangedElsewhereError
    for name, text in texts.items():
        write_whole(inside(study, name), text)
    return {"field_errors": {}, "warnings": warnings}


def _tried(workspace: Workspace, study: Path, texts: dict[str, str]) -> tuple[list[str], list[str]]:
    """The problems and warnings of a copy that has these texts."""
    with workspace.scratch() as draft:
        shutil.copytree(study, draft, dirs_exist_ok=True, ignore=lambda folder, _: [RUNS] * (folder == str(study)))
        for name, text in texts.items():
            (draft / name).write_text(text, encoding="utf-8")
        try:
            loaded = load_study(draft / CASE)
            problems = loaded.distinct_problems()
            warnings = merged_warnings({each: each.warnings for each in loaded.scenarios if each.data})
        except InputError as error:
            problems, warnings = list(error.problems), []
        folder = re.compile(rf"{re.escape(str(draft))}[\\/]?")
        return [folder.sub("", text) for text in problems], [folder.sub("", str(each)) for each in warnings]


def _field_of(problem: str, fields: list[Field], rows: dict[int, str]) -> str:
    """The one that the message speaks of. The changed fields come first."""
    if (line := re.match(r"network.generators\.csv, line (\d+)", problem)) and int(line[1]) in rows:
        return rows[int(line[1])]
    for field in fields:
        if field.keys[0] == "set":
            asset, _, attribute = field.keys[1].partition(".")[2].rpartition(".")
            if field.keys[1] in problem or re.search(rf"'{re.escape(asset.strip('*'))}[^']*': {attribute} ", problem):
                return field.name
        elif ".".join(field.keys[:4]) in problem or f"{'.'.join(field.keys[:-1])}: {field.keys[-1]}" in problem:
            return field.name
    return ""
