"""Which stations lie next to which, on a line or over an area."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from compute.constants import Floats
from compute.data.positions import Position


@dataclass(frozen=True)
class Network:
    """`pairs` has a row of two stations for each tie, and `gap` its length over the usual one."""

    pairs: np.ndarray
    gap: Floats
    elevation: Floats

    def outward(self, first: int) -> list[tuple[int, int, float]]:
        """Return every other station, nearest first, with the one before it and their gap."""
        count = len(self.elevation)
        tree = minimum_spanning_tree(coo_array((self.gap, self.pairs.T), (count, count)))
        order, before = breadth_first_order(tree, first, directed=False)
        gaps = (tree + tree.T).todok()
        return [
            (int(station), int(before[station]), float(gaps[station, before[station]]))
            for station in order[1:]
        ]


def network(positions: Sequence[Position]) -> Network:
    """Return the Gabriel graph: two stations are tied if no third lies in the circle between them.

    Parameters
    ----------
    positions : sequence of Position
        Two or more. Without coordinates or distances they are taken as evenly spaced, in order.

    Examples
    --------
    >>> network([Position(distance=x) for x in (0, 20, 10)]).pairs.tolist()
    [[0, 2], [1, 2]]
    """
    points = _points(positions)
    count, size = len(points), np.ptp(points, axis=0).max() or 1.0
    # A slight shake parts stations that coincide, and keeps a straight line from being flat.
    points = (points - points[0]) / size + 1e-7 * np.random.default_rng(0).random(points.shape)
    pairs = np.column_stack(np.triu_indices(count, 1)) if count < 4 else _sides(points)
    length = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    third = KDTree(points).query(points[pairs].mean(axis=1), [3])[0][:, 0]
    tree = minimum_spanning_tree(coo_array((length, pairs.T), (count, count))).tocoo()
    needed = np.sort(np.column_stack([tree.row, tree.col]), axis=1)
    pairs = np.unique(np.vstack([pairs[third > 0.505 * length], needed]), axis=0)
    length = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    usual = np.median(length[length > 1e-5]) if (length > 1e-5).any() else np.inf

    elevation = np.array([position.elevation for position in positions], float)
    known = np.isfinite(elevation)
    nearest = KDTree(points[known]).query(points)[1] if known.any() else None
    filled = np.zeros(count) if nearest is None else elevation[known][nearest]
    return Network(pairs, np.maximum(length / usual, 0.05), filled)


def _points(positions: Sequence[Position]) -> Floats:
    """Return the places on the map, or else along their line, or else in their order."""
    degrees = np.array([[position.longitude, position.latitude] for position in positions], float)
    degrees[:, 0] *= np.cos(np.radians(degrees[0, 1]))
    for points in (
        degrees,
        np.array([[position.easting, position.northing] for position in positions], float),
        np.array([[position.distance, 0] for position in positions], float),
    ):
        if np.isfinite(points).all() and np.ptp(points, axis=0).any():
            return points
    return np.column_stack([np.arange(len(positions)), np.zeros(len(positions))])


def _sides(points: Floats) -> np.ndarray:
    corners = Delaunay(points, qhull_options="QJ").simplices
    sides = np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]])
    return np.unique(np.sort(sides, axis=1), axis=0)
