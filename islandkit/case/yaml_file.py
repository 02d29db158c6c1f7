"""YAML as plain data, with the line of each key. It builds no objects, so a case file never runs code."""

import re
from pathlib import Path
from typing import Any

import yaml

from islandkit import limits
from islandkit.errors import InputError
from islandkit.files.text import decode, read_bytes

Places = dict[tuple[str | int, ...], str]

_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_INTEGER = re.compile(r"[-+]?(0|[1-9]\d*(_\d{3})*)")
_FLOAT = re.compile(r"[-+]?(\d+\.\d*|\.\d+|\d+(?=[eE]))([eE][-+]?\d+)?")
_PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "map", "seq")}


def scalar(text: str) -> Any:
    """Unlike YAML 1.1, this reads 1e-4 as a number, and leaves 007, 12:30 and dates as text."""
    if text.lower() in ("", "~", "null"):
        return None
    if _INTEGER.fullmatch(text) and len(text) < 30:
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if re.fullmatch(r"[-+]?\.inf", text, re.IGNORECASE):
        return float(text.replace(".", ""))
    return _WORDS.get(text.lower(), text)


def read_text(path: Path) -> str:
    text = decode(read_bytes(path, limits.CASE_FILE_BYTES), str(path), [])
    # Editors indent with tabs, and word processors swap in their own spaces and quotes.
    text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(4), text.replace("\xa0", " "))
    return re.sub(r"(?<=[\s\[{,])[“‘]([^\n“”‘’\"']*)[”’](?=[\s,\]}:]|$)", r"'\1'", text.replace("\t", " "))


def read_yaml(path: Path) -> tuple[dict[str, Any], Places]:
    text = read_text(path)
    try:
        _check_depth(text, path)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", error)
        fix = (
            "Write paths with / or in single quotes."
            if "escape" in str(problem)
            else "Check indents, colons and quotes."
        )
        raise InputError(f"{path}{f', line {mark.line + 1}' if mark else ''}: not YAML ({problem}). {fix}") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: is not a case. It needs keys such as `network: FOLDER`; see `islandkit init`.")
    reader = _Reader(path)
    return reader.value(root, ()), reader.places


def _check_depth(text: str, path: Path) -> None:
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > limits.YAML_DEPTH:
            raise InputError(f"{path}: nests deeper than the limit of {limits.YAML_DEPTH}. Flatten it.")


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.nodes = path, 0
        self.places: Places = {(): str(path)}

    def value(self, node: yaml.Node, keys: tuple[str | int, ...]) -> Any:
        place = f"{self.path}, line {node.start_mark.line + 1}"
        self.nodes += 1
        if self.nodes > limits.YAML_NODES or len(keys) > limits.YAML_DEPTH:
            raise InputError(
                f"{place}: aliases expand past the limit of {limits.YAML_NODES:,} values or "
                f"{limits.YAML_DEPTH} levels. Use fewer, and none that holds itself."
            )
        if node.tag not in _PLAIN_TAGS:
            raise InputError(f"{place}: the tag '{node.tag}' is not allowed. A case is plain data: remove it.")
        if isinstance(node, yaml.ScalarNode):
            return node.value if node.style else scalar(node.value)
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, (*keys, position)) for position, item in enumerate(node.value)]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, item in node.value:
            place = f"{self.path}, line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be plain text.")
            if key.value == "<<":
                for base in item.value if isinstance(item, yaml.SequenceNode) else [item]:
                    if not isinstance(base, yaml.MappingNode):
                        raise InputError(f"{place}: `<<` merges only mappings. Point it at one.")
                    merged = self.value(base, (*keys, "<<")) | merged
            elif key.value in own:
                raise InputError(f"{place}: '{key.value}' is given twice. Keep one.")
            else:
                self.places[(*keys, key.value)] = place
                own[key.value] = self.value(item, (*keys, key.value))
        return merged | own
