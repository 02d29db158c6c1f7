"""Where tasks run: in this process, on local cores, or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any

import cloudpickle

from islandkit.errors import IslandkitError, MachineError
from islandkit.process import collect_rarely
from islandkit.study.cluster import Cluster
from islandkit.study.tasks import Outcome, Task, code_version

Job = tuple[int, Callable[[], Task]]  # a task is only made when a worker is ready for it
_LOOK_AT_CLUSTER_S = 1.0


def _code_of(task: Task) -> list[str | None]:
    return [code_version(), *(active.plugin.code_digest for active in task.plugins)]


def _packed(task: Task) -> bytes:
    return bytes(cloudpickle.dumps((task, _code_of(task))))


def _work(packed: bytes) -> Outcome:
    task, code = pickle.loads(packed)
    if code != _code_of(task):
        text = "a worker has other versions of islandkit, its plugins or its libraries. Install the same on all."
        return Outcome(error=MachineError(text))
    return task.run()  # type: ignore[no-any-return]


def _has_failed(future: Future[Outcome]) -> bool:
    return future.cancelled() or future.exception() is not None


def _outcome(future: Future[Outcome]) -> Outcome:
    if not _has_failed(future):
        return future.result()
    error = "its task was cancelled" if future.cancelled() else repr(future.exception())
    return Outcome(error=MachineError(f"a worker failed: {error}"))


def _start_worker(parent: int, will_schedule: bool) -> None:
    import psutil

    def leave_with_parent() -> None:
        while psutil.pid_exists(parent) if os.name == "nt" else os.getppid() == parent:  # Windows keeps a dead one's id
            time.sleep(0.5)
        os._exit(1)

    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=leave_with_parent, daemon=True).start()
    if will_schedule:
        import islandkit.schedule.engine  # noqa: F401  (it takes a while, so all workers get it over with together)


class Workers:
    def __init__(self, jobs: int | None, scheduler: str | None, will_schedule: bool) -> None:
        from loky import cpu_count

        self.jobs, self._will_schedule = jobs or cpu_count(), will_schedule
        self._pool: Any = None
        self._cluster = Cluster(scheduler) if scheduler else None
        self._cluster_error: IslandkitError | None = None

    @property
    def is_remote(self) -> bool:
        return self._cluster is not None

    @property
    def is_started(self) -> bool:
        return self.is_remote or self._pool is not None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        if self._cluster:
            self._cluster.close()
        self._pool = self._cluster = None

    @property
    def is_ready(self) -> bool:
        """Whether a worker is through its imports."""
        return self.is_remote or (self._pool is not None and self._greeting.done())

    def start(self) -> None:
        """Returns at once."""
        if not self.is_started:
            from loky import ProcessPoolExecutor

            settings = dict.fromkeys(("NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
            # A year's model outgrows what loky takes for a leak, and a restart costs the imports again.
            settings["LOKY_MAX_MEMORY_LEAK_SIZE"] = "1e15"
            arguments = (os.getpid(), self._will_schedule)
            self._pool = ProcessPoolExecutor(self.jobs, initializer=_start_worker, initargs=arguments, env=settings)
            self._greeting: Future[int] = self._pool.submit(os.getpid)

    def _submit(self, task: Task) -> Future[Outcome]:
        self.start()
        return self._pool.submit(_work, _packed(task))  # type: ignore[no-any-return]

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[int, Outcome]]:
        """Outcomes as they come."""
        return self._on_cluster(self._cluster, jobs) if self._cluster else self._on_cores(jobs)

    def _on_cluster(self, cluster: Cluster, jobs: Iterable[Job]) -> Iterator[tuple[int, Outcome]]:
        """Runs the tasks on Dask. If the cluster is lost, the unfinished ones fail with that message, and the
        finished are kept."""
        waiting, running = deque(jobs), dict[Future[Outcome], int]()
        while (waiting or running) and not self._cluster_error:
            try:
                room = 2 * max(cluster.threads(), 8)
                while waiting and len(running) < room:
                    running[cluster.submit(_work, _packed(waiting[0][1]()))] = waiting[0][0]
                    waiting.popleft()
                done = wait(running, _LOOK_AT_CLUSTER_S, FIRST_COMPLETED).done
                for future in sorted(done, key=_has_failed):
                    if _has_failed(future):
                        cluster.threads()  # raises if the scheduler is at fault
                    yield running.pop(future), _outcome(future)
            except IslandkitError as error:
                self._cluster_error = error
        for at in (*running.values(), *(at for at, _ in waiting)):
            yield at, Outcome(error=self._cluster_error)

    def _on_cores(self, jobs: Iterable[Job], is_retry: bool = False) -> Iterator[tuple[int, Outcome]]:
        waiting = iter(jobs)
        lost: list[Job] = []
        running: dict[Future[Outcome], Job] = {}
        while True:
            for job in islice(waiting, 0 if lost else max(2 * self.jobs - len(running), 0)):
                try:
                    running[self._submit(job[1]())] = job
                except BrokenExecutor:
                    lost.append(job)
            if not running and not lost:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                if isinstance(future.exception(), BrokenExecutor):
                    lost.append(job)
                else:
                    yield job[0], _outcome(future)
            if lost and not running:
                # One death takes the whole pool down. Trying each task alone finds the one at fault.
                self.close()
                for job in lost:
                    died = MachineError("its worker died, perhaps out of memory. Try fewer jobs at once.")
                    yield from [(job[0], Outcome(error=died))] if is_retry else self._on_cores([job], is_retry=True)
                lost = []
