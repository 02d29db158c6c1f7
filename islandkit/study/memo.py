"""Finished steps, found again by what they read. On disk they outlive a kill."""

import hashlib
import pickle
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from islandkit.errors import IslandkitError, MachineError
from islandkit.network.data import NetworkData
from islandkit.network.trace import Read, digest_of_read
from islandkit.results.folder import cache_file
from islandkit.study.tasks import Outcome
from islandkit.warning import StudyWarning


@dataclass(frozen=True)
class Entry:
    key: str  # of the step's code, options, axis and the steps before it
    name: str  # of that key, and the values read
    reads: tuple[Read, ...]
    summary: dict[str, Any] | None
    warnings: list[StudyWarning]
    has_detail: bool
    error: IslandkitError | None


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def entry_name(key: str, reads: tuple[Read, ...], data: NetworkData) -> str:
    return digest(key, _digest_of_reads(reads), [digest_of_read(data, read) for read in reads])


_digest_of_reads = lru_cache(maxsize=16)(digest)  # the scenarios of a sweep read the same


def resume_file(out: Path | None) -> Path | None:
    """Where finished work is kept. It holds pickles, so it lies outside the results, which get passed around."""
    return cache_file(out, ".sqlite") if out else None


class Memo:
    def __init__(self, file: Path | None) -> None:
        """Without a file, all stays in memory."""
        self._file = file
        self._store: sqlite3.Connection | None = None
        self._entries: dict[str, Entry] = {}
        self._reads: dict[str, dict[tuple[Read, ...], None]] = {}
        self._details: dict[str, Any] = {}
        if file:
            try:
                self._open(file)
            except Exception:  # damaged, or written by another version: the steps are simply done again
                self.close(forget=True)
                with self._on_disk():
                    self._open(file)

    def _open(self, file: Path) -> None:
        self._store = store = sqlite3.connect(file, isolation_level=None)
        store.execute("pragma synchronous = off")  # a kill still loses nothing
        store.execute("create table if not exists steps (name text primary key, entry blob, detail blob)")
        for entry in [pickle.loads(stored) for (stored,) in store.execute("select entry from steps")]:
            self._index(entry)

    def close(self, forget: bool = False) -> None:
        if self._store:
            self._store.close()
        if forget and self._file:
            self._file.unlink(missing_ok=True)

    @contextmanager
    def _on_disk(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, pickle.UnpicklingError) as error:
            raise MachineError(
                f"{self._file}: the resume cache failed ({error}). Make room there, or delete it."
            ) from error

    def _index(self, entry: Entry) -> None:
        self._entries[entry.name] = entry
        self._reads.setdefault(entry.key, {})[entry.reads] = None

    def find(self, key: str, data: NetworkData, needs_detail: bool) -> Entry | None:
        for reads in self._reads.get(key, ()):
            entry = self._entries.get(entry_name(key, reads, data))
            if entry and (entry.has_detail or entry.error or not needs_detail):
                return entry
        return None

    def add(self, key: str, data: NetworkData, outcome: Outcome) -> Entry:
        name, has_detail = entry_name(key, outcome.reads, data), outcome.detail is not None
        entry = Entry(key, name, outcome.reads, outcome.summary, outcome.warnings, has_detail, outcome.error)
        if isinstance(outcome.error, MachineError) or (outcome.error and not outcome.reads):
            return entry  # a worker's failure says nothing about other scenarios
        self._index(entry)
        if self._store is None:
            self._details[name] = outcome.detail
        elif not outcome.error:
            with self._on_disk():
                stored = (pickle.dumps(each, protocol=5) for each in (entry, outcome.detail))
                self._store.execute("replace into steps values (?, ?, ?)", (name, *stored))
        return entry

    def detail(self, entry: Entry) -> Any:
        """A `Solved`, a plugin's tables, or None if they were not kept."""
        if entry.name not in self._details and entry.has_detail and self._store:
            with self._on_disk():
                (stored,) = self._store.execute("select detail from steps where name = ?", (entry.name,)).fetchone()
                self._details = {entry.name: pickle.loads(stored)}
        return self._details.get(entry.name)
