"""The nearest curve that a layered earth can give, with ρa and phase weighted apart.

Over layers, ρa and phase are tied by a dispersion relation (Weidelt 1972). This is the idea of ρ+
(Parker and Booker 1996): the poles of D+, fitted to both in the logarithm, so that either can be
left out and predicted from the other.
"""

import numpy as np
from scipy.optimize import nnls

from compute.constants import Floats

_POLES_PER_DECADE = 6
_POLE_MARGIN = 100.0  # How far the poles reach beyond the frequencies.
_PASSES = 5
_HALF_WEIGHT = 3.0  # Standard errors at which a value has half of its weight.


class LayeredCurves:
    """All curves of layered earths, at the frequencies of a measured one.

    Parameters
    ----------
    frequency : ndarray, shape (frequencies,)
        In Hz, in order.
    values : ndarray, shape (2, frequencies)
        ln ρa and twice the phase in rad, which are the two parts of ln Z².
    """

    def __init__(self, frequency: Floats, values: Floats) -> None:
        low, high = frequency.min() / _POLE_MARGIN, frequency.max() * _POLE_MARGIN
        poles = np.geomspace(low, high, int(_POLES_PER_DECADE * np.log10(high / low)))
        terms = np.column_stack(
            [np.ones(len(frequency)), 1 / (np.append(0, poles) + 1j * frequency[:, None])]
        )
        response = -1j * np.exp((values[0] + 1j * values[1]) / 2) / np.sqrt(frequency)
        # Each row is over its measured response, so a perfect fit gives 1.
        terms = terms / response[:, None]
        self._terms = terms / np.median(abs(terms), axis=0)
        self._values = values

    def residuals(self, weights: Floats, start: Floats | None = None) -> Floats:
        """Return measured minus fitted values, shape (2, frequencies).

        `weights` are inverse errors of that shape, and 0 leaves a value out. The fit is linearised
        about the residuals `start`, so that a value which is far off does not gain weight.
        """
        level = (
            np.ones(len(self._terms)) if start is None else np.exp(np.clip(start[0], -1.5, 8) / 2)
        )
        terms = self._terms * level[:, None]
        system = 2 * weights.reshape(-1, 1) * np.vstack([terms.real, terms.imag])
        wanted = 2 * weights.ravel() * np.append(1 + np.log(level), 0 * level)
        scale = np.linalg.norm(system, axis=0)
        amounts, _ = nnls(system / scale, wanted, maxiter=100 * len(scale))
        ratio = -2 * np.log(self._terms @ (amounts / scale) + 1e-30)
        return np.array([ratio.real, ratio.imag])

    def robust_residuals(self, weights: Floats) -> Floats:
        """Return the residuals of a fit that wild values do not pull (Cauchy's weights)."""
        residuals = self._values - running_median(self._values)
        for _ in range(_PASSES):
            trust = 1 / (1 + (residuals * weights / _HALF_WEIGHT) ** 2)
            residuals = self.residuals(weights * np.sqrt(trust), residuals)
        return residuals


def robust_cost(deviations: Floats) -> float:
    """Return what `robust_residuals` minimises. For a few standard errors it is near χ²."""
    return float(_HALF_WEIGHT**2 * np.log1p((deviations / _HALF_WEIGHT) ** 2).sum())


def running_median(values: Floats) -> Floats:
    """Return the median of each five neighbours in a row. The ends are kept as they are."""
    padded = np.pad(values, ((0, 0), (2, 2)), mode="edge")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, 5, axis=1), axis=2)
