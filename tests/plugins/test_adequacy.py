import numba
import numpy as np
import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, study, wind

FULL = {"soc_initial_pu": 1}


def run(folder, **options):
    return study(folder, {"adequacy": options}).summary["adequacy"]


def unreliable(p_nom=10, rate=0.1, mttr_h=10, **more):
    return diesel(p_nom, forced_outage_rate=rate, mttr_h=mttr_h, **more)


@pytest.mark.parametrize(
    ("case", "lole_h", "eens_mwh", "digits"), [("rbts", 1.0916, 9.861, 5e-4), ("rts79", 9.39418, 1176, 0.5)]
)
def test_published_systems(case, lole_h, eens_mwh, digits):
    exact, sampled = (
        islandkit.run({"extends": case, "plugins": {"adequacy": options}}).summary["adequacy"]
        for options in ({"method": "convolution"}, {"relative_error": 0.02})
    )
    assert exact["lole_h"] == approx(lole_h, abs=5e-5)
    assert exact["eens_mwh"] == approx(eens_mwh, abs=digits)
    assert sampled["lole_h"] == approx(lole_h, abs=4 * sampled["lole_se_h"])
    assert sampled["eens_mwh"] == approx(eens_mwh, abs=4 * sampled["eens_se_mwh"])
    assert 0.015 < sampled["eens_se_mwh"] / sampled["eens_mwh"] <= 0.02


def test_one_unit_by_hand_and_a_firm_2_mw():
    endless = {"p_nom": 2, "max_hours": 10_000} | FULL
    alone = network([5] * 8760, {"g": unreliable()})
    assert run(alone, method="convolution") == approx({"lole_h": 876, "eens_mwh": 4380, "eens_share": 0.1})
    totals = run(network([5] * 8760, {"g": unreliable()}, {"firm": endless}), samples=2000)
    without = totals["without_storage"]
    assert without["lole_h"] == approx(876, abs=4 * without["lole_se_h"])
    assert without["eens_mwh"] == approx(5 * without["lole_h"])
    # The chance of being up and, an hour later, down.
    assert without["lolf"] == approx(
        0.1 + 8759 * 0.9 * 0.1 * (1 - np.exp(-1 / 10 - 1 / 90)), abs=4 * without["lolf_se"]
    )
    assert (totals["storage_efc_mw"], totals["storage_elcc_mw"]) == approx((2, 2))


def test_a_battery_leaves_1_1_mwh_of_a_two_hour_deficit():
    totals = run(network([11, 11], {"g": diesel()}, {"b": {"p_nom": 1, "efficiency_dispatch": 0.9} | FULL}))
    assert (totals["eens_mwh"], totals["lole_h"], totals["lolf"], totals["storage_efc_mw"]) == approx((1.1, 2, 1, 0.45))


def test_supply_equal_to_load_is_no_loss():
    assert run(network([0.3], {"a": diesel(0.1), "b": diesel(0.2)}))["lole_h"] == 0


@pytest.mark.parametrize(
    ("store", "farm", "eens_mwh"),
    [
        ({}, {}, 1),  # 3 MWh from the diesel and the wind
        ({"behind": "w"}, {}, 3),  # 1 MWh from the wind alone
        ({"behind": "w"}, {"p_cap": 0.25}, 3.5),  # and at most the cap in each hour
        ({"station": "s"}, {"station": "s"}, 1),
        ({"forced_outage_rate": 1}, {}, 4),
    ],
)
def test_what_each_kind_of_store_can_reach(store, farm, eens_mwh):
    folder = network([8, 12, 12], {"g": diesel(), "w": wind(1, [1, 0, 0], **farm)}, {"b": {"p_nom": 5} | store})
    assert run(folder)["eens_mwh"] == approx(eens_mwh)


def test_several_kinds_of_store_at_once_share_one_surplus():
    stores = {"own": {"p_nom": 0.5, "behind": "w"}, "hybrid": {"p_nom": 1, "station": "s"}, "central": {"p_nom": 9}}
    folder = network([8, 20], {"g": diesel(), "w": wind(2, [1, 0]), "v": wind(3, [1, 0], station="s")}, stores)
    assert run(folder)["eens_mwh"] == approx(10 - (2 + 2 + 3))


def test_standard_errors_are_honest():
    units = {
        "a": unreliable(),
        "b": unreliable(6, 0.2, 30),
        "w": wind(4, np.linspace(0, 1, 200), forced_outage_rate=0.3, mttr_h=5),
    }
    folder = network(9 + 4 * np.sin(np.arange(200)), units, step_h=0.5)
    exact = run(folder, method="convolution")
    sweep = study(folder, {"adequacy": {"samples": 400}}, sweep={"plugins.adequacy.seed": list(range(300))}).sweep
    for name, unit in (("lole", "h"), ("eens", "mwh")):
        misses = (sweep[f"adequacy.{name}_{unit}"] - exact[f"{name}_{unit}"]).abs() / sweep[
            f"adequacy.{name}_se_{unit}"
        ]
        assert 0.915 <= (misses <= 2).mean() <= 0.99  # 95.4%, give or take three sigma of 300 trials


def test_the_thread_count_changes_nothing(monkeypatch):
    folder = network(
        [9, 12, 15] * 30,
        {"a": unreliable(), "b": unreliable()},
        {"b": {"p_nom": 2, "forced_outage_rate": 0.1, "mttr_h": 5}},
    )
    found = []
    for threads in (1, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        found.append(run(folder))
    assert found[0] == found[1]
    assert found[0]["samples"] > 1000


def test_skipping_safe_steps_changes_nothing():
    # A standing loss too small to matter turns the skipping off.
    load, units = 12 + 6 * np.sin(np.arange(500) / 20), {name: unreliable(rate=0.05) for name in "abc"}
    skipped, walked = (
        run(network(load, units, {"b": {"p_nom": 2, "max_hours": 3, "standing_loss": loss}}), samples=500)
        for loss in (0, 1e-14)
    )
    assert skipped["eens_mwh"] == approx(walked["eens_mwh"], rel=1e-9)
    assert 0 < skipped["eens_mwh"] < skipped["without_storage"]["eens_mwh"]


def test_risk_by_month_and_hour():
    results = study(network([5, 11, 5], {"g": diesel()}, start="2024-01-31 23:00"), {"adequacy": {}})
    assert results.tables["adequacy/risk_by_month_and_hour"].query("lole_h > 0").to_numpy().tolist() == [[2, 0, 1, 1]]


@pytest.mark.parametrize(
    ("store", "credit_mw"), [({"p_nom": 9, "max_hours": 0.5}, 3.25), ({"p_nom": 1, "max_hours": 9}, 1)]
)
def test_load_levelling_is_held_by_energy_or_by_power(store, credit_mw):
    folder = network([2] * 22 + [10, 8], {"g": diesel()}, {"b": store})
    assert run(folder, method="load_levelling")["load_levelling_credit_mw"] == approx(credit_mw)


def test_an_outage_rate_needs_a_repair_time():
    with pytest.raises(islandkit.InputError, match="Generator 'g': mttr_h is missing"):
        run(network([5], {"g": diesel(forced_outage_rate=0.1)}))


@pytest.mark.parametrize(("windy", "other"), ["ab", "ba"])
def test_one_stations_spare_wind_reaches_another_whatever_their_names(windy, other):
    stores = {"small": {"p_nom": 1, "station": windy}, "large": {"p_nom": 5, "station": other}}
    assert run(network([0, 6], {"w": wind(5, [1, 0], station=windy)}, stores))["eens_mwh"] == approx(1)
