"""What a paper's part of the validation page is made of. A row's verdict is worked out, not written."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from islandkit import number

EXACT, AGREES, EXPLAINED, UNEXPLAINED, FITTED = "reproduced", "agrees", "explained", "**unexplained**", "fitted"
NEAR = 0.2


@dataclass(frozen=True)
class Row:
    what: str
    published: str
    ours: str
    verdict: str
    why: str = ""  # shown only where it is explained
    real: str = ""  # the same figure on measured series
    unfitted: str = ""  # and without the fitted inputs


@dataclass(frozen=True)
class Paper:
    title: str
    source: str
    verdict: str
    inputs: str  # those that are assumed or fitted
    figure: str  # as Markdown
    rows: list[Row]
    real: str = ""  # what the measured series are
    remarks: list[str] = field(default_factory=list)


def is_near(ours: float, published: float) -> bool:
    return bool(abs(ours - published) <= NEAR * abs(published))


def cause(holds: bool, text: str) -> str:
    """A reason for a difference. It stands only while its run bears it out."""
    return text if holds else ""


def finding(what: str, published: str, ours: str, holds: bool, why: str = "") -> Row:
    return Row(what, published, ours, AGREES if holds else EXPLAINED if why else UNEXPLAINED, why)


def exact(what: str, published: str, ours: float, unit: str = "") -> Row:
    """The same inputs must give every printed digit."""
    shown = f"{ours:.{len(published.partition('.')[2])}f}"
    return Row(what, f"{published} {unit}", f"{shown} {unit}", EXACT if shown == published else UNEXPLAINED)


def figure(what: str, published: float, ours: float, unit: str, why: str = "") -> Row:
    """On other series, a figure can at best come near."""
    shown = f"{100 * published:.4g}%" if unit == "%" else f"{published:,.5g} {unit}"
    return finding(what, shown, number(ours, unit), is_near(ours, published), why)


def fitted(row: Row) -> Row:
    """An input was chosen to meet this figure, so meeting it proves nothing."""
    return replace(row, verdict=FITTED)


def beside_real(rows: Iterable[Row], on_real_series: Iterable[Row]) -> list[Row]:
    """A difference that the measured series remove, with all else the same, is explained by the series."""
    real, found = {row.what: row for row in on_real_series}, []
    for row in rows:
        if other := real.get(row.what):
            is_mended = row.verdict == UNEXPLAINED and other.verdict == AGREES
            row = replace(row, verdict=EXPLAINED, why="On the measured series it agrees") if is_mended else row
        found.append(replace(row, real=other.ours) if other else row)
    return found


def span(low: float, high: float, unit: str) -> str:
    return f"{number(low, unit if unit == '%' else '')} to {number(high, unit)}"


def claim(holds: bool, text: str) -> str:
    """A sentence of a verdict. The page is not written if a run no longer bears it out."""
    if not holds:
        raise SystemExit(f"No longer true: {text}")
    return text
