"""Commands that show what is installed."""

import click

from islandkit.cli.new_plugin import new
from islandkit.cli.studies import plugin_option


@click.command()
def cases() -> None:
    """List the bundled cases."""
    from islandkit.case.document import bundled, load_document

    for name, path in bundled("cases").items():
        click.echo(f"{name:<24}{load_document(path).data.get('title', '')}")


@click.command()
def catalogue() -> None:
    """List the gensets and wind turbines that `model` may name."""
    from islandkit.catalogue import GENSET_SOURCE, TURBINE_SOURCE, gensets, turbine, turbine_files

    click.echo(f"Gensets, for a generator's `model`. They are typical figures, from {GENSET_SOURCE}.")
    click.echo(f"  {'Model':<16}{'kW':>6}   Litres per kWh at 25% and 100% load")
    for name, genset in gensets().items():
        litres = "  ".join(f"{each:.3f}" for each in genset.litres_per_kwh.values())
        click.echo(f"  {name:<16}{1000 * genset.rating_mw:>6g}   {litres}")
    click.echo(f"\nWind turbines, for `power_curve: {{model: ...}}`. They are from {TURBINE_SOURCE}.")
    click.echo(f"  {'Model':<36}{'Top kW':>7}   {'Kind':<24}Source")
    for name in sorted(turbine_files(), key=lambda name: max(turbine(name).output_kw)):
        found = turbine(name)
        click.echo(f"  {name:<36}{max(found.output_kw):>7.5g}   {found.kind:<24}{found.source}")


@click.group(invoke_without_command=True, commands=[new])
@plugin_option
@click.pass_context
def plugins(context: click.Context, plugins: tuple[str, ...]) -> None:
    """List the installed plugins, or start one with `plugins new NAME`."""
    if context.invoked_subcommand:
        return
    from islandkit.registry import Loaded, Registry

    for name, plugin in Registry(plugins).load_all().items():
        if isinstance(plugin, Loaded):
            commands = "".join(f" Command: {command.name}." for command in plugin.call("commands") or ())
            click.echo(f"{name:<14}{plugin.declared.description}{commands}")
        else:
            click.echo(f"{name:<14}BROKEN: {plugin}")


@click.command()
@plugin_option
def schema(plugins: tuple[str, ...]) -> None:
    """Print the JSON schema of case files, for editors."""
    import json

    from islandkit.case.json_schema import case_schema
    from islandkit.registry import Registry

    click.echo(json.dumps(case_schema(Registry(plugins)), indent=2))
