"""Which search a study gets: every design, the guided search, or the one from true trials alone."""

from islandkit import Findings, Island
from islandkit_plugins.sizing.aims import Goal
from islandkit_plugins.sizing.estimate import Estimate, can_estimate
from islandkit_plugins.sizing.guided import GuidedSearch
from islandkit_plugins.sizing.options import SizingOptions
from islandkit_plugins.sizing.search import Search
from islandkit_plugins.sizing.trials import Asking, Trials

_FEW_DESIGNS = 16  # about as many as a guided search runs


class Searching:
    def __init__(self, island: Island, findings: Findings, trials: Trials, options: SizingOptions) -> None:
        self._trials, self._seed, self._guided, usual = trials, options.seed, None, 20 + 15 * len(trials.space.axes)
        if can_estimate(island, findings, options.vary, trials.results):
            estimate = Estimate(island, findings, list(options.vary), trials.space, trials.results)
            self._guided = GuidedSearch(trials, estimate, options.seed)
            usual *= 4 if estimate.is_jagged else 1  # it may need more, and they are quick
        self._most = options.max_candidates or usual
        few = _FEW_DESIGNS if self._guided and not options.max_candidates else self._most
        self._tries_all = trials.space.size <= few
        self.is_guided = self._guided is not None and not self._tries_all

    def run(self, goals: list[Goal]) -> Asking:
        """Returns whether all are settled."""
        trials, guided = self._trials, self._guided
        if self._tries_all:
            for goal in goals:
                designs = trials.space.every_design()
                yield from trials.run(guided.within_budget(goal, designs) if guided else designs, trials.space.size)
            return True
        if guided:
            return (yield from guided.run(goals, len(trials) + self._most * len(goals)))
        is_settled = True
        for goal in goals:
            is_settled &= yield from Search(trials, goal, len(trials) + self._most, self._seed).run()
        return is_settled
