"""Tables whose columns are declared, each with its headings and its unit."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document
from compute.data import units
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.limits import LARGEST_FILE, MEGABYTE
from compute.formats.tables import unused
from compute.formats.tables.headings import errors_of
from compute.formats.tables.plain import naming, plain_table
from compute.formats.tables.table import Table
from compute.formats.text import LineError, quoted
from compute.schema import Schema, hints

_DARCY, _MOLAR_VOLUME = 9.869233e-13, 22.414  # m², and nl in a nmol.
_PARTS = {"%": 1e4, "wt%": 1e4, "wt": 1e4, "ppm": 1.0, "ug/g": 1.0, "mg/kg": 1.0, "ppb": 1e-3}
# For each declared unit, the factors from those that a heading may state.
_FACTORS: dict[str, Mapping[str, float]] = {
    "": {"x1000": 1e-3},
    "km": {name: factor / 1e3 for name, factor in units.METRES.items() if name},
    "Hz": units.HERTZ | {"cpm": 1 / 60, "cph": 1 / 3600, "cpd": 1 / 86400},
    "s": units.SECONDS | {"min": 60.0, "h": 3600.0},
    "nT": {"nt": 1.0, "pt": 1e-3},
    "MPa": {
        "mpa": 1.0,
        "gpa": 1e3,
        "kpa": 1e-3,
        "pa": 1e-6,
        "bar": 0.1,
        "kbar": 100.0,
        "psi": 6.894757e-3,
    },
    "m²": {"m2": 1.0}
    | {
        f"{prefix}d": factor * _DARCY
        for prefix, factor in (("", 1), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9))
    },
    "Ma": {"ma": 1.0, "ka": 1e-3, "ga": 1e3},
    "nmol/g": {"nmol/g": 1.0, "pmol/g": 1e-3, "mol/g": 1e9}
    | {
        f"{name}{state}/g": factor / _MOLAR_VOLUME
        for name, factor in (("nl", 1), ("cc", 1e6), ("cm3", 1e6))
        for state in ("", "stp")
    },
    "%": {name: factor / 1e4 for name, factor in _PARTS.items()},
    "ppm": _PARTS,
}


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


@dataclass(frozen=True)
class Column:
    """A column of text has no `unit`."""

    headings: tuple[str, ...]
    unit: str | None = None

    @property
    def names(self) -> dict[str, str]:
        """Each name that its heading may have, with the unit that this ends in."""
        keys = [_key(heading) for heading in self.headings]
        keys += [
            spelling.replace("imaginary", short) for spelling in keys for short in ("imag", "im")
        ]
        keys += errors_of(
            spelling.removesuffix("error") for spelling in keys if spelling.endswith("error")
        )
        known = _FACTORS.get(self.unit or "", ()) if self.unit is not None else ()
        return {key + _key(unit): unit for unit in known for key in keys} | dict.fromkeys(keys, "")


def read_columns(
    name: str,
    content: bytes,
    columns: Mapping[str, Column],
    complete: Callable[[Collection[str]], bool],
    wanted: str,
) -> tuple[list[tuple[int, Document]], list[str]]:
    """Return each row's line and values, and what was assumed."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"it is above the limit of {LARGEST_FILE // MEGABYTE} MB.")
    table = plain_table(
        name,
        content,
        {key: list(column.names) for key, column in columns.items()},
        complete,
        wanted,
        [key for key, column in columns.items() if column.unit in ("%", "ppm")],
    )
    findings, values, unstated = Findings(), dict[str, Any](), dict[str, list[str]]()
    stated: dict[str, str] = {}  # An error without a unit has that of its value.
    for key in table.matches:
        column, heading = columns[key], table[key]
        if column.unit is None:
            values[key] = [word.strip() or None for word in table.words(key)]
            continue
        unit = heading.unit or column.names.get(heading.name, "")
        if key.endswith("_error") and not unit:
            unit = stated.get(key.removesuffix("_error"), "")
        stated[key] = unit
        factors = {"": 1.0} | dict(_FACTORS.get(column.unit, {"m": 1.0}))
        if unit not in factors:
            known = ", ".join(filter(None, factors))
            raise LineError(
                table.line, f"the unit of {quoted(heading.text)} is not one of {known}."
            )
        if not unit and column.unit in _FACTORS.keys() - {""}:
            unstated.setdefault(column.unit, []).append(heading.text)
        _blank_undetected(table, heading.index, findings)
        numbers = table.measured(key, findings) * factors[unit]
        values[key] = [None if np.isnan(number) else float(f"{number:.12g}") for number in numbers]
    assumed = [
        f"Taken to be in {unit}: {', '.join(column_names)}."
        for unit, column_names in unstated.items()
    ]
    rows = [
        (row.line, {key: own[index] for key, own in values.items() if own[index] is not None})
        for index, row in enumerate(table.rows)
    ]
    return rows, list(
        dict.fromkeys(assumed + findings.assumed + unused.remarks(table) + table.remarks)
    )


def _blank_undetected(table: Table, index: int, findings: Findings) -> None:
    for row in table.rows:
        if re.fullmatch(r"<.*|b\.?d\.?l?\.?|n\.?d\.?", row.cells[index].strip(), re.I):
            row.cells[index] = ""
            findings.assumed.append("Values below the limit of detection count as missing.")


def columns_of(schema: type[Schema]) -> dict[str, Column]:
    return {
        name: Column(
            (name, info.title or name, *hints(info).get("headings", ())),
            None
            if info.annotation is str
            else "count"
            if info.annotation is int
            else hints(info).get("unit", ""),
        )
        for name, info in schema.model_fields.items()
    }


def read_declared(name: str, content: bytes, schema: type[Schema]) -> tuple[list[Any], list[str]]:
    """Return the rows of a table as instances of a schema, and what was assumed.

    Parameters
    ----------
    name : str
        Of the file, for messages.
    content : bytes
        The file.
    schema : type
        Its fields name the columns. Values are converted to the fields' units.
    """
    needed = {
        key: field_info.title
        for key, field_info in schema.model_fields.items()
        if field_info.is_required()
    }
    with naming(name):
        rows, assumed = read_columns(
            name,
            content,
            columns_of(schema),
            lambda found: len(found) > 1 and needed.keys() <= set(found),
            ", ".join(f'"{field_info}"' for field_info in needed.values()) + " and its values",
        )
        return [validate(schema, values, f"line {line}") for line, values in rows], assumed
