import csv
import errno
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pypsa
import pytest
from pytest import approx

import islandkit
from helpers import CAN_LINK, KILLED_CODE, ROOT, cli, diesel, network, skip_if_netcdf_cannot_open_here, wind
from islandkit.files.whole import written_whole
from islandkit.results import results as storing
from islandkit.results.folder import replacing
from islandkit.testing import tiny_island


def contents(folder="out"):
    return {path.as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def write(out, **files):
    with replacing(Path(out)) as folder:
        for name, text in files.items():
            (folder / name).write_text(text)
        (folder / "manifest.json").write_text(json.dumps({"packages": {"islandkit": "0"}, "files": list(files)}))


def test_a_network_goes_in_and_pandas_comes_out_and_plain_pypsa_opens_the_result():
    results = islandkit.run(tiny_island(), "out")
    assert islandkit.open_results("out").network.generators_t.p.to_numpy().sum() > 0
    skip_if_netcdf_cannot_open_here()
    stored, solved = islandkit.open_results("out"), pypsa.Network("out/network.nc")
    assert stored.summary == results.summary
    for name in ("schedule/generation_mw", "schedule/running", "schedule/price"):
        pd.testing.assert_frame_equal(stored.tables[name], results.tables[name], check_dtype=False, check_freq=False)
    assert solved.generators_t.p.sum(axis=1).tolist() == approx([3, 6, 9, 4])
    assert solved.generators_t.status.filter(like="diesel").sum(axis=1).tolist() == [0, 1, 3, 1]
    assert {"format", "case", "inputs", "packages", "seeds"} <= set(stored.manifest)


def test_results_of_format_1_still_open():
    stored = islandkit.open_results(ROOT / "tests/study/format-1/results")
    assert stored.sweep["schedule.cost"].tolist() == [1400, 1000]
    assert stored.tables["schedule/generation_mw"]["007"].tolist() == [5, 9]
    assert stored.network.generators_t.p["007"].tolist() == [5, 9]
    assert all(len(table) for table in stored.tables.values())
    assert islandkit.run(ROOT / "tests/study/format-1/case.yaml", jobs=1).sweep["schedule.cost"].tolist() == approx(
        [1400, 1000]
    )


@pytest.mark.parametrize("input_error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_ctrl_c_or_a_full_disk_leaves_earlier_results(input_error, monkeypatch):
    Path("case.yaml").write_text(f"network: {network([5], {'g': diesel()})}\nplugins: {{adequacy: }}\n")
    assert cli("run", "case.yaml", "--out", "out").exit_code == 0
    before, beside = contents(), os.listdir()

    def fail(*arguments):
        raise input_error

    monkeypatch.setattr(storing, "_as_json", fail)
    stopped = cli("run", "case.yaml", "--out", "out")
    assert (stopped.exit_code, "Earlier results are untouched" in stopped.stderr) == (1, True)
    assert (contents(), os.listdir()) == (before, beside)


def test_a_kill_while_writing_leaves_earlier_results_and_is_tidied_later():
    write("out", a="old")
    code = (
        "import os, pathlib\nfrom islandkit.results.folder import replacing\nwith replacing(pathlib.Path('out')) as "
        "f:\n (f / 'a').write_text('half'); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == KILLED_CODE
    assert Path("out/a").read_text("utf-8") == "old"
    write("out", a="new")
    assert (os.listdir(), Path("out/a").read_text("utf-8")) == (["out"], "new")


def test_a_kill_while_the_files_change_places_is_made_good_on_opening(monkeypatch):
    islandkit.run(tiny_island(), "out")
    with monkeypatch.context() as killed:
        killed.setattr("islandkit.results.folder.finish_replacing", lambda out: None)
        cost = islandkit.run(tiny_island([1, 1, 1, 9]), "out").summary["schedule"]["cost"]
    Path("out/.islandkit-ready/summary.json").replace("out/summary.json")
    stored = islandkit.open_results("out")
    assert (stored.summary["schedule"]["cost"], stored.tables["schedule/totals"]["load_mw"].sum()) == (cost, 12)
    assert not list(Path("out").glob(".*"))


@pytest.mark.parametrize("from_inside", [False, True])
def test_only_our_own_files_are_replaced(from_inside, monkeypatch, tmp_path):
    write("out", a="old", stale="old")
    Path("out/mine/empty").mkdir(parents=True)
    Path("out/mine/notes.txt").write_text("keep")
    Path("out/link").symlink_to(tmp_path) if CAN_LINK else Path("out/link").mkdir()
    monkeypatch.chdir("out" if from_inside else ".")
    write(tmp_path / "out", a="new")
    assert sorted(os.listdir(tmp_path / "out")) == ["a", "link", "manifest.json", "mine"]
    assert (tmp_path / "out/mine/notes.txt").read_text("utf-8") == "keep"
    assert (tmp_path / "out/mine/empty").is_dir()


def test_a_file_of_the_users_with_one_of_our_names_stops_the_run():
    Path("out").mkdir()
    Path("out/summary.json").write_text("mine")
    done = cli("run", "rbts", "--out", "out")
    assert (done.exit_code, contents()) == (2, {"out/summary.json": b"mine"})


def test_names_cannot_leave_the_folder_or_become_formulas():
    folder = network([5], {"=1+1": diesel(), "@w": wind(1, carrier="-wind")})
    names = ["../../up", "/abs", "..", "=HYPERLINK(1)", "A", "a"]
    case = {"network": folder, "schedule": {}, "scenarios": {name: {} for name in names}}
    islandkit.run(case, "deep/er/out", jobs=1, details=True)
    assert (os.listdir("deep"), os.listdir("deep/er")) == (["er"], ["out"])
    assert len({name.lower() for name in os.listdir("deep/er/out/scenarios")}) == len(names)
    cells = [
        cell
        for file in Path("deep").rglob("*.csv")
        for row in csv.reader(file.read_text("utf-8").splitlines())
        for cell in row
    ]
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+", "-w"))]
    stored = islandkit.open_results("deep/er/out")
    assert (list(stored.sweep.index), list(stored.tables["schedule/generation_mw"])) == (names, ["=1+1", "@w"])


def test_a_full_disk_names_the_file(monkeypatch):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    Path("case.yaml").write_text(f"network: {network([5], {'g': diesel()})}\nschedule:\n")
    monkeypatch.setattr(storing, "write_table", fail)
    assert f"{Path('out/inputs/buses.csv')}: No space left" in cli("run", "case.yaml", "--out", "out").stderr


def test_without_a_place_for_compiled_code_a_run_is_only_slower():
    code = "import islandkit\ndef twice(x): return 2 * x\nprint(islandkit.compiled(twice)(4))"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)  # code with no file has no cache
    assert (ran.stdout, "NUMBA_CACHE_DIR" in ran.stderr) == ("8\n", True)


def test_a_file_is_replaced_once_its_reader_lets_go():
    (file := Path("state.json")).write_text("old")
    threading.Timer(0.2, file.open().close).start()
    with written_whole(file) as draft:
        draft.write_text("new")
    assert file.read_text("utf-8") == "new"
