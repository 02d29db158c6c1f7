"""The folder of studies. Every path comes from here, made of names that were checked or listed."""

import hashlib
import io
import json
import re
import shutil
import uuid
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from islandkit.errors import InputError
from islandkit.files.whole import partial_of, written_whole
from islandkit.study.memo import digest

CASE, RUNS = "case.yaml", "runs"
_NAME = re.compile(r"\w[\w .'’-]{0,79}(?<![ .])")
_NOT_ON_WINDOWS = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class NotFoundError(Exception):
    pass


def inside(folder: Path, *names: str) -> Path:
    """That file, unless a link leads it out of the folder."""
    if not (path := folder.joinpath(*names)).resolve().is_relative_to(folder.resolve()):
        raise NotFoundError
    return path


def write_whole(file: Path, text: str) -> None:
    inside(file.parent, partial_of(file).name)
    with written_whole(file) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def read_json(file: Path) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    try:
        found = json.loads(file.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def names(self) -> list[str]:
        folders = (file.parent for file in self.root.glob(f"*/{CASE}") if file.resolve().is_relative_to(self.root))
        return sorted(folder.name for folder in folders if not folder.name.startswith("."))

    def study(self, name: str) -> Path:
        if name not in self.names():
            raise NotFoundError
        return self.root / name

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A hidden folder beside the studies, so that a case's relative paths lead where they did."""
        (folder := self.root / f".draft-{uuid.uuid4().hex[:12]}").mkdir()  # mkdtemp would close it to colleagues
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def create(self, name: str, write: Callable[[Path], object]) -> None:
        """The study appears whole or not at all."""
        if not _NAME.fullmatch(name) or _NOT_ON_WINDOWS.fullmatch(name):
            raise InputError("name: use letters, digits, spaces and hyphens, and at most 80 of them.")
        if name.casefold() in (each.name.casefold() for each in self.root.iterdir()):
            raise InputError(f"name: '{name}' is taken. Choose another.")
        with self.scratch() as draft:
            write(draft)
            draft.rename(self.root / name)


def own_files(study: Path) -> list[Path]:
    """All but hidden files, and those that a link takes from elsewhere."""
    files = (
        file for file in sorted(study.rglob("*")) if file.is_file() and file.resolve().is_relative_to(study.resolve())
    )
    return [file for file in files if not any(part.startswith(".") for part in file.relative_to(study).parts)]


def digest_of_inputs(study: Path) -> str:
    """Of the study's own files, without its runs."""
    files = [file for file in own_files(study) if file.relative_to(study).parts[0] != RUNS]
    return digest(
        [(file.relative_to(study).as_posix(), hashlib.sha256(file.read_bytes()).hexdigest()) for file in files]
    )


def zipped(study: Path) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in own_files(study):
            archive.write(file, file.relative_to(study.parent))
    return stream.getvalue()
