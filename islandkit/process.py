"""Settings of the process that make a run quicker: how soon memory is tidied, and the threads of linear algebra."""

import atexit
import gc
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_before: list[tuple[int, int, int]] = []  # the caller's thresholds, once for each run in progress


def collect_rarely() -> None:
    """Makes Python's garbage collector run less often, for good. For processes that islandkit starts.

    At Python's default, a tenth of a short run goes on scanning imported modules.
    """
    gc.set_threshold(50_000)
    # Once a block this large has been freed, glibc keeps freed memory for the next scenario's arrays. Otherwise it
    # hands each back to the system, and fetching them again is a tenth of a year under a controller.
    bytes(30 * 2**20)


def leave_quickly() -> None:
    """Spares the scan of every imported module when the process ends, which takes 0.4 s.

    Only for a process that has closed its files: one that is left open may lose its last lines.
    """
    atexit.register(gc.freeze)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """The same for a caller's process, whose own setting is restored when the last of its threads is done."""
    with _lock:
        _before.append(_before[0] if _before else gc.get_threshold())
        collect_rarely()
    try:
        yield
    finally:
        with _lock:
            thresholds = _before.pop()
            if not _before:
                gc.set_threshold(*thresholds)


_thread_pools = cache(ThreadpoolController)


def on_one_thread() -> AbstractContextManager[object]:
    """Threads gain nothing on our products, wait long for a busy core, and would round differently on other cores."""
    limit: AbstractContextManager[object] = _thread_pools().limit(limits=1, user_api="blas")
    return limit
