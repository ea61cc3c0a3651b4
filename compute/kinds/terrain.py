"""The ground along a line and at stations, from an elevation grid."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import numbers
from compute.data.drawings import Coordinate
from compute.data.positions import crs_code, is_metric_grid
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.parts import Progress
from compute.schema import Schema, setting
from compute.settings.section_model import Point
from compute.terrain import voids
from compute.terrain.rasters import ELEVATION, Raster
from compute.terrain.swaths import swath


class TerrainSettings(Schema):
    crs: str = setting(
        "",
        "Coordinate system",
        "Of the line and the points, in m. Empty for the grid's own, or its UTM zone.",
        max_length=30,
    )
    line: list[Point] = setting([], "Line", "[easting, northing] pairs.", max_length=1000)
    width: float | None = setting(
        None, "Swath width", "Empty for a fifth of the line's length.", unit="m", gt=0, le=1e6
    )
    parallels: int = setting(50, "Parallels", "Across the swath.", ge=2, le=200)
    points: list[tuple[Coordinate, Coordinate, Coordinate | None]] = setting(
        [], "Points", "[easting, northing, measured height or null].", max_length=100_000
    )


def compared(found: Floats, measured: Floats) -> Document | None:
    """Return how the grid's heights differ from measured ones, with and without the outliers."""
    apart = (found - measured)[np.isfinite(found - measured)]
    if len(apart) < 2:
        return None
    away = abs(apart - np.median(apart))
    usual = apart[away <= max(3 * 1.4826 * np.median(away), 0.5)]
    return {
        "count": len(apart),
        "mean": float(apart.mean()),
        "deviation": float(apart.std(ddof=1)),
        "at_90": float(1.645 * apart.std(ddof=1)),
        "outliers": len(apart) - len(usual),
        "deviation_without": float(usual.std(ddof=1)),
    }


def analyse(settings: TerrainSettings, raster: Raster) -> Document:
    crs = crs_code(settings.crs) if settings.crs else raster.grid
    if crs and not is_metric_grid(crs):
        raise InputError(f"{crs} is not in metres.")
    result: Document = {"crs": crs, "cell": raster.cell(crs), "notes": list(raster.notes)}
    if settings.line:
        line = np.array(settings.line)
        width = settings.width or float(f"{np.hypot(*np.diff(line, axis=0).T).sum() / 5:.2g}")
        columns = swath(raster, line, crs, width, settings.parallels)
        result |= {
            "columns": {name: numbers(each.round(3)) for name, each in columns.items()},
            "width": width,
        }
        result["gradient"] = float(np.diff(columns["trend"][[0, -1]])[0] / columns["distance"][-1])
    if settings.points:
        points = np.array(settings.points, float)
        heights = raster.at(points[:, :2], crs)
        result |= {
            "heights": numbers(heights.round(2)),
            "comparison": compared(heights, points[:, 2]),
        }
    return result


def _compute(settings: TerrainSettings, rasters: Sequence[Raster], progress: Progress) -> Document:
    return analyse(settings, voids.filled(*rasters[:2]))


TERRAIN = Kind(
    name="terrain",
    title="Terrain",
    description="Heights, and detrended, swath and roughness profiles. A second grid fills the "
    "first one's voids.",
    methods=(ELEVATION,),
    settings=TerrainSettings,
    result={
        "crs, cell, notes": "The system used, the size of a cell in m, and what was assumed or "
        "filled.",
        "columns": "By `distance`: the `elevation` and its `trend`; across the swath of `width` "
        "the `mean`, `lowest` and `highest`; and the standard deviation `roughness` and the "
        "`roughness_mean` of its finest detail. The trend has a `gradient`.",
        "heights": "At the points, or null outside.",
        "comparison": "Grid less measured: the `count`, `mean` and `deviation`, that `at_90` %, "
        "and the `deviation_without` the `outliers`.",
    },
    compute=_compute,
)
