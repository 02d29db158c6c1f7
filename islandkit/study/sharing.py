"""Runs each distinct piece of work once. Scenarios with the same inputs share its result."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from islandkit.network.trace import Read
from islandkit.study.memo import Memo, entry_name
from islandkit.study.progress import Progress
from islandkit.study.step import Step
from islandkit.study.tasks import Outcome, Task
from islandkit.study.workers import Job, Workers

_PROBE_STEPS = 4
_WORTH_A_POOL_S, _WORTH_SENDING_S = 2.0, 0.04
_LOADING_S = 0.7  # of the first schedule in a process, for imports and compiled code


class SharedWork:
    def __init__(self, memo: Memo, workers: Workers, progress: Progress) -> None:
        self.memo, self.progress, self._workers = memo, progress, workers
        self.steps_run: Counter[str] = Counter()
        self._reads_seen: dict[str, set[Read]] = {}  # by the step's name
        self._each_s: dict[tuple[str, bool], float] = {}  # by the step's name, and whether it screens
        self._busy_s = 0.0  # on batches that workers could have shared

    def run(self, steps: list[Step]) -> None:
        """Finishes one step for several scenarios, running each distinct piece of work once.

        Scenarios that seem to have the same inputs wait while one of them runs. They share its result only if they
        agree in everything that it really read. Otherwise they run in the next round.
        """
        steps = sorted(steps, key=lambda step: not step.needs_detail)
        while steps := [step for step in steps if not self._finish_from_memo(step)]:
            self._run_all(self._distinct(steps))

    def _finish_from_memo(self, step: Step) -> bool:
        if step.name in step.evaluation.done or step.evaluation.error:
            return True
        if entry := self.memo.find(step.key, step.data, step.needs_detail):
            step.evaluation.finish(step.name, entry)
        return entry is not None

    def _distinct(self, steps: list[Step]) -> list[Step]:
        name = steps[0].name
        if name == "schedule" and name not in self._reads_seen and len(steps) > 1:
            # A schedule takes too long to run alone first. Building a few steps of its model shows what it reads.
            ((_, probe),) = self._outcomes([(0, partial(self._probe, steps[0]))], use_pool=False)
            self._reads_seen[name] = set(probe.reads)
        if name not in self._reads_seen:
            return steps[:1]
        reads, first_of = tuple(sorted(self._reads_seen[name])), dict[str, Step]()
        for step in steps:
            first_of.setdefault(entry_name(step.key, reads, step.data), step)
        return list(first_of.values())

    def _probe(self, step: Step) -> Task:
        return replace(step.task(self.memo), data=step.data.first_steps(_PROBE_STEPS), is_probe=True)

    def _run_all(self, steps: list[Step]) -> None:
        name, began_s = steps[0].name, time.perf_counter()
        kind, workers = (name, steps[0].evaluation.is_screening), self._workers
        expected_s = self._each_s.get(kind, 0.0 if steps[0].evaluation.is_screening else float("inf")) * len(steps)
        self._busy_s += expected_s if len(steps) > 1 else 0.0
        if self._busy_s > _WORTH_A_POOL_S and workers.jobs > 1:
            workers.start()
        # Short tasks do not wait for the workers' imports, and the shortest are done before they could be sent.
        use_pool = (
            len(steps) > 1
            and workers.is_started
            and expected_s > (_WORTH_SENDING_S if workers.is_ready else _WORTH_A_POOL_S)
        )
        by_time_step = name == "schedule" and not self._is_pooled(use_pool)
        self.progress.start(name, sum(step.data.axis.steps if by_time_step else 1 for step in steps))
        for at, outcome in self._outcomes(enumerate(partial(step.task, self.memo) for step in steps), use_pool):
            step = steps[at]
            step.evaluation.finish(name, self.memo.add(step.key, step.data, outcome))
            self._reads_seen.setdefault(name, set()).update(outcome.reads)
            self.steps_run[name] += 1
            self.progress.advance(0 if by_time_step else 1)
        took_s = time.perf_counter() - began_s
        took_s = max(took_s - _LOADING_S, took_s / 10) if name == "schedule" and not self._each_s else took_s
        self._each_s[kind] = took_s / len(steps) * (min(workers.jobs, len(steps)) if use_pool else 1)

    def _is_pooled(self, use_pool: bool) -> bool:
        return self._workers.is_remote or (use_pool and self._workers.jobs > 1)

    def _outcomes(self, jobs: Iterable[Job], use_pool: bool) -> Iterator[tuple[int, Outcome]]:
        if self._is_pooled(use_pool):
            return self._workers.run(jobs)
        return ((at, make().run(self.progress.advance)) for at, make in jobs)
