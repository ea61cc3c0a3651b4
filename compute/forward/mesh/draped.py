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
    """Cell edges in m: along the profile, below the ground and above it, the last two from 0.

    `elevation` is that of the ground at each `distance`.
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
        return middles(self.distance), middles(self.depth)

    def nodes_at(self, distance: Floats) -> np.ndarray:
        """Return the index of the nearest inner column of nodes."""
        return np.clip(np.searchsorted(middles(self.distance), distance), 1, len(self.widths) - 1)


def middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


@dataclass(frozen=True)
class Grading:
    """Nodes at `anchors`, and cells of `sizes` at `places` that grow by `growth` per m."""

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
            cells = np.concatenate([[0], np.cumsum(np.diff(samples) / middles(size))])
            count = split * max(int(np.ceil(cells[-1] - 0.25)), 1)
            nodes.append(np.interp(np.linspace(0, cells[-1], count + 1)[1:], cells, samples))
        return np.concatenate(nodes)


def thinned(wanted: Floats, gaps: Floats | float, kept: Floats | None = None) -> Floats:
    """Return `kept` with those of `wanted` that are at least their gap from all before them."""
    chosen = [] if kept is None else kept.tolist()
    for place, gap in zip(wanted, np.broadcast_to(gaps, wanted.shape), strict=True):
        if not chosen or abs(np.array(chosen) - place).min() >= gap:
            chosen.append(place)
    return np.sort(chosen)
