"""Following a message's advice must mend the problem. Each test takes the option from the message, and tries it."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import islandkit
from helpers import ROOT, network
from islandkit.case.load import load_study

HOURS = pd.date_range("2024-01-01", periods=480, freq="h")
LOAD, PV = "Load.demand.p_set", "Generator.pv.p_max_pu"
SUN = np.maximum(np.sin((HOURS.hour.to_numpy() + 0.5 - 6) * np.pi / 12), 0).round(3)
AT_GREENWICH = {"pv": {"latitude": 0, "longitude": 0}}


def table(stamps, values=None, header="time,value"):
    values = np.arange(len(stamps)) + 1 if values is None else values
    return "\n".join([header, *(f"{stamp},{value}" for stamp, value in zip(stamps, values, strict=True))])


def local(day, zone="Europe/Athens", form="%Y-%m-%d %H:%M"):
    return pd.date_range(day, periods=72, freq="h", tz=zone).strftime(form)


def load(content, key=LOAD, period=None, **options):
    Path("series.csv").write_text(content)
    folder = network([1], {"pv": {"p_nom": 1, "carrier": "solar"}}, loads={"demand": {"p_set": 1}})
    case = {"network": folder, "series": {key: {"file": "series.csv"} | options}, "period": period or {}}
    return load_study(case).scenarios[0]


def advice(content, **options):
    with pytest.raises(islandkit.InputError) as refusal:
        load(content, **options)
    return [yaml.safe_load(each) for each in re.findall(r"`(\w+: [^`]+)`", str(refusal.value))]


TEN_MINUTES = pd.date_range("2024-01-01", periods=30, freq="10min")
PROBLEMS = {
    "a gap of 80 minutes": ("fill_gaps_h", table(TEN_MINUTES.delete(range(5, 13))), {}),
    "an hour lost in January": ("fill_gaps_h", table(HOURS.delete(50)), {}),
    "spring in Athens": ("timezone", table(local("2024-03-30")), {}),
    "autumn in Athens": ("timezone", table(local("2024-10-26")), {}),
    "spring in Chicago": ("timezone", table(local("2024-03-09", "America/Chicago")), {}),
    "autumn in Sydney": ("timezone", table(local("2024-04-06", "Australia/Sydney")), {}),
    "one offset twice": (
        "timezone",
        table(local("2024-10-26", "Europe/Paris", "%Y-%m-%dT%H:%M%z")).replace("27T02:00+0200", "27T02:00+0100"),
        {},
    ),
    "no summer time": (
        "timezone",
        table(pd.date_range("2024-03-30", periods=72, freq="h")),
        {"timezone": "Europe/Athens"},
    ),
    "a repeated stamp": ("repeats", table(HOURS.insert(5, HOURS[5])), {}),
    "day or month": ("date_order", "t,a\n01/02/2024 00:00,1\n01/02/2024 01:00,2\n", {}),
    "decimals or thousands": ("decimal", "t;a\n2024-01-01 00:00;1,234\n2024-01-01 01:00;2,345\n", {}),
    "no stamps": ("start", "load\n1\n2\n3\n", {}),
    "half hours or two years": ("step_h", "1.5\n" * 17520, {"start": "2023-01-01"}),
    "two titles": ("unit", "Load in kW\nLoad in MW\n" + table(HOURS), {}),
    "another year, an hour east": (
        "start",
        table(HOURS.strftime("2019-%m-%dT%H:%M+01:00")),
        {"period": {"start": "2024-01-01", "end": "2024-01-20"}},
    ),
    "too short": ("period", table(HOURS[:240]), {"period": {"start": "2024-01-01", "end": "2024-01-20"}}),
    "W per kWp": ("unit", table(HOURS, 900 * SUN), {"key": PV, "unit": "W"}),
    "kW per square metre": ("scale", table(HOURS, SUN, "time,GHI"), {"key": PV} | AT_GREENWICH),
    "sun three hours late": ("timezone", table(HOURS, np.roll(900 * SUN, 3), "time,GHI"), {"key": PV} | AT_GREENWICH),
    "the wrong zone": (
        "timezone",
        table(HOURS, 900 * SUN, "time,GHI"),
        {"key": PV, "timezone": "Asia/Tokyo"} | AT_GREENWICH,
    ),
}


@pytest.mark.parametrize("input_error", PROBLEMS)
def test_the_first_advice_mends_the_fault(input_error):
    option, content, options = PROBLEMS[input_error]
    first = advice(content, **options)[0]
    assert list(first) == [option]
    assert load(content, **options | first).island.steps > 1


def test_every_option_that_a_message_suggests_is_tried_above():
    """Or it is a placeholder that only the user can fill, or part of a note."""
    code = "".join(file.read_text("utf-8") for file in (ROOT / "islandkit/series").rglob("*.py"))
    suggested = set(re.findall(r"""ask\(['"](\w+)""", code))
    assert suggested - {option for option, _, _ in PROBLEMS.values()} == {
        "column",
        "height_m",
        "hub_height_m",
        "sheet",
        "latitude",
        "longitude",
        "stamps",
    }


def test_no_zone_is_suggested_where_no_clock_changed():
    assert advice(table(HOURS.insert(5, HOURS[5]))) == [{"repeats": "first"}]


def test_the_advice_keeps_the_time_of_day_and_the_size():
    _, content, options = PROBLEMS["another year, an hour east"]
    assert (
        load(content, **options | advice(content, **options)[0]).island.load_mw[0] == 2
    )  # its 01:00 is midnight in UTC
    _, content, options = PROBLEMS["W per kWp"]
    assert load(content, **options | advice(content, **options)[0]).island.generators[0].available_mw == approx(
        0.9 * SUN
    )


def test_series_that_miss_each_other_by_an_hour_share_the_rest():
    Path("sun.csv").write_text(table(HOURS.strftime("%Y-%m-%dT%H:%MZ"), SUN))
    Path("load.csv").write_text(table(HOURS.strftime("%Y-%m-%dT%H:%M+01:00")))
    folder = network([1], {"pv": {"p_nom": 500, "carrier": "solar"}}, loads={"demand": {}})
    scenario = load_study(
        {"network": folder, "series": {LOAD: {"file": "load.csv"}, PV: {"file": "sun.csv"}}}
    ).scenarios[0]
    assert (scenario.island.steps, scenario.island.snapshots[0], scenario.island.load_mw[0]) == (479, HOURS[0], 2)
    assert "leaves out 1 h" in str(scenario.warnings[0])
