"""Profiles from the layout of stations. Points are rows of easting and northing in m."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree
from scipy.spatial import KDTree

from compute.constants import Floats

_SHARPEST_TURN = np.cos(np.radians(68))
_LONGEST_GAP = 6.0  # In spacings of the line.
_AHEAD = np.cos(np.radians(25))  # How far a site beyond a gap may lie off the course of a line.
_STRAIGHT = 0.04  # Stations this share of the length from a straight line still lie on it.
_COMPASS = [
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
]


def propose_lines(points: Floats) -> list[list[int]]:
    """Return the indices of the points on each line that the eye would see.

    Neighbours are linked from the nearest up, unless a link would branch, turn sharply or
    jump. That follows curved lines, and keeps parallel and crossing ones apart.

    Parameters
    ----------
    points : ndarray, shape (points, 2)
        Eastings and northings in m.
    """
    centres, site = _sites(points)
    chains = [chain for chain in _chains(centres) if len(chain) >= 3]
    if not chains:
        return [list(range(len(points)))] if len(centres) > 1 else []

    paths = [centres[chain] for chain in chains]
    spacings = [np.median(np.hypot(*np.diff(path, axis=0).T)) for path in paths]

    # A station that was moved aside, around an obstacle, belongs to the line that it left.
    line_of = {member: line for line, chain in enumerate(chains) for member in chain}
    members = list(line_of)
    for stray, (gap, nearest) in enumerate(
        zip(*KDTree(centres[members]).query(centres), strict=True)
    ):
        line = line_of[members[nearest]]
        if stray not in line_of and gap < 2 * spacings[line]:
            chains[line].append(stray)
    _extend(chains, paths, centres)
    # Where lines cross at a station, it belongs to both.
    for chain, path, spacing in zip(chains, paths, spacings, strict=True):
        gaps = KDTree(path).query(centres, distance_upper_bound=1.2 * spacing)[0]
        near = np.setdiff1d(np.flatnonzero(np.isfinite(gaps)), chain)
        distance, offset = project(centres[near], path)
        inside = (distance > 0) & (distance < np.hypot(*np.diff(path, axis=0).T).sum())
        chain += near[inside & (abs(offset) < 0.1 * spacing)].tolist()
    return sorted(np.flatnonzero(np.isin(site, chain)).tolist() for chain in chains)


def trace_line(points: Floats, straight: bool | None = None) -> Floats:
    """Return the vertices of a profile through points, running eastwards or northwards.

    It is the best straight line, or bends from station to station. By default it bends only
    if the stations do.

    Parameters
    ----------
    points : ndarray, shape (points, 2)
        Eastings and northings in m.
    straight : bool, optional
        Forces a straight line, or a bending one.
    """
    middle = points.mean(axis=0)
    direction = np.linalg.svd(points - middle, full_matrices=False)[2][0]
    along = (points - middle) @ direction
    if straight is None:
        across = (points - middle) @ np.array([-direction[1], direction[0]])
        straight = bool(abs(across).max() <= _STRAIGHT * np.ptp(along))
    if straight or not np.ptp(along):
        vertices = middle + np.outer([along.min(), along.max()], direction)
    else:
        centres, _ = _sites(points)
        vertices = centres[_longest_path(centres)]
    east, north = vertices[-1] - vertices[0]
    return vertices if (east if abs(east) > 0.3 * abs(north) else north) >= 0 else vertices[::-1]


def project(points: Floats, vertices: Floats) -> tuple[Floats, Floats]:
    """Return each point's distance along a polyline and its offset to the right, in m.

    Parameters
    ----------
    points : ndarray, shape (points, 2)
        Eastings and northings in m.
    vertices : ndarray, shape (vertices, 2)
        The line's eastings and northings in m.

    Examples
    --------
    >>> corner = np.array([[0.0, 0.0], [10.0, 0.0], [10.0, 10.0]])
    >>> [float(each[0]) for each in project(np.array([[12.0, 4.0]]), corner)]
    [14.0, 2.0]
    """
    steps = np.diff(vertices, axis=0)
    lengths = np.hypot(*steps.T)
    directions = steps / np.maximum(lengths, 1e-12)[:, None]
    legs = _likely_legs(points, vertices)
    relative, towards = points[:, None] - vertices[legs], directions[legs]
    along = (relative * towards).sum(axis=2)
    across = relative[..., 0] * towards[..., 1] - relative[..., 1] * towards[..., 0]
    within = np.clip(along, 0, lengths[legs])
    chosen = np.arange(len(points)), np.hypot(along - within, across).argmin(axis=1)
    leg, along, across, within = legs[chosen], along[chosen], across[chosen], within[chosen]
    # Points beyond either end lie on the line's continuation.
    within = np.where(leg == 0, np.minimum(within, along), within)
    within = np.where(leg == len(steps) - 1, np.maximum(within, along), within)
    return (np.cumsum(lengths) - lengths)[leg] + within, np.copysign(
        np.hypot(along - within, across), across
    )


def _extend(chains: list[list[int]], paths: list[Floats], centres: Floats) -> None:
    """Give each line the stray sites that continue it, after a gap shorter than the line."""
    strays = np.setdiff1d(np.arange(len(centres)), np.concatenate(chains))
    for chain, path in sorted(zip(chains, paths, strict=True), key=lambda pair: -len(pair[0])):
        length = np.hypot(*(path[-1] - path[0]))
        for end in (path[-4:], path[:4][::-1]):
            course = (end[-1] - end[0]) / np.hypot(*(end[-1] - end[0]))
            steps = centres[strays] - end[-1]
            gaps = np.hypot(*steps.T)
            ahead = (steps @ course > _AHEAD * gaps) & (gaps < length)
            chain += strays[ahead].tolist()
            strays = strays[~ahead]


def _likely_legs(points: Floats, vertices: Floats) -> np.ndarray:
    """Return for each point all legs of a line or, of a long one, those at the nearest vertices."""
    count = len(vertices) - 1
    if count <= 100:
        return np.broadcast_to(np.arange(count), (len(points), count))
    nearest = KDTree(vertices).query(np.nan_to_num(points), 24)[1]
    return np.sort(np.clip(np.hstack([nearest - 1, nearest]), 0, count - 1), axis=1)


def compass_ends(vertices: Floats) -> tuple[str, str]:
    """Return the compass points of a line's start and end.

    Parameters
    ----------
    vertices : ndarray, shape (vertices, 2)
        The line's eastings and northings in m.

    Examples
    --------
    >>> compass_ends(np.array([[0.0, 0.0], [10.0, -10.0]]))
    ('NW', 'SE')
    """
    return compass(vertices[0] - vertices[-1]), compass(vertices[-1] - vertices[0])


def compass(step: Floats) -> str:
    """Return the compass point of a step to the east and the north."""
    return _COMPASS[round(np.degrees(np.arctan2(*step)) / 22.5) % 16]


def _sites(points: Floats) -> tuple[Floats, np.ndarray]:
    """Merge repeats at nearly one place. Return the sites, and the site of each point."""
    distinct, index = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) < 4:
        return distinct, index
    tree = KDTree(distinct)
    # On a line, the third neighbour is one to two spacings away even if every site is doubled.
    close = tree.query_pairs(
        0.1 * np.median(tree.query(distinct, 4)[0][:, 3]), output_type="ndarray"
    )
    links = coo_array((np.ones(len(close)), close.T), shape=(len(distinct),) * 2)
    count, site = connected_components(links, directed=False)
    sums = np.column_stack([np.bincount(site, coordinate, count) for coordinate in distinct.T])
    return sums / np.bincount(site)[:, None], site[index]


def _neighbours(points: Floats, count: int) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Return pairs of near points as first, second and distance."""
    distance, second = KDTree(points).query(points, min(count, len(points)))
    first = np.repeat(np.arange(len(points)), second.shape[1] - 1)
    return first, second[:, 1:].ravel(), distance[:, 1:].ravel()


def _chains(points: Floats) -> list[list[int]]:
    if len(points) < 3:
        return []
    first, second, distance = _neighbours(points, 12)
    east, north = (points[second] - points[first]).T
    # On a square grid all links tie. Favouring one direction gives rows instead of a maze.
    order = np.argsort(distance * (1 + 0.05 * (abs(north) > abs(east))), kind="stable")
    ending_at = {index: [index] for index in range(len(points))}
    for start, stop in zip(first[order].tolist(), second[order].tolist(), strict=True):
        one, other = ending_at.get(start), ending_at.get(stop)
        if one is None or other is None or one is other:
            continue
        head = one if one[-1] == start else one[::-1]
        tail = other if other[0] == stop else other[::-1]
        if _continues(points[head[-4:]], points[tail[:4]]):
            del ending_at[start], ending_at[stop]
            ending_at[head[0]] = ending_at[tail[-1]] = head + tail
    return [chain for end, chain in ending_at.items() if end == chain[0]]


def _continues(head: Floats, tail: Floats) -> bool:
    """Tell whether the line that ends with `head` runs on into the one that starts with `tail`."""
    link = tail[0] - head[-1]
    length, spacings = np.hypot(*link), []
    for piece in (head, tail):
        if len(piece) > 1:
            course = piece[-1] - piece[0]
            if course @ link < _SHARPEST_TURN * np.hypot(*course) * length:
                return False
            spacings.append(np.hypot(*course) / (len(piece) - 1))
    if len(head) > 2 and len(tail) > 2:
        before, after = head[-1] - head[0], tail[-1] - tail[0]
        if before @ after < _SHARPEST_TURN * np.hypot(*before) * np.hypot(*after):
            return False
    return not spacings or bool(length <= _LONGEST_GAP * max(spacings))


def _longest_path(points: Floats) -> list[int]:
    """Return the longest path in the shortest network that links the points."""
    first, second, distance = _neighbours(points, 200)
    tree = minimum_spanning_tree(coo_array((distance, (first, second)), shape=(len(points),) * 2))
    end = 0
    for _ in range(2):
        reach, previous = dijkstra(tree, directed=False, indices=end, return_predecessors=True)
        end = int(np.argmax(np.where(np.isfinite(reach), reach, -1)))
    path = [end]
    while previous[path[-1]] >= 0:
        path.append(int(previous[path[-1]]))
    return path
