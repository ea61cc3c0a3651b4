"""Discretising an earth: each cell takes the mean conductivity of what lies in it."""

from dataclasses import replace
from itertools import compress

import numpy as np
import shapely

from compute.constants import Floats
from compute.data.bodies import Body, SectionEarth, VolumeEarth

_BATCH_SIZE = 500_000  # Points times vertices.


def section_conductivity(earth: SectionEarth, distance: Floats, depth: Floats) -> Floats:
    """Return the mean conductivity of each cell of a 2D mesh.

    Parameters
    ----------
    earth : SectionEarth
        The host layers and the bodies in them.
    distance, depth : ndarray
        Ascending cell edges in m. Depth is below the ground.

    Returns
    -------
    ndarray, shape (columns, rows)
        In S/m.

    Examples
    --------
    >>> from compute.data.earth import LayeredEarth
    >>> half = Body(np.array([[0.0, 0], [1, 0], [0, 1]]), np.array([10.0]))
    >>> earth = SectionEarth(LayeredEarth(np.array([100.0]), np.zeros(0)), (half,))
    >>> edges = np.array([0.0, 1.0])
    >>> round(1 / section_conductivity(earth, edges, edges).item(), 2)
    18.18
    """
    left, right = (
        np.diff(host.conductance(depth)) / np.diff(depth)
        for host in (earth.host, earth.right or earth.host)
    )
    beyond = np.clip((distance[1:] - earth.contact) / np.diff(distance), 0, 1)[:, None]
    covered, in_bodies = np.zeros((2, len(distance) - 1, len(depth) - 1))
    above = shapely.Polygon()
    for body in earth.bodies:
        outline = shapely.Polygon(body.vertices)
        cells, share, points = _overlaps(outline.difference(above), distance, depth)
        covered[cells] += share
        in_bodies[cells] += share / _resistivity_at(body, points)
        above = above.union(outline)
    return in_bodies + np.maximum(1 - covered, 0) * (left + beyond * (right - left))


def volume_conductivity(earth: VolumeEarth, x: Floats, y: Floats, depth: Floats) -> Floats:
    """Return the mean conductivity of each cell of a 3D grid.

    Parameters
    ----------
    earth : VolumeEarth
        A section whose bodies end along strike, and any prisms.
    x, y, depth : ndarray
        Ascending cell edges in m: along the profile, along strike, and below the ground.

    Returns
    -------
    ndarray, shape (x cells, y cells, depth cells)
        In S/m.
    """
    ends = np.unique(np.clip([*earth.extents.ravel(), y[0], y[-1]], y[0], y[-1]))
    in_section = np.zeros((len(x) - 1, len(y) - 1, len(depth) - 1))
    for middle, share in zip((ends[:-1] + ends[1:]) / 2, overlap_fractions(y, ends).T, strict=True):
        present = (earth.extents[:, 0] < middle) & (middle < earth.extents[:, 1])
        section = replace(earth.section, bodies=tuple(compress(earth.section.bodies, present)))
        in_section += section_conductivity(section, x, depth)[:, None] * share[:, None]
    levels = np.unique([[prism.top, prism.base] for prism in earth.prisms])
    covered, in_prisms = np.zeros((2, *in_section.shape))
    for top, share in zip(levels[:-1], overlap_fractions(depth, levels).T, strict=True):
        above = shapely.Polygon()
        for prism in (other for other in earth.prisms if other.top <= top < other.base):
            outline = shapely.Polygon(prism.outline)
            cells, area, _ = _overlaps(outline.difference(above), x, y)
            covered[cells] += area[:, None] * share
            in_prisms[cells] += area[:, None] * share / prism.resistivity
            above = above.union(outline)
    return in_prisms + np.maximum(1 - covered, 0) * in_section


def overlap_fractions(edges: Floats, others: Floats) -> Floats:
    """Return the fraction of each cell that lies in each cell of another axis.

    Parameters
    ----------
    edges, others : ndarray
        Ascending cell edges, in the same unit.

    Returns
    -------
    ndarray, shape (len(edges) - 1, len(others) - 1)
    """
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
    for batch in np.array_split(points, 1 + len(points) * len(levels) // _BATCH_SIZE):
        spokes = (body.vertices - batch[:, None]) @ np.array([1, 1j])
        spokes[spokes == 0] = 1e-12
        halves = np.tan(np.angle(np.roll(spokes, -1, axis=1) / spokes) / 2)
        weights = (halves + np.roll(halves, 1, axis=1)) / abs(spokes)
        graded.append(weights @ levels / weights.sum(axis=1))
    return np.exp(np.clip(np.concatenate(graded), levels.min(), levels.max()))
