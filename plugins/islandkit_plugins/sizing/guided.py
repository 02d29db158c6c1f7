"""A search that a quick estimate guides.

Thousands of designs are estimated. The few most promising are run in truth, which shows how the truth differs from the
estimate. That goes on until no corrected estimate promises to beat the best true design.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from islandkit import Array
from islandkit_plugins.sizing.aims import BUDGET, Bound, Goal
from islandkit_plugins.sizing.combing import ROUNDS, comb
from islandkit_plugins.sizing.correction import Correction
from islandkit_plugins.sizing.estimate import Estimate, figure_for
from islandkit_plugins.sizing.trials import Asking, Design, Trials

_FIRST_DRAWS, _DRAWS, _RADII = 400, 60, (0.1, 0.03, 0.01, 0.003, 0.001)
_LEAST_TRIALS = 6  # fewer cannot tell how rough the truth is
_PATIENCE = 3  # rounds without a gain, after which a search over phases has settled
_POPULATION, _GENERATIONS, _PRICE_OF_A_MISS = 40, 60, 3
_STEPS_TO_COMB, _DRAWS_TO_COMB = 3e8, (100, 1200)  # some seconds' work for each goal, and the least and most a round
_ESTIMATE_AS_DISTANCE = 5  # so 1% of it counts like a twentieth of a range
_EXPECTED_GAIN, _POSSIBLE_GAIN = 1.5e-4, 5e-4  # shares of the aim, below which a design is not worth a true run
_LACKS = ("shed_mwh", "shed_share", "short_mwh")
_USUAL_DIFFERENCE = {"npc": 0.03, "investment": 1e-6} | dict.fromkeys(_LACKS, 1.0)  # on the scale of `_warped`


class GuidedSearch:
    def __init__(self, trials: Trials, estimate: Estimate, load_mwh: float, seed: int) -> None:
        self._trials, self._space, self._estimate = trials, trials.space, estimate
        self._load_mwh, self._random = load_mwh, np.random.default_rng(seed)
        self._estimates: dict[Design, list[float]] = {}
        self._names = trials.results
        counts, power = self._space.counts, 2 + len(self._space.phased) // 2  # so most designs are small
        spread = np.asarray(self._random.random((_FIRST_DRAWS, len(counts))) ** power * counts, dtype=int)
        self._estimated([*trials.figures, 0 * counts, counts - 1, *spread])

    def within_budget(self, goal: Goal, designs: Array) -> Array:
        """Those that the budget allows, or else the cheapest."""
        if not goal.budget:
            return designs
        investment = self._estimated(designs)[BUDGET]
        return np.asarray(designs[investment <= max(goal.budget.value * (1 + 1e-9), investment.min())])

    def run(self, goals: list[Goal], most_trials: int) -> Asking:
        """Two designs are run at a time for each goal, whatever the cores. Returns whether all are settled."""
        for goal in goals:
            self._survey(goal)
        is_settled = yield from self._settle(goals, most_trials)
        if is_settled and self._estimate.is_jagged and not self._space.phased:
            for goal in goals:  # only now, as the truth has placed the limits
                self._comb(goal)
            is_settled = yield from self._settle(goals, most_trials)
        return is_settled

    def _settle(self, goals: list[Goal], most_trials: int) -> Asking:
        costs: list[list[float]] = []
        while len(wanted := self._trials.untried(design for goal in goals for design in self._worth_a_run(goal))):
            if len(self._trials) >= most_trials:
                return False
            yield from self._trials.run(wanted, most_trials)
            # In so many dimensions something is always uncertain, and each trial takes several years.
            costs.append([np.inf if shortfall else cost for shortfall, cost in map(self._trials.best_rank, goals)])
            if (
                self._space.phased
                and len(costs) > _PATIENCE
                and np.allclose(costs[-1], costs[-1 - _PATIENCE], _POSSIBLE_GAIN)
                and np.isfinite(costs[-1]).all()
            ):
                break
        return True

    def _badness(self, goal: Goal, figures_of: Callable[[Array], dict[str, Array]]) -> Callable[[Array], Array]:
        """One number for each design: its corrected aim, and a price on the limits that it misses."""
        corrections = {result: self._correction(result) for result in goal.results}

        def badness(designs: Array) -> Array:
            miss, score = self._scores(goal, corrections, designs, figures_of(designs), 0)
            return np.asarray(score + _PRICE_OF_A_MISS * miss)

        return badness

    def _comb(self, goal: Goal) -> None:
        """Only the best that it finds are remembered, as the others would slow every later round."""
        badness = self._badness(goal, lambda designs: self._estimate.figures(self._space.numbers(designs)))
        draws = int(np.clip(_STEPS_TO_COMB / ROUNDS / self._estimate.steps_run, *_DRAWS_TO_COMB))
        self._estimated(comb(self._space, badness, np.array(list(self._estimates)), draws, self._random))

    def _survey(self, goal: Goal) -> None:
        """Estimates widely, by differential evolution. Whole units make several valleys, and a limit a narrow ridge."""
        from scipy.optimize import differential_evolution

        space, badness, known = self._space, self._badness(goal, self._estimated), np.array(list(self._estimates))
        differential_evolution(
            lambda points: badness(space.buildable(points.T)),
            [(0, 1)] * len(space.counts),
            strategy="rand1bin",
            init=np.resize(space.points(known[np.argsort(badness(known))]), (_POPULATION, len(space.counts))),
            maxiter=_GENERATIONS,
            tol=0,
            atol=_EXPECTED_GAIN,
            recombination=0.9,
            seed=self._random,
            polish=False,
            updating="deferred",
            vectorized=True,
        )

    def _estimated(self, designs: Iterable[Any]) -> dict[str, Array]:
        keys = list(map(tuple, np.asarray(designs).tolist()))
        if new := [design for design in dict.fromkeys(keys) if design not in self._estimates]:
            figures = self._estimate.figures(self._space.numbers(np.array(new)))
            self._estimates.update(
                zip(new, np.column_stack([figures[name] for name in self._names]).tolist(), strict=True)
            )
        return dict(zip(self._names, np.array([self._estimates[design] for design in keys]).T, strict=True))

    def _warped(self, result: str, values: Any) -> Array:
        """On a scale on which truth and estimate differ by a smooth amount. Its order is that of the values."""
        figure = figure_for(result)
        if figure == "renewable_share":
            return np.asarray(-np.log(1.01 - np.minimum(values, 1)))
        floor = 2e-5 * (1 if figure == "shed_share" else self._load_mwh) if figure in _LACKS else 1e-6
        return np.asarray(np.log(np.maximum(values, 0) + floor))

    def _places(self, result: str, designs: Array, rough: Array) -> Array:
        """Where designs lie, for the correction. A cost's estimate is an axis too, as it has slopes of its own."""
        weight = _ESTIMATE_AS_DISTANCE * (figure_for(result) == "npc")
        return np.column_stack([self._space.features(designs), weight * self._warped(result, rough)])

    def _correction(self, result: str) -> Correction:
        figure, designs = str(figure_for(result)), self._trials.designs
        true = np.array([figures[result] for figures in self._trials.figures.values()])
        designs, true = designs[np.isfinite(true)], true[np.isfinite(true)]
        rough = self._estimated(designs)[result] if len(designs) else true
        differences = self._warped(result, true) - self._warped(result, rough)
        return Correction(
            self._places(result, designs, rough), differences * (result != BUDGET), _USUAL_DIFFERENCE.get(figure, 0.1)
        )

    def _worth_a_run(self, goal: Goal) -> list[Design]:
        """The design that is expected to be best, and the one that may be, unless the best so far is as good."""
        corrections = {result: self._correction(result) for result in goal.results}
        shortfall, cost = self._trials.best_rank(goal) if len(self._trials) else (np.inf, np.inf)
        to_beat = goal.sign * float(self._warped(goal.result, goal.sign * cost)) if shortfall == 0 else np.inf
        found: list[Design] = []
        for hope, gain in ((0.0, _EXPECTED_GAIN), (1.5, _POSSIBLE_GAIN)):
            design, (miss, score) = self._most_promising(goal, corrections, hope, found)
            if shortfall == 0:
                is_worth_it = miss == 0 and (score < to_beat - gain or len(self._trials) < _LEAST_TRIALS)
            else:
                is_worth_it = not len(self._trials) or miss == 0 or miss < self._least_miss(goal, corrections) - 0.01
            found += [design] if is_worth_it else []
        if len(found) == 1 and not goal.is_for_comparison:  # a second core would idle
            found.append(self._most_promising(goal, corrections, 3.0, found)[0])
        return found

    def _least_miss(self, goal: Goal, corrections: dict[str, Correction]) -> float:
        """That of the true design that comes nearest to the limits."""
        nearest = np.array([self._trials.best(goal)])
        return float(self._scores(goal, corrections, nearest, self._estimated(nearest), 0)[0][0])

    def _most_promising(
        self, goal: Goal, corrections: dict[str, Correction], hope: float, taken: list[Design]
    ) -> tuple[Design, tuple[float, float]]:
        """Among the untried, ever nearer to the best found. Gives it with its `_scores`."""
        designs = np.array(list(self._estimates))
        for radius in (*_RADII, None):
            designs = self.within_budget(goal, designs)
            miss, score = self._scores(goal, corrections, designs, self._estimated(designs), hope)
            is_known = np.array([design in self._trials.figures for design in map(tuple, designs.tolist())])
            for other in taken:  # so that the two designs of a batch teach different things
                is_known |= np.abs(self._space.points(designs - other)).max(axis=1) < 0.03 / len(
                    self._trials.figures or [0]
                )
            order = np.lexsort((score, miss, is_known))
            if radius:
                drawn = self._space.around(designs[order[0]], [radius, radius / 2], _DRAWS, self._random)
                designs = np.concatenate([designs[order[:5]], drawn])
        best = order[0]
        return tuple(designs[best].tolist()), (np.inf, np.inf) if is_known[best] else (miss[best], score[best])

    def _scores(
        self, goal: Goal, corrections: dict[str, Correction], designs: Array, rough: dict[str, Array], hope: float
    ) -> tuple[Array, Array]:
        """By how much each design misses the limits, and its aim. `hope` counts standard deviations in its favour."""

        def expected(result: str, sign: int) -> tuple[Array, Array]:
            difference, deviation = corrections[result].at(self._places(result, designs, rough[result]))
            return sign * (self._warped(result, rough[result]) + difference), deviation

        def miss(bound: Bound) -> Array:
            value, deviation = expected(bound.result, bound.sign)
            limit = bound.sign * self._warped(bound.result, bound.value)
            if figure_for(bound.result) in _LACKS and bound.value == 0:
                return np.asarray(np.maximum(value - limit - 0.05, 0))
            return np.asarray(np.maximum(value + 0.3 * (hope == 0) * deviation - limit, 0))  # a near miss is of no use

        score, deviation = expected(goal.result, goal.sign)
        return sum(map(miss, goal.bounds), np.zeros(len(designs))), score - hope * deviation
