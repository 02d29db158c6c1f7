import json

import numpy as np
import pandas as pd
import pypsa
import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network, study

YEAR = pd.date_range("2018-01-01", periods=8760, freq="h")  # it starts on a Monday, as SAM's year does
GRID = {"carrier": "grid", "p_nom": 9, "p_min_pu": -1}
FLAT = [{"price": 100}]


def site(load, tariff, stores=None, units=None, step_h=1, schedule=None, plugins=None, **keys):
    folder = network(list(load), {"grid": GRID} | (units or {}), stores or {}, step_h=step_h)
    return study(folder, {"tariff": tariff} | (plugins or {}), schedule=schedule or {}, **keys)


def year_of(load_mw, pv_mw, tariff):
    n = pypsa.Network()
    n.set_snapshots(YEAR)
    n.add("Bus", "site")
    n.add("Load", "demand", bus="site", p_set=load_mw)
    n.add("Generator", "grid", bus="site", **GRID)
    n.add("Generator", "pv", bus="site", carrier="solar", p_nom=1, p_max_pu=pv_mw, p_min_pu=pv_mw)
    return ik.run({"network": n, "schedule": {"control": "load_following"}, "plugins": {"tariff": tariff}}, jobs=1)


def record(**fields):
    by_hour = [[int(17 <= hour < 21 and month > 3) for hour in range(24)] for month in range(12)]
    off_peak = [[0] * 24] * 12
    tiers = [
        [{"rate": rate, "max": 300_000, "unit": "kWh", "sell": 0.04}, {"rate": rate + 0.03}] for rate in (0.1, 0.2)
    ]
    return {
        "energyratestructure": tiers,
        "energyweekdayschedule": by_hour,
        "energyweekendschedule": off_peak,
        "demandratestructure": [[{"rate": 0}], [{"rate": 5, "adj": 1}]],
        "demandweekdayschedule": by_hour,
        "demandweekendschedule": off_peak,
        "flatdemandstructure": [[{"rate": 10, "max": 900}, {"rate": 14}]],
        "flatdemandmonths": [0] * 12,
        "fixedchargefirstmeter": 50,
        "fixedchargeunits": "$/month",
    } | fields


def written(tmp_path, content, encoding="utf-8"):
    (file := tmp_path / "tariff.json").write_text(json.dumps(content), encoding=encoding)
    return str(file)


@pytest.mark.parametrize("rules", ["Net Billing Hourly", "Net Metering", "ratchet"])
def test_the_bill_is_that_of_nrels_system_advisor_model(tmp_path, rules):
    from PySAM import Utilityrate5

    random, season = np.random.default_rng(1), np.cos(2 * np.pi * np.arange(8760) / 8760)
    load_mw = random.uniform(0.2, 0.9, 8760) * (1 + 0.5 * season)
    pv_mw = np.maximum(np.sin(np.pi * (YEAR.hour.to_numpy() - 6) / 12), 0) * random.uniform(0.8, 1, 8760)
    given = record(lookbackpercent=0.9, lookbackrange=11) if rules == "ratchet" else record(dgrules=rules)
    if rules == "Net Metering":  # SAM carries a surplus between unlike periods by a rule of its own
        given["energyweekdayschedule"] = given["energyweekendschedule"]
    if rules == "ratchet":  # SAM applies it to the time-of-use demand charge too
        given["demandweekdayschedule"] = given["demandweekendschedule"]
    ours = year_of(load_mw, pv_mw, {"urdb": written(tmp_path, {"items": [given]}, "utf-8-sig")}).tables[
        "tariff/by_month"
    ]

    sam, net_kw = Utilityrate5.new(), 1000 * (load_mw - pv_mw)
    sam.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    sam.SystemOutput.assign({"gen": (1000 * pv_mw).tolist(), "degradation": [0]})
    sam.Load.load = (1000 * load_mw).tolist()
    schedules = {
        f"ur_{short}_sched_{days}": (np.array(given[f"{kind}{days}schedule"]) + 1).tolist()
        for short, kind in (("ec", "energy"), ("dc", "demand"))
        for days in ("weekday", "weekend")
    }
    tiers = [(1, 3e5, 0), (2, 1e38, 0.03)]
    sam.ElectricityRates.assign(
        schedules
        | {
            "en_electricity_rates": 1,
            "ur_metering_option": 0 if rules == "Net Metering" else 2,
            "ur_nm_yearend_sell_rate": 0.04,
            "ur_monthly_fixed_charge": 50,
            "ur_ec_tou_mat": [[p, t, most, 0, 0.1 * p + more, 0.04] for p in (1, 2) for t, most, more in tiers],
            "ur_dc_enable": 1,
            "ur_dc_tou_mat": [[1, 1, 1e38, 0], [2, 1, 1e38, 6]],
            "ur_dc_flat_mat": [
                [m, t, most, rate] for m in range(12) for t, most, rate in ((1, 900, 10), (2, 1e38, 14))
            ],
            "ur_enable_billing_demand": int(rules == "ratchet"),
            "ur_billing_demand_minimum": 0,
            "ur_billing_demand_lookback_period": 11,
            "ur_billing_demand_lookback_percentages": [[90, 1]] * 12,
            "ur_dc_billing_demand_periods": [[1, 1], [2, 1]],
            "ur_yearzero_usage_peaks": pd.Series(net_kw).groupby(YEAR.month).max().tolist(),
        }
    )
    sam.execute()
    assert (net_kw < 0).any()
    assert ours["bill"].tolist() == approx(sam.Outputs.year1_monthly_utility_bill_w_sys, rel=1e-6)


@pytest.mark.parametrize(("step_h", "money"), [(1, 1), (0.25, 1), (1, 16_000)])
def test_a_battery_shaves_the_peak_and_no_load_is_shed_for_it(step_h, money):
    """1 MWh takes 0.5 MW off two hours of 3 MW. The charge for that MW is far above the penalty for shedding."""
    load = np.repeat(([1] * 18 + [3] * 2 + [1] * 4) * 4, round(1 / step_h))
    tariff = {"energy": [{"price": 100 * money}], "demand": [{"price": 50_000 * money}], "fixed_per_month": 7 * money}
    summary = site(load, tariff, {"b": {"p_nom": 1, "max_hours": 1}}, step_h=step_h).summary
    assert summary["schedule"]["cost"] == summary["tariff"]["bill"] == approx((11_200 + 125_000 + 7) * money)
    assert summary["tariff"]["bill_without"] == approx((11_200 + 150_000 + 7) * money)
    assert (summary["schedule"]["unserved_mwh"], summary["schedule"]["fuel_mwh"]) == (approx(0, abs=1e-6), 0)


@pytest.mark.parametrize(("step_h", "money"), [(1, 1), (0.25, 1), (1, 16_000)])
@pytest.mark.parametrize(("shortfall_cost", "peak_mw"), [(None, 2.75), (10, 2.5)])
@pytest.mark.parametrize("days", [1, 4])
def test_reserve_is_given_up_for_a_lower_peak_only_at_the_users_own_price(days, step_h, money, shortfall_cost, peak_mw):
    """Half of the battery's 1 MWh backs the reserve, and the other half takes 0.25 MW off two hours of 3 MW."""
    load = np.repeat([1] * 18 + [3] * 2 + [1] * (24 * days - 20), round(1 / step_h))
    tariff = {"energy": [{"price": 100 * money}], "demand": [{"price": 50_000 * money}]}
    reserve = {"fixed_mw": 0.5, "duration_h": 1, "shortfall_cost": shortfall_cost and shortfall_cost * money}
    stores = {"b": {"p_nom": 1, "max_hours": 1, "state_of_charge_initial": 1}}
    found = site(load, tariff, stores, step_h=step_h, plugins={"reserves": {"up": reserve}})
    assert found.tables["schedule/generation_mw"]["grid"].max() == approx(peak_mw)
    assert (found.summary["reserves"]["up"]["shortfall_mwh"] < 1e-6) == (shortfall_cost is None)


@pytest.mark.parametrize("days", [1, 4])
def test_a_reserve_that_cannot_be_held_in_full_is_not_cut_further_for_the_peak(days):
    """The battery's 1 MWh backs half of the reserve, so none of it is left to shave with."""
    tariff = {"energy": FLAT, "demand": [{"price": 50_000}]}
    stores = {"b": {"p_nom": 1, "max_hours": 1, "state_of_charge_initial": 1}}
    reserves = {"reserves": {"up": {"fixed_mw": 1, "duration_h": 2}}}
    found = site([1] * 18 + [3] * 2 + [1] * (24 * days - 20), tariff, stores, plugins=reserves)
    assert found.tables["schedule/generation_mw"]["grid"].max() == approx(3)
    assert found.summary["reserves"]["up"]["shortfall_mwh"] == approx(0.5 * 24 * days)


def test_the_controller_shaves_to_its_threshold():
    tariff = {"energy": FLAT, "demand": [{"price": 1000}], "shave_to_mw": 2.5}
    found = site([1, 1, 3, 3, 1], tariff, {"b": {"p_nom": 1, "max_hours": 1}}, schedule={"control": "tariff"})
    assert found.tables["schedule/generation_mw"]["grid"].tolist() == approx([2, 1, 2.5, 2.5, 2])
    assert found.summary["schedule"]["cost"] == approx(1000 + 2500)


def test_a_ratchet_is_planned_as_in_one_window():
    load = np.random.default_rng(2).uniform(1, 2, 40 * 12) * np.repeat([2, 1], [31 * 12, 9 * 12])
    tariff = {"energy": FLAT, "demand": [{"price": 900, "ratchet": {"share": 0.9}}]}
    units, stores = {"g": {"p_nom": 1, "marginal_cost": 130}}, {"b": {"p_nom": 1, "max_hours": 3}}
    bills = [site(load, tariff, stores, units, 2, {"window_h": h}).summary["schedule"]["cost"] for h in (24, 960)]
    assert bills[0] == approx(bills[1], rel=1e-3)


@pytest.mark.parametrize("control", ["optimal", "load_following"])
def test_it_never_imports_to_export_at_a_higher_price(control):
    units = {"g": {"p_nom": 3, "marginal_cost": 250}}
    found = site([1, 1], {"energy": FLAT, "export": [{"price": 200}]}, units=units, schedule={"control": control})
    assert found.summary["schedule"]["cost"] == approx(200)


def test_under_net_metering_a_genset_exports_only_what_offsets_imports():
    units = {"g": {"p_nom": 5, "marginal_cost": 60, "p_max_pu": [1, 0, 0]}}
    found = site([1, 1, 1], {"energy": FLAT, "net_metering": True}, units=units)
    assert (found.summary["schedule"]["cost"], found.summary["tariff"]["bill"]) == approx((3 * 60, 0), abs=1e-6)


def test_a_timetable_stops_imports_and_exports():
    units = {"g": {"p_nom": 3, "marginal_cost": 50}}
    found = site([1] * 4, {"energy": FLAT, "export": [{"price": 80}], "outages": [{"hours": [23, 2]}]}, units=units)
    assert found.tables["schedule/generation_mw"]["grid"].tolist() == approx([0, 0, -2, -2])


def test_random_outages_have_their_mean_at_any_step_and_are_not_foreseen():
    tariff = {"energy": FLAT, "random_outages": {"supply_h_per_day": 18, "mean_h": 4}}
    hourly, finer = (
        site([1] * round(4000 / step_h), tariff, step_h=step_h, schedule={"control": "load_following"})
        .tables["schedule/generation_mw"]["grid"]
        .to_numpy()
        for step_h in (1, 1 / 3)
    )
    assert hourly.mean() == approx(0.75, abs=0.04)
    assert (hourly == finer[1::3]).all()
    with pytest.raises(ik.InputError, match="would see the tariff's random_outages coming"):
        site([1] * 48, tariff)
    staged = site([1] * 48, tariff, schedule={"stages": ["day_ahead", "real_time"]}).summary["schedule"]
    assert (staged["day_ahead"]["unserved_mwh"], staged["unserved_mwh"]) == approx((0, 48 - hourly[:48].sum()))


def test_a_grid_that_arrives_later_is_billed_from_then():
    units = {"g": diesel(2, marginal_cost=300, stand_by_cost=0, p_min_pu=0, existing=True)}
    tariff = {"energy": FLAT, "fixed_per_month": 31, "pro_rata": True}
    life = {"lifecycle": {"years": 3, "discount_rate": 0, "start_year": 2030}}
    found = site([1] * 24, tariff, units=units, plugins=life, set={"Generator.grid.build_year": 2031})
    assert found.summary["lifecycle"]["npc"] == approx(8760 * (300 + 2 * 100) + 2 * 365)
    with pytest.raises(ik.InputError, match="pro_rata: true"):
        site([1] * 24, tariff | {"pro_rata": False}, units=units, plugins=life)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (record(coincidentratestructure=[[{"rate": 3}]]), "coincidentratestructure"),
        (record(flatdemandunit="kVA"), "flatdemandunit 'kVA'"),
        (record(energyratestructure=[[{"rate": 1, "max": 9, "unit": "kWh daily"}, {"rate": 2}]]), "kWh daily"),
        ({"items": [record(), record()]}, "holds 2 tariffs"),
        (record(energyweekdayschedule=[[0]]), "no whole record"),
        (record(fixedchargefirstmeter=float("nan")), "holds NaN"),
        ({"name": "x"}, "has no energyratestructure"),
    ],
)
def test_a_record_that_cannot_be_billed_is_refused_by_name(tmp_path, content, message):
    with pytest.raises(ik.InputError, match=message):
        site([1], {"urdb": written(tmp_path, content)})


def test_an_hour_without_a_price_is_refused():
    with pytest.raises(ik.InputError, match="matches Monday 2024-01-01 01:00"):
        site([1, 1], {"energy": [{"price": 1, "hours": [0, 1]}]})


def test_a_future_may_change_the_rates_and_its_fuel_price_leaves_them_alone():
    units = {"g": {"p_nom": 1, "marginal_cost": 150, "existing": True, "carrier": "biomass"}}
    futures = {
        "fuel": {"set": {"plugins.risk.scale.fuel_price": 2}},
        "rates": {"set": {"plugins.tariff.energy": [{"price": 120}]}},
    }
    plugins = {"lifecycle": {"years": 1, "discount_rate": 0}, "risk": {"futures": futures, "tornado": False}}
    found = site([1] * 24, {"energy": FLAT}, units=units, plugins=plugins).summary["risk"]["by_future"]
    assert (found["fuel"]["npc"], found["rates"]["npc"]) == approx((876_000, 120 * 8760))


GENSET = {"g": {"p_nom": 9, "marginal_cost": 450}}


@pytest.mark.parametrize(("step_h", "money"), [(1, 1), (0.5, 15_000)])
@pytest.mark.parametrize(
    ("schedule", "cost"), [({}, 22_700), ({"window_h": 96}, 22_700), ({"control": "load_following"}, 23_500)]
)
def test_only_what_lies_in_the_costlier_tier_is_made_on_site(step_h, money, schedule, cost):
    """Of 96 MWh, 80 cost 100 each. The other 16 cost 500 from the grid, or 450 from the genset. And 7,500 is fixed."""
    rate = {"price": 100 * money, "tiers": [{"above_mwh": 80, "price": 500 * money}]}
    units = {"g": {"p_nom": 9, "marginal_cost": 450 * money}}
    tariff = {"energy": [rate], "fixed_per_month": 7500 * money}
    found = site([1] * round(96 / step_h), tariff, units=units, step_h=step_h, schedule=schedule)
    assert found.summary["schedule"]["cost"] / money == approx(cost, rel=1e-3)


def test_a_peak_is_shaved_down_to_its_costlier_tier_and_no_further():
    """A MW off the two hours of peak costs 700 more, and saves 5,000 above 2.5 MW but 100 below."""
    tariff = {"energy": FLAT, "demand": [{"price": 100, "tiers": [{"above_mw": 2.5, "price": 5000}]}]}
    found = site([1] * 18 + [3] * 2 + [1] * 52, tariff, units=GENSET)
    assert found.summary["tariff"]["peak_mw"] == approx(2.5)
    assert found.summary["schedule"]["cost"] == approx(75 * 100 + 450 + 250)


@pytest.mark.parametrize("step_h", [1, 0.5])
def test_a_store_charges_days_ahead_of_the_months_peak(step_h):
    """94 h of charging at 0.04 MW take 1.88 MW off the last two hours."""
    load = np.repeat([1] * 94 + [2.92] * 2, round(1 / step_h))
    found = site(
        load, {"energy": FLAT, "demand": [{"price": 10_000}]}, {"b": {"p_nom": 2, "max_hours": 2}}, step_h=step_h
    )
    assert found.summary["tariff"]["peak_mw"] == approx(1.04, rel=1e-3)


@pytest.mark.parametrize("control", ["optimal", "load_following"])
def test_spare_sun_offsets_imports_under_net_metering(control):
    pv = {"pv": {"carrier": "solar", "p_nom": 3, "p_max_pu": [0, 1, 0, 0]}, "g": {"p_nom": 9, "marginal_cost": 120}}
    found = site([1] * 4, {"energy": FLAT, "net_metering": True}, units=pv, schedule={"control": control})
    assert (found.summary["tariff"]["exported_mwh"], found.summary["schedule"]["cost"]) == approx((2, 100))


def test_the_price_of_co2_on_imports_is_a_cost_beside_the_bill():
    folder = network([2] * 3, {"grid": GRID | {"p_min_pu": 0}}, carriers={"grid": {"co2_emissions": 0.6}})
    summary = study(folder, {"tariff": {"energy": FLAT}}, schedule={"co2_price_per_t": 50}).summary
    assert (summary["tariff"]["bill"], summary["schedule"]["cost"]) == approx((600, 600 + 6 * 0.6 * 50))
    assert summary["schedule"]["running_cost_by_unit"]["grid"] == approx(780)


def test_shaving_and_the_bill_for_the_load_alone_go_by_what_the_meter_sees():
    """The far load draws 1 MW through its link, the river gives 0.5 MW, and the hamlet is not connected."""
    units = {"grid": GRID, "river": {"carrier": "hydro", "p_nom": 0.5}, "own": {"bus": "hamlet"} | GENSET["g"]}
    loads = {"site": {"p_set": [1, 1, 3]}, "far": {"bus": "far", "p_set": 0.8}, "hamlet": {"bus": "hamlet", "p_set": 5}}
    links = {"cable": {"bus0": "site", "bus1": "far", "p_nom": 9, "efficiency": 0.8}}
    stores = {"b": {"p_nom": 2, "max_hours": 2}, "theirs": {"bus": "hamlet", "p_nom": 2, "max_hours": 2}}
    folder = network(None, units, stores, buses=("site", "far", "hamlet"), loads=loads, links=links)
    found = study(folder, {"tariff": {"energy": FLAT, "shave_to_mw": 2.2}}, schedule={"control": "tariff"})
    assert found.tables["schedule/generation_mw"]["grid"].tolist() == approx([2.2] * 3)
    assert found.summary["tariff"]["bill_without"] == approx(800)


@pytest.mark.parametrize(
    ("key", "values", "savings"),
    [
        ("plugins.tariff.energy", [FLAT, [{"price": 200}]], [438_000, 876_000]),
        ("plugins.tariff.fixed_per_month", [0, 5000], [438_000] * 2),
        ("plugins.lifecycle.uptake", [[1], [0.25]], [438_000, 219_000]),
    ],
)
def test_a_saving_is_against_the_baseline_under_the_same_tariff_and_uptake(key, values, savings):
    units = {"river": {"carrier": "hydro", "p_nom": 0, "overnight_cost": 0}}
    sweep = {"Generator.river.p_nom": [0.5], "level": {str(at): {key: each} for at, each in enumerate(values)}}
    keys = {"sweep": sweep, "scenarios": {"today": {}}, "baseline": "today"}
    life = {"lifecycle": {"years": 1, "discount_rate": 0}}
    found = site([1] * 24, {"energy": FLAT, "pro_rata": True}, units=units, plugins=life, **keys)
    assert found.sweep["lifecycle.saving"].dropna().tolist() == approx(savings)
