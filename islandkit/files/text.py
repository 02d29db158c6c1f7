"""Bytes to text, whatever saved them."""

import re
from pathlib import Path

from charset_normalizer import from_bytes

from islandkit.errors import InputError, suggest

# With more to choose from, a few accents pass for Chinese. A series of another code page names its `encoding`.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1253"]


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a file.")
    if not path.is_file():
        beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggest(path.name, beside) if beside else "Check the path."
        raise InputError(f"{path}: no such file. {hint}")
    if (size := path.stat().st_size) > limit_bytes:
        raise InputError(
            f"{path}: {size / 2**20:.0f} MB is over the limit of {limit_bytes / 2**20:.0f} MB. "
            "Keep only the part that you need."
        )
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from error


def decode(data: bytes, place: str, notes: list[str], encoding: str | None = None) -> str:
    """Text with plain line ends. A guessed code page is added to `notes`."""
    if encoding is None:
        found = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1).best()
        if found is None:
            raise InputError(
                f"{place}: this is neither text in a known encoding nor an Excel workbook. Save it as CSV in UTF-8."
            )
        if not (encoding := found.encoding).startswith("utf"):
            notes.append(f"not UTF-8: read as {encoding}")
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{place}: cannot be read as {encoding} ({error}). Save it as UTF-8.") from error
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{place}: this is neither text nor an Excel workbook. Save it as CSV.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
