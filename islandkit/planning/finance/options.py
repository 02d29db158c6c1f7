"""The options: projects by name, and the island's system cost."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from islandkit import Options

Figure = Annotated[float | str, Field(union_mode="left_to_right")]  # a number, or the name of a result


class Outlay(Options):
    per_kw: float = Field(default=0, ge=0, description="Per kW of the asset's `p_nom`.")
    per_kwh: float = Field(default=0, ge=0, description="Per kWh of a store's capacity.")
    amount: float = Field(default=0, ge=0, description="A lump sum.")


class Investment(Outlay):
    replacements: dict[int, Outlay] = Field(default={}, description="Prices by year.")


class Debt(Options):
    share: float = Field(gt=0, le=1, description="Of the investment that no grant pays.")
    rate: float = Field(
        ge=0,
        lt=1,
        description="Interest, as a share per year. With `inflation` it is nominal.",
        json_schema_extra={"unit": "share"},
    )
    years: int = Field(ge=1, description="It is repaid in equal yearly sums, from year 1.")
    grace_years: int = Field(default=0, ge=0, description="The first of those years, in which only interest is paid.")

    @model_validator(mode="after")
    def _is_repaid(self) -> Self:
        if self.grace_years >= self.years:
            raise ValueError("grace_years count within years, and leave none to repay in. Give more years.")
        return self


class Connections(Options):
    count: int | None = Field(
        default=None, ge=1, description="How many are connected, all at the start. By default the table of customers'."
    )
    cost: float = Field(default=0, ge=0, description="Of each, with its meter and its part of the lines.")
    fee: float = Field(default=0, ge=0, description="What each customer pays for it.")
    grant: float = Field(default=0, ge=0, description="For each.")


class Project(Options):
    investments: dict[str, Investment] = Field(
        default={}, description="By Component.name, or by any label for a lump sum."
    )
    from_lifecycle: bool = Field(
        default=False,
        description="Takes what `lifecycle` buys and saves against the baseline, with its years and rate. "
        "With a `tariff`, it pays all that `lifecycle` counts, and sells the served energy.",
    )
    grant_share: float = Field(
        default=0, ge=0, le=1, description="Of the investment. It is given, and not depreciated."
    )
    debt: Debt | None = Field(default=None, description="A loan.")
    inflation: float = Field(
        default=0, gt=-0.5, lt=1, description="A share per year. Cash flows and returns are then nominal."
    )
    years: int = Field(default=20, ge=1, le=100, description="Lifetime.")
    discount_rate: float = Field(default=0.08, gt=-1, lt=1, description="A share per year.")
    tax_rate: float = Field(default=0, ge=0, lt=1, description="On income.")
    om_share: float = Field(
        default=0, ge=0, lt=1, description="Yearly operation and maintenance, as a share of the investment."
    )
    depreciation_years: int | None = Field(default=None, ge=1, description="Linear. By default the lifetime.")
    replacement_tax: Literal["none", "deducted", "depreciated"] = Field(
        default="none", description="How replacements lower tax."
    )
    energy_mwh: Figure = Field(default=0.0, description="Energy sold: a number per year, or a result's name.")
    less_energy_mwh: Figure = Field(default=0.0, description="Taken off it: what would be sold without the project.")
    tariff: Figure = Field(
        default=0.0,
        description="Per MWh sold: a number, or an earlier project's name for its LCOE.",
        json_schema_extra={"unit": "/MWh"},
    )
    collected_share: float = Field(default=1, gt=0, le=1, description="Of the sales: what is really paid.")
    connections: Connections | None = Field(default=None, description="Their net cost adds to the investment.")
    target_equity_irr: float | None = Field(
        default=None,
        gt=-1,
        lt=1,
        description="The owner's return, for which the tariff and the grant are found.",
        title="Owner's target return",
        json_schema_extra={"unit": "share"},
    )
    grid_arrives_after_years: int | None = Field(
        default=None, ge=1, description="Tells what has not been recovered by then. It changes no other figure."
    )
    capacity_mw: Figure = Field(default=0.0, description="Firm capacity: a number, or a result's name.")
    capacity_price_per_kw: float = Field(default=0, ge=0, description="Its worth per year.")
    other_revenue: Figure = Field(default=0.0, description="A number per year, or a result's name.")
    other_cost: Figure = Field(default=0.0, description="The same, such as imbalance charges.")

    @model_validator(mode="after")
    def _within_the_lifetime(self) -> Self:
        if not (self.investments or self.from_lifecycle):
            raise ValueError("has no investments. Give some, or set from_lifecycle to true.")
        if not self.from_lifecycle and (input_error := self.beyond(self.years)):
            raise ValueError(input_error)
        sells = self.target_equity_irr is not None or self.connections or self.collected_share < 1
        if sells and not self.tariff:
            raise ValueError("connections, collected_share and target_equity_irr are a seller's. Give a tariff.")
        if self.is_a_seller and (self.energy_mwh not in (0, "schedule.served_mwh") or self.less_energy_mwh):
            raise ValueError(
                "with from_lifecycle and a tariff, it pays all of the island's costs and sells all served energy. "
                "Remove energy_mwh, or list one plant under `investments` in place of from_lifecycle."
            )
        return self

    @property
    def is_a_seller(self) -> bool:
        return self.from_lifecycle and bool(self.tariff)

    def beyond(self, last_year: int) -> str:
        """The problem, if one of its years lies outside the project."""
        years = [year for item in self.investments.values() for year in item.replacements]
        if not all(1 <= year <= last_year for year in (*years, self.depreciation_years or 1)):
            return f"replacements and depreciation_years must lie within the years 1 to {last_year}."
        if (self.grid_arrives_after_years or 0) > last_year:
            return f"grid_arrives_after_years lies beyond the project's {last_year} years. Remove it."
        if self.debt and self.debt.years > last_year:
            return f"debt.years is {self.debt.years}, but the project ends after {last_year}. Shorten the loan."
        return ""


class SystemCost(Options):
    project: str = Field(description="The new plant, paid at its LCOE. The baseline must be without it.")
    renewables_tariff: float = Field(
        default=65, description="Per MWh of the other renewables.", json_schema_extra={"unit": "/MWh"}
    )


class FinanceOptions(Options):
    projects: dict[str, Project] = Field(min_length=1, description="Each is appraised on its own.")
    system_cost: SystemCost | None = Field(
        default=None, description="Also compare the island's yearly cost with the baseline's."
    )

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        names = list(self.projects)
        for at, (name, project) in enumerate(self.projects.items()):
            if isinstance(project.tariff, str) and project.tariff not in names[:at]:
                raise ValueError(f"the tariff of '{name}' must be a number, or the name of a project above it.")
        if "system_cost" in names or (self.system_cost and self.system_cost.project not in names):
            raise ValueError(
                f"system_cost is no name for a project, and its `project` must be one of: {', '.join(names)}."
            )
        return self

    def needs(self) -> list[str]:
        named = [
            f
            for p in self.projects.values()
            for f in (p.energy_mwh, p.less_energy_mwh, p.capacity_mw, p.other_revenue, p.other_cost)
        ]
        steps = [".".join(f.split(".")[: 1 + f.startswith("baseline.")]) for f in named if isinstance(f, str)]
        for project in (each for each in self.projects.values() if each.from_lifecycle):
            steps += ["schedule", "lifecycle", *["baseline.schedule", "baseline.lifecycle"] * (not project.is_a_seller)]
        return sorted({*steps, *(["schedule", "baseline.schedule"] if self.system_cost else [])})
