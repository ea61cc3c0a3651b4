"""TE and TM fields of a plane wave by finite volumes, with their adjoint derivatives.

x is along strike, y along the profile and z down; the time factor is exp(+iωt). Both modes solve
∇·(a∇u) = a k² u at the nodes: TE with u = Ex and a = 1, TM with u = Hx and a = ρ. Within a cell
the field varies vertically as in a uniform layer, so layered ground is exact on any mesh. Cells
are sheared to follow the ground, which links their opposite corners. The sides let no flux pass,
and the last row continues downwards for ever.
"""

from functools import cached_property

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.bodies import LineCurrent
from compute.forward.mesh.draped import Mesh, midpoints
from compute.kernels import kernel
from compute.numerics.banded import BandedFactors

_AIR_CONDUCTIVITY = 1e-14  # S/m


class CellCoefficients:
    """How each cell links its corners: down, across, diagonally, and to zero.

    The fifth coefficient is the last row's further link to zero, for what lies beneath it.
    """

    def __init__(
        self, mesh: Mesh, thickness: Floats, conductivity: Floats, frequency: float, magnetic: bool
    ) -> None:
        width, slope = mesh.widths[:, None], mesh.slopes[:, None]
        stretch = 1 + slope**2
        wavenumber = (1 + 1j) * np.sqrt(np.pi * MU_0 * frequency * conductivity / stretch)
        self._path = wavenumber * thickness
        self._half = np.tanh(self._path / 2)
        self._magnetic = magnetic
        material = 1 / conductivity if magnetic else np.ones_like(conductivity)
        self._admittance = material * stretch * width / 2 * wavenumber
        self._across = material / (wavenumber * width)
        self.links = np.zeros((5, *conductivity.shape), complex)
        self.links[0] = self._admittance * (1 - self._half**2) / (2 * self._half)
        self.links[1] = self._across * self._half
        self.links[2] = material * slope / 2
        self.links[3] = self._admittance * self._half
        self.links[4, :, -1] = self._admittance[:, -1]

    def derivatives(self) -> Complexes:
        """Return the derivatives of `links` by ln resistivity."""
        half, links = self._half, self.links
        growth = self._path * (1 - half**2) / 2  # Of `half`, by ln wavenumber.
        by_wavenumber = np.zeros_like(links)
        by_wavenumber[0] = links[0] - self._admittance * growth * (1 + half**2) / (2 * half**2)
        by_wavenumber[1] = self._across * growth - links[1]
        by_wavenumber[3] = self._admittance * growth + links[3]
        by_wavenumber[4] = links[4]
        # In the TM mode the links are also proportional to the resistivity itself.
        return np.subtract(links if self._magnetic else 0j, by_wavenumber / 2, dtype=complex)


def _stencil(links: Complexes) -> Complexes:
    """Return the matrix in the form that `BandedFactors` takes."""
    down, across, diagonal, shunt, beneath = links
    stencil = np.zeros((5, down.shape[0] + 1, down.shape[1] + 1), complex)
    own = down + across + shunt
    stencil[0, :-1, :-1] += own - diagonal
    stencil[0, 1:, 1:] += own - diagonal + beneath
    stencil[0, 1:, :-1] += own + diagonal
    stencil[0, :-1, 1:] += own + diagonal + beneath
    stencil[1, :-1, :-1] -= down
    stencil[1, 1:, :-1] -= down
    stencil[2, :-1, 1:] = -diagonal
    stencil[3, :-1, :-1] -= across
    stencil[3, :-1, 1:] -= across
    stencil[4, :-1, :-1] = diagonal
    return stencil


def _dual_lengths(lengths: Floats) -> Floats:
    """Return the length that belongs to each node."""
    return np.convolve(lengths, [0.5, 0.5])


class TmSolution:
    """The solution of the TM mode. Hx is 1 along the ground, and E is measured along it.

    Parameters
    ----------
    mesh : Mesh
        Cell edges in m.
    conductivity : ndarray, shape (columns, rows)
        Of the cells in the ground, in S/m.
    frequency : float
        In Hz.
    nodes : ndarray of int, shape (stations,)
        The stations' columns of nodes, from `Mesh.nodes_at`.
    cut_cells : ndarray, optional
        What cells that a sloping boundary cuts add to the stencil.

    Attributes
    ----------
    values : ndarray, shape (1, stations)
        ln(Z²/ωμ0), which is ln ρa + 2iφ with φ in rad.
    field : ndarray, shape (columns + 1, rows + 1)
        Hx at the nodes.
    """

    def __init__(
        self,
        mesh: Mesh,
        conductivity: Floats,
        frequency: float,
        nodes: np.ndarray,
        cut_cells: Floats | float = 0.0,
    ) -> None:
        self.cells = CellCoefficients(mesh, mesh.thicknesses, conductivity, frequency, True)
        stencil, links = _stencil(self.cells.links) + cut_cells, self.cells.links
        self._nodes, self._top = nodes, stencil[:, :, :2].copy()
        inner = stencil[:, :, 1:]
        inner[2, :, 0] = 0
        self._factors = BandedFactors(inner)
        # Solving for Hx - 1 keeps the digits at long periods.
        uniform_flux = np.zeros(stencil.shape[1:], complex)
        for side in (slice(None, -1), slice(1, None)):
            uniform_flux[side, :-1] += links[3]
            uniform_flux[side, 1:] += links[3] + links[4]
        anomaly = self._factors.solve(-uniform_flux[:, 1:, None])[..., 0]
        self.field = 1 + np.pad(anomaly, ((0, 0), (1, 0)))
        self._flux = uniform_flux[nodes, 0] + sum(
            entry * anomaly[nodes + step, 0] for step, entry in self._beneath()
        )
        impedance = self._flux / _dual_lengths(mesh.widths * np.hypot(1, mesh.slopes))[nodes]
        self.values = (2 * np.log(impedance) - np.log(2 * np.pi * MU_0 * frequency))[None]

    def _beneath(self) -> list[tuple[int, Complexes]]:
        """Return the matrix entries that join each station to the three nodes under it."""
        top, nodes = self._top, self._nodes
        return [(-1, top[2, nodes - 1, 1]), (0, top[1, nodes, 0]), (1, top[4, nodes, 0])]

    def derivatives(self, weights: Complexes) -> Complexes:
        """Return the derivatives of weighted sums of `values` by the cells' ln resistivity.

        Each sum costs one adjoint solution.

        Parameters
        ----------
        weights : ndarray, shape (1, stations, sums)
            Complex weights. An identity matrix gives the whole Jacobian.

        Returns
        -------
        ndarray, shape (columns, rows, sums)
        """
        scaled = weights[0] * (2 / self._flux)[:, None]
        adjoint = np.zeros((*self.field.shape, scaled.shape[1]), complex)
        adjoint[self._nodes, 0] = scaled
        for step, entry in self._beneath():
            adjoint[self._nodes + step, 1] -= entry[:, None] * scaled
        adjoint[:, 1:] = self._factors.solve(adjoint[:, 1:])
        return _contract(self.cells.derivatives(), self.field, adjoint)


class TeSolution:
    """The solution of the TE mode, under a magnetic field that is uniform high above the ground.

    Parameters
    ----------
    mesh : Mesh
        Cell edges in m.
    conductivity : ndarray, shape (columns, rows)
        Of the cells in the ground, in S/m.
    frequency : float
        In Hz.
    nodes : ndarray of int, shape (stations,)
        The stations' columns of nodes, from `Mesh.nodes_at`.
    line : LineCurrent, optional
        A source in place of the uniform field.

    Attributes
    ----------
    values : ndarray, shape (2, stations)
        ln ρa + 2iφ with φ in rad, and the tipper Hz/Hy.
    horizontal : ndarray, shape (stations,)
        Hy over the uniform field, or in A/m under a line current.
    """

    def __init__(
        self,
        mesh: Mesh,
        conductivity: Floats,
        frequency: float,
        nodes: np.ndarray,
        line: LineCurrent | None = None,
    ) -> None:
        air = self._air = len(mesh.height) - 1
        self._mesh, self._nodes = mesh, nodes
        self.cells = CellCoefficients(
            mesh,
            np.concatenate([np.diff(mesh.height)[::-1], mesh.thicknesses]),
            np.pad(conductivity, ((0, 0), (air, 0)), constant_values=_AIR_CONDUCTIVITY),
            frequency,
            False,
        )
        self._factors = BandedFactors(_stencil(self.cells.links))
        source = np.zeros((len(mesh.distance), air + len(mesh.depth), 1), complex)
        if line:
            source[:, air, 0] = line.within(np.pad(midpoints(mesh.distance), 1, "edge"))
        else:
            source[:, 0, 0] = _dual_lengths(mesh.widths)
        self.field = self._factors.solve(source)[..., 0]
        self._patch = (nodes[:, None, None] + np.arange(-1, 2)[:, None], np.array([air - 1, air]))
        measured = (self._probes * self.field[self._patch]).sum(axis=(2, 3))
        self._electric, self.horizontal, self._vertical = measured  # Hy is 1 far from anomalies.
        self.horizontal = self.horizontal + (source[:, air, 0] / _dual_lengths(mesh.widths))[nodes]
        impedance = self._electric / self.horizontal
        scale = 2 * np.pi * MU_0 * frequency
        self.values = np.array(
            [2 * np.log(1j * impedance) + np.log(scale), self._vertical / self.horizontal]
        )

    @cached_property
    def _probes(self) -> Floats:
        """The weights that give u, -∂u/∂z and ∂u/∂y from the 3 × 2 nodes at and above a station."""
        mesh, nodes = self._mesh, self._nodes
        left, right = mesh.widths[nodes - 1], mesh.widths[nodes]
        slopes = mesh.slopes[nodes - 1], mesh.slopes[nodes]
        value, along, normal = np.zeros((3, len(nodes), 3, 2))
        value[:, 1, 1] = 1
        along[:, 0, 1], along[:, 2, 1] = -right / left, left / right
        # The flux into the ground balances that through the two air cells above the station.
        for side, width, slope in zip((0, 2), (left, right), slopes, strict=True):
            normal[:, 1, 0] -= (1 + slope**2) * width / mesh.height[1]
            normal[:, side, 1] -= mesh.height[1] / width
            normal[:, side, 0] += (1 - side) * slope
        for probe in (along, normal):
            probe[:, 1, 1] = -probe.sum(axis=(1, 2))
            probe /= (left + right)[:, None, None]
        slope = ((left * slopes[0] + right * slopes[1]) / (left + right))[:, None, None]
        gradient = np.array([-(normal + slope * along), along - slope * normal]) / (1 + slope**2)
        return np.array([value, *gradient])

    def derivatives(self, weights: Complexes) -> Complexes:
        """Return the derivatives of weighted sums of `values` by the cells' ln resistivity.

        Parameters
        ----------
        weights : ndarray, shape (2, stations, sums)
            Complex weights of ln ρa + 2iφ, and of the tipper.

        Returns
        -------
        ndarray, shape (columns, rows, sums)
        """
        electric, horizontal, vertical = self._probes
        electric = electric / self._electric[:, None, None]
        horizontal, vertical = np.array([horizontal, vertical]) / self.horizontal[:, None, None]
        rows = 2 * (electric - horizontal), vertical - self.values[1][:, None, None] * horizontal
        source = np.zeros((*self.field.shape, weights.shape[2]), complex)
        np.subtract.at(source, self._patch, np.einsum("vsab,vsm->sabm", rows, weights))
        ground = slice(self._air, None)
        return _contract(
            np.ascontiguousarray(self.cells.derivatives()[:, :, ground]),
            self.field[:, ground].copy(),
            self._factors.solve(source)[:, ground].copy(),
        )


@kernel
def _contract(links: Complexes, field: Complexes, adjoint: Complexes) -> Complexes:
    """Return adjointᵀ A field for each cell alone, where A is made of these links."""
    columns, rows = links.shape[1:]
    products = np.empty((columns, rows, adjoint.shape[2]), np.complex128)
    for column in range(columns):
        for row in range(rows):
            down, across, diagonal, shunt, beneath = links[:, column, row]
            a, b = field[column, row], field[column + 1, row]
            c, d = field[column, row + 1], field[column + 1, row + 1]
            at_a = down * (a - c) + across * (a - b) - diagonal * (a - d) + shunt * a
            at_b = down * (b - d) + across * (b - a) + diagonal * (b - c) + shunt * b
            at_c = down * (c - a) + across * (c - d) + diagonal * (c - b) + (shunt + beneath) * c
            at_d = down * (d - b) + across * (d - c) - diagonal * (d - a) + (shunt + beneath) * d
            for n in range(adjoint.shape[2]):
                products[column, row, n] = (
                    at_a * adjoint[column, row, n]
                    + at_b * adjoint[column + 1, row, n]
                    + at_c * adjoint[column, row + 1, n]
                    + at_d * adjoint[column + 1, row + 1, n]
                )
    return products
