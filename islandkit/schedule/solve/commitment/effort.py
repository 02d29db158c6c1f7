"""How hard a window is solved. Limits count work, never seconds, so that a run repeats exactly."""

from dataclasses import dataclass, replace
from math import inf

from islandkit.case.schema import ScheduleOptions
from islandkit.schedule.spans import Span

_TINY_WINDOW, _SHORT_STUDY, _SOME_WEEKS = 100, 200, 3000  # running counts, in a window and in all
_DOUBTFUL_GAP, _NODES_OF_A_STUDY = 0.015, 1500


@dataclass(frozen=True)
class Effort:
    mip_gap: float
    is_exact: bool = False  # branch and bound goes on until `mip_gap` is proven
    most_nodes: int | None = None  # or until so many are searched, where the user did not ask for a proof
    breadth: float = 1  # of the dynamic programme, against its usual one
    trusted_gap: float = inf  # the programme's schedule is searched on if it lies further above the bound than this

    @classmethod
    def of(cls, options: ScheduleOptions, groups: int, spans: list[Span]) -> "Effort":
        """A short study can afford what a year cannot, and one bad window is all of its result."""
        counts_per_window = groups * max(span.end - span.start for span in spans)
        counts = counts_per_window * len(spans) if options.effort == "auto" else inf
        is_short = counts <= _SHORT_STUDY
        if options.effort == "exact":
            return cls(options.mip_gap, is_exact=True)
        if is_short and counts_per_window <= _TINY_WINDOW:
            return cls(options.mip_gap, is_exact=True, most_nodes=_NODES_OF_A_STUDY // len(spans))
        if is_short:
            return replace(cls(options.mip_gap).widest(), trusted_gap=_DOUBTFUL_GAP)
        return cls(options.mip_gap, breadth=0.5 if options.effort == "fast" else 2 if counts <= _SOME_WEEKS else 1)

    def widest(self) -> "Effort":
        return replace(self, breadth=6)
