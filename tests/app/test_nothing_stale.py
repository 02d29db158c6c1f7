import json

import pytest
from pytest import approx

import islandkit as ik
from islandkit.app import editing, jobs
from islandkit.app.sliders import sliders_of
from islandkit.app.workspace import Workspace, digest_of_inputs
from islandkit.case.new_study import NewStudy


@pytest.fixture
def study(tmp_path):
    Workspace(tmp_path).create("Île d'Yeu", NewStudy().write)
    return tmp_path / "Île d'Yeu"


def save(study, name, value, unit=""):
    given = {"version": editing.version_of(study), "changes": {name: {"value": value, "unit": unit}}}
    return editing.save(Workspace(study.parent), study, given)["field_errors"]


def test_the_sliders_follow_any_file_that_the_study_reads(study):
    before = sliders_of(study).at({})["figures"]
    stores = study / "network/storage_units.csv"
    stores.write_text(stores.read_text().replace("0.95", "0.5"))
    assert sliders_of(study).at({})["figures"]["Renewable share"] != before["Renewable share"]


def test_the_sliders_work_with_the_fuel_what_if(study):
    before = sliders_of(study).at({})["figures"]
    assert save(study, "plugins/risk/futures", True) == {}
    assert sliders_of(study).at({})["figures"] == before


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("set/Generator.pv.overnight_cost", " "),
        ("plugins/sizing/subject_to/schedule.renewable_share/min", "150"),
        ("plugins/sizing/subject_to/lifecycle.investment/max", "-1"),
    ],
)
def test_an_empty_price_or_an_impossible_limit_is_not_saved(study, name, value):
    text = (study / "case.yaml").read_bytes()
    assert list(save(study, name, value, "/kW")) == [name]
    assert (study / "case.yaml").read_bytes() == text


def test_a_value_may_be_typed_with_its_unit(study):
    assert (
        save(study, "plugins/lifecycle/discount_rate", "7%")
        == save(study, "set/Generator.pv.overnight_cost", "900 /kW", "/MW")
        == {}
    )
    scenario = sliders_of(study).scenario
    assert scenario.plugins["lifecycle"].options.discount_rate == approx(0.07)
    assert scenario.island.asset("Generator", "pv")["overnight_cost"] == 900_000


def test_a_run_does_not_go_on_as_another_study(study):
    (run := study / "runs/1").mkdir(parents=True)
    (run / jobs.STATE).write_text(json.dumps({"status": "cancelled", "label": "", "digest": digest_of_inputs(study)}))
    assert save(study, "schedule/control", "cycle_charging") == {}
    with pytest.raises(ik.InputError, match="has changed since that run began"):
        jobs.resume(run)
