"""The sizing search, against a grid of sizes and against dispatch by rule."""

import numpy as np
from load_following import running_cost
from measure import whole_run
from storage import TARGETS, Rows

from islandkit import Battery, discounted
from islandkit.case.load import load_study

CASE = {"extends": str(TARGETS / "sizing-ouessant/case.yaml")}
_RANGES = {
    "Generator.wind.p_nom": (0, 3.6), "Generator.pv.p_nom": (0, 4), "StorageUnit.bess.p_nom": (0.1, 3),
    "StorageUnit.bess.max_hours": (0.5, 8),
}  # fmt: skip


def by_rule(design: dict[str, float]) -> float:
    """A year's running cost and penalties under load following."""
    island = load_study(CASE | {"set": design, "plugins": {"sizing": False}}).scenarios[0].island
    names = ("p_nom", "p_min_pu", "marginal_cost", "stand_by_cost", "start_up_cost")
    units = np.array(sorted(([unit[name] for name in names] for unit in island.thermal_units), key=lambda row: row[2]))
    wind_mw, pv_mw = (island.asset("Generator", name).available_mw for name in ("wind", "pv"))
    return running_cost(island.load_mw, wind_mw, pv_mw, units, Battery.of(island.central_stores[0]))


def sizing() -> Rows:
    run = whole_run(CASE, cores=2)
    found, optimal = run["sizing"], run["schedule"]["objective"]
    dearer = by_rule(found["best"]) - optimal
    over_life = discounted(np.full(21, dearer), 0.06)[1:].sum()
    search = (
        f"**{run.process_s:.0f} s**, {run.peak_mb:.0f} MB: {found['candidates']} candidates, and a net present cost "
        f"of {found['objective']:,.0f}"
    )
    rule = (
        f"Running costs are **{dearer / optimal:.1%}** higher, and the net present cost "
        f"{over_life / found['objective']:.1%}"
    )
    each_s = run.process_s / found["candidates"]
    grids = "; ".join(
        f"{size:,} points come within {cost / found['objective'] - 1:+.2%} of that cost, in about "
        f"{size * each_s / 60:.0f} min"
        for size, cost in (_grid(found["best"], values) for values in (6, 9))
    )
    return [
        ("`sizing-ouessant`, whole process on two cores", search),
        ("Even grids over the same ranges, timed at the search's pace", grids),
        ("Its winning design under a load-following rule", rule),
    ]


def _grid(best: dict[str, float], values: int) -> tuple[int, float]:
    """The size of an even grid over the same ranges, and its least cost. Only the cell that holds the winner is run."""
    cell = {}
    for key, (least, most) in _RANGES.items():
        axis = np.linspace(least, most, 5 if "wind" in key else values).round(4)
        cell[key] = sorted({axis[axis <= best[key]].max().item(), axis[axis >= best[key]].min().item()})
    return 5 * values**3, whole_run(CASE | {"plugins": {"sizing": {"vary": cell}}}, cores=2)["sizing"]["objective"]


def what_to_buy() -> Rows:
    run = whole_run("what-to-buy", cores=2)
    return [("`what-to-buy`, whole process on two cores", f"**{run.process_s:.0f} s**, {run.peak_mb:.0f} MB")]
