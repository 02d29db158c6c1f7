"""What a finished search has found, as results and warnings."""

from typing import Any

import pandas as pd

from islandkit import Island
from islandkit.planning.sizing.aims import Goal
from islandkit.planning.sizing.search import Search
from islandkit.planning.sizing.trials import Trials
from islandkit.planning.sizing.words import design_in_words, figure_text, label, limit_text, result_head, size_text


def news(trials: Trials, goal: Goal) -> str:
    count = f"{len(trials)} {'designs screened' if trials.is_screening else 'candidates'}"
    if trials.best_rank(goal)[0] > 0:
        return f"{count}, and none within the limits yet."
    found, aim = outcome(trials, goal), goal.aim.result
    figure = f"{result_head(aim, '')[0]}: {figure_text(aim, found['objective'])}"
    return f"{count}. The best so far is {design_in_words(found)}. {figure}."


def outcome(trials: Trials, goal: Goal) -> dict[str, Any]:
    """The best design for a goal, and whether it meets the limits."""
    figures = trials.figures[best := trials.best(goal)]
    unmet = "; ".join(
        f"{limit_text(bound)}, as the nearest has {figure_text(bound.measure.result, figures[bound.measure])}"
        for bound, excess in zip(goal.bounds, goal.excess(figures), strict=True)
        if not excess <= 0
    )
    return {
        "best": trials.space.changes(best),
        "candidate": list(trials.figures).index(best) + 1,
        "objective": None if unmet else figures[goal.aim],
        "within_limits": not unmet,
        "unmet": unmet,
    } | ({"path": trials.space.path(best)} if trials.space.phased else {})


def regrets(candidates: Trials, goal: Goal, by_future: dict[str, Goal]) -> dict[str, Any]:
    """By future: the winner's cost there, less that of the best design for it."""
    winner, best = candidates.figures[candidates.best(goal)], {n: candidates.best(g) for n, g in by_future.items()}
    return {
        "regret": {
            name: max(winner[own.aim] - candidates.figures[best[name]][own.aim], 0.0) for name, own in by_future.items()
        },
        "best_by_future": {name: candidates.space.changes(design) for name, design in best.items()},
    }


def tables_of(search: Search, goal: Goal) -> dict[str, pd.DataFrame]:
    """The candidates, and what is expected of the other designs that were screened."""
    candidates, values = search.candidates, search.candidates.space.values
    best = candidates.best(goal)
    rows = [
        values(design)
        | {measure.column: figure for measure, figure in figures.items()}
        | {"within_limits": goal.rank(figures)[0] == 0, "best": design == best}
        for design, figures in candidates.figures.items()
    ]
    tables = {"candidates": pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="candidate"))}
    if search.screened is not candidates and search.screened.figures:
        surrogate = search.surrogate(goal)
        rows = [
            values(design)
            | {measure.column: figure for measure, figure in search.screened.figures[design].items()}
            | {goal.aim.column: surrogate.unscaled(aim), "within_limits": miss == 0}
            for design, (miss, aim) in surrogate.of_the_screened().items()
            if design not in candidates.figures and design in search.screened.figures
        ]
        tables |= {"screened": pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="rank"))} if rows else {}
    return tables


def warn_of_misses(island: Island, candidates: Trials, unmet: str, lacks_budget: bool) -> None:
    if unmet:
        fix = "Raise the budget, or loosen the limit." if lacks_budget else "Widen the ranges, or the limit."
        island.warn(f"No candidate meets the limit of {unmet}. The results are of that one. {fix}")
    if errors := list(candidates.errors.values()):
        island.warn(f"{len(errors)} of sizing's {len(candidates)} candidates failed. The first: {errors[0]}")


def at_edge(island: Island, trials: Trials, goal: Goal) -> list[str]:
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
            varied = " and ".join(dict.fromkeys(trials.space.key_of[key] for key in keys))
            island.warn(
                f"The best choice for {named} is the {most} that was tried, so {more} may do better.",
                fix=f"It is at the edge of its range: give {varied} a {fix}.",
            )
    return list(sizes)
