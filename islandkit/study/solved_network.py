"""The island with its schedule, as a network that plain PyPSA opens."""

import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.network.attributes import LIST_NAMES, RATINGS
from islandkit.network.bridge import NETCDF_LOCK, columns_of, quiet_pypsa
from islandkit.network.carried import arriving_mw, carried
from islandkit.network.data import NetworkData, Series
from islandkit.network.island import Island
from islandkit.network.trace import Access, Trace
from islandkit.network.units import committable_generators
from islandkit.schedule.account import drawn_mw
from islandkit.schedule.result import Schedule, Solved

Variables = dict[str, tuple[tuple[str, ...], Array]]  # each with its dimensions


def solved_network(data: NetworkData, solved: Solved | None) -> Any:
    import xarray as xr

    with quiet_pypsa() as pypsa:
        network = pypsa.Network()
        network.import_from_netcdf(xr.Dataset(_variables(data, solved), attrs=_attributes(solved)))
    return network


def write_netcdf(data: NetworkData, solved: Solved | None, path: Path) -> None:
    """As PyPSA writes it through xarray. Importing those two would take longer than a week's schedule."""
    import netCDF4

    variables = _variables(data, solved)
    with NETCDF_LOCK:  # in memory, as netCDF tells nothing of why a write failed
        file = netCDF4.Dataset(path.name, "w", memory=0)
        file.setncatts(_attributes(solved))
        for name, (dimensions, values) in variables.items():
            _write_variable(file, name, dimensions, values)
        content = bytes(file.close())
    path.write_bytes(content)


def _write_variable(file: Any, name: str, dimensions: tuple[str, ...], values: Array) -> None:
    """netCDF has no type for times or flags. xarray restores them from these attributes."""
    attributes = {}
    if values.dtype.kind == "M":
        values, attributes = values.astype("datetime64[s]").astype(np.int64), {"units": "seconds since 1970-01-01"}
    elif values.dtype.kind == "b":
        values, attributes = values.astype(np.int8), {"dtype": "bool"}
    if dimensions == (name,):
        file.createDimension(name, len(values))
    kind, missing = str if values.dtype == object else values.dtype, np.nan if values.dtype.kind == "f" else None
    variable = file.createVariable(name, kind, dimensions, zlib=values.ndim > 1, complevel=1, fill_value=missing)
    variable.setncatts(attributes)
    variable[:] = values


def _attributes(solved: Solved | None) -> dict[str, Any]:
    attributes = {"network_name": "Unnamed Network", "network_pypsa_version": version("pypsa")}
    return attributes | ({"network__objective": solved.summary["objective"]} if solved else {})


def _variables(data: NetworkData, solved: Solved | None) -> Variables:
    """In the layout of PyPSA's own export. Each dimension comes before its first use."""
    index, results = data.axis.index, _results(data, solved) if solved else {}
    by_step = ("snapshots",)
    variables: Variables = {
        "snapshots": (by_step, np.arange(len(index))),
        "snapshots_snapshot": (by_step, index.values),
    }
    for weighting in ("objective", "stores", "generators"):
        variables[f"snapshots_{weighting}"] = by_step, np.full(len(index), data.axis.step_s / 3600)
    for component, table in ((component, table) for component, table in data.tables.items() if table):
        list_name, (static, dynamic) = LIST_NAMES[component], columns_of(data, component)
        if solved and (rating := RATINGS.get(component)):
            static[f"{rating}_opt"] = [data.value(component, name, rating) for name in table]
        for name, frame in results.get(component, {}).items():
            # What the operator does not dispatch is NaN here, not 0: its plugin's tables have it.
            dynamic[name] = frame if name == "status" else frame.reindex(columns=list(table))
        variables[f"{list_name}_i"] = (f"{list_name}_i",), np.array(list(table), dtype=object)
        variables |= {f"{list_name}_{name}": ((f"{list_name}_i",), _typed(values)) for name, values in static.items()}
        for key, frame in ((f"{list_name}_t_{name}", frame) for name, frame in dynamic.items() if frame.shape[1]):
            variables[f"{key}_i"] = (f"{key}_i",), np.array(list(frame), dtype=object)
            variables[key] = ("snapshots", f"{key}_i"), frame.to_numpy(float)
    return variables


def _typed(values: list[Any]) -> Any:
    """netCDF holds one type in a column. One that nobody declared may mix text with numbers."""
    has_text = any(isinstance(value, str) for value in values)
    return np.array([str(value) for value in values], dtype=object) if has_text else np.array(values)


def _results(data: NetworkData, solved: Solved) -> dict[str, dict[str, pd.DataFrame]]:
    """PyPSA's outputs, by component and attribute."""
    schedule = Schedule(data, Trace(), solved)
    island = schedule.island
    unserved, links = schedule["unserved_mw"], schedule["link_mw"]
    loads = island.assets("Load")
    served = {}
    for load in loads:
        at_bus_mw = sum(drawn_mw(schedule, other) for other in loads if other["bus"] == load["bus"])
        served[load.name] = drawn_mw(schedule, load) * (
            1 - unserved[load["bus"]] / np.where(at_bus_mw > 0, at_bus_mw, 1)
        )
    delivered = {link.name: -arriving_mw(island, link, links[link.name].to_numpy()) for link in island.assets("Link")}
    generators = [unit.name for unit in committable_generators(island)]
    results = {
        "Bus": {"marginal_price": schedule["price"]},
        "Load": {"p": pd.DataFrame(served, island.snapshots)},
        "Generator": {"p": schedule["generation_mw"], "status": schedule["running"][generators]},
        "StorageUnit": {
            "p": schedule["discharge_mw"] - schedule["charge_mw"],
            "p_dispatch": schedule["discharge_mw"],
            "p_store": schedule["charge_mw"],
            "state_of_charge": schedule["stored_mwh"],
        },
        "Store": {"p": schedule["store_mw"], "e": schedule["store_mwh"]},
        "Link": {"p0": links, "p1": pd.DataFrame(delivered, island.snapshots), "status": schedule["link_running"]},
        "Line": {"p0": schedule["line_mw"], "p1": -schedule["line_mw"]},
        "Transformer": {"p0": schedule["transformer_mw"], "p1": -schedule["transformer_mw"]},
    }
    for link in island.assets("Link"):
        for port in (name for name in link.attributes if re.fullmatch(r"bus([2-9]|\d\d+)", name) and link[name]):
            further = results["Link"].setdefault(f"p{port[3:]}", 0 * links)
            further[link.name] = -links[link.name] * link.series(f"efficiency{port[3:]}")
    return results


def asset_tables(data: NetworkData) -> dict[str, pd.DataFrame]:
    """What was assumed of each component. A series stands as its mean."""
    island, found = Island(Access(data)), {}
    for component, table in data.tables.items():
        rows = {}
        for name, row in table.items():
            rows[name] = {
                f"{key} (mean)" if isinstance(value, Series) else key: _mean(value)
                if isinstance(value, Series)
                else value
                for key, value in row.items()
            }
            if component == "Bus" and not (kind := carried(island, name)).is_electric:
                rows[name] |= {"is_electric": False, "unit": kind.unit}
            if component == "Generator":
                rows[name]["kind"] = island.kind(island.asset(component, name))
        if rows:
            found[f"inputs/{LIST_NAMES[component]}"] = pd.DataFrame(
                list(rows.values()), pd.Index(list(rows), name="name")
            )
    return found


def _mean(series: Series) -> float:
    return float(pd.Series(series.values).mean())
