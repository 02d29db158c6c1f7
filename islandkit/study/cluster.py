"""A Dask cluster, and plain words for what can go wrong with one."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from islandkit.errors import InputError, IslandkitError, MachineError
from islandkit.notes import note

WAIT_FOR_WORKERS_S = 120.0
_CONNECT_S = 10
_RESUME = "Finished work is kept: run the same command again to go on."


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask. Install it with: pip install 'islandkit[dask]'") from None
        self._address = address
        self._last_had_workers_s = time.monotonic()
        # Dask logs a traceback for every lost connection. `threads` says the same in one sentence.
        logs = map(logging.getLogger, ("distributed", "distributed.client", "tornado", "asyncio"))
        self._log_levels = {log: log.level for log in logs}
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise IslandkitError(f"no Dask scheduler answers at {address} ({error}). Check the address.") from error
        for log in self._log_levels:
            log.setLevel(logging.CRITICAL + 1)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._client.get_executor(pure=False).submit(function, *arguments)  # type: ignore[no-any-return]
        except Exception as error:  # Dask has many words for a closed connection
            raise self._closed() from error

    def threads(self) -> int:
        """How many tasks it can run at once. Raises if it has closed, or has long had no worker."""
        try:
            threads = sum(self._client.nthreads().values()) if self._client.status == "running" else None
        except Exception as error:
            raise self._closed() from error
        if threads is None:
            raise self._closed()
        start_one = f"Start one with: dask worker {self._address}"
        if threads:
            self._last_had_workers_s = time.monotonic()
        elif time.monotonic() - self._last_had_workers_s > WAIT_FOR_WORKERS_S:
            raise MachineError(
                f"the Dask scheduler has had no worker for {WAIT_FOR_WORKERS_S:g} s. {start_one}. {_RESUME}"
            )
        else:
            note(f"the Dask scheduler has no worker. Waiting up to {WAIT_FOR_WORKERS_S:g} s. {start_one}")
        return int(threads)

    def _closed(self) -> MachineError:
        return MachineError(f"the Dask scheduler at {self._address} closed during the run. {_RESUME}")

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=_CONNECT_S)
        for log, level in self._log_levels.items():
            log.setLevel(level)
