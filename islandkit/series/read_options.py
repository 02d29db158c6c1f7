"""What a user can say about a series file."""

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from islandkit.options import Options, Stamp, Timezone

Ask = Callable[[str, str], str]  # words an option and an example value for the user's interface
TO_MW = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
TO_SHARE = {"%": 0.01, "W/kWp": 1e-3, "kW/kWp": 1.0}
_UNITS = [*TO_MW, *(unit + "h" for unit in TO_MW), *TO_SHARE]


def in_case(option: str, example: str) -> str:
    return f"`{option}: {example}`"


def known_unit(unit: str) -> str:
    for known in _UNITS:
        if known.casefold() == unit.strip().casefold():
            return known
    raise ValueError(f"'{unit}' is not a unit. Choose from: {', '.join(_UNITS)}.")


class ReadOptions(Options):
    column: str | None = Field(
        default=None, description="Header or number of the column. Needless if only one is numeric."
    )
    unit: Annotated[str, AfterValidator(known_unit)] | None = Field(
        default=None,
        description="W, kW, MW, GW; Wh to GWh for energy per step; %, W/kWp or kW/kWp. By default the file's.",
    )
    timezone: Timezone | None = Field(
        default=None, description="Zone of stamps that have no offset, as Europe/Paris.", title="Time zone"
    )
    stamps: Literal["start", "end"] | None = Field(
        default=None,
        description="Which end of its step a stamp marks. By default what the file says, else the start.",
        title="A stamp marks",
    )
    start: Stamp | None = Field(
        default=None, description="Lays bare values, or a typical year, on an axis from here.", title="First date"
    )
    step_h: float | None = Field(default=None, gt=0, description="Step of values without stamps. By default 1.")
    fill_gaps_h: float = Field(
        default=0, ge=0, description="Gaps up to this long are filled along a straight line.", title="Fill gaps up to"
    )
    repeats: Literal["first", "last", "drop"] | None = Field(
        default=None, description="Which of several values for one stamp to keep. `drop` leaves a gap."
    )
    date_order: Literal["day_first", "month_first"] | None = Field(
        default=None, description="Settles 01/02/2024.", title="Dates"
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark. Settles 1,234.", title="Decimal mark"
    )
    sheet: str | None = Field(default=None, description="Sheet of a workbook that has several.")
    encoding: str | None = Field(default=None, description="Code page, as cp1253, if the guess is wrong.")
