"""Putting a results folder in place whole, and keeping every file that islandkit did not write."""

import ctypes
import glob
import hashlib
import json
import os
import shutil
import signal
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from islandkit.errors import InputError, writing
from islandkit.files.whole import written_whole
from islandkit.notes import note

MANIFEST, WORKBOOK = "manifest.json", "report.xlsx"
_ALWAYS_WRITTEN = (MANIFEST, "summary.json", "network.nc", "report.html")
_MOST_LINKED = 1000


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


@contextmanager
def replacing(out: Path) -> Iterator[Path]:
    """Gives an empty folder to fill. If that ends well, it becomes `out`."""
    out = out.resolve()
    out.parent.mkdir(parents=True, exist_ok=True)
    in_use = out.exists() and (os.path.ismount(out) or Path.cwd().is_relative_to(out))
    can_swap = not in_use and os.access(out.parent, os.W_OK) and len(_files(out) - _ours(out)) <= _MOST_LINKED
    home, prefix = out.parent if can_swap else out, f".{out.name}.islandkit-"
    _clear_leftovers(home, prefix, out)
    work = Path(tempfile.mkdtemp(prefix=f"{prefix}{os.getpid()}-", dir=home))
    new = work / "new"
    try:
        new.mkdir()
        yield new
        written = _files(new)
        for name in written:
            with writing(out / name), (new / name).open("rb+") as stream:
                os.fsync(stream.fileno())  # a full disk may only show now
        _refuse_clashes(out, written)
        with _uninterrupted():
            _set_workbook_aside(out)
            if not out.exists():
                new.rename(out)
            elif can_swap and _link_others(out, new):
                (work / "swapping").touch()
                _swap(new, out)
            else:
                _replace_in_place(new, out, written)
    finally:
        _discard(work, out)


def _link_others(out: Path, new: Path) -> bool:
    """Link the user's own files into the new folder. False where the disk has no hard links."""
    ours = _ours(out)
    our_folders = {str(parent) for name in ours for parent in Path(name).parents}
    try:
        for root, _, _ in os.walk(out):
            if str(folder := Path(root).relative_to(out)) not in our_folders:
                (new / folder).mkdir(parents=True, exist_ok=True)
                shutil.copymode(root, new / folder)
        for name in _files(out) - ours:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            os.link(out / name, new / name, follow_symlinks=False)
    except (OSError, NotImplementedError):
        return False
    shutil.copymode(out, new)
    return True


def _swap(new: Path, out: Path) -> None:
    """Exchanges two folders, atomically where the system can. The earlier results end up at `new` or beside it."""
    with suppress(AttributeError, OSError, TypeError):
        here, exchange = -100, 2  # AT_FDCWD, RENAME_EXCHANGE
        if ctypes.CDLL(None).renameat2(here, os.fsencode(new), here, os.fsencode(out), exchange) == 0:
            return
    out.rename(new.with_name("old"))
    new.rename(out)


def _replace_in_place(new: Path, out: Path, written: set[str]) -> None:
    stale = (_ours(out) & _files(out)) - written
    for name in sorted(written, key=lambda name: name != MANIFEST):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (new / name).replace(out / name)
    for name in stale:
        (out / name).unlink()


def _discard(work: Path, out: Path) -> None:
    if (work / "old").exists() and not out.exists():
        (work / "old").rename(out)
    for folder in (work / "old", work / "new") if (work / "swapping").exists() else ():
        for name in _files(folder) - _ours(folder):  # saved there while the folders changed places
            if not os.path.lexists(out / name):
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).rename(out / name)
    shutil.rmtree(work, ignore_errors=True)


def _clear_leftovers(home: Path, prefix: str, out: Path) -> None:
    """Removes the work folders that a killed run left behind."""
    for work in home.glob(glob.escape(prefix) + "*") if os.name == "posix" else ():
        try:
            os.kill(int(work.name.removeprefix(prefix).partition("-")[0]), 0)
        except ProcessLookupError:
            _discard(work, out)
        except (ValueError, OSError):
            continue


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C waits until the folder is whole."""
    held: list[int] = []
    try:
        before = {n: signal.signal(n, lambda number, _: held.append(number)) for n in (signal.SIGINT, signal.SIGTERM)}
    except ValueError:  # only the main thread gets signals
        before = {}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
