"""What burns fuel, and what that fuel is. The schedule's totals and its caps both count by these rules."""

import re

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.buses import outlets
from islandkit.network.carried import carried
from islandkit.network.curves import fuel_curve
from islandkit.network.island import BIOFUEL, Island


def carrier_of(island: Island, asset: Asset) -> str:
    """The asset's carrier. Without one, that of the fuel bus that it is on."""
    if asset["carrier"] or island.is_electric(asset["bus"]):
        return str(asset["carrier"])
    return str(island.asset("Bus", asset["bus"])["carrier"])


def per_mwh_of_fuel(island: Island, asset: Asset, attribute: str = "co2_emissions") -> float | None:
    """An attribute of the asset's carrier, such as tonnes of CO2. None for a fossil carrier that is not described."""
    carriers = {carrier.name: carrier for carrier in island.assets("Carrier")}
    if (carrier := carriers.get(carrier_of(island, asset))) is None:
        return 0.0 if island.is_renewable(asset) else None
    return float(carrier[attribute]) if attribute in ("co2_emissions", *carrier.attributes) else 0.0


def burns_fuel(island: Island, unit: Asset) -> bool:
    if _is_material(island, unit):
        return False
    if fuel_curve(unit) is not None:
        return True
    if island.kind(unit) in ("wind", "solar"):
        return False
    has_fuel = unit.link or BIOFUEL.search(carrier_of(island, unit)) or per_mwh_of_fuel(island, unit)
    return bool(has_fuel or not island.is_renewable(unit))


def _is_material(island: Island, asset: Asset) -> bool:
    """Whether it is on a bus of water or the like, which no link turns into anything."""
    bus = asset["bus"]
    return not carried(island, bus).is_energy and all(link["bus0"] != bus for link in island.assets("Link"))


def fuel_mw(island: Island, unit: Asset, output_mw: Array, running: Array) -> Array:
    """Heat burnt: by the maker's table, or else output over `efficiency`. Wind, sun, water and exports burn none."""
    if curve := fuel_curve(unit):
        return np.asarray(curve.per_h(output_mw) * running * unit["fuel_mwh_per_l"])
    return np.asarray(np.maximum(output_mw, 0) / unit.series("efficiency") * burns_fuel(island, unit))


def is_cyclic(store: Asset) -> bool:
    return store.component != "Load" and bool(
        store["e_cyclic" if store.component == "Store" else "cyclic_state_of_charge"]
    )


def initial_mwh(store: Asset) -> float:
    """For a deferrable load, that is how far it may fall behind."""
    names = {"Store": "e_initial", "StorageUnit": "state_of_charge_initial", "Load": "deferrable_mwh"}
    return float(store[names[store.component]])


def depletable_stores(island: Island) -> list[Asset]:
    """Stores that may end the period with less than they began with."""
    return [store for store in island.central_stores + island.assets("Store") if not is_cyclic(store)]


def is_tank(island: Island, store: Asset) -> bool:
    """Whether what leaves it is fuel that the island did not make itself."""
    if (per_mwh_of_fuel(island, store) or 0) > 0:
        return True
    filled = {bus for link in island.assets("Link") for bus, _ in outlets(link)}
    return not (island.is_electric(store["bus"]) or store["bus"] in filled or _is_material(island, store))


def mwh_per_l(island: Island, asset: Asset) -> float | None:
    """The heat in a litre of its fuel. None unless the network tells how much liquid it uses."""
    is_generator = asset.component == "Generator"
    if is_generator and fuel_curve(asset):
        return float(asset["fuel_mwh_per_l"])
    is_liquid = "fuel_mwh_per_l" in asset.attributes or re.search(r"(?i)diesel|gas.?oil", carrier_of(island, asset))
    is_fuel_known = not (is_generator and island.is_electric(asset["bus"])) or asset.series("efficiency").max() < 1
    return float(asset["fuel_mwh_per_l"]) if is_liquid and is_fuel_known else None


def litres_per_h(island: Island, unit: Asset, output_mw: Array) -> Array:
    """Returns what a running generator burns at each of these outputs. NaN if the network does not tell."""
    if curve := fuel_curve(unit):
        return curve.per_h(output_mw)
    mwh_per_l_of_output = unit.series("efficiency").min() * (mwh_per_l(island, unit) or np.nan)
    return np.asarray(output_mw / mwh_per_l_of_output if burns_fuel(island, unit) else 0 * output_mw)
