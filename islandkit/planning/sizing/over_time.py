"""The report's parts on phases and futures."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results
from islandkit.planning.sizing.purchases import purchases_by_year
from islandkit.planning.sizing.words import in_words


def timeline(own: dict[str, Any], results: Results) -> list[Any]:
    if "path" not in own:
        return []
    life = results.summary["lifecycle"]
    parts, years = pd.DataFrame(life["timeline"]), life["start_year"] + pd.RangeIndex(life["years"])
    table = purchases_by_year(own, results).set_axis(["Buy", Label("Investment", results.currency)], axis=1)
    table = table.rename(index=str).rename_axis("Year")
    plant = parts[parts["component"].isin(["Generator", "StorageUnit", "Link"]) & parts["size"].notna()]
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": list(years),
            "y": [
                own_parts.loc[(own_parts["from_year"] <= y) & (y < own_parts["until_year"]), "size"].sum()
                for y in years
            ],
        }
        for name, own_parts in plant.groupby(
            plant["name"].str.replace(r"( \d{4})?(#\d+)?$", "", regex=True), sort=False
        )
    ]
    return [
        "What to buy when:",
        table,
        Chart("Plant by year", "Year", Label("Rating", "MW"), bars, {"barmode": "stack"}),
    ]


def regret_table(own: dict[str, Any], money: str) -> list[Any]:
    if "regret" not in own:
        return []
    table = {Label("Best for it alone"): {name: in_words(design) for name, design in own["best_by_future"].items()}}
    table[Label("Regret", money)] = own["regret"]
    text = "The regret is what the chosen design costs in a future, above the best design for that future:"
    return [text, pd.DataFrame(table).rename_axis("Future")]
