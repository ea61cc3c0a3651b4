"""The features of a section from a table of their vertices, such as its own CSV download."""

import secrets
from collections.abc import Callable

import numpy as np

from compute.constants import Document, Floats
from compute.data import units
from compute.data.drawings import Drawing
from compute.errors import validate
from compute.formats.tables.plain import naming, plain_table
from compute.formats.text import LineError, quoted

_VOCABULARY = {
    "name": ("feature", "body", "polygon", "name", "id", "unit"),
    "kind": ("kind",),
    "vertex": ("vertex",),
    "distance": ("distance", "x", "chainage"),
    "elevation": ("elevation", "height", "altitude"),
    "depth": ("depth",),
    "resistivity": ("resistivity", "rho", "ρ", "res"),
}


def read_polygons(name: str, content: bytes, ground: Callable[[Floats], Floats]) -> Drawing:
    """Read a drawing from a table, in which consecutive rows of one name make a body.

    Parameters
    ----------
    name : str
        Of the file, for messages.
    content : bytes
        The file.
    ground : callable
        Gives the elevation at distances along the profile, both in m, to convert depths.
    """
    with naming(name):
        table = plain_table(
            name,
            content,
            _VOCABULARY,
            lambda found: "distance" in found and ("elevation" in found or "depth" in found),
            '"Distance" and "Elevation" or "Depth"',
        )
        distance, count = table.required("distance", units.METRES), len(table.rows)
        if "elevation" in table:
            elevation = table.required("elevation", units.METRES)
        else:
            elevation = ground(distance) - table.required("depth", units.METRES)
        values = np.full(count, np.nan)
        if "resistivity" in table:
            values = table.numbers("resistivity", {"": 1.0} | units.OHM_METRES)
        names, kinds = (
            table.words(role) if role in table else [""] * count for role in ("name", "kind")
        )
        starts = [
            bool(name) and name != before for before, name in zip(["", *names], names, strict=False)
        ]
        if "vertex" in table:
            starts = np.logical_or(starts, table.numbers("vertex") == 1).tolist()
        elif "name" not in table:
            starts = [bool(row.notes) for row in table.rows]
        features: list[Document] = []
        for rows in np.split(np.arange(count), np.flatnonzero(starts[1:]) + 1):
            points, own, first = np.column_stack([distance, elevation])[rows], values[rows], rows[0]
            kind, line = kinds[first].lower() or "body", table.rows[first].line
            if kind == "body" and len(points) > 1 and (points[0] == points[-1]).all():
                points, own = points[:-1], own[:-1]
            if len(points) < 2 + (kind == "body"):
                raise LineError(line, f"the {kind} {quoted(names[first])} has too few vertices.")
            given = np.unique(own[np.isfinite(own)]).tolist()
            if len(given) > 1 and np.isnan(own).any():
                raise LineError(line, "give one resistivity, or one for each vertex.")
            features.append(
                {"id": secrets.token_hex(4), "kind": kind, "points": points.round(3).tolist()}
                | {
                    "name": names[first][:100],
                    "resistivity": own.tolist() if given[1:] else next(iter(given), None),
                }
            )
        return validate(Drawing, {"features": features}, "the table")
