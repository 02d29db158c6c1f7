"""Values with units, figures as text, and input that looks like a mistake."""

from pathlib import Path

import pytest
from pytest import approx

import islandkit as ik
from helpers import cli, diesel, network, study, wind
from islandkit.case.load import load_study

TABLE = {"fuel_l_per_kwh_25": 0.4, "fuel_l_per_kwh_100": 0.28, "fuel_price_per_l": 1, "marginal_cost": 0}


def scenario(units, stores=None, **keys):
    return load_study({"network": network([0.5, 0.5], units, stores)} | keys).scenarios[0]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("Generator.g.p_nom", "60 kW", 0.06),
        ("Generator.g.p_nom", "40kWp", 0.04),
        ("Generator.g.p_nom", "1.5e3 W", 0.0015),
        ("Generator.g.overnight_cost", "1300 /kW", 1_300_000),
        ("Generator.g.fom_cost", "20 per kW/year", 20_000),
        ("Generator.g.marginal_cost", "0.25 /kWh", 250),
        ("Generator.g.stand_by_cost_per_mw", "0.02 /kW/h", 20),
        ("StorageUnit.b.e_nom", "2000 kWh", 2),
    ],
)
def test_a_unit_means_the_same_under_set_and_in_a_cell(key, text, value):
    component, name, attribute = key.split(".")
    units, stores = {"g": diesel(1)}, {"b": {"p_nom": 1}}
    in_set = scenario(units, stores, set={key: text})
    (units | stores)[name][attribute] = text
    for each in (in_set, scenario(units, stores)):
        assert each.island.asset(component, name)[attribute] == value


@pytest.mark.parametrize(
    ("attribute", "text", "words"),
    [
        ("p_nom", "60 kWh", "another kind of unit"),
        ("marginal_cost", "250 /MW", "like `250 /kWh`"),
        ("overnight_cost", "1300 kW", "like `1300 /kW`"),
        ("p_min_pu", "15 kW", "bare number"),
        ("p_nom", "1,300 kW", "point as decimal mark"),
        ("overnight_cost", "1300 USD/kW", "no currency"),
    ],
)
def test_a_unit_of_the_wrong_kind_is_refused_with_the_fix(attribute, text, words):
    with pytest.raises(ik.InputError, match=words):
        scenario({"g": diesel()}, set={f"Generator.g.{attribute}": text})


def test_units_in_options_series_sweeps_and_searches():
    units = {"g": diesel(0.1, existing=True), "w": wind(0, 0.5, overnight_cost="100 /kW", lifetime=10)}
    search = {"minimise": "lifecycle.npc", "vary": {"Generator.w.p_nom": {"min": 0, "max": "80 kW", "step": "20 kW"}}}
    plugins = {"reserves": {"up": {"fixed_mw": "5 kW", "cost": "0.002 /kWh"}}, "lifecycle": None, "sizing": search}
    sweep = {"Generator.g.marginal_cost": ["0.1 /kWh", 200]}
    results = study(network(["30 kW"] * 2, units), plugins, schedule={"unserved_cost": "5 /kWh"}, sweep=sweep)
    assert results.sweep["Generator.g.marginal_cost"].tolist() == [100, 200]
    assert results.summary["sizing"]["best"] == {"Generator.w.p_nom": 0.06}
    assert results.summary["schedule"]["cost"] == approx(2 * 0.005 * 2)
    assert results.manifest["case"]["schedule"]["unserved_cost"] == 5000


@pytest.mark.parametrize(
    ("value", "unit", "short", "text"),
    [
        (9e9, "IDR", True, "9 billion IDR"),
        (4.56e13, "IDR", True, "45.6 trillion IDR"),
        (0.00004, "MWh", False, "0.04 kWh"),
        (3e-7, "%", False, "0.00003%"),
        (0.25, "MW", False, "0.25 MW"),
        (99.96, "", False, "100"),
        (-10, "", False, "-10"),
    ],
)
def test_a_figure_never_has_an_exponent(value, unit, short, text):
    assert ik.number(value, unit, short=short) == text


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"replacement_cost_pu": 80}, "replacement_cost_pu is 8,000%. If 80% is meant, a file must hold 0.8"),
        ({"forced_outage_rate": 1}, "a file must hold 0.01"),
        ({"lifetime": 0.05}, "lifetime is 0.05, and counts in years"),
        ({"life_h": 20}, "life_h is 20, and counts in running hours"),
        (TABLE | {"fuel_l_per_kwh_25": 0.04, "fuel_l_per_kwh_100": 0.028}, "an efficiency of 357%"),
        (TABLE | {"fuel_l_per_kwh_25": 400, "fuel_l_per_kwh_100": 280}, "280 l/kWh at best"),
        ({"build_year": 2010, "existing": True}, "build_year is 2010, which gives no age"),
    ],
)
def test_an_implausible_value_is_named_with_its_place(more, words):
    sound = {"overnight_cost": 500_000, "lifetime": 20}
    keys = {"schedule": {}, "plugins": {"lifecycle": None}}
    assert scenario({"g": diesel(1, **sound, **TABLE)}, **keys).warnings == []
    (warning,) = map(str, scenario({"g": diesel(1, **sound | more)}, **keys).warnings)
    assert "generators.csv, line 2: Generator 'g'" in warning
    assert words in warning


def test_an_empty_table_is_named():
    folder = network([1], {"g": diesel()})
    Path(folder, "storage_units.csv").write_text("name,bus,p_nom\n")
    assert "storage_units.csv: the table has no rows" in str(load_study({"network": folder}).scenarios[0].warnings[0])


@pytest.mark.end_to_end
def test_a_village_in_rupiah_is_served_and_reported_in_kw():
    made = cli("init", "v", "--peak-kw", 30, "--fuel-price", 15_000, "--currency", "IDR", "--exchange-rate", 17_500)
    assert "Warning" not in made.stderr
    assert "pv.overnight_cost: 22800000 /kWp" in Path("v/case.yaml").read_text()
    Path("week.yaml").write_text("extends: v\nperiod: {end: 2023-01-03}\nplugins: {sizing: {max_candidates: 6}}")
    ran = cli("run", "week.yaml", "--out", "out", "--jobs", 1)
    results = ik.open_results("out")
    assert results.sweep["schedule.unserved_share"].tolist() == [0, 0]
    assert f"Power costs {results.summary['lifecycle']['lcoe_per_mwh'] / 1000:,.0f} IDR/kWh" in ran.stdout
    assert "MW" not in ran.stdout
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert ("Power (kW)" in page, "Power (MW)" in page, "Rating (kW)" in page) == (True, False, True)
