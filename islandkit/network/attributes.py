"""What each component may have: PyPSA's attributes, the core's extra ones, and those of plugins."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache
from importlib.util import find_spec
from math import inf, nan
from pathlib import Path

from islandkit.quantities import unit_by_name

LIST_NAMES = {
    "Bus": "buses", "Carrier": "carriers", "Generator": "generators", "Load": "loads",
    "StorageUnit": "storage_units", "Store": "stores", "Link": "links", "Line": "lines",
    "Transformer": "transformers", "ShuntImpedance": "shunt_impedances", "LineType": "line_types",
    "TransformerType": "transformer_types", "GlobalConstraint": "global_constraints", "Process": "processes",
}  # fmt: skip
RATINGS = {
    "Generator": "p_nom", "StorageUnit": "p_nom", "Link": "p_nom", "Store": "e_nom", "Line": "s_nom",
    "Transformer": "s_nom",
}  # fmt: skip
FUEL_TABLE_PERCENT = (25, 50, 75, 100)


@dataclass(frozen=True)
class Attribute:
    """A column of a network's component. The default's type is the column's; `*` in a name is any text."""

    component: str
    name: str
    default: float | bool | str
    description: str = ""
    unit: str = ""
    varies: bool = False  # may be a time series
    minimum: float = -inf
    maximum: float = inf
    label: str = ""  # in a form. By default its name in words


def plain_unit(attribute: Attribute) -> str:
    """Its unit as a value may carry it: `/MWh` for `money/MWh`. Without one of its own, its name tells."""
    return attribute.unit.removeprefix("money") or unit_by_name(f"{attribute.component}.*.{attribute.name}")


def _outages(component: str) -> list[Attribute]:
    return [
        Attribute(component, "forced_outage_rate", 0.0, "Share of time out.", "share", minimum=0, maximum=1),
        Attribute(component, "mttr_h", nan, "Mean time to repair.", "h", minimum=0),
    ]


def _outage_and_station(component: str) -> list[Attribute]:
    return [
        Attribute(component, "reserve_max_*", inf, "Most that one unit gives to that product.", "MW", minimum=0),
        *_outages(component),
        Attribute(component, "station", "", "The hybrid station that it belongs to."),
    ]


EXTRA = (
    Attribute("Generator", "model", "", "A genset of `islandkit catalogue`. It fills in what is left blank."),
    Attribute("Generator", "must_take", False, "Output equals availability."),
    Attribute("Generator", "p_cap", inf, "Export cap, its battery included.", "MW", minimum=0),
    Attribute(
        "Generator", "non_guaranteed", nan, "Output that may vanish at once. Wind 1, others 0.", "share", True, 0, 1
    ),
    Attribute("Generator", "p_forecast_pu", nan, "Forecast of `p_max_pu`. By default the actual.", "share", True, 0),
    Attribute("Generator", "quick_start", False, "With stages: it starts in real time rather than load be shed."),
    *(
        attribute
        for component in ("Generator", "Link")
        for attribute in (
            Attribute(component, "must_run", False, "If committable: it runs whenever it is in service."),
            Attribute(
                component, "status", nan, "If committable: 1 to run, 0 to be off, blank to choose.", "", True, 0, 1
            ),
        )
    ),
    Attribute("Generator", "warm_start_cost", nan, "Replaces `start_up_cost` in a warm start.", "money", minimum=0),
    Attribute("Generator", "warm_start_h", 0.0, "Hours past the minimum down time until it is warm.", "h", minimum=0),
    Attribute("Generator", "cold_start_cost", nan, "Replaces `start_up_cost` in a cold start.", "money", minimum=0),
    Attribute("Generator", "cold_start_h", 0.0, "Hours past the minimum down time until it is cold.", "h", minimum=0),
    Attribute(
        "Generator", "cost_curve", "", "Cost per hour by output, as `MW:cost MW:cost ...`. A repeated MW is a jump."
    ),
    Attribute(
        "Generator", "marginal_cost_steps", "", "PyPSA's piecewise marginal cost, as `share:cost share:cost ...`."
    ),
    *(
        Attribute("Generator", f"fuel_l_per_h_{percent}", nan, f"Fuel use at {percent}% load.", "l/h", minimum=0)
        for percent in FUEL_TABLE_PERCENT
    ),
    *(
        Attribute(
            "Generator", f"fuel_l_per_kwh_{percent}", nan, f"The same per kWh, at {percent}% load.", "l/kWh", minimum=0
        )
        for percent in FUEL_TABLE_PERCENT
    ),
    Attribute("Generator", "stand_by_cost_per_mw", 0.0, "Per running hour, and MW of the unit.", "money/MW", minimum=0),
    Attribute("Generator", "fuel_price_per_l", nan, "Price of the fuel in the maker's table.", "money/l", minimum=0),
    Attribute(
        "Generator", "fuel_mwh_per_l", 0.01, "Heat in a litre of its fuel. Diesel's by default.", "MWh/l", minimum=0
    ),
    *_outage_and_station("Generator"),
    Attribute("Load", "p_forecast", nan, "Forecast of `p_set`. By default the actual.", "MW", True),
    Attribute("Load", "deferrable_mwh", 0.0, "How far it may fall behind its `p_set`.", "MWh", minimum=0),
    Attribute("Load", "p_max_mw", nan, "The most that a deferrable load can draw.", "MW", True, minimum=0),
    *(
        Attribute(component, "reserve_max_*", inf, "Most that it gives to that product.", "MW", minimum=0)
        for component in ("Load", "Link")
    ),
    *(
        Attribute(
            component,
            "wear_cost",
            0.0,
            "Per MWh drawn from it. The schedule weighs it, but no reported cost holds it.",
            "money/MWh",
            minimum=0,
        )
        for component in ("StorageUnit", "Store")
    ),
    *(
        Attribute(
            "StorageUnit", f"station_{name}_mw", inf, f"Its station's limit on {flow}. `hps` sets it.", "MW", minimum=0
        )
        for name, flow in (("capacity", "output"), ("absorption", "intake"))
    ),
    Attribute("StorageUnit", "behind", "", "The generator whose meter it sits behind."),
    Attribute("StorageUnit", "e_nom", nan, "Capacity, in place of either `p_nom` or `max_hours`.", "MWh", minimum=0),
    Attribute("StorageUnit", "soc_min_pu", 0.0, "Lowest charge.", "share", minimum=0, maximum=1),
    Attribute("StorageUnit", "soc_max_pu", 1.0, "Highest charge.", "share", minimum=0, maximum=1),
    Attribute(
        "StorageUnit", "soc_end_pu", nan, "Least charge at the end of every look-ahead.", "share", minimum=0, maximum=1
    ),
    Attribute(
        "StorageUnit", "soc_initial_pu", nan, "Initial charge that scales with the size.", "share", minimum=0, maximum=1
    ),
    *_outage_and_station("StorageUnit"),
    *(
        Attribute(
            component, "fuel_mwh_per_l", 0.01, "Heat in the fuel of a tank. Diesel's by default.", "MWh/l", minimum=0
        )
        for component in ("StorageUnit", "Store")
    ),
    *(
        Attribute(
            component,
            "period_cost",
            nan,
            "If extendable: what a MW, or a Store's MWh, costs in the period. `lifecycle` sets it.",
        )
        for component in RATINGS
    ),
    *(
        Attribute(
            component, "additions", "", "For `lifecycle`: what is added in later years, as `year:size year:size ...`."
        )
        for component in ("Generator", "StorageUnit", "Store", "Link")
    ),
    *(attribute for component in ("Link", "Line", "Transformer", "Store") for attribute in _outages(component)),
    *(
        Attribute(component, "renewable", False, "Whether what it gives is renewable. By default its carrier tells.")
        for component in ("Carrier", "Generator", "StorageUnit", "Store", "Link")
    ),
    *(Attribute(component, "active", True, "False leaves it out.") for component in ("Carrier", "GlobalConstraint")),
    Attribute("Load", "connections", 0.0, "How many customers it stands for. A table of customers sets it.", minimum=0),
    Attribute("Bus", "active", True, "False leaves it out, with all that is attached to it."),
    Attribute("Bus", "nom_min_*", nan, "Least total size here of that carrier's extendable assets.", "MW", minimum=0),
    Attribute("Bus", "nom_max_*", nan, "Most total size here of that carrier's extendable assets.", "MW", minimum=0),
    *(
        Attribute(component, "co2_cost", 0.0, "Per MWh of its fuel. `schedule.co2_price_per_t` sets it.", "money/MWh")
        for component in ("Generator", "Store")
    ),
    Attribute(
        "Bus", "shedding_cost_*", nan, "From a generator of the carrier `load`: its price.", "money/MWh", True, 0
    ),
    Attribute("Bus", "shedding_max_mw_*", inf, "The most that may be shed at that price.", "MW", True, 0),
    Attribute("Bus", "price", nan, "Spot price.", "money/MWh", True),
)

_NOT_NEGATIVE = re.compile(
    r"[pes]_nom(_mod)?|max_hours|min_(up|down)_time|(up|down)_time_before|ramp_limit_.*|(start_up|shut_down)_cost"
    r"|state_of_charge_initial|inflow|standing_loss|efficiency_.*|marginal_cost_quadratic"
)


@cache
def _of_pypsa(component: str) -> tuple[dict[str, Attribute], frozenset[str]]:
    """Inputs, and the names of outputs. Read from PyPSA's own tables, since importing it takes seconds."""
    spec = find_spec("pypsa")
    if spec is None or spec.origin is None:
        raise ImportError("islandkit needs PyPSA")
    path = Path(spec.origin).parent / "data" / "component_attrs" / f"{LIST_NAMES[component]}.csv"
    inputs, outputs = {}, set()
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
        name, kind, text = row["attribute"], row["type"], row["default"]
        is_blank = text in ("n/a", "NaN", "None", "")
        if row["status"].startswith("Output"):
            outputs.add(name)
        elif name != "name":
            default: float | bool | str
            if kind == "boolean":
                default = text == "True"
            elif kind in ("string", "geometry"):
                default = "" if is_blank else text
            else:
                default = nan if is_blank else float(text)
            inputs[name] = Attribute(
                component,
                name,
                default,
                row["description"],
                varies="series" in kind,
                minimum=0 if _NOT_NEGATIVE.fullmatch(name) else -inf,
                maximum=1 if name in ("efficiency_store", "efficiency_dispatch", "standing_loss") else inf,
            )
    return inputs, frozenset(outputs)


class Schema:
    """The attributes that one case knows."""

    def __init__(self, declared: Iterable[Attribute] = ()) -> None:
        self.declared = tuple(declared)
        self._known = {component: dict(_of_pypsa(component)[0]) for component in LIST_NAMES}
        for attribute in (*EXTRA, *self.declared):
            self._known[attribute.component][attribute.name] = attribute
        for attribute in (each for each in self.declared if each.component == "Generator"):  # for an engine as a Link
            self._known["Link"].setdefault(attribute.name, replace(attribute, component="Link"))

    def names(self, component: str) -> list[str]:
        return list(self._known[component])

    def is_output(self, component: str, name: str) -> bool:
        is_port = component == "Link" and re.fullmatch(r"p\d+", name) is not None
        return name not in self._known[component] and (name in _of_pypsa(component)[1] or is_port)

    @staticmethod
    def is_pypsa(component: str, name: str) -> bool:
        return re.sub(r"^(bus|efficiency)\d+$", r"\1", name) in _of_pypsa(component)[0] or name in ("bus0", "bus1")

    def find(self, component: str, name: str) -> Attribute | None:
        known = self._known[component]
        if name in known:
            return known[name]
        if component == "Link" and (port := re.fullmatch(r"(bus|efficiency)\d+", name)):
            return replace(known["bus1" if port[1] == "bus" else "efficiency"], name=name)
        if component == "Link" and re.fullmatch(r"delay\d+", name):
            return replace(known["delay"], name=name)
        return next((known[key] for key in known if "*" in key and fnmatchcase(name, key)), None)
