"""A plugin's `explore` hook at work on one scenario: it asks for a batch, gets the results, and asks again."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from types import GeneratorType
from typing import Any

from islandkit import limits
from islandkit.case.scenarios import Changes
from islandkit.errors import IslandkitError, MachineError
from islandkit.network.trace import Trace
from islandkit.study.evaluation import Evaluation
from islandkit.study.memo import Entry, Memo, digest
from islandkit.study.output import Findings, Output
from islandkit.study.step import Step
from islandkit.study.tasks import Outcome, checked


class Exploration:
    def __init__(self, step: Step, memo: Memo, say: Callable[[str], None]) -> None:
        self.step, self.plugin = step, step.plugins[0]
        self.candidates: list[Evaluation] = []
        self._answers: list[tuple[str, list[str]]] = []
        self.chosen: Changes | None = None
        self._memo, self._trace, self._outcome = memo, Trace(), Outcome()
        self._hook = self._call_hook(say)

    def _call_hook(self, say: Callable[[str], None]) -> Generator[Any, Any, Any]:
        arguments = self.step.task(self._memo).hook_arguments(self._trace)
        returned = self.plugin.start("explore", progress=say, **arguments)
        return (yield from returned) if isinstance(returned, GeneratorType) else returned

    def ask(self, answers: list[Evaluation] | None) -> list[Changes] | None:
        """Hands over the last batch's results. Gives the next batch, or None once the hook has returned or failed."""
        self.candidates += [each for each in answers or () if not (each.is_screening or each.is_detailed)]
        self._answers += [(str(each.error), [entry.name for entry in each.done.values()]) for each in answers or ()]
        if lost := [each.error for each in answers or () if isinstance(each.error, MachineError)]:
            self._outcome.error = lost[0]  # the hook would take it for a bad design, and choose among the rest
            return None
        findings: list[Findings] | None = None if answers is None else [self._findings(each) for each in answers]
        try:
            with self.plugin.plugin.blamed("explore"):
                try:
                    return self._checked_batch(self._hook.send(findings))
                except StopIteration as returned:
                    self._outcome.summary, self._outcome.detail = checked(self.plugin.name, "explore", returned.value)
                    self.chosen = returned.value.chosen if isinstance(returned.value, Output) else None
        except IslandkitError as error:
            self._outcome.error = error
        return None

    def _findings(self, answer: Evaluation) -> Findings:
        if answer.error or not answer.is_detailed:
            return answer.findings
        own = answer.done[self.plugin.name]
        return Findings({**answer.findings, self.plugin.name: Output(own.summary or {}, self._memo.detail(own) or {})})

    def _checked_batch(self, batch: object) -> list[Changes]:
        hook = f"the explore hook of the plugin '{self.plugin.name}'"
        if not isinstance(batch, list | tuple) or not all(isinstance(changes, Mapping) for changes in batch):
            raise IslandkitError(f"{hook} must yield a list of changes, like [{{'Generator.wind.p_nom': 2}}].")
        if len(self._answers) + len(batch) > limits.SCENARIOS:
            raise IslandkitError(f"{hook} asks for over {limits.SCENARIOS:,} scenarios. Make it stop sooner.")
        return list(batch)

    def entry(self) -> Entry:
        """The finished step. It is never reused: once its scenarios are in the memo, running the hook again costs
        little."""
        outcome = replace(self._outcome, reads=tuple(sorted(self._trace.reads)), warnings=self._trace.warnings)
        return self._memo.add(digest(self.step.key, self._answers), self.step.data, outcome)
