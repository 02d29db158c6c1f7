"""Scenarios in, results out. A sweep calls it with its scenarios, and it calls itself for those that plugins want."""

import uuid
from dataclasses import replace
from functools import partial

from islandkit.case.load import Study
from islandkit.case.scenarios import Changes, Variation
from islandkit.errors import IslandkitError, MachineError
from islandkit.order import earlier_steps, in_order
from islandkit.study.evaluation import Evaluation
from islandkit.study.exploration import Exploration
from islandkit.study.sharing import SharedWork
from islandkit.study.step import Step


class Evaluator:
    def __init__(self, study: Study, work: SharedWork) -> None:
        self._study, self._work = study, work
        self._run_token = uuid.uuid4().hex

    def evaluate_with_baselines(self, evaluations: list[Evaluation]) -> None:
        """Gives each its baseline first. One under other circumstances is evaluated beside them, and has no row."""
        known = {id(each.scenario): each for each in evaluations}
        for each in evaluations:
            if each.baseline is None and (scenario := self._study.baseline_for(each.scenario)):
                each.baseline = known.setdefault(id(scenario), Evaluation.of(scenario))
                each.baseline.baseline = each.baseline
        self.evaluate(list(known.values()))

    def evaluate(self, evaluations: list[Evaluation]) -> None:
        """Takes all the scenarios through one step at a time, so that they can share work and run side by side."""
        plugins = [each for evaluation in evaluations for each in evaluation.scenario.plugins.values()]
        for name in ("schedule", *in_order(plugins)):
            due = [each for each in evaluations if name in each.steps]
            is_looked_at = any(f"baseline.{name}" in plugin.looks_at for plugin in plugins)
            first = [each for each in due if is_looked_at and each.baseline is each]
            for batch in filter(None, (first, [each for each in due if each not in first])):
                self._take_step(name, batch)

    def _take_step(self, name: str, evaluations: list[Evaluation]) -> None:
        for each in evaluations:
            each.error = each.error or _lack_in_baseline(name, each)
        steps = [Step(name, each, self._run_token) for each in evaluations if not each.error]
        self._work.run([step for step in steps if not step.explores])
        self._explore([step for step in steps if step.explores])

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
        own = exploration.step.evaluation
        asked = changes if isinstance(changes, Variation) else Variation(changes)
        scenario = self._study.changed(own.scenario, asked, exploration.plugin.name, asked.year)
        further = (
            Evaluation(scenario, []) if asked.loaded_only else Evaluation.of(scenario, asked_by=exploration.plugin)
        )
        if asked.only_for is not None:
            named = [scenario.plugins[name] for name in asked.only_for if name in scenario.plugins]
            wanted = {"schedule", *asked.only_for}.union(*(earlier_steps(each, scenario.plugins) for each in named))
            further.steps = [step for step in further.steps if step in wanted]
        further.steps += [exploration.plugin.name] * asked.with_own_step
        further.is_detailed = asked.with_tables
        further.baseline, further.is_screening = own.baseline, own.is_screening or asked.screening or asked.loaded_only
        return further

    def _become_the_chosen(self, explorations: list[Exploration]) -> None:
        """Each scenario keeps its name, and takes on the changes that its plugin chose, with their results."""
        chosen = []
        for exploration in explorations:
            own = exploration.step.evaluation
            scenario = self._study.changed(own.scenario, exploration.chosen or {}, exploration.plugin.name)
            is_detailed = own.is_detailed or self._has_later_steps(exploration)
            chosen.append(Evaluation(scenario, list(own.done), is_detailed, baseline=own.baseline))
        self.evaluate(chosen)
        for exploration, winner in zip(explorations, chosen, strict=True):
            own = exploration.step.evaluation
            own.scenario = replace(
                winner.scenario, name=own.scenario.name, inputs=own.scenario.inputs, choices=own.scenario.choices
            )
            own.done, own.error = winner.done, winner.error
            own.candidates += exploration.candidates
            own.chosen |= {**(exploration.chosen or {}), f"plugins.{exploration.plugin.name}": False}

    @staticmethod
    def _has_later_steps(exploration: Exploration) -> bool:
        """Whether other plugins run after this one, and so may need the chosen scenario's tables."""
        own = exploration.step.evaluation
        return len(own.steps) > len(own.done) + 1

    def _say(self, step: Step, text: str) -> None:
        self._work.progress.say(f"{step.evaluation.scenario.name}: {text}" if self._study.is_sweep else text)


def _lack_in_baseline(name: str, evaluation: Evaluation) -> IslandkitError | None:
    baseline = evaluation.baseline
    looked_at = evaluation.scenario.plugins[name].looks_at if name != "schedule" else ()
    if baseline and isinstance(baseline.error, MachineError) and any(s.startswith("baseline.") for s in looked_at):
        return baseline.error
    for need in evaluation.scenario.plugins[name].needs if name != "schedule" and baseline else ():
        step = need.removeprefix("baseline.")
        is_own = evaluation is baseline and step == name
        if step != need and baseline and step not in baseline.done and not is_own:
            why = f"failed: {baseline.error}" if baseline.error else "is not in it."
            return IslandkitError(f"{name} needs the baseline's {step}, which {why}")
    return None
