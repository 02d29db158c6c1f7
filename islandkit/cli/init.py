"""`islandkit init`: a study to start from."""

import sys
from pathlib import Path
from typing import Any

import click

from islandkit.cli.flags import as_flag, from_flags

_FILE = click.Path(exists=True, dir_okay=False)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--peak-mw", type=float, help="Peak load, for a synthetic year of it. By default 2.")
@click.option("--peak-kw", type=float, help="The same in kW.")
@click.option("--latitude", type=float, help="Degrees north, for a synthetic year of sun. By default 36.")
@click.option(
    "--wind-speed-ms", type=float, help="Mean at hub height, for a synthetic year of wind. By default none is offered."
)
@click.option("--fuel-price", type=float, help="Per litre. By default an example of 1 euro.")
@click.option("--currency", help="Names the money. Any but EUR needs one of the next two options.")
@click.option("--exchange-rate", type=float, help="Your money per euro, to convert the example prices.")
@click.option("--own-prices", is_flag=True, default=None, help="Leave the prices blank, to fill in your own.")
@click.option("--customers", type=_FILE, help="A survey, to start a village that owns no genset yet.")
@click.option("--load", type=_FILE, help="Your own load.")
@click.option("--load-column")
@click.option("--load-unit", help="Such as kW, if the file does not say.")
@click.option("--timezone", help="Of the load's stamps, as Europe/Athens.")
@click.option("--weather", type=_FILE, help="A PVGIS, EPW, TMY3, NSRDB, SAM, NASA POWER or Open-Meteo file, for PV.")
@click.option("--pv", type=_FILE, help="In its place: PV output per unit.")
@click.option("--pv-column")
@click.option("--pv-unit", help="Such as W/kWp.")
@click.option("--wind", type=_FILE, help="Your own wind speeds, or turbines' output.")
@click.option("--wind-column")
@click.option("--wind-unit", help="Such as m/s or kW, if the file does not say.")
@click.option("--wind-rating-kw", type=click.FloatRange(0, min_open=True), help="Of the turbines whose output it is.")
@click.option("--wind-height-m", type=float, help="At which they were measured. By default the file's, or else 10.")
@click.option("--from", "source", metavar="CASE", help="Copy this case instead, with all that it reads.")
def init(folder: Path, source: str | None, **flags: Any) -> None:
    """Write a study into DIR that answers what to buy. On a terminal, it asks for what no option gives."""
    from islandkit.case.new_study import NewStudy, Wishes
    from islandkit.case.starter import copy_study, filling, write_schema

    given = {name: value for name, value in flags.items() if value is not None}
    if source and given:
        raise click.UsageError("--from copies a case as it is, so it takes no other option.")
    with filling(folder):
        if source:
            copy_study(source, folder)
        else:
            customers = given.pop("customers", None)
            if customers and {"load", "peak_mw", "peak_kw", "wind", "wind_speed_ms"} & set(given):
                raise click.UsageError("--customers gives the load, and offers no wind. Leave those options out.")
            sources = _sources(given)
            if sys.stdin is not None and sys.stdin.isatty() and not customers:
                _ask_for_the_rest(given, sources, Wishes())
            study = NewStudy(from_flags(Wishes, given), sources, _as_option)
            study.write_village(folder, Path(customers)) if customers else study.write(folder)
            write_schema(folder)
            for remark in study.remarks:
                click.echo(f"Warning: {remark}", err=True)
    click.echo(f"Wrote {folder / 'case.yaml'}. Edit it, then: islandkit run {folder}", err=True)


def _as_option(option: str, example: str) -> str:
    if any(option == parameter.name for parameter in init.params):
        return as_flag(option, example).rstrip()
    return f"`{option.partition('_')[2]}: {example}` in the case, after starting without this file"


def _sources(given: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Takes the options for files out of `given`."""
    if "peak_kw" in given:
        if "peak_mw" in given:
            raise click.UsageError("Give --peak-kw or --peak-mw, but not both.")
        given["peak_mw"] = given.pop("peak_kw") / 1000
    if {"weather", "pv"} <= set(given) or {"load", "peak_mw"} <= set(given):
        raise click.UsageError("Give --weather or --pv, and --load or --peak-mw, but not both.")
    sources: dict[str, dict[str, Any]] = {"pv": {"file": given.pop("weather"), "pv": {}}} if "weather" in given else {}
    for name in ("load", "pv", "wind"):
        if name in given:
            sources[name] = {"file": given.pop(name)}
        for option in (option for option in ("column", "unit", "rating_kw") if f"{name}_{option}" in given):
            if name not in sources:
                raise click.UsageError(f"--{name}-{option.replace('_', '-')} needs --{name} FILE.")
            sources[name][option] = given.pop(f"{name}_{option}")
    if "wind_height_m" in given:
        if "wind" not in sources:
            raise click.UsageError("--wind-height-m needs --wind FILE.")
        sources["wind"]["power_curve"] = {"height_m": given.pop("wind_height_m")}
    return sources


def _ask_for_the_rest(given: dict[str, Any], sources: dict[str, Any], defaults: Any) -> None:
    for name, series, question in (
        ("peak_mw", "load", "Peak load, in MW"),
        ("latitude", "pv", "Latitude, in degrees north"),
        ("wind_speed_ms", "wind", "Mean wind speed at hub height, in m/s, or 0 for no wind"),
    ):
        if name not in given and series not in sources:
            given[name] = click.prompt(question, default=float(getattr(defaults, name)), err=True)
    if "fuel_price" not in given:
        example = given.get("exchange_rate", None if "own_prices" in given else 1.0)
        given["fuel_price"] = click.prompt("Fuel price per litre", default=example, type=float, err=True)
