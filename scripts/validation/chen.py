"""Chen, Kuo and Jhan (2021)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from figures import GREEN, GREY, panels, saved
from real_series import as_source
from rows import AGREES, EXACT, UNEXPLAINED, Paper, Row, cause, claim, figure, finding, fitted
from studies import study

from islandkit import Results, number
from islandkit.case.load import load_study
from islandkit.network.curves import cost_curve

_TABLE_2 = {
    "Plant1_1": ("2.53x + 13.62", "2.69x + 12.76", "2.85x + 11.71"),
    "Plant1_5": ("2.47x + 11.56", "2.63x + 10.70", "2.80x + 9.63"),
    "Plant1_9": ("2.58x + 9.58", "2.78x + 8.11", "2.99x + 6.30"),
}


def _segments() -> Row:
    island, same = load_study("kinmen-winter").scenarios[0].island, 0
    for name, published in _TABLE_2.items():
        unit = island.asset("Generator", name)
        curve = cost_curve(unit, 3)
        for slope, intercept, text in zip(curve.slope, curve.intercept, published, strict=True):
            same += f"{slope + unit['marginal_cost']:.2f}x + {intercept + unit['stand_by_cost']:.2f}" == text
    what = "The linear cost segments of three units (Table 2)"
    return Row(what, "9 segments", f"{same} the same", EXACT if same == 9 else UNEXPLAINED)


def _starts(results: Results) -> int:
    """Those after the first hour."""
    return int((results.tables["schedule/running"].diff() > 0).sum().sum())


def _low_night() -> dict[str, Any]:
    load_mw = study("kinmen-summer").tables["schedule/totals"]["load_mw"]
    lower = as_source("kinmen", load_mw - 5 * (load_mw.index.hour < 8), load_mw.index)
    return {"extends": "kinmen-summer", "series": {"Load.demand.p_set": lower}, "scenarios": False}


def _days() -> Iterator[Row]:
    for season, cost, starts, light_oil in (("winter", 2259, 2, 0), ("summer", 4985, 4, 2)):
        results = study(f"kinmen-{season}")
        running = results.tables["schedule/running"]
        yield figure(f"Cost of the {season} day", cost, results.summary["schedule"]["cost"], "kNTD")
        ours, why = _starts(results), ""
        if season == "summer":
            lower = study("kinmen-low-night", _low_night)
            text = f"The assumed night load: 5 MW less gives 4, at {number(lower.summary['schedule']['cost'], 'kNTD')}"
            why = cause(_starts(lower) == starts, text)
        yield finding(f"Starts during the {season} day", str(starts), str(ours), ours == starts, why)
        ours = int(running.filter(like="Plant2").sum(axis=1).max())
        row = finding(f"Light-oil units at the {season} peak", str(light_oil), str(ours), ours == light_oil)
        yield fitted(row) if season == "summer" else row
    all_day = bool(study("kinmen-winter").tables["schedule/running"][["Plant1_9", "Plant1_10"]].all(axis=None))
    yield finding("The two largest units run all of the winter day", "yes", "yes" if all_day else "no", all_day)
    swing_mw = study("kinmen-summer").tables["reserves/up_by_provider_mw"]["bess"].max()
    what = "A charging battery gives more reserve than its 1.8 MW rating"
    yield finding(what, "up to 3.6 MW", f"up to {number(swing_mw, 'MW')}", swing_mw > 1.8 + 1e-6)


def _figure() -> str:
    axes = panels(2)
    for axis, season in zip(axes, ("winter", "summer"), strict=True):
        tables = study(f"kinmen-{season}").tables
        power_mw = tables["schedule/generation_mw"]
        layers = {
            "heavy oil": (power_mw.filter(like="Plant1").sum(axis=1), "#8a7563"),
            "light oil": (power_mw.filter(like="Plant2").sum(axis=1), "#d55e00"),
            "PV": (power_mw["pv"], "#f0c419"),
            "discharging": (tables["schedule/discharge_mw"]["bess"], GREEN),
        }
        hours, below_mw = np.arange(len(power_mw)) * 24 / len(power_mw), 0
        bars = {"width": hours[1], "align": "edge"}
        for name, (mw, colour) in layers.items():
            axis.bar(hours, mw, bottom=below_mw, color=colour, label=name, **bars)
            below_mw = below_mw + mw
        axis.bar(hours, -tables["schedule/charge_mw"]["bess"], color="#94dcc4", label="charging", **bars)
        axis.stairs(tables["schedule/totals"]["load_mw"], [*hours, 24], color=GREY, baseline=None, label="load")
        axis.set_ylim(top=1.05 * below_mw.max())
        axis.set(title=season.capitalize(), xlabel="Hour of the day", ylabel="Power (MW)", xticks=range(0, 25, 6))
    axes[-1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    return saved(axes, "chen", "Our dispatch of the two days, as in the paper's Figs. 4 and 8.")


def paper() -> Paper:
    rows, summer = [_segments(), *_days()], study("kinmen-summer").sweep["schedule.cost"]
    verdict = claim(
        rows[0].verdict == EXACT and all(row.verdict == AGREES for row in rows if row.what.startswith("Cost")),
        "The cost curves are reproduced, and the cost of both days agrees.",
    )
    return Paper(
        "A battery in Kinmen's reserve",
        "Chen, Kuo and Jhan, *Research on Energy Storage Optimization Operation Schedule in an Island System* (2021, "
        "doi:10.3390/app11083690), against the cases `kinmen-winter` and `kinmen-summer`.",
        verdict,
        """**Assumed:** the load and PV, apart from the three figures that the text gives. All units start the day
        cold, so our costs include the first hour's starts. **Fitted:** the summer's net load stays within what the
        light-oil units that section 4.2 names can cover. Both days are solved exactly.""",
        _figure(),
        rows,
        remarks=[
            f"""The paper runs each day once, with the battery in the reserve, so this comparison is ours alone: the
        summer day costs {number(summer["no battery"])} kNTD without the battery,
        {number(summer["battery for energy"])} if it only shifts energy, and {number(summer["battery in reserve"])} if
        it also holds reserve. What the paper calls "barely seen" is the effect of charging on the winter day's hourly
        cost, and it gives no figure for that."""
        ],
    )
