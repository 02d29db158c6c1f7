"""Psarros, Dratsas and Papathanassiou (2021), on the sizes that it quotes and more."""

from collections.abc import Iterator

import pandas as pd
import psarros_runs
from figures import BLUE, RED, panels, saved
from real_series import IS_AT_HAND
from rows import Paper, Row, beside_real, cause, claim, figure, finding, fitted, span

from islandkit import number

# What the paper's own inputs come to, in mean MW.
_LOAD_MW, _RENEWABLES_MW = 210 * 0.46, 55 * 0.40 + 36 * 0.21
_IMPLIED_CURTAILMENT = 1 - 0.229 * _LOAD_MW / _RENEWABLES_MW


def _sizes(family: str) -> pd.DataFrame:
    return psarros_runs.synthetic().loc[family]


def _points(sizes: pd.DataFrame, before: tuple[float, float], after: tuple[float, float]) -> float:
    return float(100 * (sizes["share"][after] - sizes["share"][before]))


def _quoted(runs: pd.DataFrame) -> Iterator[Row]:
    """The rows that are also run on measured series."""
    base, central, station = runs.loc["base"].iloc[0], runs.loc["central", 37.5, 1], runs.loc["station", 60, 11]
    yield figure("Renewable share before the new wind", 0.229, base["share"], "%")
    curtailed = base["schedule.curtailed_mwh"] / (base["schedule.curtailed_mwh"] + base["schedule.renewable_mwh"])
    why = cause(0.125 < curtailed < _IMPLIED_CURTAILMENT, "The paper's own inputs and its share imply 25%: see below")
    yield figure("Wind and PV curtailed before the new wind", 0.125, curtailed, "%", why)
    yield figure("Renewable share with a central battery of 37.5 MW, 1 h", 0.46, central["share"], "%")
    yield figure("Renewable share with a station of 660 MWh", 0.46, station["share"], "%")
    yield figure("LCOE of a station of 660 MWh", 200, station["lcoe"], "€/MWh")


def _by_energy_and_power(station: pd.DataFrame) -> tuple[float, float]:
    return _points(station, (60, 6), (60, 15)), _points(station, (40, 15), (60, 10))


def _shares() -> Iterator[Row]:
    central, station = _sizes("central"), _sizes("station")
    yield figure("Renewable share with a central battery of 45 MW, 10 h", 0.479, central["share"][45, 10], "%")
    by_power, by_energy = _points(central, (15, 2.5), (75, 2.5)), _points(central, (45, 2.5), (45, 10))
    ours = f"{by_power:+.1f} points from 15 to 75 MW; {by_energy:+.1f} from 2.5 to 10 h"
    what = "A central battery raises the share by its power, and hardly by its energy"
    yield finding(what, "+0.6 points from 2 to 10 h", ours, by_power > 3 * by_energy)
    (by_energy, by_power), why = _by_energy_and_power(station), ""
    ours = f"{by_energy:+.1f} points from 6 to 15 h at 60 MW; {by_power:+.1f} from 40 to 60 MW at 600 MWh"
    if by_energy <= by_power:
        energy, power = _by_energy_and_power(psarros_runs.without_station_reserve().loc["station"])
        why = cause(energy > power, f"The fitted primary reserve. Without it, they are {energy:+.1f} and {power:+.1f}")
    what = "A station raises the share by its energy more than by its power"
    yield finding(what, "yes", ours, by_energy > by_power, why)
    for column, what in (("inside", "The station's own wind"), ("old_farm", "The old farm's wind")):
        yield fitted(figure(f"{what} curtailed, with a station of 60 MW, 10 h", 0.2, station[column][60, 10], "%"))
    trend = station["old_farm"].corr(station["mwh"], method="spearman")
    ours = f"{number(station['old_farm'][30, 6], '%')} at 180 MWh, {number(station['old_farm'][70, 15], '%')} at 1,050"
    yield finding("The old farm is curtailed more as the station grows", "yes", ours, trend > 0.5)


def _costs() -> Iterator[Row]:
    central, station = _sizes("central"), _sizes("station")
    yield figure("Lowest LCOE with a central battery", 80, central["lcoe"].min(), "€/MWh")
    yield figure("LCOE with a central battery of about 400 MWh", 143, central["lcoe"][52.5, 7.5], "€/MWh")
    yield figure("Lowest LCOE of a station", 160, station["lcoe"].min(), "€/MWh")
    near = station[station["mwh"].between(380, 420)]
    yield figure("Lowest LCOE of a station of about 400 MWh", 177, near["lcoe"].min(), "€/MWh")
    on_front, stations = (sizes[sizes["pareto"].astype(bool)] for sizes in (central, station))
    for what, published, saving, of, holds in (
        ("Central batteries", "all", on_front["change"], on_front, lambda share: share == 1),
        ("Stations", "none, and two are neutral", stations["change"], stations, lambda share: share < 0.2),
        ("With their capacity credit, stations", "several", stations["credited"], stations, lambda share: share > 0),
    ):
        ours = f"{(saving < 0).sum()} of {len(of)}"
        yield finding(
            f"{what} on the Pareto front that lower the system cost", published, ours, holds((saving < 0).mean())
        )
    both = pd.concat([central, station])
    even = both.loc[both["change"] < 0, "lcoe"].max()
    yield figure("The highest LCOE that still lowers the system cost", 165, even, "€/MWh")


def _figure() -> str:
    (left, right), station = (axes := panels(2)), _sizes("station")
    left.plot(station["mwh"], 100 * station["inside"], "s", ms=4, color=RED, label="the station's farm")
    left.plot(station["mwh"], 100 * station["old_farm"], "^", ms=4, color=BLUE, label="the old farm")
    left.plot(600, 20, "*", ms=12, color="black", label="published, both")
    left.set(xlabel="The station's battery (MWh)", ylabel="Wind curtailed (%)", ylim=(0, None))
    for family, colour in (("central", BLUE), ("station", RED)):
        sizes = _sizes(family).sort_values("share")
        front = sizes[sizes["pareto"].astype(bool)]
        right.plot(100 * sizes["share"], sizes["lcoe"], "o", ms=3, mfc="none", color=colour, alpha=0.5)
        right.plot(100 * front["share"], front["lcoe"], "o-", ms=3, color=colour, label=family)
    right.plot([46, 46], [80, 200], "*", ms=12, color="black", label="published, at 46%")
    right.set(xlabel="Renewable share (%)", ylabel="LCOE (€/MWh)", ylim=(0, None))
    left.legend(), right.legend()
    caption = "Curtailment beside a station, and the Pareto fronts of both concepts, as in the paper's Figs. 6 and 8."
    return saved(axes, "psarros", caption)


def paper() -> Paper:
    central, station, sweep = _sizes("central"), _sizes("station"), psarros_runs.synthetic()
    shed = sweep["schedule.unserved_mwh"] / sweep["schedule.load_mwh"]
    ratio = station["lcoe"].min() / central["lcoe"].min()
    rows = [*beside_real(_quoted(sweep), _quoted(psarros_runs.real()) if IS_AT_HAND else []), *_shares(), *_costs()]
    verdict = claim(
        ratio > 1.5 and shed.max() <= 1e-4,
        "The paper's conclusion holds: the same wind is far cheaper with a central battery than in a station, here "
        f"{number(central['lcoe'].min())} against {number(station['lcoe'].min(), '€/MWh')} at best.",
    )
    short = station["reserves.primary.shortfall_mwh"] / station["reserves.primary.required_mwh"]
    return Paper(
        "Central storage against hybrid stations",
        "Psarros, Dratsas and Papathanassiou, *A comparison between central- and self-dispatch storage management "
        "principles in island systems* (2021), against the case `central-vs-hps`. Of the paper's 100 sizes, "
        f"{len(central)} central batteries and {len(station)} stations are run, each for a year in three stages: those "
        "that it quotes, and more along its Pareto fronts. Our fronts are among these.",
        verdict,
        """**Assumed:** the thermal fleet with its ramps, the reserve sizes, the forecast errors, gas turbines that
        start in real time, no tertiary reserve from a battery, an `offer_pace` of 0.8, and that the old farm goes
        before the station. CO₂ costs the paper's 40 €/t. **Fitted:** a station gives at most 20 MW of primary reserve.
        That was chosen from four values to meet the paper's Fig. 6 with a station of 60 MW, 10 h.""",
        _figure(),
        rows,
        "Cyprus's load of 2015 and Rhodes's modelled wind of 2025, rescaled to the paper's figures.",
        [
            f"""The paper's 22.9% share and 12.5% curtailment cannot both follow from its inputs. Its load averages
        {_LOAD_MW:.1f} MW, and its wind and PV {_RENEWABLES_MW:.1f} MW. Curtailing 12.5% of that leaves a share of
        {0.875 * _RENEWABLES_MW / _LOAD_MW:.1%}, and a share of 22.9% means curtailing
        {_IMPLIED_CURTAILMENT:.1%}. Ours lie between those. The most load that any
        scenario sheds is {number(sweep["schedule.unserved_mwh"].max(), "MWh")}. With a station,
        {span(short.min(), short.max(), "%")} of the primary reserve is lacking in real time: a plan counts on the
        station's offer, and its battery may in fact be empty."""
        ],
    )
