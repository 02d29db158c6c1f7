"""The linopy model that plugins write in. Importing this imports linopy, which is slow."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import linopy


class LinopyModel(linopy.Model):  # type: ignore[misc]
    """It has every variable, but gets the rows that were gathered as arrays only if a plugin looks at its constraints.

    Handing those rows over takes longer than all else in a year under a controller.
    """

    def __init__(self, hand_over_rows: Callable[[], None]) -> None:
        self._hand_over_rows, self._is_left_alone = hand_over_rows, False
        super().__init__()

    @contextmanager
    def own_rows_only(self) -> Iterator[None]:
        was_left_alone, self._is_left_alone = self._is_left_alone, True
        try:
            yield
        finally:
            self._is_left_alone = was_left_alone

    @property
    def constraints(self) -> Any:
        if not self._is_left_alone:
            self._hand_over_rows()
        return super().constraints

    def add_constraints(self, *arguments: Any, **options: Any) -> Any:
        with self.own_rows_only():
            return super().add_constraints(*arguments, **options)
