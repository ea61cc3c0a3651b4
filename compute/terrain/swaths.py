"""Profiles of the ground along a line, and across a band around it (Hölz 2007, §4.2.1)."""

import warnings
from dataclasses import replace

import numpy as np
import pywt

from compute.constants import Floats
from compute.errors import InputError
from compute.terrain.rasters import Raster

_MAX_SAMPLES = 3000


def roughness(heights: Floats) -> Floats:
    """Return the two finest levels of wavelet detail: wavelengths under eight cells."""
    absent = np.isnan(heights)
    with warnings.catch_warnings(action="ignore"):  # Of grids that are smaller than the filter.
        coarse, *details = pywt.wavedec2(heights, "sym4", "antireflect", 2)
    detail = pywt.waverec2([np.zeros_like(coarse), *details], "sym4", "antireflect")
    return np.where(absent, np.nan, detail[: len(heights), : heights.shape[1]])


def swath(raster: Raster, line: Floats, crs: str, width: float, count: int) -> dict[str, Floats]:
    """Return the elevation along a line, and its statistics across a band around it.

    Parameters
    ----------
    raster : Raster
        Heights in m.
    line : ndarray, shape (vertices, 2)
        x and y in `crs`.
    crs : str
        A coordinate system in m.
    width : float
        Of the band, in m.
    count : int
        The number of parallel lines that span it.

    Returns
    -------
    dict of str to ndarray
        All in m: `distance`; the line's `elevation` and its linear `trend`; the band's `mean`,
        `lowest` and `highest`; and the mean and standard deviation of its fine detail,
        `roughness_mean` and `roughness`.
    """
    line = line[np.append(True, np.diff(line, axis=0).any(axis=1))]
    ends = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    cell = raster.cell(crs)
    if ends[-1] < 3 * cell:
        raise InputError(f"The line is {ends[-1]:.3g} m long, under three cells of {cell:.3g} m.")
    distance = np.linspace(0, ends[-1], min(int(2 * ends[-1] / cell) + 1, _MAX_SAMPLES))

    def along(at: Floats) -> np.ndarray:
        return np.interp(at, ends, line @ [1, 1j])

    # The heading is taken over the swath's own width, so that the parallels turn smoothly.
    heading = np.exp(
        1j * np.angle(along(distance + width / 2 + cell) - along(distance - width / 2 - cell))
    )
    points = (
        along(distance)
        + 1j * heading * np.append(0, np.linspace(-0.5, 0.5, count) * width)[:, None]
    )
    part, pixels = raster.around(raster.pixels(np.stack([points.real, points.imag], -1), crs), 40)
    heights = part.at_pixels(pixels)
    known = np.isfinite(heights[0])
    if known.sum() < 3:
        raise InputError(f"The line lies outside {raster.station}.")
    rough = replace(part, values=roughness(part.values)).at_pixels(pixels[1:])
    with warnings.catch_warnings(action="ignore"):  # Of places where the whole band is outside.
        columns = {
            "mean": np.nanmean(heights[1:], axis=0),
            "lowest": np.nanmin(heights[1:], axis=0),
        }
        columns |= {
            "highest": np.nanmax(heights[1:], axis=0),
            "roughness_mean": np.nanmean(rough, axis=0),
        }
        columns["roughness"] = np.nanstd(rough, axis=0)
    trend = np.polyval(np.polyfit(distance[known], heights[0, known], 1), distance)
    return {"distance": distance, "elevation": heights[0], "trend": trend} | columns
