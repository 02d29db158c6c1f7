"""In what two runs' inputs differ, in the words and units of the form."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from islandkit.app.draft import Draft
from islandkit.app.jobs import INPUTS
from islandkit.app.nodes import Node
from islandkit.app.workspace import Workspace, input_files
from islandkit.errors import InputError
from islandkit.files.records import Records
from islandkit.network.attributes import LIST_NAMES

Rows = Iterator[tuple[str, str, str]]
_HOLDERS = ("group", "entries", "items")
_MOST_ROWS = 1000  # of a table whose cells are compared


def _in_words(node: Node | None) -> str:
    if node is None or node.kind == "absent":
        return "none"
    if node.kind not in _HOLDERS:
        return node.in_words() or "none"
    fields = (each for each in node.children if each.kind not in (*_HOLDERS, "absent") and each.value is not None)
    return ", ".join(f"{each.label} {_in_words(each)}" for each in fields) or "yes"


def _of_parts(one: Node | None, other: Node | None, above: str) -> Rows:
    label = ": ".join(filter(None, [above, (one or other or Node((), "", "group")).label]))
    if one and other and one.kind == other.kind and one.kind in _HOLDERS:
        ones, others = ({child.keys: child for child in each.children} for each in (one, other))
        for keys in ones | others:
            yield from _of_parts(ones.get(keys), others.get(keys), label)
    elif _in_words(one) != _in_words(other) and not (one and other and one.value == other.value is not None):
        yield label, _in_words(one), _in_words(other)


def _cells(file: Path) -> dict[str, str]:
    """Of a short table, such as of sites or customers: by its first column and each other. Else none."""
    with suppress(InputError):
        if len(table := Records(file)) <= _MOST_ROWS:
            names = table.texts(table.names[0])
            names = [name if names.count(name) == 1 else f"{name}, row {at + 1}" for at, name in enumerate(names)]
            return {
                f"{name}: {key}": cell
                for key in table.names[1:]
                for name, cell in zip(names, table.texts(key), strict=True)
            }
    return {}


def _of_files(one: Path, other: Path) -> Rows:
    ones, others = _cells(one), _cells(other)
    changed = [key for key in ones | others if ones and others and ones.get(key) != others.get(key)]
    for key in changed[:20]:
        yield f"{one.name}: {key}", ones.get(key) or "none", others.get(key) or "none"
    if not 0 < len(changed) <= 20:
        yield f"The file {one.name}", "", "has other values"


def differences(workspace: Workspace, *runs: Path) -> list[tuple[str, str, str]] | None:
    """Each input in which two runs differ, with both values. None if one has kept no copy of its inputs."""
    if not all((run / INPUTS).is_dir() for run in runs):
        return None
    one, other = (Node((), "", "group", children=Draft(workspace, run).nodes) for run in runs)
    files, other_files = (
        {
            file.name: file
            for file in input_files(run / INPUTS)
            if file.suffix != ".yaml" and file.stem not in LIST_NAMES.values()
        }
        for run in runs
    )
    both = (name for name in files if name in other_files)
    changed = [name for name in both if files[name].read_bytes() != other_files[name].read_bytes()]
    return [*_of_parts(one, other, ""), *(row for name in changed for row in _of_files(files[name], other_files[name]))]
