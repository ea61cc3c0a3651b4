"""A mesh whose columns hang from the ground, and the grading of its cells."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from compute.constants import Floats

_SAMPLES = np.geomspace(1e-7, 0.5, 60)
_SHARES = np.concatenate([[0], _SAMPLES[:-1], 1 - _SAMPLES[::-1], [1], np.linspace(0.02, 0.98, 40)])


@dataclass(frozen=True)
class Mesh:
    """A 2D mesh whose columns are shifted up or down to follow the topography.

    Attributes
    ----------
    distance : ndarray, shape (columns + 1,)
        Cell edges along the profile, in m.
    depth, height : ndarray
        Cell edges below and above the ground in m, both ascending from 0.
    elevation : ndarray, shape (columns + 1,)
        Of the ground at each `distance`, in m.
    """

    distance: Floats
    depth: Floats
    height: Floats
    elevation: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """Columns and rows of the cells in the ground."""
        return len(self.distance) - 1, len(self.depth) - 1

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.distance)

    @cached_property
    def thicknesses(self) -> Floats:
        return np.diff(self.depth)

    @cached_property
    def slopes(self) -> Floats:
        """Of each column, positive where the ground falls along the profile."""
        return -np.diff(self.elevation) / self.widths

    @property
    def centres(self) -> tuple[Floats, Floats]:
        return midpoints(self.distance), midpoints(self.depth)

    def nodes_at(self, distance: Floats) -> np.ndarray:
        """Return the index of the nearest inner column of nodes."""
        return np.clip(np.searchsorted(midpoints(self.distance), distance), 1, len(self.widths) - 1)


def midpoints(edges: Floats) -> Floats:
    """Return the midpoints of successive edges, along the first axis."""
    return (edges[:-1] + edges[1:]) / 2


@dataclass(frozen=True)
class Grading:
    """A rule for the size of cells along one axis.

    Attributes
    ----------
    anchors : ndarray
        Ascending positions in m that must be nodes. The first and the last end the axis.
    places, sizes : ndarray
        Positions in m, and the size of cell in m that each asks for.
    growth : float
        The m by which cells may lengthen for each m from a place.

    Examples
    --------
    >>> Grading(np.array([0.0, 30.0]), np.zeros(1), np.array([10.0]), 0.0).edges().round(6)
    array([ 0., 10., 20., 30.])
    """

    anchors: Floats
    places: Floats
    sizes: Floats
    growth: float

    def edges(self, split: int = 1) -> Floats:
        """Return the nodes, with each cell cut into `split` smoothly graded ones."""
        shares, nodes = np.sort(_SHARES), [self.anchors[:1]]
        for start, stop in pairwise(self.anchors):
            samples = start + (stop - start) * shares
            inside = self.places[(self.places > start) & (self.places < stop)]
            samples = np.sort(np.concatenate([samples, inside]))
            size = (self.sizes + self.growth * abs(samples[:, None] - self.places)).min(axis=1)
            cells = np.concatenate([[0], np.cumsum(np.diff(samples) / midpoints(size))])
            count = split * max(int(np.ceil(cells[-1] - 0.25)), 1)
            nodes.append(np.interp(np.linspace(0, cells[-1], count + 1)[1:], cells, samples))
        return np.concatenate(nodes)


def thin_positions(wanted: Floats, gaps: Floats | float, kept: Floats | None = None) -> Floats:
    """Return sorted positions, without those that crowd an earlier one.

    Parameters
    ----------
    wanted : ndarray
        Candidates in m, the most important first.
    gaps : float or ndarray
        The distance in m that each candidate must keep from those already chosen.
    kept : ndarray, optional
        Positions that are chosen from the start.
    """
    chosen = [] if kept is None else kept.tolist()
    for place, gap in zip(wanted, np.broadcast_to(gaps, wanted.shape), strict=True):
        if not chosen or abs(np.array(chosen) - place).min() >= gap:
            chosen.append(place)
    return np.sort(chosen)
