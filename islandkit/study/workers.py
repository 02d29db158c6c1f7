"""Where tasks run: in this process, on local cores, or on a Dask cluster."""

import gc
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any, TypeVar

import cloudpickle

from islandkit.errors import InputError, IslandkitError
from islandkit.study.tasks import Outcome, Task, code_version

Value = TypeVar("Value")
Job = tuple[int, Callable[[], Task]]  # a task is only made when a worker is ready for it


def _code_of(task: Task) -> list[str | None]:
    return [code_version(), *(active.plugin.code_digest for active in task.plugins)]


def _work(packed: bytes) -> Outcome:
    task, code = pickle.loads(packed)
    if code != _code_of(task):
        text = "a worker has other versions of islandkit, its plugins or its libraries. Install the same on all."
        return Outcome(error=IslandkitError(text))
    return task.run()  # type: ignore[no-any-return]


def _start_worker(parent: int, will_schedule: bool) -> None:
    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.set_threshold(50_000)  # as the command line does
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=leave_with_parent, daemon=True).start()
    if will_schedule:
        import pypsa  # noqa: F401  (it takes seconds, so all workers get it over with together)


class Workers:
    def __init__(self, jobs: int | None, scheduler: str | None, will_schedule: bool) -> None:
        from loky import cpu_count

        self.jobs, self._will_schedule = jobs or cpu_count(), will_schedule
        self._pool: Any = None
        self._client: Any = _connect(scheduler) if scheduler else None

    @property
    def is_remote(self) -> bool:
        return self._client is not None

    @property
    def is_started(self) -> bool:
        return self.is_remote or self._pool is not None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        if self._client:
            self._client.close()
        self._pool = self._client = None

    def beside(self, function: Callable[..., Value], *arguments: Any) -> Callable[[], Value]:
        """Starts the call on a local worker if one is up. What this gives waits for it, or else makes the call."""
        future = self._pool.submit(function, *arguments) if self._pool else None
        return lambda: future.result() if future and not future.exception() else function(*arguments)

    def _submit(self, task: Task) -> Future[Outcome]:
        packed = cloudpickle.dumps((task, _code_of(task)))
        if self._client:
            return self._client.get_executor(pure=False).submit(_work, packed)  # type: ignore[no-any-return]
        if self._pool is None:
            from loky import ProcessPoolExecutor

            settings = dict.fromkeys(("NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
            # A year's model outgrows what loky takes for a leak, and a restart costs the imports again.
            settings["LOKY_MAX_MEMORY_LEAK_SIZE"] = "1e15"
            arguments = (os.getpid(), self._will_schedule)
            self._pool = ProcessPoolExecutor(self.jobs, initializer=_start_worker, initargs=arguments, env=settings)
        return self._pool.submit(_work, packed)  # type: ignore[no-any-return]

    def run(self, jobs: Iterable[Job], is_retry: bool = False) -> Iterator[tuple[int, Outcome]]:
        """Outcomes as they come."""
        waiting = iter(jobs)
        lost: list[Job] = []
        running: dict[Future[Outcome], Job] = {}
        while True:
            room = 2 * (max(sum(self._client.nthreads().values()), 8) if self._client else self.jobs)
            for job in islice(waiting, 0 if lost else max(room - len(running), 0)):
                try:
                    running[self._submit(job[1]())] = job
                except BrokenExecutor:
                    lost.append(job)
            if not running and not lost:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                try:
                    yield job[0], future.result()
                except BrokenExecutor:
                    lost.append(job)
                except Exception as error:
                    yield (job[0], Outcome(error=IslandkitError(f"a worker failed: {type(error).__name__}: {error}")))
            if lost and not running:
                # One death takes the whole pool down. Trying each task alone finds the one at fault.
                self.close()
                for job in lost:
                    died = IslandkitError("its worker died, perhaps out of memory. Try fewer --jobs.")
                    yield from [(job[0], Outcome(error=died))] if is_retry else self.run([job], is_retry=True)
                lost = []


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'islandkit[dask]'") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise IslandkitError(f"no Dask scheduler answers at {address} ({error}). Check the address.") from error
