"""A regular grid over stations that stand closely enough, along a line or over an area."""

from functools import cached_property

import numpy as np
from scipy import interpolate, spatial

from compute.constants import Complexes, Flags, Floats
from compute.errors import InputError

_FEWEST = {True: 12, False: 36}
_MOST_NODES = {True: 4000, False: 160}
_WIDEST_GAP = 2.5  # Spacings from a node to the nearest station.


class Lattice:
    """`places` are x and y in m. On a line, all x are 0."""

    def __init__(self, places: Floats) -> None:
        self.places, self.line = places, not places[:, 0].any()
        self._distinct, self._first = np.unique(places.round(3), True, axis=0)
        if len(self._distinct) < _FEWEST[self.line]:
            raise InputError(
                f"The stations are too sparse: a line needs {_FEWEST[True]} places with a tipper "
                "at "
                f"this period and an area {_FEWEST[False]}, but there are {len(self._distinct)}."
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
            max(np.median(apart[:, 1]), 0.7 * usual, span.max() / _MOST_NODES[self.line])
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
        if (self._gap[self.inside] > _WIDEST_GAP * self.spacing).mean() > 0.1:
            raise InputError(
                "The stations are too sparse: their spacing is uneven, with gaps of "
                f"{2 * self._gap[self.inside].max():.3g} m. Take a dense line or grid."
            )

    def spread(self, values: Complexes | Floats) -> np.ndarray:
        """Return the stations' values on the nodes. Beyond them it is the nearest one's."""
        own = values[self._first]
        if self.line:
            return interpolate.CubicSpline(self._distinct[:, 1], own)(
                self.y.clip(None, self._distinct[-1, 1])
            )[None]
        found = interpolate.CloughTocher2DInterpolator(self._triangles, own)(self._nodes)
        return np.where(np.isnan(found), own[self._nearest], found)

    def completed(self, values: Complexes) -> Complexes:
        """Give stations that lack a value the mean of their four nearest that have it."""
        known = np.isfinite(values).reshape(len(values), -1).all(axis=1)
        nearest = spatial.KDTree(self.places[known]).query(self.places[~known], 4)[1]
        found = values.copy()
        found[~known] = values[known][nearest].mean(axis=1)
        return found

    def at_stations(self, values: Complexes) -> Complexes:
        if self.line:
            return interpolate.CubicSpline(self.y, values[0])(self.places[:, 1])
        between = interpolate.RegularGridInterpolator(
            (self.x, self.y), values, bounds_error=False, fill_value=None
        )
        return between(self.places)
