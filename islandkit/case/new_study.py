"""A case that answers what to buy, from a few figures or the user's own files."""

import shutil
from dataclasses import dataclass, field
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from pydantic import Field

from islandkit.case.document import bundled
from islandkit.case.load import load_study
from islandkit.case.new_series import KEYS, WIND_LOSSES, OwnFiles
from islandkit.case.starter import SCHEMA_LINE
from islandkit.errors import InputError, writing
from islandkit.figures import number
from islandkit.options import Options, Timezone
from islandkit.series.axis import Axis
from islandkit.series.customers import load_by_customer_mw, read_customers
from islandkit.series.laying import COMMON_YEAR_S
from islandkit.series.read_options import Ask, in_case

_GENSETS, _GENSET_OVER_PEAK = 3, 0.5  # any two of them meet the peak
_LITRES_PER_KWH = {25: 0.34, 100: 0.27}  # an example genset's, by percent of load
_FUEL_EUR_PER_L = 0.15, 5  # beyond these, a price is plainly in other money
_EXAMPLE_FUEL_EUR_PER_L = 1.0
_LEAST_TO_FIT_S = 59 * 86_400
_CO2_T_PER_MWH = 0.267  # of diesel fuel: the IPCC's default of 74.1 t per TJ


class Wishes(Options):
    peak_mw: float = Field(default=2, gt=0, le=1000)
    latitude: float = Field(default=36, ge=-90, le=90)
    wind_speed_ms: float = Field(default=0, ge=0, le=20)
    fuel_price: float | None = Field(default=None, gt=0)
    currency: str | None = None
    exchange_rate: float | None = Field(default=None, gt=0)
    own_prices: bool = False
    timezone: Timezone | None = None


@dataclass
class NewStudy:
    wishes: Wishes = field(default_factory=Wishes)
    sources: dict[str, dict[str, Any]] = field(default_factory=dict)  # the user's files, by the names in `KEYS`
    ask: Ask = in_case  # words an option, like `exchange_rate` or `load_unit`, for the user's interface
    remarks: list[str] = field(default_factory=list)  # what writing it had to assume

    def write(self, folder: Path) -> None:
        """Raises `InputError` unless the study can be loaded. The caller then clears the folder."""
        rate, own = self._money_per_euro(), self._own_files()
        self._copy_files(folder)
        _write_texts(folder, self._texts(own, rate or 1.0))
        if problems := load_study(folder / "case.yaml").distinct_problems():
            raise InputError(*problems)
        if rate is None:
            _write_texts(folder, self._texts(own, None))
            self.remarks.append("The prices are left blank. The study runs once each of them is filled in.")

    def write_village(self, folder: Path, customers: Path) -> None:
        """A village that owns nothing yet. Its only file besides the customers may be that of the sun."""
        own, appliances = self._own_files(), read_customers(customers)
        peak_mw = float(np.max(sum(load_by_customer_mw(appliances, Axis(COMMON_YEAR_S, 3600, 8760), 1).values())))
        if not peak_mw:
            raise InputError(f"{customers}: the customers use no power. Check their numbers.")
        shutil.copytree(bundled("networks")["village"], folder / "network")
        load = {"customers": _kept(customers, "customers", folder)}
        load |= {"timezone": own.timezone} if own.is_utc and own.timezone else {}
        self._write_from("village", folder, own, peak_mw, load=_one_line(load))

    def write_site(self, folder: Path, urdb: Path | None) -> None:
        """A site on the grid, with a record of the Utility Rate Database or else an example tariff."""
        peak_mw = self._peak_mw(own := self._own_files())
        grid = {"carrier": "grid", "p_nom": _size(_round(1.5 * peak_mw, up=True), peak_mw), "existing": "true"}
        _write_texts(folder, _network({"grid": grid | {"p_min_pu": "-1"}}, has_wind=False))
        values = {"urdb": urdb and _kept(urdb, "tariff", folder), "timezone": own.timezone if own.is_utc else None}
        self._write_from("site", folder, own, peak_mw, load=_one_line(self._source("load", own)), **values)

    def write_log(self, folder: Path, log: dict[str, Any], ratings_kw: dict[str, float]) -> None:
        """An island as it is, to match to the `log` of its diesels. `ratings_kw` are those of its PV and wind."""
        peak_mw = self._peak_mw(own := self._own_files())
        farms = [name for name in ("pv", "wind") if name in self.sources]
        if lacking := [name for name in farms if name not in ratings_kw]:
            raise InputError(
                f"The log was made with {lacking[0].replace('pv', 'PV')}. Give its {self.ask('rating_kw', '')}."
            )
        _write_texts(folder, _network(_diesels(peak_mw), "wind" in farms))
        if not (can_fit := (axis := own.columns["load"].axis).steps * axis.step_s >= _LEAST_TO_FIT_S):
            self.remarks.append("The log is compared with the model. To fit values to it too, give two months or more.")
        zone = {"timezone": self.sources["load"]["timezone"]} if "timezone" in self.sources["load"] else {}
        self._write_from(
            "log",
            folder,
            own,
            peak_mw,
            series={KEYS[name]: _one_line(self._source(name, own)) for name in ("load", *farms)},
            can_fit=can_fit,
            ratings_kw={name: _plain(ratings_kw[name]) for name in farms},
            log=_one_line(zone | log | {"file": _kept(Path(log["file"]), "log", folder)}),
        )

    def _own_files(self) -> OwnFiles:
        (own := OwnFiles(self.sources, self.wishes.timezone, self.ask, self.remarks)).read()
        return own

    def _peak_mw(self, own: OwnFiles) -> float:
        return float(np.nanmax(own.columns["load"].values)) if "load" in own.columns else self.wishes.peak_mw

    def _copy_files(self, folder: Path) -> None:
        for path, name in self._copies().items():
            with writing(folder / name):
                (folder / "data").mkdir(exist_ok=True)
                shutil.copyfile(path, folder / name)

    def _write_from(self, template: str, folder: Path, own: OwnFiles, peak_mw: float, **values: Any) -> None:
        if (rate := self._money_per_euro()) is None:
            raise InputError(f"This study starts from example prices. Give {self.ask('exchange_rate', 'RATE')}.")
        self._copy_files(folder)
        money, wishes = partial(_money, rate), self.wishes
        text = _rendered(
            template,
            peak_mw=peak_mw,
            size=lambda mw: _size(_round(mw, up=True), peak_mw),
            currency=wishes.currency if wishes.currency is not None else "EUR" * (rate == 1),
            period=", ".join(f"{key}: {value}" for key, value in own.period.items()),
            pv=_one_line(self._source("pv", own)),
            has_own_sun="pv" in self.sources,
            has_own_load="load" in self.sources,
            fuel_price=_plain(wishes.fuel_price) if wishes.fuel_price else money(_EXAMPLE_FUEL_EUR_PER_L),
            money=money,
            **values,
        )
        _write_texts(folder, {"case.yaml": SCHEMA_LINE + text})
        if problems := load_study(folder / "case.yaml", ask=self.ask).distinct_problems():
            raise InputError(*problems)

    def _money_per_euro(self) -> float | None:
        """None if the user brings all the prices. A rate is never guessed."""
        wishes, ask = self.wishes, self.ask
        is_euro = (wishes.currency or "").strip().upper() in ("EUR", "EURO", "EUROS", "€")
        if wishes.own_prices:
            return None
        fix = f"Give {ask('exchange_rate', 'RATE')}, in your money per euro, or else {ask('own_prices', '')}."
        if wishes.exchange_rate is None and wishes.currency and not is_euro:
            raise InputError(f"The example prices are in euros, and not in {wishes.currency}. {fix}")
        if is_euro and wishes.exchange_rate not in (None, 1):
            raise InputError(
                f"A euro is worth 1 euro, and not {wishes.exchange_rate:g}. Name your currency, or give no rate."
            )
        rate = wishes.exchange_rate or 1.0
        if wishes.fuel_price and not _FUEL_EUR_PER_L[0] <= wishes.fuel_price / rate <= _FUEL_EUR_PER_L[1]:
            if not (is_euro or wishes.exchange_rate):
                raise InputError(
                    f"Fuel at {number(wishes.fuel_price)} a litre is not in euros, as the example prices are. {fix}"
                )
            self.remarks.append(
                f"Fuel costs {number(wishes.fuel_price / rate)} euros a litre. Check its price and the rate."
            )
        return rate

    def _copies(self) -> dict[str, str]:
        paths = list(dict.fromkeys(source["file"] for source in self.sources.values()))
        names = [Path(path).name for path in paths]
        taken = [*names, *(f"{own}{Path(name).suffix}" for own in ("customers", "tariff", "log") for name in names)]
        return {path: f"data/{f'{at + 1}-' * (taken.count(names[at]) > 1)}{names[at]}" for at, path in enumerate(paths)}

    def _texts(self, own: OwnFiles, rate: float | None) -> dict[str, str]:
        """The case and its network's tables, by path. Without a rate, the prices are blank."""
        money = partial(_money, rate)
        wishes, has_wind = self.wishes, "wind" in own.columns or self.wishes.wind_speed_ms > 0
        names = [name for name in KEYS if has_wind or name != "wind"]
        peak_mw = self._peak_mw(own)
        genset_mw, turbine_mw = _round(_GENSET_OVER_PEAK * peak_mw, up=True), _round(peak_mw / 4)
        made_up = [{"pv": "PV"}.get(name, name) for name in names if name not in own.columns]
        examples = "The diesels are examples"
        if rate is not None:
            examples = f"The diesels and the {'equipment ' * bool(wishes.fuel_price)}prices are examples"
            examples += f" (converted from euros at {number(rate)})" * (rate != 1)
        case = _rendered(
            "case",
            description=examples
            + (f", and these series are synthetic: {', '.join(made_up)}." if made_up else ".")
            + " No wind was given, so none is offered." * (not has_wind),
            currency=wishes.currency if wishes.currency is not None else "EUR" * (rate == 1),
            period=", ".join(f"{key}: {value}" for key, value in own.period.items()),
            has_weather_years=own.has_weather_years,
            has_wind=has_wind,
            has_prices=rate is not None,
            series={KEYS[name]: _one_line(self._source(name, own)) for name in names},
            fuel_price=_plain(wishes.fuel_price) if wishes.fuel_price else money(_EXAMPLE_FUEL_EUR_PER_L),
            money=money,
            size=lambda mw: _size(_round(mw), peak_mw),
            peak_mw=peak_mw,
            start_cost_eur=_round(15 * genset_mw),
            turbine_mw=turbine_mw,
            most_wind=_size(12 * turbine_mw, peak_mw),
        )
        return {"case.yaml": SCHEMA_LINE + case} | _network(_diesels(peak_mw), has_wind)

    def _source(self, name: str, own: OwnFiles) -> dict[str, Any]:
        if name in own.columns:
            return self.sources[name] | {"file": self._copies()[self.sources[name]["file"]]}
        wishes = self.wishes
        # A rough line through typical yields, from the tropics to the north of Europe.
        yield_kwh_per_kw = round(float(np.interp(abs(wishes.latitude), [25, 40, 60, 80], [1700, 1450, 850, 600])), -1)
        maker = {
            "load": {"load": {"peak_mw": wishes.peak_mw, "load_factor": 0.55}},
            "pv": {"solar": {"latitude": wishes.latitude, "yield_kwh_per_kw": yield_kwh_per_kw}},
            "wind": {"wind": {"mean_speed_ms": wishes.wind_speed_ms, "power_curve": {"losses": WIND_LOSSES}}},
        }[name]
        return {"synthetic": maker} | (
            {"timezone": own.timezone} if name != "wind" and own.is_utc and own.timezone else {}
        )


def _money(rate: float | None, euros: float, unit: str = "") -> str:
    return "" if rate is None else f"{_plain(float(f'{euros * rate:.3g}'))} {unit}".rstrip()


def _rendered(name: str, **values: Any) -> str:
    import jinja2

    template = (files("islandkit.case") / f"template/{name}.yaml.j2").read_text(encoding="utf-8")
    return str(jinja2.Template(template, trim_blocks=True, keep_trailing_newline=True).render(values))


def _write_texts(folder: Path, texts: dict[str, str]) -> None:
    for name, text in texts.items():
        with writing(folder / name):
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")


def _size(mw: float, peak_mw: float) -> str:
    """In the unit that suits an island with this peak."""
    return f"{_plain(1000 * mw)} kW" if peak_mw < 1 else f"{_plain(mw)} MW"


def _round(value: float, up: bool = False) -> float:
    """Rounds to two significant digits."""
    unit = 10.0 ** (np.floor(np.log10(value)) - 1)
    return float(f"{(np.ceil(value / unit - 1e-9) if up else np.round(value / unit)) * unit:.3g}")


def _plain(value: float) -> str:
    return np.format_float_positional(value, precision=6, trim="-")


def _one_line(value: dict[str, Any]) -> str:
    return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=1000, allow_unicode=True).strip()


def _kept(file: Path, name: str, folder: Path) -> str:
    """Copies it into the study, and gives its path there."""
    (folder / "data").mkdir(exist_ok=True)
    shutil.copyfile(file, folder / (path := f"data/{name}{file.suffix}"))
    return path


def _diesels(peak_mw: float) -> dict[str, dict[str, str]]:
    genset_mw = _round(_GENSET_OVER_PEAK * peak_mw, up=True)
    diesel = {
        "carrier": "diesel",
        "p_nom": _size(_GENSETS * genset_mw, peak_mw),
        "p_nom_mod": _size(genset_mw, peak_mw),
    }
    diesel |= {"committable": "true", "existing": "true", "p_min_pu": "0.25"}
    diesel |= {f"fuel_l_per_kwh_{at}": _plain(each) for at, each in _LITRES_PER_KWH.items()}
    return {"diesel": diesel}


def _network(owned: dict[str, dict[str, str]], has_wind: bool) -> dict[str, str]:
    """The tables' texts by path: these generators, and what may be bought."""
    to_buy = {"p_nom": "0", "non_guaranteed": "1"}
    battery = {"p_nom": "0", "max_hours": "2", "efficiency_store": "0.95", "efficiency_dispatch": "0.95"}
    tables: dict[str, dict[str, dict[str, str]]] = {
        "generators": owned
        | {"pv": {"carrier": "solar"} | to_buy}
        | ({"wind": {"carrier": "wind"} | to_buy} if has_wind else {}),
        "storage_units": {"battery": battery | {"soc_min_pu": "0.1"}},
        "loads": {"demand": {}},
    }
    texts = {"buses": "name\nisland\n", "carriers": f"name,co2_emissions\ndiesel,{_CO2_T_PER_MWH}\nwind,0\nsolar,0\n"}
    for name, rows in tables.items():
        table = pd.DataFrame([{"name": asset, "bus": "island"} | row for asset, row in rows.items()])
        texts[name] = table.to_csv(index=False, lineterminator="\n")
    return {f"network/{name}.csv": text for name, text in texts.items()}
