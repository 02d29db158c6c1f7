"""A price on CO2, as a cost of each MWh of fuel where that fuel enters the island."""

from islandkit.errors import Problems
from islandkit.network.fuel import burns_fuel, depletable_stores, is_tank, per_mwh_of_fuel
from islandkit.network.island import Island


def price_co2(island: Island, price_per_t: float, problems: Problems) -> None:
    for asset in island.assets("Generator") + island.assets("Store"):
        if "co2_cost" in asset.attributes:  # a solved network has that of the run that stored it
            asset.set("co2_cost", None)
    if not price_per_t:
        return
    burning = [unit for unit in island.generators if burns_fuel(island, unit)]
    for asset in burning + [store for store in depletable_stores(island) if is_tank(island, store)]:
        if (t_per_mwh := per_mwh_of_fuel(island, asset)) is None:
            text = "has no co2_emissions, which the price of CO₂ needs. Give them in carriers.csv, or 0."
            problems.append(asset.fault("carrier", text))
        elif t_per_mwh and asset.component == "StorageUnit":
            problems.append(asset.fault("carrier", "emits CO₂, which has a price. Describe this tank as a Store."))
        elif t_per_mwh and asset.component == "Generator" and asset.series("p_min_pu").min() < 0:
            text = (
                "is negative, so exports would earn the price of CO₂ back. Give them a generator of their own, "
                "or set the carrier's co2_emissions to 0."
            )
            problems.append(asset.fault("p_min_pu", text))
        elif t_per_mwh:
            asset.set("co2_cost", price_per_t * t_per_mwh)
