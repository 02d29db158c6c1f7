"""How time and memory grow with ten times the work, as whole processes on one core."""

from typing import Any

from measure import whole_run
from scheduling import Rows


def _growth(work: str, once: dict[str, Any], tenfold: dict[str, Any]) -> Rows:
    small, large = whole_run(once), whole_run(tenfold)
    result = (
        f"**{large.process_s / small.process_s:.1f} times** the time ({small.process_s:.1f} to "
        f"{large.process_s:.1f} s), "
        f"{large.peak_mb / small.peak_mb:.1f} times the memory ({small.peak_mb:.0f} to {large.peak_mb:.0f} MB)"
    )
    return [(work, result)]


def steps() -> Rows:
    series = {
        "Load.demand.p_set": {"synthetic": {"load": {"peak_mw": 3.64, "load_factor": 0.332}}},
        "Generator.wind.p_max_pu": {"synthetic": {"wind": {"capacity_factor": 0.428}}},
        "Generator.pv.p_max_pu": {"synthetic": {"solar": {"latitude": 37, "yield_kwh_per_kw": 1673}}},
    }
    cases = [
        {"extends": "small-island", "series": series, "period": {"start": "2023-01-01", "end": f"{last}-12-31"}}
        for last in (2023, 2032)
    ]
    return _growth("`small-island` over ten years, against one", *cases)


def units() -> Rows:
    def case(times: int) -> dict[str, Any]:
        ratings = {"large-*": 1, "small-*": 0.3}
        changes = {f"Generator.{name}.p_nom": mw * times for name, mw in (ratings | {"wind": 0.9, "pv": 0.238}).items()}
        changes |= {f"Generator.{name}.p_nom_mod": mw for name, mw in ratings.items()} | {
            "Generator.wind.p_cap": 0.665 * times
        }
        load = {"synthetic": {"load": {"peak_mw": 3.64 * times, "load_factor": 0.332}}}
        return {"extends": "small-island", "set": changes, "series": {"Load.demand.p_set": load}}

    return _growth("`small-island` with 80 units and ten times the load, against 8", case(1), case(10))


def scenarios() -> Rows:
    cases = [
        {"extends": "small-island", "sweep": {"StorageUnit.bess.p_nom": [0.002 * size for size in range(1, count + 1)]}}
        for count in (30, 300)
    ]
    return _growth("`small-island` with 300 battery sizes, against 30", *cases)
