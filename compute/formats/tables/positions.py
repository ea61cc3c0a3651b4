"""Positions in tables: of stations or boreholes, or beside their data."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from compute.data.names import tidy
from compute.data.positions import Position, crs_code, geographic, gridded
from compute.data.units import METRES
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.limits import MAX_DATASETS
from compute.formats.options import ImportOptions
from compute.formats.tables.separating import Piece, cell_name
from compute.formats.tables.table import Table, TableKind
from compute.formats.text import LineError, degrees, quoted, to_number

BOREHOLE_HEADINGS = (
    "borehole",
    "boreholeid",
    "boreholename",
    "hole",
    "holeid",
    "well",
    "wellname",
    "bh",
)
STATION_HEADINGS = (
    *("station", "stationname", "stationid", "stationno", "site", "sitename", "siteid"),
    *("sounding", "soundingname", "soundingid", "ves", "vesno", "sev", "name", "stn"),
)
# Those that no column of measurements is called.
BESIDE_DATA = {
    "latitude": ("latitude", "lat", "breite"),
    "longitude": ("longitude", "long", "lon", "lng", "länge"),
    "easting": ("easting", "east", "utme", "utmx", "utmeasting", "gride", "rechtswert", "x"),
    "northing": ("northing", "north", "utmn", "utmy", "utmnorthing", "gridn", "hochwert", "y"),
    "zone": ("utmzone", "zone", "epsg", "crs"),
    "elevation": ("elevation", "elev", "altitude", "alt", "height", "höhe"),
    "distance": ("distance", "dist", "chainage"),
    "line": ("line", "linename", "profile"),
}
OF_SOUNDINGS = BESIDE_DATA | {"name": STATION_HEADINGS, "dataset": ("dataset",)}
CHOICES = (
    *("Station", "Latitude", "Longitude", "Easting (m)", "Northing (m)", "UTM zone"),
    *("Elevation (m)", "Elevation (ft)", "Distance (m)", "Distance (km)", "Line"),
)
_VOCABULARY = BESIDE_DATA | {
    "name": (*STATION_HEADINGS, *BOREHOLE_HEADINGS, "point", "dot", "label", "id", "no", "nr"),
    "easting": (*BESIDE_DATA["easting"], "e"),
    "northing": (*BESIDE_DATA["northing"], "n"),
    "elevation": (*BESIDE_DATA["elevation"], "z", "h"),
}
_PAIRS = (("latitude", "longitude"), ("easting", "northing"))


def _complete(meanings: Collection[str]) -> bool:
    on_map = any(first in meanings and second in meanings for first, second in _PAIRS)
    return on_map or ("name" in meanings and ("distance" in meanings or "elevation" in meanings))


def _read(table: Table, options: ImportOptions) -> Findings:
    if len(table.rows) > 2 * MAX_DATASETS:
        raise InputError(f"a table of positions holds at most {2 * MAX_DATASETS:,} rows.")
    findings = Findings(unnamed="name" not in table)
    located = places(table, options, findings)
    names = table.words("name") if "name" in table else map(str, range(1, len(located) + 1))
    for row, word, position in zip(table.rows, names, located, strict=True):
        name = cell_name(word)
        if not name:
            raise LineError(row.line, "the name of the station is missing.")
        if findings.positions.setdefault(name, position) != position:
            raise LineError(row.line, f"{quoted(name)} is listed twice, with different positions.")
    return findings


POSITIONS = TableKind("positions", _VOCABULARY, _complete, _read, CHOICES)


def places(table: Table, options: ImportOptions, findings: Findings) -> list[Position]:
    """Return what each row of a table says of its position."""
    horizontal = _horizontal(table, options, findings)
    along = "easting" if "northing" not in table and "distance" not in table else "distance"
    elevations, distances = (_lengths(table, name, findings) for name in ("elevation", along))
    lines = table.words("line") if "line" in table else [""] * len(table.rows)
    return [
        place.overlaid(Position(elevation=elevation, distance=distance, line=cell_name(line)))
        for place, elevation, distance, line in zip(
            horizontal, elevations, distances, lines, strict=True
        )
    ]


def place_of(piece: Piece, options: ImportOptions, findings: Findings) -> Position:
    """Return where a sounding is, by its first row or else by the lines above it."""
    table, preamble = piece.table, piece.preamble
    position = places(replace(table, rows=table.rows[:1]), options, findings)[0]
    angles = [preamble.word(key) for key in ("lat(?:itude)?", "long?(?:itude)?")]
    stated = Position(
        elevation=preamble.number("elev(?:ation)?|altitude", METRES, findings, "the elevation")
    )
    if angles[0] and angles[1]:
        place = geographic(
            degrees(*angles[0], "the latitude"), degrees(*angles[1], "the longitude")
        )
        return place.overlaid(stated).overlaid(position)
    easting, northing = (preamble.number(key, METRES, findings, f"the {key}") for key in _PAIRS[1])
    if easting is not None and northing is not None and (easting or northing):
        stated = gridded(easting, northing, options.crs or "").overlaid(stated)
    return stated.overlaid(position)


def _lengths(table: Table, meaning: str, findings: Findings) -> list[float | None]:
    if meaning not in table:
        return [None] * len(table.rows)
    if not table[meaning].unit:
        what = "distance" if meaning == "easting" and "northing" not in table else meaning
        findings.assumed.append(f"{quoted(table[meaning].text)} is the {what}, in metres.")
    is_height = meaning == "elevation"
    values = (
        table.measured(meaning, findings, METRES) if is_height else table.numbers(meaning, METRES)
    )
    for index in np.flatnonzero(abs(values) > 1e8):
        raise LineError(
            table.rows[index].line, f"the {meaning} of {values[index]:g} m is not on this planet."
        )
    return [None if np.isnan(value) else float(value) for value in values]


def _horizontal(table: Table, options: ImportOptions, findings: Findings) -> list[Position]:
    pair = next((pair for pair in _PAIRS if pair[0] in table and pair[1] in table), None)
    if pair is None:
        return [Position()] * len(table.rows)
    in_degrees = pair[0] == "latitude"
    first, second = (
        _angles(table, name) if in_degrees else _lengths(table, name, findings)
        for name in pair[:: -1 if options.swap_axes else 1]
    )
    if in_degrees:
        findings.assumed.append("Latitudes and longitudes refer to WGS 84.")
    elif not (options.crs or "zone" in table):
        first, second = _local_grid(table, first, second, findings)

    found = []
    zones = table.words("zone") if "zone" in table else [""] * len(table.rows)
    for row, one, other, zone in zip(table.rows, first, second, zones, strict=True):
        if (one is None) != (other is None):
            raise LineError(row.line, "one of the two coordinates is missing.")
        try:
            if one is None or other is None:
                found.append(Position())
            elif in_degrees:
                found.append(geographic(one, other))
            else:
                crs = _system(zone, other, options, findings) if zone else options.crs
                found.append(gridded(one, other, crs or ""))
        except InputError as error:
            raise LineError(row.line, str(error)) from None
    return found


def _system(word: str, northing: float, options: ImportOptions, findings: Findings) -> str:
    """Return the system that a cell names by its EPSG code, or as a UTM zone such as 33N."""
    match = re.fullmatch(r"(?:UTM)?\s*(\d\d?)\s*(?:([C-X])|(N)ORTH|(S)OUTH)?", tidy(word).upper())
    if not match:
        return crs_code(word)
    zone, letter = int(match[1]), match[2] or match[3] or match[4] or ""
    if not 1 <= zone <= 60:
        raise InputError(f"{quoted(word)} is not a UTM zone.")
    # S is also the band from 32° to 40° north. South, those northings are in Patagonia.
    band = match[2] == "S" and 3.53e6 < northing < 4.44e6 and not 18 <= zone <= 21
    south = (letter == "S" and not band) or "C" <= letter <= "M"
    if not letter:
        south = (options.crs or "").startswith("EPSG:327")
    findings.assumed.append(
        f"Zone {word} is UTM on WGS 84, {'south' if south else 'north'} of the equator."
    )
    return f"EPSG:{(32700 if south else 32600) + zone}"


def _angles(table: Table, meaning: str) -> list[float | None]:
    heading = table[meaning]
    # A heading such as "Longitude (°W)" counts its values westwards.
    negative = bool(re.fullmatch(r"(deg)?(s|w|south|west)", heading.unit))
    angles: list[float | None] = []
    for row, word in zip(table.rows, table.words(meaning), strict=True):
        after = "".join(row.cells[heading.index + 1 : heading.index + 2]).upper()
        if np.isnan(to_number(word) or 0.0):
            angles.append(None)
        else:
            angle = degrees(word, row.line, f"the {meaning}")
            angles.append(
                -abs(angle) if negative or after in ("S", "W", "SOUTH", "WEST") else angle
            )
    return angles


def _local_grid(
    table: Table, easting: list[float | None], northing: list[float | None], findings: Findings
) -> tuple[list[float | None], list[float | None]]:
    """Check coordinates that have no system, and blank those that stand for none."""
    points = np.array([easting, northing], float).T
    zero = (points == 0).all(axis=1)
    known = points[np.isfinite(points).all(axis=1) & ~zero]
    if len(known) > 1 and abs(known).max() <= 180 and 0 < np.ptp(known, axis=0).max() < 1:
        raise LineError(
            table.line,
            "these coordinates look like degrees, not metres. Head the columns Longitude and "
            "Latitude, or set the option crs to 4326.",
        )
    findings.assumed.append(
        "Eastings and northings are in the survey's own grid. "
        "If they are not, give their coordinate system (option crs)."
    )
    if len(known) and (known[:, 0] > 1e6).all() and (abs(known[:, 1] - 5e5) < 4e5).all():
        findings.warnings.append(
            "The eastings look like northings, and the other way round (option swap_axes)."
        )
    far = len(known) and np.hypot(*known.T).min() > max(1e4, 3 * np.ptp(known, axis=0).max())
    if zero.any() and (far or zero.all()):
        findings.assumed.append("The position 0, 0 counts as unknown.")
        easting, northing = (
            [None if blank else value for value, blank in zip(coordinate, zero, strict=True)]
            for coordinate in (easting, northing)
        )
    return easting, northing
