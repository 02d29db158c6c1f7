"""Seeded random fleets, solved in ways that must agree."""

import numpy as np
import pypsa
import pytest
from pytest import approx

from helpers import diesel, network, trial, wind
from islandkit.schedule.solve.commitment import solver

STEPS = 10


def random_fleet(random, slow=True, outages=False, ramps=False):
    units = {}
    for kind in range(2):
        shared = diesel(
            int(random.integers(3, 9)),
            p_min_pu=round(random.uniform(0.2, 0.5), 2),
            marginal_cost=int(random.integers(80, 200)),
            stand_by_cost=int(random.integers(5, 60)),
            start_up_cost=int(random.integers(0, 200)),
            shut_down_cost=int(random.integers(0, 30)),
            min_up_time=int(random.integers(0, 5)) * slow,
            min_down_time=int(random.integers(0, 5)) * slow,
        )
        if ramps and kind:
            shared |= dict.fromkeys(
                ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"), 0.5
            )
        for twin in range(int(random.integers(2, 4))):
            lasted, was_on = int(random.integers(1, 5)), random.random() < 0.5
            units[f"{kind}-{twin}"] = unit = shared | {
                "up_time_before": lasted * was_on,
                "down_time_before": lasted * (not was_on),
            }
            if outages and random.random() < 0.5:
                first = random.integers(0, STEPS)
                unit["p_max_pu"] = 1.0 - np.isin(np.arange(STEPS), range(first, first + random.integers(1, 6)))
    fleet_mw = sum(unit["p_nom"] for unit in units.values())
    return random.uniform(0.15, 0.75, STEPS).round(3) * fleet_mw, units | {
        "wind": wind(4, random.random(STEPS).round(3))
    }


def random_rules(random):
    largest = [None, "output", "n-1"][random.integers(3)]
    up = {
        "load": 0.1,
        "largest_unit": largest,
        "combine": random.choice(["sum", "max"]),
        "cost": 2,
        "shortfall_cost": 700,
    }
    return {"wind_limits": {"c_d": 0.3}, "reserves": {"up": up, "down": {"direction": "down", "fixed_mw": 1}}}


@pytest.mark.parametrize("seed", range(10))
def test_grouping_changes_no_cost(seed):
    random = np.random.default_rng(seed)
    load, units = random_fleet(random, outages=seed % 3 > 0)
    for unit in list(units.values())[:-1]:
        unit |= {"marginal_cost_quadratic": 3 * (seed % 2), "reserve_max_up": 2}
    folder, plugins = network(load, units), random_rules(random) if seed >= 4 else {}
    grouped, single = (trial(folder, plugins, group_twins=grouping).summary["objective"] for grouping in (True, False))
    assert grouped == approx(single, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_windows_pass_the_check_and_cost_no_less_than_foresight(seed):
    random = np.random.default_rng([1, seed])
    folder = network(*random_fleet(random, outages=True))
    windowed = trial(folder, window_h=1 + seed % 3, lookahead_h=seed % 2 * 2, stages=[])
    assert windowed.summary["objective"] >= trial(folder).summary["objective"] - 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_one_window_costs_what_plain_pypsa_finds(seed):
    folder = network(*random_fleet(np.random.default_rng([2, seed]), ramps=seed % 2))
    plain = pypsa.Network(folder)
    plain.add("Generator", "unserved", bus="island", p_nom=100, marginal_cost=10_000)
    plain.add("Generator", "surplus", bus="island", p_nom=100, p_min_pu=-1, p_max_pu=0, marginal_cost=-10_000)
    plain.optimize(log_to_console=False, include_objective_constant=False, mip_rel_gap=0)
    assert trial(folder).summary["objective"] == approx(plain.objective, rel=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_the_dynamic_programme_finds_what_branch_and_bound_does(seed, monkeypatch):
    random = np.random.default_rng([3, seed])
    load, units = random_fleet(random, slow=False)
    units["0-0"]["marginal_cost_quadratic"] = 4
    plugins = {
        "wind_limits": {"c_d": 0.3},
        "reserves": {"up": {"non_guaranteed": 1, "load": 0.1, "shortfall_cost": 300}},
    }
    quick = trial(folder := network(load, units), plugins).summary
    monkeypatch.setattr(solver, "solve_without_stores", lambda *_, **__: False)
    assert (quick["windows_by_method"], quick["gap"]) == ({"programme": 1}, approx(0, abs=1e-9))
    assert quick["objective"] == approx(trial(folder, plugins).summary["objective"], rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_fast_is_within_its_proven_gap_and_sheds_no_needless_load(seed):
    random = np.random.default_rng([4, seed])
    folder, plugins = network(*random_fleet(random)), random_rules(random)
    fast, exact = (trial(folder, plugins, effort=level).summary for level in ("fast", "exact"))
    assert fast["objective"] * (1 - fast["gap"]) - 1e-6 <= exact["objective"] <= fast["objective"] + 1e-6
    assert fast["unserved_mwh"] <= exact["unserved_mwh"] + 1e-6


def test_branch_and_bound_looks_beyond_floor_and_ceiling_before_it_sheds_load(monkeypatch):
    # The LP runs a fifth of the big unit. Whole, its minimum load is too high, and only the small one helps.
    monkeypatch.setattr(solver, "solve_without_stores", lambda *_, **__: False)
    monkeypatch.setattr(solver.Programme, "__call__", lambda *_, **__: False)
    units = {
        "big": diesel(p_min_pu=0.9, stand_by_cost=1),
        "small": diesel(3, p_min_pu=0.1, marginal_cost=300, stand_by_cost=1),
    }
    totals = trial(network([2, 2], units), effort="fast").summary
    assert (totals["objective"], totals["windows_by_method"]) == (approx(1202), {"branch_and_bound": 1})
