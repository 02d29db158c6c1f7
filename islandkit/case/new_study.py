"""A case that answers what to buy, from a few figures or the user's own files."""

import shutil
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from pydantic import Field

from islandkit.case.inputs import Inputs
from islandkit.case.schema import SeriesSource
from islandkit.case.starter import SCHEMA_LINE
from islandkit.errors import InputError
from islandkit.options import Options, Timezone
from islandkit.series.column import FileSeries
from islandkit.series.zones import fixed_zone

KEYS = {"load": "Load.demand.p_set", "pv": "Generator.pv.p_max_pu", "wind": "Generator.wind.p_max_pu"}
_GENSETS, _GENSET_OVER_PEAK = 3, 0.5  # any two of them meet the peak
_LITRES_PER_MWH = {25: 340, 100: 270}  # an example genset's, by percent of load
_CO2_T_PER_MWH = 0.267  # of diesel fuel: the IPCC's default of 74.1 t per TJ


class Wishes(Options):
    peak_mw: float = Field(default=2, gt=0, le=1000)
    latitude: float = Field(default=36, ge=-66, le=66)
    wind_speed_ms: float = Field(default=7, gt=0, le=20)
    fuel_price: float = Field(default=1.0, gt=0)
    currency: str = "EUR"
    timezone: Timezone | None = None


@dataclass
class NewStudy:
    wishes: Wishes = field(default_factory=Wishes)
    sources: dict[str, dict[str, Any]] = field(default_factory=dict)  # the user's files, by the names in `KEYS`

    def write(self, folder: Path) -> None:
        """Nothing is written unless every file can be read."""
        texts = self.texts()
        texts["case.yaml"] = SCHEMA_LINE + texts["case.yaml"]
        for name, text in texts.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        for path, name in self._copies().items():
            (folder / "data").mkdir(exist_ok=True)
            shutil.copyfile(path, folder / name)

    def _copies(self) -> dict[str, str]:
        paths = list(dict.fromkeys(source["file"] for source in self.sources.values()))
        names = [Path(path).name for path in paths]
        return {path: f"data/{f'{at + 1}-' * (names.count(names[at]) > 1)}{names[at]}" for at, path in enumerate(paths)}

    def texts(self, network: str = "network") -> dict[str, str]:
        """The case and its network's tables, by path."""
        import jinja2

        columns = {name: self._read(name) for name in self.sources}
        peak_mw = float(np.nanmax(columns["load"].values)) if "load" in columns else self.wishes.peak_mw
        genset_mw, turbine_mw = _round(_GENSET_OVER_PEAK * peak_mw, up=True), _round(peak_mw / 4)
        made_up = [{"pv": "PV"}.get(name, name) for name in KEYS if name not in columns]
        template = (files("islandkit.case") / "template/case.yaml.j2").read_text(encoding="utf-8")
        case = jinja2.Template(template, trim_blocks=True, keep_trailing_newline=True).render(
            description=f"An island with a peak of {peak_mw:.3g} MW. The diesels and the equipment prices are examples"
            + (f", and these series are synthetic: {', '.join(made_up)}." if made_up else "."),
            currency=self.wishes.currency,
            network=network,
            year=None if any(column.is_dated for column in columns.values()) else 2023,
            series={key: _one_line(self._source(name, columns)) for name, key in KEYS.items()},
            fuel_price=_plain(self.wishes.fuel_price),
            stand_by_cost=_plain(_round(15 * genset_mw)),
            most_pv_mw=_plain(_round(4 * peak_mw)),
            turbine_mw=_plain(turbine_mw),
            most_wind_mw=_plain(12 * turbine_mw),
            most_battery_mw=_plain(_round(2 * peak_mw)),
            most_shortfall_mwh=_plain(_round(peak_mw)),
        )
        return {"case.yaml": case} | {f"network/{name}.csv": text for name, text in _network(genset_mw).items()}

    def _given(self, name: str) -> dict[str, Any]:
        zone = {"timezone": self.wishes.timezone} if self.wishes.timezone and name == "load" else {}
        return self.sources[name] | zone

    def _read(self, name: str) -> FileSeries:
        def ask(option: str, example: str) -> str:
            flag = {"column": f"--{name}-column", "unit": f"--{name}-unit", "timezone": "--timezone"}.get(option)
            return (
                f"{flag} {example}" if flag else f"`{option}: {example}` in the case, after starting without this file"
            )

        source, inputs = SeriesSource(**self._given(name)), Inputs(ask=ask)
        column = inputs.column(source)
        peak = inputs.series(source, column.axis).values.max()
        if name == "load" and not column.unit and peak > 100:
            raise InputError(
                f"{column.place}: peaks at {peak:g}, and states no unit. Give it, like {ask('unit', 'kW')}."
            )
        if name == "pv" and peak > 1.5:
            raise InputError(
                f"{column.place}: peaks at {peak:g}, so it is not per unit. Give its unit, like {ask('unit', 'W/kWp')}."
            )
        return column

    def _source(self, name: str, columns: dict[str, FileSeries]) -> dict[str, Any]:
        if name in columns:
            return self._given(name) | {"file": self._copies()[self.sources[name]["file"]]}
        wishes = self.wishes
        # A rough line through typical yields, from the tropics to the north of Europe.
        yield_kwh_per_kw = round(float(np.interp(abs(wishes.latitude), [25, 40, 60], [1700, 1450, 850])), -1)
        maker = {
            "load": {"load": {"peak_mw": wishes.peak_mw, "load_factor": 0.55}},
            "pv": {"solar": {"latitude": wishes.latitude, "yield_kwh_per_kw": yield_kwh_per_kw}},
            "wind": {"wind": {"mean_speed_ms": wishes.wind_speed_ms}},
        }[name]
        in_utc = name != "wind" and any(column.is_utc for column in columns.values())
        return {"synthetic": maker} | ({"timezone": wishes.timezone or _solar_zone(columns)} if in_utc else {})


def _solar_zone(columns: dict[str, FileSeries]) -> str:
    """The zone in which the PV's output peaks around noon."""
    if "pv" not in columns or not columns["pv"].is_utc:
        return "UTC"
    by_hour = pd.Series(columns["pv"].values).groupby(columns["pv"].axis.index.hour).mean()
    return fixed_zone(12 - by_hour.idxmax())


def _round(value: float, up: bool = False) -> float:
    """Rounds to two significant digits."""
    unit = 10.0 ** (np.floor(np.log10(value)) - 1)
    return float(f"{(np.ceil(value / unit - 1e-9) if up else np.round(value / unit)) * unit:.3g}")


def _plain(value: float) -> str:
    return np.format_float_positional(value, precision=6, trim="-")


def _one_line(value: dict[str, Any]) -> str:
    return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=1000, allow_unicode=True).strip()


def _network(genset_mw: float) -> dict[str, str]:
    diesel = {"carrier": "diesel", "p_nom": _plain(_GENSETS * genset_mw), "p_nom_mod": _plain(genset_mw)}
    diesel |= {"committable": "true", "existing": "true", "p_min_pu": "0.25"}
    diesel |= {f"fuel_l_per_h_{at}": _plain(genset_mw * at / 100 * each) for at, each in _LITRES_PER_MWH.items()}
    to_buy = {"p_nom": "0", "non_guaranteed": "1"}
    battery = {"p_nom": "0", "max_hours": "2", "efficiency_store": "0.95", "efficiency_dispatch": "0.95"}
    tables: dict[str, dict[str, dict[str, str]]] = {
        "generators": {"diesel": diesel, "pv": {"carrier": "solar"} | to_buy, "wind": {"carrier": "wind"} | to_buy},
        "storage_units": {"battery": battery | {"soc_min_pu": "0.1"}},
        "loads": {"demand": {}},
    }
    texts = {"buses": "name\nisland\n", "carriers": f"name,co2_emissions\ndiesel,{_CO2_T_PER_MWH}\nwind,0\nsolar,0\n"}
    for name, rows in tables.items():
        table = pd.DataFrame([{"name": asset, "bus": "island"} | row for asset, row in rows.items()])
        texts[name] = table.to_csv(index=False, lineterminator="\n")
    return texts
