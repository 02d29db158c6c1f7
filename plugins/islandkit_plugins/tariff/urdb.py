"""Reading a record of the U.S. Utility Rate Database (apps.openei.org/USURDB). Its prices are per kWh and kW."""

import json
from itertools import groupby
from pathlib import Path
from typing import Any

from islandkit import InputError
from islandkit_plugins.tariff.options import Ratchet, When
from islandkit_plugins.tariff.rates import Rate, Rates

_NOT_MODELLED = (
    "coincidentratestructure", "demandratchetpercentage", "demandreactivepowercharge", "annualmincharge",
    "fueladjustmentsmonthly", "lookbackmonths",
)  # fmt: skip
_ALLOWED = {
    "demandunits": ("kW",), "flatdemandunit": ("kW",), "demandrateunit": ("kW",), "minchargeunits": ("$/month",),
    "fixedchargeunits": ("$/month", "$/day", "$/year"),
    "dgrules": ("Net Metering", "Net Billing Instantaneous", "Net Billing Hourly"),
}  # fmt: skip


def read_record(file: str) -> Rates:
    try:
        record = json.loads(Path(file).read_bytes(), parse_constant=_refuse)
        records = record.get("items", [record]) if isinstance(record, dict) else record
        if len(records) != 1:
            raise InputError(f"holds {len(records)} tariffs. Keep one.")
        return _rates(records[0])
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}. Correct `urdb`.") from None
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{file}: is no whole record of the Utility Rate Database ({type(error).__name__}: {error}). "
            "Download it as JSON, in full detail."
        ) from None


def _refuse(constant: str) -> None:
    raise InputError(f"holds {constant} in place of a number. Correct it.")


def _is_set(value: Any) -> bool:
    parts = value.values() if isinstance(value, dict) else value
    return any(map(_is_set, parts)) if isinstance(value, list | dict) else bool(value)


def _rates(record: dict[str, Any]) -> Rates:
    refused = [name for name in _NOT_MODELLED if _is_set(record.get(name))]
    refused += [
        f"{name} '{record[name]}'" for name, known in _ALLOWED.items() if record.get(name, known[0]) not in known
    ]
    tiers = [tier for period in record.get("energyratestructure", ()) for tier in period]
    refused += {f"tiers in '{tier['unit']}'" for tier in tiers if tier.get("max") and tier.get("unit", "kWh") != "kWh"}
    if refused:
        raise InputError(f"its bill needs {', '.join(refused)}, which is not modelled. Write the rates in the case.")
    if not (tiers or record.get("demandratestructure") or record.get("flatdemandstructure")):
        raise InputError("has no energyratestructure, nor any demand charge. Download it as JSON, in full detail.")
    energy, demand = _periods(record, "energy"), _periods(record, "demand")
    share = record.get("lookbackpercent")
    ratchet = Ratchet(share=share, months=record["lookbackrange"]) if share else None
    flat = [(period, When(months=(month,))) for month, period in enumerate(record.get("flatdemandmonths", ()), 1)]
    flat_tiers = [_tiers(period) for period in record.get("flatdemandstructure", ())]
    flat_rates = [
        Rate(when, own, ratchet)
        for own in dict.fromkeys(flat_tiers)
        if (when := tuple(month for period, month in flat if flat_tiers[period] == own))
    ]
    fixed = {record.get("fixedchargeunits", "$/month"): record.get("fixedchargefirstmeter", 0)}
    return Rates(
        tuple(Rate(when, _tiers(period)) for when, period in energy),
        tuple(Rate(when, ((0, 1000 * period[0]["sell"]),)) for when, period in energy if period[0].get("sell")),
        (*(Rate(when, _tiers(period)) for when, period in demand), *flat_rates),
        fixed_per_month=fixed.get("$/month", 0) + fixed.get("$/year", 0) / 12 or record.get("fixedmonthlycharge", 0),
        fixed_per_day=fixed.get("$/day", 0),
        minimum_per_month=record.get("mincharge") or record.get("minmonthlycharge", 0),
        net_metering=record.get("dgrules") == "Net Metering",
        name=", ".join(filter(None, (record.get("utility"), record.get("name")))),
    )


def _tiers(period: list[dict[str, Any]]) -> tuple[tuple[float, float], ...]:
    starts = [0, *(tier["max"] / 1000 for tier in period[:-1])]
    return tuple(zip(starts, (1000 * (tier.get("rate", 0) + tier.get("adj", 0)) for tier in period), strict=True))


def _periods(record: dict[str, Any], kind: str) -> list[tuple[tuple[When, ...], list[dict[str, Any]]]]:
    """Each period's hours and tiers. A schedule has a period's number for each month and hour."""
    structure, found = record.get(f"{kind}ratestructure"), dict[int, list[When]]()
    for days in ("weekday", "weekend") if structure else ():
        for month, by_hour in enumerate(record[f"{kind}{days}schedule"], 1):
            for period, run in groupby(range(24), by_hour.__getitem__):
                hours = list(run)
                when = {"months": [month], "days": days, "hours": (hours[0], hours[-1] + 1)}
                found.setdefault(period, []).append(When.model_validate(when))
    return [(tuple(when), record[f"{kind}ratestructure"][period]) for period, when in sorted(found.items())]
