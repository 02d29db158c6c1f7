"""What can hold reserve besides the thermal units, as the expressions that plugins see."""

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.island import Island
from islandkit.schedule.model.builder import Builder
from islandkit.schedule.model.linear import Linear
from islandkit.schedule.model.storage import labels_of
from islandkit.schedule.plants import CentralStore, Limit, Plant, central_stores


def plants(build: Builder, island: Island) -> list[Plant]:
    return [
        *(_store(build, store) for store in central_stores(island)),
        *(_load(build, load) for load in deferrable_loads(island) if island.is_electric(load["bus"])),
    ]


def _store(build: Builder, store: CentralStore) -> Plant:
    charge, discharge, stored = map(_variable, labels_of(build, store))
    into, out = store.charge_efficiency, store.discharge_efficiency
    output_mw = discharge * out if store.links else discharge
    return Plant(
        store.asset.name,
        store.asset,
        output_mw=output_mw,
        intake_mw=charge,
        headroom_mw=_limit(build, store.discharge_mw) - output_mw + charge,
        footroom_mw=_limit(build, store.charge_mw) + output_mw - charge,
        deliverable_mwh=(stored - _limit(build, store.min_mwh)) * out,
        absorbable_mwh=(_limit(build, store.max_mwh) - stored) * (1 / into),
        bus=store.bus,
    )


def _variable(labels: Array) -> Linear:
    return Linear(((1, labels),))


def _limit(build: Builder, limit: Limit) -> Linear | Array:
    if limit.asset.component == "Link" and limit.asset["committable"]:  # only while it runs
        return _variable(build.running(limit.asset.name)) * limit.value
    label = build.ratings.get((limit.asset.component, limit.asset.name))
    return limit.value if label is None else _variable(np.array([label])) * limit.per_rating


def _load(build: Builder, load: Asset) -> Plant:
    drawn, may_wait = (_variable(build.labels(name, [load.name])[:, 0]) for name in ("Load-p", "Load-e"))
    return Plant(load.name, load, 0 * drawn, drawn, drawn, 0 * drawn, may_wait, 0 * drawn)
