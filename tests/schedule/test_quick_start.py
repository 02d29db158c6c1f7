import numpy as np
import pytest
from pytest import approx

from helpers import column, diesel, network, rules, study, trial, wind

TWO_STAGES = ["day_ahead", "real_time"]


def standby(p_nom=1, **more):
    unit = diesel(p_nom, p_min_pu=0.3, marginal_cost=250, start_up_cost=50, down_time_before=24, quick_start=True)
    return unit | more


def island(wind_pu, forecast_pu=None, load_mw=1.5, **units):
    """The base unit and the forecast wind can carry the load. Without wind it is 0.5 MW short."""
    farm = wind(1, wind_pu, p_forecast_pu=forecast_pu or [1.0] * len(wind_pu))
    load = load_mw if np.ndim(load_mw) else [load_mw] * len(wind_pu)
    return network(load, {"base": diesel(1, p_min_pu=0.2, marginal_cost=200), "w": farm} | units)


def test_it_starts_once_pays_for_it_and_stops_when_the_wind_is_back():
    found = trial(island([1, 0, 0, 1], s=standby()), stages=TWO_STAGES)
    assert column(found, "running", "s") == [0, 1, 1, 0]
    assert found.summary["objective"] == approx(2 * 100 + 2 * (200 + 125) + 50)
    assert found.summary["day_ahead"]["cost"] == approx(400)


def test_any_other_unit_stays_as_planned_and_the_check_knows_it():
    found = trial(island([1, 0, 0, 1], s=standby(quick_start=False)), stages=TWO_STAGES)
    assert (found.summary["unserved_mwh"], found.summary["cost_with_unserved"]) == approx((1, 600 + 10_000))
    assert "commitment as planned" in rules(found.violations_after({("running", "s", 1): 1}))


def test_it_starts_for_a_shortage_that_would_be_cheaper_to_shed():
    found = trial(island([1, 0.499], s=standby()), stages=TWO_STAGES)  # 1 kWh shed would cost 10
    assert found.summary["objective"] == approx(100 + 50 + 0.3 * 250 + 0.701 * 200)


def test_it_keeps_its_minimum_times_across_midnight():
    wind_pu = [1.0] * 23 + [0, 1, 1, 1, 0, 1]
    found = trial(island(wind_pu, s=standby(min_up_time=3, min_down_time=2)), stages=TWO_STAGES)
    assert column(found, "running", "s")[22:] == [0, 1, 1, 1, 0, 0, 0]
    assert found.summary["unserved_mwh"] == approx(0.5)  # it has rested for one hour only


def test_it_stays_on_if_the_plan_wants_it_back_before_it_has_rested():
    found = trial(island([0, 1, 1, 0], [1, 1, 1, 0], s=standby(min_down_time=3)), stages=TWO_STAGES)
    assert column(found, "running", "s") == [1, 1, 1, 1]
    assert found.summary["objective"] == approx(50 + 2 * 325 + 2 * (75 + 40))


def test_the_cheapest_unit_that_is_large_enough_starts_and_none_for_reserve():
    units = {"tiny": standby(0.2, start_up_cost=1), "dear": standby(start_up_cost=90), "right": standby()}
    found = trial(island([0.5, 0], **units), {"reserves": {"r": {"fixed_mw": 0.4}}}, stages=TWO_STAGES)
    assert found.schedule["running"][list(units)].to_numpy().tolist() == [[0, 0, 0], [0, 0, 1]]
    assert found.summary["cost"] == approx(200 + 325 + 50)


def test_twins_start_as_many_as_are_needed_under_a_largest_unit_rule():
    identical = {name: standby(0.3) for name in "abc"}
    plugins = {"reserves": {"r": {"largest_unit": "output", "shortfall_cost": 0}}}
    found = trial(island([1, 0.3, 0, 0.3, 1], **identical), plugins, stages=TWO_STAGES)
    assert found.schedule["running"][list(identical)].sum(axis=1).tolist() == [0, 1, 2, 1, 0]
    assert found.summary["objective"] == approx(2 * 100 + 3 * 200 + 0.9 * 250 + 2 * 50)


def test_a_slow_one_ramps_down_before_it_stops():
    slow = standby(ramp_limit_down=0.25, ramp_limit_shut_down=0.3)
    found = trial(island([1, 0, 1, 1, 1], load_mw=1.8, s=slow), stages=TWO_STAGES)
    assert column(found, "generation_mw", "s") == approx([0, 0.8, 0.55, 0.3, 0])


def test_it_covers_a_station_whose_order_then_gives_way_to_its_minimum_load():
    farm = wind(10, [0.3], p_forecast_pu=[1.0], station="h")
    folder = network([5], {"s": standby(8, p_min_pu=0.5), "w": farm}, {"b": {"p_nom": 10, "station": "h"}})
    found = trial(folder, {"hps": {}}, stages=TWO_STAGES)
    assert (found.summary["objective"], *column(found, "station_output_mw", "h")) == approx((4 * 250 + 50, 1))


def test_explain_says_that_it_runs_for_load():
    results = study(island([1, 0, 1], s=standby(min_up_time=2)), {"explain": {}}, schedule={"stages": TWO_STAGES})
    assert results.tables["explain/reason"]["s"].tolist() == ["", "load", "min_time"]


@pytest.mark.parametrize("seed", range(4))
def test_on_random_islands_load_is_shed_only_while_no_unit_could_start(seed):
    random, units = np.random.default_rng([18, seed]), {}
    for kind in range(3):
        unit = standby(
            round(random.uniform(0.5, 1.5), 2),
            marginal_cost=200 + 20 * kind,
            min_up_time=int(random.integers(1, 5)),
            min_down_time=int(random.integers(1, 5)),
            quick_start=bool(kind),
        )
        unit |= {"ramp_limit_down": 0.3, "ramp_limit_shut_down": 0.5} if random.random() < 0.2 else {}
        units |= {f"{kind}-{twin}": unit for twin in range(random.integers(1, 4))}
    units["2-0"] = units["2-0"] | {"p_max_pu": np.where((np.arange(36) - 8 * seed) // 5 == 1, 0.0, 1.0)}
    peak_mw = 0.7 * sum(unit["p_nom"] for unit in units.values())
    farm = wind(peak_mw, random.random(36).round(2), p_forecast_pu=random.random(36).round(2))
    folder = network(peak_mw * random.uniform(0.6, 1, 36), units | {"w": farm})
    plugins = {"reserves": {"r": {"largest_unit": "output", "shortfall_cost": 30}}}
    schedule = trial(folder, plugins, stages=["day_ahead", "intraday", "real_time"], effort="fast").schedule
    running = schedule["running"]
    assert running.to_numpy().sum() > schedule.stages["intraday"]["running"].to_numpy().sum()
    for step in np.flatnonzero(schedule["unserved_mw"].sum(axis=1) > 1e-6):
        for name, unit in units.items():
            is_in = np.broadcast_to(unit.get("p_max_pu", 1), 36)[step] > 0
            has_run_lately = running[name].iloc[max(step - unit["min_down_time"], 0) : step + 1].any()
            assert has_run_lately or not (unit["quick_start"] and is_in)
