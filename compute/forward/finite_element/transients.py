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
from compute.forward.finite_element import probes
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.krylov import Modes, decay_modes, shifts_for
from compute.forward.finite_element.loops import Loop
from compute.forward.finite_element.wavenumbers import Wavenumbers

_EXTINCT = 12.0  # k² t / μσ, beyond which a wavenumber has died away.


@dataclass(frozen=True)
class Diffusion:
    """Loops that share a grid. `density` is that of the Krylov vectors, per decade of time."""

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
        """Return each loop's, given the conductivity of the grid's cells as (x, y, z)."""
        return self.linearise(conductivity, progress, derivatives=False)[0]

    def linearise(
        self,
        conductivity: Floats,
        progress: Callable[[float], None] = lambda _: None,
        derivatives: bool = True,
    ) -> tuple[list[Floats], list[Floats]]:
        """Return the voltages, and their derivatives by conductivity as (x, z, gates)."""
        grid, loops = self.grid, self.loops
        sources, terms = self._sources()
        weights = [
            self.along_strike.weights(each) if self.along_strike else np.ones(1) for each in loops
        ]
        voltages = [each.leak for each in loops]
        points = conductivity.size if derivatives else 0
        slopes = [np.zeros((points, len(each.time))) for each in loops]
        for index, modes in enumerate(self._modes(conductivity, sources, progress)):
            for source, users in enumerate(terms):
                rates, amplitudes = modes.rates[source], modes.amplitudes[source]
                products = self._products(modes, source, index) if derivatives else None
                for number, sign in users:
                    weight = sign * weights[number][index]
                    voltages[number] += weight * loops[number].recorded(rates) @ amplitudes**2
                    if products is not None:
                        slopes[number] += products @ (weight * loops[number].changes(rates)).T
        return voltages, [grid.by_cell(each) for each in slopes if derivatives]

    def _sources(self) -> tuple[Floats, list[list[tuple[int, float]]]]:
        """Return the sources, each with the loops that it counts for, and by how much.

        A response from b to c is a quarter of that of b + c less that of b - c, each to itself.
        """
        rows, terms = {}, dict[tuple, list[tuple[int, float]]]()
        for number, loop in enumerate(self.loops):
            source, receiver = (probes.flux(self.grid, p) for p in (loop.source, loop.receiver))
            for sign in (1, -1)[: 1 + (loop.source != loop.receiver)]:
                key = loop.source, loop.receiver, sign
                rows[key] = (source + sign * receiver) / 2
                terms.setdefault(key, []).append((number, sign))
        return (sparse.vstack(list(rows.values())) @ self.grid.gather).toarray(), [*terms.values()]

    def _modes(
        self, conductivity: Floats, sources: Floats, progress: Callable[[float], None]
    ) -> Iterator[Modes]:
        earliest = min(each.times[0] for each in self.loops)
        latest = max(each.times[1] for each in self.loops)
        for index, wavenumber in enumerate(self.wavenumbers):
            lasting = _EXTINCT * MU_0 * conductivity.max() / wavenumber**2
            last = np.clip(lasting, earliest, latest) if self.grid.y is None else latest
            yield decay_modes(
                self.grid,
                self.grid.matrices(conductivity, wavenumber),
                sources * wavenumber,
                shifts_for(earliest, last, self.density),
                partial(progress, index / len(self.wavenumbers)),
            )

    def _products(self, modes: Modes, source: int, index: int) -> Floats:
        """Return ∫ E · E over each cell for each pair of modes, at their amplitudes."""
        grid, element = self.grid, self.grid.element
        frames, volume = (each[grid.ground] for each in grid.frames(self.wavenumbers[index]))
        shapes = modes.basis[source].T @ (modes.turns[source] * modes.amplitudes[source])
        count = shapes.shape[1]
        local = (grid.gather @ shapes).reshape(-1, element.field.shape[2], count)[grid.ground]
        sampled = element.field * np.sqrt(element.weights)[:, None]
        own = (sampled.reshape(-1, sampled.shape[2]) @ local).reshape(len(local), 3, -1)
        turned = (np.linalg.inv(frames).mT * np.sqrt(volume)[:, None, None]) @ own
        fields = (
            turned.reshape(len(local), 3, -1, count).transpose(0, 2, 1, 3).reshape(-1, 3, count)
        )
        return (fields.mT.copy() @ fields).reshape(len(fields), -1)
