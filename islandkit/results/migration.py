"""Stored results of an earlier format, as today's code reads them. The files stay as they are."""

from dataclasses import asdict
from typing import Any

from islandkit.warning import StudyWarning

_MINOR = "Minor: "


def from_format_1(manifest: dict[str, Any]) -> dict[str, Any]:
    """There a warning is one text, and a minor one begins with a word that says so."""

    def as_data(texts: list[str]) -> list[dict[str, Any]]:
        return [asdict(StudyWarning(text.removeprefix(_MINOR), is_minor=text.startswith(_MINOR))) for text in texts]

    every = as_data(manifest["warnings"])
    manifest = manifest | {
        "warnings": [each["text"] for each in every],
        "minor_warnings": [each["text"] for each in every if each["is_minor"]],
        "shown_warnings": as_data(manifest.get("shown_warnings", manifest["warnings"])),
    }
    if own := manifest.get("recommended"):
        manifest["recommended"] = own | {"shown_warnings": as_data(own["shown_warnings"])}
    return manifest
