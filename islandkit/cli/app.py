"""The command that starts the workbench."""

from importlib.util import find_spec
from pathlib import Path

import click

from islandkit.errors import InputError


@click.command()
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option("--port", default=0, type=click.IntRange(0, 65535), help="By default, any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(folder: Path, port: int, no_browser: bool) -> None:
    """Open the workbench in a browser, on a folder of studies. Ctrl-C ends it."""
    if not all(map(find_spec, ("starlette", "uvicorn"))):
        raise InputError('the workbench is an extra. In islandkit\'s folder, run: pip install ".[app]"')
    from islandkit.app.server import serve

    serve(folder, port, not no_browser, click.echo)
