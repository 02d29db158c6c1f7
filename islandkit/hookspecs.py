"""The hooks. A plugin implements those that it needs, and names only the arguments that it uses."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    import click
    import pandas as pd

    from islandkit import Findings, Island, Model, Output, Plugin, Results, Schedule, Section, Violation, Window

hookimpl = pluggy.HookimplMarker("islandkit")
_hookspec = pluggy.HookspecMarker("islandkit")


@_hookspec(firstresult=True)
def declare() -> Plugin | None:
    """Give the plugin's name, options, network attributes and needs. The one hook that every plugin has."""


@_hookspec(firstresult=True)
def prepare(island: Island, options: Any) -> None:
    """Change the island, or raise `InputError`, before anything is solved. Runs on the forecast too."""


@_hookspec(firstresult=True)
def constrain(model: Model, island: Island, options: Any) -> None:
    """Add variables, constraints and costs to the model of the whole period. Runs for each data set."""


@_hookspec(firstresult=True)
def window(window: Window, island: Island, options: Any) -> None:
    """Set bounds from what has happened so far. Runs before each window is solved, and again after."""


@_hookspec(firstresult=True)
def check(schedule: Schedule, island: Island, options: Any) -> Iterable[Violation] | None:
    """Recheck the plugin's rules from inputs and results alone. Runs for each stage."""


@_hookspec(firstresult=True)
def analyse(island: Island, schedule: Schedule, findings: Findings, options: Any) -> Output | None:
    """Work out the plugin's results for one scenario. `schedule` is None if the case has none."""


@_hookspec(firstresult=True)
def compare(sweep: pd.DataFrame, swept: list[str], options: Any) -> Output | None:
    """Work out results across scenarios, from the rows of sweep.csv. `swept` names its input columns."""


@_hookspec(firstresult=True)
def report(results: Results) -> Section | None:
    """Give the plugin's section of the report, from stored results alone."""


@_hookspec(firstresult=True)
def commands() -> Iterable[click.Command] | None:
    """Add commands to `islandkit`."""
