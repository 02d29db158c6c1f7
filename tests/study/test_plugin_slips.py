"""What a plugin may do to the island, and the slips that its author is told of."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

import islandkit as ik
from helpers import cli, diesel, network


def run(out=None, keys=None, **hooks):
    own = SimpleNamespace(
        declare=ik.hookimpl(lambda: ik.Plugin("own")), **{k: ik.hookimpl(v) for k, v in hooks.items()}
    )
    units = {"g": diesel(4, forced_outage_rate=0.1), "h": diesel(4, marginal_cost=300, p_min_pu=0.25)}
    case = {"network": network([2, 3], units), "schedule": {}} | (keys or {})
    return ik.run(case | {"plugins": {"own": {}} | case.get("plugins", {})}, out, plugins=[own])


def test_demand_that_a_plugin_adds_is_seen_by_all():
    def prepare(island):
        island.add("Load", "cars", bus="island", p_set=[3, 0])

    plugins = {"reserves": {"up": {"load": 0.1}}, "adequacy": {"method": "convolution"}}
    found = run(prepare=prepare, keys={"plugins": plugins}).summary
    assert (found["schedule"]["served_mwh"], found["schedule"]["cost"]) == approx((8, 1000))
    assert (found["reserves"]["up"]["required_mwh"], found["adequacy"]["eens_mwh"]) == approx((0.8, 0.1))


def test_an_asset_that_it_switches_off_is_gone():
    found = run(prepare=lambda island: island.asset("Generator", "g").set("active", False)).summary["schedule"]
    assert (found["cost"], list(found["generator_mwh"])) == (approx(1500), ["h"])


@pytest.mark.parametrize(
    ("prepare", "words"),
    [
        (lambda island: island.generators[0].set("p_nomm", 1), "Did you mean 'p_nom'"),
        (lambda island: island.add("Load", "cars", bus="town"), "Load 'cars': bus is 'town'"),
        (lambda island: island.add("Load", "demand", bus="island"), "the network has one"),
        (lambda island: island.add("Generator", "x", bus="island", maintainable=True), "maintainable is not supported"),
    ],
)
def test_a_slip_in_prepare_is_told(prepare, words):
    with pytest.raises(ik.IslandkitError, match=words):
        run(prepare=prepare)


def test_text_by_unit_and_a_grouped_table():
    def constrain(model):
        model.linopy.add_constraints(
            (model.running * (model.per_unit("bus") == "island")).sum("group") >= 2, name="two"
        )

    def analyse(schedule):
        table = schedule["generation_mw"]
        return ik.Output({}, {"mean": table.groupby([table.index.month, table.index.hour]).mean()})

    run("out", constrain=constrain, analyse=analyse)
    assert ik.open_results("out").tables["own/mean"]["h"].tolist() == approx([1, 1])


@pytest.mark.parametrize("terms", ["one", "several"])
def test_with_stages_a_constraint_that_cannot_hold_is_named(terms):
    def constrain(model):
        output_mw = model.output_mw.sel(group="h") if terms == "one" else model.output_mw.sum("group")
        model.linopy.add_constraints(output_mw >= (4 if terms == "one" else 8) * model.real_time, name="own-least")

    with pytest.raises(ik.IslandkitError, match="without 'own-least'"):
        run(keys={"schedule": {"stages": ["day_ahead", "real_time"]}}, constrain=constrain)


def test_a_file_imports_a_module_beside_it_and_an_unmarked_hook_is_refused():
    Path("mine").mkdir()
    text = "import islandkit as ik\nimport figures_of_mine\n@ik.hookimpl\ndef declare(): return ik.Plugin('own')\n"
    analyse = "def analyse(island): return ik.Output({'x': figures_of_mine.X})\n"
    case = {"network": network([1], {"g": diesel()}), "plugins": {"own": {}}}
    for figure in (1, 22):
        Path("mine/figures_of_mine.py").write_text(f"X = {figure}")
        Path("mine/own.py").write_text(f"{text}@ik.hookimpl\n{analyse}")
        assert ik.run(case, plugins=["mine/own.py"]).summary["own"]["x"] == figure
    Path("mine/own.py").write_text(text + analyse)
    with pytest.raises(ik.IslandkitError, match="`analyse` is not marked"):
        ik.run(case, plugins=["mine/own.py"])


@pytest.mark.end_to_end
def test_a_new_plugin_installs_and_passes_its_own_test():
    assert (cli("plugins", "new", "fuel_quota").exit_code, cli("plugins", "new", "sizing").exit_code) == (0, 2)
    install = [
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        "site",
        "./islandkit-fuel_quota",
    ]
    for command in (install, ["pytest", "islandkit-fuel_quota"]):
        subprocess.run([sys.executable, "-m", *command], check=True, capture_output=True)
    listed = subprocess.run([sys.executable, "-m", "islandkit", "plugins"], cwd="site", capture_output=True, text=True)
    assert "fuel_quota    Keeps some units running." in listed.stdout
