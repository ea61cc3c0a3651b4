"""Scattered picks as a gridded surface, and its dip."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from compute.constants import Floats
from compute.errors import InputError

_CELLS = 90  # Along the longer side.
_MAX_POINTS = 1500


@dataclass(frozen=True)
class Grid:
    """A surface on axes in m. `values` is (northings, eastings), and NaN far from any pick."""

    easting: Floats
    northing: Floats
    values: Floats


def grid(points: Floats, values: Floats) -> Grid:
    """Interpolate about the best plane, with a linear radial basis, which does not overshoot.

    Parameters
    ----------
    points : ndarray, shape (picks, 2)
        Easting and northing in m. They must span an area.
    values : ndarray, shape (picks,)
        In any unit.
    """
    _require_area(points)
    extent = np.ptp(points, axis=0).max()
    # Picks that nearly coincide, as where profiles cross, are averaged.
    fineness = 200 if len(points) <= _MAX_POINTS else np.sqrt(_MAX_POINTS)
    cell = np.unique(np.round(points / extent * fineness), axis=0, return_inverse=True)[1]
    east, north, mean = (
        np.bincount(cell, column) / np.bincount(cell) for column in (*points.T, values)
    )
    known = np.column_stack([east, north])
    _require_area(known)

    low, high = points.min(axis=0) - 0.06 * extent, points.max(axis=0) + 0.06 * extent
    easting, northing = (np.arange(low[axis], high[axis], extent / _CELLS) for axis in (0, 1))
    nodes = np.stack(np.meshgrid(easting, northing), axis=-1).reshape(-1, 2)
    surface = RBFInterpolator(known, mean, kernel="linear", degree=1)(nodes)
    surface[KDTree(known).query(nodes)[0] > 0.12 * extent] = np.nan
    return Grid(easting, northing, surface.reshape(len(northing), -1))


def dip(points: Floats, elevation: Floats) -> tuple[float, float]:
    """Return the dip of the best plane, and the azimuth that it dips towards, in degrees.

    Parameters
    ----------
    points : ndarray, shape (picks, 2)
        Easting and northing in m. They must span an area.
    elevation : ndarray, shape (picks,)
        In m, positive up.

    Examples
    --------
    >>> corners = np.array([[0.0, 0.0], [100.0, 0.0], [0.0, 100.0]])
    >>> [round(angle) for angle in dip(corners, np.array([0.0, -100.0, 0.0]))]
    [45, 90]
    """
    _require_area(points)
    east, north = -np.linalg.lstsq(points - points.mean(axis=0), elevation - elevation.mean())[0]
    return float(np.degrees(np.arctan(np.hypot(east, north)))), float(
        np.degrees(np.arctan2(east, north)) % 360
    )


def stripping_ratio(overburden: Floats, thickness: Floats, density: float) -> Floats:
    """Return m³ of cover per tonne of seam, and NaN where there is no seam.

    Parameters
    ----------
    overburden, thickness : ndarray
        Of the cover and of the seam, in m.
    density : float
        Of the seam, in t/m³.
    """
    return np.maximum(overburden, 0) / np.where(thickness > 0.01, thickness * density, np.nan)


def _require_area(points: Floats) -> None:
    spread = (
        np.linalg.svd(points - points.mean(axis=0), compute_uv=False) if len(points) > 2 else None
    )
    if spread is None or spread[1] <= 0.02 * spread[0]:
        raise InputError(
            "The points do not span an area. A map needs them on two profiles or more, "
            "or in boreholes off the line."
        )
