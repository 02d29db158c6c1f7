"""A number as a form shows it, in its reader's unit, and as it is typed back."""

import re
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

from islandkit.errors import InputError
from islandkit.files.grid import Grid
from islandkit.files.numbers import is_number, parse_numbers
from islandkit.quantities import in_unit, is_power_or_energy

SHARE = "%"
_WITH_A_UNIT = re.compile(r"\s*([-+−]?[\d.,' \xa0]*\d(?:[eE][-+]?\d+)?)\s*(%|(?:/|per\s)?\s*[kKmMgG]?[wW][hHp]?)?\s*")
_LEAST_PER_KILO = 10_000  # a price above this per MW reads better per kW


def has_a_unit(value: object) -> bool:
    """Whether it is text like `60 kW`."""
    return isinstance(value, str) and bool((found := _WITH_A_UNIT.fullmatch(value)) and found[2])


def figure_of(text: str) -> float:
    """A comma may be the decimal mark, unless it could as well part thousands."""
    if not text.strip():
        raise InputError("Give a number.")
    if not is_number(text) or text.endswith("%"):
        raise InputError(f"'{text[:40]}' is no number. Write it like 1250.5.")
    try:
        return float(parse_numbers([text], [1], "", Grid("", [], [], None), None, "")[0])
    except InputError:
        raise InputError(
            f"'{text[:40]}' can be read in two ways. Write it like 1250.5, with no mark between thousands."
        ) from None


def _tidy(value: float) -> float:
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


@dataclass(frozen=True)
class Measure:
    """What a field's numbers are in, and how far they may go. A share's unit is `SHARE`."""

    unit: str = ""
    is_small: bool = False  # whether the island is one of kW
    least: float = -inf
    most: float = inf
    is_open: tuple[bool, bool] = False, False  # whether each end is left out
    is_whole: bool = False
    keeps_units: bool = False  # whether the file may hold `60 kW`

    def unit_for(self, value: Any) -> str:
        """That of the file, or else the one that suits the island."""
        first = value[0] if isinstance(value, list) and value else value
        if not is_power_or_energy(self.unit):
            return self.unit
        if isinstance(first, str) and (found := _WITH_A_UNIT.fullmatch(first)) and found[2]:
            return str(found[2])
        is_high_price = self.unit[0] == "/" and isinstance(first, int | float) and abs(first) >= _LEAST_PER_KILO
        return self.unit.replace("M", "k") if self.is_small or is_high_price else self.unit

    def units(self, value: Any) -> list[str]:
        """Those to choose from. Empty if there is no choice."""
        both = [self.unit_for(value), self.unit.replace("M", "k"), self.unit.replace("k", "M")]
        return list(dict.fromkeys(both)) if is_power_or_energy(self.unit) else []

    def _size_of(self, unit: str) -> float:
        if self.unit == SHARE:
            return 0.01
        return float(in_unit(f"1 {unit}", self.unit, "It")) if is_power_or_energy(self.unit) and unit else 1.0

    def text(self, value: Any, unit: str) -> str:
        if isinstance(value, list | tuple):
            return "; ".join(self.text(each, unit) for each in value)
        try:
            value = in_unit(value, self.unit, "") if has_a_unit(value) else value
            is_a_figure = isinstance(value, int | float) and not isinstance(value, bool)
            return f"{value / self._size_of(unit):.12g}" if is_a_figure else str(value).replace("False", "no")
        except InputError:
            return str(value)

    def value(self, text: str, unit: str, was: Any = None) -> float | str:
        """`unit` is the one chosen beside the field. One that is typed goes before it."""
        if (found := _WITH_A_UNIT.fullmatch(text)) and found[2]:
            if (found[2] == SHARE) != (self.unit == SHARE) or not (self.unit == SHARE or is_power_or_energy(self.unit)):
                raise InputError(f"This is not in {found[2]}. Write a bare number.")
            text, unit = found.groups()
        if not isfinite(figure := figure_of(text)):
            raise InputError("Give a finite number.")
        unit = unit or self.unit_for(was)
        try:
            value = _tidy(figure * self._size_of(unit))
        except (InputError, ValueError):
            raise InputError(f"This is not in {unit}. Choose a unit of the list.") from None
        if self.is_whole and not isinstance(value, int):
            raise InputError("Give a whole number.")
        for bound, is_past, is_open, words in (
            (self.least, value < self.least, self.is_open[0], ("at least", "more than")),
            (self.most, value > self.most, self.is_open[1], ("at most", "less than")),
        ):
            if is_past or (is_open and value == bound):
                in_words = unit if self.unit == SHARE else f" {unit}".rstrip()
                raise InputError(f"It must be {words[is_open]} {self.text(bound, unit)}{in_words}.")
        is_kept = is_power_or_energy(self.unit) and unit != self.unit and (self.keeps_units or has_a_unit(was))
        return f"{_tidy(figure)} {unit}" if is_kept else value
