"""The plant as it stands: which units run and for how long they have, and how full the stores are."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from islandkit.errors import InputError, Problems, suggest
from islandkit.files.records import Records
from islandkit.network.asset import Asset
from islandkit.network.island import Island
from islandkit.network.stores import capacity_mwh

_COLUMNS = ("name", "running", "hours", "soc_pu")
_RUNS = dict.fromkeys(("1", "1.0", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "0.0", "false", "no", "off"), False
)


def switched(island: Island) -> list[Asset]:
    return [each for each in island.generators + island.assets("Link") if each["committable"] and each["p_nom"]]


def capacities_mwh(island: Island) -> dict[Asset, float]:
    found = {store: capacity_mwh(store) for store in island.central_stores}
    found |= {store: store["e_nom"] for store in island.assets("Store")}
    return {store: mwh for store, mwh in found.items() if 0 < mwh < np.inf}


def read_state(path: Path, island: Island) -> tuple[dict[str, Any], dict[str, tuple[bool, float]]]:
    """The changes that start the case from this state, and by unit whether it runs and for how many hours."""
    table, problems = Records(path, _COLUMNS, ("name",)), Problems()
    names, units, stores = table.texts("name"), switched(island), capacities_mwh(island)
    known = [each.name for each in (*units, *stores)]
    for at, name in enumerate(names):
        if name not in known or name in names[:at]:
            text = (
                f"'{name}' comes twice. Remove one."
                if name in known
                else f"no unit or store is '{name}'. {suggest(name, known)}"
            )
            problems.append(f"{table.place(at)}: {text}")
    if missing := [name for name in known if name not in names]:
        problems.append(f"{path}: leaves out {', '.join(map(repr, missing))}. Add a row for each.")
    problems.raise_any()
    running, hours, soc_pu = table.texts("running"), table.numbers("hours"), table.numbers("soc_pu")
    changes, history = dict[str, Any](), {}
    for asset in (*units, *stores):
        at, key = names.index(asset.name), f"{asset.component}.{asset.name}"
        with problems.collect(f"{table.place(at)}: {asset}"):
            if asset in stores:
                own = _of_a_store(asset, stores[asset], float(soc_pu[at]))
            elif (runs := _RUNS.get(running[at].lower())) is None or not hours[at] >= 0:
                raise InputError("give `running` as 1 or 0, and the `hours` that it has been so.")
            else:
                steps = max(int(hours[at] / island.step_h + 1e-9), 1)
                own = {"up_time_before": steps * runs, "down_time_before": steps * (not runs)}
                history[asset.name] = runs, float(hours[at])
            changes |= {f"{key}.{name}": value for name, value in own.items()}
    problems.raise_any()
    return changes, history


def _of_a_store(store: Asset, whole_mwh: float, soc_pu: float) -> dict[str, Any]:
    is_plain = store.component == "Store"
    low, high = (0, 1) if is_plain else (store["soc_min_pu"], store["soc_max_pu"])
    if not low - 1e-6 <= soc_pu <= high + 1e-6:
        raise InputError(f"give `soc_pu` as a share from {low:g} to {high:g}, which the case allows.")
    if is_plain:
        return {"e_cyclic": False, "e_initial": soc_pu * whole_mwh}
    return {
        "cyclic_state_of_charge": False,
        "state_of_charge_initial": 0,
        "soc_initial_pu": min(max(soc_pu, low), high),
    }


def orders(running: pd.DataFrame, history: dict[str, tuple[bool, float]]) -> pd.DataFrame:
    before = [history[name][0] for name in running]
    change = np.diff(running.to_numpy(int), axis=0, prepend=np.reshape(before, (1, -1)))
    step, unit = np.nonzero(change)
    order = np.where(change[step, unit] > 0, "start", "stop")
    return pd.DataFrame({"time": running.index[step], "unit": running.columns[unit], "order": order})


def state_after(
    running: pd.DataFrame, history: dict[str, tuple[bool, float]], soc_pu: pd.DataFrame, step_h: float
) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for name, (ran, before_h) in history.items():
        on = running[name].to_numpy(bool)
        steps = int(np.cumprod(on[::-1] == on[-1]).sum())
        is_unchanged = steps == len(on) and on[-1] == ran
        rows.append({"name": name, "running": str(int(on[-1])), "hours": steps * step_h + before_h * is_unchanged})
    rows += [{"name": name, "soc_pu": round(levels.iloc[-1], 7) + 0.0} for name, levels in soc_pu.items()]
    return pd.DataFrame(rows, columns=list(_COLUMNS))
