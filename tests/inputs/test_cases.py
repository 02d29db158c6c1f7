import json
from pathlib import Path

import jsonschema
import pandas as pd
import pytest
from pytest import approx

import islandkit
from helpers import cli, diesel, network, wind
from islandkit.case.document import bundled
from islandkit.case.load import load_study
from islandkit.case.yaml_file import read_yaml

CASE = (
    "title: Île d’Ouessant\nnetwork: small-island\nset:\n  StorageUnit.bess.p_nom: 0.25\nschedule:\n  mip_gap: 1e-3\n"
)


def load(content, name="case.yaml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_study(name)


@pytest.mark.parametrize(
    "content",
    [
        CASE, CASE.encode("utf-8-sig"), CASE.replace("\n", "\r\n").encode("utf-16"), CASE.encode("cp1252"),
        CASE.replace("\n", "\r"), CASE.replace("  ", "\t"), CASE.replace(": ", ":\xa0"),
        CASE.replace("small-island", "“small-island”"),
    ],
    ids=range(8),
)  # fmt: skip
def test_every_form_of_a_case_reads_the_same(content):
    (scenario,) = load(content).scenarios
    assert (scenario.case.title, scenario.schedule.mip_gap) == ("Île d’Ouessant", 0.001)
    assert scenario.island.asset("StorageUnit", "bess")["p_nom"] == 0.25


def test_extends_merges_and_keeps_each_files_paths():
    folder = Path(network([1, 2, 3], {"g": diesel()})).name
    load(f"network: ..\\{folder}\nschedule: {{window_h: 2}}\nset: {{Generator.g.p_nom: 4}}\n", "bases/base.yaml")
    (scenario,) = load(
        "extends: bases/base.yaml\nschedule: {effort: fast}\nperiod: {start: 2024-01-01 01:00}\n"
    ).scenarios
    assert (scenario.schedule.window_h, scenario.schedule.effort, scenario.island.generators[0]["p_nom"]) == (
        2,
        "fast",
        4,
    )
    assert scenario.island.load_mw.tolist() == [2, 3]


def test_series_are_averaged_held_and_filled_and_the_manifest_says_so():
    speeds = pd.Series([3, 6, None, 12], pd.date_range("2024-01-01", periods=4, freq="30min"))
    speeds.to_csv("mast.csv", header=["speed"])
    Path("load.csv").write_text("time,load\n2024-01-01 00:00,4000\n2024-01-01 02:00,9000\n")
    series = {
        "Generator.w.p_max_pu": {
            "file": "mast.csv",
            "scale": 2,
            "fill_gaps_h": 0.5,
            "power_curve": {"cut_in": 0, "rated": 12, "cut_out": 20},
        },
        "Load.demand.p_set": {"file": "load.csv", "unit": "kW"},
    }
    results = islandkit.run(
        {"network": network([1, 1], {"g": diesel(), "w": wind(1)}), "series": series, "schedule": {}}
    )
    assert results.tables["schedule/generation_mw"]["w"].tolist() == approx([(1 / 8 + 1) / 2, 0.5])
    assert results.summary["schedule"]["load_mwh"] == approx(8)
    notes = " ".join(results.manifest["notes"])
    assert all(word in notes for word in ("filled 0.5 h from 2024-01-01 01:00", "averaged", "held"))


def test_all_faults_are_told_at_once_with_place_and_fix():
    folder = network([1, 2, 3], {"g": diesel(p_min_pu=1.5), "w": wind(1), "v": wind(-1)})
    Path("short.csv").write_text("time,x\n2024-01-01 00:00,1\n2024-01-01 01:00,1\n")
    Path("case.yaml").write_text(
        f"network: {folder}\nshedule: {{}}\nset:\n  Generator.gg.p_nom: 1\n  Generator.w.pnom: 1\nseries:\n"
        "  Load.demand.p_set: {file: nowhere.csv}\n  Generator.w.p_forecast_pu: {file: short.csv}\nplugins:\n  "
        "reserve:\n  adequacy: {sample: 5}\n"
    )
    done = cli("validate", "case.yaml")
    assert done.exit_code == 2
    for expected in (
        "line 2: unknown key 'shedule'. Did you mean 'schedule'?",
        "line 4: Generator.gg.p_nom: the network has no Generator 'gg'",
        "line 5: Generator.w.pnom: a Generator has no attribute 'pnom'. Did you mean 'p_nom'?",
        "nowhere.csv",
        "short.csv: covers 2024-01-01 00:00 to 2024-01-01 01:00, but the period",
        "line 10: plugins: there is no plugin 'reserve'. Did you mean 'reserves'?",
        "line 11: plugins.adequacy: unknown key 'sample'. Did you mean 'samples'?",
        "generators.csv, line 2: Generator 'g': p_min_pu is 1.5",
        "generators.csv, line 4: Generator 'v': p_nom is -1",
    ):
        assert expected in done.stderr


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("extends: case.yaml\n", "cycle"),
        (BOMB, "aliases expand past the limit"),
        ("a: &a [*a]\n", "aliases expand past the limit"),
        ("a: " + "[" * 5000, "nests deeper"),
        ("#" * 2_000_000, "limit"),
        ("network: !!python/object/apply:os.mkdir [ran]\n", "is not allowed"),
        ("network: rts79\nnetwork: rbts\n", "line 2: 'network' is given twice"),
        ("format: 2\n", "newer than this islandkit"),
        (CASE + "period: {step_h: 0.001}\n", "steps are over the limit"),
        (
            CASE + "sweep:\n" + "".join(f"  k{n}: {list(range(10))}\n" for n in range(9)),
            "1,000,000,000 scenarios are over",
        ),
    ],
    ids=range(10),
)
def test_limits(content, message):
    with pytest.raises(islandkit.InputError, match=message):
        load(content)
    assert not Path("ran").exists()


def test_the_json_schema_takes_every_bundled_case_and_no_misspelt_option():
    validator = jsonschema.Draft202012Validator(json.loads(cli("schema").stdout))
    for path in bundled("cases").values():
        validator.validate(read_yaml(path)[0])
    assert not validator.is_valid({"plugins": {"reserves": {"r": {"fixd_mw": 1}}}})
    assert not validator.is_valid({"schedule": {"effort": "hard"}})


@pytest.mark.parametrize("case", ["starter", "kinmen-summer"])
def test_init_writes_a_study_that_stands_alone(case):
    assert cli("init", "mine", "--from", case).exit_code == 0
    Path("mine").rename("moved")
    study = load_study("moved")
    assert len(study.scenarios) == 3
    assert all(Path(file).is_relative_to(Path("moved").resolve()) for file in study.inputs.hashes)
    assert cli("init", "moved").exit_code == 2
