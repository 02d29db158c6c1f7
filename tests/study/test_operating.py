"""Matching a log, tomorrow's plan and hosting capacity."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import islandkit as ik
from helpers import cli, diesel, network, study, wind
from islandkit.planning.backcast.fuel import read_fuel_l

FOLLOWING = {"control": "load_following"}


def test_only_logged_steps_count_and_repeats_are_named_at_once(tmp_path):
    rows = ["01:00,1500", "01:00,1700", "02:00,", "03:00,900", "03:00,2500", "04:00,4000"]
    (log := tmp_path / "log.csv").write_text("time,kW\n" + "".join(f"2024-01-01 {row}\n" for row in rows))

    def compared(**options):
        measured = {"diesel": {"file": str(log), "unit": "kW"} | options}
        folder = network([9, 1, 9, 3], {"g": {"p_nom": 9, "carrier": "diesel"}})
        return study(folder, {"backcast": {"measured": measured}}, schedule={}).summary["backcast"]["diesel"]

    with pytest.raises(ik.InputError, match=r"lines 2 and 3.*lines 5 and 6.*repeats"):
        compared()
    last = compared(repeats="last")
    assert [last[key] for key in ("measured_mwh", "modelled_mwh", "logged_h")] == approx([4.2, 4, 2])
    assert (last["bias"], last["rmse_mw"]) == approx((4 / 4.2 - 1, np.sqrt((0.49 + 0.25) / 2)))
    assert compared(repeats="first")["measured_mwh"] == approx(2.4)


def test_a_frozen_meter_is_a_gap_but_a_stopped_genset_is_not():
    log = pd.Series([2.0, 2, 2, 0, 0, 0, 1, 1], pd.date_range("2024-01-01", periods=8, freq="h"))
    options = {"measured": {"g": {"file": log}}, "frozen_h": 3}
    found = study(network([1] * 8, {"g": {"p_nom": 9}}), {"backcast": options}, schedule={}).summary["backcast"]["g"]
    assert [found[key] for key in ("measured_mwh", "modelled_mwh", "logged_h")] == approx([2, 5, 5])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("01/01/2024,7\n01/02/2024,5", "line 3: '01/02/2024' may have the day or the month first"),
        ("2024-01-05,7\n5 Jan 2024,5", "line 3: the date is '5 Jan 2024'. Write each once"),
        ("2024-01-05 08:00,7", "line 2: the date is"),
        ("2024-01-05,-7", "line 2: litres is below 0"),
    ],
)
def test_a_fuel_log_that_could_be_misread_is_refused(tmp_path, rows, message):
    (tmp_path / "fuel.csv").write_text(f"date,litres\n{rows}\n")
    with pytest.raises(ik.InputError, match=message):
        read_fuel_l(tmp_path / "fuel.csv")


def test_a_fit_finds_the_minimum_load_names_what_it_cannot_and_writes_the_case(tmp_path):
    wind_pu = np.random.default_rng(1).random(240)
    folder = network(
        [1] * 240, {"g": {"p_nom": 2, "marginal_cost": 90}, "w": wind(1, p_max_pu=wind_pu.tolist())}, step_h=6
    )
    pd.Series(np.maximum(1 - wind_pu, 0.6), pd.date_range("2024-01-01", periods=240, freq="6h"), name="MW").to_csv(
        tmp_path / "log.csv"
    )
    fit = {"least": {"key": "Generator.g.p_min_pu", "min": 0, "max": 0.5}}
    fit["price"] = {"key": "Generator.g.marginal_cost", "min": 50, "max": 200}
    plugins = {"backcast": {"measured": {"g": {"file": "log.csv"}}, "fit": fit}}
    (tmp_path / "case.yaml").write_text(
        yaml.safe_dump({"network": str(folder), "schedule": FOLLOWING, "plugins": plugins})
    )
    found = ik.run(tmp_path / "case.yaml", tmp_path / "out", jobs=1).summary
    assert found["backcast"]["fitted"]["least"] == approx(0.3, abs=0.003)
    assert found["backcast"]["undetermined"] == ["price"]
    again = ik.run(tmp_path / "out/chosen.yaml").summary
    assert (again["schedule"]["cost"], "backcast" in again) == (found["schedule"]["cost"], False)


@pytest.fixture
def tomorrow(tmp_path):
    genset = diesel(4, p_nom_mod=2, min_up_time=3, p_min_pu=0.25, stand_by_cost=10)
    folder = network([1, 1, 1, 1, 4.5, 1], {"diesel": genset}, {"b": {"p_nom": 1, "max_hours": 1}})
    (tmp_path / "case.yaml").write_text(yaml.safe_dump({"network": str(folder), "schedule": {}}))

    def plan(rows, state="now.csv"):
        (tmp_path / state).write_text("name,running,hours,soc_pu\n" + rows)
        return cli("plan", tmp_path / "case.yaml", "--state", tmp_path / state, "--out", tmp_path)

    return plan


def test_a_plan_starts_from_the_state_and_ends_in_one_that_the_next_can_read(tomorrow, tmp_path):
    assert tomorrow("diesel#1,0,9,\ndiesel#2,1,1,\nb,,,0\n").exit_code == 0
    orders = pd.read_csv(tmp_path / "orders.csv")
    state = pd.read_csv(tmp_path / "state.csv", index_col=0)
    assert orders.iloc[0].tolist() == ["2024-01-01 04:00", "diesel#1", "start"]
    assert state.loc["diesel#1", ["running", "hours"]].tolist() == [1, 2]
    assert tomorrow((tmp_path / "state.csv").read_text().partition("\n")[2]).exit_code == 0


def test_a_state_that_is_incomplete_or_would_be_replaced_is_refused(tomorrow):
    assert "leaves out 'diesel#2', 'b'" in tomorrow("diesel#1,1,9,\n").output
    assert "would replace it" in tomorrow("diesel#1,1,9,\n", "state.csv").output
    assert "from 0 to 1" in tomorrow("diesel#1,1,9,\ndiesel#2,1,1,\nb,,,55\n").output


def test_one_of_several_identical_units_can_be_set_and_maintained():
    folder = network([1, 1], {"diesel": diesel(4, p_nom_mod=2, marginal_cost=100, stand_by_cost=0)})
    away = {"diesel#2": {"start": "2024-01-01 01:00", "end": "2024-01-01 02:00"}}
    found = study(folder, {}, schedule={}, set={"Generator.diesel#2.marginal_cost": 10}, maintenance=away)
    assert found.summary["schedule"]["cost"] == approx(110)


@pytest.mark.parametrize(("asked", "answer"), [("1 MW", "Yes"), ("1500 kW", "No")])
def test_hosting_capacity_says_yes_or_no_and_what_binds(asked, answer):
    folder = network([1, 1], {"g": {"p_nom": 2, "marginal_cost": 9}, "pv": {"carrier": "solar", "p_nom": 0.1}})
    sizing = {"maximise": "Generator.pv.p_nom", "vary": {"Generator.pv.p_nom": {"min": 0, "max": 4}}, "asked_mw": asked}
    found = study(
        folder, {"sizing": sizing | {"subject_to": {"schedule.curtailed_share": {"max": 0.2}}}}, schedule=FOLLOWING
    )
    assert found.summary["sizing"]["objective"] == approx(1.25, rel=0.005)
    assert f"<p>{answer}, " in found._repr_html_()
    assert "curtailed share of at most 20%" in found._repr_html_()


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        (("2024-01", "2024-02"), 31),
        (("1 Jan 2024", "1 Feb 2024"), 31),
        (("2024-01-31", "2024-02-09"), 1),
        (("31/01/2024", "09/02/2024"), 1),
        (("1/31/2024", "2/9/2024"), 1),
    ],
)
def test_fuel_is_compared_over_whole_months_or_days(tmp_path, dates, days):
    (tmp_path / "fuel.csv").write_text(f"Date,Litres\n{dates[0]},700\n{dates[1]},5\n")
    genset = {"p_nom": 1, "committable": True, "fuel_l_per_h_25": 90, "fuel_l_per_h_100": 300, "fuel_price_per_l": 1}
    log = pd.Series([1.0, 0.9], pd.date_range("2024-01-01", periods=2, freq="12h"))
    options = {"measured": {"g": {"file": log}}, "fuel": str(tmp_path / "fuel.csv")}
    found = study(network([1] * 70, {"g": genset}, step_h=12), {"backcast": options}, schedule=FOLLOWING)
    assert found.summary["backcast"]["fuel"] == approx({"measured_l": 700, "modelled_l": 300 * 24 * days})


@pytest.mark.parametrize("control", ["optimal", "load_following"])
def test_under_a_rule_curve_the_genset_stops_only_with_steady_wind_and_a_high_store(control):
    units = {"g": diesel(2, p_min_pu=0.25, marginal_cost=100, stand_by_cost=0), "w": wind(2, p_max_pu=[1, 1, 1, 0, 0])}
    rule = {"level_pu": 0.5, "wind_over_load": 1, "steady_h": 2, "release_mw": 0}
    found = study(
        network([1] * 5, units, {"b": {"p_nom": 1, "max_hours": 4}}),
        {"rule_curve": rule},
        schedule={"control": control},
    )
    assert found.tables["schedule/generation_mw"]["g"].tolist() == approx([0.5, 0, 0, 0, 1])


def test_pv_that_cannot_be_curtailed_fits_down_to_the_minimum_load():
    units = {
        "g": {"p_nom": 2, "p_min_pu": 0.2, "marginal_cost": 9},
        "pv": {"carrier": "solar", "p_nom": 0.1, "must_take": True},
    }
    sizing = {"maximise": "Generator.pv.p_nom", "vary": {"Generator.pv.p_nom": {"min": 0, "max": 4}}}
    found = study(network([1, 1], units), {"sizing": sizing}, schedule=FOLLOWING).summary["sizing"]
    assert found["objective"] == approx(0.6, rel=0.01)
    assert found["first_limit"].startswith("minimum load")


def test_the_plan_shows_the_spare_of_gensets_and_of_stores(tmp_path):
    stores = {"b": {"p_nom": 1, "max_hours": 1, "efficiency_dispatch": 0.8, "p_set": 0}}
    folder = network([1.5, 1.5], {"g": diesel(2, p_min_pu=0.25)}, stores)
    (tmp_path / "case.yaml").write_text(yaml.safe_dump({"network": str(folder), "schedule": {}}))
    (tmp_path / "now.csv").write_text("name,running,hours,soc_pu\ng,1,9,\nb,,,0.5\n")
    cli("plan", tmp_path / "case.yaml", "--state", tmp_path / "now.csv", "--out", tmp_path)
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").count("<td>0.50</td><td>0.40</td></tr>") == 2
