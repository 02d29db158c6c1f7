"""The options, and the attributes that give an asset its price and its life."""

from math import inf, nan
from typing import Annotated

from pydantic import Field

from islandkit import Attribute, Options

RATINGS = {
    "Generator": "p_nom", "StorageUnit": "p_nom", "Store": "e_nom", "Link": "p_nom", "Line": "s_nom",
    "Transformer": "s_nom",
}  # fmt: skip
STORES = ("StorageUnit", "Store")
MAY_COME_LATER = ("Generator", *STORES, "Link")
SCALE, OWNED_SIZE = "lifecycle_scale_pu", "lifecycle_owned"


class LifecycleOptions(Options):
    years: int = Field(
        default=25,
        ge=1,
        le=100,
        description="The project's life.",
        title="Life in years",
        json_schema_extra={"common": True},
    )
    discount_rate: float = Field(
        default=0.06,
        gt=-0.5,
        lt=1,
        description="Real, as a share per year.",
        title="Real discount rate",
        json_schema_extra={"common": True},
    )
    uptake: list[Annotated[float, Field(gt=0, le=1)]] = Field(
        default=[],
        description="The share of the load that is connected in each of the first years.",
        json_schema_extra={"unit": "share"},
    )
    load_growth: float = Field(
        default=0,
        gt=-0.5,
        le=0.5,
        description="A share per year, from year 2.",
        title="Load growth a year",
        json_schema_extra={"common": True},
    )
    cost_growth: float = Field(
        default=0, gt=-0.5, le=0.5, description="Of running costs, above inflation, from year 2."
    )
    simulate_every_years: int = Field(
        default=5, ge=1, description="With load growth or fade, the longest gap between scheduled years."
    )
    rough: bool = Field(
        default=False,
        description="Unless something fades, schedule only the first and last year of each phase, and one in ten.",
    )
    start_year: int | None = Field(
        default=None,
        ge=1900,
        le=2200,
        description="The calendar year of year 1, against which the other years count.",
        title="First year",
        json_schema_extra={"common": True},
    )
    weigh_wear: bool = Field(
        default=False, description="The schedule cycles a store only where that is worth the `life_cycles` used up."
    )
    salvage: bool = Field(default=True, description="Whether the life that is left at the end is credited.")


def attributes() -> list[Attribute]:
    found = [
        *(
            Attribute(unit, "life_h", inf, "Running hours that it lasts, if committable.", "h", minimum=0)
            for unit in ("Generator", "Link")
        ),
        Attribute("StorageUnit", "overnight_cost_per_mwh", 0.0, "Price of its capacity.", "money/MWh", minimum=0),
        Attribute("StorageUnit", "fom_cost_per_mwh", 0.0, "Yearly fixed O&M of its capacity.", "money/MWh", minimum=0),
    ]
    found += [Attribute(store, "life_cycles", inf, "Full cycles that it lasts.", minimum=0) for store in STORES]
    for component in ("Generator", *STORES):
        text = f"{'Output' if component == 'Generator' else 'Capacity'} that is gone at the end of its life."
        found.append(Attribute(component, "capacity_fade_pu", 0.0, text, "share", minimum=0, maximum=1))
    for component in ("Load", *STORES):
        text = f"A factor on its {'demand' if component == 'Load' else 'capacity'} in every year."
        found.append(Attribute(component, SCALE, 1.0, text, minimum=0))
    for component in MAY_COME_LATER:
        text = "It is gone as this year begins, and not replaced."
        found.append(Attribute(component, "retire_year", 0.0, text, minimum=0))
    for component in RATINGS:
        found += [
            Attribute(
                component, "price_change", 0.0, "Yearly real change of its prices.", "share", minimum=-0.5, maximum=1
            ),
            Attribute(
                component, "replacement_cost_pu", 1.0, "A replacement's price over the first.", "share", minimum=0
            ),
            Attribute(
                component,
                "fixed_cost",
                0.0,
                "The price of having any at all, as of laying a cable.",
                "money",
                minimum=0,
            ),
            Attribute(component, "existing", False, "Already owned, so not bought."),
            Attribute(component, "life_used_pu", 0.0, "Share of its life that is gone.", "share", minimum=0, maximum=1),
            Attribute(component, OWNED_SIZE, nan, "Its rating as given, where that changes. `lifecycle` sets it."),
        ]
    return found
