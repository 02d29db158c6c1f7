"""Identical thermal units as one group, wherever that changes no result. A committable link is a group of one."""

from dataclasses import dataclass, replace

import numpy as np

from islandkit.arrays import Array
from islandkit.case.schema import ScheduleOptions
from islandkit.network.asset import Asset, stored_value
from islandkit.network.attributes import Schema
from islandkit.network.curves import cost_curve
from islandkit.network.data import Series
from islandkit.network.island import Island
from islandkit.network.units import (
    committable_generators,
    committable_links,
    cooler_starts,
    most_rating_mw,
    output_range_mw,
    ramps,
)
from islandkit.schedule.spans import Span

_MAY_DIFFER = ("up_time_before", "down_time_before", "p_init", "p_max_pu")


@dataclass(frozen=True)
class Group:
    units: list[Asset]
    min_mw: Array  # of one running unit, by step
    max_mw: Array
    is_in: Array  # by step and unit: not in an outage
    near_outage: Array  # steps at which counts alone do not settle the minimum times
    tracked: Array  # steps at which each unit has a status of its own
    engine: Asset | None = None  # a link that is a thermal unit, as plugins see it

    @property
    def name(self) -> str:
        return self.units[0].name

    @property
    def unit(self) -> Asset:
        """One that stands for all. Of an engine, it is the electric side."""
        return self.engine or self.units[0]

    @property
    def is_link(self) -> bool:
        return self.units[0].component == "Link"

    @property
    def is_thermal(self) -> bool:
        return not self.is_link or self.engine is not None

    @property
    def is_quick(self) -> bool:
        return not self.is_link and bool(self.units[0]["quick_start"])

    @property
    def variable(self) -> str:
        """The one that holds its output, or a link's draw."""
        return f"{self.units[0].component}-p"

    @property
    def min_up(self) -> int:
        return max(int(self.units[0]["min_up_time"]), 1)

    @property
    def min_down(self) -> int:
        return max(int(self.units[0]["min_down_time"]), 1)


def ramps_can_bind(unit: Asset) -> bool:
    names = (f"ramp_limit_{side}" for side in ("up", "down", "start_up", "shut_down"))
    if not any(unit.varies(name) or np.isfinite(unit[name]) for name in names):
        return False
    low_mw, high_mw = output_range_mw(unit)
    if not high_mw.any():
        return False
    limits, initial_mw = ramps(unit), unit["p_init"]
    top_mw = np.fmax(high_mw.max(), initial_mw) - 1e-9
    swing_mw = top_mw - np.fmin(low_mw[high_mw > 0].min(), initial_mw if initial_mw > 0 else np.nan)
    return bool(
        min(limits.up_mw.min(), limits.down_mw.min()) < swing_mw or min(limits.start_mw, limits.stop_mw) < top_mw
    )


def _likeness(island: Island, unit: Asset, options: ScheduleOptions, schema: Schema) -> object:
    """A key that is equal for units that may be solved as one group."""
    curve = cost_curve(unit, options.cost_segments)
    is_bound = np.isfinite([unit["e_sum_min"], unit["e_sum_max"]]).any() or np.isfinite(unit.series("p_set")).any()
    is_special = (
        ramps_can_bind(unit)
        or (curve and not curve.is_convex)
        or cooler_starts(unit, island.step_h)
        or unit["p_nom_extendable"]
    )
    # Real time decides only how many identical units run, which is not enough where their outages differ.
    is_quick_with_outages = options.stages and unit["quick_start"] and not output_range_mw(unit)[1].all()
    is_bound |= unit["must_run"] or not np.isnan(unit.series("status")).all()
    if is_bound or is_special or is_quick_with_outages or not options.group_twins:
        return unit.name
    values = {}
    for name in sorted(set(unit.attributes) - set(_MAY_DIFFER)):
        if attribute := schema.find("Generator", name):
            value = stored_value(unit, name)
            text = value.digest if isinstance(value, Series) else repr(value)
            if text != repr(attribute.default):
                values[name] = text
    return values


def find_identical_units(islands: list[Island], options: ScheduleOptions, schema: Schema) -> list[list[str]]:
    """Names of units that are identical on all these islands. They may differ in history and in whole outages."""
    found: list[tuple[object, Array, list[str]]] = []
    for name in (unit.name for unit in committable_generators(islands[0])):
        units = [island.asset("Generator", name) for island in islands]
        likeness = [_likeness(island, unit, options, schema) for island, unit in zip(islands, units, strict=True)]
        high_mw = np.concatenate([output_range_mw(unit)[1] for unit in units])
        for other, shared_mw, names in found:
            if other == likeness and ((high_mw == shared_mw) | (high_mw == 0) | (shared_mw == 0)).all():
                np.maximum(shared_mw, high_mw, out=shared_mw)
                names.append(name)
                break
        else:
            found.append((likeness, high_mw, [name]))
    return [names for _, _, names in found]


def make_groups(island: Island, identical: list[list[str]], spans: list[Span]) -> list[Group]:
    """The thermal units come first."""
    units = [[island.asset("Generator", name) for name in names] for names in identical]
    engines = {engine.name: engine for engine in island.engines}
    links = [replace(_group(island, [k], spans), engine=engines.get(k.name)) for k in committable_links(island)]
    return [_group(island, each, spans) for each in units] + links


def _group(island: Island, units: list[Asset], spans: list[Span]) -> Group:
    ranges = (output_range_mw(u, most_rating_mw(island, u) if u["p_nom_extendable"] else None) for u in units)
    low_mw, high_mw = (np.array(side).T for side in zip(*ranges, strict=True))
    is_in = high_mw > 0
    near, tracked = np.zeros(island.steps, dtype=bool), np.zeros(island.steps, dtype=bool)
    if len(units) > 1 and not is_in.all():
        reach = int(max(units[0]["min_up_time"], units[0]["min_down_time"], 1))
        for edge in np.flatnonzero(np.diff(is_in, axis=0, prepend=True).any(axis=1)):
            near[edge : edge + reach] = True
        for span in spans:
            # Which unit starts or stops matters from one minimum time before an outage begins or ends.
            tracked[span.start : span.keep_end] |= near[span.start : span.end + reach].any()
    return Group(units, low_mw.max(axis=1), high_mw.max(axis=1), is_in, near, tracked)
