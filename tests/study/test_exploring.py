"""Plugins that ask for scenarios. `adequacy` stands for the expensive step: with 6 MW of load, EENS is 6 less the
rating."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import islandkit as ik
from helpers import KILLED_CODE, cli, diesel, network
from islandkit.study import sharing
from islandkit.study.workers import Workers

RATING = "Generator.g.p_nom"


def plugin(name, explore, **declared):
    return SimpleNamespace(declare=ik.hookimpl(lambda: ik.Plugin(name, **declared)), explore=ik.hookimpl(explore))


def run(*plugins, out=None, jobs=1, **keys):
    names = {each.declare().name: {} for each in plugins}
    case = {"network": network([6], {"g": diesel(1)}), "plugins": {"adequacy": {}} | names} | keys
    return ik.run(case, out, plugins=plugins, jobs=jobs)


def bisect():
    low_mw, high_mw = 0, 8
    while high_mw - low_mw > 1:
        (found,) = yield [{RATING: np.int64(middle_mw := (low_mw + high_mw) // 2)}]
        low_mw, high_mw = (middle_mw, high_mw) if found.value("adequacy.eens_mwh") else (low_mw, middle_mw)
    return ik.Output({"firm_mw": high_mw}, chosen={RATING: high_mw})


FIRM = plugin("firm", bisect, needs=["adequacy"])


def test_the_scenario_becomes_the_chosen_one_and_its_candidates_are_listed():
    run(FIRM, out="out")
    results = ik.open_results("out")
    assert (results.summary["firm"], results.summary["adequacy"]["eens_mwh"]) == ({"firm_mw": 6}, 0)
    assert (results.tables["inputs/generators"].loc["g", "p_nom"], results.sweep) == (6, None)
    for listed in (results.candidates, pd.read_csv("out/sweep.csv")):
        assert listed[[RATING, "adequacy.eens_mwh"]].to_numpy().tolist() == [[4, 2], [6, 0], [5, 1]]


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_scenario_of_a_sweep_gets_its_own_search(jobs, monkeypatch):
    monkeypatch.setattr("islandkit.study.sharing._WORTH_A_POOL_S", 0)
    results = run(FIRM, jobs=jobs, sweep={"Load.demand.p_set": [2.5, 7]})
    assert (results.sweep["firm.firm_mw"].tolist(), results.sweep["adequacy.eens_mwh"].tolist()) == ([3, 7], [0, 0])
    assert results.candidates["Load.demand.p_set"].tolist() == [2.5] * 3 + [7] * 3


def test_searches_nest_and_share_their_work():
    def at_other_loads():
        found = yield [{"Load.demand.p_set": mw} for mw in (1.5, 3.5, 1.5)]
        return ik.Output({"firm_mw": [each.value("firm.firm_mw") for each in found]})

    summary = run(FIRM, plugin("loads", at_other_loads, after=["*"]), scenarios={"only": {}}).summary
    assert summary["loads"] == {"firm_mw": [2, 4, 2]}
    # As given; 4, 6 and 5 MW; the chosen 6 MW with its tables; then 6, 4, 2 and 1 MW, and 6, 4, 2 and 3 MW.
    assert summary["sweep"]["steps_run"]["adequacy"] == 1 + 3 + 1 + 4 + 4


def test_only_the_steps_that_it_looks_at_are_run():
    def once():
        (found,) = yield [{RATING: 5}]
        return ik.Output({"steps": list(found)})

    results = run(plugin("once", once, needs=["adequacy"]), schedule={})
    assert (results.summary["once"], results.candidates) == ({"steps": ["adequacy"]}, None)
    assert results.summary["schedule"]["unserved_mwh"] == approx(5)


def test_a_failed_scenario_is_told_to_the_hook_and_cannot_be_read():
    def careless():
        bad, good = yield [{RATING: -1}, {RATING: 2}]
        assert ("p_nom is -1" in bad.error, good.error) == (True, "")
        return ik.Output({"eens_mwh": bad.value("adequacy.eens_mwh")})

    with pytest.raises(ik.IslandkitError, match="asked for failed.*p_nom is -1"):
        run(plugin("careless", careless, needs=["adequacy"]))


@pytest.mark.parametrize(
    ("batch", "words"),
    [({RATING: 1}, "must yield a list of changes"), ([], "'odd' failed in its explore hook: IndexError")],
)
def test_a_fault_in_the_hook_names_the_plugin(batch, words):
    def odd():
        return (yield batch)[0]

    with pytest.raises(ik.IslandkitError, match=words):
        run(plugin("odd", odd))


KILLED = """
import os
from pathlib import Path
import islandkit as ik

@ik.hookimpl
def declare():
    return ik.Plugin("steps", needs=["adequacy"])

@ik.hookimpl
def explore(progress):
    for mw in (2, 3, 4):
        if mw == 4 and Path("kill").exists():
            os.kill(os.getpid(), 9)
        (found,) = yield [{"Generator.g.p_nom": mw}]
        progress(f"tried {mw} MW")
    return ik.Output({"eens_mwh": found.value("adequacy.eens_mwh")})
"""


def test_a_killed_search_resumes():
    Path("steps.py").write_text(KILLED)
    folder = network([6], {"g": diesel(1)})
    Path("case.yaml").write_text(f"network: {folder}\nplugins: {{adequacy: , steps: }}\nscenarios: {{only: }}")
    command = ("run", "case.yaml", "--plugin", "steps.py", "--out", "out")
    Path("kill").touch()
    assert subprocess.run([sys.executable, "-m", "islandkit", *command]).returncode == KILLED_CODE
    Path("kill").unlink()
    assert "only: tried 4 MW" in cli(*command).output
    summary = ik.open_results("out").summary
    assert (summary["steps"], summary["sweep"]["steps_run"]) == ({"eens_mwh": 2}, {"adequacy": 1, "steps": 1})


def test_a_batch_goes_to_the_workers_after_a_step_that_ran_alone(monkeypatch):
    def two_ratings():
        yield [{RATING: 2}, {RATING: 3}]
        return ik.Output({})

    started = []
    monkeypatch.setattr(sharing, "_WORTH_A_POOL_S", 0)
    monkeypatch.setattr(Workers, "start", lambda self: started.append(self.jobs))
    run(plugin("two", two_ratings, needs=["adequacy"]), jobs=2)
    assert started == [2]
