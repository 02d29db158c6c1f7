"""The islands on which a search's designs are estimated: one for each choice of models, in each weather."""

from itertools import product
from typing import Any, NamedTuple

from islandkit import Findings, Island
from islandkit.planning.sizing.covered import can_estimate
from islandkit.planning.sizing.screening import without_risk
from islandkit.planning.sizing.space import Space
from islandkit.planning.sizing.trials import Asking

_MOST_CHOICES = 12  # each takes a true run


class Variant(NamedTuple):
    island: Island
    timeline: list[dict[str, Any]]  # `lifecycle`'s
    in_weathers: list[Island]


def variants_of(island: Island, as_given: Findings, space: Space, results: list[str], years: list[int]) -> Asking:
    """By the positions of the models in their lists. Empty if the estimate does not cover them all.

    A model may change a rating, a fuel table or a power curve, so each is run once, at the sizes as given.
    """
    models = {key: axis for key, axis in space.axes.items() if not axis.is_ordered}
    sizes = [key for key in space.axes if key not in models]
    choices = list(product(*(range(axis.count) for axis in models.values())))
    is_by_model = all(key.endswith(".model") for key in models) and len(choices) <= _MOST_CHOICES
    if not (is_by_model and can_estimate(island, as_given, sizes, results)):
        return {}
    if not models and not years:
        return {(): Variant(island, as_given["lifecycle"].summary["timeline"], [])}
    weathers = [{}, *({"period.weather_year": year} for year in years)]
    changes = [{key: axis.value(at) for (key, axis), at in zip(models.items(), own, strict=True)} for own in choices]
    found = yield [own | weather | without_risk(as_given) for own in changes for weather in weathers]
    if not all(each.island and can_estimate(each.island, each, sizes, results) for each in found):
        return {}  # if one has failed, so will its candidates, and they say why
    islands, firsts = [each.island for each in found if each.island], range(0, len(found), len(weathers))
    return {
        choice: Variant(islands[at], found[at]["lifecycle"].summary["timeline"], islands[at + 1 : at + len(weathers)])
        for choice, at in zip(choices, firsts, strict=True)
    }
