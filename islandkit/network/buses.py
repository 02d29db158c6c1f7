"""What each bus carries and in which unit, and what a link joins."""

import re

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.trace import Access

_ELECTRIC = re.compile(r"(?i)^(ac|dc|el|[lmh]v|power|grid)$|electri|voltage|batter")
_OTHER = re.compile(
    r"(?i)heat|cool|cold|steam|water|hydrogen|ammonia|methan|diesel|fuel|petrol|bio|coal|waste|desal"
    r"|(?<![a-z])(h2|nh3|co2|oil|gas|gasoil|hfo|lfo|lng|lpg)(?![a-z])"
)
_WATER = re.compile(r"(?i)^(?!.*(hot|heat|warm|cool|cold|chill)).*(water|desal)")
_OF_ENERGY = re.compile(r"(?i)^(none|[kmg]?(w|va).*|k?v)?$")  # PyPSA writes a blank unit as None
_MOST_ENGINE_EFFICIENCY = 0.65  # no cable or inverter is as bad, and no heat engine better


def outlets(link: Asset) -> list[tuple[str, Array]]:
    """Returns each bus that a Link feeds, with what arrives there per MW drawn at `bus0`. That may be negative."""
    numbers = sorted(int(port[1]) for name in link.attributes if (port := re.fullmatch(r"bus([1-9]\d*)", name)))
    return [(link[f"bus{n}"], link.series(f"efficiency{n if n > 1 else ''}")) for n in numbers if link[f"bus{n}"]]


def share_arriving(link: Asset, bus: str) -> Array:
    """What the link gives to that bus through all its outlets, per MW drawn at `bus0`."""
    return np.asarray(np.sum([share for end, share in outlets(link) if end == bus], axis=0))


def non_electric_buses(access: Access) -> frozenset[str]:
    """Buses that carry fuel, heat or the like, as told by their carrier or by their feeding only engines."""

    def assets(component: str) -> list[Asset]:
        return [Asset(access, component, name) for name in access.names(component)]

    buses, links = assets("Bus"), assets("Link")
    if len(buses) == 1:
        return frozenset()
    fuels = {carrier.name for carrier in assets("Carrier") if carrier["co2_emissions"]}
    wired = {branch[port] for branch in assets("Line") + assets("Transformer") for port in ("bus0", "bus1")}
    supplied = {load["bus"] for load in assets("Load")} | {bus for link in links for bus, _ in outlets(link)}
    found = set()
    for bus in (bus for bus in buses if bus.name not in wired):
        carrier, out = bus["carrier"], [link for link in links if link["bus0"] == bus.name]
        is_named = not _ELECTRIC.search(carrier) and (carrier in fuels or _OTHER.search(carrier))
        if (
            is_named
            or not _OF_ENERGY.match(bus["unit"])
            or (out and bus.name not in supplied and all(map(_is_engine, out)))
        ):
            found.add(bus.name)
    return frozenset(found if len(found) < len(buses) else ())


def unit_of(bus: Asset, feeds_electricity: bool) -> str:
    """What a bus's stores and totals are counted in. Water that drives no turbine is in m³, unless the bus says."""
    if not _OF_ENERGY.match(bus["unit"]):
        return str(bus["unit"]).removesuffix("/h").replace("m3", "m³").replace("m^3", "m³")
    is_blank = bus["unit"].lower() in ("", "none")
    return "m³" if is_blank and _WATER.search(bus["carrier"]) and not feeds_electricity else "MWh"


def _is_engine(link: Asset) -> bool:
    return bool(np.all(link.series("efficiency") <= _MOST_ENGINE_EFFICIENCY) and link.series("p_min_pu").min() >= 0)


def shedding_offers(bus: Asset) -> list[tuple[Array, Array]]:
    """The price per MWh and the most MW, by step, of each load-shedding generator that the network had there."""
    names = (name.removeprefix("shedding_cost_") for name in bus.attributes if name.startswith("shedding_cost_"))
    offers = [(bus.series(f"shedding_cost_{name}"), bus.series(f"shedding_max_mw_{name}")) for name in names]
    return [offer for offer in offers if not np.isnan(offer[0]).all()]
