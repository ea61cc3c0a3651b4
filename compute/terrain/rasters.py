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
        own = positions.transformed(places, crs, self.crs) - self.placing[:, 2]
        return (
            np.nan_to_num(own, nan=1e30, posinf=1e30, neginf=1e30)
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
        found = np.stack(
            [ndimage.map_coordinates(each, at, float, 1, "nearest") for each in bands], -1
        )
        found[((pixels < 0) | (pixels > self.size)).any(axis=-1)] = np.nan
        return found if self.values.ndim == 3 else found[..., 0]

    def at(self, places: Floats, crs: str) -> Floats:
        return self.at_pixels(self.pixels(places, crs))

    def around(self, pixels: Floats, margin: int) -> tuple["Raster", Floats]:
        """Return the part that holds these pixels, and they as it counts them."""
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


def placed_by(points: Floats) -> tuple[Floats, float]:
    """Fit a placing to rows of column, row, x and y. Also return the RMS misfit in cells."""
    pixels = np.column_stack([points[:, :2], np.ones(len(points))])
    spans = (
        [
            np.linalg.svd(each - each.mean(axis=0), compute_uv=False)
            for each in (points[:, :2], points[:, 2:])
        ]
        if len(points) > 2
        else []
    )
    if not spans or any(each[1] <= 1e-3 * each[0] for each in spans):
        raise InputError("it needs three control points or more that are not on a line.")
    placing = np.linalg.lstsq(pixels, points[:, 2:])[0].T
    cell = np.sqrt(abs(np.linalg.det(placing[:, :2])))
    if not cell > 0:
        raise InputError("its control points contradict each other.")
    return placing, float(
        np.sqrt(((pixels @ placing.T - points[:, 2:]) ** 2).sum(axis=1).mean()) / cell
    )
