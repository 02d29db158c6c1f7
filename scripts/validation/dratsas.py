from collections.abc import Iterator

from rows import Row, exact, figure, finding, span
from studies import study

import islandkit
from islandkit import number

TITLE = "Batteries behind the meter"
INTRODUCTION = """\
Dratsas, Psarros and Papathanassiou, *Feasibility of Behind-the-Meter Battery Storage in Wind Farms Operating on
Small Islands* (2022, doi:10.3390/batteries8120275), against `btm-feasibility`. The minimum load (40%), `c_d` (0.33)
and the reserve shares are assumed."""


def _reasons() -> tuple[str, str]:
    """How far the unpublished inputs move the results."""
    half, loads = study("btm-min-load").summary["wind_limits"], study("btm-loads").sweep
    lole_h, efc = loads["adequacy.without_storage.lole_h"], loads["adequacy.storage_efc_share"]
    return (
        f"The assumed minimum load. At 50%, it curtails {number(half['curtailed_mwh']['min_load'], 'MWh')}, the "
        "total is "
        f"{number(half['curtailed_share'], '%')}, and {number(half['unused_setpoint_mwh'], 'MWh')} of set-point "
        "are unused",
        "How long the load stays near its peak. Eight synthetic loads with the same peak and load factor give "
        "a LOLE of "
        f"{span(lole_h.min(), lole_h.max(), 'h')}, and an EFC at 250 kW, 1 h of {span(efc.min(), efc.max(), '%')}",
    )


def rows() -> Iterator[Row]:
    limits, peaks = _reasons()
    results = study("btm-feasibility")
    wind, totals, alone = (
        results.summary["wind_limits"],
        results.summary["schedule"],
        results.summary["adequacy"]["without_storage"],
    )
    sweep = results.sweep.set_index(results.summary["sweep"]["swept"])
    plain, enhanced = sweep.xs(False), sweep.xs(True)
    largest = plain.loc[0.67, 6]
    farm = {
        "investments": {"Generator.wind": {"per_kw": 1400}},
        "tax_rate": 0.22,
        "om_share": 0.035,
        "energy_mwh": 1932.4,
    }
    appraised = islandkit.run({"network": "small-island", "plugins": {"finance": {"projects": {"farm": farm}}}})
    yield exact(
        "The farm's LCOE at the paper's 1932.4 MWh",
        "98.77",
        appraised.summary["finance"]["farm"]["lcoe_per_mwh"],
        "€/MWh",
    )
    yield figure("Wind curtailed", 0.4275, wind["curtailed_share"], "%", limits)
    for cause, name, energy_mwh, hours in (
        ("min_load", "minimum load", 753.1, 2098),
        ("dynamic", "the dynamic limit", 622.3, 1851),
        ("cap", "the cap", 67.4, 372),
        ("total", "all causes", 1442.8, 4321),
    ):
        why = (
            "Our synthetic wind is strongest in winter, when the low load's limits bind before the cap"
            if cause == "cap"
            else limits
        )
        yield figure(f"Curtailed by {name}", energy_mwh, wind["curtailed_mwh"][cause], "MWh", why)
        yield figure(f"Hours curtailed by {name}", hours, wind["curtailed_h"][cause], "h", why)
    yield figure("Wind injected", 1932.4, wind["injected_mwh"], "MWh", limits)
    yield figure("The farm's capacity factor", 0.2451, wind["capacity_factor"], "%", limits)
    yield figure("Renewable share", 0.2213, totals["renewable_share"], "%", limits)
    yield figure(
        "Unused set-point",
        716.6,
        wind["unused_setpoint_mwh"],
        "MWh",
        "Our set-points are higher, and our wind is not matched to the summer load",
    )
    yield figure(
        "Less curtailment with 670 kW, 6 h",
        0.22,
        largest["btm_storage.curtailment_avoided_share"],
        "%",
        "More unused set-point to discharge into",
    )
    yield figure("Curtailment left with it", 1121, largest["btm_storage.curtailed_mwh"], "MWh", limits)
    extra = largest["finance.battery.yearly_energy_mwh"] * largest["finance.battery.tariff_per_mwh"]
    yield finding("Its revenue from energy", "under 30,000 €", number(extra, "€"), extra < 30_000)
    long = study("btm-long").sweep
    enough_h = long.loc[long["btm_storage.curtailed_share"] < 0.05, "StorageUnit.bess.max_hours"].min()
    yield figure(
        "Storage for under 5% curtailment",
        570,
        enough_h,
        "h",
        "With twice the unused set-point, a store empties sooner",
    )
    yield figure("LOLE without a battery", 11.17, alone["lole_h"], "h", peaks)
    yield figure("EENS without a battery", 4.12, alone["eens_mwh"], "MWh", peaks)
    yield figure(
        "Less EENS with 670 kW, 6 h",
        0.7,
        1 - largest["adequacy.eens_mwh"] / largest["adequacy.without_storage.eens_mwh"],
        "%",
        peaks,
    )
    yield figure(
        "Less LOLE with it",
        0.75,
        1 - largest["adequacy.lole_h"] / largest["adequacy.without_storage.lole_h"],
        "%",
        peaks,
    )
    efc = plain["adequacy.storage_efc_share"]
    yield figure("EFC of 250 kW, 1 h", 0.238, efc[0.25, 1], "%", peaks)
    yield figure("EFC of 250 kW, 6 h", 0.726, efc[0.25, 6], "%", peaks)
    yield figure("Highest EFC of any 1 h battery", 0.276, efc.xs(1, level=1).max(), "%", peaks)
    rises = bool((efc.unstack().diff(axis=1).iloc[:, 1:] > 0).all(axis=None))
    yield finding("EFC rises with duration", "up to 80%", f"up to {number(efc.max(), '%')}", rises)
    on_energy = plain["finance.battery.without_capacity_value.irr"].astype(float)
    yield finding(
        "IRR on energy alone", "negative for all", f"at best {number(on_energy.max(), '%')}", on_energy.max() < 0
    )
    irr = plain["finance.battery.irr"].astype(float)
    best = ", ".join(f"{1000 * mw:g} kW/{hours:g} h" for mw, hours in irr.nlargest(3).index)
    yield finding(
        "The best sizes with capacity value",
        "110 kW/1 h, 110 kW/2 h, 250 kW/1 h",
        best,
        set(irr.nlargest(3).index) == {(0.11, 1), (0.11, 2), (0.25, 1)},
        "Our EFC of a 1 h battery is lower",
    )
    yield finding(
        "The best three pay at 8%",
        "yes",
        f"IRR {span(irr.nlargest(3).min(), irr.max(), '%')}",
        irr.nlargest(3).min() >= 0.08,
        "Our EFC and our tariff, the farm's LCOE, are both lower",
    )
    firm = enhanced["finance.battery.irr"].astype(float)
    yield finding(
        "Enhanced dependability raises the IRR", "for all sizes", f"for {(firm > irr).sum()} of 30", (firm > irr).all()
    )
    yield finding(
        "Sizes that then pay",
        "almost all",
        f"{(firm >= 0.08).sum()} of 30",
        (firm >= 0.08).sum() >= 24,
        "Our EFC and our tariff, the farm's LCOE, are both lower",
    )
    required = [part["reserves.spinning.required_mean_mw"][0.67, 6] for part in (plain, enhanced)]
    yield finding(
        "It lowers the reserve required",
        "yes",
        f"{required[0]:.2f} to {required[1]:.2f} MW at 670 kW",
        required[1] < required[0],
    )
