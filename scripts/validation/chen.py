from collections.abc import Iterator

from rows import DIFFERS, EXACT, Row, figure, finding
from studies import study

from islandkit import number
from islandkit.case.load import load_study
from islandkit.network.curves import cost_curve

TITLE = "A battery in Kinmen's reserve"
INTRODUCTION = """\
Chen, Kuo and Jhan, *Research on Energy Storage Optimization Operation Schedule in an Island System* (2021,
doi:10.3390/app11083690), against `kinmen-winter` and `kinmen-summer`. Our loads pass through the three figures that
its text gives, and are otherwise assumed."""

_LOAD = "The load between the published points is assumed"
_TABLE_2 = {
    "Plant1_1": ("2.53x + 13.62", "2.69x + 12.76", "2.85x + 11.71"),
    "Plant1_5": ("2.47x + 11.56", "2.63x + 10.70", "2.80x + 9.63"),
    "Plant1_9": ("2.58x + 9.58", "2.78x + 8.11", "2.99x + 6.30"),
}


def rows() -> Iterator[Row]:
    island = load_study("kinmen-winter").scenarios[0].island
    for name, published in _TABLE_2.items():
        unit = island.asset("Generator", name)
        curve = cost_curve(unit, 3)
        ours = tuple(
            f"{a + unit['marginal_cost']:.2f}x + {b + unit['stand_by_cost']:.2f}"
            for a, b in zip(curve.slope, curve.intercept, strict=True)
        )
        is_same = ours == published
        yield Row(
            f"Table 2's segments of {name}",
            "; ".join(published),
            "; ".join(ours),
            EXACT if is_same else DIFFERS,
            "" if is_same else "In the last digit only",
        )
    for season, cost, starts in (("winter", 2259, 2), ("summer", 4985, 4)):
        results = study(f"kinmen-{season}")
        totals, running = results.summary["schedule"], results.tables["schedule/running"]
        later_starts = int((running.diff() > 0).sum().sum())
        yield figure(
            f"Cost of the {season} day",
            cost,
            totals["cost"],
            "kNTD",
            f"{_LOAD}, and we also pay for the first hour's starts",
        )
        yield finding(
            f"Starts during the {season} day",
            str(starts),
            str(later_starts),
            later_starts == starts,
            "" if later_starts == starts else _LOAD,
        )
        light_oil = int(running.filter(like="Plant2").sum(axis=1).max())
        published = {"winter": 0, "summer": 2}[season]
        yield finding(
            f"Light-oil units at the {season} peak",
            str(published),
            str(light_oil),
            light_oil == published,
            "" if light_oil == published else _LOAD,
        )
    all_day = study("kinmen-winter").tables["schedule/running"].all()
    yield finding(
        "The two largest units run all winter day",
        "yes",
        "yes" if all_day[["Plant1_9", "Plant1_10"]].all() else "no",
        all_day[["Plant1_9", "Plant1_10"]].all(),
    )
    winter, summer = (study(f"kinmen-{season}").sweep["schedule.cost"] for season in ("winter", "summer"))
    gain = winter["battery for energy"] - winter["battery in reserve"]
    yield finding(
        "In winter the battery's reserve saves little", "barely seen", number(gain, "kNTD"), gain < 0.005 * winter.min()
    )
    costs = summer[["no battery", "battery for energy", "battery in reserve"]]
    yield finding(
        "In summer the battery saves, and more in the reserve",
        "yes",
        " > ".join(map(number, costs)) + " kNTD",
        costs.is_monotonic_decreasing,
    )
    swing_mw = study("kinmen-summer").tables["reserves/up_by_provider_mw"]["bess"].max()
    yield finding(
        "Its reserve exceeds its 1.8 MW rating",
        "up to 3.6 MW",
        f"up to {number(swing_mw, 'MW')}",
        swing_mw > 1.8 + 1e-6,
    )
