"""The workbench's guards, files and runs, against a server that the test starts."""

import io
import json
import shutil
import time
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pytest
from pytest import approx

import islandkit
from helpers import CAN_LINK, cli
from islandkit import limits
from islandkit.case.document import bundled

pytestmark = pytest.mark.end_to_end
RATE = "plugins/lifecycle/discount_rate"
VILLAGE = {"peak_mw": 0.03, "currency": "IDR", "fuel_price": 15000, "exchange_rate": 17000}


@pytest.fixture
def village(server, request):
    server.api("studies", {"name": (name := request.node.name[5:40].strip("_")), "figures": VILLAGE})
    return name


def test_it_answers_only_its_own_page(server):
    assert server.address.startswith("http://127.0.0.1:")
    assert [server.request(path)[0] for path in ("/", "/static/main.js", "/api/home")] == [200] * 3
    for headers in (
        {"Cookie": None},
        {"Cookie": f"islandkit-{server.port}=guess"},
        {"Host": f"elsewhere.invalid:{server.port}"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "null"},
    ):
        assert {server.request(path, **headers)[0] for path in ("/", "/?token=guess", "/api/home")} == {403}, headers
    assert server.request("/api/cases/starter", {}, Origin=None)[0] == 403


def test_nothing_outside_its_folder_is_served_or_written(server, village):
    (outside := server.root.parent / "outside").mkdir()
    (outside / "case.yaml").write_text("title: private")
    if CAN_LINK:
        (server.root / "linked").symlink_to(outside)
        (server.root / village / "notes.txt").symlink_to(outside / "case.yaml")
    for path in ("linked/runs", "..%2Foutside/runs", "%2E%2E/study.zip", f"{village}/runs/..%2F../view/case.yaml"):
        assert server.request(f"/api/studies/{path}")[0] == 404
    assert server.request("/static/%2E%2E/server.py")[0] == 404
    for name in ("../out", "a/b", "a\\b", ".hidden", "NUL", "", village.upper()):
        assert list(server.api("studies", {"name": name})["problems"]) == ["name"]
    assert server.request(f"/api/studies/{village}/rename", {"name": "../out"})[0] == 400
    names = zipfile.ZipFile(io.BytesIO(server.request(f"/api/studies/{village}/study.zip")[1])).namelist()
    assert f"{village}/case.yaml" in names
    assert f"{village}/notes.txt" not in names
    assert {each.name for each in server.root.parent.iterdir()} <= {"studies", "outside", "cache"}


def test_a_request_that_names_a_path_or_is_no_object_is_refused(server, village):
    assert "no longer here" in server.api("preview", {"kind": "load", "upload": "../x", "file": "case.yaml"})["failure"]
    assert server.request("/api/cases/case.yaml", {})[0] == 404
    assert server.request(f"/api/studies/{village}/save", b"[1]")[0] == 400


def test_an_upload_past_the_limit_is_refused_and_leaves_nothing(server):
    status, content = server.request("/api/uploads?name=big.csv", b"1" * (limits.UPLOAD_BYTES + 1))
    assert (status, b"64 MB" in content, list(server.root.rglob("big*"))) == (413, True, [])
    assert server.request("/api/uploads?name=code.py", b"1")[0] == 400


def test_a_size_that_the_case_drops_has_no_field(server, village):
    (dropping := server.root / "dropping").mkdir()
    (dropping / "case.yaml").write_text(
        f"extends: ../{village}/case.yaml\nplugins: {{sizing: {{vary: {{Generator.pv.p_nom: false}}}}}}"
    )
    form = json.dumps(server.api("studies/dropping/form", {})["parts"])
    assert ("vary/Generator.pv.p_nom" in form, "vary/StorageUnit.battery.p_nom" in form) == (False, True)


def test_an_edit_made_elsewhere_is_not_overwritten(server, village):
    version, case = server.api(f"studies/{village}/form", {})["version"], server.root / village / "case.yaml"
    case.write_text(elsewhere := f"{case.read_text()}# later\n")
    status, _ = server.request(
        f"/api/studies/{village}/save", {"version": version, "edits": [{"name": RATE, "value": "9"}]}
    )
    assert (status, case.read_text()) == (409, elsewhere)


def test_the_full_run_is_the_command_lines_and_the_sliders(server, village):
    old, new = "network/Generator/diesel", "network/Generator/diesel-2"
    actions = {"name": old, "action": "copy"}, {"name": new, "action": "add", "text": "model"}
    values = {"schedule/control": "load_following", f"{old}/number of units": "2", f"{new}/model": "diesel-20kW"}
    assert not server.save(village, values, *actions)["problems"]
    design = {"Generator.pv.p_nom": 0.04, "Generator.wind.p_nom": 0, "StorageUnit.battery.p_nom": 0.02, "fuel": 22500}
    figures = server.api(f"studies/{village}/estimate", design)["figures"]
    server.api(f"studies/{village}/runs", {"design": design})
    assert (
        server.ended(village)["label"]
        == "40 kW of PV and 20 kW of battery with 3 h of storage (60 kWh), with fuel at 22,500 a litre"
    )
    run = server.root / village / "runs/1"
    assert cli("run", run / "case.yaml", "--out", "out", "--jobs", 1).exit_code == 0
    own, again = (islandkit.open_results(folder).summary for folder in (run / "results", "out"))
    assert own["lifecycle"] == again["lifecycle"]
    assert own["schedule"]["fuel_l_by_unit"]["diesel-2#1"] > 0
    per_kwh, litres = (
        float(figures[key].split()[0].replace(",", "")) for key in ("Cost per kWh, all in", "Fuel in the first year")
    )
    assert (1000 * per_kwh, litres) == approx((own["lifecycle"]["lcoe_per_mwh"], own["schedule"]["fuel_l"]), rel=0.005)


def test_the_week_that_is_drawn_gives_each_source_its_own_output(server, village):
    design = {"Generator.pv.p_nom": 0.02, "Generator.wind.p_nom": 0, "StorageUnit.battery.p_nom": 0}
    drawn = {t["name"]: np.array(t["y"]) for t in server.api(f"studies/{village}/estimate", design)["figure"]["data"]}
    assert ("wind" in drawn, drawn["solar"][::24].max()) == (False, 0)
    assert drawn["solar"].max() > 3
    assert drawn["solar"] + drawn["diesel"] == approx(drawn["load"])


def test_the_further_questions_reach_the_search(server, village):
    case = server.root / village / "case.yaml"
    case.write_text(
        case.read_text()
        .replace("end: 2023-12-31", "end: 2023-01-14")
        .replace("  sizing:", "  sizing:\n    max_candidates: 4")
    )
    questions = {
        "schedule/control": "load_following",
        "plugins/lifecycle/years": "4",
        "plugins/lifecycle/start_year": "2030",
        "plugins/sizing/phases": "2030, 2032",
        "plugins/sizing/trade_off/schedule.renewable_share/min": "60",
        "questions/futures": True,
    }
    assert not server.save(village, questions)["problems"]
    server.api(f"studies/{village}/runs", {})
    answers = server.ended(village)["answers"]
    assert answers[0].startswith("In 2030, buy")
    assert any("a renewable share of at least 60%" in each.lower() for each in answers)
    found = islandkit.open_results(server.root / village / "runs/1/results").summary["sizing"]
    assert (found["aim"], list(found["path"]), found["trade_off"]["1"]["level"]) == (
        "risk.mean_npc",
        ["2030", "2032"],
        0.6,
    )


def test_a_run_outlives_the_server_and_can_be_cancelled_and_taken_up(server):
    server.api("cases/starter", {})
    server.api("studies/starter/runs", {})
    assert server.request("/api/studies/starter/runs", {})[0] == 400
    server.api("studies/starter/runs/1/cancel", {})
    assert server.ended("starter")["status"] == "cancelled"
    assert not server.save("starter", {"title": "Another"})["problems"]
    server.api("studies/starter/runs/1/resume", {})
    server.stop()
    server.start()
    assert server.ended("starter")["status"] == "done"
    assert server.request("/api/studies/starter/runs/1/report.xlsx")[1][:2] == b"PK"
    assert islandkit.open_results(server.root / "starter/runs/1/results").manifest["case"]["title"] != "Another"


def test_every_bundled_case_opens_and_a_broken_one_says_why(server):
    for name in bundled("cases"):
        server.api(f"cases/{name}", {})
        assert server.api(f"studies/{name}/form", {})["parts"]
    shutil.copytree(server.root / "what-to-buy", broken := server.root / "broken")
    (broken / "case.yaml").write_text("network: nowhere")
    assert b"nowhere" in server.request("/api/studies/broken/runs", {})[1]
    assert "nowhere" in server.api("studies/broken/form", {})["notes"][0]
    assert "nowhere" in json.loads(server.request("/api/studies/broken/sliders")[1])["problems"][0]


def test_without_the_extra_the_command_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr("islandkit.cli.app.find_spec", lambda name: None)
    assert 'pip install ".[app]"' in cli("app").output


def short_study(server, name, more=""):
    (folder := server.root / name).mkdir()
    text = "extends: what-to-buy\nperiod: {end: 2023-01-07}\nschedule: {control: load_following}\n"
    (folder / "case.yaml").write_text(text + more)


def finished(server, study, body=None, path="runs"):
    server.api(f"studies/{study}/{path}", body or {})
    run = server.ended(study)
    assert run["status"] == "done", run
    return run


def test_a_papers_example_shows_the_figures_of_the_scenario_that_its_answer_names(server):
    name = server.api("cases/btm-feasibility", {})["name"]
    sizes = {"sweep/StorageUnit.bess.p_nom": "0.11 MW; 0.39 MW", "sweep/StorageUnit.bess.max_hours": "1; 2"}
    assert not server.save(name, sizes)["problems"]
    run = finished(server, name)
    npv = islandkit.open_results(server.root / name / "runs/1/results").sweep["finance.battery.npv"]
    assert (run["scenario"], npv.iloc[0] < 0 < npv.max()) == (npv.idxmax(), True)
    assert run["figures"]["Net present value of battery"] == f"{round(npv.max(), -3):,.0f} EUR"
    winner = dict(run["scenarios"])[run["scenario"]]
    assert all(winner in text for text in (run["answers"][0], run["shown"]))


def test_runs_are_compared_in_words_renamed_and_deleted(server):
    sweep = "plugins: {sizing: false}\nscenarios: false\nbaseline: false\nsweep: {Generator.pv.p_nom: [0, 1]}\n"
    short_study(server, "two", sweep)
    first = finished(server, "two")
    assert "ranks first, “PV 1 MW”" in first["shown"]
    changes = {"sweep/Generator.pv.p_nom": "0; 1; 0,5", "network/Generator/diesel/p_min_pu": "40"}
    assert not server.save("two", changes | {"plugins/lifecycle/uptake": "50, 80"})["problems"]
    finished(server, "two")
    found = server.api("studies/two/runs/1/beside/2")["differences"]
    assert ["Sweep: PV: rating", "0; 1 MW", "0; 1; 0.5 MW"] in found
    assert ["Lifecycle: Uptake", "none", "50; 80%"] in found
    assert ["Generators: diesel: Minimum load", "25%", "40%"] in found
    other = finished(server, "two", {"scenario": "p_nom=0"}, "runs/1/show")
    assert ("“PV 0 MW”, which does not rank first" in other["shown"], len(other["scenarios"])) == (True, 2)
    server.api("studies/two/runs/1/rename", {"name": "As tendered"})
    server.api("studies/two/runs/2/delete", {})
    assert [run["label"] for run in server.api("studies/two/runs")["runs"]] == [
        "Run 1, showing “PV 0 MW”",
        "As tendered",
    ]


def test_a_cancel_ends_the_workers(server):
    (run := server.root / "long/runs/1").parents[1].mkdir()
    (server.root / "long/case.yaml").write_text("extends: what-to-buy\nsweep: {Generator.pv.p_nom: [1, 2, 3, 4]}")
    server.api("studies/long/runs", {})
    job = next(each for each in psutil.process_iter(["cmdline"]) if str(run) in (each.info["cmdline"] or ()))
    while len(workers := job.children(recursive=True)) < 2 and job.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.1)
    server.api("studies/long/runs/1/cancel", {})
    assert server.ended("long")["status"] == "cancelled"
    assert [each for each in psutil.wait_procs(workers, 10)[1] if each.status() != psutil.STATUS_ZOMBIE] == []


def test_a_plan_and_a_table_of_sites(server):
    short_study(server, "many", "plugins: {sizing: false}\n")
    units = server.api("studies/many/plant")["units"]
    plant = {name: {"runs": False, "hours": "5"} for name in units}
    assert "start diesel#" in finished(server, "many", {"plan": {"day": "2023-01-03", "plant": plant}})["answers"][0]
    assert b"control room" in server.request("/api/studies/many/runs/1/view/plan.html")[1]
    key = server.api("uploads?name=sites.csv", b"site,Generator.pv.p_nom\nnorth,1\nsouth,2\n")["upload"]
    assert not server.save("many", {}, {"name": "sites", "action": "upload", "text": key})["problems"]
    assert finished(server, "many")["answers"][0] == "2 sites were studied."
    assert server.request("/api/studies/many/runs/2/view/sites/south/report.html")[0] == 200
    key = server.api("uploads?name=sites.csv", b"site,Generator.pv.p_nom\nnorth,1\nsouth,3\n")["upload"]
    assert not server.save("many", {}, {"name": "files", "action": "upload", "text": key})["problems"]
    finished(server, "many")
    assert server.api("studies/many/runs/2/beside/3")["differences"] == [
        ["sites.csv: south: Generator.pv.p_nom", "2", "3"]
    ]


def test_a_run_of_the_released_workbench_still_opens(server):
    """That kept no copy of its inputs, and had them in its state."""
    short_study(server, "old", "plugins: {sizing: false}\n")
    for number, status in ((1, "done"), (2, "done"), (3, "cancelled")):
        shutil.copytree(
            Path(__file__).parents[1] / "study/format-1/results", server.root / f"old/runs/{number}/results"
        )
        state = {"status": status, "label": "The study as it stands", "began": "2026-12-01 10:00", "inputs": {"A": 1}}
        (server.root / f"old/runs/{number}/state.json").write_text(json.dumps(state | {"answers": ["Buy."]}))
    assert [run["is_frozen"] for run in server.api("studies/old/runs")["runs"]] == [False] * 3
    (server.root / "old/runs/1/results/report.html").write_text("<h1>Old</h1>")
    assert server.request("/api/studies/old/runs/1/view/report.html") == (200, b"<h1>Old</h1>")
    assert server.api("studies/old/runs/1/beside/2")["differences"] is None
    assert server.request("/api/studies/old/runs/3/resume", {})[0] == 400
