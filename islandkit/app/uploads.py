"""Files that the page has sent. Each waits in a hidden folder of its own, until a study takes a copy."""

import re
import secrets
import shutil
from collections.abc import AsyncIterator
from pathlib import Path, PureWindowsPath

from islandkit import limits
from islandkit.app.workspace import NOT_ON_WINDOWS, UPLOADS, Workspace, inside
from islandkit.errors import InputError

_SUFFIXES = (".csv", ".txt", ".tsv", ".dat", ".prn", ".log", ".xlsx", ".xlsm", ".xls", ".epw", ".srw", ".json")


class TooLargeError(Exception):
    pass


async def store_upload(workspace: Workspace, name: str, chunks: AsyncIterator[bytes]) -> str:
    """Gives the upload's key. Of its name, only harmless characters are kept."""
    given = PureWindowsPath(name)
    if given.suffix.lower() not in _SUFFIXES:
        raise InputError(f"That is no data file. Give one of: {', '.join(_SUFFIXES)}.")
    stem = re.sub(r"[^\w ()'.-]+", "-", given.stem)[-60:].strip(" .-")
    stem = f"data-{stem}" if not stem or NOT_ON_WINDOWS.fullmatch(stem) else stem
    key, size = secrets.token_hex(12), 0
    (folder := inside(workspace.root, UPLOADS, key)).mkdir(parents=True)
    try:
        with (folder / f"{stem}{given.suffix}").open("wb") as file:
            async for chunk in chunks:
                if (size := size + len(chunk)) > limits.UPLOAD_BYTES:
                    raise TooLargeError
                file.write(chunk)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return key


def upload_of(workspace: Workspace, key: object) -> Path:
    is_a_key = isinstance(key, str) and re.fullmatch(r"[0-9a-f]{24}", key)
    for file in inside(workspace.root, UPLOADS, str(key)).glob("*") if is_a_key else ():
        return file
    raise InputError("That file is no longer here. Drop it in again.")
