"""Makes boreholes of an AGS file: the holes in LOCA or HOLE, and their strata in GEOL."""

import math
import re
from dataclasses import replace

from compute.data import angles, units
from compute.data.boreholes import BoreholeRecord, Interval
from compute.data.names import tidy
from compute.data.positions import Position
from compute.errors import InputError
from compute.formats import collars
from compute.formats.ags.groups import Row, groups_of, opening
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.strata import interval
from compute.formats.text import LineError, Text, quoted, to_number
from compute.formats.unused import list_unused

_GROUPS = ("LOCA", "HOLE", "GEOL")
_GRIDS = {
    r"OSGB(36)?|OSNG|BNG|(OS|BRITISH)NATIONALGRID": "EPSG:27700",
    r"OSI|IG|IRISH(NATIONAL)?GRID": "EPSG:29903",
    r"ITM|IRISHTRANSVERSEMERCATOR": "EPSG:2157",
    r"NZTM(2000)?": "EPSG:2193",
    r"HK(19)?80(GRID)?": "EPSG:2326",
    r"SVY21": "EPSG:3414",
}
_DESCRIPTIONS = ("GEOL_DESC", "GEOL_GEOL", "GEOL_GEO2", "GEOL_FORM", "GEOL_LEG")
_DUMMIES = (-999.0, -999.25, -999.9, -999.99, -9999.0, -99999.0)


def recognises(text: Text) -> bool:
    return opening(text) is not None


def read(text: Text, options: ImportOptions) -> Findings:
    groups, reader = groups_of(text, _GROUPS), _Reader(options)
    places: dict[str, Position] = {}
    for group in ("LOCA", "HOLE"):
        for row in groups.get(group, ()):
            name, place = reader.name(row), reader.position(row, group)
            if places.setdefault(name, place) != place:
                raise LineError(row.line, f"{quoted(name)} is listed twice, at different places.")
    spellings = {name.casefold(): name for name in places}
    intervals: dict[str, list[Interval]] = {}
    for row in groups.get("GEOL", ()):
        name = reader.name(row)
        name = name if name in places else spellings.get(name.casefold(), name)
        intervals.setdefault(name, []).append(reader.stratum(row))

    findings = reader.findings
    for name in places | intervals:
        ordered = tuple(sorted(intervals.get(name, ()), key=lambda interval: interval.top))
        findings.boreholes.append(BoreholeRecord(name, places.get(name, Position()), ordered))
    if not findings.boreholes:
        raise InputError("this AGS file has no rows in its LOCA, HOLE or GEOL groups.")
    filled = {heading for rows in groups.values() for row in rows for heading in row.cells}
    list_unused(findings, groups=groups.keys() - _GROUPS, headings=filled - reader.used)
    return findings


class _Reader:
    """Reads rows, and notes the headings whose values it takes."""

    def __init__(self, options: ImportOptions) -> None:
        self._options = options
        self.findings = Findings()
        self.used: set[str] = set()

    def name(self, row: Row) -> str:
        if name := tidy(self._word(row, "LOCA_ID", "HOLE_ID")):
            return name
        raise LineError(row.line, "the name of the hole is missing (LOCA_ID or HOLE_ID).")

    def stratum(self, row: Row) -> Interval:
        top, base = (self._depth(row, heading) for heading in ("GEOL_TOP", "GEOL_BASE"))
        return interval(row.line, top, base, self._word(row, *_DESCRIPTIONS))

    def position(self, row: Row, group: str) -> Position:
        try:
            place = self._place(row, group)
        except LineError:
            raise
        except InputError as error:
            raise LineError(row.line, str(error)) from None
        level, unit = self._length(row, f"{group}_GL")
        if math.isnan(level):
            level, unit = self._length(row, f"{group}_LOCZ")
        inclination = to_number(row.word(f"{group}_INCL"))
        if inclination and 0 < abs(inclination) < 89:
            collars.say(self.findings.warnings, "Inclined holes are taken as vertical.")
        return replace(place, elevation=None if math.isnan(level) else level * (unit or 1.0))

    def _place(self, row: Row, group: str) -> Position:
        """Return the place on a known grid, else in degrees, else on whatever grid there is."""
        options, findings = self._options, self.findings
        grid = _grid(self._word(row, f"{group}_GREF"))
        (easting, unit), (northing, _) = (self._length(row, f"{group}_NAT{to}") for to in "EN")
        if math.isnan(easting) != math.isnan(northing):
            collars.say(findings.warnings, "A position with only one coordinate is not used.")
        gridded = not math.isnan(easting + northing) and bool(easting or northing)
        if not (gridded and (options.crs or collars.grid_code(grid))):
            north, east = (self._word(row, f"{group}_{name}") for name in ("LAT", "LON"))
            if not any(math.isnan(to_number(word) or 0.0) for word in (north, east)):
                latitude = angles.parse_angle(north, "latitude", options.letter_o)
                longitude = angles.parse_angle(east, "longitude", options.letter_o)
                datum = self._word(row, f"{group}_LLZ")
                return collars.in_degrees(latitude, longitude, datum, options, findings)
        if not gridded:
            (easting, unit), (northing, _) = (self._length(row, f"{group}_LOC{to}") for to in "XY")
            if math.isnan(easting + northing):
                return Position()
            # The option crs is that of the national grid, so it does not apply.
            grid, options = self._word(row, f"{group}_LREF"), ImportOptions()
        return collars.on_grid(easting, northing, unit, grid, options, findings)

    def _word(self, row: Row, *headings: str) -> str:
        """Return the first of these cells that is filled."""
        heading = next((heading for heading in headings if heading in row.cells), "")
        self.used.add(heading)
        return row.word(heading)

    def _length(self, row: Row, heading: str) -> tuple[float, float | None]:
        """Return a number, NaN if it is absent, and the length of its unit if one is stated."""
        word, written = self._word(row, heading), row.unit(heading)
        value = to_number(word)
        if value is not None and (math.isnan(value) or value in _DUMMIES):
            if value in _DUMMIES:
                collars.say(self.findings.assumed, f"{value:g} marks a missing value.")
            return math.nan, None
        unit = re.sub(r"(?<=[mt])(a?[oh]d|bgl|pd|rl|msl)$", "", units.plain(written))
        if value is None or unit not in units.METRES or abs(value) > 1e8:
            stated = quoted(f"{word} {written}")
            raise LineError(row.line, f"{heading} should be a length, but is {stated}.")
        return value, units.METRES[unit] if unit else None

    def _depth(self, row: Row, heading: str) -> float:
        value, unit = self._length(row, heading)
        if unit is None and not self._options.depth_unit:
            remark = "Depths have no unit; read as metres (option depth_unit)."
            collars.say(self.findings.assumed, remark)
        return value * (unit or units.METRES[self._options.depth_unit or "m"])


def _grid(name: str) -> str:
    key = re.sub(r"[\W_]", "", name.upper())
    return next((code for pattern, code in _GRIDS.items() if re.fullmatch(pattern, key)), name)
