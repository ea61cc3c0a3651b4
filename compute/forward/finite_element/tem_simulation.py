"""The TEM response of the ground on a grid, in 2.5D or in 3D, and its derivatives in 2.5D.

In 2.5D each wavenumber along strike is a 2D problem of its own. By reciprocity, the modes that
give a response also give its derivatives, so the adjoint fields cost no further solution.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from compute.constants import MU_0, Floats
from compute.forward.finite_element import receivers
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.krylov import DecayModes, choose_shifts, decay_modes
from compute.forward.finite_element.loops import Loop
from compute.forward.finite_element.wavenumbers import Wavenumbers

_EXTINCT = 12.0  # k² t / μσ, beyond which a wavenumber has died away.


@dataclass(frozen=True)
class ElementSimulation:
    """The TEM soundings that share one grid, ready for any conductivity on it.

    Attributes
    ----------
    grid : Grid
    loops : sequence of Loop
    density : float
        Krylov vectors per decade of time.
    along_strike : Wavenumbers, optional
        None in 3D.
    """

    grid: Grid
    loops: Sequence[Loop]
    density: float
    along_strike: Wavenumbers | None = None

    @property
    def wavenumbers(self) -> Floats:
        return self.along_strike.values if self.along_strike else np.ones(1)

    def voltages(
        self, conductivity: Floats, progress: Callable[[float], None] = lambda _: None
    ) -> list[Floats]:
        """Return each loop's voltages in V/(A m²), from the cells' S/m as (x, y, z)."""
        return self.linearise(conductivity, progress, derivatives=False)[0]

    def linearise(
        self,
        conductivity: Floats,
        progress: Callable[[float], None] = lambda _: None,
        derivatives: bool = True,
    ) -> tuple[list[Floats], list[Floats]]:
        """Return each loop's voltages and, in 2.5D, their derivatives.

        Parameters
        ----------
        conductivity : ndarray, shape (x, y, z)
            Of the grid's `cells` in S/m. In 2.5D there is one along y.
        progress : callable
            Called with the share that is done, from 0 to 1. It may raise, to stop.
        derivatives : bool
            If False, the second list is empty.

        Returns
        -------
        voltages : list of ndarray, shape (gates,)
            In V/(A m²).
        jacobians : list of ndarray, shape (x, z, gates)
            By the conductivity itself, not its logarithm.
        """
        grid, loops = self.grid, self.loops
        sources, terms = self._sources()
        weights = [
            self.along_strike.weights(loop) if self.along_strike else np.ones(1) for loop in loops
        ]
        voltages = [loop.leak for loop in loops]
        points = conductivity.size if derivatives else 0
        jacobians = [np.zeros((points, len(loop.time))) for loop in loops]
        for index, modes in enumerate(self._modes(conductivity, sources, progress)):
            for source, users in enumerate(terms):
                rates, amplitudes = modes.rates[source], modes.amplitudes[source]
                products = self._products(modes, source, index) if derivatives else None
                for number, sign in users:
                    weight = sign * weights[number][index]
                    voltages[number] += weight * loops[number].mode_voltages(rates) @ amplitudes**2
                    if products is not None:
                        jacobians[number] += (
                            products @ (weight * loops[number].mode_derivatives(rates)).T
                        )
        return voltages, [grid.by_cell(jacobian) for jacobian in jacobians if derivatives]

    def _sources(self) -> tuple[Floats, list[list[tuple[int, float]]]]:
        """Return the sources, each with the loops that it counts for, and by how much.

        A response from b to c is a quarter of that of b + c less that of b - c, each to itself.
        """
        rows, terms = {}, dict[tuple, list[tuple[int, float]]]()
        for number, loop in enumerate(self.loops):
            source, receiver = (receivers.flux(self.grid, p) for p in (loop.source, loop.receiver))
            for sign in (1,) if loop.source == loop.receiver else (1, -1):
                key = loop.source, loop.receiver, sign
                rows[key] = (source + sign * receiver) / 2
                terms.setdefault(key, []).append((number, sign))
        return (sparse.vstack(list(rows.values())) @ self.grid.gather).toarray(), [*terms.values()]

    def _modes(
        self, conductivity: Floats, sources: Floats, progress: Callable[[float], None]
    ) -> Iterator[DecayModes]:
        earliest = min(loop.times[0] for loop in self.loops)
        latest = max(loop.times[1] for loop in self.loops)
        for index, wavenumber in enumerate(self.wavenumbers):
            lasting = _EXTINCT * MU_0 * conductivity.max() / wavenumber**2
            last = np.clip(lasting, earliest, latest) if self.grid.y is None else latest
            yield decay_modes(
                self.grid,
                self.grid.matrices(conductivity, wavenumber),
                sources * wavenumber,
                choose_shifts(earliest, last, self.density),
                partial(progress, index / len(self.wavenumbers)),
            )

    def _products(self, modes: DecayModes, source: int, index: int) -> Floats:
        """Return ∫ E · E over each cell for each pair of modes, at their amplitudes."""
        grid, element = self.grid, self.grid.element
        frames, volume = (values[grid.ground] for values in grid.frames(self.wavenumbers[index]))
        shapes = modes.basis[source].T @ (modes.eigenvectors[source] * modes.amplitudes[source])
        count = shapes.shape[1]
        local = (grid.gather @ shapes).reshape(-1, element.field.shape[2], count)[grid.ground]
        sampled = element.field * np.sqrt(element.weights)[:, None]
        at_points = (sampled.reshape(-1, sampled.shape[2]) @ local).reshape(len(local), 3, -1)
        turned = (np.linalg.inv(frames).mT * np.sqrt(volume)[:, None, None]) @ at_points
        fields = (
            turned.reshape(len(local), 3, -1, count).transpose(0, 2, 1, 3).reshape(-1, 3, count)
        )
        return (fields.mT.copy() @ fields).reshape(len(fields), -1)
