import numpy as np
import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, study, wind
from islandkit import payback_years, rates_of_return
from islandkit.planning.finance.cash_flow import Replacement, Terms, cash_flows


def appraise(wind_mw=0, battery_mw=0, **project):
    folder = network([1], {"w": wind(wind_mw)}, {"b": {"p_nom": battery_mw, "max_hours": 1}})
    return study(folder, {"finance": {"projects": {"p": project}}}).summary["finance"]["p"]


def test_dratsas_wind_farm_lcoe():
    found = appraise(
        0.9, investments={"Generator.w": {"per_kw": 1400}}, om_share=0.035, tax_rate=0.22, energy_mwh=1932.4
    )
    assert found["lcoe_per_mwh"] == approx(98.77, abs=0.005)


def test_dratsas_battery_irr():
    prices = {"StorageUnit.b": {"per_kw": 120, "per_kwh": 300}}
    found = appraise(battery_mw=0.11, investments=prices, om_share=0.035, tax_rate=0.24, other_revenue=9000)
    assert found["irr"] == approx(0.11949, abs=5e-6)


def test_psarros_lcoe_with_a_replacement():
    prices = {
        "Generator.w": {"per_kw": 1200},
        "StorageUnit.b": {"per_kw": 400, "per_kwh": 250, "replacements": {10: {"per_kwh": 150}}},
    }
    found = appraise(
        75, 37.5, investments=prices, om_share=0.02, tax_rate=0.25, depreciation_years=10, energy_mwh=210_000
    )
    assert found["lcoe_per_mwh"] == approx(74.13, abs=0.005)


def test_irr_with_a_replacement():
    assert rates_of_return(np.array([-100, 110 - 50, 55])) == approx([0.1])


@pytest.mark.parametrize(
    ("treatment", "taxes"), [("none", [0, 25, 25, 50]), ("deducted", [0, 5, 25, 50]), ("depreciated", [0, 25, 15, 40])]
)
def test_how_a_replacement_lowers_tax(treatment, taxes):
    assert cash_flows(Terms(100, 3, 2, 0.5, 0, [Replacement(1, 40, 0)], treatment), 100)["tax"].tolist() == approx(
        taxes
    )


def test_npv_and_payback():
    found = appraise(investments={"plant": {"amount": 100}}, years=2, discount_rate=0.1, other_revenue=80)
    assert (found["npv"], found["payback_years"]) == approx((-100 + 80 / 1.1 + 80 / 1.21, 1.25))
    assert payback_years(np.array([-10, 20, -30, 40])) == approx(2.5)


def test_it_says_where_no_irr_exists():
    found = appraise(investments={"plant": {"amount": 100}}, other_cost=5)
    assert (found["irr"], found["payback_years"], found["irr_note"]) == (
        None,
        None,
        "no IRR exists: no rate makes the NPV 0",
    )
    assert rates_of_return(np.array([-100, 230, -132])) == approx([0.1, 0.2])


def test_results_come_by_name_and_the_system_cost_is_set_against_the_baseline():
    folder = network([10] * 365, {"g": diesel(), "old": wind(1, marginal_cost=65), "new": wind(2)}, step_h=24)
    plant = {
        "investments": {"Generator.new": {"per_kw": 438}},
        "years": 1,
        "discount_rate": 0,
        "energy_mwh": "schedule.generator_mwh.new",
    }
    plant |= {"capacity_mw": 0.1, "capacity_price_per_kw": 177}
    follower = {"investments": {"x": {"amount": 1}}, "energy_mwh": 2, "tariff": "plant"}
    options = {"projects": {"plant": plant, "follower": follower}, "system_cost": {"project": "plant"}}
    scenarios = {"with": {}, "base": {"Generator.new.p_nom": 0, "plugins.finance": False}}
    totals = study(
        folder, {"finance": options}, schedule={"window_h": 8760}, scenarios=scenarios, baseline="base"
    ).summary["finance"]
    assert (totals["plant"]["lcoe_per_mwh"], totals["follower"]["yearly_revenue"]) == approx((50, 100))
    expected = {
        "total": 8760 * (700 + 65 + 100),
        "change": -8760 * 100,
        "change_with_capacity_credit": -876_000 - 17_700,
    }
    assert totals["system_cost"] == approx(expected)


def test_a_misspelt_result_is_named():
    project = {"investments": {"x": {"amount": 1}}, "energy_mwh": "schedule.lod_mwh"}
    with pytest.raises(islandkit.InputError, match="Did you mean 'schedule.load_mwh'"):
        study(network([1], {"g": diesel()}), {"finance": {"projects": {"p": project}}}, schedule={})


def test_a_battery_is_credited_with_the_wind_that_it_lets_in():
    # The farm alone may inject 1.5 MW. Counted as 2 MW firm, the battery raises that to 2.5, without discharging.
    folder = network([10], {"g": diesel(p_min_pu=0.4), "w": wind(5)}, {"b": {"p_nom": 2, "behind": "w"}}, step_h=8760)
    energy = {"energy_mwh": "btm_storage.injected_mwh", "less_energy_mwh": "baseline.wind_limits.injected_mwh"}
    finance = {"projects": {"battery": {"investments": {"x": {"amount": 1}}} | energy}}
    plugins = {"wind_limits": {"c_d": 0.15}, "btm_storage": {}, "finance": finance}
    scenarios = {"plain": {}, "firm": {"plugins.btm_storage.enhanced_dependability": True}}
    sweep = study(folder, plugins, schedule={"window_h": 8760}, scenarios=scenarios, baseline="plain").sweep
    assert sweep["finance.battery.yearly_energy_mwh"].tolist() == approx([0, 8760])


@pytest.mark.parametrize(
    ("earnings", "answer"),
    [
        ({"other_revenue": 110}, "The p project pays: its net present value is 1.85, and its IRR is 10%."),
        ({"energy_mwh": 2, "capacity_mw": 1, "capacity_price_per_kw": 1}, "The energy of p costs 54 per MWh."),
    ],
)
def test_the_report_answers_with_the_return_or_else_the_lcoe(earnings, answer, tmp_path):
    project = {"investments": {"x": {"amount": 100}}, "years": 1} | earnings
    islandkit.run({"network": network([1], {}), "plugins": {"finance": {"projects": {"p": project}}}}, "out")
    assert answer in (tmp_path / "out/report.html").read_text()


def test_shed_load_is_priced_in_the_system_cost_and_a_project_that_ignores_it_is_warned():
    folder = network([10] * 365, {"g": diesel(8), "new": wind(2)}, step_h=24)
    plant = {"investments": {"x": {"amount": 876_000}}, "years": 1, "discount_rate": 0, "other_cost": "schedule.cost"}
    sold = plant | {"other_cost": 0, "energy_mwh": "schedule.generator_mwh.new", "investments": {"Generator.new": {}}}
    options = {"projects": {"plant": sold, "naive": plant}, "system_cost": {"project": "plant"}}
    scenarios = {"with": {"Generator.new.p_nom": 1}, "base": {"Generator.new.p_nom": 0, "plugins.finance": False}}
    results = study(folder, {"finance": options}, schedule={"window_h": 8760}, scenarios=scenarios, baseline="base")
    totals = results.summary["finance"]["system_cost"]
    assert (totals["total"], totals["change"]) == approx((8760 * (800 + 10_000), -8760 * 10_000))
    assert any("Name schedule.cost_with_unserved instead" in warning for warning in results.warnings)
