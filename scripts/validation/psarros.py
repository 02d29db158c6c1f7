from collections.abc import Iterator

import pandas as pd
from rows import Row, figure, finding, span
from studies import study

from islandkit import number

TITLE = "Central storage against hybrid stations"
INTRODUCTION = """\
Psarros, Dratsas and Papathanassiou, *A comparison between central- and self-dispatch storage management principles
in island systems* (2021), against full years of `central-vs-hps` in six sizes of each concept. The fleet, the
reserves and the forecast errors are assumed."""

_COLUMNS = {
    "schedule.renewable_share": "share",
    "finance.plant.lcoe_per_mwh": "lcoe",
    "finance.system_cost.change": "change",
    "finance.system_cost.change_with_capacity_credit": "credited",
    "schedule.unserved_mwh": "unserved",
    "hps.curtailed_share": "curtailed",
}


def _sizes(family: str) -> pd.DataFrame:
    sweep = study("central-vs-hps").sweep.rename(columns=_COLUMNS)
    return sweep[sweep["family"] == family].set_index(["StorageUnit.bess.p_nom", "StorageUnit.bess.max_hours"])


def rows() -> Iterator[Row]:
    central, station, base = _sizes("central"), _sizes("station"), _sizes("base").iloc[0]
    yield figure("Renewable share before the new wind", 0.229, base["share"], "%", "Set by the assumed minimum loads")
    shares = pd.concat([central["share"], station["share"]])
    yield finding(
        "Renewable share with it", "40% to 50%", span(shares.min(), shares.max(), "%"), 0.4 <= shares.median() <= 0.5
    )


def appendix() -> list[str]:
    lines = [
        "\n| Concept | MW | h | Renewable share | LCOE (€/MWh) | System cost (M€/year) | With capacity credit "
        "| Unserved (MWh) |",
        "|---|---|---|---|---|---|---|---|",
    ]
    for family in ("central", "station"):
        for (power_mw, hours), row in _sizes(family).iterrows():
            changes = f"{row['change'] / 1e6:+.1f} | {row['credited'] / 1e6:+.1f}"
            lines.append(
                f"| {family} | {power_mw:g} | {hours:g} | {row['share']:.1%} | {row['lcoe']:.0f} | {changes} | "
                f"{number(row['unserved'])} |"
            )
    return lines
