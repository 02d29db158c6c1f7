"""Drawing any column of any sweep."""

from typing import Any

import pandas as pd

from islandkit.figures import Label
from islandkit.results.parts import Chart
from islandkit.results.words import in_words, label, scenario_in_words

_MOST_CHARTS, _MOST_LINES = 4, 12


def over_the_sweep(
    sweep: pd.DataFrame,
    swept: list[str],
    column: str,
    title: str,
    y_label: str | Label,
    scale: float,
    error: str | None,
) -> list[Chart]:
    rows = sweep[pd.to_numeric(sweep[column], errors="coerce").notna()]
    if rows[column].nunique() < 2:
        return []

    def trace(part: pd.DataFrame, **more: Any) -> dict[str, Any]:
        bars = (
            {"error_y": {"array": 2 * scale * part[error].to_numpy(float), "thickness": 1, "width": 3}} if error else {}
        )
        return {"y": scale * part[column].to_numpy(float)} | bars | more

    inputs = rows[swept].replace("", None).dropna().infer_objects()
    keys = [key for key in swept if inputs[key].nunique() > 1]
    for key in list(keys):  # a key that changes nothing here would only repeat the picture
        others = [other for other in keys if other != key]
        if (
            others
            and len(same := rows.loc[inputs.index].groupby(others)[column].nunique()) < len(inputs)
            and same.max() == 1
        ):
            keys, inputs = others, inputs.drop_duplicates(others)
    numeric = [key for key in keys if inputs[key].dtype.kind in "if"]
    if not numeric:
        names = [scenario_in_words(name, dict(row)) for name, row in rows[swept].head(40).iterrows()]
        return [Chart(title, "Scenario", y_label, [trace(rows.head(40), type="bar", x=names)])]
    x = max(reversed(numeric), key=lambda key: inputs[key].nunique())
    rest = [key for key in keys if key != x]
    by_line = [key for key in rest if key in numeric][:1] or rest[-1:]
    by_chart = [key for key in rest if key not in by_line]
    rows = rows.loc[inputs.index].assign(**{key: inputs[key] for key in keys}).sort_values(x, kind="stable")

    def split(part: pd.DataFrame, by: list[str]) -> list[tuple[str, pd.DataFrame]]:
        return (
            [(in_words(by, values), group) for values, group in part.groupby(by, sort=by[0] in numeric)]
            if by
            else [("", part)]
        )

    charts = []
    for name, part in split(rows, by_chart)[:_MOST_CHARTS]:
        lines = [trace(group, x=group[x], name=line, mode="lines+markers") for line, group in split(part, by_line)]
        charts.append(Chart(f"{title}: {name}" if name else title, label(x), y_label, lines[:_MOST_LINES]))
    return charts


def swept_store_sizes(sweep: pd.DataFrame | None, swept: list[str]) -> pd.DataFrame:
    for store in dict.fromkeys(key.rpartition(".")[0] for key in swept if key.startswith("StorageUnit.")):
        keys = [f"{store}.{name}" for name in ("p_nom", "max_hours", "e_nom")]
        if sweep is not None and len(set(keys) & set(swept)) > 1:
            power_mw, hours, energy_mwh = (pd.to_numeric(sweep.reindex(columns=keys)[k], errors="coerce") for k in keys)
            sizes = {"power_mw": power_mw.fillna(energy_mwh / hours), "energy_mwh": energy_mwh.fillna(power_mw * hours)}
            return pd.DataFrame(sizes).dropna()
    return pd.DataFrame(columns=["power_mw", "energy_mwh"])
