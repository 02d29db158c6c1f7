"""What is expected of designs that have not been run: their estimates, as the true runs so far correct them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.aims import BUDGET, Bound, Goal
from islandkit.planning.sizing.correction import Correction
from islandkit.planning.sizing.covered import figure_for
from islandkit.planning.sizing.estimate import Estimate
from islandkit.planning.sizing.space import Space
from islandkit.planning.sizing.trials import Design, Trials

_ESTIMATE_AS_DISTANCE = 5  # so 1% of it counts like a twentieth of a range
_PRICE_OF_A_MISS = 3
_EXACT = 1e-4  # an estimate whose error varies by less than this share follows the truth
_NOISE, _NOISE_IF_JAGGED = 1e-4, 0.03  # of the correction's variance. Whole units make every result a little rough
_LACKS = ("shed_mwh", "shed_share", "short_mwh")
_USUAL_DIFFERENCE = {"npc": 0.03, "investment": 1e-6} | dict.fromkeys(_LACKS, 1.0)  # on the scale of `warped`


class Estimates:
    """The designs from which a search chooses, with their figures."""

    def __init__(self, by_choice: dict[Design, Estimate], space: Space, results: list[str]) -> None:
        """There is an estimate for each choice along the axes that have no order."""
        self._by_choice, self._space, self._results = by_choice, space, results
        self.estimate = next(iter(by_choice.values()))  # for what they have in common
        self._rows: dict[Design, list[float]] = {}

    @property
    def designs(self) -> Array:
        return np.array(list(self._rows))

    def in_passing(self, designs: Array) -> dict[str, Array]:
        """By result. The designs are not kept."""
        found = {result: np.empty(len(designs)) for result in self._results}
        for choice, estimate in self._by_choice.items():
            if (is_own := (designs[:, ~self._space.is_ordered] == choice).all(axis=1)).any():
                figures = estimate.figures(self._space.numbers(designs[is_own]))
                for result, column in found.items():
                    column[is_own] = figures[result]
        return found

    def of(self, designs: Iterable[Any]) -> dict[str, Array]:
        """By result."""
        keys = list(map(tuple, np.asarray(designs).tolist()))
        if new := [design for design in dict.fromkeys(keys) if design not in self._rows]:
            figures = self.in_passing(np.array(new))
            self._rows.update(zip(new, np.transpose([figures[name] for name in self._results]).tolist(), strict=True))
        table = np.array([self._rows[design] for design in keys]).reshape(-1, len(self._results))
        return dict(zip(self._results, table.T, strict=True))


class Outlook:
    """For one goal, after the trials so far."""

    def __init__(self, estimates: Estimates, trials: Trials, goal: Goal) -> None:
        self.goal, self._estimates, self._space = goal, estimates, trials.space
        self.is_exact = True  # until a trial shows otherwise
        self._corrections = {result: self._correction(trials, result) for result in goal.results}

    def warped(self, result: str, values: Any) -> Array:
        """On a scale on which truth and estimate differ by a smooth amount. Its order is that of the values."""
        figure, load_mwh = figure_for(result), self._estimates.estimate.load_mwh
        if figure == "renewable_share":
            return np.asarray(-np.log(1.01 - np.minimum(values, 1)))
        floor = 2e-5 * (1 if figure == "shed_share" else load_mwh) if figure in _LACKS else 1e-6
        return np.asarray(np.log(np.maximum(values, 0) + floor))

    def _places(self, result: str, designs: Array, estimated: Array) -> Array:
        """Where designs lie, for the correction. A cost's estimate is an axis too, as it has slopes of its own."""
        weight = _ESTIMATE_AS_DISTANCE * (figure_for(result) == "npc")
        return np.column_stack([self._space.features(designs), weight * self.warped(result, estimated)])

    def _correction(self, trials: Trials, result: str) -> Correction:
        true = np.array([figures[result] for figures in trials.figures.values()])
        designs, true = trials.designs[np.isfinite(true)], true[np.isfinite(true)]
        estimated = self._estimates.of(designs)[result]
        differences = (self.warped(result, true) - self.warped(result, estimated)) * (result != BUDGET)
        is_exact = len(true) < 2 or bool(np.ptp(differences) <= _EXACT)
        self.is_exact &= is_exact
        noise = _NOISE_IF_JAGGED if self._estimates.estimate.is_jagged and not is_exact else _NOISE
        usual = _USUAL_DIFFERENCE.get(str(figure_for(result)), 0.1)
        return Correction(self._places(result, designs, estimated), differences, usual, noise)

    def scores(self, designs: Array, hope: float, margin: float, is_kept: bool = True) -> tuple[Array, Array]:
        """By how much each design misses the limits, and its aim.

        In standard deviations, `hope` counts in favour of its aim, and `margin` against it at the limits.
        """
        estimated = self._estimates.of(designs) if is_kept else self._estimates.in_passing(designs)

        def expected(result: str, sign: int) -> tuple[Array, Array]:
            difference, deviation = self._corrections[result].at(self._places(result, designs, estimated[result]))
            return sign * (self.warped(result, estimated[result]) + difference), deviation

        def miss(bound: Bound) -> Array:
            value, deviation = expected(bound.result, bound.sign)
            limit = bound.sign * self.warped(bound.result, bound.value)
            if figure_for(bound.result) in _LACKS and bound.value == 0:
                return np.asarray(np.maximum(value - limit - 0.05, 0))
            return np.asarray(np.maximum(value + margin * deviation - limit, 0))

        score, deviation = expected(self.goal.result, self.goal.sign)
        return sum(map(miss, self.goal.bounds), np.zeros(len(designs))), score - hope * deviation

    def badness(self, designs: Array, margin: float, is_kept: bool = True) -> Array:
        """Both scores in one number."""
        miss, score = self.scores(designs, 0, margin, is_kept)
        return np.asarray(score + _PRICE_OF_A_MISS * miss)
