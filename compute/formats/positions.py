"""A table of the positions of stations or boreholes."""

import re

import numpy as np

from compute.data.names import tidy
from compute.data.positions import Position, geographic, gridded
from compute.errors import InputError
from compute.formats.findings import Findings, ImportOptions
from compute.formats.table import METRES, Table, find_table
from compute.formats.text import LineError, Text, degrees, quoted, to_number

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
VOCABULARY = {
    "name": (
        *("station", "stationname", "stationid", "site", "sitename", "siteid", "sounding"),
        *BOREHOLE_HEADINGS,
        *("soundingname", "name", "stn", "point", "label", "id", "no"),
    ),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "long", "lon", "lng"),
    "easting": ("easting", "east", "utme", "utmx", "utmeasting", "rechtswert", "e", "x"),
    "northing": ("northing", "north", "utmn", "utmy", "utmnorthing", "hochwert", "n", "y"),
    "elevation": ("elevation", "elev", "altitude", "alt", "height", "z", "h"),
    "distance": ("distance", "dist", "chainage"),
}


def _complete(meanings: set[str]) -> bool:
    enough = ({"latitude", "longitude"}, {"easting", "northing"}, {"distance"}, {"elevation"})
    return "name" in meanings and any(place <= meanings for place in enough)


def recognises(text: Text) -> bool:
    return find_table(text, VOCABULARY, _complete) is not None


def read(text: Text, options: ImportOptions) -> Findings:
    table = find_table(text, VOCABULARY, _complete, options.decimal)
    if table is None or not table.rows:
        raise InputError("the table of positions has headings but no rows.")
    findings = Findings()
    located = places(table, options, findings)
    for row, word, position in zip(table.rows, table.words("name"), located, strict=True):
        name = tidy(word)
        if not name:
            raise LineError(row.line, "the name of the station is missing.")
        if findings.positions.setdefault(name, position) != position:
            raise LineError(row.line, f"{quoted(name)} is listed twice, with different positions.")

    if unused := table.unused():
        findings.assumed.append(f"Columns that are not used: {', '.join(map(quoted, unused))}.")
    findings.assumed += table.remarks()
    return findings


def places(table: Table, options: ImportOptions, findings: Findings) -> list[Position]:
    """Return what each row of a table says of its position."""
    horizontal = _horizontal(table, options, findings)
    elevations, distances = (_lengths(table, name, findings) for name in ("elevation", "distance"))
    return [
        place.overlaid(Position(elevation=elevation, distance=distance))
        for place, elevation, distance in zip(horizontal, elevations, distances, strict=True)
    ]


def _lengths(table: Table, meaning: str, findings: Findings) -> list[float | None]:
    if meaning not in table.columns:
        return [None] * len(table.rows)
    heading = table.columns[meaning]
    if not heading.unit:
        findings.assumed.append(f"{quoted(heading.text)} is the {meaning}, in metres.")
    values = table.numbers(meaning, METRES)
    for row, value in zip(table.rows, values, strict=True):
        if abs(value) > 1e8:
            raise LineError(row.line, f"the {meaning} of {value:g} m is not on this planet.")
    return [None if np.isnan(value) else float(value) for value in values]


def _horizontal(table: Table, options: ImportOptions, findings: Findings) -> list[Position]:
    in_degrees = {"latitude", "longitude"} <= table.columns.keys()
    if in_degrees:
        first, second = (_angles(table, name) for name in ("latitude", "longitude"))
        findings.assumed.append("Latitudes and longitudes refer to WGS 84.")
    elif {"easting", "northing"} <= table.columns.keys():
        first, second = (_lengths(table, name, findings) for name in ("easting", "northing"))
        if not options.crs:
            _refuse_degrees_as_metres(table, first, second)
            findings.assumed.append(
                "Eastings and northings are in the survey's own grid. "
                "If they are not, give their coordinate system (option crs)."
            )
    else:
        return [Position()] * len(table.rows)

    found = []
    for row, one, other in zip(table.rows, first, second, strict=True):
        if (one is None) != (other is None):
            raise LineError(row.line, "one of the two coordinates is missing.")
        try:
            if one is None or other is None:
                found.append(Position())
            elif in_degrees:
                found.append(geographic(one, other))
            else:
                found.append(gridded(one, other, options.crs or ""))
        except InputError as error:
            raise LineError(row.line, str(error)) from None
    return found


def _angles(table: Table, meaning: str) -> list[float | None]:
    heading = table.columns[meaning]
    # A heading such as "Longitude (°W)" counts its values westwards.
    sign = -1 if re.fullmatch(r"(°|deg|degrees)?(s|w|south|west)", heading.unit) else 1
    angles: list[float | None] = []
    for row, word in zip(table.rows, table.words(meaning), strict=True):
        if np.isnan(to_number(word) or 0.0):
            angles.append(None)
        else:
            angle = degrees(word, row.line, f"the {meaning}")
            angles.append(-abs(angle) if sign < 0 else angle)
    return angles


def _refuse_degrees_as_metres(
    table: Table, easting: list[float | None], northing: list[float | None]
) -> None:
    points = np.array([easting, northing], float).T
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) > 1 and abs(points).max() <= 180 and 0 < np.ptp(points, axis=0).max() < 1:
        raise LineError(
            table.line,
            "these coordinates look like degrees, not metres. Head the columns Longitude and "
            "Latitude, or set the option crs to 4326.",
        )
