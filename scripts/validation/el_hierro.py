"""El Hierro's measured year: `backcast` fits the operator's rules on alternate months, and judges them on the
others."""

from typing import Any

from real_series import DATA

import islandkit

_DIESEL_MW, _WIND_MW, _LOG = 12.7, 11.5, {"file": str(DATA / "el-hierro-2018.csv"), "repeats": "first"}
_FIT = {
    "minimum": {"key": "Generator.diesel.p_min_pu", "min": 0.03, "max": 0.25},
    "release": {"key": "plugins.rule_curve.release_mw", "min": 0, "max": 2},
    "wind": {"key": "plugins.rule_curve.wind_over_load", "min": 0.5, "max": 2},
    "level": {"key": "plugins.rule_curve.level_pu", "min": 0, "max": 0.9},
}
CASE = {
    "network": "pumped-hydro",
    "period": {"step_h": 1},
    "series": {
        "Load.demand.p_set": _LOG | {"column": "demand", "unit": "MW", "fill_gaps_h": 24},
        "Generator.wind.p_max_pu": _LOG | {"column": "wind", "scale": 1 / _WIND_MW, "fill_gaps_h": 24},
    },
    "set": {
        "Generator.diesel.p_nom": _DIESEL_MW,  # one block, as the data do not tell the units apart
        "Generator.diesel.p_nom_mod": 0,
        "StorageUnit.reservoir.cyclic_state_of_charge": False,
    },
    "schedule": {"control": "load_following", "long_term": False},
    "plugins": {
        "rule_curve": {"steady_h": 12},
        "backcast": {"measured": {"diesel": _LOG | {"column": "diesel", "unit": "MW"}}, "fit": _FIT},
    },
}


def blocks() -> list[Any]:
    """Paragraphs, and a table as its head and rows."""
    results = islandkit.run(CASE, jobs=1)
    fit, own = results.summary["backcast"]["fitted"], results.summary["backcast"]["diesel"]["even_months"]
    logged = results.tables["backcast/diesel_mw"].dropna().index
    load_mwh = results.tables["schedule/totals"].loc[logged[logged.month % 2 == 0], "load_mw"].sum()
    sides = ("measured", "modelled")
    rows = [
        ["Renewable share", *(f"{1 - own[f'{side}_mwh'] / load_mwh:.1%}" for side in sides)],
        ["Diesel (MWh)", *(f"{own[f'{side}_mwh']:,.0f}" for side in sides)],
        ["Hours without diesel", *(f"{own['logged_h'] - own[f'{side}_running_h']:,.0f}" for side in sides)],
        ["Starts from no diesel", *(str(own[f"{side}_starts"]) for side in sides)],
        ["Hourly error in diesel (MW, root mean square)", "", f"{own['rmse_mw']:.2f}"],
    ]
    return [
        "## El Hierro",
        "Red Eléctrica's measurements of 2018, as hourly means, against the network `pumped-hydro` with one block of "
        "diesel. The load and the wind are the measured ones. The efficiencies, of 75% and 85%, are assumed.",
        "**Fitted** by [`backcast`](operating.md) on January, March and every other month after, under load following "
        f"with a rule curve: the diesels give at least {fit['minimum'] * _DIESEL_MW:.1f} MW, and stop only with the "
        f"reservoir {fit['level']:.0%} full and 12 hours' wind at {fit['wind']:.2f} times the load. At other times the "
        f"turbines give at most {fit['release']:.1f} MW.",
        (["The other six months", "Measured", "Modelled"], rows),
        "**Verdict.** Energy and hours come near, but the model stops the diesels in more and shorter spells. Its "
        "reservoir is nearly always full, so the log says little about the level, and its turbines give less than the "
        "real ones. The wind was recorded after curtailment. The fit's measure of error was chosen on this year, "
        "so the "
        "other months are no wholly independent test, and no other year has been tried.",
    ]
