"""The boundaries in an earth, as points that a grid should resolve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from compute.constants import Floats
from compute.data.bodies import Prism, VolumeEarth

_SAMPLES = 60  # Along an outline.
_BEND = 0.5  # In rad. A sharper one is a corner.


@dataclass(frozen=True)
class Boundaries:
    """`facing` says how far each point's boundary faces x, y and z, from 0 to 1.

    `flat` marks the axes that it is square to. `strike` has the least and the greatest y to
    which it holds, and `extent` is its body's least, in m.
    """

    points: Floats
    facing: Floats
    flat: np.ndarray
    strike: Floats
    resistivity: Floats
    extent: Floats

    @classmethod
    def joined(cls, several: Sequence["Boundaries"]) -> "Boundaries":
        points, values = np.zeros((0, 3)), np.zeros(0)
        none = cls(points, points, points > 0, points[:, :2], values, values)
        lists = zip(*(vars(part).values() for part in (none, *several)), strict=True)
        return cls(*map(np.concatenate, lists))


def boundaries(earth: VolumeEarth, stations: Floats, reach: float) -> Boundaries:
    """Return points on those within `reach`, among them the nearest to each station's x and y."""
    prisms = [_of_prism(prism, stations) for prism in earth.prisms]
    return Boundaries.joined([*_of_section(earth, stations, reach), *prisms])


def _outline(corners: Floats, focus: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """Return points along a closed outline, their `facing` and `flat`, closer near the `focus`."""
    corners = corners[(corners != np.roll(corners, 1, axis=0)).any(axis=1)]
    steps = np.roll(corners, -1, axis=0) - corners
    lengths = np.hypot(*steps.T)
    normals = abs(steps[:, ::-1]) / lengths[:, None]
    turns = abs(np.angle((steps @ [1, 1j]) / np.roll(steps @ [1, 1j], 1)))
    ring, starts = shapely.LinearRing(corners), np.cumsum(lengths) - lengths
    nearest = shapely.line_locate_point(ring, shapely.points(focus))
    around = np.geomspace(1e-4, 0.2, 16) * ring.length
    along = np.concatenate(
        [
            starts + lengths / 2,
            np.linspace(0, ring.length, _SAMPLES),
            nearest,
            *(nearest[:: 1 + len(nearest) // 4, None] + np.append(-around, around)),
        ]
    )
    side = starts.searchsorted(along % ring.length, "right") - 1
    points = (
        corners[side]
        + steps[side] * ((along % ring.length - starts[side]) / lengths[side])[:, None]
    )
    sharp = corners[turns > _BEND]
    facing = np.vstack([normals[side], np.ones_like(sharp)])
    flat = np.vstack([normals[side] > 0.9999, np.zeros(sharp.shape, bool)])
    return np.vstack([points, sharp]), facing, flat


def _thickness(region: shapely.Geometry) -> float:
    """Return the width of a strip or of a square of the same area and outline."""
    return 3 * region.area / region.length


def _of_section(earth: VolumeEarth, stations: Floats, reach: float) -> Iterator[Boundaries]:
    section, x = earth.section, stations[:, 0]
    window = shapely.box(x.min() - reach, 0, x.max() + reach, reach)
    focus = np.unique(stations * [1, 0], axis=0)
    for body, ends in zip(section.bodies, earth.extents, strict=True):
        for piece in shapely.get_parts(shapely.Polygon(body.vertices).intersection(window)):
            if piece.area == 0:
                continue
            points, facing, flat = _outline(np.array(piece.exterior.coords), focus)
            buried = (points[:, 1] > 0) | (facing[:, 0] > 0)
            points, facing, flat = points[buried], facing[buried], flat[buried]
            properties = np.full((2, len(points)), [[body.resistivity.min()], [_thickness(piece)]])
            for end, span in [(False, ends), *((True, (y, y)) for y in ends if np.isfinite(y))]:
                yield Boundaries(
                    np.insert(points, 1, np.clip(0, *span), axis=1),
                    np.insert(facing, 1, end, axis=1),
                    np.insert(flat, 1, end, axis=1),
                    np.tile(span, (len(points), 1)),
                    *properties,
                )
    if section.right:
        depths = np.union1d(section.host.tops, section.right.tops)
        least = np.minimum(*(host.resistivity_at(depths) for host in (section.host, section.right)))
        points = np.column_stack(np.broadcast_arrays(section.contact, 0.0, depths))
        facing = np.tile([1.0, 0, 1], (len(depths), 1))
        endless = np.tile([-np.inf, np.inf], (len(depths), 1))
        yield Boundaries(points, facing, facing > 0, endless, least, np.diff(depths, append=np.inf))


def _of_prism(prism: Prism, stations: Floats) -> Boundaries:
    outline = shapely.Polygon(prism.outline)
    points, facing, flat = _outline(prism.outline, stations)
    over = stations[shapely.contains_xy(outline, stations)]
    points = np.vstack([points, over])
    facing, flat = (np.pad(values, ((0, len(over)), (0, 0))) for values in (facing, flat))
    extent = min(_thickness(outline), prism.base - prism.top)
    properties = np.full((2, len(points)), [[prism.resistivity], [extent]])
    faces = np.insert(facing, 2, 1, axis=1), np.insert(flat, 2, True, axis=1), points[:, [1, 1]]
    return Boundaries.joined(
        [
            Boundaries(np.insert(points, 2, z, axis=1), *faces, *properties)
            for z in (prism.top, prism.base)
        ]
    )
