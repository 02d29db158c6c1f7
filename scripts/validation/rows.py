"""One line of the validation page. Its verdict is worked out, not written."""

from dataclasses import dataclass

from islandkit import number

EXACT, TREND, DIFFERS = "reproduced", "agrees in trend", "differs"
NEAR = 0.2


@dataclass(frozen=True)
class Row:
    what: str
    published: str
    ours: str
    verdict: str
    why: str = ""


def exact(what: str, published: str, ours: float, unit: str = "") -> Row:
    """The same inputs must give every printed digit."""
    digits = len(published.partition(".")[2])
    shown = f"{ours:.{digits}f}"
    return Row(what, f"{published} {unit}", f"{shown} {unit}", EXACT if shown == published else DIFFERS)


def figure(what: str, published: float, ours: float, unit: str, why: str) -> Row:
    """On other series, a figure can at best come near."""
    is_near = abs(ours - published) <= NEAR * abs(published)
    shown = f"{100 * published:.4g}%" if unit == "%" else f"{published:,.5g} {unit}"
    return Row(what, shown, number(ours, unit), TREND if is_near else DIFFERS, why)


def finding(what: str, published: str, ours: str, holds: bool, why: str = "") -> Row:
    return Row(what, published, ours, TREND if holds else DIFFERS, why)


def span(low: float, high: float, unit: str) -> str:
    return f"{number(low, unit if unit == '%' else '')} to {number(high, unit)}"
