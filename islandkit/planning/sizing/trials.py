"""The designs that have been run, with their figures. The searches of a study share them."""

from collections.abc import Callable, Generator, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from islandkit import Array, Findings, Island
from islandkit.case.scenarios import Variation
from islandkit.planning.sizing.aims import BUDGET, Bound, Figures, Goal, Measure
from islandkit.planning.sizing.space import Space

Design = tuple[int, ...]  # the position of each key's value
Asking = Generator[list[Any], list[Findings], Any]


class Trials:
    """Either the candidates, which are full and checked scenarios, or the screening runs."""

    def __init__(
        self,
        space: Space,
        measures: list[Measure],
        changes: Mapping[str, Any],
        investment: Callable[[Island], float],
        is_screening: bool = False,
        with_own_step: bool = False,
    ) -> None:
        """`changes` are made to every design. `investment` gives what one costs to buy, without a schedule."""
        self.space, self.measures, self.changes = space, measures, changes
        self._investment, self.is_screening = investment, is_screening
        measured = frozenset({"lifecycle", "risk", *(each.result.partition(".")[0] for each in measures)})
        only_for = measured if is_screening else None
        self._variation = partial(Variation, screening=is_screening, with_own_step=with_own_step, only_for=only_for)
        self.figures: dict[Design, Figures] = {}  # in the order in which they were run
        self.errors: dict[Design, str] = {}
        self.over_budget: dict[Design, float] = {}  # never run: the investment of each

    def __len__(self) -> int:
        return len(self.figures)

    @property
    def has_only_failed(self) -> bool:
        return len(self.errors) == len(self) > 0

    def known(self, measure: Measure) -> dict[Design, float]:
        found = {design: each[measure] for design, each in self.figures.items() if np.isfinite(each[measure])}
        return self.over_budget | found if measure == BUDGET else found

    def ranked(self, goal: Goal) -> list[Design]:
        return sorted(self.figures, key=lambda design: goal.rank(self.figures[design]))

    def best(self, goal: Goal) -> Design:
        return self.ranked(goal)[0]

    def best_rank(self, goal: Goal) -> tuple[float, float]:
        return min(map(goal.rank, self.figures.values()), default=(np.inf, np.inf))

    def adopt(self, fewer_phases: "Trials") -> None:
        """Takes over the designs that both have."""
        for earlier, figures in fewer_phases.figures.items():
            design = self.space.same_as(fewer_phases.space, earlier)
            if self.space.changes(design) == fewer_phases.space.changes(earlier) and earlier not in fewer_phases.errors:
                self.figures[design] = figures

    def run(self, designs: Iterable[Design] | Array, most: float = np.inf, budget: Bound | None = None) -> Asking:
        """Runs those that are new and within the budget, up to so many trials in all."""
        new = [design for design in dict.fromkeys(map(as_design, designs)) if design not in self.figures]
        room = int(min(max(most - len(self), 0), len(new)))
        if budget and room:
            new = yield from self._affordable(new[: 2 * room] if self.is_screening else new, budget)
        if not (new := new[:room]):
            return
        found = yield [self._variation(self.space.changes(each) | dict(self.changes)) for each in new]
        for design, findings in zip(new, found, strict=True):
            varied = {} if findings.error else self.space.values(design)
            self.figures[design] = {
                measure: float(varied[measure.result]) if measure.result in varied else measure.of(findings)
                for measure in self.measures
            }
            self.errors |= {design: findings.error} if findings.error else {}

    def _affordable(self, designs: list[Design], budget: Bound) -> Asking:
        """If nothing has been run, and none is within the budget, the cheapest is kept."""
        found = yield [Variation(self.space.changes(design), loaded_only=True) for design in designs]
        prices = {d: self._investment(each.island) for d, each in zip(designs, found, strict=True) if each.island}
        over = {design: price for design, price in prices.items() if budget.excess(price) > 0}
        if not self.figures and len(over) == len(designs):
            del over[min(over, key=over.__getitem__)]
        self.over_budget |= over
        return [design for design in designs if design not in over]


def as_design(positions: Iterable[Any]) -> Design:
    return tuple(map(int, positions))
