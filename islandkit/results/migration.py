"""Stored results of an earlier format, as today's code reads them. The files stay as they are."""

from copy import deepcopy
from dataclasses import asdict
from typing import Any

from islandkit.warning import StudyWarning

RECOMMENDED = "recommended"  # in format 1: its key in the manifest, and the folder of its tables
_MINOR = "Minor: "
# What is always written today, and what its absence meant.
_OF_THE_SUMMARY: dict[str, dict[str, Any]] = {
    "schedule": {"other_buses": {}, "cycles_by_store": {}, "running_h_by_unit": {}},
    "btm_storage": {"let_in_mwh": 0.0, "cycles_by_store": {}},
    "lifecycle": {"by_year": {"schedule.cost": []}, "timeline": [], "start_year": 0},
    "sizing": {"widened_to": {}, "in_every_year": False, "trade_off": {}, "screened": 0},
}
_OF_THE_OPTIONS: dict[str, dict[str, Any]] = {"lifecycle": {"start_year": None}, "sizing": {"phases": []}}
_OF_A_PROJECT = {"inflation": 0.0, "grant_share": 0.0, "from_lifecycle": False, "debt": None}
_NO_LONGER_OPTIONS = {"lifecycle": "one_year", "risk": "only_future"}


def migrate(summary: dict[str, Any], manifest: dict[str, Any]) -> None:
    """Changes both in place."""
    if manifest["format"] < 2:
        _from_format_1(manifest)
    if manifest["format"] < 3:
        _from_format_2(summary, manifest["case"])
        if own := manifest.get(RECOMMENDED):
            _from_format_2(own["summary"], own["case"])


def _from_format_1(manifest: dict[str, Any]) -> None:
    """There a warning is one text, and a minor one begins with a word that says so."""

    def as_data(texts: list[str]) -> list[dict[str, Any]]:
        return [asdict(StudyWarning(text.removeprefix(_MINOR), is_minor=text.startswith(_MINOR))) for text in texts]

    every = as_data(manifest["warnings"])
    manifest["shown_warnings"] = as_data(manifest.get("shown_warnings", manifest["warnings"]))
    manifest["warnings"] = [each["text"] for each in every]
    manifest["minor_warnings"] = [each["text"] for each in every if each["is_minor"]]
    if own := manifest.get(RECOMMENDED):
        own["shown_warnings"] = as_data(own["shown_warnings"])
    if not manifest.pop("baselines_are_matched", False):
        manifest["has_one_baseline"] = True  # for every price and load of a sweep


def _from_format_2(summary: dict[str, Any], case: dict[str, Any]) -> None:
    def fill(stored: dict[str, Any] | None, defaults: dict[str, Any]) -> None:
        if stored:
            stored |= {key: deepcopy(value) for key, value in defaults.items() if key not in stored}

    plugins = case["plugins"]
    fill(case.get("schedule"), {"control": "optimal"})
    for stored, defaults in ((summary, _OF_THE_SUMMARY), (plugins, _OF_THE_OPTIONS)):
        for step, own in defaults.items():
            fill(stored.get(step), own)
    for plugin, option in _NO_LONGER_OPTIONS.items():
        plugins.get(plugin, {}).pop(option, None)
    if life := summary.get("lifecycle"):
        fill(life.get("baseline"), {"unserved_mwh": life["unserved_mwh"]})
    for name, project in plugins.get("finance", {}).get("projects", {}).items():
        fill(project, _OF_A_PROJECT)
        fill(project["debt"], {"grace_years": 0})
        own = summary.get("finance", {}).get(name)
        fill(own, {"discount_rate": project["discount_rate"]} | ({"llcr": None} if project["debt"] else {}))
