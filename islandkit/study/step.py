"""One step of one scenario: what it depends on, and the task that does it."""

from functools import cached_property

from islandkit.registry import EVERY_PLUGIN, Active
from islandkit.study.evaluation import Evaluation
from islandkit.study.memo import Entry, Memo, digest
from islandkit.study.output import Output
from islandkit.study.tasks import Task, code_version


class Step:
    def __init__(self, name: str, evaluation: Evaluation, run_token: str) -> None:
        """`run_token` stands for plugin code that cannot be read, so that no later run reuses its results."""
        self.name, self.evaluation, self.data = name, evaluation, evaluation.data
        self._baseline, self._run_token = evaluation.baseline, run_token

    @cached_property
    def plugins(self) -> list[Active]:
        """Those whose code runs in this step."""
        active = self.evaluation.scenario.plugins
        if self.name != "schedule":
            return [active[self.name]]
        return [
            each
            for each in active.values()
            if any(map(each.plugin.has, ("constrain", "window", "controller", "check", "billed_costs")))
        ]

    @property
    def explores(self) -> bool:
        return self.name != "schedule" and self.plugins[0].plugin.has("explore")

    @cached_property
    def before(self) -> dict[str, Entry]:
        """The finished steps that this one may look at."""
        if self.name == "schedule":
            return {}
        known = dict(self.evaluation.done)
        if self._baseline:
            known |= {f"baseline.{name}": entry for name, entry in self._baseline.done.items()}
        names = self.plugins[0].looks_at
        return known if EVERY_PLUGIN in names else {name: known[name] for name in names if name in known}

    @cached_property
    def key(self) -> str:
        """All that its result depends on, apart from the values that it reads of the network."""
        code = [(each.name, each.plugin.code_digest or self._run_token, repr(each.options)) for each in self.plugins]
        before = {name: entry.name for name, entry in self.before.items()}
        options = (self.evaluation.scenario.schedule, self.evaluation.is_screening) if self.name == "schedule" else None
        data, lines = self.data, (self.data.ledger_lines, self.data.purchase_price_pu) if self.explores else ()
        return digest(self.name, code_version(), code, options, before, data.axis, data.schema.declared, lines)

    @cached_property
    def needs_detail(self) -> bool:
        """Whether its tables must be kept, for the results or for a later step."""
        evaluation = self.evaluation
        later = [each for name, each in evaluation.scenario.plugins.items() if name in evaluation.steps]
        if self.name == "schedule":
            return evaluation.is_detailed or any(each.takes_schedule for each in later)
        is_looked_at = any(self.name in each.looks_at for each in later)
        return evaluation.is_detailed or is_looked_at or evaluation is self._baseline

    def task(self, memo: Memo) -> Task:
        task = Task(self.name, self.data, self.plugins, self.needs_detail)
        if self.name == "schedule":
            task.schedule, task.is_checked = self.evaluation.scenario.schedule, not self.evaluation.is_screening
            return task
        if self.plugins[0].takes_schedule and "schedule" in self.evaluation.done:
            task.solved = memo.detail(self.evaluation.done["schedule"])
        for name, entry in self.before.items():
            has_tables = name in self.plugins[0].looks_at and not name.endswith("schedule")
            if entry.summary is not None:
                task.findings[name] = Output(entry.summary, (memo.detail(entry) if has_tables else None) or {})
        return task
