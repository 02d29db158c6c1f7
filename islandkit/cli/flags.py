"""Between a case's options and the command line's flags."""

from typing import Any

from islandkit.errors import InputError


def as_flag(option: str, example: str) -> str:
    return f"--{option.replace('_', '-')} {example}"


def from_flags(model: Any, flags: dict[str, Any]) -> Any:
    from pydantic import ValidationError

    try:
        return model(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        input_errors = [
            (
                as_flag(str([key for key in f["loc"] if isinstance(key, str)][-1]), "").strip() + ": "
                if f["loc"]
                else "",
                f["msg"],
            )
            for f in error.errors()
        ]
        raise InputError(*(flag + text.removeprefix("Value error, ") for flag, text in input_errors)) from None
