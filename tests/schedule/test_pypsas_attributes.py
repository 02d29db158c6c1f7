"""Every input attribute of PyPSA's is read by a schedule, refused by name, or has no part in a linear dispatch.

A new release of PyPSA that adds one, or a helper, fails these tests until it has its place.
"""

from fnmatch import fnmatchcase

import pypsa
import pytest

import islandkit as ik
from helpers import ROOT, diesel, network, trial
from islandkit.case.load import load_study
from islandkit.network.attributes import LIST_NAMES, Schema
from islandkit.network.trace import Trace
from islandkit.schedule.engine import make_schedule

REFUSED = {
    "Generator": {"maintainable": True, "sign": -1},
    "Load": {"sign": 1},
    "StorageUnit": {"marginal_cost_quadratic": 1, "sign": -1},
    "Store": {"marginal_cost_quadratic": 1, "sign": -1},
    "Link": {"maintainable": True, "delay": 1, "marginal_cost_quadratic": 1},
    "Transformer": {"phase_shift_min": -1, "phase_shift_max": 1},
    "GlobalConstraint": {"investment_period": 2030},
}
NO_PART = {
    "labels": "*.type Bus.x Bus.y Bus.location Carrier.color Carrier.nice_name Load.carrier *Type.references "
    "LineType.mounting LineType.cross_section",
    "AC power flow": "*.control *.q_set Bus.v_mag_pu_* ShuntImpedance.* Line.[gb] LineType.[fci]_* *.v_ang_min "
    "TransformerType.tap_m?? TransformerType.f_nom TransformerType.v_nom_?",
    "several investment periods, which are refused": "*_per_period Carrier.max_*growth *.build_year",
    "details of what is refused": "*.maintenance_* Link.cyclic_delay Process.*",
    "unused by PyPSA's optimiser too": "Generator.weight *.terrain_factor",
    "PyPSA itself works out the impedance from them": "Line.r *.num_parallel Transformer.model Transformer.[rb] "
    "Transformer*.tap_* LineType.?_per_length TransformerType.s_nom TransformerType.vsc* TransformerType.pfe "
    "TransformerType.i0 TransformerType.phase_shift",
    "applied as the network is read": "*.active",
}


def everything():
    sized = {"capital_cost": 1}
    paid = {"overnight_cost": 1, "discount_rate": 0.1, "lifetime": 9}
    sizes = {
        kind: {name: {f"{kind}_nom_extendable": True} | own for name, own in (("x", sized), ("y", paid))}
        for kind in "pes"
    }
    ends, warm = {"bus0": "a", "bus1": "b"}, {"ramp_limit_up": 0.1}
    wire = ends | {"x": 0.1, "s_nom": 9, "v_ang_max": 80}
    across = wire | {"bus1": "c"}
    return network(
        [1, 2],
        {"g": diesel(**warm)} | sizes["p"],
        {"s": {"p_nom": 1}} | sizes["p"],
        buses={"a": {"v_nom": 20}, "b": {"v_nom": 20}, "c": {}, "d": {}, "water": {"carrier": "water"}},
        carriers={"diesel": {"co2_emissions": 0.3}},
        pypsa_stores={"tank": {"e_nom": 1}} | sizes["e"],
        links={"k": ends | {"committable": True, "p_nom": 1} | warm}
        | {f"k{n}": ends | own for n, own in sizes["p"].items()},
        lines={"l": wire | {"type": "NAYY 4x50 SE", "length": 1}} | {n: wire | own for n, own in sizes["s"].items()},
        transformers={
            "t": across | {"type": "0.4 MVA 20/0.4 kV", "bus1": "d", "v_ang_max": 170},
            "u": across | {"g": 0.1},
        }
        | {n: across | own for n, own in sizes["s"].items()},
        global_constraints={
            "co2": {"sense": "<=", "constant": 99},
            "size": {"type": "tech_capacity_expansion_limit", "carrier_attribute": "AC", "sense": "<=", "constant": 9},
            "km": {
                "type": "transmission_volume_expansion_limit",
                "carrier_attribute": "AC",
                "sense": "<=",
                "constant": 9,
            },
        },
    )


def test_each_attribute_has_its_place():
    scenario, trace = load_study({"network": everything(), "schedule": {}}).scenarios[0], Trace()
    make_schedule(scenario.data, trace, scenario.schedule, [])
    read, patterns = {(each.component, each.attribute) for each in trace.reads}, " ".join(NO_PART.values()).split()
    assert set(pypsa.Network().components.keys()) - set(LIST_NAMES.values()) == {"shapes", "sub_networks"}
    unplaced = [
        f"{component}.{name}"
        for component in LIST_NAMES
        for name in Schema().names(component)
        if Schema.is_pypsa(component, name)
        and (component, name) not in read
        and name not in REFUSED.get(component, ())
        and not any(fnmatchcase(f"{component}.{name}", pattern) for pattern in patterns)
    ]
    assert not unplaced, " ".join(unplaced)


@pytest.mark.parametrize(("component", "name"), [(c, name) for c, names in REFUSED.items() for name in names])
def test_what_is_not_modelled_is_refused_by_name(component, name):
    with pytest.raises(ik.InputError, match=f"{name} is not supported"):
        trial(everything(), case={"set": {f"{component}.*.{name}": REFUSED[component][name]}})


def test_the_manual_says_what_stands_for_each_of_pypsas_helpers():
    page = (ROOT / "docs/pypsa.md").read_text(encoding="utf-8")
    assert [name for name in dir(pypsa.Network().optimize) if name[0] != "_" and f"`{name}`" not in page] == []
