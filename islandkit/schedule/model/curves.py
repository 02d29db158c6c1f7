"""Cost curves. Convex ones need no binaries; others get one per segment (Chen 3-5)."""

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.network.curves import Curve
from islandkit.schedule.model.builder import Builder


def add_curves(build: Builder, curves: dict[str, Curve], output: Array, running: Array, step_h: float) -> None:
    """`output` and `running` have a column for each curve."""
    is_convex = np.array([curve.is_convex for curve in curves.values()], dtype=bool)
    for add, chosen in ((_convex, is_convex), (_by_segment, ~is_convex)):
        if chosen.any():
            some = {name: curve for (name, curve), wanted in zip(curves.items(), chosen, strict=True) if wanted}
            add(build, some, output[:, chosen], running[:, chosen], step_h)


def _segments(curves: dict[str, Curve], first: int) -> tuple[pd.Index, Array, Curve]:
    """All curves' segments side by side: their names, their owners' positions, and their figures."""
    names = [f"{name}:{k}" for name, curve in curves.items() for k in range(first, len(curve.slope))]
    owner = np.repeat(np.arange(len(curves)), [len(curve.slope) - first for curve in curves.values()])
    fields = ("from_mw", "to_mw", "slope", "intercept")
    joined = Curve(*(np.concatenate([getattr(curve, name)[first:] for curve in curves.values()]) for name in fields))
    return pd.Index(names, name="segment"), owner, joined


def _convex(build: Builder, curves: dict[str, Curve], output: Array, running: Array, step_h: float) -> None:
    """The first segment's line is paid outright, and `extra` is how far the highest line lies above it."""
    slope, intercept = np.array([(curve.slope[0], curve.intercept[0]) for curve in curves.values()]).T
    build.cost("cost", "generation", slope * step_h, output)
    build.cost("cost", "generation", intercept * step_h, running)
    names, owner, later = _segments(curves, 1)
    has_more = np.isin(np.arange(len(curves)), owner)
    extra = build.variable("curve-extra", pd.Index(list(curves), name="generator"), np.inf, mask=has_more)
    build.cost("cost", "generation", step_h, extra)
    line = [(slope[owner] - later.slope, output[:, owner]), (intercept[owner] - later.intercept, running[:, owner])]
    build.rows("curve-convex", names, [(1, extra[:, owner]), *line], ">=", 0)


def _by_segment(build: Builder, curves: dict[str, Curve], output: Array, running: Array, step_h: float) -> None:
    names, owner, segments = _segments(curves, 0)
    chosen = build.variable("curve-chosen", names, 1, integer=True)
    part = build.variable("curve-output", names, segments.to_mw)
    build.cost("cost", "generation", segments.slope * step_h, part)
    build.cost("cost", "generation", segments.intercept * step_h, chosen)
    build.rows("curve-segment-from", names, [(1, part), (-segments.from_mw, chosen)], ">=", 0)
    build.rows("curve-segment-to", names, [(1, part), (-segments.to_mw, chosen)], "<=", 0)
    counts = np.bincount(owner)
    firsts = np.cumsum(counts) - counts
    for name, parts, whole in (("curve-one-segment", chosen, running), ("curve-sum", part, output)):
        terms = [(k < counts, parts[:, firsts + np.minimum(k, counts - 1)]) for k in range(counts.max())]
        build.rows(name, pd.Index(list(curves), name="generator"), [*terms, (-1, whole)], "=", 0)
