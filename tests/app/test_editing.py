"""The form of a study, and what a save does to its files."""

import asyncio
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import islandkit as ik
from helpers import install_the_example_plugin
from islandkit.app import editing, starting
from islandkit.app.draft import Draft
from islandkit.app.sliders import sliders_of
from islandkit.app.uploads import store_upload
from islandkit.app.workspace import Workspace
from islandkit.case.document import bundled
from islandkit.case.load import load_study
from islandkit.case.starter import copy_inputs

FUEL, RATE = "set/Generator.diesel*.fuel_price_per_l", "plugins/lifecycle/discount_rate"
PRICE, DIESEL = "set/Generator.pv.overnight_cost", "network/Generator/diesel"


@pytest.fixture
def study(tmp_path):
    assert starting.create(Workspace(tmp_path), {"name": "Île d'Yeu", "figures": {"peak_mw": "0,1"}})["problems"] == {}
    return tmp_path / "Île d'Yeu"


def do(name, action, text=""):
    return {"name": name, "action": action, "text": text}


def edits(*given):
    """A dict without an action gives values by name."""
    return [
        each
        for part in given
        for each in ([part] if "action" in part else [{"name": name, "value": value} for name, value in part.items()])
    ]


def save(study, *given):
    workspace = Workspace(study.parent)
    return editing.save(workspace, study, {"version": Draft(workspace, study).version, "edits": edits(*given)})


def saved(study, *given):
    assert save(study, *given)["problems"] == {}
    return load_study(study / "case.yaml").scenarios[0]


def uploaded(study, name, text):
    async def chunks():
        yield text.encode()

    return asyncio.run(store_upload(Workspace(study.parent), name, chunks()))


def beside(study, name, text):
    (folder := study.parent / name).mkdir()
    (folder / "case.yaml").write_bytes(text.encode())
    return folder


def texts(study):
    return {file: file.read_bytes() for file in study.rglob("*") if file.is_file()}


@pytest.mark.parametrize("name", ["hospital", "village", "cable", "match-the-log", "adama", "market-narratives"])
def test_each_field_takes_back_what_it_shows(name, tmp_path):
    copy_inputs(bundled("cases")[name], study := tmp_path / name)
    before = Draft(Workspace(tmp_path), study)
    fields = [node for node in before.by_name.values() if node.kind in ("number", "list", "text", "choice")]
    shown = [each for node in fields if (each := node.shown())["value"]]
    after = Draft(Workspace(tmp_path), study).edit(
        [{key: each[key] for key in ("name", "value", "unit")} for each in shown]
    )
    assert (len(shown) > 15, after.mistakes()) == (True, {})
    assert [after.by_name[node.name].in_words() for node in fields] == [node.in_words() for node in fields]


def test_a_third_partys_plugin_has_its_form(study, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(install_the_example_plugin(tmp_path / ".site"))
    added = do("plugins/inertia", "add"), do(DIESEL, "add", "inertia_s")
    parts = Draft(Workspace(study.parent), study).edit(edits(*added)).by_name
    loss, inertia = parts["plugins/inertia/loss_mw"].shown(), parts[f"{DIESEL}/inertia_s"].shown()
    assert (loss["label"], loss["unit"], loss["help"]) == ("Loss", "kW", "The sudden loss to ride through.")
    assert (loss["is_common"], inertia["label"], inertia["unit"]) == (True, "Inertia", "s")
    assert save(study, *added, {"plugins/inertia/loss_mw": "-1"})["problems"] == {
        "plugins/inertia/loss_mw": "It must be at least 0 kW."
    }
    assert "“Inertia”" in save(study, *added, {"plugins/inertia/loss_mw": "5"})["problems"]["plugins/inertia"]
    scenario = saved(study, *added, {"plugins/inertia/loss_mw": "5", f"{DIESEL}/inertia_s": "2,5"})
    assert (scenario.plugins["inertia"].options.loss_mw, scenario.island.thermal_units[0]["inertia_s"]) == (0.005, 2.5)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        (PRICE, " ", "Give a value, or 0"),
        ("network/StorageUnit/battery/efficiency_store", "", "Give a value"),
        ("plugins/sizing/trade_off/schedule.renewable_share/min", "62,5", "one value or two"),
        ("baseline", "other", "No scenario 'other'"),
        (FUEL, "16,000", "two ways"),
        (FUEL, "3 kW", "not in kW"),
        (RATE, "800", "less than 100%"),
        ("plugins/sizing/subject_to/schedule.renewable_share/min", "150", "at most 100%"),
        ("plugins/sizing/subject_to/lifecycle.investment/max", "-1", "at least 0"),
        ("plugins/sizing/vary/Generator.pv.p_nom/step", "-5", "more than 0 kW"),
        ("schedule/timezone", "Europe/Pariss", "Did you mean 'Europe/Paris'"),
        (f"{DIESEL}/p_min_pu", "120", "“Minimum load”"),
        (f"{DIESEL}/number of units", "2.5", "whole number"),
        ("plugins/tariff", "x", "cannot be typed"),
    ],
)
def test_a_bad_value_is_told_beside_its_field_and_nothing_is_saved(study, name, value, words):
    before = texts(study)
    problems = save(study, {name: value})["problems"]
    assert (list(problems), words in problems[name], texts(study) == before) == ([name], True, True), problems


def test_a_value_may_be_typed_as_people_write_it(study):
    limit = "plugins/sizing/vary/Generator.pv.p_nom/max"
    scenario = saved(study, {RATE: "7%", PRICE: "0.9 /W", FUEL: "1,55", limit: "45 kW"})
    assert scenario.plugins["lifecycle"].options.discount_rate == approx(0.07)
    assert scenario.plugins["sizing"].options.vary["Generator.pv.p_nom"].max == approx(0.045)
    assert scenario.island.asset("Generator", "pv")["overnight_cost"] == approx(900_000)
    assert scenario.island.thermal_units[0]["fuel_price_per_l"] == 1.55


def test_no_edit_names_a_file_outside_the_study(study, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("1")
    for name in ("network", "extends", "series/Load.demand.p_set/file", "sites", "plugins/other"):
        assert save(study, {name: str(secret)})["problems"]
    for path in (secret, "../secret.csv", tmp_path / "lacking.csv"):
        added = do("scenarios/best", "add", "series.Load.demand.p_set.file")
        found = save(study, added, {"scenarios/best/series.Load.demand.p_set.file": str(path)})
        assert "outside the study" in str(found["problems"])


HAND_WRITTEN = """# mine
extends: "../Île d'Yeu"
title:   Old    # stays
plugins:
     lifecycle: {
        years: 20,   # the concession
        discount_rate: 0.05 }
     tariff: false
     sizing:
          seed: 3
          # none yet
set:
     Generator.pv.lifetime: 20   # the warranty
     # the next comment
     Generator.pv.capacity_fade_pu: 0.1
""".replace("\n", "\r\n")


def test_a_save_changes_only_what_was_edited(study):
    own = beside(study, "own", HAND_WRITTEN)
    typed = {RATE: "8", "title": "New: “quoted”", "plugins/lifecycle/load_growth": "2", "plugins/sizing/regret": False}
    scenario = saved(own, typed, do("set/Generator.pv.capacity_fade_pu", "remove"))
    expected = HAND_WRITTEN.replace("0.05", "0.08, load_growth: 0.02").replace("Old", r'"New: \u201cquoted\u201d"')
    expected = expected.replace("seed: 3", "seed: 3\r\n          regret: false")
    assert (own / "case.yaml").read_bytes().decode() == expected.replace(
        "     Generator.pv.capacity_fade_pu: 0.1\r\n", ""
    )
    assert scenario.case.title == "New: “quoted”"


def test_rows_of_a_list_are_added_and_removed(tmp_path):
    copy_inputs(bundled("cases")["hospital"], study := tmp_path / "hospital")
    energy = "plugins/tariff/energy"
    changes = {f"{energy}/0/hours": "7; 19"}, do(energy, "add"), {f"{energy}/2/price": "0,11"}
    rows = saved(study, *changes, do(f"{energy}/1", "remove")).plugins["tariff"].options.energy
    assert [(row.price, row.hours) for row in rows] == [(240, (7, 19)), (110, None)]


def test_a_value_that_an_alias_shares_is_not_changed_twice(study):
    own = beside(study, "own", "extends: ../Île d'Yeu\nset: {Generator.pv.lifetime: &a 20, Generator.pv.fom_cost: *a}")
    assert "in the file itself" in save(own, {"set/Generator.pv.fom_cost": "1"})["problems"][""]


def test_a_gensets_own_price_holds_when_the_general_one_changes(study):
    own_price = do(f"{DIESEL}-2", "add", "fuel_price_per_l"), {"set/Generator.diesel-2.fuel_price_per_l": "3"}
    saved(study, do(DIESEL, "copy"), *own_price)
    units = saved(beside(study, "own", "extends: ../Île d'Yeu\n"), {FUEL: "2"}).island.thermal_units
    assert [unit["fuel_price_per_l"] for unit in units] == [2, 2, 2, 3, 3, 3]


def test_a_value_that_every_scenario_overrides_says_so(study):
    both = "{plugins.lifecycle.years: 9, Generator.pv.lifetime: 9}"
    own = beside(study, "own", f"extends: ../Île d'Yeu\nscenarios: {{best: {both}, today: {both}}}")
    notes = save(own, {"plugins/lifecycle/years": "12", "set/Generator.pv.lifetime": "12", RATE: "7", FUEL: "2"})[
        "notes"
    ]
    assert [note.split("”")[0] for note in notes if "no effect" in note] == ["“PV: life", "“Life in years"]


def test_a_kind_of_genset_is_added_to_a_bundled_case(tmp_path):
    copy_inputs(bundled("cases")["village"], study := tmp_path / "village")
    new = "network/Generator/genset-2"
    changes = do("network/Generator/genset", "copy"), do(new, "add", "model"), {f"{new}/model": "diesel-20kW"}
    units = saved(study, *changes, {f"{new}/number of units": "2"}).island.thermal_units[1:]
    assert [(unit["p_nom"], unit["overnight_cost"], unit["fuel_price_per_l"]) for unit in units] == [(0.02, 6e5, 1)] * 2


@pytest.mark.parametrize("is_own", [True, False])
def test_a_second_bus_with_a_cable_and_a_load(study, is_own):
    """A network that is not the study's own gets its changes in a folder that is laid on top."""
    own, before = study if is_own else beside(study, "own", "extends: ../Île d'Yeu\n"), texts(study)
    cable = {"bus0": "island", "bus1": "islet", "p_nom": "30", "efficiency": "97", "existing": True}
    island = saved(
        own,
        do("network/Bus", "add", "islet"),
        do("network/Link", "add", "cable"),
        do("network/Load", "add", "hamlet"),
        {f"network/Link/cable/{key}": value for key, value in cable.items()},
        {"network/Load/hamlet/bus": "islet", "network/Load/hamlet/p_set": "12", f"{DIESEL}/number of units": "4"},
    ).island
    link, load = island.asset("Link", "cable"), island.asset("Load", "hamlet")
    assert (link["p_nom"], link["efficiency"], load["p_set"], load["bus"]) == (0.03, 0.97, 0.012, "islet")
    assert [unit["p_nom"] for unit in island.thermal_units] == approx([0.05] * 4)
    assert is_own or texts(study) == before
    assert (
        saved(own, do("network/Link/cable", "remove"), do("network/Load/hamlet", "remove")).island.assets("Link") == []
    )


def test_a_table_keeps_its_form_and_the_rows_that_were_added_elsewhere(study):
    table = "Stores of the island\r\nName;Bus;p_nom;max_hours;efficiency_store\r\nbattery;island;0;2;0,95\r\n"
    table += "# from the tender\r\nold;island;0;1,5;0,8\r\n"
    (file := study / "network/storage_units.csv").write_bytes(table.encode())
    saved(study, {"network/StorageUnit/battery/efficiency_store": "92.5"})
    assert file.read_bytes().decode() == table.replace("0,95", "0,925")


def test_a_series_is_replaced_drawn_and_moved(study):
    stamps, name = pd.date_range("2023-01-01", periods=8760, freq="h"), "series/Load.demand.p_set"
    key = uploaded(study, "Load 2023.csv", pd.DataFrame({"time": stamps, "load": 45.0}).to_csv(index=False))
    replaced = do(f"{name}/file", "upload", key)
    assert list(save(study, replaced)["problems"]) == [f"{name}/unit"]
    given = {"name": name, "edits": edits(replaced, {f"{name}/unit": "kW"})}
    assert "Mean 45, highest 45" in editing.drawn(Workspace(study.parent), study, given)["facts"]
    assert saved(study, replaced, {f"{name}/unit": "kW"}).island.load_mw == approx(0.045)
    island = saved(study, do("network/Load", "add", "mill"), do(name, "rename", "Load.mill.p_set")).island
    assert [load.series("p_set").max() for load in island.assets("Load")] == approx([0, 0.045])


def test_the_fuel_what_if_keeps_the_sliders_and_hand_written_futures(study):
    before, text = sliders_of(study).at({})["figures"], (study / "case.yaml").read_bytes()
    assert saved(study, {"questions/futures": True}).plugins["sizing"].options.aim == "risk.mean_npc"
    assert sliders_of(study).at({})["figures"] == before
    saved(study, {"questions/futures": False})
    assert (study / "case.yaml").read_bytes() == text
    own = beside(study, "own", "extends: ../Île d'Yeu\nplugins: {risk: {futures: {mine: {weight: 1}}}}")
    assert "questions/futures" not in Draft(Workspace(own.parent), own).by_name


def test_the_sliders_follow_any_file_that_the_study_reads(study):
    before = sliders_of(study).at({})["figures"]
    stores = study / "network/storage_units.csv"
    stores.write_text(stores.read_text().replace("0.95", "0.5"))
    assert sliders_of(study).at({})["figures"]["Renewable share"] != before["Renewable share"]


def test_a_study_that_another_extends_is_neither_renamed_nor_deleted(study):
    own, workspace = beside(study, "own", "extends: ../Île d'Yeu\n"), Workspace(study.parent)
    for change in (lambda: workspace.rename(study, "other"), lambda: workspace.delete(study)):
        with pytest.raises(ik.InputError, match="'own' reads this one's files"):
            change()
    workspace.delete(own)
    workspace.rename(study, "Yeu")
    assert [each.name for each in study.parent.iterdir()] == ["Yeu"]


def test_a_copy_of_a_case_takes_the_files_that_its_sites_name(tmp_path):
    (tmp_path / "tender/surveys").mkdir(parents=True)
    Path(tmp_path, "tender/surveys/a.csv").write_text("customer,customers\ntier 2,10\n")
    Path(tmp_path, "tender/sites.csv").write_text("site,series.Load.demand.p_set.customers\na,surveys/a.csv\n")
    Path(tmp_path, "tender/case.yaml").write_text("extends: village\nsites: sites.csv\n")
    copy_inputs(tmp_path / "tender/case.yaml", tmp_path / "copy")
    shutil.rmtree(tmp_path / "tender")
    assert save(tmp_path / "copy")["problems"] == {}


@pytest.mark.parametrize(
    ("name", "text", "options", "words"),
    [
        ("a.csv", "".join(f"2023-01-01 {h:02}:00,{h},7\n" for h in range(24)), {"column": "3"}, "Mean 7,"),
        ("a.dat", '"TOA5","mast"\n"TIMESTAMP","RECORD","P"\n"TS","RN","kW"\n"","","Avg"\n'
         + "".join(f'"2023-01-01 {h:02}:00:00",{h},9\n' for h in range(24)), {"column": "P [kW]"}, "Mean 9,"),
        ("a.csv", "date,kW\n" + "".join(f"01/{m:02}/2023,5\n" for m in range(1, 13)), {}, "day or the month first"),
    ],
)  # fmt: skip
def test_a_preview_reads_the_file_or_asks(study, name, text, options, words):
    given = {"kind": "load", "upload": uploaded(study, name, text), "unit": "kW"} | options
    found = starting.preview(Workspace(study.parent), given)
    assert words in found.get("facts", found.get("failure")), found
    assert set(options.values()) <= set(found["columns"])


def test_a_new_generator_needs_its_cost(study):
    added = do("network/Generator", "add", "cat"), {"network/Generator/cat/p_nom": "300"}
    assert list(save(study, *added)["problems"]) == ["network/Generator/cat/marginal_cost"]


def test_what_an_inherited_network_gives_does_not_come_back_unseen(study):
    own = beside(study, "own", "extends: ../Île d'Yeu\n")
    found = save(own, do(DIESEL, "add", "model"), {f"{DIESEL}/model": "diesel-100kW"})
    assert "cannot be taken away" in found["problems"][DIESEL]
    cap = "name,type,carrier_attribute,sense,constant\ncap,operational_limit,diesel,<=,1\n"
    (study / "network/global_constraints.csv").write_text(cap)
    assert saved(own, do("network/GlobalConstraint/cap", "remove")).island.assets("GlobalConstraint") == []


def test_a_plugin_that_is_inherited_is_removed_and_added_again(study):
    own = beside(study, "own", "extends: ../Île d'Yeu\n")
    assert "sizing" not in saved(own, do("plugins/sizing", "remove")).plugins
    assert saved(own, do("plugins/sizing", "add"), {"plugins/sizing/seed": "4"}).plugins["sizing"].options.seed == 4


def test_an_asset_goes_with_its_keys_and_a_scenario_keeps_its_role(study):
    scenario = saved(study, do("network/Generator/pv", "remove"), do("scenarios/today", "rename", "as it is"))
    assert ("pv" in repr([*scenario.case.set, *scenario.case.series]), scenario.case.baseline) == (False, "as it is")


def test_items_and_renamed_keys_keep_their_comments(study):
    text = "extends: ../Île d'Yeu\nsweep:\n  Generator.pv.lifetime:  # of modules\n  - 20  # today\n  - 30  # hoped\n"
    own, name = beside(study, "own", text), "sweep/Generator.pv.lifetime"
    saved(own, {name: "10; 20; 25; 30"})
    saved(own, do(name, "rename", "StorageUnit.battery.lifetime"))
    expected = text.replace("  - 20", "  - 10\n  - 20").replace("  - 30", "  - 25\n  - 30")
    assert (own / "case.yaml").read_text(encoding="utf-8") == expected.replace("Generator.pv", "StorageUnit.battery")


def test_an_edit_of_a_row_is_left_out_once_the_rows_have_moved(tmp_path):
    copy_inputs(bundled("cases")["hospital"], study := tmp_path / "hospital")
    edit = {"name": "plugins/tariff/energy/1/price", "value": "0.15", "label": "Price"}
    edit["rows_version"] = Draft(Workspace(tmp_path), study).rows_version
    case = study / "case.yaml"
    case.write_text(case.read_text().replace("    energy:\n", "    energy:\n      - {price: 1, months: [1]}\n"))
    draft = Draft(Workspace(tmp_path), study).edit([edit, {"name": "title", "value": "Kept"}])
    assert (list(draft.dropped), "“Price”, 0.15," in draft.dropped[0]) == ([0], True)
    assert (draft.case["title"], draft.case["plugins"]) == ("Kept", draft.saved_case["plugins"])


def test_wind_speeds_are_never_taken_as_output(study):
    stamps, name = pd.date_range("2023-01-01", periods=8760, freq="h"), "series/Generator.pv.p_max_pu"
    key = uploaded(study, "mast.csv", pd.DataFrame({"time": stamps, "Speed (m/s)": 13}).to_csv(index=False))
    replaced = do(f"{name}/file", "upload", key)
    assert "add a power curve" in save(study, replaced)["problems"][name]
    saved(study, replaced, do(f"{name}/power_curve", "add"))
    assert saved(study, replaced).island.asset("Generator", "pv").series("p_max_pu") == approx(1)


def test_the_fuel_slider_is_of_the_price_in_force(study):
    own = beside(study, "own", "extends: ../Île d'Yeu\nscenarios: {best: {Generator.diesel.fuel_price_per_l: 2}}")
    assert [each["value"] for each in sliders_of(own).ranges if each["name"] == "fuel"] == [2]
    scenarios = load_study({"extends": str(own)} | sliders_of(own).full_run({"fuel": 3})[1]).scenarios
    assert [each.island.thermal_units[0]["fuel_price_per_l"] for each in scenarios] == [3, 1.5]
