"""Putting a results folder in place whole, and keeping every file that islandkit did not write."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_cache_path

from islandkit.errors import InputError, writing
from islandkit.files.whole import replace_file, written_whole
from islandkit.notes import note

MANIFEST, WORKBOOK = "manifest.json", "report.xlsx"
_ALWAYS_WRITTEN = (MANIFEST, "summary.json", "network.nc", "report.html")
_DRAFT, _READY = ".islandkit-draft", ".islandkit-ready"


def _files(folder: Path) -> set[str]:
    found = set()
    for root, folders, files in os.walk(folder):
        links = [name for name in folders if Path(root, name).is_symlink()]
        found |= {Path(root, name).relative_to(folder).as_posix() for name in (*files, *links)}
    return found


def _manifest(folder: Path) -> dict[str, Any]:
    """Empty unless islandkit wrote results there."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if "islandkit" in manifest["packages"] and isinstance(manifest["files"], list):
            return dict(manifest)
    return {}


def holds_results(folder: Path) -> bool:
    return bool(_manifest(folder))


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _ours(folder: Path) -> set[str]:
    """The workbook is ours until somebody changes it."""
    if not (manifest := _manifest(folder)):
        return set()
    is_unchanged = (folder / WORKBOOK).is_file() and manifest.get("workbook") == _digest(folder / WORKBOOK)
    return {MANIFEST, *manifest["files"], *[WORKBOOK] * is_unchanged}


def note_workbook(file: Path) -> None:
    """If it lies among results, it goes when they are replaced."""
    if file.name == WORKBOOK and (manifest := _manifest(file.parent)):
        with written_whole(file.parent / MANIFEST) as partial:
            text = json.dumps(manifest | {"workbook": _digest(file)}, indent=2, ensure_ascii=False)
            partial.write_text(text + "\n", encoding="utf-8")


def _set_workbook_aside(out: Path) -> None:
    """One that may hold the user's own work is kept, under a name that does not pass for the new results'."""
    if (out / WORKBOOK).is_file() and holds_results(out) and WORKBOOK not in _ours(out):
        names = (out / f"earlier-report{f'-{number}' * (number > 1)}.xlsx" for number in count(1))
        kept = (out / WORKBOOK).rename(next(name for name in names if not name.exists()))
        note(f"{out / WORKBOOK} is of the earlier results, and may hold your changes. It is now {kept.name}.")


def _refuse_clashes(out: Path, names: set[str]) -> None:
    ours = _ours(out)
    for name in sorted(names - ours):
        above = [out / parent for parent in Path(name).parents][:-1]
        if os.path.lexists(out / name) or any(path.is_file() or path.is_symlink() for path in above):
            raise InputError(
                f"{out / name}: islandkit did not write this, and will not replace it. Choose another --out."
            )


def check_destination(out: Path, is_sweep: bool, inputs: Iterable[str]) -> None:
    """Refuses a folder that the results could not be written to, before a long run is wasted."""
    finish_replacing(out)
    replaced = {(out / name).resolve() for name in (*_ours(out), *_ALWAYS_WRITTEN)}
    if read := [file for file in inputs if Path(file).resolve() in replaced]:
        raise InputError(
            f"{read[0]}: the case reads this, and the results would replace it. Copy it out of {out}, or choose "
            "another --out."
        )
    nearest = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest}: is not a folder that can be written to. Choose another --out.")
    _refuse_clashes(out, {*_ALWAYS_WRITTEN, *(["sweep.csv"] if is_sweep else [])})


def cache_file(out: Path, suffix: str) -> Path | None:
    """A file of the user's cache that belongs to this results folder. None if there can be no cache."""
    try:
        folder = user_cache_path("islandkit")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    name = hashlib.sha256(os.fsencode(out.resolve())).hexdigest()[:32]
    return folder / f"{name}{suffix}" if os.access(folder, os.W_OK) else None


def reserved(out: Path) -> AbstractContextManager[object]:
    """Runs that write to one folder take turns."""
    lock = cache_file(out, ".lock")
    return FileLock(lock) if lock else nullcontext()


@contextmanager
def replacing(out: Path) -> Iterator[Path]:
    """Gives an empty folder to fill. If that ends well, its files replace those of the earlier results.

    Renaming that folder is the one moment at which the new results count. After a kill, they are thrown away if it had
    not come, and else put in place by whoever writes or opens the results next.
    """
    is_new, draft = not out.exists(), out / _DRAFT
    finish_replacing(out)
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        yield draft
        _refuse_clashes(out, written := _files(draft))
        for name in written:
            with writing(out / name), (draft / name).open("rb+") as stream:
                os.fsync(stream.fileno())  # a full disk may only show now
        for name in (name for name in _ours(out) if os.name == "nt" and (out / name).is_file()):
            with writing(out / name):
                (out / name).open("rb+").close()  # refused while Excel has it open
        _set_workbook_aside(out)
        draft.rename(out / _READY)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        finish_replacing(out)
        if is_new and not any(out.iterdir()):
            out.rmdir()


def finish_replacing(out: Path) -> None:
    """Puts complete new results in place, if there are any. The manifest goes last."""
    if (ready := out / _READY).is_dir() and not ready.is_symlink():
        if written := _manifest(ready).get("files"):
            for name in (_ours(out) & _files(out)) - {MANIFEST, *written}:
                (out / name).unlink()
                with suppress(OSError):
                    os.removedirs((out / name).parent)  # as far as they are empty
        for name in sorted(_files(ready), key=lambda name: name == MANIFEST):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            replace_file(ready / name, out / name)
        shutil.rmtree(ready)
