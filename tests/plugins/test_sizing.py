"""The search, on costs whose optimum is known, and the study that `init` writes."""

import json
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from pytest import approx

import islandkit as ik
from helpers import cli, diesel, network, study, wind
from islandkit.case.load import load_study

X, Y, N, KIND = (f"Generator.g.{name}" for name in ("p_nom", "marginal_cost", "efficiency", "carrier"))


def analyse(island):
    """Least at 3, 5, 0.4 and `b`. The unit's size and price must add up to the load, if there is a limit."""
    unit = island.generators[0]
    size, price = unit["p_nom"], unit["marginal_cost"]
    cost = (
        100 + (size - 3) ** 2 + (price - 5) ** 2 + 50 * (unit["efficiency"] - 0.4) ** 2 + 9 * (unit["carrier"] != "b")
    )
    return ik.Output({"cost": cost, "spare": size + price - island.load_mw[0]})


BOWL = SimpleNamespace(declare=ik.hookimpl(lambda: ik.Plugin("bowl")), analyse=ik.hookimpl(analyse))
FREE = {X: {"min": 0, "max": 10}, Y: {"min": 0, "max": 10}}


def search(vary=FREE, out=None, keys=None, **options):
    folder = network([10], {"g": diesel(3, marginal_cost=5, efficiency=0.4, carrier="b")})
    plugins = {"bowl": {}, "sizing": {"minimise": "bowl.cost", "vary": vary} | options}
    return ik.run({"network": folder, "plugins": plugins} | (keys or {}), out, plugins=[BOWL], jobs=1)


@pytest.mark.parametrize("seed", range(3))
def test_continuous_stepped_and_listed_choices(seed):
    results = search(FREE | {N: {"min": 0.1, "max": 0.9, "step": 0.1}, KIND: ["a", "b", "c"]}, seed=seed)
    found = results.summary["sizing"]
    assert (found["objective"], found["best"][N], found["best"][KIND]) == (approx(100, rel=0.002), 0.4, "b")
    assert (results.summary["bowl"]["cost"], len(results.candidates)) == (found["objective"], found["candidates"])


def test_a_search_that_runs_out_of_candidates_says_so():
    assert search(out="out", max_candidates=9).summary["sizing"]["settled"] is False
    assert "The search ran out of candidates" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_limit_that_binds_and_a_search_that_repeats():
    first, second = (search(subject_to={"bowl.spare": {"min": 0}}) for _ in range(2))
    assert (first.summary["sizing"]["objective"], first.summary["bowl"]["spare"] >= -1e-6) == (
        approx(102, rel=0.002),
        True,
    )
    assert first.candidates.equals(second.candidates)


@pytest.mark.parametrize(("sizes", "is_told"), [([2, 1], True), ([1, 3, 5], False), ([4, 5], False), ([2], False)])
def test_the_report_tells_when_the_winner_is_the_largest_listed(sizes, is_told):
    search({X: sizes}, "out")  # the bowl is least at 3 MW
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert ("The best g is the largest listed" in page) == is_told


def test_each_scenario_of_a_sweep_has_its_own_winner_and_the_report_maps_them():
    keys = {"sweep": {"Load.demand.p_set": [9, 12], N: [0.4, 0.5]}}
    results = search({X: {"min": 0, "max": 9, "step": 1}}, "out", keys, subject_to={"bowl.spare": {"min": 0}})
    assert results.sweep[f"sizing.best.{X}"].tolist() == [4, 4, 7, 7]
    assert (len(pd.read_csv("out/sweep.csv")), "The best g (MW)" in Path("out/report.html").read_text()) == (44, True)


def test_a_limit_that_cannot_be_met_and_a_winner_at_the_edge_are_told():
    results = search({X: {"min": 0, "max": 2, "step": 1}}, subject_to={"bowl.spare": {"min": 0}})
    assert (results.summary["sizing"]["objective"], results.summary["sizing"]["at_edge"]) == (None, [X])
    assert "a spare of at least 0, as the nearest has -3" in results.warnings[0]


def test_the_number_of_gensets_and_none_of_the_wind():
    """2.5 MW take three gensets, as no load may be shed. The wind would cost more than the 876,000 that it saves."""
    units = {"g": diesel(0, p_nom_mod=1, overnight_cost=1000, lifetime=1), "w": wind(1, overnight_cost=9e5, lifetime=1)}
    vary = {"Generator.g.p_nom": {"min": 2, "max": 4, "step": 1}, "Generator.w.active": [True, False]}
    plugins = {"lifecycle": {"years": 1, "discount_rate": 0}, "sizing": {"minimise": "lifecycle.npc", "vary": vary}}
    units["w"] |= {"p_max_pu": 0.4}
    found = study(network([2.5], units), plugins, schedule={}).summary["sizing"]
    assert (list(found["best"].values()), found["objective"]) == ([3, False], approx(3000 + 2.5 * 876_000))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {X: {"min": 2, "max": 1}}}, r"vary.Generator.g.p_nom: min \(2\) is above max"),
        ({"vary": {X: {"min": 2, "mx": 3}}}, "unknown key 'mx'. Did you mean 'max'"),
        ({"vary": {"Generator.h.p_nom": [1]}}, "no Generator 'h'"),
        ({"vary": {"Generator.g.pnom": [1]}}, "no attribute 'pnom'"),
        ({"vary": {"Generator.free.p_nom": [1]}}, "more p_nom for free"),
        ({"minimise": "lifecycle.npv"}, "no result 'lifecycle.npv'. Did you mean 'lifecycle.npc'"),
        ({"subject_to": {"schedule.renewables_share": {"min": 0.5}}}, "Did you mean 'schedule.renewable_share'"),
        ({"subject_to": {"adequacy.lole_h": {"max": 1}}}, "needs adequacy"),
    ],
)
def test_bad_input_is_refused_before_anything_is_solved(options, words):
    plugins = {"lifecycle": {}, "sizing": {"minimise": "lifecycle.npc", "vary": {X: [1]}} | options}
    folder = network([1], {"g": diesel(overnight_cost=1), "free": diesel()})
    with pytest.raises(ik.InputError, match=words):
        load_study({"network": folder, "schedule": {}, "plugins": plugins})


@pytest.mark.end_to_end
def test_init_from_the_users_file_gives_the_three_answers_first():
    hours = pd.date_range("2024-06-01", periods=48, freq="h")
    sun = [900 * (8 <= hour < 16) for hour in hours.hour]
    pd.DataFrame({"Load": 400, "Sun": sun, "Wind": 2}, hours).to_csv("site.csv")
    files = ["--load", "site.csv", "--load-column", "Load", "--pv", "site.csv", "--pv-column", "Sun"]
    assert "--load-unit kW" in cli("init", "mine", *files).stderr
    assert "--pv-unit W/kWp" in cli("init", "mine", *files, "--load-unit", "kW").stderr
    files += ["--load-unit", "kW", "--pv-unit", "W/kWp", "--wind", "site.csv", "--wind-column", "Wind"]
    assert cli("init", "mine", *files, "--fuel-price", 1.4).exit_code == 0
    Path("short.yaml").write_text(
        json.dumps({"extends": "mine/case.yaml", "plugins": {"sizing": {"max_candidates": 4}}})
    )
    buy, cost, litres = cli("run", "short.yaml").stdout.splitlines()[:3]
    assert (buy[:4], cost[:11], "litres of fuel a year" in litres) == ("Buy ", "Power costs", True)


@pytest.mark.parametrize("flags", [[], ["--peak-mw", 0.08, "--latitude", -18], ["--peak-mw", 140]])
def test_init_needs_no_terminal_and_loads_without_a_warning(flags):
    assert cli("init", "mine", *flags).exit_code == 0
    assert [scenario.warnings for scenario in load_study("mine").scenarios] == [[], []]


def test_hours_of_storage_without_a_price_are_refused():
    folder = network([1], {"g": diesel(existing=True)}, {"b": {"p_nom": 1, "overnight_cost": 1e5, "lifetime": 9}})
    search = {"minimise": "lifecycle.npc", "vary": {"StorageUnit.b.max_hours": [1, 2]}}
    with pytest.raises(ik.InputError, match="StorageUnit 'b': overnight_cost_per_mwh is 0 or missing"):
        study(folder, {"lifecycle": None, "sizing": search}, schedule={})


@pytest.mark.end_to_end
def test_a_search_under_optimal_dispatch_comes_within_its_tolerance_of_the_best_known():
    sizes = {"Generator.pv.p_nom": 4.2, "Generator.wind.p_nom": 1, "StorageUnit.battery.p_nom": 1.54}
    case = {"extends": "what-to-buy", "set": sizes | {"StorageUnit.battery.max_hours": 6}}
    known = ik.run(case | {"plugins": {"sizing": False}}).summary["lifecycle"]["npc"]
    found = ik.run({"extends": "what-to-buy", "plugins": {"sizing": {"seed": 3, "compare_controls": False}}})
    assert found.summary["sizing"]["objective"] < 1.003 * known
