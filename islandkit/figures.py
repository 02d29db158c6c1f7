"""Writing a value with its unit. Everything is computed in MW and MWh, and only here becomes kW and kWh."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import floor, inf, isnan, log10
from numbers import Real

NO_CURRENCY = "money units"  # such money is written bare
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_SMALL_MEAN_LOAD_MW = 0.5
_in_kw = ContextVar("in_kw", default=False)


def is_a_small_load(mean_mw: float) -> bool:
    return 0 < mean_mw < _SMALL_MEAN_LOAD_MW


def is_in_kw() -> bool:
    return _in_kw.get()


@contextmanager
def written_in_kw(is_small: bool) -> Iterator[None]:
    """While it lasts, this thread writes every power and energy, and every price for one, in kW and kWh."""
    token = _in_kw.set(is_small)
    try:
        yield
    finally:
        _in_kw.reset(token)


def report_unit(unit: str) -> tuple[str, float]:
    """Returns the unit that the report has in its place, and what a value is multiplied by to be in that.

    For a small system, `MWh` gives ("kWh", 1000) and `EUR/MW` gives ("EUR/kW", 0.001).
    """
    money, per, size = unit.rpartition("/")
    if size not in ("MW", "MWh") or not is_in_kw():
        return unit, 1.0
    return f"{money}{per}k{size[1:]}", 0.001 if per else 1000.0


def _spelt(unit: str) -> str:
    unit = unit.replace(NO_CURRENCY, "").strip()
    return f"per {unit[1:]}" if unit.startswith("/") else unit.replace(" /", " per ")


@dataclass(frozen=True)
class Label:
    """Heads a table's column or row, or a chart's axis. The report converts the figures under it, by its `unit`."""

    text: str
    unit: str = ""

    @property
    def unit_in_words(self) -> str:
        """The unit as a reader sees it. Money without a currency has none."""
        return _spelt(self.unit)

    def __str__(self) -> str:
        return f"{self.text} ({unit})" if (unit := self.unit_in_words) else self.text


def number(value: float | None, unit: str = "", *, short: bool = False, error: float | None = None) -> str:
    """Returns a figure as text, with three significant digits or all the whole ones. The unit `%` takes a share.

    `short` rounds the whole ones too, as suits money: 456,000 or 12.3 million. `error`, in the same unit, follows
    after ±, and decides the digits. Under 0.1 MW or MWh, and in all of a small system's report, kW and kWh are used.
    """
    if value is None or not isinstance(value, Real) or isnan(value):
        return "none"
    unit, factor = ("%", 100.0) if unit == "%" else report_unit(unit)
    if unit in ("MW", "MWh") and 1e-9 <= abs(value) < 0.1:
        unit, factor = unit.replace("M", "k"), 1000.0
    value, unit = value * factor, _spelt(unit)
    if error:
        decimals = max(0, -floor(log10(error * factor)))
        text = f"{value:,.{decimals}f} ± {error * factor:,.{decimals}f}"
    elif short and 1e6 <= (size := abs(rounded := float(f"{value:.3g}"))) < inf:
        scale, word = next(each for each in _LARGE if size >= each[0])
        text = f"{_digits(rounded / scale)} {word}"
    else:
        text = _digits(float(f"{value:.3g}") if short else value)
    return f"{text}{'' if unit in ('', '%') else ' '}{unit}"


def _digits(value: float) -> str:
    if abs(value) >= 99.95:
        return f"{value:,.0f}"
    text = "0" if abs(value) < 1e-9 else f"{value:.{2 - floor(log10(abs(value)))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
