"""A step is drawn from its time stamp to the next, in every kind of chart."""

import pandas as pd

from islandkit import Chart
from islandkit.report.charts import figure

POWER_MW = pd.Series([1.0, 2.0, 3.0], pd.date_range("2023-01-01", periods=3, freq="h"))


def drawn(trace):
    return figure(Chart("Power", "Time", "MW", [trace]), {})["data"][0]


def test_a_line_lasts_from_the_first_step_to_the_end_of_the_last():
    whole = figure(Chart("Power", "Time", "MW", [{"series": POWER_MW}]), {})
    (line,), axis = whole["data"], whole["layout"]["xaxis"]
    assert (line["x0"], line["dx"], line["y"]) == ("2022-12-31 23:00:00", 3_600_000, [1, 1, 2, 3, 3])
    assert (axis["minallowed"], axis["maxallowed"]) == ("2023-01-01 00:00:00", "2023-01-01 03:00:00")


def test_bars_and_markers_get_no_extra_point():
    assert drawn({"series": POWER_MW, "type": "bar"})["y"] == [1, 2, 3]
    assert drawn({"series": POWER_MW, "mode": "markers"})["y"] == [1, 2, 3]


def test_a_cell_is_centred_on_the_middle_of_its_step():
    cells = drawn({"series": POWER_MW.to_frame("unit")})
    assert (cells["x0"], cells["z"]) == ("2023-01-01 00:30:00", [[1, 2, 3]])
