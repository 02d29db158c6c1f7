"""Keep enough machines spinning that a sudden loss cannot change the frequency too fast.

By the swing equation, RoCoF = frequency * loss / (2 * kinetic energy), where the kinetic energy in MW·s is
the sum of H * rating over the running units.
"""

import pandas as pd
from pydantic import Field

import islandkit as ik


class InertiaOptions(ik.Options):
    loss_mw: float = Field(ge=0, description="The sudden loss to ride through.")
    rocof_hz_per_s: float = Field(default=1.0, gt=0, description="The fastest change of frequency allowed.")
    frequency_hz: float = Field(default=50, gt=0, description="Nominal frequency.")

    @property
    def needed_mws(self) -> float:
        return self.frequency_hz * self.loss_mw / (2 * self.rocof_hz_per_s)


@ik.hookimpl
def declare() -> ik.Plugin:
    inertia = ik.Attribute("Generator", "inertia_s", 0.0, "Inertia constant H.", "s", minimum=0)
    return ik.Plugin("inertia", "Least inertia for a RoCoF limit.", InertiaOptions, [inertia], ["schedule"])


@ik.hookimpl
def prepare(island: ik.Island, options: InertiaOptions) -> None:
    fleet_mws = sum(unit["inertia_s"] * unit["p_nom"] for unit in island.thermal_units)
    if fleet_mws < options.needed_mws:
        raise ik.InputError(
            f"the fleet has {fleet_mws:g} MW·s of the {options.needed_mws:g} needed. "
            "Give the units `inertia_s`, or lower loss_mw."
        )


@ik.hookimpl
def constrain(model: ik.Model, options: InertiaOptions) -> None:
    # `running` counts the units of each group of identical units, so this holds for groups and single units alike.
    kinetic_mws = (model.running * model.per_unit("inertia_s") * model.per_unit("p_nom")).sum("group")
    model.linopy.add_constraints(kinetic_mws >= options.needed_mws, name="inertia-rocof")


def _kinetic_mws(schedule: ik.Schedule) -> pd.Series:
    each_mws = [unit["inertia_s"] * unit["p_nom"] for unit in schedule.island.thermal_units]
    return (schedule["running"] * each_mws).sum(axis=1)


@ik.hookimpl
def check(schedule: ik.Schedule, options: InertiaOptions) -> list[ik.Violation]:
    return ik.violations("least inertia", options.needed_mws - _kinetic_mws(schedule))


@ik.hookimpl
def analyse(schedule: ik.Schedule, options: InertiaOptions) -> ik.Output:
    kinetic_mws = _kinetic_mws(schedule)
    summary = {"needed_mws": options.needed_mws, "least_mws": kinetic_mws.min()}
    return ik.Output(summary, {"kinetic_mws": kinetic_mws.to_frame("running")})


@ik.hookimpl
def report(results: ik.Results) -> ik.Section | None:
    if "inertia" not in results.summary:  # a sweep may show a scenario without this plugin
        return None
    running, totals = results.tables["inertia/kinetic_mws"]["running"], results.summary["inertia"]
    traces = [
        {"series": running, "name": "running", "carrier": "thermal"},
        {"series": 0 * running + totals["needed_mws"], "name": "needed", "carrier": "load"},
    ]
    figures = {"Least inertia": ik.number(totals["least_mws"], "MW·s")}
    return ik.Section("Inertia", figures=figures, parts=[ik.Chart("Inertia", "Time", "Energy (MW·s)", traces)])
