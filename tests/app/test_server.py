"""The workbench's guards, files and runs, against a server that the test starts."""

import io
import json
import shutil
import zipfile

import numpy as np
import pytest
from pytest import approx

import islandkit
from helpers import cli
from islandkit import limits
from islandkit.case.document import bundled

pytestmark = pytest.mark.end_to_end
FUEL, RATE = "set/Generator.diesel*.fuel_price_per_l", "plugins/lifecycle/discount_rate"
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
    (server.root / "linked").symlink_to(outside)
    (server.root / village / "notes.txt").symlink_to(outside / "case.yaml")
    for path in ("linked/form", "..%2Foutside/form", "%2E%2E/study.zip", f"{village}/runs/..%2F../view"):
        assert server.request(f"/api/studies/{path}")[0] == 404
    assert server.request("/static/%2E%2E/server.py")[0] == 404
    for name in ("../out", "a/b", "a\\b", ".hidden", "NUL", "", village.upper()):
        assert server.request("/api/studies", {"name": name})[0] == 400
    names = zipfile.ZipFile(io.BytesIO(server.request(f"/api/studies/{village}/study.zip")[1])).namelist()
    assert f"{village}/case.yaml" in names
    assert f"{village}/notes.txt" not in names
    assert {each.name for each in server.root.parent.iterdir()} <= {"studies", "outside", "cache"}


def test_no_request_names_a_path_or_a_plugin(server, village):
    assert server.request("/api/preview", {"kind": "load", "upload": "../x", "file": "case.yaml"})[0] == 404
    assert server.request("/api/cases/case.yaml", {})[0] == 404
    for key in ("network", "extends", "plugins/other", "series/Load.demand.p_set/file"):
        assert server.save(village, {key: "x.py"})["field_errors"] == {"": "The form has no such field."}


def test_an_upload_past_the_limit_is_refused_and_leaves_nothing(server):
    status, content = server.request("/api/uploads?name=big.csv", b"1" * (limits.UPLOAD_BYTES + 1))
    assert (status, b"64 MB" in content, list(server.root.rglob("data-big*"))) == (413, True, [])
    assert server.request("/api/uploads?name=code.py", b"1")[0] == 400


def test_a_save_keeps_comments_and_unknown_keys_and_a_fault_saves_nothing(server, village):
    case = server.root / village / "case.yaml"
    case.write_text(before := f"# mine\n{case.read_text()}show: today  # also mine\n")
    field_errors = server.save(village, {RATE: "800", FUEL: "16000"})["field_errors"]
    assert (field_errors, case.read_text()) == ({RATE: "Should be less than 100%."}, before)
    assert "no number" in server.save(village, {FUEL: "16,000"})["field_errors"][FUEL]
    assert not server.save(village, {RATE: "8", FUEL: "16000"})["field_errors"]
    comments = [
        [line.partition("#")[2] for line in text.splitlines() if "#" in line] for text in (before, case.read_text())
    ]
    assert comments[0] == comments[1]
    assert all(text in case.read_text() for text in ("show: today", "discount_rate: 0.08", "fuel_price_per_l: 16000"))


def test_a_size_that_the_case_drops_has_no_field(server, village):
    (dropping := server.root / "dropping").mkdir()
    (dropping / "case.yaml").write_text(
        f"extends: ../{village}/case.yaml\nplugins: {{sizing: {{vary: {{Generator.wind.p_nom: false}}}}}}"
    )
    varied = {f["name"].split("/")[3] for f in server.api("studies/dropping/form")["fields"] if "/vary/" in f["name"]}
    assert varied == {"Generator.pv.p_nom", "StorageUnit.battery.p_nom", "StorageUnit.battery.max_hours"}


def test_an_edit_made_elsewhere_is_not_overwritten(server, village):
    version, case = server.api(f"studies/{village}/form")["version"], server.root / village / "case.yaml"
    case.write_text(elsewhere := f"{case.read_text()}# later\n")
    status, _ = server.request(f"/api/studies/{village}/form", {"version": version, "changes": {RATE: {"value": "9"}}})
    assert (status, case.read_text()) == (409, elsewhere)


def test_the_full_run_is_the_command_lines_and_the_sliders(server, village):
    rows = server.api(f"studies/{village}/form")["gensets"]
    rows = [rows[0] | {"count": "2"}, rows[0] | {"name": "", "count": "1", "model": "diesel-20kW"}]
    assert not server.save(village, {"schedule/control": "load_following"}, gensets=rows)["field_errors"]
    design = {"Generator.pv.p_nom": 0.04, "Generator.wind.p_nom": 0, "StorageUnit.battery.p_nom": 0.02, "fuel": 22500}
    figures = server.api(f"studies/{village}/estimate", design)["figures"]
    server.api(f"studies/{village}/runs", {"design": design})
    assert server.ended(village)["status"] == "done"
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
        "plugins/risk/futures": True,
    }
    assert not server.save(village, questions)["field_errors"]
    server.api(f"studies/{village}/runs", {})
    assert server.ended(village)["answers"][0].startswith("In 2030, buy")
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
    server.api("studies/starter/runs/1/resume", {})
    server.stop()
    server.start()
    assert server.ended("starter")["status"] == "done"
    assert server.request("/api/studies/starter/runs/1/report.xlsx")[1][:2] == b"PK"


def test_every_bundled_case_opens_and_a_broken_one_says_why(server):
    for name in bundled("cases"):
        server.api(f"cases/{name}", {})
        assert server.api(f"studies/{name}/form")["fields"]
    shutil.copytree(server.root / "what-to-buy", broken := server.root / "broken")
    (broken / "case.yaml").write_text("network: nowhere")
    server.api("studies/broken/runs", {})
    assert "nowhere" in server.ended("broken")["failure"]
    assert "nowhere" in json.loads(server.request("/api/studies/broken/sliders")[1])["problems"][0]


def test_without_the_extra_the_command_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr("islandkit.cli.app.find_spec", lambda name: None)
    assert 'pip install ".[app]"' in cli("app").output
