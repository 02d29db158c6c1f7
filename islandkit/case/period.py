"""The time axis that a case studies."""

import re
from math import ceil

from islandkit.case.schema import Period
from islandkit.errors import InputError
from islandkit.network.source import Source
from islandkit.options import to_seconds
from islandkit.series.axis import Axis, check_steps
from islandkit.series.column import ordinary_miss_s


def end_seconds(stamp: str, step_s: int) -> int:
    """When the last step that a stamp includes is over."""
    is_date = re.fullmatch(r"[\d/-]+", stamp) is not None
    return to_seconds(stamp)[0] + (86_400 if is_date else step_s)


def own_axis(source: Source) -> Axis | None:
    """The network's time axis. None if it has only PyPSA's default snapshot."""
    return source.axis if source.axis and (source.axis.steps > 1 or source.has_series) else None


def study_axis(source: Source, first_series: Axis | None, period: Period) -> Axis:
    """The time axis: the network's if it has series, else the first series file's, else the period's."""
    whole = own_axis(source) or first_series or (None if period.start and period.end else source.axis)
    if whole and whole is source.axis and not source.is_dated and (period.start or first_series):
        start_s = to_seconds(period.start)[0] if period.start else first_series.start_s  # type: ignore[union-attr]
        whole = Axis(start_s, whole.step_s, whole.steps)
    step_s = round(period.step_h * 3600) if period.step_h else whole.step_s if whole else 3600
    step_s = round(step_s / 60) * 60 if period.step_h and step_s > 55 else step_s
    if whole is None and not (period.start and period.end):
        raise InputError("nothing gives the time axis. Add snapshots, a `series` file, or `period` with start and end.")
    start_s = to_seconds(period.start)[0] if period.start else whole.start_s  # type: ignore[union-attr]
    end_s = end_seconds(period.end, step_s) if period.end else whole.end_s  # type: ignore[union-attr]
    if whole and (start_s - whole.start_s) % min(step_s, whole.step_s):
        start_s += -(start_s - whole.start_s) % whole.step_s
    if (steps := (end_s - start_s) // step_s) < 1:
        raise InputError(f"period: holds no step{f' of {whole}' if whole else ''}. Put its start before its end.")
    check_steps(steps, "period")
    return Axis(start_s, step_s, steps)


def shared_part(axis: Axis, covered: dict[str, Axis]) -> tuple[Axis, str | None]:
    """Trims a few hours off the axis's ends if a series lacks them, and gives a warning if it did."""
    first, stop, short = 0, axis.steps, []
    for place, own in covered.items():
        late_s, early_s = own.start_s - axis.start_s, axis.end_s - own.end_s
        if 0 < max(late_s, early_s) <= ordinary_miss_s(axis):
            first, stop = max(first, ceil(late_s / axis.step_s)), min(stop, axis.steps - ceil(early_s / axis.step_s))
            short.append(f"{place} covers only {own}")
    if not short or first >= stop:
        return axis, None
    shared = Axis(axis.start_s + first * axis.step_s, axis.step_s, stop - first)
    left_h = (axis.steps - shared.steps) * axis.step_s / 3600
    return shared, f"{short[0]}. The study takes what all series share, {shared}, and leaves out {left_h:g} h."
