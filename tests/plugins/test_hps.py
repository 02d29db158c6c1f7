import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import islandkit
from helpers import column, diesel, network, rules, study, trial, wind
from islandkit import Battery, Plugin, hookimpl
from islandkit_plugins.hps.station import self_dispatch

STAGES = ["day_ahead", "intraday", "real_time"]


def station(actual_pu, forecast_pu=None, load_mw=30, step_h=4, store=None, **others):
    farm = wind(20, actual_pu, station="s", **({} if forecast_pu is None else {"p_forecast_pu": forecast_pu}))
    stores = {"b": {"p_nom": 20, "max_hours": 10, "station": "s"} | (store or {})}
    return network([load_mw] * len(actual_pu), {"g": diesel(40, stand_by_cost=1), "w": farm} | others, stores, step_h)


def offers(found, stage):
    return found.schedule.stages[stage]["hps.offer_mwh"]["s"].tolist()


def test_a_steady_10_mw_offers_120_mwh_and_midday_raises_the_offer():
    found = trial(station([0.5] * 6), {"hps": {"offer_pace": False}}, stages=STAGES)
    assert offers(found, "day_ahead")[0] == approx(120)
    stored_mwh, left_mwh = column(found, "hps.stored_mwh", "b")[2], column(found, "hps.remaining_mwh", "s")[2]
    assert offers(found, "intraday")[3] == approx(stored_mwh + 80 * 0.6 + 40 * 0.5)
    assert offers(found, "intraday")[3] > left_mwh


def test_an_order_that_the_store_can_only_partly_meet():
    battery, stored_mwh = [Battery(10, 10, 0, 10, 5, 1, 1)], np.array([5.0])
    _, stored_mwh = self_dispatch(battery, stored_mwh, 0, 3, 0, 1)
    flows, stored_mwh = self_dispatch(battery, stored_mwh, 0, 5, 0, 1)
    assert (flows.discharge_mw, flows.undelivered_mw, stored_mwh[0]) == approx((2, 3, 0))


def test_a_calm_after_a_windy_forecast_is_covered_by_the_island_and_charged():
    options = {"stations": {"s": {"imbalance_price": 50, "sale_price": 90}}}
    results = study(station([0.0] * 6, [0.5] * 6), {"hps": options}, schedule={"stages": ["day_ahead", "real_time"]})
    totals, schedule = results.summary["hps"], results.summary["schedule"]
    assert (totals["delivered_mwh"], totals["imbalance_mwh"], totals["net_revenue"]) == approx((0, 120, -6000))
    assert (schedule["day_ahead"]["cost"], schedule["cost"], schedule["unserved_mwh"]) == approx((60_024, 72_024, 0))


def test_outside_wind_goes_before_the_station_and_the_station_before_diesel():
    folder = station([0.0] * 2, load_mw=10, step_h=12, store={"soc_initial_pu": 1}, outside=wind(7))
    results = study(folder, {"hps": {}}, schedule={})
    assert (results.summary["hps"]["delivered_mwh"], results.summary["hps"]["curtailed_outside_mwh"]) == approx((72, 0))
    assert results.summary["schedule"]["cost"] == approx(0)


@pytest.mark.parametrize("stages", [[], STAGES])
def test_it_absorbs_spare_wind_when_ordered_and_gives_it_back(stages):
    store = {"efficiency_store": 0.9, "efficiency_dispatch": 0.9}
    found = trial(
        station([0.0] * 2, load_mw=10, step_h=12, store=store, outside=wind(15, [1, 0])), {"hps": {}}, stages=stages
    )
    assert column(found, "hps.absorbed_mw", "s") == approx([5, 0])
    assert found.summary["cost"] == approx(12 * ((10 - 5 * 0.81) * 100 + 1))


def test_minimum_output_and_the_largest_unit_of_a_station():
    folder = station([0.0], load_mw=3, step_h=1, store={"soc_initial_pu": 1})
    assert trial(folder, {"hps": {"stations": {"s": {"min_output_mw": 5}}}}).summary["cost"] == approx(301)
    plugins = {"hps": {"stations": {"s": {"units": 2}}}, "reserves": {"r": {"largest_unit": "output", "cost": 2}}}
    assert trial(folder, plugins).summary["cost"] == approx(2 * 1.5)


def test_two_stations_run_side_by_side():
    stores = {
        name: {"p_nom": 4, "max_hours": hours, "soc_initial_pu": 1, "station": name}
        for name, hours in (("a", 1), ("b", 2))
    }
    summary = study(network([10] * 3, {"g": diesel()}, stores), {"hps": {}}, schedule={}).summary
    assert [own["delivered_mwh"] for own in summary["hps"]["stations"].values()] == approx([4, 8])
    assert summary["schedule"]["cost"] == approx(1800)


def test_a_plugin_can_replace_the_offer():
    class Timid:
        @hookimpl
        def declare(self):
            return Plugin("timid", needs=["hps"])

        @hookimpl
        def window(self, window):
            if window.stage != "real_time" and not window.solved:
                offer_mwh = np.zeros((window.steps.stop - window.steps.start, 1))
                offer_mwh[0] = 7
                window.bound("hps-offer", offer_mwh, offer_mwh)

    found = trial(station([0.5] * 6), {"hps": {}, "timid": {}}, [Timid()], stages=["day_ahead", "real_time"])
    assert found.summary["cost"] == approx((720 - 7) * 100 + 24)


def test_the_rule_reaches_the_optimum_of_the_papers_problem():
    random = np.random.default_rng(0)
    for _ in range(200):
        rating, level, renewable, order = random.uniform(0, 10, 4)
        order, absorb = (order, 0) if random.random() < 0.6 else (0, order)
        flows, _ = self_dispatch(
            [Battery(rating, rating, 0, 10, 0, 0.9, 0.9)], np.array([level]), renewable, order, absorb, 1
        )
        ours = 80 * (flows.direct_mw + flows.discharge_mw) - 200 * (flows.undelivered_mw + flows.unabsorbed_mw)
        # direct, stored, rejected, charge, discharge, undelivered, unabsorbed; one of charge and discharge is 0
        balances = [[1, 1, 1, 0, 0, 0, 0], [1, 0, 0, 0, 1, 1, 0], [0, -1, 0, 1, 0, 0, 1]]
        best = -np.inf
        for limits in ((min(rating, (10 - level) / 0.9), 0), (0, min(rating, level * 0.9))):
            bounds = [(0, None)] * 3 + [(0, limit) for limit in limits] + [(0, None)] * 2
            best = max(
                best,
                -linprog(
                    [-80, 0, 0, 0, -80, 200, 200], A_eq=balances, b_eq=[renewable, order, absorb], bounds=bounds
                ).fun,
            )
        assert ours == approx(best, abs=1e-7)


def test_the_check_catches_each_broken_rule_of_a_station():
    found = trial(station([0.5] * 6), {"hps": {"stations": {"s": {"min_output_mw": 1}}}}, stages=STAGES)
    for rule, table, name, value in [
        ("declared capacity", "hps.order_mw", "s", 21),
        ("station's minimum output", "hps.order_mw", "s", 0.5),
        ("absorption limit", "hps.absorb_mw", "s", 21),
        ("orders within the offer", "hps.remaining_mwh", "s", -1),
        ("station's output", "station_output_mw", "s", 0.123),
        ("station's room for reserve", "station_headroom_mw", "s", 50),
        ("station's renewables (32)", "hps.curtailed_mw", "s", 1),
        ("station's order (33)", "hps.discharge_mw", "s", 0.123),
        ("station's absorption (34)", "hps.absorbed_mw", "s", 1),
        ("station's stored energy (35)", "hps.stored_mwh", "b", 1.23),
        ("station's usable range (36)", "hps.stored_mwh", "b", 201),
        ("station's ratings (37)", "hps.stored_mwh", "b", 200),
    ]:
        assert rule in rules(found.violations_after({(table, name, 1): value}))


def test_a_station_without_the_plugin_is_refused():
    with pytest.raises(islandkit.InputError, match="no plugin runs it. Add the plugin hps"):
        trial(station([0.5]))


def test_the_station_goes_before_diesel_even_if_outside_wind_costs_nearly_as_much():
    folder = station([0.0], load_mw=8, step_h=1, store={"soc_initial_pu": 1}, outside=wind(2, marginal_cost=95))
    assert trial(folder, {"hps": {}}).summary["cost"] == approx(2 * 95)


def test_a_stations_reserve_keeps_to_its_minimum_output_and_its_stores_limits():
    stores = {
        name: {"p_nom": 5, "soc_initial_pu": 1, "station": "s", "reserve_max_up": mw}
        for name, mw in (("a", 0), ("b", 1.5))
    }
    products = {"up": {"fixed_mw": 2}, "down": {"direction": "down", "fixed_mw": 2}}
    plugins = {
        "hps": {"stations": {"s": {"min_output_mw": 3.5, "capacity_mw": 6}}},
        "reserves": products,
        "adequacy": {},
    }
    summary = study(network([4], {}, stores), plugins, schedule={}).summary
    assert [summary["reserves"][name]["held_mwh"] for name in products] == approx([1.5, 0.5])


def test_a_stations_capacity_limits_its_stores_together_in_load_levelling():
    folder = network([0, 0, 0, 20], {"g": diesel(20)}, {name: {"p_nom": 5, "station": "s"} for name in "ab"})
    plugins = {"hps": {"stations": {"s": {"capacity_mw": 5}}}, "adequacy": {"method": "load_levelling"}}
    assert study(folder, plugins, schedule={}).summary["adequacy"]["load_levelling_credit_mw"] == approx(5)


def test_a_paced_offer_comes_with_the_wind_and_its_rest_in_the_last_step():
    def released(pace):
        found = trial(
            station([0, 0, 0, 0.5, 0.5, 0.5]), {"hps": {"offer_pace": pace}}, stages=["day_ahead", "real_time"]
        )
        return offers(found, "day_ahead")

    assert released(0.8) == approx([0, 0, 0, 32, 20, 0])  # of 40·0.5 + 80·0.4
    assert released(0.25) == approx([0, 0, 0, 10, 10, 32])


def test_orders_before_the_wind_draw_a_warning_and_a_pace_ends_them():
    folder = station([0, 0, 0, 0.5, 0.5, 0.5], g=diesel(40, marginal_cost=[200, 100, 100, 100, 100, 100]))
    early, paced = (study(folder, {"hps": o}, schedule={"stages": STAGES[::2]}) for o in ({"offer_pace": False}, {}))
    (warning,) = early.warnings
    assert "order 52 MWh from the station 's' before it can have it, in 4 h" in warning
    assert (early.summary["hps"]["imbalance_mwh"], paced.summary["hps"]["imbalance_mwh"]) == approx((52, 0))
    assert (paced.warnings, paced.summary["hps"]["delivered_mwh"]) == ([], approx(52))


def test_priority_puts_the_station_before_outside_wind():
    folder = station([0.0] * 2, load_mw=10, step_h=12, store={"soc_initial_pu": 1}, outside=wind(7))
    totals = study(folder, {"hps": {"priority": "station"}}, schedule={}).summary
    assert (totals["hps"]["delivered_mwh"], totals["hps"]["curtailed_outside_mwh"]) == approx((200, 128))
    assert totals["schedule"]["cost"] == approx(0)


@pytest.mark.parametrize(
    ("wind_mw", "stored_mwh", "held_mw"), [(0, 0, 0), (3, 0, 3), (0, 4, 2), (2, 4, 4), (0, 40, 5)]
)  # fmt: skip
def test_in_real_time_only_charge_and_spare_wind_back_a_stations_reserve(wind_mw, stored_mwh, held_mw):
    store = {"state_of_charge_initial": stored_mwh}
    folder = station([wind_mw / 20], [1.0], load_mw=0, step_h=1, store=store, g=diesel(reserve_max_r=0))
    found = trial(folder, {"hps": {}, "reserves": {"r": {"fixed_mw": 5, "duration_h": 2}}}, stages=STAGES)
    assert found.schedule.stages["day_ahead"]["reserves.r.plant_mw.s"].iloc[0, 0] == approx(5)
    assert found.schedule["reserves.r.plant_mw.s"].iloc[0, 0] == approx(held_mw)
    assert found.summary["objective"] == approx((5 - held_mw) * 2000)
    for rule, table in (("charge", "deliverable_mwh"), ("wind", "spare_mw"), ("power", "headroom_mw")):
        assert f"{rule} behind the station's reserve" in rules(
            found.violations_after({(f"station_{table}", "s", 0): 99})
        )


def test_without_stages_a_diesel_runs_for_the_reserve_that_an_empty_station_cannot_hold():
    folder = station([0.0, 1.0], load_mw=0, step_h=1)
    found = trial(folder, {"hps": {}, "reserves": {"r": {"fixed_mw": 5, "duration_h": 1}}})
    assert (column(found, "running", "g"), found.summary["objective"]) == ([1, 0], approx(1))


@pytest.mark.parametrize("stages", [[], STAGES])
@pytest.mark.parametrize("capacities", [(20, 20), (30, 10)])
def test_stations_share_their_orders_by_declared_capacity(capacities, stages):
    units = {"g": diesel(40)} | {f"w{name}": wind(50, [1.0] * 6, station=name) for name in "st"}
    stores = {
        f"b{name}": {"p_nom": mw, "max_hours": 2, "station": name} for name, mw in zip("st", capacities, strict=True)
    }
    found = study(network([8] * 6, units, stores, 4), {"hps": {}}, schedule={"stages": stages}).summary["hps"]
    assert [found["stations"][name]["ordered_mwh"] for name in "st"] == approx([192 * mw / 40 for mw in capacities])


@pytest.mark.parametrize(("purchase_price", "bought_mwh"), [(0, 10), (500, 0)])
def test_what_a_station_buys_weighs_in_the_dispatch_and_is_not_its_own_energy(purchase_price, bought_mwh):
    units = {"base": diesel(20), "peak": diesel(20, marginal_cost=400), "w": wind(5, [0.0, 0.0], station="s")}
    folder = network([10, 30], units, {"b": {"p_nom": 10, "max_hours": 2, "station": "s"}})
    options = {"stations": {"s": {"purchase_price": purchase_price, "sale_price": 7}}}
    summary = study(folder, {"hps": options}, schedule={}).summary
    own = summary["hps"]
    assert (own["resold_mwh"], own["delivered_mwh"], own["sales"]) == approx((bought_mwh, 0, 7 * bought_mwh))
    assert summary["schedule"]["cost"] == approx(7000 - 300 * bought_mwh)


def test_an_existing_stations_energy_is_paid_its_tariff_in_the_system_cost():
    folder = station([0.5] * 6, new=wind(5))
    project = {"investments": {"Generator.new": {}}, "energy_mwh": "schedule.generator_mwh.new"}
    finance = {"projects": {"p": project}, "system_cost": {"project": "p", "renewables_tariff": 65}}
    scenarios = {"with": {}, "without": {"Generator.new.p_nom": 0}}
    summary = study(
        folder, {"hps": {}, "finance": finance}, schedule={}, scenarios=scenarios, baseline="without"
    ).summary
    diesel_cost = 100 * (720 - 120 - 120) + 24  # the station offers 120 MWh, and the new farm gives as many
    assert summary["finance"]["system_cost"]["total"] == approx(365 * (diesel_cost + 65 * 120))
