"""The units of work. Each holds all that it needs, and tells what it read, so that any worker can do it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from islandkit.case.schema import ScheduleOptions
from islandkit.errors import OUT_OF_MEMORY, IslandkitError, MachineError
from islandkit.figures import is_in_kw, written_in_kw
from islandkit.network.data import NetworkData
from islandkit.network.island import Island
from islandkit.network.trace import Access, Read, Trace
from islandkit.process import on_one_thread
from islandkit.registry import Active, digest_of_code
from islandkit.schedule.result import Schedule, Solved
from islandkit.study.output import Findings, Output, plain
from islandkit.warning import StudyWarning

PACKAGES = ("islandkit", "pypsa", "linopy", "highspy", "numpy", "pandas", "scipy", "numba")


@cache
def code_version() -> str:
    return " ".join([digest_of_code(Path(__file__).parents[1]), *map(version, PACKAGES)])


@dataclass
class Outcome:
    reads: tuple[Read, ...] = ()
    summary: dict[str, Any] | None = None
    warnings: list[StudyWarning] = field(default_factory=list)
    detail: Any = None  # a `Solved`, or a plugin's tables
    error: IslandkitError | None = None


@dataclass
class Task:
    step: str
    data: NetworkData
    plugins: list[Active]
    keep_detail: bool
    schedule: ScheduleOptions | None = None  # for the step `schedule`
    solved: Solved | None = None
    findings: dict[str, Output] = field(default_factory=dict)
    is_checked: bool = True
    is_probe: bool = False  # only build the model, to learn what it reads
    in_kw: bool = field(default_factory=is_in_kw)  # for its warnings, wherever it runs

    def run(self, advance: Callable[[int], None] = lambda steps: None) -> Outcome:
        outcome, trace = Outcome(), Trace()
        try:
            with written_in_kw(self.in_kw), on_one_thread():
                outcome.summary, detail = self._schedule(trace, advance) if self.schedule else self._analyse(trace)
            outcome.detail = detail if self.keep_detail else None
        except IslandkitError as error:
            outcome.error = error
        except MemoryError:
            outcome.error = MachineError(OUT_OF_MEMORY)
        except Exception as error:
            outcome.error = IslandkitError(f"the step {self.step} failed: {type(error).__name__}: {error}")
            outcome.error.__cause__ = error
        outcome.reads, outcome.warnings = tuple(sorted(trace.reads)), trace.warnings
        return outcome

    def _schedule(self, trace: Trace, advance: Callable[[int], None]) -> tuple[dict[str, Any] | None, Solved | None]:
        from islandkit.schedule import engine

        assert self.schedule is not None
        if self.is_probe:
            engine.build(self.data, trace, self.schedule, self.plugins)
            return None, None
        solved = engine.make_schedule(self.data, trace, self.schedule, self.plugins, advance, self.is_checked)
        return plain(solved.summary), solved

    def _analyse(self, trace: Trace) -> tuple[dict[str, Any] | None, dict[str, pd.DataFrame]]:
        return checked(self.step, "analyse", self.plugins[0].call("analyse", **self.hook_arguments(trace)))

    def hook_arguments(self, trace: Trace) -> dict[str, Any]:
        """For `analyse` and `explore`."""
        schedule = Schedule(self.data, trace, self.solved) if self.solved else None
        island = schedule.island if schedule else Island(Access(self.data, trace))
        return {"island": island, "schedule": schedule, "findings": Findings(self.findings, island=island)}


def checked(plugin: str, hook: str, output: object) -> tuple[dict[str, Any] | None, dict[str, pd.DataFrame]]:
    if output is None:
        return None, {}
    if not isinstance(output, Output) or not isinstance(output.summary, dict):
        raise IslandkitError(f"the {hook} hook of the plugin '{plugin}' must return Output(summary, tables).")
    return plain(output.summary), {name: _flat(pd.DataFrame(table)) for name, table in output.tables.items()}


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """As a CSV file can hold it. The levels of a grouped index, such as month and hour, become columns."""
    if table.columns.nlevels > 1:
        table = table.set_axis([" ".join(map(str, name)) for name in table.columns], axis=1)
    if table.index.nlevels > 1:
        names = [*table.index.names]
        taken = [*names, *table.columns]
        names = [name if name and taken.count(name) == 1 else f"level_{at}" for at, name in enumerate(names)]
        table = table.rename_axis(names).reset_index()
    return table
