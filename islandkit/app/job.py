"""One run of the workbench, as a process: `python -m islandkit.app.job FOLDER`."""

import json
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from filelock import FileLock

from islandkit.app.jobs import CANCEL, INPUTS, LOCK, PLANT, PROGRESS, RESULTS, STATE
from islandkit.app.wording import in_words
from islandkit.app.workspace import CASE, read_json, write_whole
from islandkit.errors import OUT_OF_MEMORY, IslandkitError
from islandkit.network.attributes import Schema
from islandkit.process import collect_rarely
from islandkit.study.progress import Progress

_ending = threading.Lock()
_NO_MEMORY = "There is not enough memory. Try a shorter period, or a longer step."
_MOST_SCENARIOS = 500  # to choose from


class _Latest(Progress):
    def __init__(self) -> None:
        self.now: dict[str, Any] = {}

    def start(self, label: str, total: int) -> None:
        self.now = self.now | {"step": label, "total": total, "done": 0}

    def advance(self, amount: int) -> None:
        self.now["done"] += amount

    def say(self, text: str) -> None:
        self.now = self.now | {"news": text}


def _end(run: Path, status: str, **more: Any) -> None:
    _ending.acquire()  # whichever thread comes first has the last word
    state = read_json(run / STATE)
    took_s = time.time() - state.get("began_s", time.time())
    write_whole(run / STATE, json.dumps(state | {"status": status, "took_s": took_s} | more))


def _watch(run: Path, progress: _Latest) -> None:
    """Tells how far the run is, until it is cancelled. Files stand in for signals, which Windows lacks."""
    while not (run / CANCEL).exists():
        with suppress(OSError):
            write_whole(run / PROGRESS, json.dumps(progress.now))
        time.sleep(0.3)
    _end(run, "cancelled")
    for worker in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            worker.kill()
    os._exit(1)


def _plan(run: Path) -> dict[str, Any]:
    from islandkit.planning.tomorrow import write_plan

    orders, warnings = write_plan(str(run / CASE), run / PLANT, run / RESULTS)
    lines = [f"{time:%a %H:%M}: {order} {unit}" for time, unit, order in orders.itertuples(index=False)]
    return {"answers": lines or ["No genset starts or stops."], "figures": {}, "warnings": warnings}


def _study(run: Path, progress: Progress) -> dict[str, Any]:
    from islandkit.pipeline import run_case
    from islandkit.report.contents import Contents
    from islandkit.report.portfolio import portfolio_answers

    results = run_case(run / CASE, run / RESULTS, progress)
    found: dict[str, Any] = {"description": results.manifest["case"]["description"]}
    if "portfolio" in results.summary:
        return found | {"answers": portfolio_answers(results), "figures": {}, "warnings": results.warnings}
    contents = Contents.of(results, results.registry, with_operation=False)
    results.write_workbook(run / RESULTS / "report.xlsx")
    if (sweep := results.sweep) is not None and len(sweep) > 1:
        ranked = contents.scenarios()
        names = [name for name in (sweep if ranked is None else ranked).index if not sweep.at[name, "error"]]
        found["scenarios"] = [(name, contents.describe(name)) for name in names[:_MOST_SCENARIOS]]
        found["scenario"] = results.summary["sweep"]["shown"]
    figures = contents.headline_figures
    return found | {
        "answers": contents.answers,
        "shown": contents.shown,
        "figures": figures,
        "warnings": contents.bad_news,
    }


def main(run: Path) -> None:
    write_whole(run / STATE, json.dumps(read_json(run / STATE) | {"has_begun": True}))
    threading.Thread(target=_watch, args=(run, progress := _Latest()), daemon=True).start()
    collect_rarely()
    try:
        outcome = _plan(run) if (run / PLANT).exists() else _study(run, progress)
    except MemoryError:
        _end(run, "failed", failure=_NO_MEMORY)
    except Exception as error:
        text = str(error) if isinstance(error, IslandkitError) else f"{type(error).__name__}: {error}"
        _end(run, "failed", failure=in_words(text.replace(OUT_OF_MEMORY, _NO_MEMORY), run / INPUTS, Schema(), {}))
    else:
        warnings = [in_words(each, run / INPUTS, Schema(), {}) for each in outcome["warnings"]]
        _end(run, "done", **outcome | {"warnings": warnings})


if __name__ == "__main__":
    with FileLock(Path(sys.argv[1], LOCK)):
        main(Path(sys.argv[1]))
