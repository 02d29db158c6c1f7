"""Runs, each a folder under its study and a process of its own. All that is known of one is in that folder, so
it outlives the page and the server."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from islandkit.app.workspace import CASE, RUNS, NotFoundError, digest_of_inputs, inside, read_json, write_whole
from islandkit.errors import InputError

STATE, LOG, LOCK, CANCEL, RESULTS = "state.json", "log.txt", ".lock", ".cancel", "results"
_MOST_TO_BEGIN_S = 30
_MOST_LINES = 4


def run_folders(study: Path) -> dict[str, Path]:
    """The newest first."""
    folders = [file.parent for file in inside(study, RUNS).glob(f"*/{STATE}") if file.parent.name.isdigit()]
    return {each.name: each for each in sorted(folders, key=lambda f: -int(f.name)) if not each.is_symlink()}


def run_folder(study: Path, number: str) -> Path:
    if number not in (folders := run_folders(study)):
        raise NotFoundError
    return folders[number]


def state_of(run: Path) -> dict[str, Any]:
    state, log = read_json(inside(run, STATE)), inside(run, LOG)
    if state.get("status") == "running":
        with suppress(Timeout), FileLock(inside(run, LOCK), timeout=0):  # a live run holds the lock
            state = read_json(inside(run, STATE))
            is_due = state.get("has_begun") or (run / STATE).stat().st_mtime < time.time() - _MOST_TO_BEGIN_S
            state |= {"status": "stopped"} if is_due and state["status"] == "running" else {}
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.exists() else []
    return {key: value for key, value in state.items() if key != "inputs"} | {
        "number": run.name,
        "log": lines[-_MOST_LINES:],
    }


def start(study: Path, label: str, changes: dict[str, Any] | None = None) -> str:
    """With `changes`, the run has a case of its own, which extends the study's by them."""
    _refuse_a_second(study)
    inside(study, RUNS).mkdir(exist_ok=True)
    run = next(folder for number in count(1) if not (folder := study / RUNS / str(number)).exists())
    run.mkdir()
    if changes:
        write_whole(run / CASE, json.dumps({"extends": f"../../{CASE}"} | changes, indent=2))
    _launch(run, label)
    return run.name


def resume(run: Path) -> None:
    """What had been finished is found again, as the results' folder is the same."""
    _refuse_a_second(run.parents[1])
    if (state := state_of(run))["status"] == "done":
        raise InputError("That run is done. Start a new one.")
    if state.get("digest") != digest_of_inputs(run.parents[1]):
        raise InputError("The study has changed since that run began. Start a new run.")
    _launch(run, state["label"])


def cancel(run: Path) -> None:
    inside(run, CANCEL).touch()


def _refuse_a_second(study: Path) -> None:
    if any(state_of(run).get("status") == "running" for run in run_folders(study).values()):
        raise InputError("This study has a run under way. Wait for it, or cancel it under “Runs”.")


def _launch(run: Path, label: str) -> None:
    (run / CANCEL).unlink(missing_ok=True)
    state = {"status": "running", "label": label, "began": f"{datetime.now():%Y-%m-%d %H:%M}"}
    write_whole(run / STATE, json.dumps(state | {"digest": digest_of_inputs(run.parents[1])}))
    with inside(run, LOG).open("wb") as log:
        subprocess.Popen(
            [sys.executable, "-X", "utf8", "-P", "-m", "islandkit.app.job", str(run)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            # On Windows, neither Ctrl-C nor closing the server's console then ends it.
            creationflags=sum(
                getattr(subprocess, each, 0) for each in ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
            ),
        )


def differences(first: Path, second: Path) -> list[list[Any]]:
    """Each input in which two runs differ, with both values."""
    one, other = (read_json(inside(run, STATE)).get("inputs", {}) for run in (first, second))
    keys = [key for key in one | other if one.get(key) != other.get(key)]
    return [
        [key, one.get(key), other.get(key)]
        for key in keys
        if not (key[:7] == "Sizing:" and "Searches for sizes" in keys)
    ]
