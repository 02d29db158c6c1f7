"""What a reader calls each attribute."""

import re

from islandkit.figures import Label

_ATTRIBUTES = {
    "p_nom": ("Rating", "MW"), "e_nom": ("Capacity", "MWh"), "s_nom": ("Rating", "MVA"), "max_hours": ("Duration", "h"),
    "p_set": ("Power", "MW"), "p_cap": ("Export cap", "MW"), "p_min_pu": ("Minimum load", "share"),
    "p_max_pu": ("Availability", "share"), "committable": ("Starts and stops", ""),
    "p_forecast_pu": ("Forecast availability", "share"), "p_forecast": ("Forecast power", "MW"),
    "marginal_cost": ("Marginal cost", "{money}/MWh"), "marginal_cost_quadratic": ("Quadratic cost", "{money}/MW²h"),
    "stand_by_cost": ("Cost of a running hour", "{money}"), "start_up_cost": ("Cost of a start", "{money}"),
    "shut_down_cost": ("Cost of a stop", "{money}"), "cold_start_cost": ("Cost of a cold start", "{money}"),
    "min_up_time": ("Minimum up time", "steps"), "min_down_time": ("Minimum down time", "steps"),
    "up_time_before": ("Running before the period", "steps"), "down_time_before": ("Off before the period", "steps"),
    "efficiency_store": ("Charging efficiency", ""), "efficiency_dispatch": ("Discharging efficiency", ""),
    "soc_min_pu": ("Lowest charge", "share"), "soc_max_pu": ("Highest charge", "share"),
    "soc_initial_pu": ("Initial charge", "share"), "soc_end_pu": ("Charge at a window's end", "share"),
    "state_of_charge_initial": ("Initial charge", "MWh"), "behind": ("Behind the meter of", ""),
    "mttr_h": ("Mean time to repair", "h"), "fuel_price_per_l": ("Fuel price", "{money}/litre"),
    "co2_emissions": ("CO₂", "t/MWh of fuel"), "non_guaranteed": ("Output that may vanish", "share"),
    "overnight_cost": ("Price", "{money}/{rating}"), "fom_cost": ("Yearly fixed O&M", "{money}/{rating}"),
    "lifetime": ("Life", "years"), "bus0": ("From bus", ""), "bus1": ("To bus", ""),
    "p_nom_mod": ("Rating of one unit", "MW"), "existing": ("Already owned", ""),
    "life_h": ("Life in running hours", "h"), "e_initial": ("Initial level", "MWh"),
    "life_cycles": ("Life in full cycles", ""), "life_used_pu": ("Life already used", "share"),
    "e_min_pu": ("Lowest level", "share"), "e_max_pu": ("Highest level", "share"),
    "e_cyclic": ("Ends as it starts", ""), "cyclic_state_of_charge": ("Ends as it starts", ""),
    "x": ("Reactance", "Ω"), "r": ("Resistance", "Ω"), "v_nom": ("Voltage", "kV"),
    "critical_pu": ("Critical part", "share"), "soc_backup_pu": ("Charge kept for outages", "share"),
}  # fmt: skip
_PATTERNS = (
    (r"fuel_l_per_h_(\d+)", r"Fuel at \1% load", "litres/h"),
    (r"fuel_l_per_kwh_(\d+)", r"Fuel at \1% load", "litres/kWh"),
    (r"stand_by_cost_per_mw", r"Cost of a running hour, by size", "{money}/MW"),
    (r"reserve_max_(.*)", r"Most \1 reserve", "MW"),
    (r"overnight_cost_per_mwh", r"Price of capacity", "{money}/MWh"),
    (r"fom_cost_per_mwh", r"Yearly fixed O&M of capacity", "{money}/MWh"),
    (r"(.*)_mwh", r"\1", "MWh"),
    (r"(.*)_mw", r"\1", "MW"),
    (r"(.*)_pu", r"\1", "share"),
    (r"(.*)_([hs])", r"\1", r"\2"),
)


def attribute_label(name: str, currency: str, rating: str) -> Label:
    """`rating` is the unit of the asset's size."""
    matches = ((re.fullmatch(pattern, name), text, unit) for pattern, text, unit in _PATTERNS)
    by_pattern = ((found.expand(text), found.expand(unit)) for found, text, unit in matches if found)
    text, unit = _ATTRIBUTES.get(name) or next(by_pattern, (name, ""))
    text = text[:1].upper() + text[1:].replace("_", " ")
    return Label(text, unit.replace("{rating}", rating).replace("{money}", currency))
