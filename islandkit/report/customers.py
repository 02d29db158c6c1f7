"""The report's section on a load that was made from customers."""

from typing import Any

import pandas as pd

from islandkit.figures import Label
from islandkit.results.parts import Chart, Section
from islandkit.results.results import StudyResults


def customers_section(results: StudyResults) -> Section | None:
    if (day_mw := results.tables.get("customers/mean_day_mw")) is None:
        return None
    share = day_mw.sum() / day_mw.to_numpy().sum()
    table = pd.DataFrame({Label("Energy a day, all connected", "MWh"): 24 * day_mw.mean(), "Share (%)": 100 * share})
    sales: list[Any] = []
    for name in results.summary.get("finance", {}):
        if (sold := results.tables.get(f"finance/{name}_sales")) is not None:
            by_kind = {Label(str(kind), results.currency): sold["sales"] * own for kind, own in share.items()}
            by_year = pd.DataFrame(by_kind | {Label("All", results.currency): sold["sales"]})
            sales += [f"The sales that {name} collects, in today's money:", by_year.rename_axis("Year")]
    traces = [{"name": str(kind), "series": own_mw, "stackgroup": "customers"} for kind, own_mw in day_mw.items()]
    chart = Chart("The mean day, by kind of customer", "Hour", Label("Load", "MW"), traces)
    made = {"Load": "Made from a table of customers, and not measured"}
    return Section("Customers", parts=[chart, table.rename_axis("Customer"), *sales], assumptions=made)
