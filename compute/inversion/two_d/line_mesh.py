"""The mesh of an inversion, from the stations and the depths that their data reach."""

import numpy as np

from compute.constants import MU_0, Floats
from compute.errors import InputError
from compute.forward.mesh.draped import Grading, Mesh, thin_positions
from compute.inversion.two_d.readings import TIPPER, Readings

_ROW_GROWTH, _MAX_ROWS = 0.2, 48
_STEEPEST = 1.0  # Between stations. More is taken for an error of their elevations.


def _spacing(distance: Floats) -> float:
    gaps = np.diff(np.sort(distance))
    return float(np.median(gaps[gaps > 0.1 * gaps.mean()])) if gaps.any() else 1.0


def ground_through(distance: Floats, elevation: Floats) -> tuple[Floats, Floats]:
    """Return the places and heights of a line's ground. Stations that nearly meet share one.

    Parameters
    ----------
    distance, elevation : ndarray, shape (stations,)
        In m.
    """
    places = thin_positions(np.sort(distance), 0.12 * _spacing(distance))
    nearest = abs(distance[:, None] - places).argmin(axis=1)
    heights = np.bincount(nearest, elevation) / np.bincount(nearest)
    gaps = np.diff(places)
    for _ in range(200):
        rises = np.diff(heights)
        excess = (rises - np.clip(rises, -_STEEPEST * gaps, _STEEPEST * gaps)) / 2
        heights += np.diff(excess, prepend=0, append=0)
    return places, heights


def depths_of(readings: Readings, resistivity: float) -> Floats:
    """Return each reading's Bostick depth in m. `resistivity` in ohm m stands in for tippers."""
    apparent = np.where(readings.mode == TIPPER, resistivity, np.exp(readings.value.real))
    return np.sqrt(apparent / (2 * np.pi * MU_0 * readings.frequency))


def line_mesh(distance: Floats, elevation: Floats, reach: Floats, between: int) -> Mesh:
    """Return the mesh of a line, padded at its sides and with air above.

    Parameters
    ----------
    distance, elevation : ndarray, shape (stations,)
        In m.
    reach : ndarray
        The depth in m that each datum reaches.
    between : int
        The number of columns from one station to the next.
    """
    if not np.ptp(distance):
        raise InputError("A 2D inversion needs stations at two places or more.")
    spacing, (places, heights) = _spacing(distance), ground_through(distance, elevation)
    gaps = np.diff(places)
    shallow, deep = np.percentile(reach, [2, 99])
    first, bottom = min(shallow / 4, spacing / 4), max(3 * deep, 20 * min(shallow, spacing))
    growth = max(_ROW_GROWTH, np.log(bottom / first * _ROW_GROWTH) / _MAX_ROWS)
    padding = max(3 * bottom, np.ptp(places))

    sizes = np.minimum(np.append(gaps, spacing), np.append(spacing, gaps)) / between
    columns = Grading(places, places, np.maximum(sizes, spacing / between / 2), 0.15).edges()
    outer = Grading(np.array([0, padding]), np.zeros(1), np.array([spacing / between]), 0.5).edges()
    edges = np.concatenate([places[0] - outer[:0:-1], columns, places[-1] + outer[1:]])
    depth = Grading(np.array([0, bottom]), np.zeros(1), np.array([first]), growth).edges()
    lowest_air = np.array([spacing / between / 4])
    height = Grading(np.array([0, padding]), np.zeros(1), lowest_air, 0.9).edges()
    return Mesh(edges, depth, height, np.interp(edges, places, heights))
