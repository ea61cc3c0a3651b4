"""Which stations lie next to which, on a line or over an area."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from compute.constants import Floats
from compute.data.positions import Position

_METRES_PER_DEGREE = 111_195.0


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
    places = _points(positions)
    count, points, pairs = len(places), _shaken(places), gabriel_pairs(places)
    length = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    usual = np.median(length[length > 1e-5]) if (length > 1e-5).any() else np.inf

    elevation = np.array([position.elevation for position in positions], float)
    known = np.isfinite(elevation)
    nearest = KDTree(points[known]).query(points)[1] if known.any() else None
    filled = np.zeros(count) if nearest is None else elevation[known][nearest]
    return Network(pairs, np.maximum(length / usual, 0.05), filled)


def gabriel_pairs(places: Floats) -> np.ndarray:
    """Return the pairs of neighbours, as rows, among places of the shape (stations, 2)."""
    count, points = len(places), _shaken(places)
    pairs = np.column_stack(np.triu_indices(count, 1)) if count < 4 else _sides(points)
    length = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    third = KDTree(points).query(points[pairs].mean(axis=1), [3])[0][:, 0]
    tree = minimum_spanning_tree(coo_array((length, pairs.T), (count, count))).tocoo()
    needed = np.sort(np.column_stack([tree.row, tree.col]), axis=1)
    return np.unique(np.vstack([pairs[third > 0.505 * length], needed]), axis=0)


def frames(positions: Sequence[Position]) -> Iterator[tuple[list[int], Floats]]:
    """Yield the indices of each set of positions that can be compared, and their places in m.

    One set has degrees, one a grid, and each other the distances along one line. Positions with
    none of these are in no set.

    Examples
    --------
    >>> places = [Position(distance=5), Position(), Position(distance=9)]
    >>> [(indices, points[:, 0].tolist()) for indices, points in frames(places)]
    [([0, 2], [5.0, 9.0])]
    """
    degrees: dict[int, tuple[float, float]] = {}
    planes: dict[str | None, dict[int, tuple[float, float]]] = defaultdict(dict)
    for index, position in enumerate(positions):
        if position.longitude is not None and position.latitude is not None:
            degrees[index] = position.longitude, position.latitude
        elif position.easting is not None and position.northing is not None:
            planes[None][index] = position.easting, position.northing
        elif position.distance is not None:
            planes[position.line][index] = position.distance, 0.0
    if degrees:
        longitude, latitude = np.array(list(degrees.values())).T
        east = ((longitude - longitude[0] + 180) % 360 - 180) * np.cos(np.radians(latitude.mean()))
        yield list(degrees), _METRES_PER_DEGREE * np.column_stack([east, latitude])
    for plane in planes.values():
        yield list(plane), np.array(list(plane.values()), float)


def _shaken(points: Floats) -> Floats:
    """Scale places to 1. A slight shake parts those that coincide, and unflattens a line."""
    size = np.ptp(points, axis=0).max() or 1.0
    return (points - points[0]) / size + 1e-7 * np.random.default_rng(0).random(points.shape)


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
