"""What is expected of designs that have not been run, for one goal.

A Gaussian process follows the screening runs, for the aim and for each limit. A second one learns how the candidates'
figures differ from their screening runs'. All are on scales on which a limit is met at 0 or less, and on which the aim
falls by 0.01 for a gain of about 1%.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.aims import BUDGET, Bound, Goal, Measure
from islandkit.planning.sizing.gaussian_process import GaussianProcess
from islandkit.planning.sizing.trials import Design, Trials

_MOST_POINTS = 130  # the nearest to the best, as a fit's work grows with the cube
_USUAL_OF_A_LIMIT = 4  # times the aim's usual difference
_MARGIN = 0.3  # standard deviations of the difference. A design that just misses a limit is of no use
_ON_THE_LIMIT = 1e-3
_DIFFERENCE_SETTINGS = np.log(1.0), np.log(1e-4)  # too few candidates are run to learn its length and noise


class Stance(NamedTuple):
    """In standard deviations: what counts in favour of a design's aim, and what against it at the limits."""

    hope: float
    caution: float


@dataclass(frozen=True)
class _Term:
    """The aim, or one limit."""

    scale: Callable[[Array], Array]
    corrected: dict[Design, float]  # of the designs that were screened
    process: GaussianProcess
    difference: GaussianProcess | None


class Surrogate:
    def __init__(
        self, goal: Goal, screened: Trials, candidates: Trials, usual_difference: float, settings: dict[Hashable, Array]
    ) -> None:
        """`usual_difference` is the share by which screening may misjudge one design's aim against another's.

        `settings` keeps each process's own from one fit to the next.
        """
        self.goal, self._screened, self._candidates, self._settings = goal, screened, candidates, settings
        self._space, self._centre = screened.space, screened.best(goal)
        costs = goal.sign * self._values(goal.aim)
        self._least = costs.min()
        self._unit = max(abs(self._least), 0.05 * np.ptp(costs), 1e-12)
        self._aim = self._term(goal.aim, self._scaled_aim, usual_difference, 0)
        self._limits = []
        for bound in goal.bounds:
            if len(values := self._values(bound.measure)) and (bound.excess(values) > 0).any():
                is_all_or_none = _is_all_or_none(bound, values)
                usual = usual_difference * (25 if is_all_or_none else _USUAL_OF_A_LIMIT) * (bound.measure != BUDGET)
                self._limits.append(self._term(bound.measure, _scale_of(bound, values), usual, _MARGIN, bound))
        if failed := [design for design, each in screened.figures.items() if goal.rank(each)[0] == np.inf]:
            sides = {design: 0.5 if design in failed else -0.5 for design in screened.figures}
            self._limits.append(_Term(np.asarray, sides, self._fit("failed", sides), None))

    def _values(self, measure: Measure) -> Array:
        return np.array([*self._screened.known(measure).values(), *self._candidates.known(measure).values()])

    def _scaled_aim(self, values: Array) -> Array:
        return np.asarray(np.log1p((self.goal.sign * values - self._least) / self._unit))

    def _places(self, designs: object) -> Array:
        return self._space.features(np.array(designs))

    def _with_investment(self, designs: list[Design]) -> Array:
        """Places for the difference, which follows a design's overall size more than any one key."""
        places, known = self._places(designs), self._screened.known(BUDGET)
        bought = np.array([known.get(design, 0.0) for design in designs]) / (known.get(self._centre) or np.inf)
        return np.dstack([places, np.broadcast_to(np.log(np.abs(bought) + 0.3)[:, None], places.shape[:2])])

    def _term(
        self, measure: Measure, scale: Callable[[Array], Array], usual: float, margin: float, key: Hashable = None
    ) -> _Term:
        screened, full = self._screened.known(measure), self._candidates.known(measure)
        values, difference = scale(np.array([*screened.values()])), None
        if usual and (both := [design for design in full if design in screened]):
            differences = scale(np.array([full[each] for each in both])) - scale(np.array([screened[d] for d in both]))
            places = self._with_investment(both)
            settings = np.repeat(_DIFFERENCE_SETTINGS, [places.shape[2], 1])
            difference = GaussianProcess.through(places, differences, settings, usual, min(2, (4 / len(both)) ** 4))
            mean, deviation = difference.at(self._with_investment([*screened]))
            values = values + mean + margin * deviation
        corrected = dict(zip(screened, values.tolist(), strict=True))
        process = self._fit((measure, key), corrected)
        if usual:
            corrected |= {design: float(scale(np.array(value))) for design, value in full.items() if design in screened}
        return _Term(scale, corrected, process, difference)

    def _fit(self, key: Hashable, values: dict[Design, float]) -> GaussianProcess:
        places = self._places([*values])
        near = np.argsort(np.square(places - self._places([self._centre])).sum(axis=(1, 2)), kind="stable")[
            :_MOST_POINTS
        ]
        process = GaussianProcess.fitted(places[near], np.array([*values.values()])[near], self._settings.get(key), 0.1)
        self._settings[key] = process.settings
        return process

    @property
    def noise(self) -> float:
        """By how much the aim jumps between designs that are nearly the same, as a share."""
        return self._aim.process.noise

    @property
    def misjudgement(self) -> float:
        """By how much screening errs on one design's aim against another's, as a share, by the candidates so far."""
        return float(np.sqrt(self._aim.difference.variance)) if self._aim.difference else 0.0

    def scaled(self, rank: tuple[float, float]) -> float:
        """The aim of a design with this `Goal.rank`. Infinite if it breaks a limit."""
        return np.inf if rank[0] else float(self._scaled_aim(np.array(self.goal.sign * rank[1])))

    def unscaled(self, aim: float) -> float:
        return float(self.goal.sign * (self._least + self._unit * np.expm1(aim)))

    def of_the_screened(self) -> dict[Design, tuple[float, float]]:
        """By how much each misses the limits, and its aim, as corrected. The best comes first."""
        found = {
            design: (sum(max(term.corrected.get(design, np.inf), 0) for term in self._limits), aim)
            for design, aim in self._aim.corrected.items()
        }
        return dict(sorted(found.items(), key=lambda each: each[1]))

    def to_screen(self, designs: Array, stances: Array) -> tuple[Array, Array]:
        """By how much each design is expected to miss the limits, and its aim. Each has its row of `stances`."""
        places, (hope, caution) = self._space.features(designs), stances.T
        miss = np.zeros(len(designs))
        for mean, deviation in (term.process.at(places) for term in self._limits):
            miss += np.maximum(mean + caution * deviation, 0)
        mean, deviation = self._aim.process.at(places)
        return miss, mean - hope * np.hypot(deviation, self.noise)

    def to_run(self, designs: Array, stances: Array, pending: list[Design], usual: float) -> tuple[Array, Array]:
        """The same, where the doubt is that of the difference. The `pending` candidates will remove some of it."""
        places, (hope, caution) = self._space.features(designs), stances.T
        known = self._places([*self._candidates.figures, *pending])
        settings = np.repeat(_DIFFERENCE_SETTINGS, [places.shape[2], 1])
        doubt = GaussianProcess.through(known, np.zeros(len(known)), settings, 1, 1e9).at(places)[1]

        def deviation(term: _Term, before_any: float) -> Array:
            return np.asarray(doubt * (np.sqrt(term.difference.variance) if term.difference else before_any))

        miss = np.zeros(len(designs))
        for term in self._limits:
            miss += np.maximum(term.process.at(places)[0] + caution * deviation(term, 0), 0)
        return miss, self._aim.process.at(places)[0] - hope * deviation(self._aim, usual)


def _is_all_or_none(bound: Bound, values: Array) -> bool:
    """Whether the designs that meet the limit sit right on it, as with no shed load, and so show no margin."""
    excess = bound.excess(values)
    return bool(excess.min() > -_ON_THE_LIMIT and (not bound.value or (np.abs(excess) < 1e-5).sum() > 1))


def _scale_of(bound: Bound, values: Array) -> Callable[[Array], Array]:
    """One on which the figure is smooth. Shares near 1 and small lacks change by factors, and not by amounts."""
    if _is_all_or_none(bound, values):
        most = bound.excess(values).max()
        return lambda each: np.where(
            bound.excess(each) > 0, 0.5 + 0.5 * (np.abs(bound.excess(each)) / most) ** 0.25, -0.5
        )
    limit = bound.value + bound.sign * 1e-6 * abs(bound.value)
    if bound.sign < 0 and bound.measure.result.endswith("_share") and max(values.max(), limit) <= 1:
        return lambda each: np.log((1.01 - each) / (1.01 - limit))
    if limit > 0 and values.min() >= -0.01 * limit:
        return lambda each: bound.sign * np.log((each + 0.1 * limit) / (1.1 * limit))
    spread = max(np.ptp(values), abs(limit), 1e-12)
    return lambda each: bound.excess(each) * (abs(bound.value) or 1) / spread
