"""What to buy: a search over sizes and choices, in which every design is run as a scenario of the case."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from islandkit import Findings, Island, IslandkitError, Output, Plugin, Results, Section, hookimpl
from islandkit.errors import InputError
from islandkit.planning.lifecycle.costs import investment
from islandkit.planning.lifecycle.options import LifecycleOptions
from islandkit.planning.sizing.aims import BUDGET, Goal, Measure, own_goal, trade_off_bounds, years_differ
from islandkit.planning.sizing.checks import check_search
from islandkit.planning.sizing.hosting import first_limit
from islandkit.planning.sizing.options import SizingOptions
from islandkit.planning.sizing.outcome import at_edge, news, outcome, regrets, tables_of, warn_of_misses
from islandkit.planning.sizing.screening import Screening, without_risk, without_the_needless
from islandkit.planning.sizing.search import Search
from islandkit.planning.sizing.section import section
from islandkit.planning.sizing.space import Space, can_grow
from islandkit.planning.sizing.trials import Asking, Trials

_MOST_DOUBLINGS = 5
_CONTROLS = ("optimal", "load_following", "cycle_charging")


@hookimpl
def declare() -> Plugin:
    description = "Searches for the sizes that cost least, within limits."
    return Plugin("sizing", description, SizingOptions, needs=SizingOptions.needs, after=["*", "reserves"])


@hookimpl
def prepare(island: Island, options: SizingOptions) -> None:
    check_search(island, options)


@hookimpl
def explore(island: Island, findings: Findings, progress: Callable[[str], None], options: SizingOptions) -> Asking:
    if "backcast" in findings:
        raise InputError("a log is of the plant as it was, so backcast does not go with sizing. Set `backcast: false`.")
    varies, life = years_differ(island, findings), findings["lifecycle"].summary if "lifecycle" in findings else {}
    goal = own_goal(options, findings, varies)
    goals = [goal, *map(goal.with_bound, trade_off_bounds(options, varies))]
    futures = findings["risk"].summary["by_future"] if options.regret else {}
    by_future = {name: Goal(Measure(f"risk.by_future.{name}.npc"), 1, goal.bounds, True) for name in futures}
    named = (measure for each in (*goals, *by_future.values()) for measure in each.measures)
    measures = list(dict.fromkeys([*named, *[BUDGET] * bool(life)]))
    screening, needless = Screening.of(island, findings, measures, options), without_the_needless(findings, measures)
    price = partial(investment, options=LifecycleOptions(years=life.get("years", 1), start_year=life.get("start_year")))
    doubled: list[str] = []

    def search_over(phases: list[int], aims: list[Goal], doubled: list[str], earlier: Search | None = None) -> Asking:
        """Widens each range that has no `max` while a best design lies at its top, and notes that in `doubled`."""
        space = Space(options.vary, phases, life.get("start_year", 0), doubled)
        screened = candidates = Trials(space, measures, needless, price)
        if "schedule" in findings and (screening.changes or findings.value("schedule.control") != "optimal"):
            screened = Trials(space, measures, needless | screening.changes, price, is_screening=True)
        if earlier:
            candidates.adopt(earlier.candidates)
            screened.adopt(earlier.screened)
        while True:
            search = Search(candidates, screened, screening, options.seed, lambda so_far: progress(news(so_far, goal)))
            is_converged = yield from search.run(aims, _most_candidates(space, options) * len(aims))
            narrow = {key for aim in aims for key in candidates.space.too_narrow_for(candidates.best(aim))}
            keys = [key for key in options.vary if key in narrow and doubled.count(key) < _MOST_DOUBLINGS]
            if not keys or (options.max_candidates and not is_converged):
                return search, is_converged
            doubled.extend(keys)
            candidates.space = screened.space = Space(options.vary, phases, space.start_year, doubled)

    def budget_needed(search: Search, aim: Goal) -> Asking:
        """Where only the budget stands in the way of a goal, the least investment that meets it.

        That search starts afresh, and knows nothing of the budget. So a study with the budget that it names finds the
        same design again, however few others meet the limits.
        """
        if search.candidates.best_rank(aim)[0] == 0 or not aim.budget:
            return {}
        widened: list[str] = []
        least = (yield from search_over(options.phases, [aim.least_budget()], widened))[0].candidates
        if not (enough := outcome(least, aim.least_budget()))["within_limits"]:
            return {}
        if aim.budget.excess(enough["objective"]) > 0:
            return {"enough": {"investment": enough.pop("objective")} | enough}
        doubled.extend((Counter(widened) - Counter(doubled)).elements())
        space = Space(options.vary, options.phases, least.space.start_year, doubled)
        for trials in (search.screened, search.candidates):
            trials.space = space
            yield from trials.run([least.best(aim.least_budget())])
        yield from search.run([aim], _most_candidates(space, options))
        return {}

    at_once = (yield from search_over(options.phases[:1], [goal], doubled))[0] if len(options.phases) > 1 else None
    search, is_converged = yield from search_over(options.phases, [*goals, *by_future.values()], doubled, at_once)
    candidates = search.candidates
    if candidates.best_rank(goal)[0] == np.inf:
        raise IslandkitError(
            f"sizing: no candidate has a figure for all of {', '.join(m.result for m in goal.measures)}."
        )
    summary: dict[str, Any] = {"settled": is_converged, "aim": goal.aim.result, "in_every_year": varies}
    enough = {}
    for each in goals:
        enough[each] = yield from budget_needed(search, each)
    summary |= enough[goal]
    space = candidates.space
    screened = len(search.screened) * (search.screened is not candidates)
    summary = outcome(candidates, goal) | summary | {"guided": bool(screened), "screened": screened}
    summary |= {"screened_on": str(screening)} if screened and screening.changes else {}
    if options.maximise in options.vary and can_grow(options.aim):
        summary["first_limit"] = first_limit(candidates, goal)
    summary |= {"at_once": outcome(at_once.candidates, goal)} if at_once else {}
    summary |= regrets(candidates, goal, by_future) if by_future else {}
    summary["trade_off"] = {
        str(at): outcome(candidates, each) | {"level": each.bounds[-1].value} | enough[each]
        for at, each in enumerate(goals[1:], 1)
    }
    warn_of_misses(island, candidates, summary["unmet"], "enough" in summary)
    summary |= {"candidates": len(candidates), "at_edge": at_edge(island, candidates, goal)}
    summary["widened_to"] = {
        space.key_of[name]: axis.value(axis.count - 1)
        for name, axis in space.axes.items()
        if space.key_of[name] in doubled
    }
    if options.compare_controls and "schedule" in findings:
        summary["by_control"] = yield from _under_each_control(summary["best"], findings, goal)
    return Output(summary, tables_of(search, goal), chosen=summary["best"])


def _most_candidates(space: Space, options: SizingOptions) -> int:
    return options.max_candidates or 20 + 15 * len(space.axes)


def _under_each_control(design: dict[str, Any], as_given: Findings, goal: Goal) -> Asking:
    """What a better controller is worth. One that the case rules out is left out."""
    controls = list(
        dict.fromkeys([*_CONTROLS, own := design.get("schedule.control", as_given.value("schedule.control"))])
    )
    changes = [design | ({} if name == own else {"schedule.control": name}) for name in controls]
    found = yield [each | without_risk(as_given) for each in changes]
    aim = goal.aim.result
    aim = "lifecycle.npc" if aim.startswith("risk.") or aim.endswith(".p90_dscr") else aim
    return {
        name: {"objective": design[aim] if aim in design else each.value(aim)}
        | {key: each.value(f"schedule.{key}") for key in ("cost", "fuel_l", "renewable_share", "unserved_mwh")}
        for name, each in zip(controls, found, strict=True)
        if not each.error
    }


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
