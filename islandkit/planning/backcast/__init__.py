"""Does the model replay the log, and which values make it do so?"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from islandkit import Asset, InputError, Island, Options, Output, Plugin, Results, Schedule, Section, hookimpl
from islandkit.case.scenarios import Variation
from islandkit.case.schema import LoggedSeries
from islandkit.errors import suggest
from islandkit.planning.backcast.comparison import figures, fit_errors_mw, is_fitted_on, without_frozen
from islandkit.planning.backcast.fuel import against_the_log, read_fuel_l
from islandkit.planning.backcast.section import section
from islandkit.planning.sizing.aims import Goal, Measure
from islandkit.planning.sizing.options import Range
from islandkit.planning.sizing.screening import Screening
from islandkit.planning.sizing.search import Search
from islandkit.planning.sizing.space import Space
from islandkit.planning.sizing.trials import Asking, Trials

_ERROR, _NO_FIT = Measure("backcast.fit_error_mw"), {"plugins.backcast.fit": False}
_STEP_ERROR = Measure("backcast.step_error_mw")
_RUNS_PER_VALUE, _NUDGE, _AS_GOOD = 60, 0.1, 0.01  # a nudge is a share of the range, and as good a share of the error
_FROZEN_H = 48
_OWN_RESULTS = ("fitted", "undetermined", "fit_error_mw", "step_error_mw", "settled", "fuel")


class Fitted(Range):
    key: str = Field(description="As under `sweep`.", json_schema_extra={"names": "keys"})
    max: float = Field(description="The most to try.")


class BackcastOptions(Options):
    measured: dict[str, LoggedSeries] = Field(min_length=1, description="Logged output, by generator or carrier.")
    fit: dict[str, Fitted] | Literal[False] = Field(
        default=False, description="By a name of your choice: a value to find."
    )
    fuel: str | None = Field(
        default=None,
        description="A table of `date` and `litres`, by day or by month.",
        title="Fuel log",
        json_schema_extra={"format": "file", "common": True},
    )
    frozen_h: float | None = Field(default=None, gt=0, description="A value but 0 that stands this long is a gap.")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if taken := set(self.measured) & set(_OWN_RESULTS):
            raise ValueError(f"'{taken.pop()}' is the name of a result. Rename that generator.")
        if len({each.key for each in (self.fit or {}).values()}) < len(self.fit or {}):
            raise ValueError("fit has a key twice. Remove one.")
        return self


@hookimpl
def declare() -> Plugin:
    return Plugin(
        "backcast", "Compares the schedule with a log, and fits values to it.", BackcastOptions, needs=["schedule"]
    )


def _units(island: Island, name: str) -> list[Asset]:
    """The generator of that name, its identical units, or else those of that carrier."""
    units = island.generators
    found = [unit for unit in units if name in (unit.name, unit.name.rpartition("#")[0])]
    if found := found or [unit for unit in units if unit["carrier"] == name]:
        return found
    known = [each for unit in units for each in (unit.name, unit["carrier"]) if each]
    raise InputError(f"measured: the network has no generator or carrier '{name}'. {suggest(name, known)}")


def _logged_mw(island: Island, name: str, options: BackcastOptions) -> pd.Series:
    logged_mw = pd.Series(island.by_step(options.measured[name]), island.snapshots)
    return without_frozen(logged_mw, round(options.frozen_h / island.step_h)) if options.frozen_h else logged_mw


@hookimpl
def prepare(island: Island, options: BackcastOptions) -> None:
    if options.fuel:
        island.attach("logged_fuel_l", read_fuel_l(Path(options.fuel)))
    for name in options.measured:
        units, logged_mw = _units(island, name), _logged_mw(island, name, options)
        if not logged_mw.count():
            raise InputError(f"the log of '{name}' has no value in the period. Check its dates.")
        if logged_mw.max() > 10 * sum(unit["p_nom"] for unit in units) > 0:
            raise InputError(
                f"the log of '{name}' reaches {logged_mw.max():g} MW, far over its rating. Give its `unit`."
            )
        if options.fit and len(set(is_fitted_on(pd.DatetimeIndex(logged_mw.dropna().index)))) < 2:
            raise InputError(f"fit takes alternate months, so needs two in a row. Give a longer log of '{name}'.")
        if frozen := logged_mw.count() - without_frozen(logged_mw, round(_FROZEN_H / island.step_h)).count():
            text = f"The log of '{name}' stands still for days, in {frozen * island.step_h:g} h."
            island.warn(text, fix="If the meter was frozen, set `frozen_h`.")


def _compared(schedule: Schedule, options: BackcastOptions) -> Output:
    island, errors_mw = schedule.island, []
    summary, tables = dict[str, Any](), dict[str, pd.DataFrame]()
    is_fitted = pd.Series(is_fitted_on(island.snapshots), island.snapshots)
    for name in options.measured:
        logged_mw, names = _logged_mw(island, name, options), [unit.name for unit in _units(island, name)]
        modelled_mw = schedule["generation_mw"][names].sum(axis=1).where(logged_mw.notna())
        tables[f"{name}_mw"] = both_mw = pd.DataFrame({"measured": logged_mw, "modelled": modelled_mw})
        summary[name] = figures(both_mw, island.step_h) | {
            "even_months": figures(both_mw.mask(is_fitted, axis=0), island.step_h)
        }
        errors_mw.append(fit_errors_mw((modelled_mw - logged_mw)[is_fitted]))
    if options.fuel:
        litres = schedule.running_totals(schedule["generation_mw"])["fuel_l"][
            [each.name for each in island.thermal_units]
        ]
        if litres.empty or litres.isna().any(axis=None):
            raise InputError("a log of fuel needs committable gensets whose litres are known. Give them a fuel table.")
        tables["fuel_l"] = both_l = against_the_log(island.attached("logged_fuel_l"), litres.sum(axis=1), island.step_h)
        summary["fuel"] = {f"{side}_l": total for side, total in both_l.sum().items()}
    return Output(summary | {"fit_error_mw": np.sum(errors_mw), "step_error_mw": np.sum(errors_mw, axis=0)[0]}, tables)


@hookimpl
def explore(schedule: Schedule, progress: Callable[[str], None], options: BackcastOptions) -> Asking:
    if not options.fit:
        return _compared(schedule, options)
    space, goal = Space({each.key: each for each in options.fit.values()}), Goal(_ERROR, 1, ())
    trials = Trials(space, [_ERROR, _STEP_ERROR], _NO_FIT, lambda island: 0.0, with_own_step=True)
    search = Search(trials, trials, Screening({}, ""), 1, lambda so_far: progress(f"{len(so_far)} runs of the fit"))
    by_step = Goal(_STEP_ERROR, 1, ())  # it goes first, as many wrong values give the right energy
    is_converged = yield from search.run([by_step, goal], _RUNS_PER_VALUE * len(options.fit))
    # Values that make up for each other leave a narrow valley, which the surrogate does not see.
    for each in (by_step, goal):
        yield from search.try_local_minima(each, 1 if schedule.control == "optimal" else 3, _AS_GOOD)
    centre = space.points(np.array(trials.best(goal)))
    nudged = [space.nearest(centre + np.outer([-_NUDGE, _NUDGE], along)) for along in np.eye(len(centre))]
    yield from trials.run(np.vstack(nudged))
    best, least_mw = trials.best(goal), trials.best_rank(goal)[1]
    as_good = space.points(
        np.array([each for each, mw in trials.known(_ERROR).items() if mw <= (1 + _AS_GOOD) * least_mw + 1e-9])
    )
    undetermined = [
        name for name, reach in zip(options.fit, np.ptp(as_good, axis=0), strict=True) if reach > 0.99 * _NUDGE
    ]
    chosen = space.changes(best)
    (found,) = yield [Variation(chosen | _NO_FIT, with_own_step=True, with_tables=True)]
    summary: dict[str, Any] = {"fitted": {name: chosen[each.key] for name, each in options.fit.items()}}
    summary |= {"undetermined": undetermined, "settled": is_converged}
    return Output(found["backcast"].summary | summary, found["backcast"].tables, chosen)


@hookimpl
def report(results: Results) -> Section | None:
    return section(results) if "backcast" in results.summary else None
