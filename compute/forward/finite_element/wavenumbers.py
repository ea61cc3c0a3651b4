"""The wavenumbers along strike of a 2.5D response, and the weights that sum over them."""

from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.forward.finite_element.basis import lagrange
from compute.forward.finite_element.loops import Loop

_KNOTS = np.arange(-3.0, 5)


@dataclass(frozen=True)
class Wavenumbers:
    """They are `unit` × sinh u, evenly spaced in u: even near zero, and logarithmic beyond."""

    unit: float
    step: float
    count: int

    @classmethod
    def spanning(cls, shortest: float, longest: float, step: float) -> "Wavenumbers":
        """Return wavenumbers for fields that vary over lengths from `shortest` to `longest` m."""
        unit = 0.8 / longest
        return cls(unit, step, max(int(np.ceil(np.arcsinh(4.5 / shortest / unit) / step)), 4))

    @property
    def values(self) -> Floats:
        return self.unit * np.sinh(self.step * (np.arange(self.count) + 0.5))

    def weights(self, loop: Loop) -> Floats:
        """Interpolate the responses, which are smooth, under the loop's own oscillating factor."""
        source_half, receiver_half = (
            np.ptp(patch[1]) / 2 for patch in (loop.source, loop.receiver)
        )
        offset = abs(np.mean(loop.receiver[1]) - loop.y)
        smooth = self.unit * np.sinh(self.step * np.arange(0, self.count + 4, 0.5))
        max_phase = min(smooth[-1] * (source_half + receiver_half + offset), 4e4)
        edges = np.union1d(smooth, np.linspace(0, smooth[-1], 2 + int(max_phase / 2)))
        points, weights = np.polynomial.legendre.leggauss(4)
        steps = np.diff(edges)[:, None] / 2
        k = (edges[:-1, None] + steps * (1 + points)).ravel()
        shape = (
            np.sinc(k * source_half / np.pi)
            * np.sinc(k * receiver_half / np.pi)
            * np.cos(k * offset)
        )
        before, share = np.divmod(np.arcsinh(k / self.unit) / self.step - 0.5, 1)
        # The responses are even in k, and nil beyond the last.
        index = (abs(before[:, None] + _KNOTS + 0.5) - 0.5).astype(int)
        terms = lagrange(_KNOTS, share) * (shape * (steps * weights).ravel())[:, None]
        return np.bincount(index.ravel(), terms.ravel())[: self.count] / np.pi
