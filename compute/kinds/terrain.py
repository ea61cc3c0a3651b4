"""The ground along a line and at stations, from an elevation grid."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Floats
from compute.data.documents import numbers
from compute.data.drawings import Coordinate
from compute.data.positions import crs_code, is_metric_grid
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.terrain import HeightComparison, TerrainResult
from compute.schema import Schema, setting
from compute.settings.section_model import Point
from compute.terrain import voids
from compute.terrain.rasters import ELEVATION, Raster
from compute.terrain.swaths import swath

_MAD_TO_DEVIATION, _AT_90_PERCENT = 1.4826, 1.645  # Of a normal distribution.
_MIN_OUTLIER = 0.5  # m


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


def compare_heights(grid: Floats, measured: Floats) -> HeightComparison | None:
    """Return the statistics of a grid's heights less the measured ones.

    An outlier lies more than three robust standard deviations from the median, and more than 0.5 m.

    Parameters
    ----------
    grid, measured : ndarray, shape (points,)
        Heights in m, NaN where unknown.

    Returns
    -------
    HeightComparison or None
        None unless two points have both heights.

    Examples
    --------
    >>> compare_heights(np.array([101.0, 203.0]), np.array([100.0, 200.0])).mean
    2.0
    """
    apart = (grid - measured)[np.isfinite(grid - measured)]
    if len(apart) < 2:
        return None
    away = abs(apart - np.median(apart))
    usual = apart[away <= max(3 * _MAD_TO_DEVIATION * np.median(away), _MIN_OUTLIER)]
    return HeightComparison(
        count=len(apart),
        mean=float(apart.mean()),
        deviation=float(apart.std(ddof=1)),
        at_90=float(_AT_90_PERCENT * apart.std(ddof=1)),
        outliers=len(apart) - len(usual),
        deviation_without=float(usual.std(ddof=1)),
    )


def analyse(settings: TerrainSettings, raster: Raster) -> TerrainResult:
    """Return the profiles along the settings' line, and the heights at their points.

    Parameters
    ----------
    settings : TerrainSettings
        With coordinates in m.
    raster : Raster
        Elevations in m. Its voids are not filled here.

    Raises
    ------
    InputError
        If the coordinate system is not metric, or the line lies outside the grid.
    """
    crs = crs_code(settings.crs) if settings.crs else raster.grid
    if crs and not is_metric_grid(crs):
        raise InputError(f"{crs} is not in metres.")
    columns = width = gradient = None
    if settings.line:
        line = np.array(settings.line)
        width = settings.width or float(f"{np.hypot(*np.diff(line, axis=0).T).sum() / 5:.2g}")
        profiles = swath(raster, line, crs, width, settings.parallels)
        columns = {name: numbers(profile.round(3)) for name, profile in profiles.items()}
        gradient = float(np.diff(profiles["trend"][[0, -1]])[0] / profiles["distance"][-1])
    result = TerrainResult(
        crs=crs,
        cell=raster.cell(crs),
        notes=list(raster.notes),
        columns=columns,
        width=width,
        gradient=gradient,
    )
    if not settings.points:
        return result
    points = np.array(settings.points, float)
    heights = raster.at(points[:, :2], crs)
    return result.model_copy(
        update={
            "heights": numbers(heights.round(2)),
            "comparison": compare_heights(heights, points[:, 2]),
        }
    )


def _compute(
    settings: TerrainSettings, rasters: Sequence[Raster], progress: Progress
) -> TerrainResult:
    return analyse(settings, voids.fill_voids(*rasters[:2]))


TERRAIN = Kind(
    name="terrain",
    title="Terrain",
    description="Heights, and detrended, swath and roughness profiles. A second grid fills the "
    "first one's voids.",
    methods=(ELEVATION,),
    settings=TerrainSettings,
    result=TerrainResult,
    compute=dumping(_compute),
)
