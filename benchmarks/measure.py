"""Runs one piece of work in a process of its own, and measures it."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PEERS = HERE / ".peers"
_SHORT_S = 30


@dataclass(frozen=True)
class Measured:
    process_s: float
    peak_mb: float  # of the largest process
    told: dict[str, Any]  # the JSON on its last line

    def __getitem__(self, key: str) -> Any:
        return self.told[key]


def measure(command: list[str], cores: int = 1) -> Measured:
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    began_s = time.perf_counter()
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            command, stdout=output, stderr=errors, preexec_fn=lambda: os.sched_setaffinity(0, allowed)
        )
        _, status, usage = os.wait4(process.pid, 0)
        process_s = time.perf_counter() - began_s
        output.seek(0)
        errors.seek(0)
        if status:
            raise SystemExit(f"{' '.join(command)} failed:\n{errors.read()[-3000:]}")
        last = output.read().strip().rpartition("\n")[2]
    return Measured(process_s, usage.ru_maxrss / 1024, json.loads(last) if last.startswith("{") else {})


def script(name: str, *arguments: object, cores: int = 1, python: str = sys.executable) -> Measured:
    return measure([python, str(HERE / name), *map(json.dumps, arguments)], cores)


def whole_run(case: str | dict[str, Any], cores: int = 1) -> Measured:
    """`islandkit run`, from start to exit. It tells its summary.

    A short one is the quickest of three, as a shared machine only ever adds time.
    """
    runs = [_one_run(case, cores)]
    runs += [_one_run(case, cores) for _ in range(2 * (runs[0].process_s < _SHORT_S))]
    print("seconds:", *(f"{run.process_s:.1f}" for run in runs), file=sys.stderr)
    return min(runs, key=lambda run: run.process_s)


def _one_run(case: str | dict[str, Any], cores: int) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(case, dict):
            (file := Path(folder, "case.yaml")).write_text(json.dumps(case))
            case = str(file)
        run = measure([sys.executable, "-m", "islandkit", "run", case, "--out", f"{folder}/out"], cores)
        return Measured(run.process_s, run.peak_mb, json.loads(Path(folder, "out/summary.json").read_text()))


def peers_python() -> str:
    """The peers pin libraries that clash with ours, so they get an environment of their own."""
    if not (PEERS / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", PEERS], check=True)
        subprocess.run(
            [
                PEERS / "bin/pip",
                "install",
                "--quiet",
                "gen_adequacy",
                "assetra",
                "microgrids",
                "microgridspy[highs]",
                "scipy",
            ],
            check=True,
        )
        (PEERS / "ready").touch()
    return str(PEERS / "bin/python")
