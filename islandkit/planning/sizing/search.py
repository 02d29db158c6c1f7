"""The search: Bayesian optimisation on quick screening runs, and full runs of the few designs that may win.

Unlike scipy's optimisers, it takes whole numbers and lists, limits that are known only by trial, and several runs at
once. A batch's size is fixed, so that the search is the same on any number of cores.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from islandkit import Array, InputError
from islandkit.planning.sizing.aims import BUDGET, Bound, Goal
from islandkit.planning.sizing.screening import Screening
from islandkit.planning.sizing.surrogate import Stance, Surrogate
from islandkit.planning.sizing.trials import Asking, Design, Trials, as_design
from islandkit.process import on_one_thread

_FEW_DESIGNS, _FEW_TO_SCREEN = 16, 64  # so few are all run, or all screened
_STANCES = (Stance(0, 0.3), Stance(1, 0), Stance(2.5, -0.5))  # a batch of screening runs has one of each
_HOPEFUL = Stance(1, -1)
_RADII, _DRAWS = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001), 120
# Shares of the aim. A design must promise so much to be screened, or to be run, or must allow so much to be run.
_GAIN_TO_SCREEN, _GAIN_TO_RUN, _POSSIBLE_GAIN = 5e-4, 1e-3, 6e-3
_PATIENCE = 4  # batches without a gain
_NOISY = 3e-4  # where the aim jumps by more than this share between near designs, it has local minima
_LOCAL_BATCH, _LOCAL_PATIENCE, _LOCAL_PATIENCE_IF_CYCLING, _MOST_LOCAL_BATCHES = 16, 2, 12, 50
_LOCAL_PATIENCE_IN_A_VALLEY = 6
_LOCAL_MINIMA = 24  # followed at once
# Cycle charging has minima far apart too. So its batches take turns: how far apart their origins lie, as a share of a
# range, and how many standard deviations count in favour of a design.
_TURNS = ((0.0075, 0), (0.03, 1), (0.15, 2))
_HALVINGS, _SMALLER = 6, 0.88
_MOST_SCREENED_PER_KEY = 80
_DISTINCT = 0.03  # of a range

Scores = Callable[[Array, Array], tuple[Array, Array]]


class Search:
    def __init__(
        self, candidates: Trials, screened: Trials, screening: Screening, seed: int, tell: Callable[[Trials], None]
    ) -> None:
        """`screened` is `candidates` where no run is quicker than a full one. `tell` is called after each batch."""
        self.candidates, self.screened, self._screening, self._tell = candidates, screened, screening, tell
        self._random, self._settings = np.random.default_rng(seed), dict[Hashable, Array]()

    def surrogate(self, goal: Goal) -> Surrogate:
        usual = 0 if self.screened is self.candidates else self._screening.usual_difference
        with on_one_thread():
            return Surrogate(goal, self.screened, self.candidates, usual, self._settings)

    def run(self, goals: list[Goal], most: int) -> Asking:
        """Runs up to so many further candidates. Returns whether it converged."""
        space, candidates, budget = self.candidates.space, self.candidates, goals[0].budget
        end = len(candidates) + most
        if space.size > min(_FEW_DESIGNS, most) and self.screened is not candidates:
            is_small = space.size <= _FEW_TO_SCREEN
            yield from self._begin(self.screened, is_small, budget, np.inf)
            if any(self.screened.best_rank(goal)[0] == np.inf for goal in goals):  # as when a controller is refused
                self.screened = candidates
            else:
                return (yield from self._screen_and_run(goals, end))
        is_small = space.size <= most
        yield from self._begin(candidates, is_small, budget, end)
        self._after_a_batch()
        return is_small or (yield from self._screen(goals, end))

    def _after_a_batch(self) -> None:
        if self.candidates.has_only_failed:
            raise InputError(f"every candidate failed. The first: {next(iter(self.candidates.errors.values()))}")
        self._tell(self.candidates)

    def _begin(self, trials: Trials, is_small: bool, budget: Bound | None, end: float) -> Asking:
        """Runs every design of a small space. Else the least and the most of everything, and a Latin hypercube
        between, in which most sizes are small. One that is over the budget is halved until it is not."""
        space = trials.space
        if is_small:
            return (yield from trials.run(space.every_design(), end, budget))
        keys, size = len(space.counts), 2 * len(space.counts) + 2
        cube = (self._random.permuted(np.tile(np.arange(size), (keys, 1)), axis=1).T + 0.5) / size
        cube **= np.where(space.counts > 10, 2 + bool(space.phased), 1)
        designs = np.vstack([0 * space.counts, space.counts - 1, (cube * space.counts).astype(int)])
        for _ in range(_HALVINGS):
            yield from trials.run(designs, end, budget)
            designs = designs[[as_design(each) in trials.over_budget for each in designs]]
            designs = np.where(space.counts > 4, designs // 2, designs)

    def _screen_and_run(self, goals: list[Goal], end: int) -> Asking:
        candidates, patience = self.candidates, _PATIENCE
        while True:
            most = len(self.screened) + _MOST_SCREENED_PER_KEY * len(candidates.space.counts) * len(goals)
            is_converged = yield from self._screen(goals, most, patience)
            if patience == _PATIENCE and not self._screening.is_for_a_plan:
                for goal in (goal for goal in goals if not goal.is_for_comparison):
                    yield from self.try_local_minima(goal)
            smaller = [] if candidates else (yield from self._a_smaller_design(goals[0], most))
            if not (wanted := self._worth_a_run(goals, smaller)):
                return is_converged
            if len(candidates) >= end:
                return False
            yield from self.screened.run(wanted, budget=goals[0].budget)
            yield from candidates.run([each for each in wanted if each in self.screened.figures], end)
            self._after_a_batch()
            if not self._screening.usual_difference and not candidates.errors:
                return is_converged
            patience = 2

    def _screen(self, goals: list[Goal], most: int, patience: int = _PATIENCE) -> Asking:
        """Until no design promises a gain, or none has come for a while. Returns False if `most` runs end it."""
        screened = self.screened
        # Full runs go in pairs, as a third would leave one of two cores idle. The stances then take turns.
        at_once = 2 if screened is self.candidates else len(_STANCES)
        patience = patience * len(_STANCES) // at_once
        for goal in (goal for goal in goals if screened.best_rank(goal)[0] < np.inf):
            history: dict[int, tuple[float, float]] = {}  # by the number of runs. A design over the budget is none
            gain = _GAIN_TO_SCREEN * (4 if goal.is_for_comparison else 1)
            for batch in range(_MOST_SCREENED_PER_KEY * len(screened.space.counts)):
                surrogate = self.surrogate(goal)
                miss, aim = next(iter(surrogate.of_the_screened().values()))
                history[len(screened)] = miss, surrogate.unscaled(aim) * goal.sign
                if _has_stalled([*history.values()], patience + 2 * (miss > 0), gain):
                    break
                found = self._most_promising(surrogate, surrogate.to_screen, _STANCES, screened)
                wanted = [each for each, score in found.items() if miss > 0 or (not score[0] and score[1] < aim - gain)]
                if not wanted:
                    break
                if len(screened) >= most:
                    return False
                if len(wanted) > at_once:
                    del wanted[batch % len(wanted)]
                yield from screened.run(wanted, most, goal.budget)
                self._tell(screened)
        return True

    def try_local_minima(self, goal: Goal, patience: int = 0, gain: float = _GAIN_TO_SCREEN) -> Asking:
        """Whole gensets and cycle charging leave small dips that no smooth surrogate has. So designs are tried near
        many of the best at once, along the lines between those, as in differential evolution.

        With a `patience`, in batches without that `gain`, it does so whatever the surrogate says."""
        screened, space, random = self.screened, self.screened.space, self._random
        surrogate, history = self.surrogate(goal), [screened.best_rank(goal)]
        is_cycling = self._screening.control == "cycle_charging"
        # The least investment lies along a limit, and a controller's threshold leaves a narrow valley beside the sizes.
        has_a_valley = goal.aim == BUDGET or self._screening.control not in ("", "optimal", "load_following")
        if has_a_valley and not is_cycling:
            patience, gain = patience or _LOCAL_PATIENCE_IN_A_VALLEY, _GAIN_TO_RUN
        if history[0][0] or not (patience or is_cycling or (surrogate.noise > _NOISY and not self._screening.changes)):
            return
        patience = patience or (_LOCAL_PATIENCE_IF_CYCLING if is_cycling else _LOCAL_PATIENCE)
        for batch in range(_MOST_LOCAL_BATCHES):
            apart, hope = _TURNS[batch % len(_TURNS) * has_a_valley]
            parents = space.points(np.array(self._distinct(screened.ranked(goal), _LOCAL_MINIMA, apart)))
            origins = parents[(random.random(_DRAWS) ** 2 * len(parents)).astype(int)]
            one, other = random.choice(parents, (2, _DRAWS))
            drawn = space.buildable(origins + 0.03 ** random.random((_DRAWS, 1)) * (one - other))
            if hope:  # steps along one key too, as all of the best may share its value
                drawn[::2] = [space.around(each, _RADII[:3], 1, random)[0] for each in space.nearest(origins[::2])]
            surrogate = surrogate if batch % (2 if has_a_valley else 4) else self.surrogate(goal)
            with on_one_thread():
                miss, aim = surrogate.to_screen(drawn, np.tile([hope, 0], (_DRAWS, 1)))
            by_luck = aim + 2 * max(surrogate.noise, _GAIN_TO_RUN) * random.normal(size=_DRAWS)
            yield from screened.run(drawn[np.lexsort((by_luck, miss))], len(screened) + _LOCAL_BATCH, goal.budget)
            self._tell(screened)
            history.append(screened.best_rank(goal))
            if _has_stalled(history, patience, gain):
                return

    def _a_smaller_design(self, goal: Goal, most: int) -> Asking:
        """A plan makes more of the same plant than load following does. So the second candidate buys a little less."""
        screened = self.screened
        if not (self._screening.is_for_a_plan and (investment := screened.figures[screened.best(goal)].get(BUDGET))):
            return []
        smaller = goal.with_bound(Bound(BUDGET, 1, _SMALLER * investment))
        yield from self._screen([smaller], most, 1)
        (miss, cost), (_, least) = screened.best_rank(smaller), screened.best_rank(goal)
        return (
            [screened.best(smaller)]
            if not miss and cost < least + 2 * self._screening.usual_difference * abs(least)
            else []
        )

    def _worth_a_run(self, goals: list[Goal], probes: list[Design]) -> list[Design]:
        """For each goal, the design that is expected to be best, and one that may be, unless a candidate is as good."""
        candidates, usual, wanted = self.candidates, self._screening.usual_difference, list[Design]()
        for goal in goals:
            surrogate, rank = self.surrogate(goal), candidates.best_rank(goal)
            expected, to_beat = surrogate.of_the_screened(), surrogate.scaled(rank)
            untried = [design for design in expected if design not in candidates.figures]
            for design in untried[:1]:
                miss, aim = expected[design]
                nearest = min((expected[each][0] for each in candidates.figures if each in expected), default=np.inf)
                if aim < to_beat - _GAIN_TO_RUN * bool(usual) and (not miss or miss < 0.9 * nearest):
                    wanted.append(design)
            if goal is not goals[0]:
                continue
            wanted += probes
            lacking = self._screening.least_candidates - len(candidates)
            if not usual:
                wanted += self._distinct(untried, lacking)
            possible_gain = _POSSIBLE_GAIN if surrogate.misjudgement < 2 * usual else _GAIN_TO_RUN
            while usual and len(wanted) < 2:
                scores = partial(surrogate.to_run, pending=wanted, usual=usual)
                found = self._most_promising(surrogate, scores, [_HOPEFUL], candidates, wanted)
                design, (miss, aim) = next(iter(found.items()), ((), (np.inf, np.inf)))
                # With one design to run, a second costs no time on two cores.
                if not found or not (wanted or lacking > 0 or (not miss and aim < to_beat - possible_gain < np.inf)):
                    break
                wanted.append(design)
        return list(dict.fromkeys(wanted))

    def _distinct(self, designs: list[Design], count: int, distance: float = _DISTINCT) -> list[Design]:
        """The first so many that differ from each earlier one by this share of some range."""
        found: list[Design] = []
        for design in designs:
            if len(found) >= count:
                break
            if (
                not found
                or np.abs(self.candidates.space.points(np.subtract(design, found))).max(axis=1).min() > distance
            ):
                found.append(design)
        return found

    def _most_promising(
        self,
        surrogate: Surrogate,
        scores: Scores,
        stances: Sequence[Stance],
        tried: Trials,
        taken: Sequence[Design] = (),
    ) -> dict[Design, tuple[float, float]]:
        """For each stance, the untried design with the best scores, by drawing ever nearer to the best so far."""
        space, random = tried.space, self._random
        starts = list(surrogate.of_the_screened())
        known = {*tried.figures, *self.screened.over_budget, *taken}
        anywhere = space.buildable(random.random((_DRAWS, len(space.counts))) ** 2)
        first = [space.around(start, _RADII, _DRAWS // 2, random) for start in [starts[0], *self._distinct(starts, 3)]]
        drawn = np.tile(np.vstack([anywhere, *first]), (len(stances), 1, 1))
        found: list[tuple[Design, tuple[float, float]]] = []
        for radius in _RADII:
            if found:
                drawn = np.array([[design, *space.around(design, [radius], _DRAWS, random)] for design, _ in found])
            flat = drawn.reshape(-1, len(space.counts))
            with on_one_thread():
                miss, aim = np.reshape(scores(flat, np.repeat(stances, drawn.shape[1], 0)), (2, len(stances), -1))
            found = []
            for own, own_miss, own_aim in zip(drawn, miss, aim, strict=True):
                order = np.lexsort((own_aim, own_miss))
                at = next((at for at in order if as_design(own[at]) not in known), order[0])
                found.append((as_design(own[at]), (float(own_miss[at]), float(own_aim[at]))))
        return {design: score for design, score in found if design not in known}


def _has_stalled(history: list[tuple[float, float]], batches: int, share: float) -> bool:
    """`history` has, after each batch, how far the best design misses the limits, and its cost."""
    if len(history) <= batches:
        return False
    (miss_before, cost_before), (miss, cost) = history[-1 - batches], history[-1]
    return miss >= 0.95 * miss_before and cost >= cost_before - share * abs(cost_before)
