"""PV and wind from weather files. Greensboro's TMY3 year comes with pvlib, and is saved here in every other form."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import islandkit
from helpers import cli, diesel, network, study
from islandkit.case.inputs import Inputs
from islandkit.case.load import load_study
from islandkit.case.schema import SeriesSource
from islandkit.series.power_curve import PowerCurve

TMY3 = Path(pvlib.__file__).parent / "data/723170TYA.CSV"
YEAR = pvlib.iotools.read_tmy3(TMY3)[0][["ghi", "dni", "dhi", "temp_air", "wind_speed"]]
LOCAL = pd.date_range("2023-01-01", periods=8760, freq="h")
SITE = {"latitude": 36.1, "longitude": -79.95}


def saved(preamble, header, row, stamps=LOCAL, order=slice(None)):
    rows = [row(stamp, *values) for stamp, values in zip(stamps, YEAR.to_numpy()[order].tolist(), strict=True)]
    Path("weather.csv").write_text("\n".join([*preamble, *header, *rows]) + "\n")
    return "weather.csv"


def pv(file, **options):
    return Inputs().column(SeriesSource(file=str(file), **{"pv": {"tilt": 30}} | options))


def epw():
    head = [
        "LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5,273",
        *"abcdef",
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
    ]

    def row(t, ghi, dni, dhi, temp, wind):
        return (
            f"{t.year},{t.month},{t.day},{t.hour + 1},0,?,{temp},0,0,0,0,0,0,{ghi},{dni},{dhi},0,0,0,0,0,{wind}"
            + ",0" * 13
        )

    return saved(head, [], row)


def nsrdb():
    head = ["Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone", "NSRDB,36.1,-79.95,-5,273,-5"]
    names = ["Year,Month,Day,Hour,Minute,GHI,DNI,DHI,Temperature,Wind Speed"]
    return saved(head, names, lambda t, *values: f"{t.year},{t.month},{t.day},{t.hour},30,{','.join(map(str, values))}")


def nasa():
    head = ["-BEGIN HEADER-", "NASA/POWER Hourly Data", "Dates (month/day/year): 01/01/2023 through 12/31/2023 in LST"]
    head += ["Location: Latitude  36.1   Longitude -79.95", "-END HEADER-"]
    names = ["YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DNI,ALLSKY_SFC_SW_DIFF,T2M,WS10M"]
    return saved(head, names, lambda t, *values: f"{t.year},{t.month},{t.day},{t.hour},{','.join(map(str, values))}")


@pytest.fixture(scope="module")
def expected():
    return pv(TMY3, start="2023-01-01").values


@pytest.mark.parametrize("form", [epw, nsrdb, nasa])
@pytest.mark.parametrize("separator", [",", ";"])
def test_every_format_gives_the_same_hours(form, separator, expected):
    Path(file := form()).write_text(Path(file).read_text("utf-8").replace(",", separator))
    found = pv(file)
    assert (found.axis.index[0], found.utc_offset_h, found.values) == (LOCAL[0], -5, approx(expected, abs=1e-9))


def test_against_pvlibs_own_model_chain(expected):
    weather, rack = (
        YEAR.set_axis((LOCAL + pd.Timedelta(hours=5.5)).tz_localize("UTC")),
        {"a": -3.56, "b": -0.075, "deltaT": 3},
    )
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30, surface_azimuth=180, albedo=0.2, module_parameters={"pdc0": 1, "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": 1 / 1.2 / 0.96}, temperature_model_parameters=rack,
    )  # fmt: skip
    chain = pvlib.modelchain.ModelChain.with_pvwatts(system, pvlib.location.Location(**SITE)).run_model(weather)
    assert expected.sum() == approx(chain.results.ac.sum(), rel=0.003)  # its default losses are 14.08%


def test_global_irradiance_alone_is_split(expected):
    found = pv(saved([], ["time,sun"], lambda t, ghi, *_: f"{t},{ghi}"), column="sun", **SITE)
    assert found.values.sum() == approx(expected.sum(), rel=0.04)
    assert "Erbs" in " ".join(found.notes)


@pytest.mark.parametrize(("year", "hours"), [(2024, 8784), (2030, 8760)])
def test_a_typical_year_lies_by_date_on_any_year_and_in_utc_beside_utc(year, hours, expected):
    stamps = pd.date_range(f"{year}-01-01", periods=hours, freq="h", tz="UTC")
    pd.Series(1.0, stamps, name="load").to_csv("load.csv")
    folder = network([1], {"pv": {"p_nom": 1, "carrier": "solar"}}, loads={"demand": {}})
    series = {
        "Generator.pv.p_max_pu": {"file": str(TMY3), "pv": {"tilt": 30}},
        "Load.demand.p_set": {"file": "load.csv"},
    }
    scenario = load_study({"network": folder, "series": series}).scenarios[0]
    output = pd.Series(scenario.island.generators[0].series("p_max_pu"), scenario.island.snapshots)
    assert output[f"{year}-07-04 17:00"] == pd.Series(expected, LOCAL)["2023-07-04 12:00"]
    assert (len(output), scenario.warnings) == (hours, [])


def test_a_sweep_varies_the_tilt():
    folder = network([9], {"g": diesel(), "pv": {"p_nom": 1, "carrier": "solar"}}, loads={"demand": {"p_set": 11}})
    keys = {"series": {"Generator.pv.p_max_pu": {"file": str(TMY3), "start": "2023-01-01", "pv": None}}}
    lost_mwh = study(
        folder, {"adequacy": {}}, **keys, sweep={"series.Generator.pv.p_max_pu.pv.tilt": [0, 30, 90]}
    ).sweep
    assert lost_mwh["adequacy.eens_mwh"].argsort().tolist() == [1, 0, 2]


def test_a_makers_table_at_hub_height():
    """The hub is 16 times as high, which at a shear of 0.25 doubles the speed."""
    table = {"speeds_ms": [4, 8, 12, 20], "output": [50, 400, 800, 600], "losses": 0.1}
    curve = PowerCurve(**table, height_m=5, hub_height_m=80, shear=0.25)
    assert curve.output_pu(np.array([1.9, 3, 6, 10, 10.1])) == approx(0.9 * np.array([0, 225, 800, 600, 0]) / 800)


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ({"speeds_ms": [3, 2], "output": [0, 1]}, "must rise"),
        ({"speeds_ms": [3, 4], "output": [0]}, "has 2 values and output 1"),
        ({"height_m": 50}, "give both height_m"),
    ],
)
def test_a_faulty_curve_is_refused(curve, words):
    with pytest.raises(islandkit.InputError, match=words):
        load_study({"network": network([1], {}), "series": {"Load.demand.p_set": {"file": "x", "power_curve": curve}}})


def test_the_command_tells_the_yield_and_draws(expected):
    facts = json.loads(cli("series", TMY3, "--tilt", 30, "--json", "--plot", "pv.html").stdout)
    assert (facts["yearly_mwh_per_mw"], facts["capacity_factor"]) == approx((expected.sum(), expected.mean()))
    assert "The usual day" in Path("pv.html").read_text("utf-8")
    Path("mast.csv").write_text("time,speed (km/h)\n2024-01-01 00:00,18\n2024-01-01 01:00,36\n")
    facts = json.loads(cli("series", "mast.csv", "--speeds-ms", "0,10", "--output", "0,900", "--json").stdout)
    assert facts["capacity_factor"] == approx(0.75)
