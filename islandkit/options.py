"""The base of every set of options, and the types of dates and time zones in them."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Union, get_args, get_origin
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from islandkit.errors import InputError, suggest
from islandkit.quantities import in_unit, unit_by_name


class Options(BaseModel):
    """A pydantic model that is frozen, and refuses NaN and unknown keys.

    A number may carry a unit, like `60 kW`, if its name ends in one (`_mw`, `_mwh`, `_per_kw`), or if its `Field`
    names one, like `json_schema_extra={"unit": "/MWh"}`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _blank_means_defaults(cls, value: Any) -> Any:
        if value is None:
            return {}
        for key, given in value.items() if isinstance(value, Mapping) else ():
            field = cls.model_fields.get(key)
            if isinstance(given, bool) and field is not None and _is_a_number(field.annotation):
                raise PydanticCustomError("bool_number", f"{key} must be a number, not {str(given).lower()}")
        return value

    @field_validator("*", mode="before")
    @classmethod
    def _false_drops_an_entry(cls, value: Any, info: ValidationInfo) -> Any:
        """Of options by name, so that a case can be rid of one that it inherits."""
        kind = cls.model_fields[info.field_name or ""].annotation
        if get_origin(kind) is dict and isinstance(value, Mapping) and _holds_options(get_args(kind)[1]):
            return {name: each for name, each in value.items() if each is not False}
        return value

    @field_validator("*", mode="before")
    @classmethod
    def _with_a_unit(cls, value: Any, info: ValidationInfo) -> Any:
        name = info.field_name or ""
        extra = cls.model_fields[name].json_schema_extra
        unit = str(extra.get("unit", "")) if isinstance(extra, dict) else ""
        if not isinstance(value, str) or not (unit := unit or unit_by_name(name)):
            return value
        try:
            return in_unit(value, unit, name)
        except InputError as error:
            raise ValueError(str(error).removeprefix(f"{name} ")) from None


def _is_a_number(kind: Any) -> bool:
    """Or a number in place of a series."""
    kinds = get_args(kind) if get_origin(kind) is Union else (None,)
    return kind in (float, int, float | None) or (get_args(kinds[0])[:1] == (float,) and Literal[False] not in kinds)


def _holds_options(kind: Any) -> bool:
    return issubclass(kind, BaseModel) if isinstance(kind, type) else any(map(_holds_options, get_args(kind)))


def _known_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggest(name, sorted(available_timezones()))
        hint = hint if hint.startswith("Did") else "Use a name like Europe/Athens or UTC."
        raise ValueError(f"'{name}' is not a time zone. {hint}") from None
    return name


def _iso_stamp(value: Any) -> str:
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        if re.match(r"\d{4}[-/]\d\d?[-/]\d\d?(\D|$)", text) and 1700 < pd.Timestamp(text).year < 2260:
            return text
    except ValueError:
        pass
    raise ValueError(f"'{text}' is not a date. Write it like 2024-01-31 or 2024-01-31 23:00.")


Timezone = Annotated[str, AfterValidator(_known_timezone)]
Stamp = Annotated[str, BeforeValidator(_iso_stamp)]


def to_seconds(stamp: str, timezone: str | None = None) -> tuple[int, bool]:
    """Seconds since 1970, and whether they are known to be UTC."""
    moment = pd.Timestamp(stamp)
    if moment.tz is None and timezone:
        moment = moment.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")
    return int(moment.timestamp()), moment.tz is not None
