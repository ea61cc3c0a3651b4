"""The Green's function of a layered earth: exact in depth, and a sum of exponentials across.

Its Fourier integral over the wavenumber k is turned onto two rays in the complex plane, along
which it decays. Each node of that quadrature is then an exponential in the distance, which can
be integrated over a cell in closed form.
"""

from dataclasses import dataclass

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.earth import LayeredEarth

# The angle of each ray and its step in ln k. The earth's singularities begin at -45°.
_RAYS = ((np.pi / 4, 0.4), (-np.pi / 8, 0.2))


@dataclass(frozen=True)
class RayQuadrature:
    """An even spectrum G(k) is Σ weight × G(wavenumber) × exp(-decay × |y|) in space."""

    wavenumber: Complexes
    weight: Complexes
    decay: Complexes

    @classmethod
    def between(cls, shortest: float, longest: float) -> "RayQuadrature":
        """Serve these lengths. Beyond them the steps grow doubly exponentially."""
        low, high, parts = np.log(0.05 / longest), np.log(40 / shortest), []
        for angle, step in _RAYS:
            level = np.arange(low - 2.6, high + 2.6, step)
            above, below = np.exp(level - high), np.exp(low - level)
            wavenumber = np.exp(level + above - below + 1j * angle)
            weight = wavenumber * (1 + above + below) * step / (2 * np.pi)
            parts.append([wavenumber, weight, -1j * np.sign(angle) * wavenumber])
        return cls(*np.hstack(parts))

    def across(self, points: Floats, left: Floats, right: Floats) -> tuple[Complexes, Floats]:
        """Integrate over cells, times the ramps that are 1 at their left and at their right end.

        Return that as (2, rays, points, cells), and -1 or 1 for a cell left or right of a point.
        No point may lie within a cell.
        """
        decay, side = self.decay[:, None, None], np.sign((left + right) / 2 - points[:, None])
        path = decay * (right - left)
        lost = -np.expm1(-path)
        far = np.where(abs(path) < 1e-4, 0.5 - path / 3, (lost - path * (1 - lost)) / path**2)
        near = lost / path - far
        gap = np.minimum(abs(left - points[:, None]), abs(right - points[:, None]))
        scale = self.weight[:, None, None] * (right - left) * np.exp(-decay * gap)
        return scale * np.where(side > 0, [near, far], [far, near]), side

    def step(self, spectrum: Complexes, at_zero: complex, offset: Floats) -> Complexes:
        """Return the response to a source that is 1 from zero on, at offsets other than zero."""
        weights, levels = self.weight * (spectrum - at_zero) / self.decay, abs(offset)
        table = np.geomspace(levels.min(), levels.max(), 4000)
        tail = np.interp(
            np.log(levels), np.log(table), np.exp(-np.outer(table, self.decay)) @ weights
        )
        return np.where(offset > 0, at_zero - tail, tail)


class LayeredColumn:
    """The 1D problem at each wavenumber: -(a u')' + a (k² + iωμσ) u, where a is 1 (TE) or ρ (TM).

    `depth` must hold the tops of the host's layers. `matrix` links u at those depths exactly, as
    (wavenumbers, depths, depths), without any condition at the ground.
    """

    def __init__(
        self, host: LayeredEarth, depth: Floats, frequency: float, wavenumber: Complexes, tm: bool
    ) -> None:
        resistivity, self.thickness = host.resistivity_at(depth), np.diff(depth)
        vertical = np.sqrt(wavenumber[:, None] ** 2 + 2j * np.pi * frequency * MU_0 / resistivity)
        admittance, self._path = vertical * resistivity**tm, vertical[:, :-1] * self.thickness
        kept, lost = np.exp(-self._path), -np.expm1(-2 * self._path)
        self._cosech, self._coth = 2 * kept / lost, (2 - lost) / lost
        index, own = np.arange(len(depth) - 1), admittance[:, :-1] * self._coth
        self.matrix = np.zeros((len(wavenumber), len(depth), len(depth)), complex)
        self.matrix[:, index, index] = own
        self.matrix[:, index + 1, index + 1] += own
        self.matrix[:, index, index + 1] = -admittance[:, :-1] * self._cosech
        self.matrix[:, index + 1, index] = self.matrix[:, index, index + 1]
        self.matrix[:, -1, -1] += admittance[:, -1]

    @property
    def loads(self) -> tuple[Complexes, Complexes]:
        """What a source that falls from 1 to 0 through a row puts on its two ends."""
        path, small = self._path, abs(self._path) < 1e-2
        own = np.where(small, 1 / 3 - path**2 / 45, (path * self._coth - 1) / path**2)
        other = np.where(small, 1 / 6 - 7 * path**2 / 360, (1 - path * self._cosech) / path**2)
        return self.thickness * own.astype(complex), self.thickness * other.astype(complex)

    @property
    def admittance(self) -> Complexes:
        """-a u' / u at the ground."""
        return np.reciprocal(np.linalg.inv(self.matrix)[:, 0, 0])
