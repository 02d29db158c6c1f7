"""Rechecks a schedule from its inputs and results alone. Nothing here imports the model."""

from collections.abc import Iterable

import numpy as np

from islandkit.errors import IslandkitError
from islandkit.registry import Active
from islandkit.schedule.check import costs, generators, grid, limits, storage
from islandkit.schedule.check.violation import Violation, violations
from islandkit.schedule.result import Schedule, Solved


def find_violations(schedule: Schedule, solved: Solved, plugins: Iterable[Active]) -> list[Violation]:
    """Every rule that one stage's schedule breaks."""
    island = schedule.island
    found = []
    for name, table in schedule.items():
        if name != "totals" and not np.isfinite(table.to_numpy(float)).all():
            found += violations(f"{name} is a number", 0 * table)
    found += generators.check(schedule, island, solved.stages[schedule.stage].restarts)
    found += storage.check(schedule, island, solved.start_mwh)
    found += grid.check(schedule, island)
    found += limits.check(schedule, island)
    found += costs.check(schedule, island, solved)
    for plugin in plugins:
        found += plugin.call("check", schedule=schedule, island=island) or ()
    return found


def check_schedule(schedule: Schedule, solved: Solved, plugins: list[Active]) -> None:
    found = [
        f"{violation}" + ("" if name == "schedule" else f" ({name})")
        for name, stage in schedule.stages.items()
        for violation in find_violations(stage, solved, plugins)
    ]
    if found:
        more = [f"and {len(found) - 10} more"] if len(found) > 10 else []
        raise IslandkitError("\n  - ".join(["the schedule fails its independent check:", *found[:10], *more]))
