"""`islandkit plugins new`: a package to start a plugin from."""

import keyword
import re
from pathlib import Path

import click

_PROJECT = """[build-system]
requires = ["hatchling>=1.26"]
build-backend = "hatchling.build"

[project]
name = "islandkit-{name}"
version = "0.1.0"
requires-python = ">=3.11"
dependencies = ["islandkit"]

[project.optional-dependencies]
test = ["pytest"]

[project.entry-points.islandkit]
{name} = "islandkit_{name}"

[tool.hatch.build.targets.wheel]
only-include = ["islandkit_{name}.py"]
"""
_MODULE = '''"""An example to change: so many thermal units run at all times."""

import islandkit as ik


class Options(ik.Options):
    least_units: int = 1


@ik.hookimpl
def declare():
    return ik.Plugin("{name}", "Keeps some units running.", Options, needs=["schedule"])


@ik.hookimpl
def constrain(model, options):
    model.linopy.add_constraints(model.running.sum("group") >= options.least_units, name="{name}-least-units")


@ik.hookimpl
def check(schedule, options):
    return ik.violations("least units", options.least_units - schedule["running"].sum(axis=1))


@ik.hookimpl
def analyse(schedule):
    return ik.Output({{"mean_units": schedule["running"].sum(axis=1).mean()}})
'''
_TEST = '''from islandkit.testing import Trial, tiny_island
from pytest import approx

import islandkit_{name}


def test_two_units_run():
    """The diesels make 2 + 4 + 9 + 2 MWh at 100, in nine running hours at 20."""
    trial = Trial(tiny_island(), {{"plugins": {{"{name}": {{"least_units": 2}}}}}}, [islandkit_{name}])
    assert trial.summary["cost"] == approx(1880)
    assert trial.summary["{name}"]["mean_units"] == approx(9 / 4)
    stopped = {{("running", f"diesel-{{number}}", 0): 0 for number in (1, 2, 3)}}
    assert "least units" in [violation.rule for violation in trial.violations_after(stopped)]
'''


@click.command()
@click.argument("name")
def new(name: str) -> None:
    """Write the package of a plugin called NAME, with a test, into the folder islandkit-NAME."""
    from islandkit.case.starter import filling
    from islandkit.errors import InputError
    from islandkit.registry import RESERVED, Registry

    if not re.fullmatch(r"[a-z]([a-z0-9_]*[a-z0-9])?", name) or keyword.iskeyword(name):
        raise InputError(f"'{name}' cannot name a plugin. Use small letters, digits and _, like fuel_quota.")
    if name in (*RESERVED, *Registry().names):
        raise InputError(f"the name '{name}' is taken. Choose another.")
    files = {"pyproject.toml": _PROJECT, f"islandkit_{name}.py": _MODULE, f"test_{name}.py": _TEST}
    with filling(folder := Path(f"islandkit-{name}")):
        for file, text in files.items():
            (folder / file).write_text(text.format(name=name), encoding="utf-8")
    click.echo(f'Wrote {folder}. There, run: pip install -e ".[test]", and then pytest', err=True)
