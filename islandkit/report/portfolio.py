"""What the report says of a table of sites."""

import pandas as pd

from islandkit.figures import Label, number
from islandkit.results.parts import Chart
from islandkit.results.results import StudyResults

_MOST_NAMED = 10


def portfolio_answers(results: StudyResults) -> list[str]:
    totals = results.summary["portfolio"]
    money = {key: number(totals[key], results.currency, short=True) for key in ("investment", "npc", "saving")}
    lines = [
        f"{totals['sites']} sites"
        + (f" have {number(totals['connections'])} connections." if totals["connections"] else " were studied.")
    ]
    if beyond := totals["beyond_limits"]:
        names = ", ".join(f"“{name}”" for name in beyond[:_MOST_NAMED]) + " and more" * (len(beyond) > _MOST_NAMED)
        lines.append(
            f"At {len(beyond)} of them no design meets the limits: {names}. The totals count the nearest design."
        )
    if totals["npc"] is not None:
        lines.append(f"They need an investment of {money['investment']}, and their net present cost is {money['npc']}.")
    if totals["saving"] is not None:
        lines.append(f"Against their own baselines they save {money['saving']} in present value.")
    return lines + [f"{len(totals['failed'])} more failed, and are in no total."] * bool(totals["failed"])


def site_table(results: StudyResults) -> pd.DataFrame:
    money, table = results.currency, results.tables["portfolio/sites"].copy()
    table[["renewable_share", "unserved_share"]] *= 100
    table[["lcoe_per_mwh", "break_even_tariff"]] /= 1000
    if beyond := results.summary["portfolio"]["beyond_limits"]:
        table["limits"] = ["not met" if name in beyond else "" for name in table.index]
    heads = {
        "limits": "Limits",
        "connections": "Connections",
        "load_mwh": Label("Load", "MWh"),
        "investment": Label("Investment", money),
        "npc": Label("Net present cost", money),
        "saving": Label("Saving", money),
        "lcoe_per_mwh": f"Cost ({money}/kWh)",
        "break_even_tariff": f"Break-even tariff ({money}/kWh)",
        "break_even_grant_per_connection": Label("Break-even grant per connection", money),
        "renewable_share": "Renewable (%)",
        "unserved_share": "Load not served (%)",
        "warnings": "Warnings",
    }
    return table.reindex(columns=list(heads)).dropna(axis=1, how="all").rename(columns=lambda key: str(heads[key]))


def cost_curve(results: StudyResults) -> list[Chart]:
    """The cheapest sites first, each as wide as its connections, or else its load."""
    table = results.tables["portfolio/sites"].dropna(subset="lcoe_per_mwh").sort_values("lcoe_per_mwh")
    width, words = ("connections", "Connections") if table["connections"].notna().all() else ("load_mwh", "Load (MWh)")
    bars = {
        "type": "bar",
        "name": "Sites",
        "x": (table[width].cumsum() - table[width] / 2).tolist(),
        "y": (table["lcoe_per_mwh"] / 1000).tolist(),
        "width": table[width].tolist(),
        "marker": {"line": {"color": "white", "width": 1}},
    }
    return [Chart("Cost of a kWh, site by site", f"{words}, summed", f"Cost ({results.currency}/kWh)", [bars])] * (
        len(table) > 0
    )
