"""The command line. Commands import what they need when they run, so that --help answers at once."""

import sys
from typing import Any

import click

from islandkit.cli import app, browse, init, series, studies, synthesize
from islandkit.cli.encoding import never_fail_to_print
from islandkit.errors import OUT_OF_MEMORY, InputError, IslandkitError
from islandkit.process import collect_rarely


def _remember_debug(context: click.Context, _: click.Parameter, value: bool) -> None:
    context.find_root().meta["debug"] = value or context.find_root().meta.get("debug", False)


def _debug_option() -> click.Option:
    return click.Option(
        ["--debug"], is_flag=True, expose_value=False, callback=_remember_debug, help="Show tracebacks."
    )


class Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        never_fail_to_print()
        return super().main(*arguments, **options)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name in self.commands:
            return self.commands[name]
        from islandkit.registry import Loaded, Registry

        for plugin in Registry().load_all().values():
            if isinstance(plugin, Loaded):
                for command in plugin.call("commands") or ():
                    if command.name == name:
                        return command  # type: ignore[no-any-return]
        return None

    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            click.echo("\nStopped. Earlier results are untouched, and a sweep resumes if run again.", err=True)
            sys.exit(1)
        except Exception as error:
            if context.meta.get("debug"):
                import traceback

                traceback.print_exc()
            if isinstance(error, OSError):
                what = f"{error.filename}: {error.strerror}" if error.filename and not error.filename2 else error
                message = f"{what}. Earlier results are untouched."
            elif isinstance(error, MemoryError):
                message = OUT_OF_MEMORY
            elif isinstance(error, IslandkitError):
                message = str(error)
            else:
                message = f"{type(error).__name__}: {error}. This is a bug in islandkit; --debug shows where."
            click.echo(f"Error: {message}", err=True)
            sys.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=Commands, params=[_debug_option()], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="islandkit")
def main() -> None:
    """Scheduling, adequacy, finance and market studies for island power systems.

    Start with `islandkit init my-island`. Plugins may add commands: `islandkit plugins` lists them.
    """
    collect_rarely()


for _command in (
    studies.run, studies.validate, studies.report, studies.plan, init.init, app.app,
    browse.cases, browse.catalogue, browse.plugins, browse.schema, series.series, synthesize.synthesize,
):  # fmt: skip
    _command.params.append(_debug_option())
    main.add_command(_command)
