"""One run of the workbench, as a process: `python -m islandkit.app.job FOLDER`."""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

from filelock import FileLock

from islandkit.app.fields import in_words
from islandkit.app.jobs import CANCEL, LOCK, RESULTS, STATE
from islandkit.app.workspace import CASE, read_json, write_whole
from islandkit.errors import OUT_OF_MEMORY, IslandkitError
from islandkit.process import collect_rarely
from islandkit.quantities import unit_by_name
from islandkit.study.output import flatten
from islandkit.study.progress import Progress

_ending = threading.Lock()


class _ToTheLog(Progress):
    def say(self, text: str) -> None:
        print(text, flush=True)


def _end(run: Path, status: str, **more: Any) -> None:
    _ending.acquire()  # whichever thread comes first has the last word
    write_whole(run / STATE, json.dumps(read_json(run / STATE) | {"status": status} | more))


def _wait_to_be_cancelled(run: Path) -> None:
    """Files stand in for signals, which Windows lacks. Workers leave when this process does."""
    while not (run / CANCEL).exists():
        time.sleep(0.3)
    _end(run, "cancelled")
    os._exit(1)


def _inputs(manifest: dict[str, Any]) -> dict[str, Any]:
    """What two runs are compared by. A file is known by its digest."""
    case, found = json.loads(json.dumps(manifest["case"])), {}
    for key, value in case.pop("set").items():
        unit = unit_by_name(key) if isinstance(value, int | float) else ""
        found[in_words(key)] = f"{value:,.12g} {unit}" if unit else value
    found["Searches for sizes"] = "yes" if case["plugins"].get("sizing") else "no"
    for key, value in flatten(case).items():
        found[key.removeprefix("plugins.").replace(".", ": ", 1).replace("_", " ").capitalize()] = value
    files = (item for item in manifest["inputs"].items() if not item[0].endswith(".yaml"))
    return found | {f"File {Path(path).name}": digest[:8] for path, digest in files}


def _run(run: Path) -> dict[str, Any]:
    from islandkit.case.load import load_study
    from islandkit.pipeline import run_study
    from islandkit.report.contents import Contents

    study = load_study(run / CASE if (run / CASE).exists() else run.parents[1] / CASE)
    results = run_study(study, run / RESULTS, None, None, None, False, _ToTheLog())
    contents = Contents.of(results, study.registry)
    results.write_workbook(run / RESULTS / "report.xlsx")
    return {
        "answers": contents.answers,
        "figures": contents.headline_figures,
        "warnings": contents.bad_news,
        "inputs": _inputs(contents.results.manifest),
    }


def main(run: Path) -> None:
    write_whole(run / STATE, json.dumps(read_json(run / STATE) | {"has_begun": True}))
    threading.Thread(target=_wait_to_be_cancelled, args=(run,), daemon=True).start()
    collect_rarely()
    try:
        outcome = _run(run)
    except MemoryError:
        _end(run, "failed", failure=OUT_OF_MEMORY)
    except Exception as error:
        _end(
            run,
            "failed",
            failure=str(error) if isinstance(error, IslandkitError) else f"{type(error).__name__}: {error}",
        )
    else:
        _end(run, "done", **outcome)


if __name__ == "__main__":
    with FileLock(Path(sys.argv[1], LOCK)):
        main(Path(sys.argv[1]))
