"""A regular grid over stations that stand closely enough, along a line or over an area."""

from functools import cached_property

import numpy as np
from scipy import interpolate, spatial

from compute.constants import Complexes, Flags, Floats
from compute.errors import InputError

# Our own limits, on a line (True) and over an area (False). Nodes are counted along one side.
_MIN_STATIONS = {True: 12, False: 36}
_MAX_NODES = {True: 4000, False: 160}
_MAX_GAP = 2.5  # Spacings from a node to the nearest station.


class StationGrid:
    """A regular grid over the stations, with interpolation onto it and back.

    Parameters
    ----------
    places : ndarray, shape (stations, 2)
        x and y in m. On a line, all x are 0.

    Attributes
    ----------
    x, y : ndarray
        The nodes' coordinates in m.
    spacing : float
        Between nodes, in m.

    Raises
    ------
    InputError
        If the stations are too few.
    """

    def __init__(self, places: Floats) -> None:
        self.places, self.line = places, not places[:, 0].any()
        self._distinct, self._first = np.unique(places.round(3), True, axis=0)
        if len(self._distinct) < _MIN_STATIONS[self.line]:
            raise InputError(
                f"The stations are too sparse: a line needs {_MIN_STATIONS[True]} places with a "
                f"tipper at this period and an area {_MIN_STATIONS[False]}, but there are "
                f"{len(self._distinct)}."
            )
        self._tree, span = spatial.KDTree(self._distinct), np.ptp(places, axis=0)
        apart, index = self._tree.query(self._distinct, 2)
        self.neighbours = self._first[index]
        usual = (
            span[1] / len(apart)
            if self.line
            else np.sqrt(spatial.ConvexHull(places).volume / len(apart))
        )
        self.spacing = float(
            max(np.median(apart[:, 1]), 0.7 * usual, span.max() / _MAX_NODES[self.line])
        )
        self.x, self.y = (
            low + self.spacing * np.arange(np.ceil(size / self.spacing - 1e-3) + 1)
            for low, size in zip(places.min(axis=0), span, strict=True)
        )
        self._nodes = np.stack(np.meshgrid(self.x, self.y, indexing="ij"), axis=-1)
        self._gap, self._nearest = self._tree.query(self._nodes)

    @cached_property
    def _triangles(self) -> spatial.Delaunay:
        return spatial.Delaunay(self._distinct)

    @cached_property
    def inside(self) -> Flags:
        if self.line:
            return np.ones(self._gap.shape, bool)
        return (self._triangles.find_simplex(self._nodes) >= 0) | (self._gap < 0.1 * self.spacing)

    @cached_property
    def rim(self) -> Flags:
        """The outermost nodes that have data."""
        padded = np.pad(self.inside, 1)
        across = self.line or padded[2:, 1:-1] & padded[:-2, 1:-1]
        return self.inside & ~(across & padded[1:-1, 2:] & padded[1:-1, :-2])

    def check_gaps(self) -> None:
        """Raise InputError if more than a tenth of the nodes are far from any station."""
        if (self._gap[self.inside] > _MAX_GAP * self.spacing).mean() > 0.1:
            raise InputError(
                "The stations are too sparse: their spacing is uneven, with gaps of "
                f"{2 * self._gap[self.inside].max():.3g} m. Take a dense line or grid."
            )

    def spread(self, values: Complexes | Floats) -> np.ndarray:
        """Return the stations' values on the nodes. Beyond them it is the nearest one's."""
        distinct = values[self._first]
        if self.line:
            return interpolate.CubicSpline(self._distinct[:, 1], distinct)(
                self.y.clip(None, self._distinct[-1, 1])
            )[None]
        gridded = interpolate.CloughTocher2DInterpolator(self._triangles, distinct)(self._nodes)
        return np.where(np.isnan(gridded), distinct[self._nearest], gridded)

    def completed(self, values: Complexes) -> Complexes:
        """Give stations that lack a value the mean of their four nearest that have it."""
        known = np.isfinite(values).reshape(len(values), -1).all(axis=1)
        nearest = spatial.KDTree(self.places[known]).query(self.places[~known], 4)[1]
        found = values.copy()
        found[~known] = values[known][nearest].mean(axis=1)
        return found

    def at_stations(self, values: Complexes) -> Complexes:
        """Interpolate values of shape (x, y, ...) back to (stations, ...)."""
        if self.line:
            return interpolate.CubicSpline(self.y, values[0])(self.places[:, 1])
        between = interpolate.RegularGridInterpolator(
            (self.x, self.y), values, bounds_error=False, fill_value=None
        )
        return between(self.places)
