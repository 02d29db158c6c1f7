"""Cost curves. Convex ones need no binaries; others get one per segment (Chen 3-5)."""

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.network.curves import Curve
from islandkit.schedule.model.builder import Builder
from islandkit.schedule.model.linear import Term
from islandkit.schedule.names import index_of


def add_curves(build: Builder, curves: dict[str, Curve], output: Array, running: Array) -> dict[str, list[Term]]:
    """`output` and `running` have a column for each curve. Gives the terms of each curve's cost per hour."""
    is_convex = np.array([curve.is_convex for curve in curves.values()], dtype=bool)
    costs: dict[str, list[Term]] = {}
    for add, chosen in ((_convex, is_convex), (_by_segment, ~is_convex)):
        if chosen.any():
            some = {name: curve for (name, curve), wanted in zip(curves.items(), chosen, strict=True) if wanted}
            owner, terms = add(build, some, output[:, chosen], running[:, chosen])
            for rates, labels in terms:
                build.cost("cost", "generation", rates * build.step_h, labels)
                for at, name in enumerate(np.array(list(some))[owner]):
                    costs.setdefault(name, []).append((rates[at], labels[:, [at]]))
    return costs


def _segments(curves: dict[str, Curve], first: int) -> tuple[pd.Index, Array, Curve]:
    """All curves' segments side by side: their names, their owners' positions, and their figures."""
    names = [f"{name}:{k}" for name, curve in curves.items() for k in range(first, len(curve.slope))]
    owner = np.repeat(np.arange(len(curves)), [len(curve.slope) - first for curve in curves.values()])
    fields = ("from_mw", "to_mw", "slope", "intercept")
    joined = Curve(*(np.concatenate([getattr(curve, name)[first:] for curve in curves.values()]) for name in fields))
    return index_of(names, "segment"), owner, joined


def _convex(build: Builder, curves: dict[str, Curve], output: Array, running: Array) -> tuple[Array, list[Term]]:
    """The first segment's line is paid outright, and `extra` is how far the highest line lies above it."""
    slope, intercept = np.array([(curve.slope[0], curve.intercept[0]) for curve in curves.values()]).T
    names, owner, later = _segments(curves, 1)
    has_more = np.isin(np.arange(len(curves)), owner)
    extra = build.variable("curve-extra", index_of(list(curves), "generator"), np.inf, mask=has_more)
    unit = build.penalties.money_unit
    line = [
        ((slope[owner] - later.slope) / unit, output[:, owner]),
        ((intercept[owner] - later.intercept) / unit, running[:, owner]),
    ]
    build.rows("curve-convex", names, [(1, extra[:, owner]), *line], ">=", 0)
    return np.arange(len(curves)), [(slope, output), (intercept, running), (np.full(len(curves), unit), extra)]


def _by_segment(build: Builder, curves: dict[str, Curve], output: Array, running: Array) -> tuple[Array, list[Term]]:
    names, owner, segments = _segments(curves, 0)
    chosen = build.variable("curve-chosen", names, 1, integer=True)
    part = build.variable("curve-output", names, segments.to_mw)
    build.rows("curve-segment-from", names, [(1, part), (-segments.from_mw, chosen)], ">=", 0)
    build.rows("curve-segment-to", names, [(1, part), (-segments.to_mw, chosen)], "<=", 0)
    counts = np.bincount(owner)
    firsts = np.cumsum(counts) - counts
    for name, parts, whole in (("curve-one-segment", chosen, running), ("curve-sum", part, output)):
        terms = [(k < counts, parts[:, firsts + np.minimum(k, counts - 1)]) for k in range(counts.max())]
        build.rows(name, index_of(list(curves), "generator"), [*terms, (-1, whole)], "=", 0)
    return owner, [(segments.slope, part), (segments.intercept, chosen)]
