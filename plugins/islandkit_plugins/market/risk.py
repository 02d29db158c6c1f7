"""Temporal and spatial risk (section 4.2 of the paper): the range of specific revenue over years, and over sites."""

import pandas as pd

_MEASURE = ".specific_revenue_per_mwh"


def risks(sweep: pd.DataFrame, swept: list[str], site: str, year: str) -> pd.DataFrame:
    """The least, mean and greatest range, for each actor and each combination of the other swept keys."""
    columns = {name: name.removeprefix("market.").removesuffix(_MEASURE) for name in sweep if name.endswith(_MEASURE)}
    others = [key for key in swept if key not in (site, year)]
    long = sweep.rename(columns=columns).melt(swept, list(columns.values()), "actor").astype({"value": float})
    tables = []
    for risk, over, within in (("temporal", year, site), ("spatial", site, year)):
        if over in swept:
            values = long.groupby([*others, "actor", *([within] if within in swept else [])], sort=False, dropna=False)[
                "value"
            ]
            ranges = (
                (values.max() - values.min())
                .where(values.count() > 1)
                .groupby([*others, "actor"], sort=False, dropna=False)
            )
            tables.append(
                ranges.agg(min_per_mwh="min", mean_per_mwh="mean", max_per_mwh="max").reset_index().assign(risk=risk)
            )
    return pd.concat(tables, ignore_index=True)
