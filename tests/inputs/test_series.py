"""One series, saved in many ways, must read the same. What cannot be told must be refused."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from helpers import cli
from islandkit import InputError
from islandkit.series.read_options import ReadOptions
from islandkit.series.reader import read_column

STAMPS = pd.date_range("2024-02-27", periods=96, freq="h")  # over a leap day and a month's end
KW = (1000 + 37.25 * np.arange(96)).round(2)


def read(content, name="load.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_column(Path(name), ReadOptions(**options))


def text(header="time,load", stamp="%Y-%m-%d %H:%M", sep=",", value="{:.2f}".format, stamps=STAMPS, end="\n"):
    rows = [
        f"{stamp(t) if callable(stamp) else t.strftime(stamp)}{sep}{value(kw)}"
        for t, kw in zip(stamps, KW, strict=True)
    ]
    return end.join([header] * bool(header) + rows) + end


def comma(kw):
    return f"{kw:.2f}".replace(".", ",")


FORMS = {
    "plain": text(),
    "BOM": text().encode("utf-8-sig"),
    "UTF-16 with tabs": text("time\tload", sep="\t").encode("utf-16"),
    "UTF-16 without a BOM": text().encode("utf-16-le"),
    "Greek code page": text("Ημερομηνία;Φορτίο", "%d/%m/%Y %H:%M", ";", comma).encode("cp1253"),
    "French code page": text("Date et heure;Consommation réalisée", "%d/%m/%Y %H:%M", ";", comma).encode("cp1252"),
    "thousands and decimal commas": text(
        "t;l", sep=";", value=lambda kw: f"{kw:,.2f}".translate(str.maketrans(",.", ".,"))
    ),
    "spaces as thousands": text("t;l", sep=";", value=lambda kw: f"{kw:,.2f}".replace(",", "\u202f").replace(".", ",")),
    "quoted thousands": text(value=lambda kw: f'"{kw:,.2f}"'),
    "old Mac line ends": text(end="\r"),
    "Windows line ends": text(end="\r\n"),
    "title, comments and footer": 'SCADA export\n# unit 4, "north\n\n'
    + text()
    + "\nTotal,123456\nExported on Monday\n",
    "a small table above": "month,year\n1,2018\n2,2007\n" + text(),
    "empty rows and columns": text(",time,,load,", lambda t: f",{t}", ",,", end=",\n,,,,\n"),
    "no header": text(""),
    "month first, AM and PM": text(stamp="%m/%d/%Y %I:%M %p"),
    "dots and short years": text(stamp="%d.%m.%y %H:%M"),
    "month names": text(stamp="%d-%b-%Y %H:%M"),
    "date and time apart": text("Date,Time,load", "%d/%m/%Y,%H:%M"),
    "hours 1 to 24": text("Date,Hour,load", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
    "year, month, day, hour": text("Year,Month,Day,Hour,load", lambda t: f"{t.year},{t.month},{t.day},{t.hour}"),
    "intervals": text(stamp=lambda t: f"{t:%d.%m.%Y %H:%M} - {t + pd.Timedelta(hours=1):%d.%m.%Y %H:%M}"),
    "hour ending": text("Timestamp (Hour Ending),load", stamps=STAMPS + pd.Timedelta(hours=1)),
    "ranges of hours": text("Date,Hours,load", lambda t: f"{t:%Y-%m-%d},{t.hour:02} - {(t.hour + 1) % 24:02}"),
    "blank half hours": text(stamp=lambda t: f"{t + pd.Timedelta(minutes=30)},\n{t}"),
    "a row for each day": pd.DataFrame(KW.reshape(4, 24), STAMPS[::24], range(1, 25)).to_csv(),
    "days across": pd.DataFrame(KW.reshape(4, 24), STAMPS[::24], range(1, 25)).T.to_csv(),
    "a weekday and a total beside the hours": pd.DataFrame(
        KW.reshape(4, 24), STAMPS[::24], [f"HE{h:02}" for h in range(1, 25)]
    )
    .assign(Total=9, Day="Mon")
    .set_index("Day", append=True)
    .to_csv(),
    "year, month, day and ends of hours across": pd.DataFrame(
        KW.reshape(4, 24),
        pd.MultiIndex.from_tuples([t.timetuple()[:3] for t in STAMPS[::24]], names=["Year", "Month", "Day"]),
        [f"{h % 24:02}:00" for h in range(1, 25)],
    ).to_csv(),
    "the date once a day": text("Date,Time,load", lambda t: f"{'' if t.hour else t.date()},{t:%H:%M}"),
    "ends, says the preamble": "Stamps mark the end of the interval\n" + text(stamps=STAMPS + pd.Timedelta(hours=1)),
    "an end date in the preamble": "End date: 2024-03-01\nPeriod end: 2024-03-01\n" + text(),
    "ends in a column of their own": text(
        "Date,IntervalEnd,load", "%Y-%m-%d,%H:%M", stamps=STAMPS + pd.Timedelta(hours=1)
    ),
    "ends a minute early": text("End time,load", stamps=STAMPS + pd.Timedelta(minutes=59)),
    "midnight closes the day": text("Date,Time,load", lambda t: f"{t.date()},{(t.hour + 1) % 24:02}:00"),
    "hours under any name": text("Date,Slot,load", lambda t: f"{t.date()},{t.hour + 1}"),
    "a preamble longer than the data": "".join(f"Sensor {n}\nGain: {n}.5\nOffset,0.3\n" for n in range(99)) + text(),
    "a second off": text(stamp=lambda t: str(t - pd.Timedelta(seconds=t.hour % 2))),
    "offsets": text(stamp=lambda t: (t + pd.Timedelta(hours=2)).isoformat() + "+02:00"),
    "unsorted": "time,load\n" + "".join(reversed(text("").splitlines(keepends=True))),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(form):
    found = read(FORMS[form])
    assert found.axis.index.tolist() == STAMPS.tolist()
    assert found.values == approx(KW)


@pytest.mark.parametrize("name", ["load.xlsx", "load.csv", "load.xls"])
def test_a_workbook_under_any_extension(name):
    pd.DataFrame({"time": STAMPS, "load": KW}).to_excel("book.xlsx", index=False, startrow=2, startcol=1)
    found = read(Path("book.xlsx").read_bytes(), name)
    assert (found.axis.index[0], found.values) == (STAMPS[0], approx(KW))


@pytest.mark.parametrize(
    ("form", "column"), [("Greek code page", "φορτιο"), ("French code page", " consommation  REALISEE")]
)
def test_names_match_whatever_their_case_accents_and_spaces(form, column):
    assert read(FORMS[form], column=column).values == approx(KW)


def test_a_column_is_found_in_any_row_of_a_loggers_header():
    assert read(text("TIMESTAMP,RECORD,WS\nTS,RN,m/s\n,,Avg", sep=",7,"), column="WS").values == approx(KW)


@pytest.mark.parametrize(
    ("header", "unit", "factor"), [("load", "W", 1e-6), ("load [kW]", None, 1e-3), ("load", "kWh", 4e-3)]
)
def test_units_become_mw(header, unit, factor):
    quarters = pd.date_range("2024-01-01", periods=96, freq="15min")
    assert read(text(f"time,{header}", stamps=quarters), unit=unit).values == approx(KW * factor)


@pytest.mark.parametrize(
    ("header", "row", "factor"),
    [
        ("time,Puissance du compteur (kW)", "", 1e-3),
        ("time,Power per turbine [kW]", "", 1e-3),
        ("time,kWh", "", 1e-3),
        ("time,LoadKW", "", 1e-3),
        ("time,Avg kW demand", "", 1e-3),
        ("TIMESTAMP,load\nTS,kW\n,Avg", "", 1e-3),
        ("time,load,UoM", ",Wh", 1e-6),
        ("Hourly demand in kW\ntime,load", "", 1e-3),
        ("Unit:,kW\n\ntime,load", "", 1e-3),
        ("time,PV (W/kWp)", "", 1e-3),
        ("The 900 kW turbine\nRated power (kW): 900\ntime,load", "", 1),
        ("Output in kW\ntime,speed (m/s)", "", 1),
        ("time,Price [EUR/MWh]", "", 1),
        ("time,Tariff per kWh", "", 1),
        ("time,Irradiation kWh/m2", "", 1),
    ],
)
def test_a_unit_is_found_wherever_it_is_stated(header, row, factor):
    assert read(text(header, value=lambda kw: f"{kw}{row}")).values == approx(KW * factor)


@pytest.mark.parametrize("day", ["2024-03-09", "2024-11-02"])
@pytest.mark.parametrize("on_the_clock_of", ["start", "end"])
def test_clock_changes_of_stamps_that_end_their_hours(day, on_the_clock_of):
    utc, hour = pd.date_range(day, periods=96, freq="h", tz="UTC"), pd.Timedelta(hours=1)
    ends = (utc + hour).tz_convert("America/Chicago")
    ends = ends if on_the_clock_of == "end" else utc.tz_convert("America/Chicago").tz_localize(None) + hour
    found = read(text("Hour Ending,load", stamps=ends), timezone="America/Chicago")
    assert (found.axis.index[0], found.values) == (pd.Timestamp(day), approx(KW))


@pytest.mark.parametrize(("code", "is_missing"), [(-9900, True), (-99.9, True), (65535, True), (999, False)])
def test_a_code_is_missing_if_it_lies_far_from_all_else(code, is_missing):
    assert np.isnan(read(text().replace("1037.25", str(code))).values[1]) == is_missing


def test_a_file_of_no_family_is_shown():
    with pytest.raises(InputError, match="no form that islandkit knows(?s:.*)line 4: c . 3 . x . y"):
        read("a,1\nb,x,2\n4\nc,3,x,y\nd,x,y,4\n5,e\n")


@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("blank_row", [False, True])
def test_clock_changes(day, blank_row):
    utc = pd.date_range(day, periods=96, freq="h", tz="UTC")
    content = text(stamps=utc.tz_convert("Europe/Paris"))
    content = content.replace("2024-03-31 03:00", "2024-03-31 02:00,\n2024-03-31 03:00") if blank_row else content
    found = read(content, timezone="Europe/Paris")
    assert (found.axis.index[0], found.is_utc, found.values) == (pd.Timestamp(day), True, approx(KW))
    Path("load.csv").write_text(content)
    assert "--timezone" in cli("series", "load.csv").stderr


@pytest.mark.parametrize("mark", ["", "-", "n/a", "-999", "NaN"])
def test_a_gap_says_where_and_how_long_and_can_be_filled(mark):
    Path("load.csv").write_text(text().replace("1037.25", mark).replace("1074.50", mark))
    refused = cli("series", "load.csv")
    assert refused.exit_code == 2
    assert "no value for 2 h from 2024-02-27 01:00 (line 3)" in refused.stderr
    facts = json.loads(cli("series", "load.csv", "--fill-gaps-h", 2, "--json").stdout)
    assert (facts["rows"], facts["step_h"], facts["start"], facts["mean"]) == (
        96,
        1,
        "2024-02-27T00:00:00",
        approx(KW.mean()),
    )


def test_bare_values_and_a_typical_year_are_laid_from_start():
    assert read("1,5\n2,5\n4,0\n", start="2030-01-01").values.tolist() == [1.5, 2.5, 4]
    days = [day.replace(year=2005 + day.month * 7 % 11) for day in pd.date_range("2023-01-01", periods=365)]
    found = read("".join(f"{day:%Y-%m-%d},{at}\n" for at, day in enumerate(days)), start="2023-01-01")
    assert found.values.tolist() == list(range(365))


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("t,a\n01/02/2024 00:00,1\n01/02/2024 01:00,2\n", "date_order"),
        ("t;a\n2024-01-01 00:00;1,234\n2024-01-01 01:00;2,345\n", "decimal"),
        ("t,a,b\n2024-01-01 00:00,1,2\n2024-01-01 01:00,3,4\n", "column"),
        ("load\n1\n2\n3\n", "start"),
    ],
)
def test_an_ambiguous_file_names_the_option_to_set(content, option):
    with pytest.raises(InputError, match=f"`{option}: "):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("1037.25", "1O37.25"), "line 3, column 'load': '1O37.25' is not a number"),
        (text().replace("2024-02-27 05:00", "2024-02-31 05:00"), "line 7"),
        (text().replace("2024-02-27 05:00", "2024-02-27 05:20"), "line 7.*off the step"),
        (text().replace("2024-02-27 05:00", "2924-02-27 05:00"), "limit"),
        (text(value=comma), "more cells than the header"),
        ("", "no numbers|empty"),
        ("1,5\n2,5\n3,0\n", "may be one number, or a row's number and its value"),
    ],
    ids=range(7),
)
def test_a_damaged_file_is_refused_at_its_place(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("seed", range(60))
def test_a_random_dialect_reads_back(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    sep, end = pick(",", ";", "\t"), pick("\n", "\r\n", "\r")
    marks = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'"))
    date, time = pick("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d"), pick("%H:%M", "%H:%M:%S")
    stamps = pd.date_range(
        pd.Timestamp("2019-01-01") + pd.Timedelta(days=int(random.integers(2000))),
        periods=300,
        freq=pick("h", "15min", "3h"),
    )
    values, apart = random.normal(500, 2000, 300).round(2), pick(False, True)
    rows = []
    for stamp, value in zip(stamps, values, strict=True):
        cell = f"{value:,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})
        rows.append(
            stamp.strftime(date + (sep if apart else " ") + time) + sep + (f'"{cell}"' if sep in cell else cell)
        )
    header = [sep.join(["Date", "Time", "Load"] if apart else ["Date", "Load"])] * pick(1, 1, 0)
    lines = (
        ["Export of the north feeder", ""] * pick(0, 1) * len(header)
        + header
        + list(random.permutation(rows) if pick(0, 0, 1) else rows)
    )
    found = read(
        end.join(lines + ["", "End of file"] * pick(0, 1)).encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    )
    assert found.axis.index.tolist() == stamps.tolist()
    assert found.values == approx(values)


@pytest.mark.parametrize(
    ("header", "unit"), [("Load (K W)", "kW"), ("load_k_w", "kW"), ("Load [M W h]", "MWh"), ("Load kW.h", "kWh")]
)
def test_a_unit_that_is_spelt_apart(header, unit):
    assert read(text(f"time,{header}")).unit == unit
