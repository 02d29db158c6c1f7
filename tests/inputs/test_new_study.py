"""What `init` makes of a user's figures and files."""

import errno
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import islandkit as ik
from helpers import cli, diesel, network, study
from islandkit.case.load import load_study
from islandkit.series.read_options import ReadOptions
from islandkit.series.reader import read_column

WIND_PU = np.clip(np.sin(np.arange(8760) / 20) + 0.3, 0, 1)


def save(name, values, header, start="2021-01-01", zone=None):
    stamps = pd.date_range(start, periods=len(values), freq="h", tz=zone, name="time")
    pd.Series(values, stamps, name=header).to_csv(name)
    return name


def island_of(*flags):
    made = cli("init", "v", *flags)
    assert made.exit_code == 0, made.output
    return load_study("v").scenarios[0].island


def refusal(*flags):
    made = cli("init", "v", *flags)
    assert (made.exit_code, Path("v").exists()) == (2, False), made.output
    return made.stderr


@pytest.mark.parametrize("flags", [["--currency", "XCD", "--fuel-price", 3], ["--fuel-price", 15_000]])
def test_a_rate_is_never_guessed(flags):
    assert "--exchange-rate" in refusal(*flags)


def test_a_rate_converts_the_example_fuel_price_too():
    island = island_of("--currency", "PHP", "--exchange-rate", 60)
    assert island.thermal_units[0]["fuel_price_per_l"] == 60
    assert island.asset("Generator", "pv")["overnight_cost"] == 60 * 1.3e6


def test_own_prices_must_be_filled_in():
    assert cli("init", "v", "--currency", "XCD", "--own-prices", "--fuel-price", 3).exit_code == 0
    with pytest.raises(ik.InputError) as raised:
        load_study("v")
    assert sum("has no value" in problem for problem in raised.value.problems) == 8


@pytest.mark.parametrize("flags", [[], ["--wind-speed-ms", 0]])
def test_no_wind_given_means_none_offered(flags):
    assert island_of(*flags).wind_farms == []


@pytest.mark.parametrize(
    ("header", "factor", "flags"),
    [
        ("wind_pu", 1, []),
        ("Wind (%)", 100, []),
        ("Wind (kW)", 1, []),
        ("Wind (kW)", 900, ["--wind-rating-kw", 900]),
        ("Wind (MW)", 12, ["--wind-rating-kw", 12_000]),
        ("Wind", 10, ["--wind-unit", "kW", "--wind-rating-kw", 10]),
    ],
)
def test_wind_output_is_not_taken_for_speed(header, factor, flags):
    (farm,) = island_of("--wind", save("wind.csv", factor * WIND_PU, header), *flags).wind_farms
    assert farm.series("p_max_pu") == approx(WIND_PU)


@pytest.mark.parametrize(("header", "words"), [("Wind (kW)", "--wind-rating-kw"), ("Wind", "--wind-unit m/s")])
def test_wind_output_of_an_unknown_plant_is_refused(header, words):
    assert words in refusal("--wind", save("wind.csv", 10 * WIND_PU, header))


def test_a_case_puts_no_power_curve_on_output():
    series = {"Generator.g.p_max_pu": {"file": save("wind.csv", WIND_PU, "wind"), "power_curve": {}}}
    with pytest.raises(ik.InputError, match="output and no wind speed"):
        load_study({"network": network([1], {"g": {"p_nom": 1}}), "series": series})


@pytest.mark.parametrize("column", ["wind_speed", "electricity"])
def test_renewables_ninja_states_its_height_and_its_plant(column):
    stamps = pd.date_range("2019-01-01", periods=48, freq="h", name="time")
    Path("ninja.csv").write_text(
        "# Renewables.ninja Wind power (Point API)\n# Units: time in UTC, electricity in kW, wind_speed in m/s\n"
        '# {"units": {"time": "UTC", "electricity": "kW", "wind_speed": "m/s"}, '
        '"params": {"capacity": "20", "height": "80", "raw": "true"}}\n'
        + pd.DataFrame({"electricity": 5.0, "wind_speed": 8.0}, stamps).to_csv()
    )
    at_hub_ms = 8 * (50 / 80) ** (1 / 7)
    expected = 0.25 if column == "electricity" else 0.9 * (at_hub_ms**3 - 27) / (12**3 - 27)
    (farm,) = island_of("--wind", "ninja.csv", "--wind-column", column).wind_farms
    assert farm.series("p_max_pu") == approx(np.full(48, expected), rel=0.01)


def peak_hour(island, values):
    return pd.Series(values).groupby(island.clock("Asia/Manila").hour).mean().idxmax()


@pytest.mark.parametrize(("zone", "flags"), [("Asia/Manila", []), (None, ["--timezone", "Asia/Manila"])])
def test_the_made_up_sun_follows_the_loads_clock(zone, flags):
    island = island_of("--load", save("load.csv", [30] * 960, "Load (kW)", zone=zone), "--latitude", 12, *flags)
    assert peak_hour(island, island.asset("Generator", "pv").series("p_max_pu")) in (11, 12)


def test_a_load_in_utc_needs_the_islands_zone():
    assert "--timezone" in refusal("--load", save("load.csv", [30] * 48, "Load (kW)", zone="UTC"))


def test_a_load_in_local_time_meets_sun_in_utc():
    hour = np.arange(960) % 24
    load = save("load.csv", 30 + 10 * (hour == 19), "Load (kW)")
    sun = save("pv.csv", np.maximum(np.cos((hour - 3.5) * np.pi / 12), 0), "pv", zone="UTC")
    island = island_of("--load", load, "--pv", sun)
    assert peak_hour(island, island.load_mw) == 19
    series = {"Load.demand.p_set": {"file": load}, "Generator.g.p_max_pu": {"file": sun}}
    with pytest.raises(ik.InputError, match=r"seems to be UTC\+8"):
        load_study({"network": network([1], {"g": {"p_nom": 1}}), "series": series})


def test_two_files_without_stamps():
    Path("load.txt").write_text("30\n" * 8760)
    Path("pv.txt").write_text("0.2\n" * 8760)
    island = island_of("--load", "load.txt", "--pv", "pv.txt")
    assert (island.steps, island.load_mw.mean()) == approx((8760, 0.03))


def test_a_chosen_sheet_and_a_typed_first_date_are_kept():
    from islandkit.case.new_study import NewStudy

    with pd.ExcelWriter("load.xlsx") as book:
        for name, kw in (("old", 10.5), ("new", 20.5)):
            pd.DataFrame({"Load (kW)": [kw] * 48}).to_excel(book, sheet_name=name, index=False)
    Path("v").mkdir()
    NewStudy(sources={"load": {"file": "load.xlsx", "sheet": "new", "start": "2024-06-01"}}).write(Path("v"))
    island = load_study("v").scenarios[0].island
    assert (str(island.snapshots[0].date()), island.load_mw[0]) == ("2024-06-01", approx(0.0205))


@pytest.mark.parametrize(("start", "steps"), [("2024-01-01", 8784), ("2022-07-01", 8760)])
@pytest.mark.parametrize("years", [1, 3])
def test_weather_of_another_year_is_laid_by_date(start, steps, years):
    month = pd.date_range("2017-01-01", periods=8760 * years, freq="h").month
    load = save("load.csv", [30] * steps, "Load (kW)", start)
    island = island_of("--load", load, "--wind", save("wind.csv", month / 12, "wind_pu", "2017-01-01"))
    assert island.steps == steps
    assert island.wind_farms[0].series("p_max_pu") == approx(island.snapshots.month.to_numpy() / 12)


def test_files_that_cannot_make_a_study_are_refused():
    assert "never above 0" in refusal("--load", save("zero.csv", [0] * 48, "Load (kW)"))
    load, wind = save("load.csv", [9] * 48, "Load (kW)"), save("wind.csv", WIND_PU[:48], "wind_pu", "2019-05-01")
    assert "a whole year" in refusal("--load", load, "--wind", wind)


def test_a_full_disk_leaves_nothing_of_the_case(monkeypatch):
    def full(folder):
        raise OSError(errno.ENOSPC, "No space left on device", str(folder))

    monkeypatch.setattr("islandkit.case.starter.write_schema", full)
    Path("there").mkdir()
    assert [cli("init", name).exit_code for name in ("new", "there")] == [1, 1]
    assert (Path("new").exists(), list(Path("there").iterdir())) == (False, [])


@pytest.mark.parametrize(
    ("sizes", "best_mw"), [({"first_max": 2, "step": 1}, 10), ({"first_max": 2}, 10), ({"first_max": 2, "max": 3}, 3)]
)
def test_a_range_without_a_bound_is_widened(sizes, best_mw):
    """Each MW gives half a MW all year, and pays until the load of 5 MW is met."""
    pv = {"carrier": "solar", "p_nom": 0, "p_max_pu": 0.5, "overnight_cost": 1e6, "lifetime": 25}
    search = {
        "minimise": "lifecycle.npc",
        "compare_controls": False,
        "vary": {"Generator.pv.p_nom": {"min": 0} | sizes},
    }
    folder = network([5, 5], {"g": diesel(existing=True), "pv": pv})
    found = study(folder, {"lifecycle": None, "sizing": search}, schedule={"control": "load_following"}).summary
    assert found["sizing"]["best"]["Generator.pv.p_nom"] == approx(best_mw, rel=0.01)
    assert bool(found["sizing"]["at_edge"]) == ("max" in sizes)


@pytest.mark.parametrize(
    ("table", "options", "column"),
    [
        ([1, 2, 3], {"sep": ";", "decimal": ","}, "1"),
        ([0], {}, None),
        ([2024], {}, None),
        ([0, 1], {"index": False}, "0"),
    ],
)
def test_a_heading_of_numbers_is_no_first_hour(table, options, column):
    values = 20.25 + np.arange(48)
    pd.DataFrame({name: values + at for at, name in enumerate(table)}).to_csv("load.csv", **options)
    assert read_column(Path("load.csv"), ReadOptions(column=column, start="2023-01-01")).values == approx(values)


def test_a_first_row_of_small_whole_numbers_is_data():
    Path("load.csv").write_text("".join(f"{hour},{hour + 1}\n" for hour in range(24)))
    assert read_column(Path("load.csv"), ReadOptions(column="2", start="2023-01-01")).values == approx(range(1, 25))
