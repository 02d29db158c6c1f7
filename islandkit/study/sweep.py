"""Evaluating the scenarios that a case spells out, and settling which of them is shown."""

from dataclasses import dataclass

from islandkit.case.load import Study
from islandkit.errors import InputError, IslandkitError, MachineError, suggest
from islandkit.schedule.result import Solved
from islandkit.study.evaluation import Evaluation
from islandkit.study.evaluator import Evaluator
from islandkit.study.sharing import SharedWork


@dataclass(frozen=True)
class Sweep:
    """A case without `sweep` or `scenarios` is a sweep of one."""

    evaluations: list[Evaluation]
    shown: Evaluation  # whose tables are kept and drawn
    solved: Solved | None  # the shown scenario's schedule

    @property
    def interruption(self) -> MachineError | None:
        return next((each.error for each in self.evaluations if isinstance(each.error, MachineError)), None)

    @property
    def is_whole(self) -> bool:
        return not any(each.error for own in self.evaluations for each in (own, *own.candidates))


def scenario_to_show(study: Study, wanted: str | None) -> str:
    names, wanted = [scenario.name for scenario in study.scenarios], wanted or study.case.show
    if wanted is not None and wanted not in names:
        raise InputError(f"there is no scenario '{wanted}' to show. {suggest(wanted, names)}")
    if not any(scenario.schedule or scenario.plugins for scenario in study.scenarios):
        raise InputError(f"{study.document.place()}: asks for nothing. Add `schedule:`, or a plugin under `plugins:`.")
    sound = [scenario.name for scenario in study.scenarios if not scenario.problems]
    return wanted if wanted in sound else next((name for name in sound if name != study.case.baseline), sound[0])


def run_sweep(study: Study, work: SharedWork, show: str, all_details: bool) -> Sweep:
    """Evaluates every scenario. Raises only if none finishes."""
    scenarios = {scenario.name: scenario for scenario in study.scenarios}
    evaluations = {name: Evaluation.of(each, all_details or name == show) for name, each in scenarios.items()}
    Evaluator(study, work).evaluate_with_baselines(list(evaluations.values()))
    if error := evaluations[show].error:
        finished = [name for name, each in evaluations.items() if not each.error]
        if isinstance(error, MachineError) and set(finished) <= {study.case.baseline}:
            raise error
        if not finished and (not study.is_sweep or isinstance(error, InputError)):
            raise error
        if not finished:
            raise IslandkitError(f"every scenario failed. The first, '{show}': {error}") from error
        show = finished[0]
    if (shown := in_detail(study, work, list(evaluations.values()), show)).error:
        raise shown.error
    return showing(list(evaluations.values()), shown, work)


def showing(evaluations: list[Evaluation], shown: Evaluation, work: SharedWork) -> Sweep:
    """`shown` has its tables, and takes the place of the same scenario without them."""
    solved = work.memo.detail(shown.done["schedule"]) if "schedule" in shown.done else None
    return Sweep([shown if each.scenario.name == shown.scenario.name else each for each in evaluations], shown, solved)


def in_detail(study: Study, work: SharedWork, evaluations: list[Evaluation], name: str) -> Evaluation:
    """A scenario with its tables. If only its summaries were kept, it is evaluated again."""
    by_name = {each.scenario.name: each for each in evaluations}
    if by_name[name].is_detailed:
        return by_name[name]
    again = Evaluation.of(next(each for each in study.scenarios if each.name == name), is_detailed=True)
    again.baseline = by_name[name].baseline
    Evaluator(study, work).evaluate([again])
    return again
