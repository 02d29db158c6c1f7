import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, study, wind

ALWAYS = {"p_min_pu": 0.4, "min_up_time": 99}
BATTERY = {"p_nom": 2, "max_hours": 2, "efficiency_store": 0.9, "efficiency_dispatch": 0.8, "behind": "w"}


def run(folder, c_d=None, **plugins):
    return study(folder, {"wind_limits": {"c_d": c_d}} | plugins, schedule={"mip_gap": 0})


def test_a_steps_whole_curtailment_goes_to_its_lowest_limit():
    # Limits by step: minimum load 1, 6, 6, 6; dynamic 3, 3, 6, 6; cap 4.
    farm = wind(5, [1, 1, 1, 0.2], p_cap=4, non_guaranteed=[1, 1, 0.5, 0.5])
    results = run(network([5, 10, 10, 10], {"g": diesel(**ALWAYS), "w": farm}), 0.3)
    totals = results.summary["wind_limits"]
    assert totals["curtailed_mwh"] == approx({"min_load": 4, "dynamic": 2, "cap": 1, "other": 0, "total": 7})
    assert (totals["injected_mwh"], totals["unused_setpoint_mwh"], totals["curtailed_h"]["total"]) == approx((9, 3, 3))
    assert results.summary["schedule"]["cost"] == approx(2600)


def test_what_down_reserve_curtails_is_other():
    folder = network([6], {"g": diesel(**ALWAYS), "w": wind(5)})
    curtailed = run(folder, reserves={"r": {"direction": "down", "fixed_mw": 0.5}}).summary["wind_limits"][
        "curtailed_mwh"
    ]
    assert (curtailed["min_load"], curtailed["other"]) == approx((3, 0.5))


def test_farms_share_the_set_point_and_a_capped_one_passes_on_the_rest():
    farms = {"a": wind(6, [1, 1, 0.1], p_cap=2), "b": wind(6, [1, 1, 0.1])}
    results = run(network([6, 10, 10], {"g": diesel(**ALWAYS)} | farms))
    assert results.tables["wind_limits/setpoint_mw"].to_numpy().ravel() == approx([1, 1, 2, 4, 2, 4])
    assert results.summary["wind_limits"]["farms"]["a"]["curtailed_mwh"]["cap"] == approx(4)


def test_the_battery_charges_above_the_set_point_and_fills_it_later():
    units = {"g": diesel(efficiency=0.4, **ALWAYS), "w": wind(6, [1, 1, 0, 0])}
    results = run(network([7] * 4, units, {"b": BATTERY}, carriers={"diesel": {"co2_emissions": 0.3}}), btm_storage={})
    totals = results.summary["btm_storage"]
    assert results.tables["btm_storage/discharge_mw"]["b"].tolist() == approx([0, 0, 2, 0.88])
    assert (totals["charged_mwh"], totals["injected_mwh"], totals["cost_saved"]) == approx((4, 8.88, 288))
    assert (totals["fuel_saved_mwh"], totals["co2_saved_t"]) == approx((7.2, 2.16))
    assert results.summary["schedule"]["cost"] == approx(2200)  # the operator does not see it


def test_the_dearest_unit_backs_down_first():
    units = {"cheap": diesel(**ALWAYS), "dear": diesel(marginal_cost=300, **ALWAYS), "w": wind(6, [0.0])}
    results = run(network([15], units, {"b": BATTERY | {"soc_initial_pu": 1}}), btm_storage={})
    assert results.summary["btm_storage"]["cost_saved"] == approx(300 + 100)


@pytest.mark.parametrize(
    ("unit", "plugins", "room_mw"),
    [
        ({}, {"reserves": {"r": {"direction": "down", "fixed_mw": 2.5}}}, 0.5),
        ({"ramp_limit_down": 0.07, "p_init": 7}, {}, 0.7),
    ],
)
def test_down_reserve_and_ramps_limit_the_discharge(unit, plugins, room_mw):
    folder = network([7], {"g": diesel(**ALWAYS, **unit), "w": wind(6, [0.0])}, {"b": BATTERY | {"soc_initial_pu": 1}})
    assert run(folder, btm_storage={}, **plugins).summary["btm_storage"]["discharged_mwh"] == approx(room_mw)


@pytest.mark.parametrize(("kind", "rating"), [("lines", {"x": 0.1, "s_nom": 1.5}), ("links", {"p_nom": 1.5})])
def test_a_full_line_limits_the_discharge(kind, rating):
    units, store = (
        {"g": diesel(**ALWAYS), "w": wind(6, [0.1], bus="hill")},
        BATTERY | {"soc_initial_pu": 1, "bus": "hill"},
    )
    folder = network(
        [7], units, {"b": store}, buses=("island", "hill"), **{kind: {"l": {"bus0": "hill", "bus1": "island"} | rating}}
    )
    totals = run(folder, btm_storage={}).summary["btm_storage"]
    assert (totals["discharged_mwh"], totals["cost_saved"]) == approx((0.9, 90))


def test_enhanced_dependability_counts_the_batterys_rating_as_firm():
    folder = network([10], {"g": diesel(**ALWAYS), "w": wind(5)}, {"b": BATTERY})
    results = run(folder, 0.15, btm_storage={"enhanced_dependability": True})
    assert results.summary["wind_limits"]["injected_mwh"] == approx(1.5 / (1 - 2 / 5))


def test_a_missing_need_is_named():
    with pytest.raises(islandkit.InputError, match="btm_storage needs wind_limits"):
        study(network([1], {"w": wind(5)}, {"b": BATTERY}), {"btm_storage": {}}, schedule={})
