"""How far a schedule lies above the optimum: a proven bound, and an estimate from solving some windows harder."""

from collections import Counter
from typing import Any

from islandkit.schedule.solve.problem.window import Solution

_EVERY_WINDOWS, _FIRST_WINDOWS = 60, (2, 5)  # spread over the seasons and the week. A short study gets two
_MOST_UNJUDGED = 0.1  # of the cost. With more, there is no estimate


class Audit:
    def __init__(self) -> None:
        self.methods: Counter[str] = Counter()
        self._objective = self._above_bound = self._worst_gap = 0.0
        self._open_objective = self._unjudged_objective = self._audited_objective = self._saving = 0.0
        self._open_windows = self._audited_windows = 0

    def add(self, solution: Solution) -> None:
        cost, excess = abs(solution.objective), solution.objective - solution.bound
        self._objective += cost
        self._above_bound += excess
        self._worst_gap = max(self._worst_gap, solution.gap)
        self.methods[solution.method] += 1
        if solution.is_settled:
            return
        if not solution.second_opinion:
            self._unjudged_objective += cost
            return
        self._open_windows += 1
        self._open_objective += cost
        is_drawn = self._open_windows in _FIRST_WINDOWS or self._open_windows % _EVERY_WINDOWS == 0
        if is_drawn and (harder := solution.second_opinion()):
            self._audited_windows += 1
            self._audited_objective += cost
            self._saving += max(solution.objective - harder.objective, 0.0)

    def summary(self) -> dict[str, Any]:
        """The estimate is the share saved in the audited windows, taken to hold for all that are not proven optimal."""
        total, estimate = max(self._objective, 1e-9), None
        if self._audited_windows and self._unjudged_objective <= _MOST_UNJUDGED * total:
            unproven = self._open_objective + self._unjudged_objective
            estimate = min(self._saving / self._audited_objective * unproven, self._above_bound) / total
        return {
            "gap": self._above_bound / total,
            "worst_window_gap": self._worst_gap,
            "estimated_gap": estimate,
            "audited_windows": self._audited_windows,
            "windows_by_method": dict(sorted(self.methods.items())),
        }
