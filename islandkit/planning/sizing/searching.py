"""Which search a study gets: every design, the guided search, or the one from true trials alone."""

from islandkit.planning.sizing.aims import Goal
from islandkit.planning.sizing.budget import Budget
from islandkit.planning.sizing.estimate import Estimate
from islandkit.planning.sizing.guided import GuidedSearch
from islandkit.planning.sizing.options import SizingOptions
from islandkit.planning.sizing.outlook import Estimates
from islandkit.planning.sizing.search import Search
from islandkit.planning.sizing.trials import Asking, Design, Trials

_FEW_DESIGNS = 16  # about as many as a guided search runs


class Searching:
    def __init__(
        self, trials: Trials, by_choice: dict[Design, Estimate], budget: Budget, options: SizingOptions
    ) -> None:
        self._trials, self._budget, self._seed = trials, budget, options.seed
        estimates = Estimates(by_choice, trials.space, trials.results) if by_choice else None
        self._guided = GuidedSearch(trials, estimates, options.seed) if estimates else None
        # A jagged cost may need many more, but a rule is quick to run.
        usual = (20 + 15 * len(trials.space.axes)) * (4 if estimates and estimates.estimate.is_jagged else 1)
        self._most = options.max_candidates or usual
        few = _FEW_DESIGNS if self._guided and not options.max_candidates else self._most
        self._tries_all = trials.space.size <= few
        self.is_guided = self._guided is not None and not self._tries_all

    def sees_small_hollows(self, goal: Goal) -> bool:
        """That takes every design, or the thousands that an exact estimate can look at."""
        return self._tries_all or (self._guided is not None and not self._guided.is_rough(goal))

    def run(self, goals: list[Goal]) -> Asking:
        """Returns whether all are settled."""
        trials, guided = self._trials, self._guided
        if self._tries_all:
            for goal in goals:
                allowed = guided.within_budget if guided else self._budget.allowed
                yield from trials.run(allowed(goal, trials.space.every_design()), trials.space.size)
            return True
        if guided:
            return (yield from guided.run(goals, len(trials) + self._most * len(goals)))
        is_settled = True
        for goal in goals:
            is_settled &= yield from Search(trials, goal, self._budget, len(trials) + self._most, self._seed).run()
        return is_settled
