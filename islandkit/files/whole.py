"""Writing one file whole or not at all."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from islandkit.errors import writing


def partial_of(file: Path) -> Path:
    return file.with_name(f".{file.name}.partial")


def replace_file(partial: Path, file: Path) -> None:
    """Windows refuses while anybody reads the file, as the workbench's page often does for a moment."""
    for _ in range(40 if os.name == "nt" else 0):
        with suppress(PermissionError):
            partial.replace(file)
            return
        time.sleep(0.05)
    partial.replace(file)


@contextmanager
def written_whole(file: Path) -> Iterator[Path]:
    """Gives a path to write to. If that ends well, it takes the file's place."""
    partial = partial_of(file)
    try:
        with writing(file):
            yield partial
            replace_file(partial, file)
    finally:
        partial.unlink(missing_ok=True)
