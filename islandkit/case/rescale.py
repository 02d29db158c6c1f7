"""Figures that were given for another size or a longer period, and so must follow the case's."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from islandkit.case.targets import targets
from islandkit.errors import InputError
from islandkit.figures import number
from islandkit.network.attributes import FUEL_TABLE_PERCENT, RATINGS
from islandkit.network.caps import CAP_TYPES
from islandkit.network.data import NetworkData, Row
from islandkit.network.source import typed
from islandkit.network.trace import Access

_TABLE = tuple(f"fuel_l_per_h_{percent}" for percent in FUEL_TABLE_PERCENT)


def fit_fuel_tables(draft: Access, network: NetworkData, sets: Sequence[Mapping[str, Any]]) -> None:
    """Litres an hour are those of the size that the unit had when they were given.

    `sets` are the case's `set` as it was written, and after each group of changes, up to the one in force.
    """
    tabled = [name for name, row in draft.data.tables["Generator"].items() if any(key in row for key in _TABLE)]
    history = [network, *(_with_sizes_and_tables(network, each) for each in sets)] if tabled else []
    for name in tabled:
        rows = [data.tables["Generator"][name] for data in history]
        tables = [[row.get(key) for key in _TABLE] for row in rows]
        since = max((at for at in range(1, len(rows)) if tables[at] != tables[at - 1]), default=0)
        given_mw = next((mw for mw in map(_unit_mw, rows[since:]) if mw > 0), 0.0)
        row = draft.data.tables["Generator"][name]
        if not 0 < (now_mw := _unit_mw(row)) < np.inf or not 0 < given_mw < np.inf or now_mw == given_mw:
            continue
        keys = [key for key in _TABLE if isinstance(row.get(key), float)]
        for key in keys:
            draft.data = draft.data.with_value("Generator", [name], key, row[key] * now_mw / given_mw)
        draft.trace.warn(
            f"Generator '{name}': fuel_l_per_h is that of a unit of "
            f"{number(given_mw, 'MW')}, so it is scaled to {number(now_mw, 'MW')}. Its start and stand-by costs are "
            "not.",
            draft.data.origin("Generator", name, keys[0]),
            fix="fuel_l_per_kwh and stand_by_cost_per_mw follow the size.",
        )


def _unit_mw(row: Row) -> float:
    return float(row.get("p_nom_mod") or row.get("p_nom", 0.0))


def _with_sizes_and_tables(data: NetworkData, values: Mapping[str, Any]) -> NetworkData:
    for key, value in values.items():
        if str(key).rpartition(".")[2] in ("p_nom", "p_nom_mod", *_TABLE):
            with suppress(InputError):  # told when the `set` in force is applied
                attribute, names = targets(data, key)
                data = data.with_value(attribute.component, names, attribute.name, typed(attribute, value))
    return data


def share_out_totals(draft: Access, share: float, set_keys: Sequence[str]) -> None:
    """A network's caps and capital costs are for all its snapshots. A shorter period gets its share of them."""
    data, overruled = draft.data, set()
    for key in set_keys:
        with suppress(InputError):
            attribute, names = targets(data, key)
            overruled |= {(attribute.component, name, attribute.name) for name in names}
    totals = [("GlobalConstraint", name, "constant") for name, row in data.tables["GlobalConstraint"].items()
              if row.get("type", CAP_TYPES[0]) in CAP_TYPES]  # fmt: skip
    totals += [("Generator", name, key) for name in data.tables["Generator"] for key in ("e_sum_min", "e_sum_max")]
    for component, rating in RATINGS.items():
        extendable = [name for name, row in data.tables[component].items() if row.get(f"{rating}_extendable")]
        totals += [(component, name, "capital_cost") for name in extendable]
    for component, name, key in (total for total in totals if total not in overruled):
        if (value := data.value(component, name, key)) and np.isfinite(value):
            draft.data = draft.data.with_value(component, [name], key, value * share)
            draft.trace.warn(
                f"{component} '{name}': {key} is for all of the network's "
                f"snapshots, so the period gets {share:.1%} of it.",
                data.origin(component, name, key),
                fix="Give the period's own under `set`.",
            )
