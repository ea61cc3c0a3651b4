"""The MT data of a line as a function of its parameters, with their derivatives.

The parameters are each cell's ln resistivity, column by column, and then ln of each station's
static shift in TE and in TM. Residuals are over their errors: all real parts, then the imaginary.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from compute.constants import Complexes, Floats
from compute.forward.finite_volume.plane_wave import TeSolution, TmSolution
from compute.forward.mesh.draped import Mesh
from compute.inversion.two_d.readings import TIPPER, TM, Readings


@dataclass(frozen=True)
class _Solved:
    """One mode at one frequency, with the `rows` of the readings that it predicts."""

    field: TeSolution | TmSolution
    rows: np.ndarray
    places: tuple[np.ndarray, np.ndarray]

    def derivatives(self, weights: Complexes) -> Complexes:
        """Return those of weighted sums of the readings, as (cells, sums)."""
        spread = np.zeros((*self.field.values.shape, weights.shape[1]), complex)
        np.add.at(spread, self.places, weights)
        return self.field.derivatives(spread).reshape(-1, weights.shape[1])


@dataclass(frozen=True)
class MtSimulation:
    """The MT readings of a line over a mesh, as the engine's `AdjointSimulation`.

    Attributes
    ----------
    mesh : Mesh
    nodes : ndarray of int, shape (stations,)
        The column edge at which each station stands.
    readings : Readings
    heartbeat : callable
        Called after each mode and frequency. It may raise to stop the work.
    """

    mesh: Mesh
    nodes: np.ndarray
    readings: Readings
    heartbeat: Callable[[], None] = lambda: None

    @property
    def cells(self) -> int:
        return self.mesh.shape[0] * self.mesh.shape[1]

    @property
    def size(self) -> int:
        return self.cells + 2 * len(self.nodes)

    def predicted(self, residual: Floats) -> Complexes:
        """Return the values that leave these residuals."""
        real, imaginary = residual.reshape(2, -1)
        error = self.readings.error
        return self.readings.value - real * error.real - 1j * imaginary * error.imag

    def residual(self, model: Floats) -> Floats:
        found = np.empty((2, len(self.readings)))
        for solved in self._solutions(model):
            found[:, solved.rows] = self._residual(model, solved)
        return found.ravel()

    def blocks(self, model: Floats) -> Iterator[tuple[np.ndarray, Floats, Floats]]:
        """Yield indices of residuals, their values, and the data's derivatives as (cells, data)."""
        for solved in self._solutions(model):
            error = self.readings.error[solved.rows]
            change = solved.derivatives(np.eye(len(solved.rows), dtype=complex))
            yield (
                np.concatenate([solved.rows, solved.rows + len(self.readings)]),
                self._residual(model, solved).ravel(),
                np.hstack([change.real / error.real, change.imag / error.imag]),
            )

    def linearise(self, model: Floats) -> tuple[Floats, Floats]:
        """Return the residuals and the transposed Jacobian of the weighted data."""
        readings = self.readings
        residual, transposed = np.empty(2 * len(readings)), np.zeros((self.size, 2 * len(readings)))
        for rows, values, derivatives in self.blocks(model):
            residual[rows], transposed[: self.cells, rows] = values, derivatives
        shifted = np.flatnonzero(readings.mode != TIPPER)
        transposed[self._shifts(shifted), shifted] = 1 / readings.error.real[shifted]
        return residual, transposed

    def gradient(self, model: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return the residuals, and half the gradient of their weighted squares, without J."""
        found, gradient = np.empty((2, len(self.readings))), np.zeros(self.size)
        for solved in self._solutions(model):
            rows, error = solved.rows, self.readings.error[solved.rows]
            found[:, rows] = self._residual(model, solved)
            real, imaginary = (found * weights.reshape(2, -1))[:, rows] / [error.real, error.imag]
            by_cell = solved.derivatives((real - 1j * imaginary)[:, None])
            gradient[: self.cells] -= by_cell.real[:, 0]
            shifted = self.readings.mode[rows] != TIPPER
            np.subtract.at(gradient, self._shifts(rows[shifted]), real[shifted])
        return found.ravel(), gradient

    def _shifts(self, rows: np.ndarray) -> np.ndarray:
        return self.cells + 2 * self.readings.station[rows] + (self.readings.mode[rows] == TM)

    def _residual(self, model: Floats, solved: _Solved) -> Floats:
        own = self.readings[solved.rows]
        shift = np.where(own.mode == TIPPER, 0.0, model[self._shifts(solved.rows)])
        left = own.value - solved.field.values[solved.places] - shift
        return np.array([left.real / own.error.real, left.imag / own.error.imag])

    def _solutions(self, model: Floats) -> Iterator[_Solved]:
        readings = self.readings
        conductivity = np.exp(-model[: self.cells]).reshape(self.mesh.shape)
        nodes, place = np.unique(self.nodes, return_inverse=True)
        for frequency in np.unique(readings.frequency):
            for mode, wanted in (
                (TeSolution, readings.mode != TM),
                (TmSolution, readings.mode == TM),
            ):
                rows = np.flatnonzero(wanted & (readings.frequency == frequency))
                if len(rows):
                    places = readings.mode[rows] // TIPPER, place[readings.station[rows]]
                    yield _Solved(mode(self.mesh, conductivity, frequency, nodes), rows, places)
                    self.heartbeat()
