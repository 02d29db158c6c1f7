"""What a paper's part of the validation page is made of. A row's verdict is worked out, not written."""

from dataclasses import dataclass, field, replace

from islandkit import number

EXACT, AGREES, DIFFERS, FITTED = "reproduced", "agrees", "**differs**", "fitted"
NEAR = 0.2


@dataclass(frozen=True)
class Row:
    what: str
    published: str
    ours: str
    verdict: str
    why: str = ""  # shown only where it differs
    other: str = ""  # the same figure from the paper's second run, if it has one


@dataclass(frozen=True)
class Paper:
    title: str
    source: str
    verdict: str
    inputs: str  # those that are assumed or fitted
    figure: str  # as Markdown
    rows: list[Row]
    runs: list[str] = field(default_factory=lambda: ["Ours"])  # the heads of `other`, if any, and of `ours`
    remark: str = ""


def exact(what: str, published: str, ours: float, unit: str = "") -> Row:
    """The same inputs must give every printed digit."""
    digits = len(published.partition(".")[2])
    shown = f"{ours:.{digits}f}"
    return Row(what, f"{published} {unit}", f"{shown} {unit}", EXACT if shown == published else DIFFERS)


def figure(what: str, published: float, ours: float, unit: str, why: str = "") -> Row:
    """On other series, a figure can at best come near."""
    is_near = abs(ours - published) <= NEAR * abs(published)
    shown = f"{100 * published:.4g}%" if unit == "%" else f"{published:,.5g} {unit}"
    return Row(what, shown, number(ours, unit), AGREES if is_near else DIFFERS, why)


def finding(what: str, published: str, ours: str, holds: bool, why: str = "") -> Row:
    return Row(what, published, ours, AGREES if holds else DIFFERS, why)


def fitted(row: Row) -> Row:
    """An input was chosen to meet this figure, so meeting it proves nothing."""
    return replace(row, verdict=FITTED)


def side_by_side(others: list[Row], judged: list[Row]) -> list[Row]:
    return [replace(row, other=other.ours) for other, row in zip(others, judged, strict=True)]


def span(low: float, high: float, unit: str) -> str:
    return f"{number(low, unit if unit == '%' else '')} to {number(high, unit)}"


def claim(holds: bool, text: str) -> str:
    """A sentence of a verdict. The page is not written if a run no longer bears it out."""
    if not holds:
        raise SystemExit(f"No longer true: {text}")
    return text
