"""The automatic mesh of a 2D earth, from its skin depths, stations and bodies.

The rules for the size of a cell are our own heuristics, not published ones. A result does not rest
on them alone: it is solved on two meshes, whose difference estimates its error.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from compute.constants import MU_0, Floats
from compute.data.bodies import LineCurrent, SectionEarth
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.draped import Grading, Mesh, midpoints, thin_positions

_MAX_WORK = 1.5e9  # Columns times rows cubed, of the finer mesh: some tenths of a second a solve.
_MAX_BAND = 2e7  # Columns times rows squared: 320 MB for the factors of one mode.
_GROWTH, _AIR_GROWTH = 0.55, 1.1  # Of the coarser mesh.
_PROBE_DEPTHS = np.concatenate([[0], np.geomspace(1e-3, 1e8, 78)])
_MAX_ANCHORS = 40


def skin_depth(resistivity: Floats | float, frequency: float) -> Floats:
    """Return the depth in m at which a plane wave has decayed by 1/e, from ohm m and Hz.

    Examples
    --------
    >>> round(float(skin_depth(100.0, 1000.0)))
    159
    """
    return np.sqrt(np.asarray(resistivity) / (np.pi * MU_0 * frequency))


@dataclass(frozen=True)
class _Feature:
    """Points that need small cells, how small, and the lines that deserve nodes."""

    points: Floats
    sizes: Floats
    distances: Floats
    depths: Floats


def mesh_pair(
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float = 1.0,
    source: LineCurrent | None = None,
) -> tuple[Mesh, Mesh]:
    """Return a mesh for these frequencies, and the same with each cell cut in four.

    Parameters
    ----------
    earth : SectionEarth
        The host layers and the bodies in them.
    stations : ndarray, shape (stations,)
        Distances along the profile in m.
    frequency : ndarray, shape (frequencies,)
        In Hz. The highest sets the cells' size, and the lowest the mesh's extent.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    source : LineCurrent, optional
        In place of a plane wave.
    """
    shallow, deep = _penetration(earth, stations, frequency)
    if source:  # The sides mirror it, so they must lie far away.
        deep = max(deep, 4 * source.height + abs(stations - source.distance).max())
    extent = 6 * deep
    ends = np.array([stations.min() - 2 * extent, stations.max() + 2 * extent])
    outlines = list(_outlines(earth, ends, extent))
    features = [_body_feature(*outline, frequency.max(), shallow) for outline in outlines]
    features += _contact_and_topography_features(earth, frequency.max(), shallow)
    features += _sheet_and_source_features(earth, frequency.max(), shallow, source)
    points = np.concatenate([[[stations[0], 0.0]], *(feature.points for feature in features)])
    sizes = np.concatenate([[shallow], *(feature.sizes for feature in features)])
    # What the stations hardly see needs no detail.
    station_distance = np.hypot(abs(points[:, :1] - stations).min(axis=1), points[:, 1])
    sizes = np.maximum(sizes * (1 + (station_distance / (1.5 * deep)) ** 2), station_distance / 12)
    apart = np.hypot(points[:, :1] - stations, points[:, 1:])
    station_sizes = np.minimum((sizes[:, None] / 2 + apart / 4).min(axis=0), 2 * shallow)
    station_sizes = np.maximum(station_sizes, sizes.min())
    # A boundary close under a station decides what it measures.
    clearance = _clearance(outlines, stations)
    close = clearance < 3 * station_sizes
    station_sizes = np.clip(clearance / 3, station_sizes / 20, station_sizes)
    points = np.vstack([points, np.column_stack([stations, clearance])[close]])
    sizes = np.append(sizes, station_sizes[close] / 3)

    tops = [host.tops for host in (earth.host, earth.right) if host]
    distances = np.concatenate([[], *(feature.distances for feature in features)])
    distances = distances[(distances > ends[0]) & (distances < ends[1])]
    distances = distances[np.argsort(abs(distances[:, None] - stations).min(axis=1))]
    depths = np.concatenate(
        [np.sort(np.concatenate([[], *(feature.depths for feature in features)])), *tops]
    )
    depths = depths[(depths > 0) & (depths < extent)]
    scale = 1 / fineness
    while True:
        min_gap = 0.02 * scale * sizes.min()
        lateral = Grading(
            thin_positions(
                distances[:_MAX_ANCHORS],
                min_gap,
                thin_positions(np.append(stations, ends), min_gap),
            ),
            np.append(points[:, 0], stations),
            scale * np.append(sizes, station_sizes),
            _GROWTH * min(scale, 1.5),
        )
        gaps = np.maximum(depths * 0.01 * scale**2, 1e-4)
        vertical = Grading(
            thin_positions(depths, gaps, np.array([0, extent])),
            np.append(points[:, 1], 0),
            scale * np.append(sizes, station_sizes.min()),
            lateral.growth,
        )
        first = scale * station_sizes.min(keepdims=True)
        air = Grading(np.array([0, 2 * extent]), np.zeros(1), first, _AIR_GROWTH / fineness)
        coarse = _mesh(earth, lateral, vertical, air, 1)
        rows = 2 * (len(coarse.depth) + len(coarse.height))
        band = 2 * len(coarse.distance) * rows**2
        if (band * rows <= _MAX_WORK * fineness**4 and band <= _MAX_BAND) or scale > 30:
            return coarse, _mesh(earth, lateral, vertical, air, 2)
        scale *= 1.3


def _mesh(
    earth: SectionEarth, lateral: Grading, vertical: Grading, air: Grading, split: int
) -> Mesh:
    distance = lateral.edges(split)
    return Mesh(distance, vertical.edges(split), air.edges(split), earth.elevation(distance))


def _penetration(earth: SectionEarth, stations: Floats, frequency: Floats) -> tuple[float, float]:
    """Return how deep the highest and the lowest frequency reach, where they reach deepest."""
    margin = 1 + np.ptp(stations)
    edges = np.linspace(stations.min() - margin, stations.max() + margin, 10)
    hosts = [host for host in (earth.host, earth.right) if host]
    columns = [1 / host.resistivity_at(midpoints(_PROBE_DEPTHS)) for host in hosts]
    conductivity = np.vstack([section_conductivity(earth, edges, _PROBE_DEPTHS), *columns])
    path = np.cumsum(np.diff(_PROBE_DEPTHS) / skin_depth(1 / conductivity, 1.0), axis=1)
    shallow, deep = (
        max(np.interp(band_edge**-0.5, column, _PROBE_DEPTHS[1:]) for column in path)
        for band_edge in (frequency.max(), frequency.min())
    )
    return float(shallow), float(deep)


def _contact_and_topography_features(
    earth: SectionEarth, frequency: float, shallow: float
) -> Iterator[_Feature]:
    if earth.right:
        depths = np.unique(np.concatenate([earth.host.tops, earth.right.tops]))
        least = np.minimum(earth.host.resistivity_at(depths), earth.right.resistivity_at(depths))
        sizes = np.minimum(skin_depth(least, frequency) / 8, np.diff(depths, append=np.inf) / 3)
        points = np.column_stack([np.full(len(depths), earth.contact), depths])
        yield _Feature(points, sizes, np.array([earth.contact]), np.zeros(0))
    if np.ptp(earth.topography[:, 1]):
        distance, elevation = earth.topography.T
        runs = np.diff(distance)
        bends = abs(np.diff(np.arctan(np.diff(elevation) / runs), prepend=0, append=0))
        lengths = np.minimum(np.append(runs, np.inf), np.append(np.inf, runs))
        # A cell may take a twentieth of a radian of a smooth bend, and little of a sharp one.
        sizes = np.minimum(lengths * 0.1 / np.maximum(bends, 1e-6), shallow / (0.5 + 12 * bends))
        points = np.column_stack([distance, 0 * distance])
        yield _Feature(points, sizes, distance[bends > 0.1], np.zeros(0))


def _sheet_and_source_features(
    earth: SectionEarth, frequency: float, shallow: float, source: LineCurrent | None
) -> Iterator[_Feature]:
    for start, stop, conductance in earth.sheet.spans if earth.sheet else ():
        min_conductance, max_conductance = sorted(
            (conductance, earth.sheet.normal if earth.sheet else 0)
        )
        # Over these lengths a current is screened, and leaks into the ground.
        lengths = (
            1 / (2 * np.pi * frequency * MU_0 * max_conductance + 1e-30),
            min_conductance * earth.host.resistivity[0],
        )
        span = min(shallow, stop - start)
        size = max(min(*lengths, span), span / 2000) / 8
        ends = np.array([start, stop])
        yield _Feature(np.column_stack([ends, [0, 0]]), np.full(2, size), ends, np.zeros(0))
    if source:
        places = source.distance + source.height * np.array([-2, -1, -0.5, 0, 0.5, 1, 2])
        sizes = np.hypot(places - source.distance, source.height) / 6
        yield _Feature(np.column_stack([places, 0 * places]), sizes, np.zeros(0), np.zeros(0))


def _outlines(earth: SectionEarth, ends: Floats, extent: float) -> Iterator[tuple[Floats, float]]:
    """Yield the corners of each piece of a body within the mesh, and its least resistivity."""
    window = shapely.box(ends[0], 0, ends[1], extent)
    for body in earth.bodies:
        for piece in shapely.get_parts(shapely.Polygon(body.vertices).intersection(window)):
            if piece.area > 0:
                yield np.array(piece.exterior.coords)[:-1], float(body.resistivity.min())


def _clearance(outlines: list[tuple[Floats, float]], stations: Floats) -> Floats:
    """Return each station's distance from the nearest sloping edge."""
    edges = [
        (start, stop)
        for corners, _ in outlines
        for start, stop in zip(corners, np.roll(corners, -1, axis=0), strict=True)
        if (start != stop).all()
    ]
    apart = shapely.distance(shapely.MultiLineString(edges), shapely.points(stations, 0 * stations))
    return np.nan_to_num(apart, nan=np.inf)


def _body_feature(
    corners: Floats, resistivity: float, frequency: float, shallow: float
) -> _Feature:
    steps = np.roll(corners, -1, axis=0) - corners
    smallest = np.ptp(corners, axis=0).min()
    length_scale = min(float(skin_depth(resistivity, frequency)), shallow)
    # Currents crowd at the corners, and a station can see as much detail as they are deep.
    sizes = np.minimum(
        length_scale / 2.5, np.minimum(smallest, np.maximum(corners[:, 1], smallest / 8)) / 8
    )
    points, point_sizes = [corners], [sizes]
    for corner, step in zip(corners, steps, strict=True):
        if abs(step).min() > 0:  # A sloping edge cuts through cells all along its length.
            count = int(np.clip(40 * np.hypot(*step) / np.hypot(*steps.T).sum(), 1, 20))
            points.append(corner + np.outer((np.arange(count) + 0.5) / count, step))
            point_sizes.append(
                np.full(count, max(min(length_scale / 2, smallest / 8), np.hypot(*step) / 40))
            )
    upright, level = (
        (steps[:, 0] == 0) & (steps[:, 1] != 0),
        (steps[:, 1] == 0) & (steps[:, 0] != 0),
    )
    contacts = corners[upright | (corners[:, 1] == 0), 0]
    return _Feature(
        np.concatenate(points), np.concatenate(point_sizes), contacts, corners[level, 1]
    )
