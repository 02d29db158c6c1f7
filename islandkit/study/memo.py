"""Finished steps, found again by what they read. On disk they outlive a kill."""

import hashlib
import os
import pickle
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from islandkit.errors import IslandkitError, MachineError, writing
from islandkit.network.data import NetworkData
from islandkit.network.trace import Read, digest_of_read
from islandkit.study.tasks import Outcome
from islandkit.warning import StudyWarning

_CHECKSUM_BYTES = 32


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


def resume_folder(out: Path | None) -> Path | None:
    """Where finished work is kept. It holds pickles, so it lies outside the results folder, which gets passed
    around."""
    if out is None:
        return None
    folder = user_cache_path("islandkit") / digest(out.resolve())
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    return folder


def _write(path: Path, value: Any) -> None:
    content, partial = pickle.dumps(value, protocol=5), path.with_name(f"{path.name}.{os.getpid()}.partial")
    with writing(path), partial.open("wb") as file:
        file.writelines([hashlib.sha256(content).digest(), content])
    partial.replace(path)


def _whole_content(path: Path) -> memoryview:
    """Raises `OSError` if the file is missing, cut short or changed."""
    stored = memoryview(path.read_bytes())
    if hashlib.sha256(stored[_CHECKSUM_BYTES:]).digest() != stored[:_CHECKSUM_BYTES]:
        raise OSError(f"{path} is damaged")
    return stored[_CHECKSUM_BYTES:]


class Memo:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._entries: dict[str, Entry] = {}
        self._reads: dict[str, dict[tuple[Read, ...], None]] = {}
        self._details: dict[str, Any] = {}
        for file in folder.glob("*.entry") if folder else ():
            try:
                entry = pickle.loads(_whole_content(file))
                if entry.has_detail:
                    _whole_content(file.with_suffix(".detail"))
                self._index(entry)
            except Exception:  # damaged, or written by another version: the step is simply done again
                file.unlink(missing_ok=True)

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
        if self._folder is None:
            self._details[name] = outcome.detail
        elif not outcome.error:
            if has_detail:
                _write(self._folder / f"{name}.detail", outcome.detail)
            _write(self._folder / f"{name}.entry", entry)
        return entry

    def detail(self, entry: Entry) -> Any:
        """A `Solved`, a plugin's tables, or None if they were not kept."""
        if entry.name not in self._details and entry.has_detail and self._folder:
            try:
                self._details = {entry.name: pickle.loads(_whole_content(self._folder / f"{entry.name}.detail"))}
            except OSError as error:
                raise MachineError(f"the resume cache changed during the run ({error}). Run it again.") from error
        return self._details.get(entry.name)
