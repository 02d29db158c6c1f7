"""The folder of studies. Every path comes from here, made of names that were checked or listed."""

import io
import json
import os
import re
import shutil
import time
import uuid
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from islandkit.case.document import load_document
from islandkit.errors import InputError, Place, Placed
from islandkit.files.whole import partial_of, written_whole
from islandkit.results.folder import holds_results

CASE, RUNS, UPLOADS = "case.yaml", "runs", ".uploads"
_KEPT_S = {".draft-*": 3600, f"{UPLOADS}/*": 7 * 86_400}
_NAME = re.compile(r"\w[\w .'’-]{0,79}(?<![ .])")
NOT_ON_WINDOWS = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class NotFoundError(Exception):
    pass


def inside(folder: Path, *names: str) -> Path:
    """That file, unless a link leads it out of the folder."""
    if not (path := folder.joinpath(*names)).resolve().is_relative_to(folder.resolve()):
        raise NotFoundError
    return path


def write_whole(file: Path, content: str | bytes) -> None:
    inside(file.parent, partial_of(file).name)
    with written_whole(file) as partial:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)


def read_json(file: Path) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    for _ in range(20):
        try:
            found = json.loads(file.read_text(encoding="utf-8"))
            return found if isinstance(found, dict) else {}
        except PermissionError:  # as on Windows, in the moment that it is replaced
            time.sleep(0.01)
        except (OSError, ValueError):
            break
    return {}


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
        self._check_name(name)
        with self.scratch() as draft:
            write(draft)
            draft.rename(self.root / name)

    def _check_name(self, name: str, own: str = "") -> None:
        place = Place.of("The name", ("name",))
        if not _NAME.fullmatch(name) or NOT_ON_WINDOWS.fullmatch(name):
            raise InputError(Placed.at(place, "Use letters, digits, spaces and hyphens, and at most 80 of them."))
        if name.casefold() in (each.name.casefold() for each in self.root.iterdir() if each.name != own):
            raise InputError(Placed.at(place, f"'{name}' is taken. Choose another."))

    def _refuse_if_needed(self, study: Path) -> None:
        def reads_it(value: object) -> bool:
            if isinstance(value, dict | list | tuple):
                return any(map(reads_it, value.values() if isinstance(value, dict) else value))
            return isinstance(value, str | Path) and Path(value).is_relative_to(study)

        for name in (name for name in self.names() if name != study.name):
            try:
                document = load_document(self.root / name / CASE)
            except InputError:
                continue
            if reads_it([document.files, document.data]):
                raise InputError(f"The study '{name}' reads this one's files. Change or delete that first.")

    def rename(self, study: Path, name: str) -> None:
        self._check_name(name, study.name)
        self._refuse_if_needed(study)
        _move(study, self.root / name)

    def delete(self, folder: Path) -> None:
        """A study or a run. It goes whole or not at all."""
        if folder.parent == self.root:
            self._refuse_if_needed(folder)
        with self.scratch() as gone:
            _move(folder, gone / folder.name)

    def clear_leftovers(self) -> None:
        """What a killed server has left, or Windows did not let go of at the time."""
        for pattern, kept_s in _KEPT_S.items():
            for folder in self.root.glob(pattern):
                with suppress(OSError):
                    if not folder.is_symlink() and folder.stat().st_mtime < time.time() - kept_s:
                        shutil.rmtree(folder, ignore_errors=True)


def _move(folder: Path, to: Path) -> None:
    try:
        folder.rename(to)
    except PermissionError:
        raise InputError(f"A file of '{folder.name}' is open in another program. Close it, and try again.") from None


def own_files(study: Path) -> list[Path]:
    """All but hidden files, and those that a link takes from elsewhere."""
    files = (
        file for file in sorted(study.rglob("*")) if file.is_file() and file.resolve().is_relative_to(study.resolve())
    )
    return [file for file in files if not any(part.startswith(".") for part in file.relative_to(study).parts)]


def input_files(study: Path) -> list[Path]:
    """Its own files, without its runs or other results."""
    found = []
    for top, folders, files in os.walk(study):
        is_results = holds_results(Path(top)) and Path(top) != study
        folders[:] = [n for n in folders if not (is_results or n.startswith(".") or Path(top, n) == study / RUNS)]
        found += [Path(top, name) for name in files if not (is_results or name.startswith((".", "~$")))]
    return sorted(file for file in found if file.is_file() and file.resolve().is_relative_to(study.resolve()))


def zipped(study: Path) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in own_files(study):
            archive.write(file, file.relative_to(study.parent))
    return stream.getvalue()
