"""The designs that have been run in truth. Every search of a study shares them."""

from collections.abc import Callable, Generator, Iterable
from typing import Any

import numpy as np

from islandkit import Array, Findings, InputError
from islandkit.planning.sizing.aims import Figures, Goal, Worst
from islandkit.planning.sizing.space import Space

Design = tuple[int, ...]  # the position of each key's value
Asking = Generator[list[dict[str, Any]], list[Findings], Any]


class Trials:
    def __init__(
        self, space: Space, results: list[str], quicker: dict[str, Any], after_a_batch: Callable[["Trials"], None]
    ) -> None:
        """`quicker` are further changes to every candidate."""
        self.space, self.results, self._quicker, self._after_a_batch = space, results, quicker, after_a_batch
        self.figures: dict[Design, Figures] = {}  # in the order in which they were run
        self.errors: list[str] = []

    def __len__(self) -> int:
        return len(self.figures)

    @property
    def designs(self) -> Array:
        return np.array(list(self.figures), dtype=int).reshape(-1, len(self.space.counts))

    def ranked(self, goal: Goal) -> Array:
        return np.array(sorted(self.figures, key=lambda design: goal.rank(self.figures[design])))

    def best(self, goal: Goal) -> Design:
        return min(self.figures, key=lambda design: goal.rank(self.figures[design]))

    def best_rank(self, goal: Goal) -> tuple[float, float]:
        return goal.rank(self.figures[self.best(goal)])

    def untried(self, designs: Iterable[Any]) -> Array:
        new = [design for design in dict.fromkeys(map(tuple, designs)) if design not in self.figures]
        return np.array(new, dtype=int).reshape(-1, len(self.space.counts))

    def run(self, designs: Iterable[Any], most: int) -> Asking:
        """Runs those that are new, up to so many trials in all."""
        if not len(new := self.untried(designs)[: max(most - len(self), 0)]):
            return
        found = yield [self.space.changes(design) | self._quicker for design in new]
        self.errors += [each.error for each in found if each.error]
        for design, findings in zip(new.tolist(), found, strict=True):
            self.figures[tuple(design)] = figures_of(findings, self.results)
        if len(self.errors) == len(self):
            raise InputError(f"every candidate failed. The first: {self.errors[0]}")
        self._after_a_batch(self)


def figures_of(findings: Findings, results: list[str]) -> Figures:
    return {result: _figure(findings, result) for result in results}


def _figure(findings: Findings, result: str) -> float:
    try:
        risk = findings["risk"].summary if not findings.error and "risk" in findings else {}
        futures = [name for name, own in risk.get("by_future", {}).items() if own["weight"]]
        if (worst := Worst.named(result)) and not findings.error:
            life = findings["lifecycle"].summary
            runs = [risk["by_project_year"][name] for name in futures] or [life["by_year"]]
            figures = [worst.of(each.get(worst.result, [np.nan] * life["years"]), life["start_year"]) for each in runs]
            return float(worst.sign * np.max(worst.sign * np.array(figures)))
        if result == "lifecycle.unserved_mwh" and futures:
            return float(max(risk["by_future"][name]["unserved_mwh"] for name in futures))
        value = None if findings.error else findings.value(result)
    except InputError:  # such as the running hours of a genset that this candidate does not have
        value = None
    return np.nan if value is None else float(value)
