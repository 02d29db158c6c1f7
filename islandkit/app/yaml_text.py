"""Changing one key of a YAML text, so that all else stays as it was typed: comments, indents and line ends."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from islandkit.case.yaml_file import read_text, scalar
from islandkit.errors import Keys
from islandkit.files.text import decode

Part = tuple[yaml.Node, yaml.Node]  # where an entry or item begins, and its value


def _flow(value: Any, is_key: bool = False) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key, True)}: {_flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if not isinstance(value, str):
        return json.dumps(value).replace("Infinity", ".inf")
    if re.fullmatch(r"\w([\w./* -]*[\w*])?", value) and (is_key or scalar(value) == value):
        return value
    # The reader would take these marks for a word processor's.
    return re.sub("[“”‘’\xa0]", lambda mark: f"\\u{ord(mark[0]):04x}", json.dumps(value, ensure_ascii=False))


def _parts(node: yaml.Node) -> dict[str | int, Part]:
    if isinstance(node, yaml.MappingNode):
        return {key.value: (key, value) for key, value in node.value}
    return {at: (item, item) for at, item in enumerate(node.value)} if isinstance(node, yaml.SequenceNode) else {}


def _is_block(node: yaml.Node) -> bool:
    return isinstance(node, yaml.CollectionNode) and not node.flow_style


class YamlText:
    def __init__(self, file: Path) -> None:
        self._raw, self._text = file.read_bytes(), read_text(file)
        # The reader turns tabs into spaces. A line that is not changed gets its own back.
        typed = decode(self._raw, str(file), []).split("\n")
        self._as_typed = dict(zip(self._text.split("\n"), typed, strict=False))

    def content(self) -> bytes:
        lines = (self._as_typed.get(line, line) for line in self._text.split("\n"))
        text = ("\r\n" if b"\r\n" in self._raw else "\n").join(lines)
        return text.encode("utf-8-sig" if self._raw.startswith(b"\xef\xbb\xbf") else "utf-8")

    def _end(self, node: yaml.Node) -> int:
        """A block's own end mark lies beyond the comments after it."""
        if _is_block(node):
            return self._end([*_parts(node).values()][-1][1])
        start, end = node.start_mark.index, node.end_mark.index
        return int(start + len(self._text[start:end].rstrip()))

    def _line_end(self, at: int) -> int:
        return (self._text + "\n").index("\n", at)

    def _splice(self, start: int, end: int, text: str) -> None:
        self._text = self._text[:start] + text + self._text[end:]

    def _path(self, keys: Keys) -> list[Part]:
        """From the top, as far as the text has these keys."""
        root: Any = yaml.compose(self._text, yaml.BaseLoader)
        path: list[Part] = [(root, root)]
        for key in keys:
            if key not in (parts := _parts(path[-1][1])):
                break
            path.append(parts[key])
        return path

    def _replace(self, part: Part, value: Any) -> None:
        key, node = part
        if key is not node and (_is_block(node) or node.start_mark.index == node.end_mark.index):
            start = self._text.index(":", key.end_mark.index) + 1
            end = self._line_end(self._end(node)) if _is_block(node) else start  # its last comment goes with it
            self._splice(start, end, f" {_flow(value)}")
        else:
            self._splice(node.start_mark.index, self._end(node), _flow(value))

    def put(self, keys: Keys, value: Any, is_first: bool = False) -> None:
        """A new key goes last, unless `is_first`. An index past a list's end adds an item."""
        path = self._path(keys)
        node, rest = path[-1][1], keys[len(path) - 1 :]
        for key in reversed(rest[1:]):
            value = {key: value}
        if not rest or not _parts(node):
            whole = value if not rest else [value] if isinstance(rest[0], int) else {rest[0]: value}
            return self._replace(path[-1], whole)
        (first, _), *_ = parts = [*_parts(node).values()]
        text = _flow(value) if isinstance(rest[0], int) else f"{_flow(rest[0], True)}: {_flow(value)}"
        before, indent = first.start_mark.index, " " * node.start_mark.column
        if is_first:
            self._splice(before, before, f"{text}\n{indent}" if _is_block(node) else f"{text}, ")
        elif _is_block(node):
            end = self._line_end(self._end(node))
            self._splice(end, end, f"\n{indent}{'- ' * isinstance(rest[0], int)}{text}")
        else:
            end = self._end(parts[-1][1])
            self._splice(end, end, f", {text}")
        return None

    def insert(self, keys: Keys, value: Any) -> None:
        """An item, before the one that has this number."""
        if len(path := self._path(keys)) <= len(keys):
            return self.put(keys, value)
        holder, start = path[-2][1], path[-1][0].start_mark.index
        if not _is_block(holder):
            return self._splice(start, start, f"{_flow(value)}, ")
        dash = self._text.rindex("-", 0, start)
        return self._splice(dash, dash, f"- {_flow(value)}\n{' ' * holder.start_mark.column}")

    def rename(self, keys: Keys, name: str) -> None:
        key = self._path(keys)[-1][0]
        self._splice(key.start_mark.index, key.end_mark.index, _flow(name, True))

    def remove(self, keys: Keys) -> None:
        if len(path := self._path(keys)) <= len(keys):
            return
        (first, value), holder = path[-1], path[-2][1]
        start, end = first.start_mark.index, self._end(value)
        if len(_parts(holder)) == 1 and _is_block(holder):
            self._replace(path[-2], {} if isinstance(holder, yaml.MappingNode) else [])
        elif _is_block(holder):
            start = self._text.rindex("-", 0, start) if first is value else start
            line_start = self._text.rfind("\n", 0, start) + 1
            if self._text[line_start:start].strip():  # it follows an item's dash, where the next key then goes
                self._splice(start, [*_parts(holder).values()][1][0].start_mark.index, "")
            else:
                self._splice(line_start, self._line_end(end) + 1, "")
        elif after := re.compile(r" *, *").match(self._text, end):
            self._splice(start, after.end(), "")
        else:
            before = re.search(r", *$", self._text[:start])
            self._splice(before.start() if before else start, end, "")
