"""Copies a case, with everything that it reads, into a folder of its own."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from islandkit.case.document import Document, anchored, find_case, key_under, load_document
from islandkit.case.json_schema import case_schema
from islandkit.case.sites import files_named_by_sites
from islandkit.case.yaml_file import read_text
from islandkit.errors import InputError, writing
from islandkit.registry import Registry

_SCHEMA_FILE = "case.schema.json"
SCHEMA_LINE = f"# yaml-language-server: $schema={_SCHEMA_FILE}\n"


@contextmanager
def filling(folder: Path) -> Iterator[None]:
    """Makes a new folder, or takes an empty one. If filling it fails, it is left as it was."""
    if folder.exists() and (not folder.is_dir() or any(not f.name.startswith(".") for f in folder.iterdir())):
        raise InputError(f"{folder}: is not an empty folder. Choose a new one.")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    before = set(folder.iterdir())
    try:
        yield
    except BaseException:
        for path in [folder] if is_new else set(folder.iterdir()) - before:
            shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()
        raise


def copy_study(source: str, folder: Path) -> None:
    copy_inputs(find_case(source), folder)
    write_schema(folder)


def copy_inputs(case: Path, folder: Path) -> None:
    document = load_document(case)
    chain = document.files
    copies = {file: "case.yaml" if not at else f"base-{at}.yaml" for at, file in enumerate(chain)}
    if document.data.get("sites"):
        copies |= _files_of_sites(document)
    texts = {copies[file]: _repointed(file, copies) for file in chain}
    if missing := [path for path in copies if not path.exists()]:
        raise InputError(*(f"{path}: does not exist. Mend the case first." for path in missing))
    folder.mkdir(parents=True, exist_ok=True)
    for path, name in copies.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if name in texts:
            with writing(folder / name):
                (folder / name).write_text(SCHEMA_LINE + texts[name].removeprefix(SCHEMA_LINE), encoding="utf-8")
        elif path.is_dir():
            left_out = shutil.ignore_patterns(".*", "runs", "results")  # where the network's folder is the study's too
            shutil.copytree(path, folder / name, ignore=left_out, copy_function=shutil.copyfile)
        else:
            shutil.copyfile(path, folder / name)


def _files_of_sites(document: Document) -> dict[Path, str]:
    """The table of sites is copied as it is, so the files that it names keep their places beside it."""
    files = [table := Path(document.data["sites"]), *files_named_by_sites(document)]
    top = Path(os.path.commonpath([table.parent, *files]))
    return {file: f"sites/{file.relative_to(top).as_posix()}" for file in files}


def write_schema(folder: Path) -> None:
    """Writes the JSON schema with which an editor completes and checks the case's keys."""
    with writing(folder / _SCHEMA_FILE):
        (folder / _SCHEMA_FILE).write_text(json.dumps(case_schema(Registry()), indent=1), encoding="utf-8")


def _repointed(file: Path, copies: dict[Path, str]) -> str:
    """The file's text, comments and all, with each path turned to its copy. Adds new paths to `copies`."""
    text = read_text(file)
    edits: dict[tuple[int, int], str] = {}

    def visit(node: Any, key: str) -> None:
        if isinstance(node, yaml.MappingNode):
            for name, item in node.value:
                visit(item, key_under(key, name.value))
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                visit(item, key)
        elif (
            path := find_case(node.value, file.parent).resolve()
            if key == "extends"
            else anchored(key, node.value, file.parent)
        ):
            name = _name_for(path, "network" if key == "network" else "data", copies)
            edits[node.start_mark.index, node.end_mark.index] = (
                name if re.fullmatch(r"[\w./-]+", name) else json.dumps(name)
            )

    visit(yaml.compose(text, yaml.BaseLoader), "")
    for (start, end), name in sorted(edits.items(), reverse=True):
        text = text[:start] + name + text[end:]
    return text


def _name_for(path: Path, kind: str, copies: dict[Path, str]) -> str:
    for other, name in copies.items():
        if path.is_relative_to(other):
            return (name / path.relative_to(other)).as_posix()
    stem = "network" if kind == "network" else f"data/{path.stem}"
    suffix = "" if path.is_dir() else path.suffix
    names = (f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in range(1, len(copies) + 2))
    return copies.setdefault(path, next(name for name in names if name not in copies.values()))
