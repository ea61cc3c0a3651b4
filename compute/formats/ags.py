"""AGS4 site investigations: the holes in LOCA, and their strata in GEOL."""

import csv
import re
from dataclasses import dataclass, field, replace

import numpy as np

from compute.data.boreholes import BoreholeRecord, Interval
from compute.data.names import tidy
from compute.data.positions import Position, geographic, gridded
from compute.data.units import METRES
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.boreholes import interval
from compute.formats.text import LineError, Text, degrees, quoted, to_number

_GRIDS = {"OSGB": "EPSG:27700", "OSI": "EPSG:29903", "ITM": "EPSG:2157"}


@dataclass
class _Group:
    units: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, dict[str, str]]] = field(default_factory=list)

    def length(self, line: int, row: dict[str, str], heading: str) -> float:
        """Return a value in metres, which AGS prescribes unless a unit is stated; NaN if absent."""
        value, unit = to_number(row.get(heading, "")), self.units.get(heading, "").lower()
        if value is None or unit not in METRES:
            stated = quoted(f"{row.get(heading, '')} {unit}")
            raise LineError(line, f"{heading} should be a length, but is {stated}.")
        return value * METRES[unit]


def recognises(text: Text) -> bool:
    return any(re.match(r'"?GROUP"?\s*,\s*"?[A-Z]{3,4}', line) for line in text.lines[:20])


def read(text: Text, options: ImportOptions) -> Findings:
    groups, findings = _groups(text), Findings()
    holes, strata = groups.get("LOCA", _Group()), groups.get("GEOL", _Group())
    intervals: dict[str, list[Interval]] = {}
    for line, row in strata.rows:
        top, base = (strata.length(line, row, heading) for heading in ("GEOL_TOP", "GEOL_BASE"))
        words = row.get("GEOL_DESC") or row.get("GEOL_GEOL") or row.get("GEOL_LEG", "")
        intervals.setdefault(_name(line, row), []).append(interval(line, top, base, words))
    places = {
        _name(line, row): _position(holes, line, row, options, findings) for line, row in holes.rows
    }
    for name in places | intervals:
        ordered = tuple(sorted(intervals.get(name, ()), key=lambda interval: interval.top))
        findings.boreholes.append(BoreholeRecord(name, places.get(name, Position()), ordered))
    if not findings.boreholes:
        raise InputError("this AGS file has no rows in its LOCA or GEOL groups.")
    return findings


def _groups(text: Text) -> dict[str, _Group]:
    groups: dict[str, _Group] = {}
    name = ""
    headings: list[str] = []
    reader = csv.reader(line.strip() for line in text.lines)
    try:
        for kind, *cells in filter(None, reader):
            if kind == "GROUP" and cells:
                name, headings = cells[0], []
            elif kind == "HEADING":
                headings = cells
            elif kind in ("UNIT", "DATA") and name in ("LOCA", "GEOL"):
                if len(cells) != len(headings):
                    raise LineError(
                        reader.line_num,
                        f"there are {len(cells)} values under {len(headings)} headings.",
                    )
                group, row = (
                    groups.setdefault(name, _Group()),
                    dict(zip(headings, cells, strict=True)),
                )
                if kind == "UNIT":
                    group.units = row
                else:
                    group.rows.append((reader.line_num, row))
            elif name in ("LOCA", "GEOL") and kind != "TYPE" and any(cells):
                raise LineError(reader.line_num, f"a row starts with {quoted(kind)}, not DATA.")
    except csv.Error:
        raise LineError(reader.line_num, "a quotation mark is not closed.") from None
    return groups


def _name(line: int, row: dict[str, str]) -> str:
    if not tidy(row.get("LOCA_ID", "")):
        raise LineError(line, "LOCA_ID is missing.")
    return tidy(row["LOCA_ID"])


def _position(
    holes: _Group, line: int, row: dict[str, str], options: ImportOptions, findings: Findings
) -> Position:
    easting, northing, level = (
        holes.length(line, row, f"LOCA_{name}") for name in ("NATE", "NATN", "GL")
    )
    crs = _GRIDS.get(row.get("LOCA_GREF", "").upper()) or options.crs or ""
    angles = [degrees(row[name], line, name) for name in ("LOCA_LAT", "LOCA_LON") if row.get(name)]
    place = Position()
    try:
        if np.isfinite(easting + northing) and (crs or len(angles) < 2):
            place = gridded(easting, northing, crs)
            if not crs:
                findings.assumed.append(
                    "No LOCA_GREF names the grid; taken as the survey's own (option crs)."
                )
        elif len(angles) == 2:
            place = geographic(*angles)
    except InputError as error:
        raise LineError(line, str(error)) from None
    return replace(place, elevation=None if np.isnan(level) else level)
