"""What to buy: a search over sizes and choices, in which every candidate is a true scenario of the case."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Asset, Findings, InputError, Island, IslandkitError, Output, Plugin, Results, Section, hookimpl
from islandkit.planning.sizing.aims import BUDGET, Figures, Goal, own_goal, trade_off_bounds, years_differ
from islandkit.planning.sizing.budget import Budget
from islandkit.planning.sizing.covered import can_estimate
from islandkit.planning.sizing.estimate import Estimate
from islandkit.planning.sizing.options import Range, SizingOptions
from islandkit.planning.sizing.plant import is_named
from islandkit.planning.sizing.screening import (
    candidates_years,
    goals_by_future,
    in_all_years,
    quicker_candidates,
    regrets,
    screened_on,
    without_risk,
)
from islandkit.planning.sizing.searching import Searching
from islandkit.planning.sizing.section import section
from islandkit.planning.sizing.space import Space, can_grow
from islandkit.planning.sizing.trials import Asking, Trials
from islandkit.planning.sizing.variants import Variant, variants_of
from islandkit.planning.sizing.words import (
    design_in_words,
    figure_text,
    is_size,
    label,
    limit_text,
    result_head,
    size_text,
)

_MOST_DOUBLINGS = 5
_CONTROLS = ("optimal", "load_following", "cycle_charging")
_COMPONENTS = ("Generator", "StorageUnit", "Store", "Link", "Line", "Transformer", "Load", "Bus")
_OF_MONEY = (
    "lifecycle.npc",
    "lifecycle.npc_with_unserved",
    "lifecycle.lcoe_per_mwh",
    "lifecycle.saving",
    "lifecycle.investment",
    "risk.mean_npc",
    "risk.tail_npc",
    "risk.worst_npc",
)


@hookimpl
def declare() -> Plugin:
    description = "Searches for the sizes that cost least, within limits."
    return Plugin("sizing", description, SizingOptions, needs=SizingOptions.needs, after=["*", "reserves"])


@hookimpl
def prepare(island: Island, options: SizingOptions) -> None:
    if options.phases and not any(map(can_grow, options.vary)):
        raise InputError("phases add to sizes, but none is under vary. Vary a p_nom, or a Store's e_nom.")
    _check_years(island, options)
    for key in options.vary:
        component, _, rest = key.partition(".")
        pattern, _, attribute = rest.rpartition(".")
        if component not in _COMPONENTS:
            continue
        assets = island.assets(component) + island.inactive_assets(component)
        named = [asset for asset in assets if is_named(asset, pattern)]
        try:
            named = named or [island.asset(component, pattern)]
            named[0].varies(attribute)
        except KeyError:
            raise InputError(f"vary: {key}: a {component} has no attribute '{attribute}'. Correct it.") from None
        except InputError as error:
            raise InputError(f"vary: {key}: {error}") from None
        for asset in named if is_size(key) or attribute == "model" else ():
            _check_price(asset, attribute, options.vary[key], options)
            if options.phases and can_grow(key) and asset["build_year"]:
                raise InputError(
                    asset.fault("build_year", "does not go with phases, which choose the years. Remove it.")
                )


def _check_years(island: Island, options: SizingOptions) -> None:
    named = [("phases", year) for year in options.phases]
    named += [
        (f"subject_to: {key}: from_year", limit.from_year)
        for key, limit in options.subject_to.items()
        if limit.from_year
    ]
    if named and (years := island.project_years) is None:
        raise InputError(
            f"{named[0][0]} names calendar years, so the project needs a first. Give plugins.lifecycle.start_year."
        )
    for place, year in named:
        if years and year not in years:
            raise InputError(
                f"{place}: {year} lies outside the project, which runs from {years[0]} to {years[-1]}. Correct it."
            )


def _check_price(asset: Asset, varied: str, choices: Range | list[Any], options: SizingOptions) -> None:
    """Without a price, the largest size would win."""
    if "existing" in asset.attributes and asset["existing"]:
        raise InputError(asset.fault("existing", "is true, so more of it would be free. Vary a new asset beside it."))
    prices = ["overnight_cost", "fom_cost"]
    if asset.component == "StorageUnit":
        of_capacity = ["overnight_cost_per_mwh", "fom_cost_per_mwh"]
        is_capacity_given = "e_nom" in asset.attributes
        if varied == "e_nom" or (varied == "max_hours" and not is_capacity_given):
            prices = of_capacity + prices * (varied == "e_nom" and "max_hours" in asset.attributes)
        elif not is_capacity_given:
            prices += of_capacity
    is_all_or_none = isinstance(choices, list) and len(set(choices) - {0}) < 2
    prices += ["fixed_cost"] * (is_all_or_none or varied == "model")
    if options.aim in _OF_MONEY and not any(name in asset.attributes and asset[name] > 0 for name in prices):
        text = f"is 0 or missing, so the search would get more {varied} for free. Give its price."
        raise InputError(asset.fault(prices[0], text))


@hookimpl
def explore(island: Island, findings: Findings, progress: Callable[[str], None], options: SizingOptions) -> Asking:
    varies, start_year = years_differ(island, findings), findings.value("lifecycle.start_year") if options.phases else 0
    goal = own_goal(options, findings, varies)
    goals = [goal, *map(goal.with_bound, trade_off_bounds(options, varies))]
    by_future = goals_by_future(goal, findings) if options.regret else {}
    named = (result for each in (*goals, *by_future.values()) for result in each.results)
    results = list(dict.fromkeys([*named, *[BUDGET] * ("lifecycle" in findings)]))
    quicker = quicker_candidates(findings, results, bool(options.phases))
    by_choice = yield from variants_of(
        island, findings, Space(options.vary), results, candidates_years(findings, results, quicker)
    )

    doubled: list[str] = []

    def search_of(trials: Trials) -> Searching:
        keys = list(options.vary)
        estimates = {
            choice: Estimate(each, findings, keys, trials.space, results) for choice, each in by_choice.items()
        }
        return Searching(trials, estimates, Budget(island, findings, keys, trials), options)

    def search(phases: list[int], aims: list[Goal], earlier: Trials | None = None) -> Asking:
        """Widens each range that has no `max` while a best design lies at its top. Returns the last search."""
        space = Space(options.vary, phases, start_year, doubled)
        trials = Trials(space, results, quicker, lambda so_far: progress(_news(so_far, goal)))
        if earlier:
            yield from trials.run([space.same_as(earlier.space, each) for each in earlier.figures], len(earlier))
        while True:
            searching = search_of(trials)
            is_settled = yield from searching.run(aims)
            narrow = {key for aim in aims for key in trials.space.too_narrow_for(trials.best(aim))}
            keys = [key for key in options.vary if key in narrow and doubled.count(key) < _MOST_DOUBLINGS]
            if not keys or (options.max_candidates and not is_settled):
                return trials, searching, is_settled
            doubled.extend(keys)
            trials.space = Space(options.vary, phases, start_year, doubled)

    at_once = (yield from search(options.phases[:1], [goal]))[0] if len(options.phases) > 1 else None
    trials, searching, is_settled = yield from search(options.phases, [*goals, *by_future.values()], at_once)
    if trials.best_rank(goal)[0] == np.inf:
        raise IslandkitError(f"sizing: no candidate has a figure for all of {', '.join(goal.results)}.")
    summary = {"settled": is_settled, "guided": searching.is_guided, "aim": goal.result, "in_every_year": varies}
    if trials.best_rank(goal)[0] > 0 and goal.budget:
        yield from searching.run([goal.least_budget()])
        if (enough := _outcome(trials, goal.least_budget()))["within_limits"]:
            summary["enough"] = {"investment": enough.pop("objective")} | enough
    summary = _outcome(trials, goal) | summary | ({"at_once": _outcome(at_once, goal)} if at_once else {})
    summary["trade_off"] = {
        str(at): _outcome(trials, each) | {"level": each.bounds[-1].value} for at, each in enumerate(goals[1:], 1)
    }
    if years := screened_on(quicker):
        summary["screened_on"] = years
        reported = [*zip([summary, *summary["trade_off"].values()], goals, strict=True)]
        reported += [(summary["at_once"], goal)] if at_once else []
        found = yield from in_all_years([outcome["best"] for outcome, _ in reported], results, quicker)
        for (outcome, own), figures in zip(reported, found, strict=True):
            outcome |= _verdict(figures, own)
    if by_future:
        summary |= yield from regrets(trials, summary["best"], by_future)
    _warn(island, trials, summary)
    is_cycling = "schedule" in findings and "setpoint_pu" in findings["schedule"].summary
    if is_cycling and not searching.sees_small_hollows(goal):
        island.warn(
            "Under cycle charging the cost jumps from one design to the next, and on this island the search "
            "cannot foresee where.",
            fix="Another plugins.sizing.seed may find a design that is slightly better.",
            minor=True,
        )
    summary |= {"candidates": len(trials), "at_edge": _at_edge(island, trials, goal)}
    axes = trials.space.axes
    summary["widened_to"] = {
        key: axes[name].value(axes[name].count - 1) for name, key in trials.space.key_of.items() if key in doubled
    }
    if options.compare_controls and "schedule" in findings:
        summary["by_control"] = yield from _under_each_control(summary["best"], findings, goal)
    return Output(summary, {"candidates": _table(trials, goal)}, chosen=summary["best"])


def _news(trials: Trials, goal: Goal) -> str:
    if trials.best_rank(goal)[0] > 0:
        return f"{len(trials)} candidates, and none within the limits yet."
    best = trials.best(goal)
    figure = trials.figures[best][goal.result]
    aim = f"{result_head(goal.result, '')[0]}: {figure_text(goal.result, figure)}"
    return f"{len(trials)} candidates. The best so far is {design_in_words(_outcome(trials, goal))}. {aim}."


def _outcome(trials: Trials, goal: Goal) -> dict[str, Any]:
    best = trials.best(goal)
    design = {"best": trials.space.changes(best), "candidate": list(trials.figures).index(best) + 1}
    return (
        design
        | _verdict(trials.figures[best], goal)
        | ({"path": trials.space.path(best)} if trials.space.phased else {})
    )


def _verdict(figures: Figures, goal: Goal) -> dict[str, Any]:
    unmet = "; ".join(
        f"{limit_text(bound)}, as the nearest has {figure_text(bound.result, figures[bound.result])}"
        for bound, excess in zip(goal.bounds, goal.excess(figures), strict=True)
        if not excess <= 0
    )
    return {"objective": None if unmet else figures[goal.result], "within_limits": not unmet, "unmet": unmet}


def _table(trials: Trials, goal: Goal) -> pd.DataFrame:
    best = trials.best(goal)
    rows = [
        {**trials.space.values(design), **figures, "within_limits": goal.rank(figures)[0] == 0, "best": design == best}
        for design, figures in trials.figures.items()
    ]
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="candidate"))


def _warn(island: Island, trials: Trials, summary: dict[str, Any]) -> None:
    if unmet := summary["unmet"]:
        island.warn(
            f"No candidate meets the limit of {unmet}. The results are of that one. Widen the ranges, or the limit."
        )
    if trials.errors:
        island.warn(f"{len(trials.errors)} of sizing's {len(trials)} candidates failed. The first: {trials.errors[0]}")


def _at_edge(island: Island, trials: Trials, goal: Goal) -> list[str]:
    sizes, is_at_top = {}, {}
    for (key, axis), index in zip(trials.space.axes.items(), trials.best(goal), strict=True):
        margin = 0.005 * axis.count if axis.is_continuous else 0
        is_top, is_bottom = index >= axis.count - 1 - margin, index <= margin and axis.value(0) != 0
        if axis.is_range and axis.count > 1 and (is_top or is_bottom):
            sizes[key], is_at_top[key] = size_text(key, axis.value(index)), is_top
    for side, (most, more, fix) in {
        True: ("most", "more", "higher max"),
        False: ("least", "less", "lower min"),
    }.items():
        if keys := [key for key in sizes if is_at_top[key] == side]:
            named = " and for ".join(f"{label(key).text}, {sizes[key]}," for key in keys)
            varied = " and ".join(dict.fromkeys(re.sub(r" in \d+$", "", key) for key in keys))
            island.warn(
                f"The best choice for {named} is the {most} that was tried, so {more} may do better.",
                fix=f"It is at the edge of its range: give {varied} a {fix}.",
            )
    return list(sizes)


def _under_each_control(design: dict[str, Any], as_given: Findings, goal: Goal) -> Asking:
    """What a better controller is worth. One that the case rules out is left out."""
    controls = list(dict.fromkeys([*_CONTROLS, own := as_given.value("schedule.control")]))
    changes = [design | ({} if name == own else {"schedule.control": name}) for name in controls]
    found = yield [each | without_risk(as_given) for each in changes]
    aim = "lifecycle.npc" if goal.result.startswith("risk.") or goal.result.endswith(".p90_dscr") else goal.result
    return {
        name: {"objective": each.value(aim)}
        | {key: each.value(f"schedule.{key}") for key in ("cost", "fuel_l", "renewable_share", "unserved_mwh")}
        for name, each in zip(controls, found, strict=True)
        if not each.error
    }


@hookimpl
def estimator(island: Island, findings: Findings, options: SizingOptions) -> Callable[..., Output] | None:
    results = ["lifecycle.npc", BUDGET, "schedule.renewable_share", "schedule.unserved_share"]
    if not can_estimate(island, findings, options.vary, results):
        return None
    as_given = Variant(island, findings["lifecycle"].summary["timeline"], [])
    estimate = Estimate(as_given, findings, list(options.vary), Space(options.vary), results)

    def at(sizes: dict[str, float], fuel_factor: float) -> Output:
        design = {key: np.array([size]) for key, size in sizes.items()}
        figures = estimate.figures(design, fuel_factor)
        npc, investment, renewable_share, unserved_share = (float(figures[result][0]) for result in results)
        flows_mw, fuel_l = estimate.first_year(design, fuel_factor)
        served_mwh = estimate.discounted_load_mwh * max(1 - unserved_share, 1e-9)
        summary = {"cost_per_mwh": npc / served_mwh, "investment": investment, "fuel_l": fuel_l}
        return Output(
            summary | {"renewable_share": renewable_share, "unserved_share": unserved_share}, {"flows_mw": flows_mw}
        )

    return at


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
