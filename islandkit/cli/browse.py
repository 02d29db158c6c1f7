"""Commands that show what is installed."""

import click

from islandkit.cli.studies import plugin_option


@click.command()
def cases() -> None:
    """List the bundled cases."""
    from islandkit.case.document import bundled, load_document

    for name, path in bundled("cases").items():
        click.echo(f"{name:<24}{load_document(path).data.get('title', '')}")


@click.command()
@plugin_option
def plugins(plugins: tuple[str, ...]) -> None:
    """List the installed plugins."""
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
