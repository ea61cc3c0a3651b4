"""The response C from the daily variation at one place: the Z/H method (Schmucker 1986).

The source of the harmonic m is P(m+1, m) + β P(m+3, m), in Schmidt's normalisation.
"""

from dataclasses import dataclass

import numpy as np

from compute.constants import EARTH_RADIUS

# β of the first four daily harmonics, by model of the source.
SOURCES = {
    "parkinson": (-0.24 + 0.01j, -0.07 + 0.11j, -0.09 + 0.08j, 0j),
    "winch": (-0.13 - 0.03j, -0.06 + 0.02j, 0j, 0j),
}


@dataclass(frozen=True)
class SqGeometry:
    """The shape of one daily harmonic of the Sq field at an observatory.

    Attributes
    ----------
    harmonic : int
        m, in cycles per day.
    latitude : float
        In degrees north.
    """

    harmonic: int
    latitude: float

    @property
    def _terms(self) -> tuple[float, float, float, float, float]:
        """cos θ, sin θ, and q, g and q g' of the paper."""
        m, cosine, sine = (
            self.harmonic,
            np.sin(np.radians(self.latitude)),
            np.cos(np.radians(self.latitude)),
        )
        node, scale = 3 / (2 * m + 5), (m + 2.5) * np.sqrt((2 * m + 3) / (3 * m + 3))
        slope = scale * (m * cosine**2 * (cosine**2 - node) - sine**2 * (3 * cosine**2 - node))
        return cosine, sine, m * cosine**2 - sine**2, scale * (cosine**2 - node), slope

    def factors(self, beta: complex) -> tuple[complex, complex]:
        """Return the factors in m that turn the ratios up/south and up/east of B into C."""
        m, (cosine, sine, first, second, slope) = self.harmonic, self._terms
        size = EARTH_RADIUS / (sine * ((m + 1) * (m + 2) + beta * second * (m + 3) * (m + 4)))
        return size * (first + beta * slope) / cosine, size * 1j * m * (1 + beta * second)

    def balancing(self, south: complex, east: complex) -> complex:
        """Return the β at which both ratios give the same C, from the complex horizontal fields."""
        (cosine, _, first, second, slope), scaled_south = self._terms, 1j * self.harmonic * south
        return (scaled_south * cosine - first * east) / (
            slope * east - scaled_south * second * cosine
        )
