"""The automatic grid, from how far the fields diffuse and from the boundaries in the ground.

The rules for the size of an element are our own heuristics, not published ones. The tests hold them
against layered earths, and each 2.5D job checks its own grid against 1D.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Literal

import numpy as np

from compute.constants import MU_0, Floats
from compute.data.bodies import VolumeEarth
from compute.errors import InputError
from compute.forward.finite_element.boundaries import Boundaries, boundaries
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.receivers import Patch
from compute.forward.mesh.discretisation import volume_conductivity
from compute.forward.mesh.draped import Grading, midpoints, thin_positions

MAX_MEGABYTES = 1250  # For a grid's own arrays, which leaves a worker under 2 GB.
DEPTHS = np.concatenate([[0], np.geomspace(0.01, 1e7, 145)])
Dimension = Literal["2.5d", "3d"]
_STRIKE = np.array([-1.0, 1.0])  # Stands for y where nothing varies along it.
_MAX_PROBES = 24  # Places at which the ground is sounded.
_MIN_GAP = 0.2  # Of an element. A boundary that is nearer to an edge gets none of its own.


@dataclass(frozen=True)
class ElementSizes:
    """Elements are `skin` diffusion depths long, or a boundary's distance times `detail`.

    They lengthen by `growth` per m, out to `margin` times the greatest diffusion depth.
    """

    skin: float
    wire: float
    detail: float
    growth: float
    margin: float

    def scaled(self, factor: float) -> "ElementSizes":
        growth = self.growth * factor ** (1 if factor < 1 else 0.3)
        return ElementSizes(
            self.skin * factor, self.wire * factor, self.detail * factor, growth, self.margin
        )


def grid_conductivity(earth: VolumeEarth, grid: Grid) -> Floats:
    """Return the mean conductivity in S/m of each of a grid's `cells`, as (x, y, z).

    In 2.5D there is one cell along y.
    """
    x, y, depth = grid.cells
    return volume_conductivity(earth, x, _STRIKE if y is None else y, depth)


def megabytes(grid: Grid, complex_fields: bool) -> float:
    """Return about how much memory a solution takes. The factors grow with the cuts of the grid."""
    count, (least, middle, most) = np.prod(grid.shape), sorted(grid.shape)
    if grid.y is None:
        return 0.12 * count
    return count * (
        0.05 + (1 + complex_fields) * 0.0062 * np.sqrt(least * middle) * (most / middle) ** 0.2
    )


@dataclass(frozen=True)
class GridDesigner:
    """An earth with the loops and receivers on it, and the times in s that they span.

    `size` is that of the largest layout. A plane wave has none, and counts as the time 1/ω.
    """

    earth: VolumeEarth
    patches: Sequence[Patch]
    times: tuple[float, float]
    size: float = 0.0

    @property
    def plane_wave(self) -> bool:
        return not self.size

    @cached_property
    def window(self) -> Floats:
        """The least and the greatest x and y of the patches."""
        spans = np.array(self.patches)
        return np.array([spans[:, :, 0].min(axis=0), spans[:, :, 1].max(axis=0)]).T

    @cached_property
    def columns(self) -> Floats:
        """The conductivity between `DEPTHS` under the patches and the wires, and of the hosts."""
        spans = np.array(self.patches)
        places = np.column_stack([spans[:, 0].T.ravel(), np.tile(spans[:, 1].mean(axis=1), 2)])
        places = np.unique(places, axis=0)
        places = places[np.linspace(0, len(places) - 1, min(len(places), _MAX_PROBES)).astype(int)]
        x, y = (np.unique(np.add.outer(centres, [-0.01, 0.01])) for centres in places.T)
        grid_conductivity = volume_conductivity(self.earth, x, y, DEPTHS)
        return grid_conductivity[x.searchsorted(places[:, 0]) - 1, y.searchsorted(places[:, 1]) - 1]

    @cached_property
    def reach(self) -> tuple[float, float]:
        """How far the currents have spread at first, at the least, and in the end, at the most."""
        section = self.earth.section
        hosts = [
            1 / h.resistivity_at(midpoints(DEPTHS)) for h in (section.host, section.right) if h
        ]
        # This holds for a half-space and for a thin sheet alike.
        conductance = np.cumsum(np.vstack([self.columns, *hosts]) * np.diff(DEPTHS), axis=1)
        delay = np.log(MU_0 / 2 * DEPTHS[1:] * conductance)
        first, last = (
            np.exp([np.interp(np.log(time), column, np.log(DEPTHS[1:])) for column in delay])
            for time in self.times
        )
        return float(first[: len(self.columns)].min()), float(last.max())

    @cached_property
    def boundaries(self) -> Boundaries:
        centres = np.unique(np.mean(self.patches, axis=2), axis=0)
        return boundaries(self.earth, centres, 20 * max(self.reach[1], self.size))

    def grid_within_memory(
        self, rules: ElementSizes, dimension: Dimension, spare: float = 0.0
    ) -> Grid:
        """Return the grid, with less detail in the bodies if that lets it fit in memory.

        One that needs less than `spare` MB is made finer.
        """
        for step in range(-3 if spare else 0, 7):
            wider = rules.scaled(1.1**step)
            grid = self.grid(replace(wider, detail=rules.detail * 1.3**step), dimension)
            needed = megabytes(grid, self.plane_wave)
            if needed <= min(MAX_MEGABYTES, spare if step < 0 else np.inf):
                return replace(grid, coarsened=step > 1)
        x, y = self.window.mean(axis=1)
        place = f"{x:.0f} m" if dimension == "2.5d" else f"x = {x:.0f} m, y = {y:.0f} m"
        raise InputError(
            f"The mesh around {place} would need {needed:.0f} MB, and the limit is "
            f"{MAX_MEGABYTES} MB. Use simpler bodies, a narrower range of "
            f"{'stations' if self.plane_wave else 'times'}, or a lower fineness."
        )

    def grid(self, rules: ElementSizes, dimension: Dimension) -> Grid:
        shallow, deep = self.reach
        spans, section = np.array(self.patches), self.earth.section
        side = np.ptp(spans, axis=2).max()
        margin = rules.margin * max(deep, 1.5 * self.size)
        wire = 1e9 if self.plane_wave else rules.wire * min(shallow, 0.6 * side)
        found, sizes = self.boundaries, self._sizes(rules)
        seen = (self._patch_distance < margin) | self.plane_wave

        def graded(
            axis: int, own_places: Floats, wanted: Floats, kept: Floats, growth: float
        ) -> Grading:
            needed = seen & (found.facing[:, axis] > 0.05)
            places = np.append(own_places, found.points[needed, axis])
            wanted = np.append(wanted, sizes[needed] / np.maximum(found.facing[needed, axis], 0.25))
            flat = np.flatnonzero(seen & found.flat[:, axis])
            planes = found.points[flat[np.argsort(self._patch_distance[flat])], axis]
            planes = np.array(list(dict.fromkeys([*kept[2:], *planes])))
            planes = planes[(planes > kept[0]) & (planes < kept[1])]
            local = (wanted + growth * abs(planes[:, None] - places)).min(axis=1)
            gaps = _MIN_GAP * np.minimum(local, np.ptp(kept[:2]) / 10)
            return Grading(thin_positions(planes, gaps, kept[:2]), places, wanted, growth)

        edges = []
        for axis in range(1 if dimension == "2.5d" else 2):
            wires = spans[np.ptp(spans[:, axis], axis=1) > 0, axis].ravel()
            places, wanted = spans[:, axis].ravel(), np.full(2 * len(spans), wire)
            if self.plane_wave:
                wanted = np.repeat(2 * rules.detail * self._clearance[:, axis], 2).clip(
                    None, margin
                )
            if axis == 0:
                bends, sharp = self._bends(rules)
                wires, places = np.append(wires, bends), np.append(places, bends)
                wanted = np.append(wanted, sharp)
            kept = np.append(self.window[axis] + [-margin, margin], wires)
            edges.append(graded(axis, places, wanted, kept, rules.growth).edges())
        tops = np.concatenate([host.tops for host in (section.host, section.right) if host])
        rows = rules.skin * self._thicknesses
        rows[0] = min(rows[0], wire)
        kept = np.append([0, margin], tops)
        depth = graded(2, DEPTHS[:-1], rows, kept, rules.growth).edges()
        lowest = (
            min(*(np.diff(axis_edges).min() for axis_edges in edges), deep)
            if self.plane_wave
            else wire
        )
        air = Grading(np.array([0, margin]), np.zeros(1), np.array([lowest]), 1.25 * rules.growth)
        z = np.concatenate([-air.edges()[:0:-1], depth])
        y = None if dimension == "2.5d" else edges[1]
        return Grid(edges[0], y, z, self.earth.elevation(edges[0], _STRIKE if y is None else y))

    @cached_property
    def _thicknesses(self) -> Floats:
        """The diffusion depth of each layer, at the time when the field reaches it."""
        slowness = np.sqrt(MU_0 / 2 * self.columns)
        arrival = np.cumsum(slowness * np.diff(DEPTHS), axis=1) - slowness * np.diff(DEPTHS)
        first, last = np.sqrt(self.times)
        faded = 1 + (arrival / (2 * last)) ** 2
        return ((first + arrival) / slowness * faded).min(axis=0)

    def _distances(self, patch: Patch) -> Floats:
        """Return the distance in m of each boundary point from a patch."""
        (left, right), (low, high), found = *patch, self.boundaries
        x, _, depth = found.points.T
        across = np.maximum(left - x, x - right).clip(0)
        along = np.maximum(low - found.strike[:, 1], found.strike[:, 0] - high).clip(0)
        return np.sqrt(across**2 + along**2 + depth**2)

    @cached_property
    def _patch_distance(self) -> Floats:
        """The distance of each boundary point from the nearest patch."""
        return reduce(np.minimum, map(self._distances, set(self.patches)))

    @cached_property
    def _clearance(self) -> Floats:
        """The distance of each patch from the nearest boundary that faces x, and that faces y."""
        found = self.boundaries
        least = np.minimum(self.reach[0], found.extent) / 10
        facing = np.maximum(found.facing[:, :2].T, 1e-3)
        apart = (np.maximum(self._distances(patch), least) / facing for patch in self.patches)
        return np.array([distances.min(axis=1, initial=1e9) for distances in apart])

    def _sizes(self, rules: ElementSizes) -> Floats:
        found, away = self.boundaries, self._patch_distance
        host = self.earth.section.host.resistivity_at(found.points[:, 2])
        skin = np.sqrt(2 * self.times[0] / MU_0 * np.minimum(found.resistivity, host))
        near = np.maximum(away, np.minimum(skin, found.extent) / 5)
        resolving = np.minimum(
            rules.skin * skin, rules.detail * np.minimum(2 * found.extent, 4 * near)
        )
        # What the stations hardly see needs no detail, but must stay out of their elements.
        return np.maximum(
            resolving, rules.detail * away * np.minimum(1 + (away / self.reach[1]) ** 2, 2.5)
        )

    def _bends(self, rules: ElementSizes) -> tuple[Floats, Floats]:
        """Return where the ground bends, the sharpest first, and the elements that this needs."""
        distance, elevation = self.earth.section.topography.T
        slopes = np.arctan(np.diff(elevation) / np.diff(distance))
        turns = abs(np.diff(slopes, prepend=0, append=0))
        away = np.maximum(abs(distance - self.window[0].mean()) - np.ptp(self.window[0]) / 2, 0)
        order = np.argsort(-turns / (away + self.reach[0]))[: (turns > 0.02).sum()]
        order = order[turns[order] > 0.02]
        sizes = np.maximum(rules.skin * self.reach[0], 2 * rules.detail * away)
        return distance[order], (sizes / np.minimum(4 * turns + 1e-9, 1))[order]
