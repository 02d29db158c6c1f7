import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import islandkit
from helpers import KILLED_CODE, cli, diesel, network, study, wind
from islandkit.case.load import load_study
from islandkit.pipeline import run_study
from islandkit.study.progress import Progress
from islandkit.study.sweep_table import on_front

# Logs each scenario that it works on. On the rating in the file `kill-at` it kills its process, once.
PLUGIN = """
import os
from pathlib import Path
import islandkit as ik

class Options(ik.Options):
    home: str

@ik.hookimpl
def declare():
    return ik.Plugin("probe", options=Options)

@ik.hookimpl
def analyse(island, options):
    rating, trigger = island.generators[0]["p_nom"], Path(options.home, "kill-at")
    if trigger.exists() and trigger.read_text("utf-8") == f"{rating:g}":
        trigger.unlink()
        os.kill(os.getpid(), 9)
    with open(Path(options.home, "log"), "a") as log:
        log.write(f"{rating:g} ")
    return ik.Output({"inverse": 1 / rating * island.load_mw[0]})
"""


def probe_case(ratings):
    folder = network([6], {"g": diesel()})
    Path("probe.py").write_text(PLUGIN)
    Path("case.yaml").write_text(
        f"network: {folder}\nplugins: {{probe: {{home: {Path.cwd()}}}}}\nsweep: {{Generator.g.p_nom: {ratings}}}\n"
    )
    return folder


RUN = ("run", "case.yaml", "--plugin", "probe.py", "--out", "out", "--jobs", "1")


def worked_on():
    log = Path("log").read_text("utf-8").split()
    Path("log").write_text("")
    return log


def test_shared_work_is_done_once_and_gives_what_lone_runs_do():
    units = {"g": diesel(p_min_pu=0.4, forced_outage_rate=0.1, mttr_h=5), "w": wind(6, [1, 1, 0, 0.5])}
    folder = network([9] * 4, units, {"b": {"p_nom": 1, "behind": "w"}})
    plugins = {"wind_limits": {"c_d": 0.3}, "btm_storage": {}, "adequacy": {"samples": 100}}
    sweep = {
        "plugins.btm_storage.enhanced_dependability": [False, True],
        "StorageUnit.b.p_nom": [1, 2],
        "StorageUnit.b.max_hours": [1, 2, 3],
    }
    results = study(folder, plugins, schedule={}, sweep=sweep, show="enhanced_dependability=false p_nom=1 max_hours=1")
    assert results.summary["sweep"]["steps_run"] == {"schedule": 3, "adequacy": 6, "wind_limits": 3, "btm_storage": 12}
    plugins["btm_storage"] = {"enhanced_dependability": True}
    alone = study(folder, plugins, schedule={}, set={"StorageUnit.b.p_nom": 2, "StorageUnit.b.max_hours": 3}).summary
    for step, key in (("schedule", "cost"), ("btm_storage", "injected_mwh"), ("adequacy", "eens_mwh")):
        assert results.sweep[f"{step}.{key}"].iloc[-1] == alone[step][key]


def test_a_central_store_is_scheduled_for_each_size_on_local_cores():
    folder = network([2, 2], {"g": diesel()}, {"b": {"p_nom": 1, "soc_initial_pu": 1}})
    case = {
        "network": folder,
        "schedule": {},
        "sweep": {"StorageUnit.b.p_nom": [1, 2]},
        "scenarios": {"none": {"StorageUnit.b.active": False}},
    }
    results = islandkit.run(case, jobs=2, details=True)
    assert results.sweep["schedule.cost"].to_dict() == approx({"p_nom=1": 300, "p_nom=2": 200, "none": 400})
    assert results.tables["scenarios/p_nom=2/schedule/discharge_mw"]["b"].sum() == approx(2)


def test_a_failed_scenario_is_a_row_and_the_others_finish():
    probe_case([0, 2, -1, 3])
    assert cli(*RUN).exit_code != 0
    sweep = islandkit.open_results("out").sweep
    assert sweep["probe.inverse"].dropna().tolist() == [3, 2]
    assert "the plugin 'probe' failed in its analyse hook: ZeroDivisionError" in sweep["error"].iloc[0]
    assert "p_nom is -1" in sweep["error"].iloc[2]


def test_a_killed_sweep_resumes():
    probe_case([1, 2, 3, 4])
    Path("kill-at").write_text("3")
    assert subprocess.run([sys.executable, "-m", "islandkit", *RUN]).returncode == KILLED_CODE
    assert (worked_on(), Path("out").exists()) == (["1", "2"], False)
    assert cli(*RUN).exit_code == 0
    assert worked_on() == ["3", "4"]
    assert islandkit.open_results("out").sweep["probe.inverse"].tolist() == [6, 3, 2, 1.5]


@pytest.mark.parametrize("change", ["nothing", "input", "plugin", "version"])
def test_a_result_is_reused_only_if_nothing_changed(change, monkeypatch):
    folder = probe_case([1, 0])
    cli(*RUN)
    worked_on()
    if change == "input":
        Path(folder, "loads-p_set.csv").write_text(",demand\n0,7\n")
    elif change == "plugin":
        Path("probe.py").write_text(PLUGIN.replace("1 / rating", "2 / rating"))
    elif change == "version":
        monkeypatch.setattr("islandkit.study.step.code_version", lambda: "another")
    cli(*RUN)
    assert worked_on() == (["0"] if change == "nothing" else ["1", "0"])  # the failed one is always tried again


def test_dask_workers_need_no_files_and_one_may_die():
    from distributed import Client, LocalCluster

    folder = probe_case([1, 2, 3, 4, 5, 6])
    Path("kill-at").write_text("3")
    loaded = load_study("case.yaml", plugins=["probe.py"])
    Path(folder).rename("gone")
    Path("probe.py").unlink()
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster, Client(cluster) as client:
        address = cluster.scheduler_address
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host=127.0.0.1",
            "--nthreads=1",
            "--no-nanny",
            "--no-dashboard",
        ]
        workers = [subprocess.Popen(command, cwd=os.sep, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            results = run_study(loaded, None, None, address, None, False, Progress())
            assert KILLED_CODE in [worker.poll() for worker in workers]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert results.sweep["probe.inverse"].tolist() == approx([6, 3, 2, 1.5, 1.2, 1])


@pytest.mark.parametrize("damage", ["cut", "overwrite", "remove"])
def test_a_damaged_cache_is_done_again(damage):
    probe_case([1, 0])
    cli(*RUN)
    worked_on()
    (file,) = Path("cache").rglob("*.sqlite")
    file.write_bytes(file.read_bytes()[:5000] if damage == "cut" else b"x" * 9000)
    if damage == "remove":
        file.unlink()
    cli(*RUN)
    assert (worked_on(), islandkit.open_results("out").summary["probe"]) == (["1", "0"], {"inverse": 6})


def test_scenarios_with_like_names_keep_their_own_tables():
    scenarios = {name: {"Generator.g.p_nom": mw} for mw, name in enumerate(["a/b", "a_b", "A_b", "c/d"], 1)}
    case = {"network": network([6], {"g": diesel()}), "plugins": {"adequacy": {}}, "scenarios": scenarios}
    tables = islandkit.run(case, "out", details=True).tables
    lost_mwh = {
        name.split("/")[1]: tables[name]["eens_mwh"].sum() for name in tables if name.endswith("y/risk_by_step")
    }
    assert (lost_mwh["a_b"], lost_mwh["A_b"], lost_mwh["c_d"]) == (4, 3, 2)
    assert [mwh for name, mwh in lost_mwh.items() if name.startswith("a_b~")] == [5]


def test_a_scheduler_without_workers_is_named(monkeypatch):
    from distributed import LocalCluster

    probe_case([1, 2])
    monkeypatch.setattr("islandkit.study.cluster.WAIT_FOR_WORKERS_S", 0.5)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        done = cli(*RUN, "--scheduler", cluster.scheduler_address)
    assert done.exit_code == 1
    assert all(words in done.output for words in ("has no worker. Waiting", "has had no worker", "dask worker tcp"))


@pytest.mark.end_to_end
def test_a_scheduler_that_closes_keeps_what_has_finished():
    from distributed import LocalCluster

    probe_case([1, 2, 3])
    stalls = "if rating > 1 and Path(options.home, 'stall').exists(): Path(options.home, 'stalled').touch(); __import__('time').sleep(6)"  # noqa: E501
    Path("probe.py").write_text(PLUGIN.replace("    if trigger.exists()", f"    {stalls}\n    if trigger.exists()"))
    Path("stall").touch()
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        command = [sys.executable, "-m", "islandkit", *RUN, "--scheduler", cluster.scheduler_address]
        run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        while not Path("stalled").exists() and run.poll() is None:
            time.sleep(0.05)
        cluster.sync(cluster.scheduler.close)
        said = run.communicate(timeout=120)[1]
    assert (run.returncode, "Traceback" in said, "closed during the run" in said) == (1, False, True), said
    assert islandkit.open_results("out").sweep["probe.inverse"].dropna().tolist() == [6]
    Path("stall").unlink()
    assert cli(*RUN).exit_code == 0
    assert islandkit.open_results("out").summary["sweep"]["steps_run"] == {"probe": 2}


def test_the_pareto_front_against_its_definition():
    gains = np.random.default_rng(0).integers(0, 6, (60, 2)).astype(float)
    gains = gains[gains.sum(axis=1) < 7]
    beaten = [((gains >= row).all(axis=1) & (gains > row).any(axis=1)).any() for row in gains]
    assert (~on_front(gains)).tolist() == beaten


def test_the_front_is_flagged_in_the_sweep():
    pareto = {"minimise": ["adequacy.eens_mwh", "Generator.g.p_nom"]}
    results = study(
        network([6], {"g": diesel()}), {"adequacy": {}}, sweep={"Generator.g.p_nom": [4, 6, 8]}, pareto=pareto
    )
    assert results.sweep["pareto"].tolist() == [True, True, False]
