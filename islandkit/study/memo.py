"""Finished steps, found again by what they read. On disk they outlive a kill."""

import hashlib
import os
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from islandkit.errors import IslandkitError
from islandkit.network.island import Island, Read
from islandkit.study.tasks import Outcome


@dataclass(frozen=True)
class Entry:
    key: str  # of the step's code, options, axis and the steps before it
    name: str  # of that key, and the values read
    reads: tuple[Read, ...]
    summary: dict[str, Any] | None
    warnings: list[str]
    has_detail: bool
    error: IslandkitError | None


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def entry_name(key: str, reads: tuple[Read, ...], island: Island) -> str:
    return digest(key, [(read, island._digest(read)) for read in reads])


class Memo:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._entries: dict[str, Entry] = {}
        self._reads: dict[str, dict[tuple[Read, ...], None]] = {}
        self._details: dict[str, Any] = {}
        if folder:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for file in folder.glob("*.entry"):
                try:
                    self._index(pickle.loads(file.read_bytes()))
                except Exception:  # written by another version: the step is simply done again
                    file.unlink()

    def _index(self, entry: Entry) -> None:
        self._entries[entry.name] = entry
        self._reads.setdefault(entry.key, {})[entry.reads] = None

    def find(self, key: str, island: Island, needs_detail: bool) -> Entry | None:
        for reads in self._reads.get(key, ()):
            entry = self._entries.get(entry_name(key, reads, island))
            if entry and (entry.has_detail or entry.error or not needs_detail):
                return entry
        return None

    def add(self, key: str, island: Island, outcome: Outcome) -> Entry:
        name, has_detail = entry_name(key, outcome.reads, island), outcome.detail is not None
        entry = Entry(key, name, outcome.reads, outcome.summary, outcome.warnings, has_detail, outcome.error)
        if outcome.error and not outcome.reads:
            return entry  # a worker's failure says nothing about other scenarios
        self._index(entry)
        if self._folder is None:
            self._details[name] = outcome.detail
        elif not outcome.error:
            if has_detail:
                self._write(f"{name}.detail", outcome.detail)
            self._write(f"{name}.entry", entry)
        return entry

    def detail(self, entry: Entry) -> Any:
        if entry.name not in self._details and entry.has_detail and self._folder:
            self._details = {entry.name: pickle.loads((self._folder / f"{entry.name}.detail").read_bytes())}
        return self._details.get(entry.name)

    def _write(self, name: str, value: Any) -> None:
        assert self._folder is not None
        partial = self._folder / f"{name}.{os.getpid()}.partial"
        partial.write_bytes(pickle.dumps(value))
        partial.replace(self._folder / name)
