"""Filling the voids of an elevation grid."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from compute.constants import Flags, Floats
from compute.errors import InputError
from compute.terrain.rasters import Raster

_MAX_RIM_SHARE = 0.1  # A void along this share of the rim is the outside of the data, and stays.
_SWEEPS = 30


def _voids(values: Floats) -> Flags:
    labels, count = ndimage.label(np.isnan(values))
    rim = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    inner = np.bincount(rim, minlength=count + 1) < _MAX_RIM_SHARE * len(rim)
    inner[0] = False
    return inner[labels]


def _interpolate_laplace(values: Floats) -> Floats:
    """Stretch a membrane over the NaNs: start from a coarser grid's, and relax it."""
    absent = np.isnan(values)
    if not absent.any() or absent.all():
        return np.nan_to_num(values)
    rows, columns = np.nonzero(absent)
    even = np.pad(values, [(0, length % 2) for length in values.shape], "edge")
    quarters = [even[row::2, column::2] for row in range(2) for column in range(2)]
    with np.errstate(invalid="ignore"):
        means = sum(map(np.nan_to_num, quarters)) / sum(
            np.isfinite(quarter).astype(np.float32) for quarter in quarters
        )
    surface = values.copy()
    surface[absent] = ndimage.map_coordinates(
        _interpolate_laplace(np.asarray(means)),
        [rows / 2 - 0.25, columns / 2 - 0.25],
        order=1,
        mode="nearest",
    )
    beside = [
        np.ravel_multi_index((rows + down, columns + right), values.shape, "clip")
        for down, right in ((1, 0), (-1, 0), (0, 1), (0, -1))
    ]
    flat, void_cells = surface.ravel(), np.flatnonzero(absent)
    for _ in range(int(np.clip(2e7 / len(void_cells), 2, _SWEEPS))):
        flat[void_cells] = sum(flat[neighbours] for neighbours in beside) / 4
    return surface


def fill_voids(raster: Raster, coarser: Raster | None = None) -> Raster:
    """Return an elevation grid with its voids filled, and a note of how many cells that was.

    Parameters
    ----------
    raster : Raster
        Heights in m, with NaN in voids.
    coarser : Raster, optional
        A grid whose shape fills each void, shifted to meet its rim (delta surface fill). Without
        one the voids are interpolated by Laplace's equation.
    """
    if not np.isnan(raster.values).any():
        return raster
    voids, values = _voids(raster.values), raster.values.copy()
    if voids.any():
        surface = np.zeros_like(values)
        if coarser:
            near = ndimage.binary_dilation(voids, iterations=2)
            surface[:] = np.nan
            surface[near] = coarser.at(
                raster.places(np.add(np.argwhere(near)[:, ::-1], 0.5), coarser.crs), coarser.crs
            )
            if np.isnan(surface[voids]).any():
                raise InputError(f"{coarser.station} does not cover the voids of {raster.station}.")
        values[voids] = (_interpolate_laplace(values - surface) + surface)[voids]
    outside = int(np.isnan(values).sum())
    how = f"from {coarser.station}" if coarser else "by interpolation"
    notes = []
    if voids.any():
        notes.append(f"{voids.sum():,} void cells are filled {how}.")
    if outside:
        notes.append(f"{outside:,} cells along the rim have no data, and stay empty.")
    return replace(raster, values=values, notes=(*raster.notes, *notes))
