"""A search over many years. Candidates run in a few of them, and the designs that are reported run in all."""

import re
from typing import Any

from islandkit import Findings
from islandkit.planning.sizing.aims import Goal, has_futures
from islandkit.planning.sizing.trials import Asking, Trials, figures_of

OVER_FUTURES = re.compile(r"risk\.((mean|worst|tail)_npc|by_future\..*\.npc)")
_NO_TORNADO = {"plugins.risk.tornado": False}
_FEW_YEARS = 4
_YEARS, _ROUGH = "plugins.risk.weather_years", "plugins.lifecycle.rough"


def quicker_candidates(as_given: Findings, results: list[str], has_phases: bool) -> dict[str, Any]:
    """Changes that leave out of a candidate what these results do not need."""
    rough = {_ROUGH: True} if has_phases and as_given.value("lifecycle.load_growth") else {}
    if "risk" not in as_given:
        return rough
    wanted, risk = [r for r in results if r.startswith("risk.") or r.endswith(".p90_dscr")], as_given["risk"].summary
    if not wanted and not has_futures(as_given):  # with them, the limits must hold in each
        return rough | {"plugins.risk": False}
    is_screened = len(risk.get("by_year", {})) > _FEW_YEARS and all(map(OVER_FUTURES.fullmatch, wanted))
    return rough | _NO_TORNADO | ({_YEARS: risk["typical_years"]} if is_screened else {})


def without_risk(as_given: Findings) -> dict[str, Any]:
    """Changes for a run in one weather and future. `sizing` goes too, as its aim may need `risk`."""
    return {"plugins.risk": False, "plugins.sizing": False} if "risk" in as_given else {}


def candidates_years(as_given: Findings, results: list[str], quicker: dict[str, Any]) -> list[int]:
    """The weather years that the candidates' costs are the mean of. Empty if they have the case's own weather."""
    if not any(map(OVER_FUTURES.fullmatch, results)):
        return []
    return [int(year) for year in quicker.get(_YEARS) or as_given["risk"].summary.get("by_year", {})][:_FEW_YEARS]


def screened_on(quicker: dict[str, Any]) -> str:
    """In words: the years that candidates are limited to. Empty if they run in all."""
    parts = [f"the weather of {' and '.join(map(str, quicker[_YEARS]))}"] if _YEARS in quicker else []
    return ", and ".join(parts + ["a few years of each phase"] * (_ROUGH in quicker))


def goals_by_future(goal: Goal, as_given: Findings) -> dict[str, Goal]:
    futures = as_given["risk"].summary["by_future"]
    return {name: Goal(f"risk.by_future.{name}.npc", 1, goal.bounds, is_for_comparison=True) for name in futures}


def in_all_years(designs: list[dict[str, Any]], results: list[str], quicker: dict[str, Any]) -> Asking:
    """The true figures of each design, which take the place of its screened ones."""
    needless = {key: value for key, value in quicker.items() if key not in (_YEARS, _ROUGH)}
    found = yield [design | needless for design in designs]
    return [figures_of(findings, results) for findings in found]


def regrets(trials: Trials, winner: dict[str, Any], goals: dict[str, Goal]) -> Asking:
    """By future: the winner's cost there, less that of the best design for it."""
    designs = {name: trials.space.changes(trials.best(goal)) for name, goal in goals.items()}
    alone = [{"plugins.risk.only_future": name} if len(goals) > 1 else {} for name in goals]
    own, *others = yield [
        winner | _NO_TORNADO,
        *(d | _NO_TORNADO | a for d, a in zip(designs.values(), alone, strict=True)),
    ]
    regret = {
        name: max(own.value(goal.result) - other.value(goal.result), 0.0)
        for (name, goal), other in zip(goals.items(), others, strict=True)
    }
    return {"regret": regret, "best_by_future": {name: d if regret[name] else winner for name, d in designs.items()}}
