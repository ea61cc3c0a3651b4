"""Tables of borehole intervals, or of log values against depth."""

import re
from collections.abc import Collection

import numpy as np

from compute.constants import Floats
from compute.data.boreholes import MAX_INTERVALS, BoreholeRecord, Interval, Log
from compute.data.documents import numbers
from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.units import METRES
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import positions
from compute.formats.tables.separating import cell_name
from compute.formats.tables.table import Table, TableKind
from compute.formats.text import LineError, quoted

_VOCABULARY = {
    **{name: positions.BESIDE_DATA[name] for name in ("latitude", "longitude", "zone")},
    "easting": (*positions.BESIDE_DATA["easting"], "e"),
    "northing": (*positions.BESIDE_DATA["northing"], "n"),
    "elevation": ("elevation", "groundlevel", "collar", "collarelevation"),
    "name": (*positions.BOREHOLE_HEADINGS, "name", "id"),
    "top": ("top", "topdepth", "depthtop", "from", "depthfrom", "fromdepth"),
    "base": ("base", "basedepth", "depthbase", "bottom", "bottomdepth", "to", "depthto", "todepth"),
    "lithology": (
        "lithology",
        "lith",
        "rock",
        "rocktype",
        "geology",
        "material",
        "formation",
        "unit",
    ),
    "description": ("description", "desc", "remarks"),
    "depth": ("depth", "dept", "md"),
    "resistivity": ("resistivity", "rho", "res", "rt", "conductivity"),
}
_EMPTY_WORDS = ("", "none", "nan", "-", "n/a")


def _complete(meanings: Collection[str]) -> bool:
    found = {*meanings}
    described = {"top", "base"} <= found and bool(found & {"lithology", "description"})
    return described or {"depth", "resistivity"} <= found


def _read(table: Table, options: ImportOptions) -> Findings:
    findings, text = Findings(), table.layout.text
    preamble = "\n".join(text.lines[: table.line - 1])
    names = _names(table, preamble, text.stem)
    places = positions.places(table, options, findings)
    described = "top" in table and "base" in table
    depths = [
        _depths(table, name, preamble, options, findings)
        for name in (("top", "base") if described else ("depth",))
    ]
    descriptions = _descriptions(table) if described else []
    curves = {} if described else _curves(table, findings)

    rows_of: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        rows_of.setdefault(name, []).append(index)
    for name, rows in rows_of.items():
        if described and len(rows) > MAX_INTERVALS:
            raise InputError(f"{name} has more than {MAX_INTERVALS} intervals.")
        intervals = tuple(
            interval(table.rows[row].line, depths[0][row], depths[1][row], descriptions[row])
            for row in (rows if described else ())
        )
        logs = tuple(
            validate(
                Log,
                {
                    "name": key,
                    "unit": unit,
                    "depth": depths[0][rows].tolist(),
                    "values": numbers(values[rows]),
                },
                name,
            )
            for (key, unit), values in curves.items()
        )
        place = next((places[row] for row in rows if places[row]), Position())
        findings.boreholes.append(BoreholeRecord(name, place, intervals, logs))
    return findings


BOREHOLES = TableKind(
    "borehole",
    _VOCABULARY,
    _complete,
    _read,
    (
        *("Borehole", "Lithology", "Description", "Resistivity (Ωm)", "Conductivity (mS/m)"),
        *(f"{name} ({unit})" for unit in ("m", "ft") for name in ("Top", "Base", "Depth")),
        *positions.CHOICES[1:8],
    ),
)


def interval(line: int, top: float, base: float, description: str) -> Interval:
    """Return an interval, or refuse its line."""
    if np.isnan(top + base):
        raise LineError(line, "the top or the base of the interval is missing.")
    values = {
        "top": round(float(top), 6),
        "base": round(float(base), 6),
        "description": "".join(filter(str.isprintable, " ".join(description.split())))[:2000],
    }
    return validate(Interval, values, f"line {line}")


def _names(table: Table, preamble: str, stem: str) -> list[str]:
    """Return each row's borehole. A name may stand once, on its first row or above the table."""
    titled = re.search(r"^\W*(?:name|borehole|hole|well)\b[\s,;:=\"]*(.+)", preamble, re.I | re.M)
    name = tidy(re.sub(r'[,;"\t]', "", titled[1])) if titled else ""
    names = [name or tidy(stem) or "Borehole"]
    for word in table.words("name") if "name" in table else [""] * len(table.rows):
        names.append(cell_name(word) or names[-1])
    return names[1:]


def _depths(
    table: Table, meaning: str, preamble: str, options: ImportOptions, findings: Findings
) -> Floats:
    above = re.search(r"\bunits?\b\W+(m|metres|meters|ft|feet)\b", preamble, re.I)
    unit = above[1].lower() if above else options.depth_unit
    if not (unit or table[meaning].unit):
        findings.assumed.append("Depths have no unit; read as metres (option depth_unit).")
    depths = table.numbers(meaning, METRES | {"": METRES[unit or "m"]})
    if meaning == "depth" and np.isnan(depths).any():
        raise LineError(table.rows[int(np.argmax(np.isnan(depths)))].line, "the depth is missing.")
    return depths


def _descriptions(table: Table) -> list[str]:
    columns = [table.words(name) for name in ("lithology", "description") if name in table]
    return [
        next(
            (
                re.sub(r"^'(?=[=+@-])", "", word)
                for word in words
                if word.lower() not in _EMPTY_WORDS
            ),
            "",
        )
        for words in zip(*columns, strict=True)
    ]


def _curves(table: Table, findings: Findings) -> dict[tuple[str, str], Floats]:
    heading = table["resistivity"]
    unit = heading.unit or ("ms/m" if heading.name == "conductivity" else "ohmm")
    if not heading.unit:
        findings.assumed.append(f"{quoted(heading.text)} is in {'mS/m' if '/' in unit else 'Ωm'}.")
    return {(heading.name, unit): table.numbers("resistivity")}
