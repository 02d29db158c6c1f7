"""A search that a quick estimate guides.

Thousands of designs are estimated. The few most promising are run in truth, which shows how the truth differs from the
estimate. That goes on until no corrected estimate promises to beat the best true design.
"""

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.aims import BUDGET, Goal
from islandkit.planning.sizing.combing import ROUNDS, SMALLEST_CELL, best_of_each_cell, comb, offspring
from islandkit.planning.sizing.outlook import Estimates, Outlook
from islandkit.planning.sizing.trials import Asking, Design, Trials

_FIRST_DRAWS, _DRAWS, _RADII = 400, 60, (0.1, 0.03, 0.01, 0.003, 0.001)
_POPULATION, _GENERATIONS = 40, 60
_LEAST_TRIALS = 6  # fewer cannot tell how rough the truth is
_LEAST_IF_SHORT, _STEPS_OF_A_YEAR = 24, 8760  # a short period is rougher, and quicker to run
_EXPECTED_GAIN, _POSSIBLE_GAIN = 1e-3, 2.5e-3  # shares of the aim, below which a design is not worth a true run
_GAIN_IF_ROUGH = 5e-4  # there, small gains add up
_MARGIN = 0.3  # standard deviations inside a limit, as a near miss is of no use
_PATIENCE, _PATIENCE_IF_ROUGH = 3, 6  # rounds without a gain, after which a search over phases, or a rough one, ends
_WIDE_CELL, _WIDE_BATCH, _BATCH = 0.02, 24, 8  # for true runs in a rough valley
# The work of a comb: time steps to estimate in all, and the least and the most designs to draw in a round.
_COMB_IF_SMOOTH, _COMB_IF_JAGGED = (2.5e7, 20, 200), (3e8, 120, 1200)


class GuidedSearch:
    def __init__(self, trials: Trials, estimates: Estimates, seed: int) -> None:
        self._trials, self._space, self._random = trials, trials.space, np.random.default_rng(seed)
        self._estimates = estimates
        counts, power = self._space.counts, 2 + len(self._space.phased) // 2  # so most designs are small
        spread = np.asarray(self._random.random((_FIRST_DRAWS, len(counts))) ** power * counts, dtype=int)
        self._estimates.of([*trials.figures, 0 * counts, counts - 1, *spread])

    def within_budget(self, goal: Goal, designs: Array) -> Array:
        return goal.affordable(designs, self._estimates.of(designs)[BUDGET]) if goal.budget else designs

    def run(self, goals: list[Goal], most_trials: int) -> Asking:
        """Returns whether all are settled."""
        for goal in goals:
            self._survey(self._outlook(goal))
        is_settled = yield from self._settle(goals, most_trials)
        for goal in (goal for goal in goals if not goal.is_for_comparison):
            if is_settled and not self._space.phased and self.is_rough(goal):
                is_settled = yield from self._comb_the_truth(goal, most_trials)
        return is_settled

    def is_rough(self, goal: Goal) -> bool:
        """Whether the cost has hollows that the estimate does not have."""
        return self._estimates.estimate.is_jagged and not self._outlook(goal).is_exact

    def _outlook(self, goal: Goal) -> Outlook:
        return Outlook(self._estimates, self._trials, goal)

    def _survey(self, outlook: Outlook) -> None:
        """Estimates widely, by differential evolution. Whole units make several valleys, and a limit a narrow ridge."""
        from scipy.optimize import differential_evolution

        space, known = self._space, self._estimates.designs
        starts = space.points(known[np.argsort(outlook.badness(known, _MARGIN))])
        differential_evolution(
            lambda points: outlook.badness(space.buildable(points.T), _MARGIN),
            [(0, 1)] * len(space.counts),
            strategy="rand1bin",
            init=np.resize(starts, (_POPULATION, len(space.counts))),
            maxiter=_GENERATIONS,
            tol=0,
            atol=_EXPECTED_GAIN,
            recombination=0.9,
            seed=self._random,
            polish=False,
            updating="deferred",
            vectorized=True,
        )

    def _settle(self, goals: list[Goal], most_trials: int) -> Asking:
        """Two designs are run at a time for each goal, whatever the cores."""
        trials, uncombed, costs = self._trials, list(goals), list[list[float]]()
        while True:
            while uncombed and len(trials) >= _LEAST_TRIALS - 2:  # by now the truth has placed the limits
                self._comb(self._outlook(uncombed.pop()), not uncombed)
            wanted = trials.untried(design for goal in goals for design in self._worth_a_run(goal, most_trials))
            if not len(wanted):
                return True
            if len(trials) >= most_trials:
                return False
            yield from trials.run(wanted, most_trials)
            # With phases something is always uncertain, and each trial takes several years.
            costs.append([self._best_cost(goal) for goal in goals])
            if self._space.phased and _has_stalled(costs, _PATIENCE, _POSSIBLE_GAIN):
                return True

    def _best_cost(self, goal: Goal) -> float:
        """Infinite while no trial is within the limits."""
        shortfall, cost = self._trials.best_rank(goal) if len(self._trials) else (np.inf, np.inf)
        return np.inf if shortfall else cost

    def _comb(self, outlook: Outlook, is_first: bool) -> None:
        """Only the best that it finds are kept, as the others would slow every later round."""
        estimate = self._estimates.estimate
        steps, least, most = _COMB_IF_JAGGED if estimate.is_jagged else _COMB_IF_SMOOTH
        share = 1 if is_first or estimate.is_jagged else 0.5  # the first goal is the case's own
        draws = int(share * np.clip(steps / ROUNDS / estimate.steps_of_a_design, least, most))
        self._estimates.of(comb(outlook, self._space, self._estimates.designs, draws, self._random))

    def _comb_the_truth(self, goal: Goal, most_trials: int) -> Asking:
        """The estimate only tells where hollows are likely. So true runs go along the valley, then near the best."""
        trials, space, random, costs = self._trials, self._space, self._random, list[list[float]]()
        drawn, cell, batch = self._estimates.designs, _WIDE_CELL, _WIDE_BATCH
        while len(drawn := trials.untried(self.within_budget(goal, drawn))):
            if len(trials) >= most_trials:
                return False
            drawn = drawn[np.argsort(self._outlook(goal).badness(drawn, _MARGIN), kind="stable")]
            yield from trials.run(drawn[best_of_each_cell(space, drawn, cell, random)[:batch]], most_trials)
            costs.append([self._best_cost(goal)])
            if costs[-1] == [np.inf] or _has_stalled(costs, _PATIENCE_IF_ROUGH, _GAIN_IF_ROUGH):
                break
            ranked, cell, batch = trials.ranked(goal), SMALLEST_CELL, _BATCH
            parents = ranked[best_of_each_cell(space, ranked, cell, random)[:_BATCH]]
            drawn = np.vstack([parents, offspring(space, parents, _DRAWS, random)])  # so that some are within budget
        return True

    def _worth_a_run(self, goal: Goal, most_trials: int) -> list[Design]:
        """The design that is expected to be best, and the one that may be, unless the best so far is as good."""
        trials, outlook, cost, found = self._trials, self._outlook(goal), self._best_cost(goal), list[Design]()
        for hope, margin, gain in ((0.0, _MARGIN, _EXPECTED_GAIN), (1.5, 0.0, _POSSIBLE_GAIN)):
            design, (miss, score) = self._most_promising(outlook, hope, margin, found)
            if cost < np.inf:
                to_beat = goal.sign * float(outlook.warped(goal.result, goal.sign * cost))
                is_worth_it = miss == 0 and score < to_beat - gain
            else:
                nearest = outlook.scores(trials.ranked(goal)[:1], 0, _MARGIN)[0][0] if len(trials) else np.inf
                is_worth_it = miss == 0 or miss < nearest - 0.01
            found += [design] if is_worth_it else []
        as_much_work = _LEAST_TRIALS * _STEPS_OF_A_YEAR / self._estimates.estimate.steps_of_a_design
        least = max(_LEAST_TRIALS, 0 if outlook.is_exact else min(as_much_work, _LEAST_IF_SHORT, most_trials))
        # Where a second core would idle, or too little is known to settle, designs of less promise are run.
        if (found and not goal.is_for_comparison) or len(trials) < least:
            found += self._between_the_best(goal)[: 2 - len(found)]
            while len(found) < 2:
                found.append(self._most_promising(outlook, 3.0, 0.0, found)[0])
        return found

    def _between_the_best(self, goal: Goal) -> list[Design]:
        """Half-way between the best trial and the next that is unlike it. The estimate may see a hump where none is."""
        trials, space = self._trials, self._space
        if self._best_cost(goal) == np.inf:
            return []
        ranked = trials.ranked(goal)
        unlike = ranked[np.abs(space.points(ranked - ranked[0])).max(axis=1) > _WIDE_CELL][:1]
        middle = self.within_budget(goal, np.vstack([ranked[0], space.buildable(space.points(unlike + ranked[0]) / 2)]))
        return list(map(tuple, trials.untried(middle).tolist()))

    def _most_promising(
        self, outlook: Outlook, hope: float, margin: float, taken: list[Design]
    ) -> tuple[Design, tuple[float, float]]:
        """Among the untried, ever nearer to the best found. Gives it with its scores."""
        designs, too_near = self._estimates.designs, 0.03 / max(len(self._trials), 1)
        for radius in (*_RADII, None):
            designs = self.within_budget(outlook.goal, designs)
            miss, score = outlook.scores(designs, hope, margin)
            is_known = np.array([design in self._trials.figures for design in map(tuple, designs.tolist())])
            for other in taken:  # so that the two designs of a batch teach different things
                is_known |= np.abs(self._space.points(designs - other)).max(axis=1) < too_near
            order = np.lexsort((score, miss, is_known))
            if radius:
                drawn = self._space.around(designs[order[0]], [radius, radius / 2], _DRAWS, self._random)
                designs = np.concatenate([designs[order[:5]], drawn])
        best = order[0]
        return tuple(designs[best].tolist()), (np.inf, np.inf) if is_known[best] else (miss[best], score[best])


def _has_stalled(costs: list[list[float]], rounds: int, gain: float) -> bool:
    """`costs` has the best so far, by round and goal."""
    return (
        len(costs) > rounds and bool(np.isfinite(costs[-1]).all()) and np.allclose(costs[-1], costs[-1 - rounds], gain)
    )
