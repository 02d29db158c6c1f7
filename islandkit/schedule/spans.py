"""Which steps each solve decides and sees."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from islandkit.case.schema import ScheduleOptions
from islandkit.network.island import Island
from islandkit.schedule.levels import lookahead_h

_BATCH_STEPS = 1000  # so few that their arrays stay in the processor's cache


@dataclass(frozen=True)
class Span:
    stage: str  # "schedule" where there are no stages
    start: int
    keep_end: int
    end: int  # with the look-ahead


@lru_cache(maxsize=2)
def _in_turn(steps: int, kept: int, ahead: int) -> tuple[Span, ...]:
    starts = [*range(0, steps, kept), steps]
    return tuple(Span("schedule", start, end, min(end + ahead, steps)) for start, end in pairwise(starts))


def in_batches(steps: int) -> list[Span]:
    """For a rule that nobody need watch step by step."""
    return list(_in_turn(steps, _BATCH_STEPS, 0))


def plan_spans(island: Island, options: ScheduleOptions) -> list[Span]:
    """The windows that decide commitment, in order."""
    steps, ahead = island.steps, round(lookahead_h(island, options) / island.step_h)
    if options.control != "optimal":
        return list(_in_turn(steps, 1, 0))
    if not options.stages:
        return list(_in_turn(steps, max(1, round(options.window_h / island.step_h)), ahead))
    clock = island.clock(options.timezone)
    is_afternoon = np.asarray(clock.hour >= 12)
    spans = []
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(clock.day)) + 1).tolist(), steps]):
        spans.append(Span("day_ahead", start, end, min(end + ahead, steps)))
        midday = start + int(np.argmax(is_afternoon[start:end]))
        if "intraday" in options.stages and midday > start:
            spans.append(Span("intraday", midday, end, min(end + ahead, steps)))
    return spans
