"""The options: what to vary, what to make least or most, and within which limits."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from islandkit import InputError, Options, quantity

BY_YEAR = re.compile(
    r"schedule\.(renewable_share|unserved_(share|mwh)|fuel_l|co2_t|cost)"
    r"|reserves\..*\.shortfall_mwh|resilience\.survival_share"
)
WHOLE_LIFE = re.compile(r"(lifecycle|risk|finance)\.")


class Range(Options):
    min: float = Field(description="The least to try. 0 allows buying none.", title="At least")
    max: float | None = Field(
        default=None, description="The most to try.", title="At most", json_schema_extra={"common": True}
    )
    first_max: float | None = Field(
        default=None,
        description="Without `max`: the most to try at first. It is doubled while the best lies there.",
        title="At first, up to",
    )
    step: float | None = Field(
        default=None,
        gt=0,
        description="For whole turbines or gensets: only `min` plus whole steps.",
        title="In steps of",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max is None and not (self.first_max is not None and self.first_max > self.min):
            raise ValueError("give the most to try. It must lie above the least: set `max`, or `first_max`.")
        if self.min > self.top:
            raise ValueError(f"min ({self.min:g}) is above max ({self.top:g}). Swap them.")
        if self.step and 0 < self.top - self.min < self.step * (1 - 1e-9):
            raise ValueError(f"a step of {self.step:g} does not fit between min and max. Widen them.")
        return self

    @property
    def top(self) -> float:
        return (self.first_max or 0.0) if self.max is None else self.max


class Limit(Options):
    min: float | None = Field(default=None, description="The least that the result may be.", title="At least")
    max: float | None = Field(default=None, description="The most that it may be.", title="At most")
    from_year: int | None = Field(default=None, description="It holds in every year from this calendar year on.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give a min, a max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}). Swap them.")
        return self


class Levels(Options):
    min: list[float] = Field(
        default=[], description="Each of these in turn is the least that the result may be.", title="At least"
    )
    max: list[float] = Field(default=[], description="Or the most.", title="At most")

    @model_validator(mode="after")
    def _one_side(self) -> Self:
        if bool(self.min) == bool(self.max):
            raise ValueError("give a list under either min or max, like `min: [0.6, 0.7, 0.8]`.")
        return self


# The tags are no part of a problem's path, as they hold a bracket.
Choices = Annotated[
    Annotated[Range, Tag("[range]")] | Annotated[list[Any], Field(min_length=1), Tag("[list]")],
    Discriminator(lambda value: "[list]" if isinstance(value, list | tuple) else "[range]"),
]


class SizingOptions(Options):
    minimise: str | None = Field(
        default=None,
        description="A result, such as `lifecycle.npc`, or a varied key.",
        json_schema_extra={"names": "results"},
    )
    maximise: str | None = Field(
        default=None, description="In place of `minimise`.", json_schema_extra={"names": "results"}
    )
    asked_mw: float | None = Field(default=None, ge=0, description="With a size to maximise: does so much in all fit?")
    vary: dict[str, Choices] = Field(
        min_length=1,
        description="By key, as under `sweep`: a range, or a list of choices.",
        title="Sizes to try",
        json_schema_extra={"names": "keys"},
    )
    subject_to: dict[str, Limit] = Field(
        default={},
        description="By result. Unless unserved load is named here, none may be shed.",
        title="Limits",
        json_schema_extra={
            "names": "results",
            "common": {
                "schedule.renewable_share": "min",
                "schedule.unserved_share": "max",
                "lifecycle.investment": "max",
            },
        },
    )
    trade_off: dict[str, Levels] = Field(
        default={},
        max_length=1,
        description="One result, and levels of it at which to find the best design too.",
        title="What would each of these levels cost?",
        json_schema_extra={"names": "results", "common": {"schedule.renewable_share": "min"}},
    )
    phases: list[int] = Field(
        default=[],
        description="Calendar years. Each size may be added to in each of them.",
        title="Buy in these years",
        json_schema_extra={"common": True},
    )
    regret: bool = Field(default=False, description="Also find the best design for each of `risk`'s futures.")
    compare_controls: bool = Field(default=True, description="Also run the winner under each `schedule.control`.")
    max_candidates: int | None = Field(
        default=None,
        ge=4,
        description="The most full, checked runs. By default 20, and 15 more for each key, for each level.",
    )
    seed: int = Field(default=1, ge=0, description="The same seed gives the same search.")

    @field_validator("vary", "subject_to", "trade_off", mode="before")
    @classmethod
    def _with_units(cls, by_key: Any) -> Any:
        def plain(key: str, given: Any) -> Any:
            if isinstance(given, Mapping):
                return {name: plain(key, value) for name, value in given.items()}
            return (
                [quantity(key, value) for value in given] if isinstance(given, list | tuple) else quantity(key, given)
            )

        try:
            return {k: plain(str(k), given) for k, given in by_key.items()} if isinstance(by_key, Mapping) else by_key
        except InputError as error:
            raise ValueError(str(error)) from None

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        if (self.minimise is None) == (self.maximise is None):
            raise ValueError("give either minimise or maximise, with a result such as lifecycle.npc.")
        if self.asked_mw is not None and not (self.maximise in self.vary and self.aim.endswith(".p_nom")):
            raise ValueError("asked_mw needs a p_nom under both maximise and vary. Add that, or remove it.")
        if self.aim in self.vary and self.phases:
            raise ValueError("with phases, a varied key has a value for each, so cannot be the aim. Name a result.")
        if sorted(set(self.phases)) != self.phases:
            raise ValueError("phases must rise from each year to the next.")
        for name in [*self.subject_to, *self.trade_off]:
            if (self.phases or self.from_year(name)) and not (
                BY_YEAR.fullmatch(name) or (WHOLE_LIFE.match(name) and not self.from_year(name))
            ):
                raise ValueError(
                    f"a limit on '{name}' cannot be followed year by year, as phases and from_year need. That works "
                    "for the schedule's renewable_share, unserved_share, unserved_mwh, fuel_l, co2_t and cost, for "
                    "a reserve's shortfall_mwh, and for resilience.survival_share."
                )
        for name, limit in self.subject_to.items():
            if name.endswith("_share") and not all(0 <= (each or 0) <= 1 for each in (limit.min, limit.max)):
                raise ValueError(f"the limit on {name} is a share from 0 to 1. Write 70% as 0.7.")
        if (budget := self.subject_to.get("lifecycle.investment")) and (budget.max or 0) < 0:
            raise ValueError("the most that lifecycle.investment may be is below 0. Give a budget of 0 or more.")
        for name in self.results:
            if "." not in name or name.startswith("sizing."):
                raise ValueError(f"'{name}' is no result. Name a column of sweep.csv, such as lifecycle.npc.")
        return self

    @property
    def aim(self) -> str:
        return self.minimise or self.maximise or ""

    def from_year(self, result: str) -> int | None:
        return self.subject_to[result].from_year if result in self.subject_to else None

    @property
    def results(self) -> list[str]:
        return [*[self.aim] * (self.aim not in self.vary), *self.subject_to, *self.trade_off]

    def needs(self) -> list[str]:
        is_timed = self.phases or any(limit.from_year for limit in self.subject_to.values())
        return [*self.results, *["lifecycle"] * bool(is_timed), *["risk"] * self.regret]
