"""Which steps each solve decides and sees."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from islandkit.case.schema import ScheduleOptions
from islandkit.network.island import Island


@dataclass(frozen=True)
class Span:
    stage: str  # "schedule" where there are no stages
    start: int
    keep_end: int
    end: int  # with the look-ahead


@lru_cache(maxsize=2)
def _each_step(steps: int) -> tuple[Span, ...]:
    return tuple(Span("schedule", step, step + 1, step + 1) for step in range(steps))


def plan_spans(island: Island, options: ScheduleOptions) -> list[Span]:
    """The windows that decide commitment, in order."""
    steps, ahead = island.steps, round(options.lookahead_h / island.step_h)
    if options.control != "optimal":
        return list(_each_step(steps))
    if not options.stages:
        starts = [*range(0, steps, max(1, round(options.window_h / island.step_h))), steps]
        return [Span("schedule", start, end, min(end + ahead, steps)) for start, end in pairwise(starts)]
    clock = island.clock(options.timezone)
    is_afternoon = np.asarray(clock.hour >= 12)
    spans = []
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(clock.day)) + 1).tolist(), steps]):
        spans.append(Span("day_ahead", start, end, min(end + ahead, steps)))
        midday = start + int(np.argmax(is_afternoon[start:end]))
        if "intraday" in options.stages and midday > start:
            spans.append(Span("intraday", midday, end, min(end + ahead, steps)))
    return spans
