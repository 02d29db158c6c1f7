"""The hooks. A plugin implements those that it needs, and names only the arguments that it uses.

The arguments' classes lie in the layers above this one, so each docstring names them. `options` is the plugin's own.
"""

from typing import Any

import pluggy

hookimpl = pluggy.HookimplMarker("islandkit")
_hookspec = pluggy.HookspecMarker("islandkit")


@_hookspec(firstresult=True)
def declare() -> Any:
    """Return a `Plugin`: its name, options, network attributes and needs. The one hook that every plugin has."""


@_hookspec(firstresult=True)
def prepare(island: Any, options: Any) -> None:
    """Change the `Island`, or raise `InputError`, before anything is solved. Runs on the forecast too."""


@_hookspec(firstresult=True)
def constrain(model: Any, island: Any, options: Any) -> None:
    """Add variables, constraints and costs to the `Model` of the whole period. Runs for each data set."""


@_hookspec(firstresult=True)
def window(window: Any, island: Any, options: Any) -> None:
    """Set bounds in a `Window` from what has happened so far. Runs before it is solved, and again after."""


@_hookspec(firstresult=True)
def controller(island: Any, options: Any) -> Any:
    """Return a `Controller` for this `Island`. It dispatches if `schedule.control` names the plugin.

    One that need not look at the stores may return their set-points instead: by store, an array of MW by step.
    """


@_hookspec(firstresult=True)
def check(schedule: Any, island: Any, options: Any) -> Any:
    """Recheck the plugin's rules on one stage's `Schedule`, and return or yield a `Violation` for each broken one."""


@_hookspec(firstresult=True)
def billed_costs(schedule: Any, island: Any, options: Any) -> Any:
    """Return, by generator, the money by step that replaces its running cost once the schedule is known."""


@_hookspec(firstresult=True)
def analyse(island: Any, schedule: Any, findings: Any, options: Any) -> Any:
    """Return one scenario's `Output`, from its `Schedule` (None if it has none) and earlier steps' `Findings`."""


@_hookspec(firstresult=True)
def explore(island: Any, schedule: Any, findings: Any, progress: Any, options: Any) -> Any:
    """As `analyse`, for a plugin that needs further scenarios of its case.

    Yield a list of changes, each a dict with keys as under `sweep`, and get back a list with the `Findings` of each.
    Do so as often as needed, and then return an `Output`. `progress(text)` tells the user how it is going.
    """


@_hookspec(firstresult=True)
def compare(sweep: Any, swept: list[str], options: Any) -> Any:
    """Return an `Output` across scenarios, from the DataFrame of sweep.csv. `swept` names its input columns."""


@_hookspec(firstresult=True)
def report(results: Any) -> Any:
    """Return the plugin's `Section` of the report, from stored `Results` alone."""


@_hookspec(firstresult=True)
def commands() -> Any:
    """Return click commands to add to `islandkit`."""
