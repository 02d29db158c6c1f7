"""One model for the whole period: the network, the commitment, and the plugins' rules.

The network's variables and rows have PyPSA's names and meaning. They are written here from plain arrays, because
PyPSA's own `create_model` takes longer than solving most of a year. A test compares the two on random networks.
"""

from collections.abc import Iterable

import numpy as np

from islandkit.arrays import Array
from islandkit.case.penalties import Penalties
from islandkit.case.schema import ScheduleOptions
from islandkit.case.support import is_one_window, stations
from islandkit.errors import InputError, IslandkitError
from islandkit.network.curves import cost_curve
from islandkit.network.island import Island
from islandkit.registry import Active
from islandkit.schedule.groups import Group
from islandkit.schedule.levels import guided_stores, seen_h
from islandkit.schedule.model.builder import Builder
from islandkit.schedule.model.caps import add_caps
from islandkit.schedule.model.commitment import add_commitment
from islandkit.schedule.model.curves import add_curves
from islandkit.schedule.model.deferrable import add_deferrable_loads
from islandkit.schedule.model.energy import add_storage_units, add_stores
from islandkit.schedule.model.exports import keep_stored_energy_at_home
from islandkit.schedule.model.generators import add_generators
from islandkit.schedule.model.grid import add_balances, add_branches, add_links
from islandkit.schedule.model.guide import add_guide
from islandkit.schedule.model.linear import Term
from islandkit.schedule.model.plants import plants
from islandkit.schedule.model.ratings import add_ratings
from islandkit.schedule.model.storage import add_storage
from islandkit.schedule.model.view import Model
from islandkit.schedule.names import index_of
from islandkit.schedule.spans import Span


def build_model(
    island: Island,
    groups: list[Group],
    options: ScheduleOptions,
    penalties: Penalties,
    plugins: Iterable[Active],
    spans: list[Span],
    real_time: bool,
) -> Builder:
    build = Builder(island.snapshots, island.step_h, penalties, is_one_window(island, options))
    add_ratings(build, island)
    generators, thermal = [group for group in groups if not group.is_link], [g for g in groups if g.is_thermal]
    add_generators(build, island, generators)
    add_deferrable_loads(build, island, options.control == "optimal")
    for add in (add_storage_units, add_stores, add_links, add_branches, add_balances):
        add(build, island)
    running = add_commitment(build, island, groups).running[:, : len(thermal)]
    curves = _add_all_curves(build, island, generators, running[:, : len(generators)], options)
    add_caps(build, island, generators, curves)
    add_storage(build, island, real_time, seen_h(island, options))
    if options.control != "optimal":
        keep_stored_energy_at_home(build, island)
    if constraining := [plugin for plugin in plugins if plugin.plugin.has("constrain")]:
        build.plants += plants(build, island)
        model = Model(build, thermal, running, real_time, options)
        for plugin in constraining:
            _let_constrain(plugin, model, build, island)
    build.guided = guided_stores(island, options, has_peaks=_has_peaks(build) and not options.is_stepwise)
    if not real_time:
        add_guide(build, build.guided, np.isin(np.arange(island.steps), [s.end - 1 for s in spans]))
    for name, members in stations(island).items():
        if not any(plant.units and plant.name == name for plant in build.plants):
            raise InputError(members[0].fault("station", f"is '{name}', but no plugin runs it. Add the plugin hps."))
    return build


def _has_peaks(build: Builder) -> bool:
    """Whether a plugin has a variable without a step."""
    own = (name for name in build.plugins_variables if name not in build.variables)
    return any("snapshot" not in build.linopy.variables[name].dims for name in own)


def _let_constrain(plugin: Active, model: Model, build: Builder, island: Island) -> None:
    """Notes which rows are the plugin's, and what its rules are called."""
    build.plugin, known, plants, costs = plugin.name, set(build.constraint_names), len(build.plants), len(build.costs)
    variables = set(build.variable_names)
    plugin.call("constrain", model=model, island=island)
    build.plugins_variables += [name for name in build.variable_names if name not in variables]
    names = build.constraint_names
    if twice := [name for name in names if names.count(name) > 1]:
        raise IslandkitError(f"the plugin '{plugin.name}' adds a constraint '{twice[0]}', but there is one. Rename it.")
    added = [name for name in names if name not in known]
    if added and len(build.plants) == plants:  # the rows of a station are supply, and no rule
        build.owners |= dict.fromkeys(added, plugin.name)
        build.rules += list(dict.fromkeys(cost.rule for cost in build.costs[costs:] if cost.rule)) or [plugin.name]


def _add_all_curves(
    build: Builder, island: Island, groups: list[Group], running: Array, options: ScheduleOptions
) -> dict[str, list[Term]]:
    thermal, free = [group.units[0] for group in groups], [u for u in island.generators if not u["committable"]]
    found = [cost_curve(unit, options.cost_segments) for unit in thermal + free]
    curves = {unit.name: curve for unit, curve in zip(thermal + free, found, strict=True) if curve}
    has_curve = np.array([curve is not None for curve in found], dtype=bool)
    items = index_of([unit.name for unit in free], "generator")
    always = build.variable("curve-always-running", items, 1, lower=1, mask=has_curve[len(thermal) :])
    running = np.concatenate([running, always], axis=1)[:, has_curve]
    return add_curves(build, curves, build.labels("Generator-p", list(curves)), running)
