"""Painting an earth onto cells, by the mean conductivity over each cell."""

from dataclasses import replace
from itertools import compress

import numpy as np
import shapely

from compute.constants import Floats
from compute.data.bodies import Body, SectionEarth, VolumeEarth

_AT_ONCE = 500_000  # Points times vertices.


def paint(earth: SectionEarth, distance: Floats, depth: Floats) -> Floats:
    """Return the conductivity in S/m of the cells between these edges, as (columns, rows).

    Examples
    --------
    >>> from compute.data.earth import LayeredEarth
    >>> half = Body(np.array([[0.0, 0], [1, 0], [0, 1]]), np.array([10.0]))
    >>> earth = SectionEarth(LayeredEarth(np.array([100.0]), np.zeros(0)), (half,))
    >>> edges = np.array([0.0, 1.0])
    >>> round(1 / paint(earth, edges, edges).item(), 2)
    18.18
    """
    left, right = (
        np.diff(host.conductance(depth)) / np.diff(depth)
        for host in (earth.host, earth.right or earth.host)
    )
    beyond = np.clip((distance[1:] - earth.contact) / np.diff(distance), 0, 1)[:, None]
    covered, painted = np.zeros((2, len(distance) - 1, len(depth) - 1))
    above = shapely.Polygon()
    for body in earth.bodies:
        outline = shapely.Polygon(body.vertices)
        cells, share, points = _overlaps(outline.difference(above), distance, depth)
        covered[cells] += share
        painted[cells] += share / _resistivity_at(body, points)
        above = above.union(outline)
    return painted + np.maximum(1 - covered, 0) * (left + beyond * (right - left))


def paint_volume(earth: VolumeEarth, x: Floats, y: Floats, depth: Floats) -> Floats:
    """Return the conductivity of the cells between these edges, as (x, y, depth)."""
    ends = np.unique(np.clip([*earth.extents.ravel(), y[0], y[-1]], y[0], y[-1]))
    painted = np.zeros((len(x) - 1, len(y) - 1, len(depth) - 1))
    for middle, share in zip((ends[:-1] + ends[1:]) / 2, shares(y, ends).T, strict=True):
        present = (earth.extents[:, 0] < middle) & (middle < earth.extents[:, 1])
        section = replace(earth.section, bodies=tuple(compress(earth.section.bodies, present)))
        painted += paint(section, x, depth)[:, None] * share[:, None]
    levels = np.unique([[each.top, each.base] for each in earth.prisms])
    covered, own = np.zeros((2, *painted.shape))
    for top, share in zip(levels[:-1], shares(depth, levels).T, strict=True):
        above = shapely.Polygon()
        for prism in (each for each in earth.prisms if each.top <= top < each.base):
            outline = shapely.Polygon(prism.outline)
            cells, area, _ = _overlaps(outline.difference(above), x, y)
            covered[cells] += area[:, None] * share
            own[cells] += area[:, None] * share / prism.resistivity
            above = above.union(outline)
    return own + np.maximum(1 - covered, 0) * painted


def shares(edges: Floats, others: Floats) -> Floats:
    """Return the share of each cell between `edges` that lies in each one between `others`."""
    return np.diff(np.clip(others, edges[:-1, None], edges[1:, None])) / np.diff(edges)[:, None]


def _overlaps(
    region: shapely.Geometry, distance: Floats, depth: Floats
) -> tuple[tuple[np.ndarray, np.ndarray], Floats, Floats]:
    """Return the cells that a region covers, the share of each, and the centres of the pieces."""
    left, top, right, bottom = np.nan_to_num(region.bounds)
    near = (distance[1:] > left) & (distance[:-1] < right)
    column, row = np.nonzero(near[:, None] & (depth[1:] > top) & (depth[:-1] < bottom))
    boxes = shapely.box(distance[column], depth[row], distance[column + 1], depth[row + 1])
    shapely.prepare(region)
    touched = shapely.intersects(region, boxes)
    column, row, boxes = column[touched], row[touched], boxes[touched]
    share = np.ones(len(boxes))
    points = np.column_stack([distance[column] + distance[column + 1], depth[row] + depth[row + 1]])
    points /= 2
    cut = np.flatnonzero(~shapely.covers(region, boxes))
    pieces = shapely.intersection(boxes[cut], region)
    share[cut] = shapely.area(pieces) / shapely.area(boxes[cut])
    real = share[cut] > 0
    points[cut[real]] = shapely.get_coordinates(shapely.centroid(pieces[real]))
    return (column, row), share, points


def _resistivity_at(body: Body, points: Floats) -> Floats:
    """Grade the logarithm by mean value coordinates (Floater 2003): barycentric in a triangle."""
    if len(body.resistivity) == 1 or not len(points):
        return body.resistivity[:1]
    levels, graded = np.log(body.resistivity), []
    for batch in np.array_split(points, 1 + len(points) * len(levels) // _AT_ONCE):
        spokes = (body.vertices - batch[:, None]) @ np.array([1, 1j])
        spokes[spokes == 0] = 1e-12
        halves = np.tan(np.angle(np.roll(spokes, -1, axis=1) / spokes) / 2)
        weights = (halves + np.roll(halves, 1, axis=1)) / abs(spokes)
        graded.append(weights @ levels / weights.sum(axis=1))
    return np.exp(np.clip(np.concatenate(graded), levels.min(), levels.max()))
