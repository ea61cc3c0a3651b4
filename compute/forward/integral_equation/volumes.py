"""The integral equations of bodies in a layered host (Fluche 1986), collocated at the nodes.

TE is u = un - iωμ ∫ (σ - σn) G u, with u = Ex. TM is u = un - ∫ (ρ - ρn) ∇G·∇u, with u = Hx.
u is bilinear in each cell, and the integrals are exact, so that high contrasts cancel cleanly.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from compute.constants import MU_0, Complexes, Flags, Floats
from compute.data.earth import LayeredEarth
from compute.forward.integral_equation.green import LayeredColumn, RayQuadrature
from compute.forward.mesh.automatic import skin_depth

# A factor across, as (2, rays, points, columns), and one in depth, as (2, rays, levels, rows).
_Term = tuple[Complexes, Complexes]


@dataclass(frozen=True)
class Cells:
    """`resistivity` is (columns, rows) between the edges, which hold the host's boundaries."""

    host: LayeredEarth
    distance: Floats
    depth: Floats
    resistivity: Floats

    @property
    def normal(self) -> Floats:
        return self.host.resistivity_at(self.depth[:-1])

    @property
    def anomalous(self) -> Flags:
        return abs(self.resistivity / self.normal - 1) > 1e-6

    @property
    def nodes(self) -> Flags:
        """The corners of anomalous cells, as (levels, places)."""
        cells = np.pad(self.anomalous.T, 1)
        return cells[1:, 1:] | cells[:-1, 1:] | cells[1:, :-1] | cells[:-1, :-1]


class IntegralEquation:
    """One mode at one frequency: u = `normal` + `matrix` u at the cells' nodes, level by level.

    `stations` are indices into the cells' distances.
    """

    def __init__(self, cells: Cells, stations: np.ndarray, frequency: float, tm: bool) -> None:
        self._cells, self._stations, self._tm, self._nodes = cells, stations, tm, cells.nodes
        self._scale = 2j * np.pi * frequency * MU_0
        self._columns = np.flatnonzero(cells.anomalous.any(axis=1))
        places = np.union1d(np.flatnonzero(self._nodes.any(axis=0)), stations)
        reach = skin_depth(cells.host.resistivity.max(), frequency) + np.ptp(cells.distance[places])
        smallest_cell = min(np.diff(cells.distance).min(), np.diff(cells.depth).min())
        self._rays = rays = RayQuadrature.between(smallest_cell, float(reach))
        self._column = LayeredColumn(cells.host, cells.depth, frequency, rays.wavenumber, tm)
        matrix = self._column.matrix.copy()
        if tm:
            self._green = np.zeros_like(matrix)
            self._green[:, 1:, 1:] = np.linalg.inv(matrix[:, 1:, 1:])
            self._contrast: np.ndarray = cells.normal - cells.resistivity
        else:
            matrix[:, 0, 0] += rays.wavenumber
            self._green = np.linalg.inv(matrix)
            self._contrast = self._scale * (1 / cells.normal - 1 / cells.resistivity)
        self._contrast = self._contrast * cells.anomalous

        # Under a unit flux, which is -∂Ex/∂z or Ey.
        plane = LayeredColumn(cells.host, cells.depth, frequency, np.zeros(1, complex), tm)
        self._plane = np.linalg.inv(plane.matrix[0])[0]
        levels, at = (np.flatnonzero(self._nodes.any(axis=axis)) for axis in (1, 0))
        self.normal = (self._plane / self._plane[0] ** tm)[np.nonzero(self._nodes)[0]]
        terms = self._terms(at, self._green[:, levels])
        self.matrix = self._assembled(terms, self._nodes[levels][:, at])

    def _terms(self, places: np.ndarray, green: Complexes, slope: bool = False) -> list[_Term]:
        """Return the factors of the integrals at places, and at the levels that `green` has."""
        edges, decay = self._cells.distance, self._rays.decay[:, None, None]
        left, right = edges[self._columns], edges[self._columns + 1]
        ramps, side = self._rays.across(edges[places], left, right)
        own, other = (load[:, None] for load in self._column.loads)
        upper, lower = green[..., :-1], green[..., 1:]
        within = np.array([upper * own + lower * other, upper * other + lower * own])
        if not self._tm:
            return [(ramps * side * decay if slope else ramps, within)]
        sideways = ramps.sum(axis=0) * side * decay / (right - left)
        down = (upper - lower) / self._column.thickness
        return [(np.array([sideways, -sideways]), within), (ramps, np.array([down, -down]))]

    def _assembled(self, terms: list[_Term], wanted: Flags) -> Complexes:
        """Return the rows of the `wanted` levels and places, with a column for each node."""
        across, in_depth = (np.concatenate(factors, axis=1) for factors in zip(*terms, strict=True))
        across = np.ascontiguousarray(across.transpose(0, 3, 2, 1))
        number = np.cumsum(self._nodes).reshape(self._nodes.shape) - 1
        matrix = np.zeros((self._nodes.sum(), wanted.sum()), complex)
        for row in np.flatnonzero(self._contrast.any(axis=0)):
            contrast = self._contrast[self._columns, row]
            anomalous = np.flatnonzero(contrast)
            ends = self._columns[anomalous]
            corners = np.union1d(ends, ends + 1)
            folded = np.zeros((len(corners), *across.shape[2:]), complex)
            for end in range(2):
                folded[corners.searchsorted(ends + end)] += (
                    contrast[anomalous, None, None] * across[end, anomalous]
                )
            for end in range(2):
                block = folded.reshape(-1, folded.shape[2]) @ in_depth[end, :, :, row]
                block = block.reshape(len(corners), -1, len(wanted)).swapaxes(1, 2)
                matrix[number[row + end, corners]] += block[:, wanted]
        return matrix.T

    def solve(self) -> Complexes:
        return linalg.solve(np.eye(len(self.normal)) - self.matrix, self.normal)

    def _at_stations(self, green: Complexes, field: Complexes, slope: bool = False) -> Complexes:
        terms = self._terms(self._stations, green[:, None], slope)
        return self._assembled(terms, np.ones((1, len(self._stations)), bool)) @ field

    def measured(self, field: Complexes) -> Complexes:
        """Return ln ρa + 2iφ at the stations; for TE also the tipper, and the relative Hy."""
        omega = self._scale.imag
        if self._tm:
            return (2 * np.log(self._flux(field)) - np.log(omega))[None]
        top = self._green[:, 0]
        electric = self._plane[0] + self._at_stations(top, field)
        horizontal = 1 - self._at_stations(top * self._rays.wavenumber[:, None], field)
        vertical = self._at_stations(top, field, slope=True)
        level = 2 * np.log(1j * electric / horizontal) + np.log(omega)
        return np.array([level, vertical / horizontal, horizontal])

    def _flux(self, field: Complexes) -> Complexes:
        """Return Ey. On an outcrop the integral is singular, so the first row gives it."""
        cells, stations = self._cells, self._stations
        link = self._column.matrix[:, 0, 1:2]
        flux = 1 / self._plane[0] + self._at_stations(self._green[:, 1] * link, field)
        nodal = np.zeros(self._nodes.shape, complex)
        nodal[self._nodes] = field
        beside = np.array([stations - 1, stations])
        resistivity, width = cells.resistivity[beside, 0], np.diff(cells.distance)[beside]
        vertical = np.sqrt(self._scale / resistivity)
        damping = np.exp(-vertical * cells.depth[1])
        first_row_flux = (
            resistivity
            * vertical
            * (1 + damping**2 - 2 * damping * nodal[1, stations])
            / (1 - damping**2)
        )
        # Across a contact it is the current that runs on.
        outcrop = np.average(first_row_flux / resistivity, 0, width) / np.mean(
            1 / resistivity, axis=0
        )
        return np.where(self._nodes[0, stations], outcrop, flux)
