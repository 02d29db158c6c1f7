"""How a design is screened: as a scenario of the case, under a controller and in a few of its years."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from islandkit import Findings, Island
from islandkit.planning.sizing.aims import Measure, has_futures
from islandkit.planning.sizing.options import SizingOptions

_OVER_FUTURES = re.compile(r"risk\.((mean|worst|tail)_npc|by_future\..*\.npc)")
_FEW_YEARS = 4
_CONTROL, _YEARS, _ROUGH = "schedule.control", "plugins.risk.weather_years", "plugins.lifecycle.rough"


@dataclass(frozen=True)
class Screening:
    changes: dict[str, Any]  # that make a candidate its screening run
    control: str  # that the case names, if it has a schedule

    @classmethod
    def of(cls, island: Island, as_given: Findings, measures: list[Measure], options: SizingOptions) -> "Screening":
        changes: dict[str, Any] = {}
        control = as_given.value(_CONTROL) if "schedule" in as_given else ""
        if (
            control == "optimal"
            and not _can_trade(island, as_given)
            and not any(key.startswith("schedule.") for key in options.vary)
        ):
            changes[_CONTROL] = "load_following"
        if "lifecycle" in as_given and as_given.value("lifecycle.load_growth"):
            changes[_ROUGH] = True
        risk = as_given["risk"].summary if "risk" in as_given else {}
        if len(risk.get("by_year", {})) > _FEW_YEARS and all(map(_OVER_FUTURES.fullmatch, _of_risk(measures))):
            changes[_YEARS] = risk["typical_years"]
        return cls(changes, control)

    @property
    def is_for_a_plan(self) -> bool:
        """Whether a controller stands in for optimal dispatch."""
        return _CONTROL in self.changes

    @property
    def usual_difference(self) -> float:
        """The share by which it may misjudge the cost of a design, against that of a very different one."""
        return 0.02 if self.is_for_a_plan else 0.003 if self.changes else 0.0

    @property
    def least_candidates(self) -> int:
        """So many show how it errs. Where it does not, they are quick, and show how flat the optimum is."""
        return 4 if self.is_for_a_plan else 2 if self.changes else 5

    def __str__(self) -> str:
        parts = ["load following"] * self.is_for_a_plan
        parts += [f"the weather of {' and '.join(map(str, self.changes[_YEARS]))}"] if _YEARS in self.changes else []
        return ", and ".join(parts + ["a few of the project's years"] * (_ROUGH in self.changes))


def _can_trade(island: Island, as_given: Findings) -> bool:
    """Whether a store can buy low and sell high, or lower a bill, which load following never does."""
    has_a_store = bool(island.central_stores or island.assets("Store"))
    has_prices = any(np.ptp(each.series("marginal_cost")) for each in island.generators + island.assets("Link"))
    return has_a_store and (has_prices or bool(as_given["schedule"].summary["billed"]))


def _of_risk(measures: list[Measure]) -> list[str]:
    return [each.result for each in measures if each.result.startswith("risk.") or each.result.endswith(".p90_dscr")]


def without_the_needless(as_given: Findings, measures: list[Measure]) -> dict[str, Any]:
    """Changes that leave out of every design what these measures do not need."""
    if "risk" not in as_given:
        return {}
    is_needed = _of_risk(measures) or has_futures(as_given)  # the limits must hold in each future
    return {"plugins.risk.tornado": False} if is_needed else {"plugins.risk": False}


def without_risk(as_given: Findings) -> dict[str, Any]:
    """Changes for a run in one weather and future. `sizing` goes too, as its aim may need `risk`."""
    return {"plugins.risk": False, "plugins.sizing": False} if "risk" in as_given else {}
