"""A network as its files give it, before it is laid on the case's time axis."""

import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from math import isnan
from typing import Any

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import InputError, Problems
from islandkit.network.attributes import Attribute, Schema, plain_unit
from islandkit.quantities import in_unit, is_power_or_energy
from islandkit.series.axis import Axis, fit_axis, lacks_leap_days, show
from islandkit.series.stamps import fold
from islandkit.series.zones import standard_offset_h
from islandkit.warning import StudyWarning

_TRUE = frozenset({"true", "1", "1.0", "yes", "y", "vrai", "wahr", "verdadero", "vero", "αληθεσ"})
_FALSE = frozenset({"false", "0", "0.0", "no", "n", "faux", "falsch", "falso", "ψευδεσ"})
_BUS = re.compile(r"bus\d*")
_SHARED = ("Carrier", "LineType", "TransformerType")
UNDATED_START_S = 978_307_200  # 2001-01-01, a Monday


@dataclass(frozen=True, eq=False)
class Timed:
    axis: Axis
    values: Array


@dataclass
class Source:
    tables: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)  # one value, or `Timed`
    origins: dict[tuple[str, str, str], str] = field(default_factory=dict)
    axis: Axis | None = None
    is_dated: bool = True
    stamped_axis: Axis | None = None  # what the snapshots say, where the weightings overrule it
    lacks_leap_days: bool = False
    local_offset_h: float | None = None  # of its clock, if that is known. Its axes are then in UTC
    without_a_zone: list[str] = field(default_factory=list)  # the networks that have series on an unknown clock
    problems: Problems = field(default_factory=Problems)  # those that leave the rest fit to be checked
    warnings: list[StudyWarning] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, component: str, name: str, place: str) -> dict[str, Any]:
        self.origins.setdefault((component, name, ""), place)
        return self.tables.setdefault(component, {}).setdefault(name, {})

    def merge(self, later: "Source") -> None:
        """Add the later network's components. Its values win where both name one."""
        self._refuse_namesakes(later)
        for component, table in later.tables.items():
            for name, row in table.items():
                place = later.origins[component, name, ""]
                self.add(component, name, place).update(row)
                for attribute in row:
                    key = (component, name, attribute)
                    self.origins[key] = later.origins.get(key, place)
        if self.axis is None or (later.axis and later.is_dated and not self.is_dated):
            self.axis, self.is_dated = later.axis, later.is_dated
        self.local_offset_h = later.local_offset_h if self.local_offset_h is None else self.local_offset_h
        self.without_a_zone += later.without_a_zone
        self.lacks_leap_days |= later.lacks_leap_days
        self.problems += later.problems
        self.warnings += later.warnings
        self.notes += later.notes

    def _refuse_namesakes(self, later: "Source") -> None:
        """A second island with the same names would take the first one's assets away."""
        fix = "Rename it, or add that network under a prefix, like `{network: FOLDER, prefix: north-}`."
        new_buses = set(later.tables.get("Bus", ())) - set(self.tables.get("Bus", ()))
        for component, table in later.tables.items():
            for name, row in table.items():
                own = self.tables.get(component, {}).get(name, {})
                for port in (port for port in own if _BUS.fullmatch(port) and own[port] and row.get(port) in new_buses):
                    self.problems.append(
                        f"{later.origins[component, name, '']}: {component} '{name}' is at '{row[port]}' here, but "
                        f"{self.origins[component, name, '']} has one at '{own[port]}'. {fix}"
                    )
        kinds = ("Bus", "Load", "Generator")
        if all(set(later.tables.get(each, ())) & set(self.tables.get(each, ())) for each in kinds):
            bus = next(name for name in later.tables["Bus"] if name in self.tables["Bus"])
            text = (
                f"Bus '{bus}', a load and a generator have the names of an earlier network's, and replace its values."
            )
            self.warnings.append(StudyWarning(text, later.origins["Bus", bus, ""], f"For a second island: {fix}"))

    @property
    def has_series(self) -> bool:
        return any(
            isinstance(v, Timed) for table in self.tables.values() for row in table.values() for v in row.values()
        )

    def with_prefix(self, prefix: str) -> "Source":
        """Carriers and types keep their names, as the networks share them. So does a bus that it only refers to."""

        def renamed(component: str, name: str) -> str:
            return name if component in _SHARED else prefix + name

        def pointed(attribute: str, value: Any) -> Any:
            target = "Bus" if _BUS.fullmatch(attribute) else "Generator" if attribute == "behind" else ""
            is_own = value in self.tables.get(target, ()) if target else attribute == "station" and value
            return prefix + value if is_own else value

        tables = {
            component: {renamed(component, n): {k: pointed(k, v) for k, v in row.items()} for n, row in table.items()}
            for component, table in self.tables.items()
        }
        return replace(
            self, tables=tables, origins={(c, renamed(c, n), a): at for (c, n, a), at in self.origins.items()}
        )

    def in_zone(self, timezone: str) -> "Source":
        """With its stamps turned from that zone's standard time to UTC."""
        if self.axis is None or self.local_offset_h is not None:
            return self
        offset_h = standard_offset_h(timezone, self.axis.index[0].year)

        def moved(axis: Axis) -> Axis:
            return replace(axis, start_s=axis.start_s - round(3600 * offset_h))

        tables = {
            component: {
                name: {k: Timed(moved(v.axis), v.values) if isinstance(v, Timed) else v for k, v in row.items()}
                for name, row in table.items()
            }
            for component, table in self.tables.items()
        }
        return replace(self, tables=tables, axis=moved(self.axis), local_offset_h=offset_h, without_a_zone=[])

    def attribute_name(self, schema: Schema, component: str, header: str, place: str) -> str:
        """The attribute that a header means, whatever its case and spaces. Warns of a near miss."""
        if schema.find(component, header) or schema.is_output(component, header):
            return header
        names = {fold(name): name for name in schema.names(component)}
        if fold(header) in names:
            return names[fold(header)]
        snake = "_".join(header.lower().split())
        if schema.find(component, snake) or schema.is_output(component, snake):
            return snake
        stems = {fold(name.rstrip("*")): name for name in names.values() if name.endswith("*")}
        close = [names[key] for key in get_close_matches(fold(header), names, n=1, cutoff=0.8)]
        close += [
            name for key, name in names.items() if len(key) > 3 and fold(header).startswith((f"{key}(", f"{key}["))
        ]
        close += [stems[key] for key in get_close_matches(fold(header.rpartition("_")[0]), stems, n=1, cutoff=0.8)]
        if close:
            self.warnings.append(StudyWarning(f"column '{header}' is not used.", place, f"Did you mean '{close[0]}'?"))
        return header

    def set_snapshots(self, seconds: Array | None, weights: dict[str, Array], lines: Array, place: str) -> Array:
        """Take the axis from snapshots and their weightings. Gives each row's position on it."""
        weight_h = float(next(iter(weights.values()))[0]) if weights else 1.0
        for name, values in weights.items():
            if not weight_h > 0 or not np.allclose(values, weight_h):
                raise InputError(
                    f"{place}: the weighting '{name}' is not {weight_h:g} throughout. Steps must be uniform: "
                    "set every weighting to the step in hours."
                )
        if seconds is None or len(seconds) == 1:
            start_s = UNDATED_START_S if seconds is None else int(seconds[0])
            self.axis, self.is_dated = Axis(start_s, round(weight_h * 3600), len(lines)), seconds is not None
            return np.arange(len(lines))
        self.axis, positions = self.whole_axis(seconds, lines, place)
        step_h = self.axis.step_s / 3600
        if weight_h != 1 and abs(weight_h / step_h - 1) > 0.01:
            self.stamped_axis, self.axis = self.axis, Axis(self.axis.start_s, round(weight_h * 3600), len(lines))
            self.warnings.append(
                StudyWarning(
                    f"the snapshots are {step_h:g} h apart but weighted {weight_h:g}, so each step counts as "
                    f"{weight_h:g} h. The results are stamped {weight_h:g} h apart, from the first snapshot on.",
                    place,
                )
            )
            self.lacks_leap_days = False
            return np.argsort(np.argsort(positions))
        if weights and abs(weight_h / step_h - 1) > 0.01:
            text = f"the weightings are 1, but each step counts as the {step_h:g} h between snapshots."
            self.warnings.append(StudyWarning(text, place, f"Set them to {step_h:g} to get the same from plain PyPSA."))
        return positions

    def whole_axis(self, seconds: Array, lines: Array, place: str) -> tuple[Axis, Array]:
        """As `fit_axis`, for stamps that must have no repeat, and no hole but a 29 February."""
        axis, positions = fit_axis(seconds, lines, place)
        if axis == self.stamped_axis and self.axis and len(positions) == self.axis.steps:
            return self.axis, np.argsort(np.argsort(positions))
        counts = np.bincount(positions)
        if lacks_leap_days(axis, counts == 0):
            self.lacks_leap_days, counts = True, counts + axis.on_leap_day
        if (counts != 1).any():
            step = int(np.argmax(counts != 1))
            raise InputError(
                f"{place}: {show(axis.start_s + step * axis.step_s)} is {'repeated' if counts[step] else 'missing'}. "
                "Snapshots must be evenly spaced: mend them, or bring the series in through the case's `series`, "
                "which takes clock changes and gaps."
            )
        return axis, positions


def typed(attribute: Attribute, value: Any) -> Any:
    """A value as the attribute's type. None where it is blank."""
    if value is None or (isinstance(value, float) and isnan(value)):
        return None
    if isinstance(value, list | dict):
        raise InputError(f"{attribute.name} takes one value. Give one, or a file under `series`.")
    if isinstance(attribute.default, bool):
        if fold(str(value)) in _TRUE | _FALSE:
            return fold(str(value)) in _TRUE
        raise InputError(f"{attribute.name} is '{value}'. Write true or false.")
    if isinstance(attribute.default, str):
        return str(value)
    try:
        if not isinstance(value, bool):
            return float(in_unit(value, plain_unit(attribute), attribute.name))
    except ValueError:
        pass
    unit = plain_unit(attribute).replace("M", "k")
    units = f", like `12.5` or `12.5 {unit}`, and no currency" if is_power_or_energy(unit) else " and no unit"
    raise InputError(f"{attribute.name} is '{value}'. Write a number, with a point as decimal mark{units}.")


def steps_text(points: Array, costs: Array) -> str:
    pairs = zip(points.tolist(), costs.tolist(), strict=True)
    return " ".join(f"{point!r}:{0.0 if isnan(cost) else cost!r}" for point, cost in pairs if not isnan(point))
