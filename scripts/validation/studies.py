"""The runs behind the validation page. Each paper's module says what they are."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import islandkit

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "results/validation"
_DONE: dict[str, islandkit.Results] = {}


def study(name: str, case: Callable[[], dict[str, Any]] | None = None) -> islandkit.Results:
    """Without `case`, the bundled case of that name. Each is run once."""
    if name not in _DONE:
        if not ("--reuse" in sys.argv and (FOLDER / name).exists()):
            print(f"running {name}", file=sys.stderr, flush=True)
            islandkit.run(case() if case else name, FOLDER / name)
        _DONE[name] = results = islandkit.open_results(FOLDER / name)
        if failed := results.summary.get("sweep", {}).get("failed"):
            raise SystemExit(f"{name}: the scenario {failed[0]} failed")
    return _DONE[name]
