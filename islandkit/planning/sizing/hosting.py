"""Hosting capacity: a search that maximises a size."""

from typing import Any

from islandkit.planning.sizing.aims import Goal
from islandkit.planning.sizing.trials import Trials
from islandkit.planning.sizing.words import label, limit_text, size_text


def first_limit(trials: Trials, goal: Goal) -> str:
    """What the next larger candidate breaks most. Empty if no larger one was tried."""
    best = trials.figures[trials.best(goal)][goal.aim]
    larger = [
        each for each in trials.figures.values() if each[goal.aim] > best and any(x > 0 for x in goal.excess(each))
    ]
    if not larger:
        return ""
    excess = goal.excess(min(larger, key=lambda each: each[goal.aim]))
    bound = goal.bounds[excess.index(max(x for x in excess if x > 0))]
    is_surplus = bound.measure.result == "schedule.surplus_mwh"
    return "minimum load, as there would be a surplus that nothing can take" if is_surplus else limit_text(bound)


def hosting_answer(own: dict[str, Any], asked: float | None) -> str:
    key, most = own["aim"], own["objective"]
    text = f"{label(key).text}: {'at most' if own['first_limit'] else 'at least'} {size_text(key, most)} fits."
    if asked is not None and (asked <= most or own["first_limit"]):
        text = (
            f"{'Yes' if asked <= most else 'No'}, {size_text(key, asked)} "
            f"{'fits' if asked <= most else 'does not fit'}. {text}"
        )
    if own["first_limit"]:
        text += f" The limit that binds first is {own['first_limit']}."
    return f"{text}\nVoltage is not checked."
