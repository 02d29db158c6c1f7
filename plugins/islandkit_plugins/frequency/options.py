"""The options, and the attributes that describe how a unit responds."""

from math import inf, nan
from typing import Self

from pydantic import Field, model_validator

from islandkit import Attribute, Options


class FrequencyOptions(Options):
    nominal_hz: float = Field(default=50, gt=0, description="The nominal frequency.")
    load_damping: float = Field(
        default=1, ge=0, le=10, description="Share by which the load falls, per share of frequency."
    )
    nadir_hz: float | None = Field(default=None, gt=0, description="The lowest frequency allowed after a loss.")
    rocof_hz_per_s: float | None = Field(default=None, gt=0, description="The fastest fall allowed.")
    enforce: bool = Field(
        default=True, description="Schedule so that the limits hold. Otherwise they are only checked."
    )
    price_security: bool = Field(default=True, description="Also schedule without the limits, to tell what they cost.")

    @model_validator(mode="after")
    def _below_nominal(self) -> Self:
        if self.nadir_hz is not None and not 0.5 * self.nominal_hz < self.nadir_hz < self.nominal_hz:
            raise ValueError(f"nadir_hz must lie a little below nominal_hz, like {0.98 * self.nominal_hz:g}.")
        return self

    @property
    def has_limits(self) -> bool:
        return self.nadir_hz is not None or self.rocof_hz_per_s is not None

    @property
    def is_enforced(self) -> bool:
        return self.enforce and self.has_limits

    @property
    def most_fall_hz(self) -> float:
        return inf if self.nadir_hz is None else self.nominal_hz - self.nadir_hz

    @property
    def most_rocof_hz_per_s(self) -> float:
        return self.rocof_hz_per_s or inf


def attributes() -> list[Attribute]:
    found = []
    for component in ("Generator", "StorageUnit", "Store"):
        found += [
            Attribute(
                component, "inertia_s", 0.0, "Inertia constant H, on its rating. A store's is virtual.", "s", minimum=0
            ),
            Attribute(
                component,
                "droop_pu",
                nan,
                "Fall in frequency that asks for its whole rating.",
                "share",
                minimum=0,
                maximum=1,
            ),
            Attribute(component, "response_s", nan, "Time constant of that response.", "s", minimum=0),
        ]
    found.append(Attribute("Generator", "may_trip", True, "Whether its loss is an event. For wind and solar, false."))
    found.append(
        Attribute("Link", "may_trip", True, "Of an engine, or between two areas: whether its loss is an event.")
    )
    found.append(Attribute("Line", "may_trip", False, "Whether its loss is an event, if that would split its area."))
    return found + [
        Attribute(c, "may_trip", False, "Whether its loss while discharging is an event.")
        for c in ("StorageUnit", "Store")
    ]
