"""Positions in tables: of stations or boreholes, or beside their data."""

from collections.abc import Collection
from dataclasses import replace

from compute.data.angles import Axis
from compute.data.positions import Position
from compute.data.units import METRES
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.limits import MAX_DATASETS
from compute.formats.options import ImportOptions
from compute.formats.tables import angle_columns, coordinates, position_facts
from compute.formats.tables.coordinates import LENGTHS, PAIRS
from compute.formats.tables.preamble import Preamble
from compute.formats.tables.separating import Piece, cell_name
from compute.formats.tables.table import Table, TableKind
from compute.formats.text import LineError, quoted

_HEIGHTS = LENGTHS | {
    unit + level: METRES[unit]
    for unit in ("m", "ft")
    for level in ("asl", "amsl", "msl", "aod", "od", "ahd", "nn", "nhn")
}
_DATUMS = ("wgs84", "etrs89", "nad83", "gda94", "gda2020", "nad27", "ed50", "agd66", "agd84")


def _angle_headings(axis: Axis, sides: str) -> tuple[str, ...]:
    """Return the names of an axis: bare, and with a notation, a datum or a hemisphere."""
    endings = ("", "dd", "decimal", "dms", *_DATUMS, "deg", "d", *sides.split())
    return tuple(name + ending for ending in endings for name in angle_columns.NAMES[axis])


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
    "latitude": _angle_headings("latitude", "n s north south norte sur sul nord sud"),
    "longitude": _angle_headings("longitude", "e w o east west este oeste est ouest ost"),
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
    *("Easting (ft)", "Northing (ft)", "Latitude minutes", "Latitude seconds"),
    *("Longitude minutes", "Longitude seconds", "Hemisphere", "Datum"),
)
_VOCABULARY = BESIDE_DATA | {
    "name": (*STATION_HEADINGS, *BOREHOLE_HEADINGS, "point", "dot", "label", "id", "no", "nr"),
    "easting": (*BESIDE_DATA["easting"], "e"),
    "northing": (*BESIDE_DATA["northing"], "n"),
    "elevation": (*BESIDE_DATA["elevation"], "z", "h"),
    "distance": (*BESIDE_DATA["distance"], "cumulativedistance", "cumdist", "cumsd"),
}


def _complete(meanings: Collection[str]) -> bool:
    on_map = any(first in meanings and second in meanings for first, second in PAIRS)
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


def places(
    table: Table, options: ImportOptions, findings: Findings, preamble: Preamble | None = None
) -> list[Position]:
    """Return what each row of a table says of its position.

    `preamble` is that of a sounding. Without one, it is the lines above the table.
    """
    above = Preamble(list(enumerate(table.layout.text.lines[: table.layout.above], 1)))
    horizontal, unit = coordinates.of_rows(table, preamble or above, options, findings)
    if preamble is None and any(place.zeroed for place in horizontal):
        findings.assumed.append("The position 0, 0 counts as unknown.")
    along = "easting" if "northing" not in table and "distance" not in table else "distance"
    elevations = _elevations(table, unit, options, findings)
    distances: list[float | None] = [None] * len(table.rows)
    if along in table:
        if not table[along].unit:
            findings.assumed.append(f"{quoted(table[along].text)} is the distance, in metres.")
        distances = coordinates.on_planet(table, "distance", table.numbers(along, LENGTHS))
    lines = table.words("line") if "line" in table else [""] * len(table.rows)
    return [
        place.overlaid(Position(elevation=elevation, distance=distance, line=cell_name(line)))
        for place, elevation, distance, line in zip(
            horizontal, elevations, distances, lines, strict=True
        )
    ]


def place_of(piece: Piece, options: ImportOptions, findings: Findings) -> Position:
    """Return where a sounding is, by its first row or else by the lines above it."""
    table, preamble = replace(piece.table, rows=piece.table.rows[:1]), piece.preamble
    position = places(table, options, findings, preamble)[0]
    stated, unit = coordinates.above_table(table, preamble, options, findings)
    key = "elev(?:ation)?|altitude"
    if height := position_facts.length(preamble, key, _HEIGHTS, findings, "the elevation"):
        factor = height[1] or _height_unit("The elevation", unit, options, findings)
        stated = stated.overlaid(Position(elevation=height[0] * factor))
    return stated.overlaid(position)


def _is_foot(unit: float) -> bool:
    return abs(unit - METRES["ft"]) < 1e-4


def _height_unit(subject: str, grid: float, options: ImportOptions, findings: Findings) -> float:
    """Return the length in m of the unit of elevations that state none."""
    if options.elevation_unit:
        return METRES[options.elevation_unit]
    if not _is_foot(grid):
        return 1.0
    findings.warnings.append(
        f"{subject} has no unit, and is taken in feet like the coordinates (option elevation_unit)."
    )
    return METRES["ft"]


def _elevations(
    table: Table, grid: float, options: ImportOptions, findings: Findings
) -> list[float | None]:
    if "elevation" not in table:
        return [None] * len(table.rows)
    heading = table["elevation"]
    values = table.measured("elevation", findings, _HEIGHTS)
    if not heading.unit:
        factor = _height_unit(quoted(heading.text), grid, options, findings)
        if factor == 1 and not options.elevation_unit:
            findings.assumed.append(f"{quoted(heading.text)} is the elevation, in metres.")
        values *= factor
    return coordinates.on_planet(table, "elevation", values)
