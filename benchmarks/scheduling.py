"""Scheduling, against PyPSA and against our own `exact`. Each function gives rows of work and result."""

from pathlib import Path
from typing import Any

from measure import script, whole_run

Rows = list[tuple[str, str]]
_PEER_LIMIT_S = 90  # per day. Without it, three days of the medium island take PyPSA over ten minutes
OUESSANT = Path(__file__).parents[2] / "shared/acceptance/btm-ouessant-year/case.yaml"


def _days(case: str, start: str, end: str, **keys: Any) -> dict[str, Any]:
    return {"extends": case, "period": {"start": start, "end": end}} | keys


def _objective(summary: dict[str, Any]) -> float:
    return float(summary["schedule"]["objective"])


def _against_pypsa(case: str, start: str, end: str, days: int, gap: float, most_extra: float, **keys: Any) -> Rows:
    peer = script("peer_pypsa.py", case, start, end, gap, _PEER_LIMIT_S)
    ours = script(
        "ours.py", _days(case, start, start, **keys), _days(case, start, end, **keys), {"extends": case} | keys
    )
    dearer = _objective(ours["summaries"][0]) / peer["objective"] - 1
    if dearer < -2 * max(gap, peer["gap"]):
        raise SystemExit(f"{case}: we are {dearer:.3%} off PyPSA, which its gap cannot explain")
    peer_s, same_s, year_s = peer["seconds"] / days, ours["seconds"][0] / days, ours["seconds"][1] / 365
    result = (
        f"**{peer_s / year_s:.0f} times** quicker: {year_s:.3g} s a day over a year ({ours.peak_mb:.0f} MB), against "
        f"{peer_s:.3g} s over {days} days ({peer.peak_mb:.0f} MB). On those days alone, {peer_s / same_s:.0f} "
        "times, and "
        f"the cost differs by {dearer:+.4%}{'' if dearer <= most_extra else ' (too much)'}"
    )
    if peer["gap"] > gap:
        result = (
            f"At least {result}. PyPSA was stopped after {_PEER_LIMIT_S} s a day, at a gap of up to {peer['gap']:.2%}"
        )
    return [(f"`{case}` against PyPSA's rolling horizon at a {gap:.2%} gap", result)]


def small_island() -> Rows:
    keys = {"plugins": {"btm_storage": False}}
    return _against_pypsa("small-island", "2023-05-01", "2023-05-14", 14, 1e-4, 1e-4, **keys)


def medium_island() -> Rows:
    return _against_pypsa("medium-island", "2023-05-01", "2023-05-02", 2, 1e-3, 3e-3)


def large_system() -> Rows:
    ours, peer = (script("large_system.py", who, 1, 100) for who in ("ours", "pypsa"))
    stopped = f". PyPSA was stopped at a gap of {peer['gap']:.2%}" * (peer["gap"] > 1e-3)
    result = (
        f"**{peer['seconds'] / ours['seconds']:.0f} times** quicker: {ours['seconds']:.1f} s against "
        f"{peer['seconds']:.0f} s, and the cost differs by {ours['objective'] / peer['objective'] - 1:+.2%}{stopped}"
    )
    return [("Two days of 73 buses and 73 thermal units in one window, against PyPSA at a 0.1% gap", result)]


def effort() -> Rows:
    def seasons(level: str) -> list[dict[str, Any]]:
        schedule = {"effort": level, "mip_gap": 0.001}
        return [_days("medium-island", f"2023-{m:02}-10", f"2023-{m:02}-23", schedule=schedule) for m in (1, 4, 7, 10)]

    warm_up = _days("medium-island", "2023-01-01", "2023-01-01")
    fast, exact = (script("ours.py", warm_up, *seasons(level)) for level in ("fast", "exact"))
    costs = [[_objective(summary) for summary in run["summaries"]] for run in (fast, exact)]
    by_season = ", ".join(f"{ours / best - 1:+.2%}" for ours, best in zip(*costs, strict=True))
    fast_s, exact_s = sum(fast["seconds"]), sum(exact["seconds"])
    result = (
        f"**{exact['solving_s'] / fast['solving_s']:.0f} times** quicker in solving ({fast['solving_s']:.1f} s against "
        f"{exact['solving_s']:.0f} s), and {exact_s / fast_s:.0f} times with reading, building and checking; "
        f"{sum(costs[0]) / sum(costs[1]) - 1:+.2%} in cost; by season {by_season}"
    )
    return [("`fast` against `exact` at 0.1%, two weeks of `medium-island` per season", result)]


def years() -> Rows:
    rows = []
    whole_run(_days("small-island", "2023-01-01", "2023-01-01"))  # numba compiles once per installation
    for work, case in (
        ("A year of `small-island`", "small-island"),
        *([("The same on Ouessant's 2016 load and weather", str(OUESSANT))] if OUESSANT.exists() else []),
        ("A year of `medium-island`", "medium-island"),
    ):
        run = whole_run(case)
        rows.append((f"{work}, whole process", f"**{run.process_s:.1f} s**, {run.peak_mb:.0f} MB"))
    return rows


def grid() -> Rows:
    run = whole_run("central-vs-hps", cores=2)
    work = f"`central-vs-hps`, {run['sweep']['scenarios']} three-stage years, whole process on two cores"
    return [(work, f"**{run.process_s / 60:.0f} min**")]
