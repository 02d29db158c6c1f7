"""Bytes to text, whatever saved them."""

import codecs
import re
from pathlib import Path

from islandkit.errors import InputError, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1253", "cp1251", "cp932", "gb18030", "big5", "cp949", "cp737"]
_WESTERN_SIGNS = set("€°µ²³£–—’‘“”\xa0")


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
    encoding = encoding or _marked_encoding(data)
    if encoding is None and len(re.findall(rb"[\xc2-\xdf][\x80-\xbf]", data)) > 2 * data.decode(errors="replace").count(
        "\ufffd"
    ):
        notes.append("UTF-8 with some bytes that are not, which were replaced")
        data, encoding = data.decode(errors="replace").encode(), "utf-8"
    if encoding is None:
        encoding = _guess_code_page(data)
        notes.append(f"not UTF-8: read as {encoding}")
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{place}: cannot be read as {encoding} ({error}). Save it as UTF-8.") from error
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{place}: this is neither text nor an Excel workbook. Save it as CSV.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess_code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data[:200_000].splitlines() if not line.isascii())[:20_000]
    # Western words have an accent here and there; other scripts come in runs of high bytes.
    if words := re.findall(rb"[\x80-\xff]{3,}", sample):
        text = b" ".join(words).decode("cp1253", "replace")
        if re.fullmatch(r"[\u0386-\u03ce ]+", text) and not re.search(r"\u03c2\w", text):
            return "cp1253"
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding

    def odd_characters(encoding: str) -> int:
        text = sample.decode(encoding, "replace")
        return sum(not (c.isascii() or "\xc0" <= c <= "\xff" or c in _WESTERN_SIGNS) for c in text)

    best_page = min(("cp1252", "cp850", "mac_roman"), key=odd_characters)
    return best_page if "\ufffd" not in data.decode(best_page, "replace") else "latin-1"
