"""The order in which plugins run."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from islandkit.errors import InputError
from islandkit.registry import EVERY_PLUGIN, Active

Before = Mapping[str, set[str]]  # by plugin, the steps that go before it


def in_order(active: Iterable[Active]) -> list[str]:
    """Names in the order of their needs, and else of the alphabet."""
    return _sorted(_before(active))


def earlier_steps(plugin: Active, others: Mapping[str, Active]) -> set[str]:
    """Every step whose results this plugin needs, directly or through another step."""
    return _all_before(plugin.name, _before([*others.values(), plugin])) - {plugin.name}


def _before(active: Iterable[Active]) -> Before:
    before: dict[str, set[str]] = {}
    for plugin in active:
        steps = {step.removeprefix("baseline.") for step in plugin.looks_at}
        before.setdefault(plugin.name, set()).update(steps - {plugin.name})
    # Of two that both come after all others, the later in the alphabet goes last.
    for name in sorted((name for name, steps in before.items() if EVERY_PLUGIN in steps), reverse=True):
        before[name] |= {"schedule", *(other for other in before if name not in {other, *_all_before(other, before)})}
    return before


def _all_before(name: str, before: Before) -> set[str]:
    found, waiting = set[str](), [name]
    while waiting:
        new = before.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


def _sorted(before: Before) -> list[str]:
    sorter = TopologicalSorter({name: needed & set(before) for name, needed in before.items()})
    try:
        sorter.prepare()
    except CycleError as error:
        raise InputError(f"these plugins need each other: {', '.join(error.args[1][1:])}. Leave one out.") from None
    order: list[str] = []
    while sorter.is_active():
        ready = sorted(sorter.get_ready())
        order += ready
        sorter.done(*ready)
    return order
