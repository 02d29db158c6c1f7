"""The unit and the height that a file states for a column of weather, wherever it states them."""

import re
import unicodedata
from collections.abc import Sequence

from islandkit.series.table import Table

_PER_HOUR = r"(?:[ _/.·-]|[ _]per[ _]|p)?(?:h|hr|hour|heure|hora|std)(?:\^?-1)?"
_M_PER_S = {
    r"0[.,]1 ?m/s": 0.1,
    r"m ?/ ?s(?:ec)?|m[ .·]?s\^?-1|mps|met(?:er|re)s?[ /](?:per )?second": 1.0,
    rf"(?:km|kilomet(?:er|re)s?){_PER_HOUR}|kph": 1 / 3.6,
    r"knots?|kts?|kn|noeuds?|nudos?|knoten": 0.514444,
    rf"mph|(?:mi|miles?){_PER_HOUR}": 0.44704,
    r"ft ?/ ?s(?:ec)?|fps": 0.3048,
    r"cm ?/ ?s": 0.01,
}
_SUNLIGHT = re.compile(
    r"(?<![a-z])(?P<prefix>[kM]?)(?P<kind>W[ -]?hr?|W|J)"
    r"(?:(?: ?/ ?|[ _]per[ _]|[ _.·])(?P<area>c?m)(?:\^|\*\*)?-?2(?P<hourly>/h)?|(?P<per_hour>/hr))",
    re.IGNORECASE,
)
_FAHRENHEIT = re.compile(r"(?i)(?:°|deg(?:rees?)?[ _.]?)F\b|fahrenheit|[\[(]F[\])]")
_HEIGHT = re.compile(r"(?i)(?<![\d.,])(\d{1,3}(?:\.\d)?)[ _]?m(?:et(?:er|re)s?)?(?![a-z/\d^])(?! ?(?:/|s-1))")
_CAPACITY = re.compile(r"(?i)capacity:? (\d+(?:\.\d+)?) ?kW\b")
_OF_WIND = re.compile(r"(?i)wind|speed|vent|viento")


def description(table: Table, position: int) -> tuple[str, ...]:
    """All that the file says of one column, the nearest first: its header, a column of units, and the preamble."""
    name = table.names[position]
    word = re.escape(re.sub(r"\s*[\[(].*", "", name))
    lines = [" ".join(row) for row in table.preamble if sum(map(bool, row)) <= 3]
    named = [line for line in lines if word and re.search(rf"(?<!\w){word}(?!\w)", line)]
    beside = (
        table.sample(position + 1)[:1]
        if table.names[position + 1 :] and table.named("units?|uom") == position + 1
        else []
    )
    is_wind = _OF_WIND.search(name) or name[:2].casefold() == "ws" or len(table.names) <= 2
    of_wind = [line for line in lines if is_wind and _OF_WIND.search(line) and speed_unit([line])]
    texts = [name, *table.header_cells(position)[:3], *beside, *named, *of_wind[: len(of_wind) == 1]]
    texts[1:1] = _of_renewables_ninja(table, name)
    return tuple(unicodedata.normalize("NFKC", text).replace("−", "-") for text in texts)


def _of_renewables_ninja(table: Table, name: str) -> list[str]:
    """Its last comment lists the columns' units and the request's parameters."""
    lines = [",".join(row) for row in table.preamble]
    if not any("renewables.ninja" in line.casefold() for line in lines):
        return []
    stated = dict(re.findall(r'(\w+)"?: ?"?([^,"{}]+)', " ".join(line for line in lines if "params" in line)))
    found = [stated.get(name, "")]
    if name == "wind_speed" and "height" in stated:
        found.append(f"{stated['height']} m")
    if name == "electricity" and "capacity" in stated:
        found.append(f"capacity {stated['capacity']} kW")
    return found


def rating_kw(texts: Sequence[str]) -> float | None:
    """The size of the plant that a column is the output of."""
    return next((float(found[1]) for found in map(_CAPACITY.search, texts) if found), None)


def without_unit(name: str) -> str:
    """A header, less a unit that follows it outside any brackets."""
    return re.sub(
        r"(?i)[ _,]+(?:[kM]?(?:Wh?|J)[/_]m.?2|m/s|km/?h|deg ?[CF]|°[CF])$", "", unicodedata.normalize("NFKC", name)
    )


def speed_unit(texts: Sequence[str]) -> tuple[str, float] | None:
    """The unit as it is written, and what turns it into m/s."""
    for text in texts:
        for pattern, factor in _M_PER_S.items():
            if found := re.search(rf"(?i)(?<![a-z/])(?:{pattern})(?![a-z])", text):
                return found[0], factor
    return None


def sunlight_unit(texts: Sequence[str], step_h: float) -> tuple[str, float] | None:
    """The unit as it is written, and what turns it into W/m². An energy is that of one step."""
    if not (found := next(filter(None, map(_SUNLIGHT.search, texts)), None)):
        return None
    factor = {"": 1.0, "k": 1e3, "m": 1e6}[found["prefix"].lower()] * (1e4 if found["area"] == "cm" else 1)
    hours = 1.0 if found["hourly"] or found["per_hour"] else step_h
    kind = found["kind"].upper()
    return found[0], factor if kind == "W" else factor / hours / (3600 if kind == "J" else 1)


def is_fahrenheit(texts: Sequence[str]) -> bool:
    return any(map(_FAHRENHEIT.search, texts))


def height_m(texts: Sequence[str]) -> float | None:
    return next((float(found[1]) for found in map(_HEIGHT.search, texts) if found and float(found[1])), None)


def is_the_conversion(scale: float, factor: float) -> bool:
    """Whether the user's `scale` already turns the file's unit into ours, so that it must not be done twice."""
    return scale != 1 and 0.8 < scale / factor < 1.25
