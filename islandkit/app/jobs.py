"""Runs, each a folder under its study and a process of its own. All that is known of one is in that folder, with a
copy of all that it reads. So it outlives the page and the server, and no later edit changes it."""

import json
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from islandkit.app.workspace import CASE, RUNS, NotFoundError, Workspace, inside, read_json, write_whole
from islandkit.case.document import load_document
from islandkit.case.starter import copy_inputs
from islandkit.errors import InputError

STATE, LOG, LOCK, CANCEL, RESULTS, INPUTS = "state.json", "log.txt", ".lock", ".cancel", "results", "inputs"
PROGRESS, NAME, PLANT = ".progress.json", "name.txt", "plant.csv"  # a run with the plant's state is a plan
_MOST_TO_BEGIN_S = 30


def run_folders(study: Path) -> dict[str, Path]:
    """The newest first."""
    folders = [file.parent for file in inside(study, RUNS).glob(f"*/{STATE}") if file.parent.name.isdecimal()]
    return {each.name: each for each in sorted(folders, key=lambda f: -int(f.name)) if not each.is_symlink()}


def run_folder(study: Path, number: str) -> Path:
    if number not in (folders := run_folders(study)):
        raise NotFoundError
    return folders[number]


def state_of(run: Path) -> dict[str, Any]:
    state = read_json(inside(run, STATE))
    if state.get("status") == "running":
        with suppress(Timeout), FileLock(inside(run, LOCK), timeout=0):  # a live run holds the lock
            state = read_json(inside(run, STATE))
            is_due = state.get("has_begun") or (run / STATE).stat().st_mtime < time.time() - _MOST_TO_BEGIN_S
            state |= {"status": "stopped"} if is_due and state.get("status") == "running" else {}
    if state.get("status") == "running":
        state |= {
            "progress": read_json(inside(run, PROGRESS)),
            "took_s": time.time() - state.get("began_s", time.time()),
        }
    with suppress(OSError):
        state["label"] = inside(run, NAME).read_text(encoding="utf-8")
    files = [
        name
        for name in ("report.html", "report.xlsx", "plan.html", "orders.csv", "state.csv")
        if (run / RESULTS / name).is_file()
    ]
    known = {"number": run.name, "files": files, "is_frozen": (run / INPUTS).is_dir()}
    return {"status": "stopped"} | {key: value for key, value in state.items() if key != "inputs"} | known


def is_busy(study: Path) -> bool:
    return any(state_of(run)["status"] == "running" for run in run_folders(study).values())


def name_for(study: Path) -> str:
    case = load_document(study / CASE).data
    control = case["schedule"].get("control") if isinstance(case.get("schedule"), Mapping) else None
    how = f"under {control.replace('_', ' ')}" if isinstance(control, str) and control != "optimal" else ""
    return " – ".join(
        filter(None, [str(case.get("title") or study.name), how, "for each site" * bool(case.get("sites"))])
    )


def start(
    workspace: Workspace, study: Path, label: str, changes: Mapping[str, Any], of: Path | None = None, plant: str = ""
) -> str:
    """Runs the study, or else the case of the run `of`, with these changes to its keys."""
    _refuse_a_second(study)
    (runs := inside(study, RUNS)).mkdir(exist_ok=True)
    run = runs / str(1 + max((int(each.name) for each in runs.iterdir() if each.name.isdecimal()), default=0))
    with workspace.scratch() as draft:
        copy_inputs((of or study) / CASE, draft / INPUTS)
        write_whole(draft / CASE, json.dumps({"extends": f"{INPUTS}/{CASE}", **changes}, indent=2, ensure_ascii=False))
        if plant:
            write_whole(draft / PLANT, plant)
        draft.rename(run)
    _launch(run, label)
    return run.name


def resume(run: Path) -> None:
    """What had been finished is found again, as the results' folder is the same."""
    _refuse_a_second(run.parents[1])
    if (state := state_of(run))["status"] == "done" or not state["is_frozen"]:
        raise InputError("That run is done, or has no copy of its inputs. Start a new one.")
    _launch(run, state["label"])


def cancel(run: Path) -> None:
    inside(run, CANCEL).touch()


def rename(run: Path, name: str) -> None:
    """The name has a file of its own, as the run's process may be writing its state."""
    if not (name := " ".join(name.split())[:200]):
        raise InputError("Give the run a name.")
    write_whole(inside(run, NAME), name)


def _refuse_a_second(study: Path) -> None:
    if is_busy(study):
        raise InputError("This study has a run under way. Wait for it, or cancel it under “Runs”.")


def _launch(run: Path, label: str) -> None:
    for name in (CANCEL, PROGRESS):
        (run / name).unlink(missing_ok=True)
    state = {"status": "running", "label": label, "began": f"{datetime.now():%Y-%m-%d %H:%M}", "began_s": time.time()}
    write_whole(run / STATE, json.dumps(state))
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
