"""Dratsas, Psarros and Papathanassiou (2022), on assumed inputs and on three that are fitted."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
from figures import BLUE, RED, panels, saved
from real_series import IS_AT_HAND, greek_wind, ouessant_load
from rows import Paper, Row, beside_real, cause, claim, exact, figure, finding, fitted, is_near, span
from studies import study

import islandkit
from islandkit import number

_ON_ENERGY = "finance.battery.without_capacity_value.irr"


# Fitted to the energy curtailed in Table 4.
_FITTED = {
    "extends": "btm-feasibility",
    "set": {"Generator.large-*.p_min_pu": 0.45, "Generator.small-*.p_min_pu": 0.45},
    "plugins": {"wind_limits": {"c_d": 0.25}, "reserves": {"spinning": {"net_load": 0.25}}},
}
_LOAD, _WIND = "Load.demand.p_set", "Generator.wind.p_max_pu"
_SHARP_EVENING = {"peak_mw": 3.64, "load_factor": 0.332, "evening_peak": 0.7, "evening_width_h": 1}
_SERIES: dict[str, Callable[[], dict[str, Any]]] = {
    "btm-fitted": dict,
    "btm-real": lambda: {_LOAD: ouessant_load(3.64, 0.332), _WIND: greek_wind("Evia", "2025", 0.428)},
    "btm-sharp-evening": lambda: {_LOAD: {"synthetic": {"load": _SHARP_EVENING}}},
}
_BEST_SIZES = {(0.11, 1), (0.11, 2), (0.25, 1)}


def _study(name: str) -> islandkit.Results:
    return study(name, (lambda: _FITTED | {"series": _SERIES[name]()}) if name in _SERIES else None)


def _sweep(name: str) -> pd.DataFrame:
    """By enhanced dependability, power and duration."""
    return _study(name).sweep.set_index(_study(name).summary["sweep"]["swept"])


def _causes() -> pd.DataFrame:
    """The fitted island with 670 kW and 6 h, and one thing changed."""
    scenarios = {
        "as fitted": {},
        "no cap": {"Generator.wind.p_cap": 99},
        "endless": {"StorageUnit.bess.max_hours": 1000},
        "windier summer": {f"series.{_WIND}.synthetic.wind.seasonality": 0.25},
        "steadier wind": {f"series.{_WIND}.synthetic.wind.weibull_k": 4},
    }
    size = {"StorageUnit.bess.p_nom": 0.67, "StorageUnit.bess.max_hours": 6}
    case = _FITTED | {
        "sweep": False,
        "baseline": "as fitted",
        "scenarios": {n: size | own for n, own in scenarios.items()},
    }
    return study("btm-causes", lambda: case).sweep


def _avoided(row: pd.Series) -> float:
    return float(1 - row["adequacy.lole_h"] / row["adequacy.without_storage.lole_h"])


def _farms_lcoe() -> Row:
    farm = {"investments": {"Generator.wind": {"per_kw": 1400}}, "tax_rate": 0.22, "om_share": 0.035}
    projects = {"farm": farm | {"energy_mwh": 1932.4}}
    appraised = islandkit.run({"network": "small-island", "plugins": {"finance": {"projects": projects}}})
    lcoe = appraised.summary["finance"]["farm"]["lcoe_per_mwh"]
    return exact("The wind farm's LCOE, at the paper's 1,932.4 MWh a year", "98.77", lcoe, "€/MWh")


def _curtailment(name: str) -> Iterator[Row]:
    largest = _sweep(name).loc[False, 0.67, 6]
    yield fitted(figure("Wind curtailed without a battery", 0.4275, largest["wind_limits.curtailed_share"], "%"))
    causes = {"min_load": ("minimum load", 2098), "dynamic": ("the dynamic limit", 1851), "cap": ("the cap", 372)}
    ours = " / ".join(number(largest[f"wind_limits.curtailed_mwh.{key}"]) for key in causes)
    yield fitted(finding("Curtailed by minimum load / dynamic limit / cap", "753 / 622 / 67 MWh", f"{ours} MWh", True))
    for key, (what, hours) in causes.items():
        summer_h = _causes().at["windier summer", f"wind_limits.curtailed_h.{key}"]
        why = cause(is_near(summer_h, hours), f"Summer wind: a windier summer gives {number(summer_h, 'h')}")
        yield figure(f"Hours in which {what} curtails wind", hours, largest[f"wind_limits.curtailed_h.{key}"], "h", why)
    yield figure("Set-point that the wind leaves unused", 716.6, largest["wind_limits.unused_setpoint_mwh"], "MWh")
    yield figure("Curtailment that 670 kW, 6 h avoids", 0.22, largest["btm_storage.curtailment_avoided_share"], "%")
    sales = largest["finance.battery.yearly_sales"]
    yield finding(
        "Yearly energy sales of 670 kW, 6 h", "under 30,000 €", number(sales, "€", short=True), sales < 30_000
    )


def _adequacy(name: str) -> Iterator[Row]:
    plain = _sweep(name).xs(False)
    largest, efc = plain.loc[0.67, 6], plain["adequacy.storage_efc_share"]
    yield figure("Loss of load (LOLE) without a battery", 11.17, largest["adequacy.without_storage.lole_h"], "h")
    endless, uncapped = (_avoided(_causes().loc[scenario]) for scenario in ("endless", "no cap"))
    why = cause(
        endless < 0.75 and is_near(uncapped, 0.75),
        f"The cap of 665 kW. With it, even 1,000 h avoid only {number(endless, '%')}. Without it, 6 h avoid "
        f"{number(uncapped, '%')}",
    )
    yield figure("LOLE that 670 kW, 6 h avoids", 0.75, _avoided(largest), "%", why)
    yield figure("Firm capacity of 250 kW, 1 h, over its rating", 0.238, efc[0.25, 1], "%")
    yield figure("Firm capacity of 250 kW, 6 h, over its rating", 0.726, efc[0.25, 6], "%")


def _returns(name: str) -> Iterator[Row]:
    plain, enhanced = (_sweep(name).xs(flag) for flag in (False, True))
    on_energy, irr = plain[_ON_ENERGY].astype(float), plain["finance.battery.irr"].astype(float)
    ours = f"at best {number(on_energy.max(), '%')}"
    yield finding("The battery's IRR on energy sales alone", "negative for all sizes", ours, on_energy.max() < 0)
    best, sharp = (
        irr.nlargest(3),
        _sweep("btm-sharp-evening").xs(False)["finance.battery.irr"].astype(float).nlargest(3),
    )
    why = cause(set(sharp.index) == _BEST_SIZES, "The load's evening: a sharper one gives the paper's three")
    sizes = ", ".join(f"{1000 * mw:g}/{hours:g}" for mw, hours in best.index)
    is_same = set(best.index) == _BEST_SIZES
    yield finding("The three best sizes if firm capacity is paid (kW/h)", "110/1, 110/2, 250/1", sizes, is_same, why)
    why = cause(sharp.min() >= 0.08, f"The load's evening: a sharper one gives {span(sharp.min(), sharp.max(), '%')}")
    what = "IRR of the three best sizes if firm capacity is paid"
    yield finding(what, "8% or more", span(best.min(), best.max(), "%"), best.min() >= 0.08, why)
    firm, alone = enhanced["finance.battery.irr"].astype(float), enhanced[_ON_ENERGY].astype(float)
    what = "With enhanced dependability"
    yield finding(f"{what}, sizes whose IRR rises", "all", f"{(firm > irr).sum()} of 30", (firm > irr).all())
    ours = f"{(alone >= 0.08).sum()} of 30, up to {number(alone.max(), '%')}"
    yield finding(f"{what}, sizes that reach 8% on energy alone (Fig. 16a)", "some", ours, alone.max() >= 0.08)
    paying, sharper = (firm >= 0.08).sum(), (_sweep("btm-sharp-evening").xs(True)["finance.battery.irr"] >= 0.08).sum()
    why = cause(sharper >= 24, f"The load's evening: a sharper one gives {sharper}")
    yield finding(
        f"{what}, sizes that reach 8% if firm capacity is paid", "almost all", f"{paying} of 30", paying >= 24, why
    )


def _figure() -> str:
    axes = panels(3, share_y=True)
    for axis, hours in zip(axes, (1, 3, 6), strict=True):
        for name, run, style in (("btm-fitted", "fitted", "-"), ("btm-feasibility", "unfitted", ":")):
            for is_enhanced, label, colour in ((True, "enhanced", BLUE), (False, "base", RED)):
                irr = _sweep(name)[_ON_ENERGY].astype(float).xs(is_enhanced).xs(hours, level=1)
                axis.plot(1000 * irr.index, 100 * irr, style, marker="o", ms=3, color=colour, label=f"{label}, {run}")
        axis.axhline(8, color="black", lw=0.8)
        axis.set(title=f"{hours} h", xlabel="Battery power (kW)")
    axes[0].set_ylabel("IRR on energy alone (%)")
    axes[-1].legend()
    caption = (
        "The battery's IRR without capacity value, as in the paper's Fig. 16a. With enhanced dependability, the "
        "operator counts on the battery and lets more wind in. The line marks 8%."
    )
    return saved(axes, "dratsas", caption)


def paper() -> Paper:
    def rows(name: str) -> list[Row]:
        return [*_curtailment(name), *_adequacy(name), *_returns(name)]

    judged = [
        replace(row, unfitted=own.ours) for row, own in zip(rows("btm-fitted"), rows("btm-feasibility"), strict=True)
    ]
    steady = _causes().loc["steadier wind"]
    sweep = study("btm-feasibility").sweep
    short_mwh = sweep["reserves.spinning.shortfall_mwh"]
    plain, enhanced = (_sweep("btm-fitted").xs(flag)[_ON_ENERGY].astype(float).max() for flag in (False, True))
    verdict = claim(
        plain < 0 and enhanced >= 0.08,
        "The paper's main findings hold: the battery does not pay on curtailed wind alone, and can pay once the "
        "operator relies on it.",
    )
    return Paper(
        "Batteries behind the meter",
        "Dratsas, Psarros and Papathanassiou, *Feasibility of Behind-the-Meter Battery Storage in Wind Farms Operating "
        "on Small Islands* (2022, doi:10.3390/batteries8120275), against the case `btm-feasibility`.",
        verdict,
        """**Assumed** in the case: the diesels' costs and 40% minimum load, a `c_d` of 0.33, and reserve for 10% of
        the load and 20% of the PV. The synthetic evening peak is as long as Ouessant's, and the summer as windy as
        Evia's. **Fitted** in a second run, to the energy curtailed: 45% minimum load, a `c_d` of 0.25, and reserve for
        25% of the load. The verdicts judge that run, on the figures that it was not fitted to.""",
        _figure(),
        [_farms_lcoe(), *beside_real(judged, rows("btm-real") if IS_AT_HAND else [])],
        """Ouessant's load of 2016, shifted by half a year, and Evia's modelled wind of 2025, in the fitted run.
        Both are rescaled to the paper's peak, load factor and capacity factor.""",
        [
            f"""The unused set-point depends on how often the wind is calm. With a Weibull shape of 4, not 2, it is
        {number(steady["wind_limits.unused_setpoint_mwh"], "MWh")}, but only
        {number(steady["wind_limits.curtailed_share"], "%")} of the wind is then curtailed, so that is not the whole
        cause.""",
            f"""Each scenario of the case is short of reserve by {span(short_mwh.min(), short_mwh.max(), "MWh")} a year,
        at most {number((short_mwh / sweep["reserves.spinning.required_mwh"]).max(), "%")} of the requirement. That is
        by choice: at the assumed 2,000 €/MWh, lacking a few kW for an hour costs less than running one more diesel.""",
        ],
    )
