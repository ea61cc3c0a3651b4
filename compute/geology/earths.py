"""From a drawing to the bodies of a 2D earth, and from stitched models to a first drawing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from compute.constants import Document, Floats
from compute.data.drawings import Feature, flaw
from compute.errors import Misdrawn

_FAR = 1e7  # m. It stands for infinity.
_CONTOUR_INTERVAL = 0.4  # Decades of resistivity between the outlines of a first drawing.
_MIN_AREA = 0.006  # Share of the section that a body of a first drawing must show.


@dataclass(frozen=True)
class Rocks:
    """The stratigraphy, as a model needs it.

    Attributes
    ----------
    names : mapping of int to str
        Each unit's name by its key, from the top down.
    resistivity : mapping of int to float
        The typical one in ohm m, of the units that have one.
    """

    names: Mapping[int, str]
    resistivity: Mapping[int, float]

    def neighbour(self, unit: int | None, step: int) -> int | None:
        """Return the unit `step` places further down, or None beyond the stratigraphy."""
        order = list(self.names)
        index = order.index(unit) + step if unit in order else -1
        return order[index] if 0 <= index < len(order) else None

    def inside(self, feature: Feature) -> int | None:
        """Return the unit that fills a body, or lies beneath a horizon."""
        beneath = feature.kind == "horizon" and feature.side == "base"
        return self.neighbour(feature.unit, 1) if beneath else feature.unit

    def name_of(self, feature: Feature) -> str:
        return (
            feature.name or self.names.get(self.inside(feature) or 0) or feature.kind.capitalize()
        )


def stacking_order(features: Sequence[Feature], rocks: Rocks) -> list[Feature]:
    """Return the features in the order in which they cover each other: bodies, then horizons.

    The body drawn last comes first, and so does the deepest horizon.
    """
    horizons, order = (
        [feature for feature in features if feature.kind == "horizon"],
        list(rocks.names),
    )
    horizons.sort(key=lambda horizon: np.mean(horizon.points, axis=0)[1])
    if all(horizon.unit in order for horizon in horizons):
        horizons.sort(
            key=lambda horizon: -order.index(horizon.unit or 0) - (horizon.side == "base")
        )
    return [feature for feature in features if feature.kind == "body"][::-1] + horizons


def cover_unit(features: Sequence[Feature], rocks: Rocks) -> int | None:
    """Return the unit above all horizons, if they tell."""
    horizons = [feature for feature in stacking_order(features, rocks) if feature.kind == "horizon"]
    if not horizons:
        return None
    top = horizons[-1]
    return top.unit if top.side == "base" else rocks.neighbour(top.unit, -1)


def feature_to_body(feature: Feature, rocks: Rocks, ground: Floats) -> Document | None:
    """Return a drawn feature as a body of a 2D model, or None if it lies in the air.

    What reaches the last station on either side goes on for ever.

    Parameters
    ----------
    feature : Feature
        A body or a horizon, with points as distance and elevation in m.
    rocks : Rocks
        Gives the resistivity where the feature has none.
    ground : ndarray, shape (stations, 2)
        Ascending distances, and elevations, in m.

    Returns
    -------
    dict or None
        `polygon` as distance and depth in m, `resistivity` in ohm m, `name` and `id`.

    Raises
    ------
    Misdrawn
        If it has no resistivity, or crosses itself.
    """
    name, points = rocks.name_of(feature), np.array(feature.points)
    resistivity = feature.resistivity or rocks.resistivity.get(rocks.inside(feature) or 0)
    if resistivity is None:
        where = "The ground beneath a horizon" if feature.kind == "horizon" else "A body"
        unit = rocks.names.get(rocks.inside(feature) or 0)
        whose = f"The unit {unit}" if unit else where
        advice = "Give it one in the editor"
        if unit:
            advice += ", or give the unit a range"
        raise Misdrawn(
            f"{whose} has no resistivity. {advice}.", feature.id, tuple(points[len(points) // 2])
        )
    vertices = np.column_stack([points, np.log(np.broadcast_to(resistivity, len(points)))])
    vertices = vertices[(points != np.roll(points, 1, axis=0)).any(axis=1)]
    if feature.kind == "body" and (place := flaw(feature.points)):
        raise Misdrawn(f"The outline of {name} crosses itself, or has no area.", feature.id, place)
    if len(vertices) < 2:
        return None
    reached = ground[[0, -1], 0] + np.ptp(ground[:, 0]) * np.array([0.01, -0.01])
    vertices = (
        _extend_body(vertices, *reached)
        if feature.kind == "body"
        else _close_horizon(vertices, *reached)
    )
    if place := flaw(vertices[:, :2].tolist()):
        raise Misdrawn(f"The line of {name} crosses itself, or doubles back.", feature.id, place)
    vertices = _to_depth(vertices, ground)
    if vertices[:, 1].max() <= 0:
        return None
    graded = (
        np.exp(vertices[:, 2]).round(4).tolist() if isinstance(resistivity, list) else resistivity
    )
    return {
        "polygon": vertices[:, :2].tolist(),
        "resistivity": graded,
        "name": name,
        "id": feature.id,
    }


def _close_horizon(line: Floats, left: float, right: float) -> Floats:
    """Close a horizon far beneath."""
    line = line if line[0, 0] <= line[-1, 0] else line[::-1]
    first, last = line[0].copy(), line[-1].copy()
    first[0], last[0] = (
        -_FAR if first[0] <= left else first[0],
        _FAR if last[0] >= right else last[0],
    )
    ring = np.vstack(
        [first, line, last, last * [1, 0, 1] - [0, _FAR, 0], first * [1, 0, 1] - [0, _FAR, 0]]
    )
    return ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]


def _extend_body(ring: Floats, left: float, right: float) -> Floats:
    """Push out the tallest side that lies beyond each end of the line."""
    for side, end in ((-1, left), (1, right)):
        following = np.roll(ring, -1, axis=0)
        beyond = np.minimum(side * ring[:, 0], side * following[:, 0]) >= side * end
        heights = abs(following - ring)[:, 1] * beyond
        index = int(heights.argmax())
        far = np.array([ring[index], following[index]]) * [0, 1, 1] + [side * _FAR, 0, 0]
        longer = np.insert(ring, index + 1, far, axis=0)
        if heights[index] and not flaw(longer[:, :2].tolist()):
            ring = longer
    return ring


def _to_depth(ring: Floats, ground: Floats) -> Floats:
    """Return depths in place of elevations, with a vertex wherever the ground bends."""
    slopes = np.diff(ground[:, 1]) / np.diff(ground[:, 0])
    bends, pieces = ground[abs(np.diff(slopes, prepend=0, append=0)) > 1e-9, 0], []
    for start, stop in zip(ring, np.roll(ring, -1, axis=0), strict=True):
        inside = bends[(bends - start[0]) * (bends - stop[0]) * (start[1] > -_FAR) < 0]
        shares = np.sort((inside - start[0]) / (stop[0] - start[0] or 1))
        pieces.append(start + np.outer([0, *shares], stop - start))
    vertices = np.vstack(pieces)
    vertices[:, 1] = np.interp(vertices[:, 0], *ground.T) - vertices[:, 1]
    return vertices


def contour_bodies(
    resistivity: Floats, distance: Floats, depth: Floats
) -> Iterator[tuple[Floats, float]]:
    """Yield bodies that sketch a section, from the back to the front.

    This is our own heuristic for a first drawing: contours of log resistivity about its median,
    simplified to about a cell, without those too small to be worth editing.

    Parameters
    ----------
    resistivity : ndarray, shape (columns, rows)
        In ohm m.
    distance, depth : ndarray
        Cell edges in m.

    Yields
    ------
    points : ndarray, shape (vertices, 2)
        Distance and depth in m.
    resistivity : float
        The geometric mean of the part that later bodies leave uncovered.
    """
    level, (columns, rows) = np.log10(resistivity), np.indices(resistivity.shape)
    frame = shapely.box(0, 0, *resistivity.shape)
    cells, regions = shapely.box(columns, rows, columns + 1, rows + 1), [frame]
    middle = np.median(level)
    for limit in middle + _CONTOUR_INTERVAL * (np.arange(-12, 12) + 0.5):
        chosen = level < limit if limit < middle else level > limit
        for part in shapely.get_parts(shapely.union_all(cells[chosen])):
            regions += [shapely.Polygon(ring) for ring in shapely.get_rings(part)]
    # Inner outlines are smaller than those around them, so they come to lie on top.
    regions = sorted(
        (region for region in regions if region.area > _MIN_AREA * frame.area),
        key=lambda region: -region.area,
    )
    owner = np.zeros(resistivity.shape, int)
    for index, region in enumerate(regions):
        owner[shapely.contains_xy(region, columns + 0.5, rows + 0.5)] = index
    for index, region in enumerate(regions):
        seen = level[owner == index]
        if len(seen) > _MIN_AREA * frame.area:
            x, z = np.array(region.simplify(1.2).exterior.coords)[:-1].T
            points = [
                np.interp(indices, np.arange(len(edges)), edges)
                for indices, edges in ((x, distance), (z, depth))
            ]
            yield np.column_stack(points), float(10 ** seen.mean())
