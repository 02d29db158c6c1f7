"""What a scenario changes that nobody can choose, and the baseline under the same circumstances."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from islandkit.case.document import Document
from islandkit.case.scenarios import Choice

_SET_BY_OTHERS = (
    r"plugins\.(tariff\.(?!shave_to_mw)|lifecycle\.(uptake|start_year)|risk\.(scale|weather_years|futures)).*"
)
_NOT_CHOSEN = re.compile(
    r"(?!.*\.p_max_pu\.(pv|power_curve)\b)(series|period|forecasts|Load)\b.*"  # a tilt or a turbine is chosen
    r"|.*(cost|price|tariff|penalty|_rate|_growth|\.years|\.lifetime|\.seed|\.per_kwh?|\.amount)[^.]*"
    rf"|{_SET_BY_OTHERS}"
)
_OF_THE_WHOLE_ISLAND = re.compile(
    rf"(series|period|forecasts|Load|Bus|plugins\.lifecycle)\b.*|.*\.(fuel_price_per_l|co2_price_per_t)|{_SET_BY_OTHERS}"
)


def _leaves(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each change under its whole dotted key. A series is replaced whole, so it stays one."""
    for key, value in changes.items():
        if isinstance(value, Mapping) and value and not f"{prefix}{key}".startswith("series."):
            yield from _leaves(value, f"{prefix}{key}.")
        elif key != "sweep":
            yield f"{prefix}{key}".removeprefix("set."), value


def is_circumstance(*alternatives: Mapping[str, Any] | None) -> bool:
    """Whether all the keys are beyond choice. A battery with another price and another size is still a choice."""
    keys = [key for changes in alternatives for key, _ in _leaves(changes or {})]
    return bool(keys) and all(map(_NOT_CHOSEN.fullmatch, keys))


def _split(choice: Choice) -> tuple[Choice, Choice]:
    """What it chooses, and its circumstances. A price belongs to the choice if that changes the same thing further."""
    changes = dict(_leaves(choice.changes))
    chosen = {key.rpartition(".")[0] for key in changes if not _NOT_CHOSEN.fullmatch(key)}
    given = {
        key: value
        for key, value in changes.items()
        if _NOT_CHOSEN.fullmatch(key) and (_OF_THE_WHOLE_ISLAND.fullmatch(key) or key.rpartition(".")[0] not in chosen)
    }
    return replace(choice, changes={k: v for k, v in changes.items() if k not in given}), replace(choice, changes=given)


def matched_choices(
    baseline: tuple[Choice, ...], own: tuple[Choice, ...], of_baseline: Document
) -> list[Choice] | None:
    """What the baseline chooses, under a scenario's prices, load and weather. None if it has those already."""

    def applies(key: str) -> bool:
        """Not so for an option of a plugin that the baseline lacks."""
        head, name, *_ = [*key.split("."), ""]
        return head != "plugins" or (of_baseline.data.get("plugins") or {}).get(name, False) is not False

    def circumstances(choices: tuple[Choice, ...]) -> list[Choice]:
        found = (_split(choice)[1] for choice in choices)
        found = (replace(each, changes={k: v for k, v in each.changes.items() if applies(k)}) for each in found)
        return [each for each in found if each.changes]

    wanted = circumstances(own)
    if [each.changes for each in wanted] == [each.changes for each in circumstances(baseline)]:
        return None
    return [*wanted, *(_split(choice)[0] for choice in baseline)]
