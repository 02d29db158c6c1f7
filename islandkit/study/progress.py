"""How a run tells how far it is."""

import sys
import time
from collections import Counter
from collections.abc import Callable

_LEAST_PAUSE_S, _TOLD_AT_ONCE = 10, 5


class Progress:
    """Reports nothing. The command line uses a subclass that draws a bar."""

    def start(self, label: str, total: int) -> None: ...

    def advance(self, amount: int) -> None: ...

    def say(self, text: str) -> None:
        """A plugin's word on its search, such as the best so far."""


class Lines(Progress):
    """For a log file, a pipe or a notebook: a line now and then, and ever fewer as a run goes on."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._began_s = clock, clock()
        self._last_s, self._news, self._said = 0.0, "", 0
        self._label, self._total, self._done = "", 0, 0
        self._batches: Counter[str] = Counter()

    def start(self, label: str, total: int) -> None:
        self._batches[label] += 1
        self._label = label if self._batches[label] == 1 else f"{label}, batch {self._batches[label]}"
        self._total, self._done = total, 0

    def advance(self, amount: int) -> None:
        self._done += amount
        self._tell_if_due()

    def say(self, text: str) -> None:
        self._news, self._said = text, self._said + 1
        self._tell_if_due(at_once=self._said <= _TOLD_AT_ONCE)

    def _tell_if_due(self, at_once: bool = False) -> None:
        elapsed_s = self._clock() - self._began_s
        if at_once or elapsed_s - self._last_s >= max(_LEAST_PAUSE_S, elapsed_s / 10):
            is_counted = self._done < self._total
            text = self._news or f"{self._label}: {f'{self._done / self._total:.0%}' if is_counted else 'working'}"
            print(f"[{elapsed_s:.0f} s] {text}", file=sys.stderr, flush=True)
            self._last_s, self._news = elapsed_s, ""
