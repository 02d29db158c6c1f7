"""The gensets of a study's own generators.csv, as the form's table. Other rows and columns stay as they are."""

import csv
import io
from dataclasses import dataclass
from itertools import count
from typing import Any

from islandkit.app.fields import figure_of
from islandkit.catalogue import gensets
from islandkit.errors import InputError
from islandkit.quantities import in_unit

FILE = "network/generators.csv"
_LITRES = ("fuel_l_per_kwh_25", "fuel_l_per_kwh_100")
_COPIED = ("bus", "carrier", "committable", "existing")  # to a new row, from the first
Row = dict[str, str]


def _is_genset(row: Row) -> bool:
    return row.get("committable", "").lower() in ("true", "1") or row.get("model", "") in gensets()


def _kw(text: str) -> float:
    return 1000 * float(in_unit(text or "0", "MW", "p_nom"))


@dataclass
class Gensets:
    rows: list[Row]  # all of the file's

    @classmethod
    def of(cls, text: str) -> "Gensets | None":
        """None for a file that the table would not write back as it is."""
        try:
            table = cls(list(csv.DictReader(io.StringIO(text.lstrip("\ufeff")), restval="")))
            is_plain = all("name" in row and None not in row for row in table.rows)
            return table if is_plain and table.shown() else None
        except (InputError, ValueError, csv.Error):
            return None

    def shown(self) -> list[dict[str, str]]:
        found = []
        for row in filter(_is_genset, self.rows):
            model = gensets().get(row.get("model", ""))
            each_kw = _kw(row.get("p_nom_mod", "")) or (1000 * model.rating_mw if model else _kw(row.get("p_nom", "")))
            units = _kw(row["p_nom"]) / (each_kw or 1) if row.get("p_nom") else 1
            minimum = f"{100 * float(row['p_min_pu']):g}" if row.get("p_min_pu") else ""
            cells = {
                "name": row["name"],
                "model": row["model"] if model else "",
                "count": f"{units:g}",
                "kw": f"{each_kw:g}",
            }
            found.append(cells | {"minimum": minimum} | {key: row.get(key, "") for key in _LITRES})
        return found

    def edited(self, given: list[dict[str, Any]], field_errors: dict[str, str]) -> tuple[str, dict[int, str]]:
        """The file's new text, and which row of the table each line is."""
        old, before = {row["name"]: row for row in filter(_is_genset, self.rows)}, self.shown()
        first, taken = next(iter(old.values())), {row["name"] for row in self.rows}
        # New rows are named like the first, so that prices given for `diesel*` apply to them.
        names, rows = (name for n in count(2) if (name := f"{first['name']}-{n}") not in taken), []
        for at, cells in enumerate(given):
            row = old.get(str(cells.get("name"))) or {"name": next(names)} | {
                key: first.get(key, "") for key in _COPIED
            }
            try:
                rows.append(row if cells in before else _with_cells(row, cells))
            except InputError as error:
                field_errors[f"gensets/{at}"] = str(error)
        if not given:
            field_errors["gensets/0"] = "Keep at least one row. A count of 0 is allowed."
        places = {at + 2: f"gensets/{at}" for at in range(len(rows))}
        rows += [row for row in self.rows if not _is_genset(row)]
        heads = list(dict.fromkeys([*self.rows[0], *(key for row in rows for key, value in row.items() if value)]))
        writer = csv.DictWriter(stream := io.StringIO(), heads, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return stream.getvalue(), places


def _with_cells(row: Row, cells: dict[str, Any]) -> Row:
    text = {key: str(cells.get(key, "")).strip() for key in ("model", "count", "kw", "minimum", *_LITRES)}
    if text["model"] and text["model"] not in gensets():
        raise InputError("Choose a model of the list.")
    each_kw = 1000 * gensets()[text["model"]].rating_mw if text["model"] else figure_of(text["kw"])
    if (units := figure_of(text["count"])) != int(units) or units < 0 or each_kw <= 0:
        raise InputError("Give a whole number of gensets, and a size above 0.")
    litres = {key: "" if text["model"] or not text[key] else str(figure_of(text[key])) for key in _LITRES}
    is_new_table = text["model"] or any(litres[key] != row.get(key, "") for key in _LITRES)
    others = {key: "" for key in row if key.startswith("fuel_l_per_") and is_new_table}
    was_per_hour = any(value for key, value in (row | others).items() if key.startswith("fuel_l_per_h_"))
    if was_per_hour and each_kw != _kw(row.get("p_nom_mod") or row.get("p_nom", "")):
        raise InputError("Its litres an hour are those of the old size. Give the litres per kWh, or choose a model.")
    if not (text["model"] or was_per_hour or all(litres.values()) or row.get("marginal_cost")):
        raise InputError("Give the litres per kWh at both loads, or choose a model.")
    sizes = {"p_nom": f"{units * each_kw:g} kW", "p_nom_mod": "" if text["model"] else f"{each_kw:g} kW"}
    minimum = str(figure_of(text["minimum"], 100)) if text["minimum"] else ""
    label = "" if row.get("model", "") in gensets() else row.get("model", "")
    return row | others | litres | sizes | {"p_min_pu": minimum, "model": text["model"] or label}
