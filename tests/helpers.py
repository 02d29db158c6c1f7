"""Small networks, written as CSV folders because that is ten times quicker than building them in PyPSA."""

import os
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import islandkit
from islandkit.cli.main import main
from islandkit.testing import Trial

ROOT = Path(__file__).parents[1]


def diesel(p_nom=10, **more):
    return {"carrier": "diesel", "committable": True, "p_nom": p_nom, "marginal_cost": 100} | more


def wind(p_nom, p_max_pu=1.0, **more):
    return {"carrier": "wind", "p_nom": p_nom, "p_max_pu": p_max_pu} | more


def network(load, generators, stores=None, step_h=1, start="2024-01-01", buses=("island",), **others):
    """Each table maps names to attributes. A list is a series."""
    folder = Path(tempfile.mkdtemp(dir=".")).resolve()
    steps = len(next(iter(others["loads"].values()))["p_set"] if load is None else load)
    stamps = pd.date_range(start, periods=steps, freq=pd.Timedelta(hours=step_h))
    pd.DataFrame({"snapshot": stamps, "objective": step_h, "stores": step_h, "generators": step_h}).to_csv(
        folder / "snapshots.csv"
    )
    tables = {"loads": {"demand": {"p_set": load}}, "generators": generators, "storage_units": stores or {}}
    tables |= {"buses": buses if isinstance(buses, dict) else {bus: {} for bus in buses}}
    for name, table in (tables | {key.removeprefix("pypsa_"): table for key, table in others.items()}).items():
        home = {"bus": next(iter(buses))} if name in ("loads", "generators", "storage_units", "stores") else {}
        static, series = [], {}
        for asset, row in table.items():
            static.append({"name": asset} | home | {key: value for key, value in row.items() if not np.ndim(value)})
            for key in (key for key, value in row.items() if np.ndim(value)):
                series.setdefault(key, {})[asset] = row[key]
        if static:
            pd.DataFrame(static).to_csv(folder / f"{name}.csv", index=False)
        for key, columns in series.items():
            pd.DataFrame(columns).to_csv(folder / f"{name}-{key}.csv")
    return str(folder)


def trial(folder, plugins=None, extra=(), case=None, **schedule):
    keys = {"network": folder, "schedule": {"mip_gap": 0} | schedule, "plugins": plugins or {}}
    return Trial(None, keys | (case or {}), extra)


def study(folder, plugins, **keys):
    return islandkit.run({"network": folder, "plugins": plugins} | keys, jobs=1)


def column(found, table, name):
    return found.schedule[table][name].tolist()


def rules(violations):
    return {violation.rule for violation in violations}


def cli(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def install_the_example_plugin(folder):
    """As pip would, into a folder for the import path."""
    (info := folder / "islandkit_inertia-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: islandkit-inertia\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[islandkit]\ninertia = islandkit_inertia\n")
    shutil.copy(Path(__file__).parents[1] / "plugins/example/islandkit_inertia.py", folder)
    return str(folder)


CAN_LINK = os.name != "nt"  # Windows lets few users make symbolic links
KILLED_CODE = 9 if os.name == "nt" else -9  # the exit code after `os.kill(pid, 9)`


def skip_if_netcdf_cannot_open_here():
    """For plain PyPSA, which hands netCDF a path."""
    if os.name == "nt" and not os.getcwd().isascii():
        pytest.skip("on Windows, netCDF cannot open a path with letters like é")
