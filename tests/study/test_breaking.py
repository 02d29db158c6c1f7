"""When a disk, the memory or a worker gives out, or runs share a folder or a process, nothing is lost or made up."""

import errno
import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import islandkit as ik
from helpers import cli, diesel, network, wind
from islandkit.errors import MachineError
from islandkit.study.tasks import Outcome, Task


def plain_case(load_mw=1):
    return {"network": network([load_mw] * 2, {"g": diesel()}), "schedule": {}}


@pytest.mark.parametrize("has_earlier_results", [False, True])
def test_a_search_that_loses_its_workers_fails_and_resumes(monkeypatch, has_earlier_results):
    units = {"g": diesel(existing=True), "w": wind(0, 0.5, overnight_cost=1e6, lifetime=25)}
    search = {"minimise": "lifecycle.npc", "vary": {"Generator.w.p_nom": [0, 4, 10, 20]}, "compare_controls": False}
    case = {"network": network([5, 5], units), "schedule": {}, "plugins": {"lifecycle": None, "sizing": search}}
    case |= {"scenarios": {"best": {}, "today": {"plugins.sizing": False}}, "baseline": "today"}
    if has_earlier_results:
        ik.run(plain_case(), "out")
    run, scheduled_mw, most_mw = Task.run, [], 4

    def lost_beyond_a_size(task, *arguments):
        if (size_mw := task.data.value("Generator", "w", "p_nom")) > most_mw:
            return Outcome(error=MachineError("the Dask scheduler closed during the run."))
        scheduled_mw.extend([size_mw] * (task.step == "schedule" and not task.is_probe))
        return run(task, *arguments)

    monkeypatch.setattr(Task, "run", lost_beyond_a_size)
    with pytest.raises(ik.IslandkitError, match="closed during the run"):
        ik.run(case, "out", jobs=1)
    assert Path("out").exists() == has_earlier_results
    assert not has_earlier_results or ik.open_results("out").summary["schedule"]["cost"] == approx(200)
    most_mw = 99
    assert ik.run(case, "out", jobs=1).summary["sizing"]["best"] == {"Generator.w.p_nom": 10}
    assert scheduled_mw.count(4) == 1


def test_a_lack_of_memory_is_called_that(monkeypatch):
    def too_large(*arguments):
        raise MemoryError

    Path("case.yaml").write_text(f"network: {plain_case()['network']}\nschedule:")
    for where in ("islandkit.schedule.engine.build", "islandkit.case.load.assemble"):
        monkeypatch.setattr(where, too_large)
        ran = cli("run", "case.yaml")
        assert (ran.exit_code, "not enough memory" in ran.stderr, "fault in" in ran.stderr) == (1, True, False)


def test_results_need_no_temporary_folder(monkeypatch):
    case = plain_case()
    monkeypatch.setattr("tempfile.tempdir", "no such folder")
    ik.run(case, "out")
    assert ik.open_results("out").network.generators_t.p["g"].tolist() == approx([1, 1])


def test_a_full_cache_of_compiled_loops_does_not_fail_the_run(monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full)
    Path("loop.py").write_text("import islandkit\n@islandkit.compiled\ndef twice(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(".")
    assert __import__("loop").twice(2.0) == 4


@pytest.mark.parametrize("file", ["network.nc", "inputs"])
def test_a_rerun_does_not_replace_its_own_input(file):
    ik.run(plain_case(), "out")
    before = Path("out/network.nc").read_bytes()
    with pytest.raises(ik.InputError, match="the case reads this"):
        ik.run(
            {"network": f"out/{file}", "schedule": {}, "period": {"start": "2024-01-01", "end": "2024-01-01 01:00"}},
            "out",
        )
    assert Path("out/network.nc").read_bytes() == before


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_rerun_leaves_no_stale_workbook_and_loses_no_edits(is_edited):
    ik.run(plain_case(), "out").write_workbook("out/report.xlsx")
    if is_edited:
        book = openpyxl.load_workbook("out/report.xlsx")
        book.create_sheet("Mine")
        book.save("out/report.xlsx")
    ik.run(plain_case(2), "out")
    kept = [openpyxl.load_workbook(file).sheetnames[-1] for file in Path("out").glob("*.xlsx")]
    assert (Path("out/report.xlsx").exists(), kept) == (False, ["Mine"] * is_edited)


def test_threads_leave_the_collector_as_it_was():
    cases, before = [plain_case(load_mw) for load_mw in (1, 2, 3)], gc.get_threshold()
    gc.set_threshold(701)
    try:
        with ThreadPoolExecutor(3) as pool:
            costs = [results.summary["schedule"]["cost"] for results in pool.map(ik.run, cases)]
        assert (costs, gc.get_threshold()[0]) == (approx([200, 400, 600]), 701)
    finally:
        gc.set_threshold(*before)


@pytest.mark.end_to_end
def test_threads_write_and_read_results_side_by_side():
    program = f"""
import islandkit
from concurrent.futures import ThreadPoolExecutor

def run(at):
    islandkit.run({plain_case()!r}, f"out{{at % 4}}" if at % 2 else f"own{{at}}")
    return 0 if at % 2 else len(islandkit.open_results(f"own{{at}}").network.snapshots)

print(sum(ThreadPoolExecutor(3).map(run, range(24))))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout.strip()) == (0, "24"), done.stderr
