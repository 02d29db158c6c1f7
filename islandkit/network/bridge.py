"""To and from `pypsa.Network`. The only place that imports PyPSA, which takes seconds."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from islandkit.errors import InputError, Problems
from islandkit.network.attributes import LIST_NAMES, Schema
from islandkit.network.data import NetworkData, Series
from islandkit.network.source import Source, Timed, steps_text, typed

_NO_BUS = "islandkit no bus"
NETCDF_LOCK = threading.RLock()  # the netCDF library crashes if two threads are in it


@contextmanager
def quiet_pypsa() -> Iterator[Any]:
    """PyPSA, kept off the network, and silent about what islandkit checks itself."""
    import pypsa

    loggers = [logging.getLogger(name) for name in ("pypsa", "linopy")]
    with NETCDF_LOCK, warnings.catch_warnings(), pypsa.option_context("general.allow_network_requests", False):
        levels = [logger.level for logger in loggers]
        warnings.simplefilter("ignore", FutureWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        try:
            yield pypsa
        finally:
            for logger, level in zip(loggers, levels, strict=True):
                logger.setLevel(level)


def load_netcdf(path: Path) -> Any:
    """From memory, as on Windows netCDF cannot open a path with letters like é."""
    import netCDF4
    import xarray

    with NETCDF_LOCK:
        store = xarray.backends.NetCDF4DataStore(netCDF4.Dataset("network.nc", memory=path.read_bytes()))
        return xarray.load_dataset(store)


def read_netcdf(path: Path, schema: Schema) -> Source:
    with quiet_pypsa() as pypsa:
        try:
            network = pypsa.Network()
            dataset = load_netcdf(path)
            lacks_buses = "buses_i" not in dataset.coords  # PyPSA would then read nothing at all
            network.import_from_netcdf(dataset.assign_coords(buses_i=[_NO_BUS]) if lacks_buses else dataset)
            if lacks_buses:
                network.remove("Bus", _NO_BUS)
        except Exception as error:  # the libraries raise whatever their parsers meet
            raise InputError(f"{path}: not a readable PyPSA network ({error}). Export it again.") from error
    return from_pypsa(network, schema, str(path))


def from_pypsa(network: Any, schema: Schema, place: str = "the network") -> Source:
    source, problems = Source(), Problems()
    snapshots = network.snapshots
    if isinstance(snapshots, pd.MultiIndex) or network.has_scenarios:
        raise InputError(f"{place}: investment periods and scenarios are not supported. Keep one of each.")
    seconds = snapshots.as_unit("s").asi8.astype(float) if isinstance(snapshots, pd.DatetimeIndex) else None
    weights = {name: column.to_numpy(float) for name, column in network.snapshot_weightings.items()}
    positions = source.set_snapshots(seconds, weights, np.arange(len(snapshots)) + 1, f"{place}, snapshots")
    assert source.axis is not None
    for component, list_name in LIST_NAMES.items():
        held = network.components[list_name]
        static = held.static
        if component.endswith("Type"):
            static = static.drop(held.standard_types.index, errors="ignore")
        rows = {name: source.add(component, str(name), place) for name in static.index}
        for header, column in static.items() if rows else ():
            name = source.attribute_name(schema, component, str(header), f"{place}, {list_name}")
            attribute = schema.find(component, name)
            if name == "status":  # PyPSA's own default is 1
                column = column[column == 0]
            if schema.is_output(component, name):
                continue
            for owner, value in zip(column.index, column.tolist(), strict=True):
                with problems.collect(f"{place}: {component} '{owner}'"):
                    if pd.isna(value) or value == "":
                        if attribute and schema.is_pypsa(component, name) and type(attribute.default) is float:
                            value = np.nan if np.isfinite(attribute.default) else attribute.default
                            if not np.isnan(attribute.default):
                                rows[owner][name] = value
                    elif (
                        attribute is None
                        or (value := typed(attribute, value)) != attribute.default
                        or name == "renewable"
                    ):  # where blank, its carrier tells
                        rows[owner][name] = value
        for header, frame in held.dynamic.items():
            is_solved = any(not held.dynamic[name].empty for name in ("p", "p0") if name in held.dynamic)
            if frame.empty or schema.is_output(component, header) or (header == "status" and is_solved):
                continue
            name = source.attribute_name(schema, component, header, f"{place}, {list_name}")
            for owner, column in frame.reindex(snapshots).items():
                if owner not in rows:
                    problems.append(f"{place}: the series {name} is for '{owner}', which is no {component}. Remove it.")
                    continue
                values = np.full(source.axis.steps, np.nan)
                values[positions] = column.to_numpy(float)
                rows[owner][name] = Timed(source.axis, values)
        for header, frame in held.piecewise.items():
            if not frame.empty and (component, header) != ("Generator", "marginal_cost"):
                problems.append(f"{place}: only a generator's marginal_cost may be piecewise, not {header}.")
            elif not frame.empty:
                for owner in frame.columns.unique(0):
                    curve = (frame[owner, kind].to_numpy(float) for kind in ("p_pu", "marginal_cost"))
                    rows[owner]["marginal_cost_steps"] = steps_text(*curve)
    problems.raise_any()
    return source


def columns_of(data: NetworkData, component: str) -> tuple[dict[str, list[Any]], dict[str, pd.DataFrame]]:
    """A component as PyPSA keeps it: fixed values by attribute, and a table for each attribute that varies."""
    table, static, dynamic = data.tables[component], {}, {}
    for name in dict.fromkeys(name for row in table.values() for name in row):
        attribute = data.schema.find(component, name)
        given = {owner: row[name] for owner, row in table.items() if name in row}
        is_text = any(isinstance(value, str) for value in given.values())
        default = attribute.default if attribute else "" if is_text else np.nan
        fixed = {owner: value for owner, value in given.items() if not isinstance(value, Series)}
        static[name] = [fixed.get(owner, default) for owner in table]
        if varying := {owner: value.values for owner, value in given.items() if owner not in fixed}:
            dynamic[name] = pd.DataFrame(varying, index=data.axis.index).rename_axis(columns="name")
    return static, dynamic


def to_pypsa(data: NetworkData) -> Any:
    with quiet_pypsa() as pypsa:
        network = pypsa.Network()
        network.set_snapshots(data.axis.index)
        for component in ("Carrier", "LineType", "TransformerType", *LIST_NAMES):
            table, held = data.tables[component], network.components[LIST_NAMES[component]]
            if table and next(iter(table)) not in held.static.index:
                static, dynamic = columns_of(data, component)
                network.add(component, list(table), **static)
                held.dynamic.update(dynamic)
    return network
