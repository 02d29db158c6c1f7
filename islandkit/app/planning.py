"""Tomorrow's plan: what the page must ask of the plant, and the run that its answers make."""

import csv
import io
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from islandkit.app.figures import SHARE, Measure
from islandkit.app.series import ask
from islandkit.app.workspace import CASE
from islandkit.case.load import load_study
from islandkit.errors import InputError, Problems
from islandkit.network.island import Island
from islandkit.planning.tomorrow.state import capacities_mwh, read_state, switched

_ONE_SCHEDULE: dict[str, Any] = dict.fromkeys(("sweep", "scenarios", "baseline", "show", "pareto", "sites"), False)


def _island(study: Path, changes: dict[str, Any]) -> Island:
    scenario = load_study({"extends": str(study / CASE)} | _ONE_SCHEDULE | changes, ask=ask).scenarios[0]
    if not (scenario.schedule and scenario.island):
        raise InputError("A plan needs “Operation”. Add that to the study.")
    return scenario.island


def plant_of(study: Path) -> dict[str, Any]:
    island = _island(study, {})
    first, last = (f"{each:%Y-%m-%d}" for each in island.snapshots[[0, -1]])
    units, stores = ([each.name for each in assets] for assets in (switched(island), capacities_mwh(island)))
    return {"units": units, "stores": stores, "first_day": first, "last_day": last}


def plan_of(study: Path, given: dict[str, Any]) -> tuple[str, dict[str, Any], str]:
    """The run's name, its changes to the case, and the plant's state as a table."""
    try:
        start = pd.Timestamp.fromisoformat(str(given.get("day")))
    except ValueError:
        raise InputError("Give the plan's first day.") from None
    days = Measure(least=1, most=7, is_whole=True).value(str(given.get("days", 1)), "")
    period = {"start": f"{start:%Y-%m-%d}", "end": f"{start + pd.Timedelta(days=int(days) - 1):%Y-%m-%d}"}
    changes = _ONE_SCHEDULE | {"period": period, "plugins": dict.fromkeys(("sizing", "backcast"), False)}
    rows, problems = [["name", "running", "hours", "soc_pu"]], Problems()
    for name, own in dict(given.get("plant") or {}).items():
        with problems.collect(name):
            if "charge" in own:
                rows.append([name, "", "", str(Measure(SHARE, least=0, most=1).value(str(own["charge"]), ""))])
            else:
                rows.append(
                    [
                        name,
                        str(int(own.get("runs") is True)),
                        str(Measure(least=0).value(str(own.get("hours")), "")),
                        "",
                    ]
                )
    problems.raise_any()
    csv.writer(stream := io.StringIO(), lineterminator="\n").writerows(rows)
    with TemporaryDirectory() as folder:
        (file := Path(folder, "plant")).write_text(stream.getvalue(), encoding="utf-8")
        try:
            read_state(file, _island(study, changes))
        except InputError as error:
            raise InputError(*(getattr(each, "text", each) for each in error.problems)) from None
    return f"Plan from {period['start']}", changes, stream.getvalue()
