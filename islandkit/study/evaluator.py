"""Scenarios in, results out. A sweep calls it with its scenarios, and it calls itself for those that plugins want."""

import uuid
from dataclasses import replace
from functools import partial

from islandkit.case.load import Study
from islandkit.case.scenarios import Changes
from islandkit.errors import IslandkitError
from islandkit.order import in_order
from islandkit.study.evaluation import Evaluation
from islandkit.study.exploration import Exploration
from islandkit.study.sharing import SharedWork
from islandkit.study.step import Step


class Evaluator:
    def __init__(self, study: Study, work: SharedWork, baseline: Evaluation | None) -> None:
        self._study, self._work, self._baseline = study, work, baseline
        self._run_token = uuid.uuid4().hex

    def evaluate(self, evaluations: list[Evaluation]) -> None:
        """Takes all the scenarios through one step at a time, so that they can share work and run side by side."""
        plugins = [each for evaluation in evaluations for each in evaluation.scenario.plugins.values()]
        for name in ("schedule", *in_order(plugins)):
            due = [each for each in evaluations if name in each.steps]
            if self._baseline in due and any(f"baseline.{name}" in plugin.looks_at for plugin in plugins):
                due.remove(self._baseline)
                self._take_step(name, [self._baseline])
            if due:
                self._take_step(name, due)

    def _take_step(self, name: str, evaluations: list[Evaluation]) -> None:
        for each in evaluations:
            each.error = each.error or self._lack_in_baseline(name, each)
        steps = [Step(name, each, self._baseline, self._run_token) for each in evaluations if not each.error]
        self._work.run([step for step in steps if not step.explores])
        self._explore([step for step in steps if step.explores])

    def _lack_in_baseline(self, name: str, evaluation: Evaluation) -> IslandkitError | None:
        for need in evaluation.scenario.plugins[name].needs if name != "schedule" and self._baseline else ():
            step = need.removeprefix("baseline.")
            is_own = evaluation is self._baseline and step == name
            if step != need and self._baseline and step not in self._baseline.done and not is_own:
                return IslandkitError(f"{name} needs the baseline's {step}, which failed or is not in it.")
        return None

    def _explore(self, steps: list[Step]) -> None:
        """The hooks take turns to ask, and all that they ask for in one round is evaluated as one batch."""
        explorations = [Exploration(step, self._work.memo, partial(self._say, step)) for step in steps]
        answers: dict[Exploration, list[Evaluation] | None] = dict.fromkeys(explorations)
        while answers:
            asked = {exploration: exploration.ask(answer) for exploration, answer in answers.items()}
            batches = {
                exploration: [self._further(exploration, changes) for changes in batch]
                for exploration, batch in asked.items()
                if batch is not None
            }
            self.evaluate([each for batch in batches.values() for each in batch])
            answers = dict(batches)
        self._become_the_chosen([exploration for exploration in explorations if exploration.chosen is not None])
        for exploration in explorations:
            if not (evaluation := exploration.step.evaluation).error:
                evaluation.finish(exploration.step.name, exploration.entry())
                self._work.steps_run[exploration.step.name] += 1

    def _further(self, exploration: Exploration, changes: Changes) -> Evaluation:
        scenario = self._study.changed(exploration.step.evaluation.scenario, changes, exploration.plugin.name)
        return Evaluation.of(scenario, asked_by=exploration.plugin)

    def _become_the_chosen(self, explorations: list[Exploration]) -> None:
        """Each scenario keeps its name, and takes on the changes that its plugin chose, with their results."""
        chosen = []
        for exploration in explorations:
            own = exploration.step.evaluation
            scenario = self._study.changed(own.scenario, exploration.chosen or {}, exploration.plugin.name)
            chosen.append(Evaluation(scenario, list(own.done), own.is_detailed or self._has_later_steps(exploration)))
        self.evaluate(chosen)
        for exploration, winner in zip(explorations, chosen, strict=True):
            own = exploration.step.evaluation
            own.scenario = replace(winner.scenario, name=own.scenario.name, inputs=own.scenario.inputs)
            own.done, own.error, own.candidates = winner.done, winner.error, own.candidates + exploration.evaluated

    @staticmethod
    def _has_later_steps(exploration: Exploration) -> bool:
        """Whether other plugins run after this one, and so may need the chosen scenario's tables."""
        own = exploration.step.evaluation
        return len(own.steps) > len(own.done) + 1

    def _say(self, step: Step, text: str) -> None:
        self._work.progress.say(f"{step.evaluation.scenario.name}: {text}" if self._study.is_sweep else text)
