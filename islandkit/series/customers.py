"""A village's load, from a table of its customers and their appliances."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from zlib import crc32

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError, Problems, suggest
from islandkit.files.records import Records
from islandkit.series.axis import Axis, resample

_COLUMNS = ("customer", "customers", "appliance", "number", "power_w", "hours", "window", "share", "days", "months")
_TYPICAL = Path(__file__).with_name("typical_customers.csv")
_DAY_MIN, _SPELL_H, _SPREAD = 1440, 1.5, 0.2  # a day's use strays from `hours` by up to that share
_MOST_CUSTOMERS, _AT_ONCE = 100_000, 500


@dataclass(frozen=True)
class Appliance:
    customer: str
    customers: int
    name: str
    power_mw: float  # of all that one customer has
    hours: float
    minutes: tuple[int, ...]  # of its windows, from the day's start. They may reach into the next
    share: float
    days: str
    months: tuple[int, ...]


def read_customers(path: Path) -> list[Appliance]:
    """A row without an appliance names a typical customer."""
    table, problems = Records(path, _COLUMNS, ("customer",)), Problems()
    counts = table.numbers("customers", 1.0 if path == _TYPICAL else np.nan)
    number, share = table.numbers("number", 1), table.numbers("share", 1)
    power_w, hours, found = table.numbers("power_w"), table.numbers("hours"), list[Appliance]()
    texts = zip(*map(table.texts, ("customer", "appliance", "window", "days", "months")), strict=True)
    for at, (customer, name, window, days, months) in enumerate(texts):
        with problems.collect(table.place(at)):
            if not (customer and 0 <= counts[at] <= _MOST_CUSTOMERS and counts[at].is_integer()):
                raise InputError(f"give a `customer`, and under `customers` a whole number up to {_MOST_CUSTOMERS:,}.")
            if not name and np.isnan(power_w[at]):
                found += _typical(customer, int(counts[at]))
                continue
            minutes = _minutes(window or "00:00-24:00")
            if not (number[at] >= 0 and power_w[at] >= 0 and 0 <= hours[at] <= len(minutes) / 60):
                raise InputError(
                    f"give number, power_w and hours from 0 up. Its window has room for {len(minutes) / 60:g} h."
                )
            if not 0 <= share[at] <= 1 or days.lower() not in ("", "weekday", "weekend"):
                raise InputError("`share` lies from 0 to 1, and `days` is weekday, weekend or blank.")
            if not all(month.isdigit() and 1 <= int(month) <= 12 for month in months.split()):
                raise InputError(f"months is '{months}'. Write them like `11 12 1`.")
            use = hours[at], minutes, share[at], days.lower(), tuple(map(int, months.split()))
            found.append(Appliance(customer, int(counts[at]), name, number[at] * power_w[at] / 1e6, *use))
    problems.raise_any()
    return found


def _typical(customer: str, count: int) -> list[Appliance]:
    known = read_customers(_TYPICAL)
    if not (own := [replace(each, customers=count) for each in known if each.customer == customer.lower()]):
        names = dict.fromkeys(each.customer for each in known)
        raise InputError(f"'{customer}' has no appliance, and is no typical customer. {suggest(customer, names)}")
    return own


def _minutes(window: str) -> tuple[int, ...]:
    span = r"([01]?\d|2[0-4])(?::([0-5]\d))?\s*[-–]\s*([01]?\d|2[0-4])(?::([0-5]\d))?(?![\d:])"
    found: list[int] = []
    for from_h, from_min, to_h, to_min in re.findall(span, window):
        start, end = 60 * int(from_h) + int(from_min or 0), 60 * int(to_h) + int(to_min or 0)
        found += range(start, end if end > start else end + _DAY_MIN)
    if re.sub(span, "", window).strip(" ,;") or not found or len({each % _DAY_MIN for each in found}) < len(found):
        raise InputError(f"window is '{window}'. Write times that do not overlap, like `06:00-09:00 18:00-23:00`.")
    return tuple(sorted(found))


def connections(appliances: list[Appliance]) -> dict[str, int]:
    """By kind of customer. Its rows may differ, as when only some have a fridge."""
    return {a.customer: max(b.customers for b in appliances if b.customer == a.customer) for a in appliances}


def _in_use(appliance: Appliance, days: int, customers: int, random: np.random.Generator) -> Array:
    """By day and minute of its windows: how many customers have it on.

    The windows are laid end to end in a ring, so that every minute is as likely. Each spell has an equal arc of it.
    """
    ring, spells = len(appliance.minutes), max(int(appliance.hours / _SPELL_H), 1)
    mean_pu = 60 * appliance.hours / ring
    on_pu = mean_pu + min(_SPREAD * mean_pu, 1 - mean_pu) * random.uniform(-1, 1, (days, customers, 1))
    on_pu *= random.random(on_pu.shape) < appliance.share
    arcs = np.arange(spells) + (1 - on_pu) * random.random((days, customers, spells))
    starts = (arcs / spells + random.random(on_pu.shape)) * ring
    first = 2 * ring * np.arange(days)[:, None, None]
    on, off = (
        np.bincount((first + each.astype(int)).ravel(), minlength=2 * ring * days)
        for each in (starts, starts + on_pu * ring / spells)
    )
    return np.asarray(np.cumsum(on - off).reshape(days, 2, ring).sum(axis=1))


def _year_mw(appliance: Appliance, year: int, key: list[int]) -> Array:
    """By minute."""
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    random, load_mw = np.random.default_rng([*key, year]), np.zeros((len(days), 2 * _DAY_MIN))
    batches = (min(_AT_ONCE, appliance.customers - done) for done in range(0, appliance.customers, _AT_ONCE))
    load_mw[:, appliance.minutes] = appliance.power_mw * sum(_in_use(appliance, len(days), n, random) for n in batches)
    if appliance.days:
        load_mw[(days.day_of_week >= 5) != (appliance.days == "weekend")] = 0
    if appliance.months:
        load_mw[~days.month.isin(appliance.months)] = 0
    return np.asarray((load_mw[:, :_DAY_MIN] + np.roll(load_mw[:, _DAY_MIN:], 1, axis=0)).ravel())


def load_by_customer_mw(appliances: list[Appliance], axis: Axis, seed: int) -> dict[str, Array]:
    """Draws are keyed by names and year, so the period, the step and the other rows do not change them."""
    years = range(axis.index[0].year, (axis.index[-1] + pd.Timedelta(seconds=axis.step_s - 1)).year + 1)
    by_minute: dict[str, Array] = {}
    for at, each in enumerate(appliances):
        namesakes = sum((other.customer, other.name) == (each.customer, each.name) for other in appliances[:at])
        key = [seed, crc32(each.customer.encode()), crc32(each.name.encode()), namesakes]
        own_mw = np.concatenate([_year_mw(each, year, key) for year in years])
        by_minute[each.customer] = by_minute.get(each.customer, 0.0) + own_mw
    start_s = int(pd.Timestamp(years[0], 1, 1).timestamp())
    return {name: resample(own_mw, Axis(start_s, 60, len(own_mw)), axis) for name, own_mw in by_minute.items()}
