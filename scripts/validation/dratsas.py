"""Dratsas, Psarros and Papathanassiou (2022), on assumed inputs and on three that are fitted."""

from collections.abc import Iterator

import pandas as pd
from figures import BLUE, RED, panels, saved
from rows import Paper, Row, claim, exact, figure, finding, fitted, side_by_side, span
from studies import study

import islandkit
from islandkit import number

_ON_ENERGY = "finance.battery.without_capacity_value.irr"


def _sweep(name: str) -> pd.DataFrame:
    """By enhanced dependability, power and duration."""
    return study(name).sweep.set_index(study(name).summary["sweep"]["swept"])


def _farms_lcoe() -> Row:
    farm = {"investments": {"Generator.wind": {"per_kw": 1400}}, "tax_rate": 0.22, "om_share": 0.035}
    projects = {"farm": farm | {"energy_mwh": 1932.4}}
    appraised = islandkit.run({"network": "small-island", "plugins": {"finance": {"projects": projects}}})
    lcoe = appraised.summary["finance"]["farm"]["lcoe_per_mwh"]
    return exact("The wind farm's LCOE, at the paper's 1,932.4 MWh a year", "98.77", lcoe, "€/MWh")


def _curtailment(name: str) -> Iterator[Row]:
    wind, largest = study(name).summary["wind_limits"], _sweep(name).loc[False, 0.67, 6]
    yield fitted(figure("Wind curtailed without a battery", 0.4275, wind["curtailed_share"], "%"))
    causes = ("min_load", "dynamic", "cap")
    ours = " / ".join(number(wind["curtailed_mwh"][cause]) for cause in causes)
    yield fitted(finding("Curtailed by minimum load / dynamic limit / cap", "753 / 622 / 67 MWh", f"{ours} MWh", True))
    for cause, what, hours in zip(
        causes, ("minimum load", "the dynamic limit", "the cap"), (2098, 1851, 372), strict=True
    ):
        why = (
            "Our wind peaks in winter, when other limits bind first"
            if cause == "cap"
            else "Our wind and load are synthetic"
        )
        yield figure(f"Hours in which {what} curtails wind", hours, wind["curtailed_h"][cause], "h", why)
    why = "Our wind is weakest in summer, when the set-points are highest"
    yield figure("Set-point that the wind leaves unused", 716.6, wind["unused_setpoint_mwh"], "MWh", why)
    avoided = largest["btm_storage.curtailment_avoided_share"]
    yield figure(
        "Curtailment that 670 kW, 6 h avoids", 0.22, avoided, "%", "It has more unused set-point to discharge into"
    )
    sales = largest["finance.battery.yearly_energy_mwh"] * largest["finance.battery.tariff_per_mwh"]
    why = "It has more unused set-point to discharge into"
    yield finding(
        "Yearly energy sales of 670 kW, 6 h", "under 30,000 €", number(sales, "€", short=True), sales < 30_000, why
    )


def _adequacy(name: str) -> Iterator[Row]:
    alone, plain, loads = (
        study(name).summary["adequacy"]["without_storage"],
        _sweep(name).xs(False),
        study("btm-loads").sweep,
    )
    lole_h, efc = loads["adequacy.without_storage.lole_h"], plain["adequacy.storage_efc_share"]
    spread = span(lole_h.min(), lole_h.max(), "h")
    why = f"It depends on how long the load stays near its peak: eight synthetic loads give {spread}"
    yield figure("Loss of load (LOLE) without a battery", 11.17, alone["lole_h"], "h", why)
    why = "Our load's peaks probably last longer, so the battery runs empty more often"
    largest = plain.loc[0.67, 6]
    avoided = 1 - largest["adequacy.lole_h"] / largest["adequacy.without_storage.lole_h"]
    yield figure("LOLE that 670 kW, 6 h avoids", 0.75, avoided, "%", why)
    yield figure("Firm capacity of 250 kW, 1 h, over its rating", 0.238, efc[0.25, 1], "%", why)
    yield figure("Firm capacity of 250 kW, 6 h, over its rating", 0.726, efc[0.25, 6], "%", why)


def _returns(name: str) -> Iterator[Row]:
    plain, enhanced = (_sweep(name).xs(flag) for flag in (False, True))
    on_energy, irr = plain[_ON_ENERGY].astype(float), plain["finance.battery.irr"].astype(float)
    ours = f"at best {number(on_energy.max(), '%')}"
    yield finding("The battery's IRR on energy sales alone", "negative for all sizes", ours, on_energy.max() < 0)
    best, why = irr.nlargest(3), "Our firm capacity, which earns most of the revenue, is lower"
    sizes = ", ".join(f"{1000 * mw:g}/{hours:g}" for mw, hours in best.index)
    is_same = set(best.index) == {(0.11, 1), (0.11, 2), (0.25, 1)}
    yield finding("The three best sizes if firm capacity is paid (kW/h)", "110/1, 110/2, 250/1", sizes, is_same, why)
    what = "IRR of the three best sizes if firm capacity is paid"
    yield finding(what, "8% or more", span(best.min(), best.max(), "%"), best.min() >= 0.08, why)
    firm, alone = enhanced["finance.battery.irr"].astype(float), enhanced[_ON_ENERGY].astype(float)
    what = "With enhanced dependability"
    yield finding(f"{what}, sizes whose IRR rises", "all", f"{(firm > irr).sum()} of 30", (firm > irr).all())
    ours = f"{(alone >= 0.08).sum()} of 30, up to {number(alone.max(), '%')}"
    yield finding(f"{what}, sizes that reach 8% on energy alone (Fig. 16a)", "some", ours, alone.max() >= 0.08)
    why = "Our firm capacity is lower"
    paying = (firm >= 0.08).sum()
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
    unfitted, fit = (
        [_farms_lcoe(), *_curtailment(name), *_adequacy(name), *_returns(name)]
        for name in ("btm-feasibility", "btm-fitted")
    )
    sweep = study("btm-feasibility").sweep
    short_mwh = sweep["reserves.spinning.shortfall_mwh"]
    plain, enhanced = (_sweep("btm-fitted").xs(flag)[_ON_ENERGY].astype(float).max() for flag in (False, True))
    verdict = claim(
        plain < 0 and enhanced >= 0.08,
        "The paper's main findings hold: the battery does not pay on curtailed wind alone, and can pay once the "
        "operator relies on it. Our firm capacity is lower than published, and with it the returns that rest on it.",
    )
    return Paper(
        "Batteries behind the meter",
        "Dratsas, Psarros and Papathanassiou, *Feasibility of Behind-the-Meter Battery Storage in Wind Farms Operating "
        "on Small Islands* (2022, doi:10.3390/batteries8120275), against the case `btm-feasibility`.",
        verdict,
        """**Assumed** in the case: the diesels' costs and 40% minimum load, a `c_d` of 0.33, and reserve for 10% of
        the load and 20% of the PV. **Fitted** in a second run, to the energy curtailed: 45% minimum load, a `c_d` of
        0.25, and reserve for 25% of the load. The verdicts judge the fitted run, on the figures that it was not
        fitted to.""",
        _figure(),
        side_by_side(unfitted, fit),
        ["Unfitted", "Fitted"],
        f"""Each scenario of the case is short of reserve by {span(short_mwh.min(), short_mwh.max(), "MWh")} a year,
        at most {number((short_mwh / sweep["reserves.spinning.required_mwh"]).max(), "%")} of the requirement. That is
        by choice: at the assumed 2,000 €/MWh, lacking a few kW for an hour costs less than running one more diesel.""",
    )
