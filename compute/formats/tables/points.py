"""A table of places to lay over the map, such as epicentres."""

from dataclasses import dataclass

import numpy as np

from compute.data import units
from compute.data.positions import Position
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import positions
from compute.formats.tables.plain import naming, plain_table

MAX_POINTS = 20_000
_VOCABULARY = {
    name: positions.BESIDE_DATA[name]
    for name in ("latitude", "longitude", "easting", "northing", "zone")
} | {
    "name": ("name", "label", "place", "event", "date", "time", "id"),
    "size": ("magnitude", "mag", "mw", "ml", "mb", "size"),
    "depth": ("depth",),
}


@dataclass(frozen=True)
class Point:
    """`depth` is as it was listed, with its unit."""

    position: Position
    name: str
    size: float | None
    depth: str


def read_points(name: str, content: bytes, crs: str | None) -> tuple[list[Point], list[str]]:
    """Return the rows of a table that have a place, and what was assumed.

    Parameters
    ----------
    name : str
        Of the file, for messages.
    content : bytes
        The file.
    crs : str or None
        The system of eastings and northings.
    """
    with naming(name):
        table = plain_table(
            name,
            content,
            _VOCABULARY,
            lambda found: (
                {"latitude", "longitude"} <= {*found} or {"easting", "northing"} <= {*found}
            ),
            '"Latitude" and "Longitude", or "Easting" and "Northing"',
        )
        if len(table.rows) > MAX_POINTS:
            raise InputError(f"it has more than {MAX_POINTS:,} points.")
        findings = Findings()
        places = positions.places(table, ImportOptions(crs=crs), findings)
        names = table.words("name") if "name" in table else [""] * len(places)
        unit = (
            table["depth"].unit if "depth" in table and table["depth"].unit in units.METRES else ""
        )
        points = [
            Point(
                place,
                label[:100],
                None if np.isnan(size) else float(size),
                "" if np.isnan(depth) else f"{depth:g} {unit}".strip(),
            )
            for place, label, size, depth in zip(
                places,
                names,
                table.measured("size", findings),
                table.measured("depth", findings),
                strict=True,
            )
            if place.on_map
        ]
        if not points:
            raise InputError("no row has a position.")
        unplaced = len(places) - len(points)
        skipped = [f"{unplaced} rows have no position."] if unplaced else []
        return points, list(
            dict.fromkeys(findings.assumed + findings.warnings + table.remarks + skipped)
        )
