"""A grid of heights or colours, and where it lies."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy import ndimage

from compute.constants import Floats
from compute.data import positions
from compute.errors import InputError

ELEVATION = "elevation"


@dataclass(frozen=True)
class Raster:
    """`values` is (rows, columns) of heights in m with NaN in voids, or (rows, columns, RGBA).

    `placing` is the 2 × 3 matrix from column and row, counted from the top left corner, to x and y
    in `crs`. An empty `crs` is a local grid.
    """

    method: ClassVar[str] = ELEVATION

    station: str
    values: np.ndarray
    placing: Floats
    crs: str
    notes: tuple[str, ...] = ()

    def places(self, pixels: Floats, crs: str) -> Floats:
        """Return the x and y in a system of columns and rows. Both are along the last axis."""
        return positions.transformed(
            pixels @ self.placing[:, :2].T + self.placing[:, 2], self.crs, crs
        )

    def pixels(self, places: Floats, crs: str) -> Floats:
        """Return the fractional columns and rows of x and y in `crs`. Both are (..., 2)."""
        offsets = positions.transformed(places, crs, self.crs) - self.placing[:, 2]
        return (
            np.nan_to_num(offsets, nan=1e30, posinf=1e30, neginf=1e30)
            @ np.linalg.inv(self.placing[:, :2]).T
        )

    @property
    def size(self) -> Floats:
        """Columns and rows."""
        return np.array(self.values.shape[1::-1], float)

    @property
    def grid(self) -> str:
        """A system in metres that suits it: its own, or its UTM zone."""
        if not self.crs or (
            self.crs.startswith("EPSG:")
            and positions.is_metric_grid(self.crs)
            and self.crs != "EPSG:3857"
        ):
            return self.crs
        return positions.utm_zone(*self.places(self.size / 2, positions.WGS84)[::-1])

    def outline(self, crs: str) -> Floats:
        """Return the corners and the middles of the sides in `crs`, as (8, 2)."""
        corners = np.array([(0, 0), (0.5, 0), (1, 0), (1, 0.5), (1, 1), (0.5, 1), (0, 1), (0, 0.5)])
        return self.places(corners * self.size, crs)

    def cell(self, crs: str) -> float:
        """Return the side in m of a square as large as the middle cell."""
        corners = self.places(self.size / 2 + np.array([(0, 0), (1, 0), (0, 1)]), crs)
        return float(np.sqrt(abs(np.linalg.det(corners[1:] - corners[0]))))

    def at_pixels(self, pixels: Floats) -> Floats:
        """Interpolate linearly between the cells' centres. Outside it is NaN."""
        at = np.moveaxis(np.clip(pixels, 0.5, self.size - 0.5)[..., ::-1] - 0.5, -1, 0)
        bands = np.moveaxis(np.atleast_3d(self.values), -1, 0)
        samples = np.stack(
            [ndimage.map_coordinates(band, at, float, 1, "nearest") for band in bands], -1
        )
        samples[((pixels < 0) | (pixels > self.size)).any(axis=-1)] = np.nan
        return samples if self.values.ndim == 3 else samples[..., 0]

    def at(self, places: Floats, crs: str) -> Floats:
        """Return the values at x and y in `crs`, of shape (..., 2). Outside they are NaN."""
        return self.at_pixels(self.pixels(places, crs))

    def around(self, pixels: Floats, margin: int) -> tuple["Raster", Floats]:
        """Return the part that holds these pixels with a margin of cells, and the pixels in it."""
        flat = pixels.reshape(-1, 2)
        low = np.clip(flat.min(axis=0) - margin, 0, self.size - 1).astype(int) // 4 * 4
        high = np.clip(flat.max(axis=0) + margin, low + 1, self.size).astype(int)
        placing = self.placing + np.outer(self.placing[:, :2] @ low, [0, 0, 1])
        return replace(
            self, values=self.values[low[1] : high[1], low[0] : high[0]], placing=placing
        ), pixels - low

    def reduced(self, factor: int) -> "Raster":
        """Return the means of blocks of cells."""
        columns, rows = (self.size // max(factor, 1)).astype(int)
        if factor < 2 or not rows * columns:
            return self
        blocks = self.values[: rows * factor, : columns * factor].reshape(
            rows, factor, columns, factor, *self.values.shape[2:]
        )
        return replace(
            self,
            values=blocks.mean(axis=(1, 3), dtype=np.float32),
            placing=self.placing * [factor, factor, 1],
        )


def fit_affine_transform(points: Floats) -> tuple[Floats, float]:
    """Return the affine transform that fits ground control points best.

    Parameters
    ----------
    points : ndarray, shape (points, 4)
        Column, row, x and y. Three or more, not on a line.

    Returns
    -------
    placing : ndarray, shape (2, 3)
        As a `Raster` holds it.
    misfit : float
        The RMS distance, in cells.
    """
    pixels = np.column_stack([points[:, :2], np.ones(len(points))])
    spans = (
        [
            np.linalg.svd(coordinates - coordinates.mean(axis=0), compute_uv=False)
            for coordinates in (points[:, :2], points[:, 2:])
        ]
        if len(points) > 2
        else []
    )
    if not spans or any(
        singular_values[1] <= 1e-3 * singular_values[0] for singular_values in spans
    ):
        raise InputError("it needs three control points or more that are not on a line.")
    placing = np.linalg.lstsq(pixels, points[:, 2:])[0].T
    cell = np.sqrt(abs(np.linalg.det(placing[:, :2])))
    if not cell > 0:
        raise InputError("its control points contradict each other.")
    return placing, float(
        np.sqrt(((pixels @ placing.T - points[:, 2:]) ** 2).sum(axis=1).mean()) / cell
    )
