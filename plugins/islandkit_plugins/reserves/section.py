"""The report's section."""

import pandas as pd

from islandkit import Chart, Label, Results, Section, number


def section(results: Results) -> Section | None:
    if not (products := results.summary.get("reserves")):
        return None
    thermal = results.tables["schedule/running"].columns if "schedule/running" in results.tables else []
    charts = []
    for name in products:
        table, held = results.tables[f"reserves/{name}_mw"], results.tables[f"reserves/{name}_by_provider_mw"]
        of_units_mw = held.iloc[:, : len(thermal)].sum(axis=1)
        layers = (
            ("thermal units", "thermal", of_units_mw),
            ("storage", "storage", table["held"] - of_units_mw),
            ("short", "unserved", table["shortfall"]),
            *([("spare margin", "spare", table["spare"])] if "spare" in table else []),  # older results lack it
        )
        traces = [
            {"series": mw, "name": n, "carrier": carrier, "stackgroup": "held"}
            for n, carrier, mw in layers
            if mw.max() > 1e-6
        ]
        traces.append({"series": table["required"], "name": "required", "carrier": "load"})
        charts.append(
            Chart(f"Reserve “{name}”: held and spare, against required", "Time", Label("Reserve", "MW"), traces)
        )
        charts += results.sweep_charts(
            f"reserves.{name}.required_mean_mw", f"Reserve “{name}” required", Label("Mean", "MW")
        )
    heads = {
        "required_mean_mw": Label("Mean required", "MW"),
        "shortfall_mwh": Label("Short", "MWh"),
        "shortfall_h": "Short (h)",
        "cost": Label("Cost", results.currency),
    }
    totals = pd.DataFrame({head: {name: own[key] for name, own in products.items()} for key, head in heads.items()})
    short_mwh, required_mwh = (sum(own[key] for own in products.values()) for key in ("shortfall_mwh", "required_mwh"))
    text = "All the reserve that the rules ask for is held."
    if short_mwh > 1e-6:
        share = short_mwh / (required_mwh or short_mwh)
        text = (
            f"Of the reserve that the rules ask for, {'under 0.01%' if share < 1e-4 else number(share, '%')} is not "
            f"held ({number(short_mwh, 'MWh')}). That is a thinner margin, and no lost load. The schedule accepts it "
            "where no unit can give it, or where it costs less than starting one."
        )
    return Section("Reserves", parts=[text, totals.rename_axis("Product"), *charts], priority=-2)
