"""A search from true trials alone, for where no quick estimate can see what is varied.

It is the stochastic surrogate method of Regis and Shoemaker (2007), on scipy's radial basis functions. Unlike scipy's
own optimisers, it takes whole numbers and lists, limits that are only known by trial, and several trials at once.
"""

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.aims import Goal
from islandkit.planning.sizing.budget import Budget
from islandkit.planning.sizing.trials import Asking, Trials

# A batch's size is fixed, so that the search is the same on any number of cores. Each weight is one trial's balance
# between a good prediction and an untried place.
_WEIGHTS = (1.0, 0.95, 0.8, 0.6)
_FIRST_RADIUS, _LAST_RADIUS, _GAIN = 0.3, 0.008, 3e-4
_FAR = 0.15  # some draws always go this far: another whole number may need all the other sizes to change
_DRAWS = 3000
_NEIGHBOUR = 0.05  # of a continuous range


class Search:
    def __init__(self, trials: Trials, goal: Goal, budget: Budget, most_trials: int, seed: int) -> None:
        self._trials, self._space, self._goal = trials, trials.space, goal
        self._budget, self._most, self._random = budget, most_trials, np.random.default_rng(seed)

    def run(self) -> Asking:
        """Returns whether every neighbour of the best is known to be no better."""
        trials, goal = self._trials, self._goal
        if not len(trials):
            yield from trials.run(self._first_designs(), self._most)
        radius = _FIRST_RADIUS
        while radius >= _LAST_RADIUS and len(trials) + len(_WEIGHTS) + len(self._neighbours()) <= self._most:
            before = trials.best_rank(goal)
            yield from trials.run(self._promising(radius), self._most)
            shortfall, cost = trials.best_rank(goal)
            if not (shortfall < 0.9 * before[0] or cost < before[1] - _GAIN * abs(before[1])):
                radius /= 2
        # The neighbours show how flat the optimum is, and catch a better whole number that the surrogate missed.
        while len(untried := trials.untried(self._neighbours())) and len(trials) < self._most:
            yield from trials.run(untried, self._most)
        return not len(untried)

    def _first_designs(self) -> Array:
        """The least and the most of everything, and a Latin hypercube between."""
        from scipy.stats import qmc

        counts = self._space.counts
        size = 4 * ((2 * len(counts) + 7) // 4) - 2
        cube = qmc.LatinHypercube(len(counts), optimization="random-cd", seed=self._random).random(size)
        return self._affordable(np.concatenate([[0 * counts, counts - 1], (cube * counts).astype(int)]))

    def _neighbours(self) -> Array:
        best, found = np.array(self._trials.best(self._goal)), []
        for at, (key, axis) in enumerate(self._space.axes.items()):
            stride = max(round(_NEIGHBOUR * axis.count), 1) if axis.is_continuous else 1
            others = (
                {max(best[at] - stride, 0), min(best[at] + stride, axis.count - 1)}
                if axis.is_ordered
                else range(axis.count)
            )
            others = {*others, 0} if key.startswith(("Link.", "Line.")) else others  # none saves its fixed price too
            found += [
                np.where(np.arange(len(best)) == at, other, best) for other in sorted(others) if other != best[at]
            ]
        return self._affordable(np.array(found, dtype=int).reshape(-1, len(best)))

    def _affordable(self, designs: Array) -> Array:
        """The best design mostly spends the whole budget, so one that is over it is cut down and not dropped."""
        return self._budget.allowed(self._goal, self._budget.shrunk(self._goal, designs))

    def _draws(self, radius: float) -> Array:
        """Untried designs around the best, near and far. Each differs from it in some of the keys."""
        radii = [radius / 4, radius, 2 * radius, _FAR]
        drawn = self._space.around(self._trials.best(self._goal), radii, _DRAWS, self._random)
        return self._trials.untried(self._affordable(drawn))

    def _promising(self, radius: float) -> Array:
        from scipy.spatial.distance import cdist

        space, draws = self._space, self._draws(radius)
        if not len(draws):
            return draws
        known, places = space.features(self._trials.designs), space.features(draws)
        cost, shortfall = self._predicted(known, places)
        # Ranks, as a few poor predictions must not flatten the differences among the good ones.
        badness = np.argsort(np.lexsort((cost, shortfall))) / len(draws)
        distance, chosen = cdist(places, known).min(axis=1), []
        for weight in _WEIGHTS:
            score = weight * badness + (1 - weight) * (1 - np.minimum(distance / (2 * radius), 1))
            chosen.append(int(np.argmin(score + (distance < radius / 20))))
            distance = np.minimum(distance, cdist(places, places[chosen[-1:]])[:, 0])
        return np.asarray(draws[chosen])

    def _predicted(self, known: Array, places: Array) -> tuple[Array, Array]:
        """The cost at these places, and how far they lie outside the limits."""
        figures = self._trials.figures.values()
        costs, excess = np.array([*map(self._goal.cost, figures)]), np.array([*map(self._goal.excess, figures)])
        has_failed = np.isnan(costs + excess.sum(axis=1))
        shortfall = np.maximum(_surrogate(known, has_failed - 0.5, places), 0)
        for values in excess[~has_failed].T:
            # Where a result sits on its limit, as no shed load does, only which side a trial fell on says anything.
            if (values > 0).any() and (values <= 0).any() and values.min() > -1e-3:
                values = (values > 0) - 0.5
            shortfall += np.maximum(_surrogate(known[~has_failed], values, places), 0) * (values > 0).any()
        return _surrogate(known[~has_failed], costs[~has_failed], places), shortfall


def _surrogate(known: Array, values: Array, places: Array) -> Array:
    from scipy.interpolate import RBFInterpolator

    if not len(values) or not np.ptp(values):
        return np.full(len(places), values[0] if len(values) else 0.0)
    # A linear trend can only be fitted to trials that differ in every direction.
    has_trend = np.linalg.matrix_rank(known - known[0]) == known.shape[1]
    kernel, degree = ("cubic", 1) if has_trend else ("linear", 0)
    return np.asarray(RBFInterpolator(known, values, kernel=kernel, degree=degree, smoothing=1e-9)(places))
