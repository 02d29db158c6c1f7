"""The programme against hand arithmetic and `exact`, and what a slow run tells."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import islandkit as ik
from helpers import column, diesel, network, trial, wind
from islandkit import notes
from islandkit.case.schema import ScheduleOptions
from islandkit.schedule.runtime_estimate import RuntimeEstimate
from islandkit.schedule.solve.commitment import effort
from islandkit.schedule.solve.problem.step_lp import dual_simplex
from random_islands import both_ways, random_island

LOAD_MW = [1, 1.2, 0.8, 1, 1.5, 2, 2.4, 1.6, 1, 0.7, 0.9, 1.1]
WIND_PU = [0.9, 0.7, 0.2, 0, 0.1, 0.3, 0.1, 0, 0.6, 1, 0.8, 0.2]
BATTERY = {"p_nom": 1, "max_hours": 2, "efficiency_store": 0.9, "efficiency_dispatch": 0.9}
RESERVE = {"reserves": {"up": {"load": 0.1, "non_guaranteed": 0.5, "duration_h": 0.5}}}


def fleet(**more):
    unit = {"p_min_pu": 0.3, "stand_by_cost": 30, "start_up_cost": 20} | more
    return {"a": diesel(1.2, **unit), "b": diesel(1.2, **unit), "c": diesel(0.6, **unit), "wind": wind(2, WIND_PU)}


def assert_as_cheap_as_exact(folder, plugins, extra=(), method="programme"):
    summary, exact = both_ways(folder, plugins, extra)
    assert summary["objective"] == approx(exact["objective"], rel=2e-3)
    assert method is None or summary["windows_by_method"] == {method: 1}


def assert_within(share, summary, exact):
    assert summary["objective"] * (1 - summary["gap"]) <= exact["objective"] * (1 + 1e-9) + 1e-6
    assert exact["objective"] * (1 - 1e-5) <= summary["objective"] <= (1 + share) * exact["objective"] + 1e-6


@pytest.mark.parametrize("seed", range(1, 29))
def test_a_window_of_a_long_study_costs_within_a_percent_of_exact_and_within_its_gap(seed):
    assert_within(0.01, *both_ways(*random_island(seed)))


@pytest.mark.parametrize("seed", [29, 49, 76, 128, 206, 255, 332])
def test_a_short_study_has_no_bad_tail(seed):
    """Of the first 500 islands, these are the ones that the programme alone has missed by most."""
    assert_within(0.005, *both_ways(*random_island(seed), as_a_long_study=False))


def test_the_audit_sees_what_a_coarse_search_leaves(monkeypatch):
    random = np.random.default_rng(24)
    units = fleet() | {"wind": wind(2, random.random(72))}
    folder = network(random.uniform(0.7, 2.2, 72), units, {"bess": BATTERY | {"max_hours": 4, "soc_end_pu": 0.5}})

    def at_breadth(breadth):
        monkeypatch.setattr(effort.Effort, "of", lambda *_: effort.Effort(1e-4, breadth=breadth))
        return trial(folder, RESERVE, window_h=12).summary

    usual, coarse = at_breadth(1), at_breadth(0.03)
    assert coarse["objective"] > 1.002 * usual["objective"]
    assert usual["estimated_gap"] < 0.002 < coarse["estimated_gap"] < coarse["gap"]
    assert coarse["audited_windows"] == 2


def test_a_diesel_runs_flat_out_for_one_hour_and_the_battery_serves_the_other_three():
    units = {"diesel": diesel(4, p_min_pu=0.25, stand_by_cost=50)}
    found = trial(network([1, 1, 1, 1], units, {"bess": {"p_nom": 3, "max_hours": 1}}), effort="fast")
    assert (found.summary["cost"], found.summary["windows_by_method"]) == (approx(450), {"programme": 1})
    assert column(found, "running", "diesel") == [1, 0, 0, 0]


def test_minimum_times_reach_across_windows():
    # Started at the first window's end, the diesel owes two more hours at its minimum load.
    units = {"diesel": diesel(4, p_min_pu=0.25, stand_by_cost=50, min_up_time=3, up_time_before=0)}
    stores = {"bess": {"p_nom": 3, "max_hours": 1, "soc_initial_pu": 1}}
    found = trial(network([1, 1, 1, 1.5, 1, 1, 1, 1], units, stores), effort="fast", window_h=4)
    on = np.array(column(found, "running", "diesel"))
    assert "programme" in found.summary["windows_by_method"]
    assert (on.sum(), found.summary["cost"]) == (3, approx(150 + 100 * 5.5))


def test_a_battery_of_a_store_and_links():
    links = {
        "in": {"bus0": "island", "bus1": "cells", "p_nom": 1, "efficiency": 0.9},
        "out": {"bus0": "cells", "bus1": "island", "p_nom": 1 / 0.9, "efficiency": 0.9},
    }
    cells = {"cells": {"bus": "cells", "e_nom": 2}}
    folder = network(LOAD_MW, fleet(), buses=("island", "cells"), links=links, pypsa_stores=cells)
    assert_as_cheap_as_exact(folder, RESERVE)


def test_a_reservoir_with_inflow_and_losses_at_quarter_hours():
    stores = {"bess": BATTERY | {"inflow": [0.3] * 12, "standing_loss": 0.02, "max_hours": 0.5}}
    assert_as_cheap_as_exact(network(LOAD_MW, fleet(min_up_time=3), stores, step_h=0.25), RESERVE)


class HalfFullWhileWindy:
    """A third party's rule, of which the programme knows nothing."""

    @ik.hookimpl
    def declare(self):
        return ik.Plugin("half_full", needs=["schedule"])

    @ik.hookimpl
    def constrain(self, model):
        cover = model.plants[0].deliverable_mwh + 0.4 * model.running.sum("group")
        model.linopy.add_constraints(cover - 0.8 * model.generation_mw("wind") >= 0.2, name="half_full-cover")


def test_a_third_partys_hard_rule_on_the_charge():
    folder = network(LOAD_MW, fleet(), {"bess": BATTERY})
    assert trial(folder, {"half_full": {}}, [HalfFullWhileWindy()]).summary["cost"] > trial(folder).summary["cost"] + 10
    assert_as_cheap_as_exact(folder, {"half_full": {}}, [HalfFullWhileWindy()])


def test_binding_ramps_go_to_branch_and_bound_and_shed_no_load():
    folder = network(LOAD_MW, fleet(ramp_limit_up=0.2, ramp_limit_start_up=0.3), {"bess": BATTERY | {"p_nom": 0.4}})
    summary, exact = both_ways(folder, RESERVE)
    assert summary["windows_by_method"] == {"branch_and_bound": 1}
    assert (summary["unserved_mwh"], summary["objective"]) == (0, approx(exact["objective"], rel=0.005))


@pytest.mark.parametrize("plants", [32, 120])
def test_a_busy_bus_keeps_its_balance_and_its_price(plants):
    units = {f"pv-{at}": {"carrier": "solar", "p_nom": 1 / plants} for at in range(plants)}
    units |= {"near": diesel(marginal_cost=200), "far": diesel(bus="far")}
    cable = {"cable": {"bus0": "far", "bus1": "island", "p_nom": 1}}
    found = trial(network([3, 1.5], units, buses=("island", "far"), links=cable))
    assert found.summary["cost"] == approx(100 + 200 + 50)
    assert (column(found, "price", "island"), column(found, "price", "far")) == (approx([200, 100]), approx([100, 100]))


@pytest.mark.parametrize("seed", range(5))
def test_the_small_simplex_agrees_with_scipy_from_one_set_of_bounds_to_the_next(seed):
    random = np.random.default_rng([13, seed])
    rates, cost = random.integers(-2, 3, (5, 8)).astype(float), random.normal(size=8)
    tableau, basic, nonbasic, value = np.vstack([rates, cost]), np.arange(8, 13), np.arange(8), np.zeros(13)
    for _ in range(20):
        upper = np.append(random.integers(0, 3, 8), random.uniform(-1, 2, 5))
        lower = np.append(np.zeros(8), np.full(5, -np.inf))
        objective, stuck = dual_simplex((tableau, basic, nonbasic, lower, upper, value), np.inf)
        expected = linprog(cost, rates, upper[8:], bounds=list(zip(lower[:8], upper[:8], strict=True)))
        assert (None if stuck >= 0 else approx(objective, abs=1e-7)) == expected.fun


@pytest.mark.parametrize(
    ("options", "each_s", "words"),
    [
        ({}, 0.1, []),
        ({"effort": "exact"}, 6, ["about 36 min", "effort: auto"]),
        ({"lookahead_h": 24}, 1, ["about 6 min", "Ramps", "lookahead_h"]),
    ],
)
def test_a_slow_year_says_so_once_and_early(options, each_s, words, capsys, monkeypatch):
    monkeypatch.setattr(notes, "_told", set())
    day = 0
    pace = RuntimeEstimate(ScheduleOptions(**options), 8760, clock=lambda: 30 + day * each_s)
    while (day := day + 1) < 100:
        pace.after(24)
    told = capsys.readouterr().err
    assert told.count("Note:") == bool(words)
    assert all(word in told for word in words)
