"""Valid networks that are easy to get wrong, by hand."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import islandkit
from helpers import column, diesel, network, rules, study, trial, wind
from islandkit.case.load import load_study
from islandkit.network.trace import Trace
from islandkit.schedule.engine import build

PEAK = {"p_nom": 100, "marginal_cost": 1000}
TWO_BUSES = ("island", "far")
ACROSS = {"bus0": "far", "bus1": "island"}


def test_a_sized_store_holds_reserve_and_counts_its_throughput():
    """The unit must give 6 MW. The other 2, and 1 MW of reserve, take 3 MW of battery, which starts full."""
    store = {"p_nom_extendable": True, "capital_cost": 30, "max_hours": 2, "soc_min_pu": 0.5, "soc_initial_pu": 1}
    found = trial(
        network([8], {"g": diesel(6, p_min_pu=1, min_up_time=9)}, {"b": store}), {"reserves": {"up": {"fixed_mw": 1}}}
    )
    assert (found.summary["objective"], found.summary["discharged_mwh"]) == approx((600 + 90, 2))
    assert (column(found, "stored_mwh", "b"), found.summary["cycles_by_store"]) == (approx([4]), approx({"b": 2 / 3}))


@pytest.mark.parametrize("curve", [{"marginal_cost_steps": "0:0 1:5"}, {"fuel_l_per_h_50": 1, "fuel_l_per_h_100": 2}])
def test_a_sized_unit_takes_no_curve(curve):
    with pytest.raises(islandkit.InputError, match="p_nom_extendable does not go with"):
        trial(network([1], {"g": {"p_nom_extendable": True} | curve}))


def test_self_discharge_stops_at_the_floor():
    store = {"p_nom": 5, "max_hours": 4, "standing_loss": 0.01, "soc_min_pu": 0.2}
    found = trial(network([4] * 3, {"w": wind(10, [0, 0, 0.5])}, {"b": store}))
    assert (found.summary["unserved_mwh"], column(found, "stored_mwh", "b")) == (approx(8), approx([4, 4, 4.96]))
    assert "stored energy" in rules(found.violations_after({("stored_mwh", "b", 2): 4.99}))


@pytest.mark.parametrize("committable", [True, False])
@pytest.mark.parametrize(
    ("schedule", "outputs"),
    [({}, [9, 7, 5]), ({"window_h": 2}, [9, 9, 5]), ({"stages": ["day_ahead", "real_time"]}, None)],
)
def test_a_derating_overrides_a_ramp_only_if_it_comes_unseen(committable, schedule, outputs):
    slow = {"committable": committable, "p_max_pu": [1, 1, 0.5], "ramp_limit_down": 0.2}
    slow |= {"min_up_time": 9} if committable else {}
    found = trial(network([9] * 3, {"g": diesel(**slow), "peak": PEAK}), **schedule)
    assert column(found, "generation_mw", "g") == approx(outputs or [9, 7 if committable else 9, 5])
    assert "ramp down" in rules(found.violations_after({("generation_mw", "g", 2): 4}))


def test_maintenance_overrides_the_ramps_of_a_plain_generator():
    slow = {"p_nom": 10, "p_min_pu": 0.4, "ramp_limit_up": 0.2, "ramp_limit_down": 0.2}
    out = {"maintenance": {"g": {"start": "2024-01-01 02:00", "end": "2024-01-01 02:00"}}}
    assert column(trial(network([8] * 4, {"g": slow, "peak": PEAK}), case=out), "generation_mw", "g") == [8, 8, 0, 8]


@pytest.mark.parametrize("step_h", [0.5, 1, 2])
def test_another_step_keeps_the_hours_of_minimum_times(step_h):
    expensive = diesel(p_min_pu=0.4, marginal_cost=2000, min_up_time=5, up_time_before=1)
    found = trial(network([4] * 8, {"g": expensive, "peak": PEAK}), case={"period": {"step_h": step_h}})
    assert found.summary["running_h"] == 4


def test_another_step_keeps_the_networks_ramps_per_hour_and_those_of_the_case_per_step():
    folder = network([10] * 4, {"g": diesel(ramp_limit_up=0.1, p_init=2, start_up_cost=1e6), "peak": PEAK})
    for changes, outputs in (({}, [4, 6]), ({"Generator.g.ramp_limit_up": 0.1}, [3, 4])):
        assert column(trial(folder, case={"period": {"step_h": 2}, "set": changes}), "generation_mw", "g") == approx(
            outputs
        )


def test_a_transformer_of_no_rating_carries_nothing_and_an_endless_supply_all_the_rest():
    units = {"cheap": {"bus": "far", "p_nom": 20, "marginal_cost": 10}, "grid": PEAK | {"p_nom": float("inf")}}
    branches = {"lines": {"l": ACROSS | {"x": 0.01, "s_nom": 4}}, "transformers": {"t": ACROSS | {"x": 0.1}}}
    assert trial(network([9], units, buses=TWO_BUSES, **branches)).summary["cost"] == approx(40 + 5000)


def test_a_loop_without_reactance_is_named():
    lines = {name: ACROSS | {"s_nom": 4, "x": x} for name, x in (("good", 1), ("one", 0), ("two", 0))}
    with pytest.raises(islandkit.InputError, match="x is 0 all round the loop of 'one', 'two'"):
        trial(network([9], {"g": PEAK}, buses=TWO_BUSES, lines=lines))


def test_an_inactive_bus_takes_its_assets_with_it():
    buses, cheap = {"island": {}, "far": {"active": False}}, {"bus": "far", "p_nom": 9}
    folder = network([5], {"cheap": cheap, "peak": PEAK}, buses=buses, links={"l": ACROSS | {"p_nom": 9}})
    results = study(folder, {}, schedule={})
    assert results.summary["schedule"]["cost"] == approx(5000)
    assert [warning.split(" so ")[1] for warning in results.warnings] == [
        f"{each} is left out too." for each in ("Generator 'cheap'", "Link 'l'")
    ]


def test_a_lossy_link_that_may_run_backwards_is_warned_of():
    folder = network([5], {"g": PEAK}, buses=TWO_BUSES, links={"l": ACROSS | {"p_min_pu": -1, "efficiency": 0.8}})
    assert "applies in each direction" in str(load_study({"network": folder}).scenarios[0].warnings[-1])


def test_a_links_second_outlet_is_in_the_solved_network():
    loads = {"power": {"p_set": [2]}, "heating": {"bus": "heat", "p_set": [1]}}
    chp = ACROSS | {"p_nom": 9, "efficiency": 0.5, "bus2": "heat", "efficiency2": 0.25}
    folder = network(None, {"fuel": PEAK | {"bus": "far"}}, loads=loads, buses=(*TWO_BUSES, "heat"), links={"chp": chp})
    islandkit.run({"network": folder, "schedule": {}}, "out")
    assert islandkit.open_results("out").network.links_t.p2["chp"].tolist() == approx([-1])


@pytest.mark.parametrize("where", ["network", "series"])
def test_29_february_may_be_left_out(where):
    stamps = pd.date_range("2024-02-28", "2024-03-01 12:00", freq="12h")
    stamps = stamps[stamps.day != 29]
    folder, case = network([1, 2, 3, 4], {"g": diesel()}, step_h=12), {"schedule": {}}
    if where == "network":
        pd.DataFrame({"snapshot": stamps, "objective": 12}).to_csv(Path(folder, "snapshots.csv"))
    else:
        for name in ("snapshots", "loads-p_set"):
            Path(folder, f"{name}.csv").unlink()
        pd.DataFrame({"time": stamps, "load": [1, 2, 3, 4]}).to_csv("load.csv", index=False)
        case["series"] = {"Load.demand.p_set": {"file": "load.csv"}}
    results = study(folder, {}, **case)
    assert results.tables["schedule/generation_mw"]["g"].to_dict() == dict(zip(stamps, [1, 2, 3, 4], strict=True))
    assert "29 February" in results.warnings[0]


def test_the_model_does_not_grow_with_minimum_times():
    def terms(steps_up):
        folder = network([5] * 600, {"g": diesel(min_up_time=steps_up, min_down_time=steps_up, cold_start_cost=9)})
        scenario = load_study({"network": folder, "schedule": {}}).scenarios[0]
        return build(scenario.data, Trace(), scenario.schedule, [])[0][0].stage.matrix.rows.nnz

    assert terms(10**6) <= terms(100) < terms(10)


@pytest.mark.parametrize("outage", [False, True])
def test_long_minimum_times_hold_across_windows(outage):
    """The second unit starts for step 10. The first may stop once it has run 60 steps."""
    slow = diesel(p_min_pu=0.1, stand_by_cost=1, min_up_time=60, min_down_time=50, up_time_before=0)
    units = {"g1": slow, "g2": slow | {"p_max_pu": [0 if outage else 1] * 5 + [1] * 95}}
    found = trial(network([5] * 10 + [15] + [5] * 89, units))
    assert found.schedule["running"].sum(axis=1).tolist() == [1] * 10 + [2] * 50 + [1] * 40
    assert found.summary["unserved_mwh"] == 0
