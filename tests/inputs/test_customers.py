import numpy as np
import pandas as pd
import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network
from islandkit.series.axis import Axis
from islandkit.series.customers import load_by_customer_mw, read_customers

HEAD = "customer,customers,appliance,number,power_w,hours,window,share,days,months\n"
START_S = int(pd.Timestamp("2023-01-01").timestamp())


def load_kw(tmp_path, rows, step_s=3600, days=365, head=HEAD, encoding="utf-8"):
    (file := tmp_path / "customers.csv").write_text(head + rows, encoding=encoding)
    axis = Axis(START_S, step_s, days * 86400 // step_s)
    return 1000 * pd.DataFrame(load_by_customer_mw(read_customers(file), axis, 1), axis.index)


def test_an_appliance_uses_its_energy_within_its_windows(tmp_path):
    found = load_kw(tmp_path, "home,200,lamp,3,10,4,06:00-08:00 20:00-02:00,0.5\n")["home"]
    by_hour = found.groupby(found.index.hour).mean()
    assert by_hour.tolist() == approx([1.5 * (h in (0, 1, 6, 7, 20, 21, 22, 23)) for h in range(24)], rel=0.02)


def test_days_and_months_limit_it(tmp_path):
    found = load_kw(tmp_path, "school,1,pc,1,1000,8,08-16,1,weekday,2 3\n")["school"]
    assert found.sum() == approx(8 * (20 + 23))


def test_neither_step_nor_period_nor_other_rows_nor_the_form_change_the_draws(tmp_path):
    mill = "mill,3,motor,1,5500,2.5,08:00-17:00,0.6\n"
    hourly = load_kw(tmp_path, mill)["mill"]
    finer = load_kw(tmp_path, "tier 2,9\n" + mill, 900, 30)["mill"]
    assert finer.resample("h").mean().tolist() == approx(hourly[:720].tolist())
    typed = "mill;3;motor;1;5500;2,5;8:00 - 17:00;60%\r\n"
    assert load_kw(
        tmp_path,
        typed,
        head="Survey\n\n" + HEAD.replace("months", "notes").replace(",", ";").title(),
        encoding="utf-16",
    )["mill"].equals(hourly)


def test_the_tiers_use_the_frameworks_daily_energy(tmp_path):
    found = load_kw(tmp_path, "".join(f"Tier {n},20\n" for n in range(1, 6)))
    assert (found.mean() * 24_000 / 20).tolist() == approx([12, 200, 1000, 3400, 8200], rel=0.02)


def test_energy_shape_and_peak_are_near_those_of_ramp(tmp_path):
    import random

    from ramp import UseCase, User

    random.seed(1)
    home = User("home", 40)
    for power_w, minutes, window in ((30, 240, [1080, 1380]), (100, 120, [480, 1320])):
        appliance = home.add_appliance(
            power=power_w, func_time=minutes, func_cycle=60, time_fraction_random_variability=0.2
        )
        appliance.windows(window_1=window, random_var_w=0)
    case = UseCase(users=[home], date_start="2023-01-02", date_end="2023-01-21")
    theirs = np.reshape(case.generate_daily_load_profiles(), (-1, 24, 60)).mean(axis=2) / 1000
    rows = "home,40,lamp,1,30,4,18:00-23:00\nhome,40,radio,1,100,2,08:00-22:00\n"
    ours = load_kw(tmp_path, rows, days=len(theirs)).to_numpy().reshape(-1, 24)
    assert ours.sum() == approx(theirs.sum(), rel=0.05)
    assert np.corrcoef(ours.mean(axis=0), theirs.mean(axis=0))[0, 1] > 0.95
    assert ours.max() == approx(theirs.max(), rel=0.2)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("home,9,lamp,1,5,6,18:00-23:00", "line 2.*room for 5 h"),
        ("home,9,lamp,1,5,2,evening", "window is 'evening'"),
        ("home,9,lamp,1,5,2,18-22 20-23", "do not overlap"),
        ("home,9,lamp,1,,2,18-22", "power_w"),
        ("home,9,lamp,1,5,2,18-22,70", "from 0 to 1"),
        ("teir 2,9", "Did you mean 'tier 2'"),
        ("home,,lamp,1,5,2", "whole number"),
    ],
)
def test_a_bad_row_is_refused_by_its_line(tmp_path, row, message):
    with pytest.raises(ik.InputError, match=message):
        load_kw(tmp_path, row)


@pytest.mark.parametrize("is_stamped", [False, True])
def test_ramps_output_is_read_as_a_series(tmp_path, is_stamped):
    from ramp import UseCase, User
    from ramp.post_process.post_process import export_series

    home = User("home", 10)
    home.add_appliance(power=30, func_time=240).windows(window_1=[1080, 1380])
    watts = UseCase(users=[home], date_start="2023-01-01", date_end="2023-01-02").generate_daily_load_profiles()
    source = {"file": str(tmp_path / "ramp.csv"), "unit": "W"}
    if is_stamped:
        pd.Series(watts, pd.date_range("2023-01-01", periods=len(watts), freq="min")).to_csv(source["file"])
    else:
        export_series(watts, ofname=source["file"])
        source |= {"start": "2023-01-01", "step_h": 0.01667}
    case = {
        "network": network([0] * 48, {"g": diesel()}, start="2023-01-01"),
        "series": {"Load.demand.p_set": source},
        "schedule": {},
    }
    assert ik.run(case).summary["schedule"]["load_mwh"] == approx(watts.sum() / 60e6)
