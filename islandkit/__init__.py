"""Scheduling, adequacy, finance and market studies for island power systems."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from islandkit.arrays import Array, compiled, share_out
    from islandkit.battery import Battery, exchange
    from islandkit.errors import InputError, IslandkitError
    from islandkit.figures import Label, number, report_unit
    from islandkit.hookspecs import hookimpl
    from islandkit.money import discounted, payback_years, rates_of_return
    from islandkit.network.asset import Asset
    from islandkit.network.attributes import Attribute
    from islandkit.network.buses import outlets
    from islandkit.network.island import Island
    from islandkit.options import Options, Timezone
    from islandkit.pipeline import run
    from islandkit.quantities import quantity
    from islandkit.registry import Plugin
    from islandkit.results.parts import Chart, Section, Sheet
    from islandkit.results.results import Results, open_results
    from islandkit.results.words import key_in_words
    from islandkit.schedule.check.violation import Violation, violations
    from islandkit.schedule.model.linear import Linear
    from islandkit.schedule.model.view import Model
    from islandkit.schedule.plants import Plant
    from islandkit.schedule.result import Schedule
    from islandkit.schedule.solve.horizon.window import Window
    from islandkit.study.output import Findings, Output

__all__ = [
    "Array", "Asset", "Attribute", "Battery", "Chart", "Findings", "InputError", "Island", "IslandkitError", "Label",
    "Linear", "Model", "Options", "Output", "Plant", "Plugin", "Results", "Schedule", "Section", "Sheet", "Timezone",
    "Violation", "Window", "compiled", "discounted", "exchange", "hookimpl", "key_in_words", "number", "open_results",
    "outlets", "payback_years", "quantity", "rates_of_return", "report_unit", "run", "share_out", "violations",
]  # fmt: skip

# Names load on first use, so that `islandkit --help` need not wait for pandas and PyPSA.
_HOMES = {
    "arrays": "Array compiled share_out",
    "battery": "Battery exchange",
    "errors": "InputError IslandkitError",
    "hookspecs": "hookimpl",
    "money": "discounted payback_years rates_of_return",
    "network.attributes": "Attribute",
    "network.asset": "Asset",
    "network.buses": "outlets",
    "network.island": "Island",
    "options": "Options Timezone",
    "quantities": "quantity",
    "figures": "Label number report_unit",
    "registry": "Plugin",
    "results.parts": "Chart Section Sheet",
    "results.words": "key_in_words",
    "schedule.check.violation": "Violation violations",
    "schedule.model.linear": "Linear",
    "schedule.model.view": "Model",
    "schedule.plants": "Plant",
    "schedule.result": "Schedule",
    "schedule.solve.horizon.window": "Window",
    "study.output": "Findings Output",
    "results.results": "Results open_results",
    "pipeline": "run",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"islandkit.{home}"), name)
        raise AttributeError(f"module 'islandkit' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
