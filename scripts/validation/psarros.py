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


def _gain(sizes: pd.DataFrame, before: tuple[float, float], after: tuple[float, float]) -> float:
    """In points of renewable share."""
    return float(100 * (sizes["share"][after] - sizes["share"][before]))


def rows() -> Iterator[Row]:
    central, station, base = _sizes("central"), _sizes("station"), _sizes("base").iloc[0]
    reserve = "The assumed fleet and reserves, under which diesels must back all wind"
    yield figure("Renewable share before the new wind", 0.229, base["share"], "%", reserve)
    wind_mwh = base["schedule.generator_mwh.wind"] + base["schedule.curtailed_mwh"]
    yield figure("Wind curtailed then", 0.125, base["schedule.curtailed_mwh"] / wind_mwh, "%", reserve)
    shares = pd.concat([central["share"], station["share"]])
    yield finding(
        "Renewable share with it", "40% to 50%", span(shares.min(), shares.max(), "%"), 0.4 <= shares.median() <= 0.5
    )
    yield figure("Share with 37.5 MW, 1 h central", 0.46, central["share"][37.5, 1], "%", reserve)
    by_power, by_energy = _gain(central, (15, 1), (75, 1)), _gain(central, (37.5, 1), (37.5, 10))
    ours = f"{by_power:+.1f} points from 15 to 75 MW, {by_energy:+.1f} from 1 to 10 h"
    yield finding(
        "Central storage gains from power, not energy", "+0.6 points from 2 to 10 h", ours, by_power > 3 * by_energy
    )
    of_station = _gain(station, (70, 6), (70, 15))
    yield finding(
        "A station gains more from energy than that",
        "yes",
        f"{of_station:+.1f} points from 6 to 15 h",
        of_station > by_energy,
    )
    from_power = _gain(station, (40, 10), (70, 6))
    why = "Its rating also carries the reserve here, and caps what 75 MW of wind can deliver"
    ours = f"{from_power:+.1f} points from 40 to 70 MW at about 400 MWh"
    yield finding("A station gains more from energy than from power", "yes", ours, of_station > from_power, why)
    yield figure("Lowest LCOE, central", 80, central["lcoe"].min(), "€/MWh", "More of the new wind is curtailed here")
    cheapest = station.loc[station["lcoe"].idxmin()]
    gained_mwh = (cheapest["share"] - base["share"]) * base["schedule.load_mwh"]
    delivered_mwh = cheapest["finance.plant.yearly_energy_mwh"]
    spared_mwh = base["schedule.curtailed_mwh"] - cheapest["schedule.curtailed_mwh"]
    why = (
        f"Its reserve lets in {number(spared_mwh / 1e3, 'GWh')} of the old farm's curtailed wind, which goes "
        "first and earns it "
        "nothing. Over all the renewable energy that it adds, its cost is "
        f"{number(cheapest['lcoe'] * delivered_mwh / gained_mwh, '€/MWh')}"
    )
    yield figure("Lowest LCOE, station", 160, cheapest["lcoe"], "€/MWh", why)
    ratio = cheapest["lcoe"] / central["lcoe"].min()
    yield finding("Central storage is far cheaper", "by half", f"by {number(1 - 1 / ratio, '%')}", ratio > 1.5)
    yield figure(
        "LCOE near 400 MWh, central", 143, central["lcoe"][37.5, 10], "€/MWh", "More of the new wind is curtailed here"
    )
    yield figure("LCOE near 400 MWh, station", 177, station["lcoe"][70, 6], "€/MWh", why)
    yield finding(
        "Curtailment in a station of 600 MWh or more",
        "under 20%",
        f"at least {number(station['curtailed'].min(), '%')}",
        station["curtailed"].min() < 0.2,
        "The old farm goes first, and has the same weather",
    )
    short = central.xs(1, level=1)["change"] / 1e6
    yield finding(
        "Short central stores lower the system cost",
        "yes",
        f"by {span(-short.max(), -short.min(), 'M€')} a year",
        short.max() < 0,
    )
    yield finding(
        "Stations raise it, at their LCOE",
        "nearly all",
        f"{(station['change'] > 0).sum()} of 6",
        (station["change"] > 0).sum() >= 5,
    )
    saving = int((station["credited"] < 0).sum())
    yield finding("With capacity credit, some stations lower it", "several", f"{saving} of 6", saving > 0)
    both = pd.concat([central, station])
    low, high = both.loc[both["change"] < 0, "lcoe"].max(), both.loc[both["change"] > 0, "lcoe"].min()
    yield finding(
        "The LCOE at which it breaks even",
        "about 165 €/MWh",
        f"between {span(low, high, '€/MWh').replace(' to ', ' and ')}",
        low <= 165 <= high,
        "Our assumed diesel is cheaper than that",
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
    note = (
        "\nThe unserved load comes from the assumed forecast error. A store holds reserve on a quarter of an "
        "hour's energy, a wrong "
        "forecast lasts for hours, and no unit may start in real time. It flatters the larger sizes' share and "
        "cost a little."
    )
    return [*lines, note]
