"""What `frequency` and `explain` add to a year."""

from measure import script, whole_run
from storage import TARGETS, Rows

_LIMITS = {"nadir_hz": 48.5, "rocof_hz_per_s": 5}


def _dynamics(*patterns: str) -> dict[str, float]:
    figures = {"inertia_s": 2, "droop_pu": 0.04, "response_s": 0.6}
    return {f"Generator.{pattern}.{name}": value for pattern in patterns for name, value in figures.items()}


def security() -> Rows:
    plain = {"extends": "small-island"}
    simulated = plain | {"set": _dynamics("large-*", "small-*"), "plugins": {"frequency": _LIMITS | {"enforce": False}}}
    both = simulated | {"plugins": simulated["plugins"] | {"explain": {}}, "period": {"end": "2023-01-20"}}
    base_s, frequency_s, explain_s = script("ours.py", both, plain, simulated, plain | {"plugins": {"explain": {}}})[
        "seconds"
    ]
    battery = {
        f"StorageUnit.bess.{name}": value for name, value in (("inertia_s", 8), ("droop_pu", 0.01), ("response_s", 0.1))
    }
    enforced = {"extends": str(TARGETS / "battery-year/case.yaml"), "set": _dynamics("diesel-*") | battery}
    run = whole_run(enforced | {"plugins": {"frequency": _LIMITS}})
    secured = f"**{run.process_s:.0f} s**, {run.peak_mb:.0f} MB, with {run['frequency']['insecure_h']:g} insecure hours"
    return [
        ("A year of `small-island`'s 8 units: what simulating every loss adds", f"**{frequency_s - base_s:.1f} s**"),
        ("The same: what `explain` adds", f"**{explain_s - base_s:.1f} s**"),
        ("A year of `battery-year` with frequency limits enforced and priced, whole process", secured),
    ]
