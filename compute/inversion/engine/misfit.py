"""The measures of misfit: least squares, and Student's t as the robust one.

Student's misfit of a residual r is ν ln(1 + r²/ν). It is r² where r is small, and the pull of an
outlier fades as it grows. Small problems fold it into their residuals (`student_residuals`).
Large ones reweight the data between steps (`Student`). docs/inversion.md compares it with Huber's.
"""

from typing import Protocol

import numpy as np

from compute.constants import Floats

DEGREES_OF_FREEDOM = 8.0  # ν. The weight of a point halves at √ν, which is 2.8 standard errors.
_MEAN_CURVATURE = 0.757  # Of that misfit over normal errors, beside 1 for least squares.
_DEVIATION_PER_MEDIAN = 1.48  # The standard deviation of a normal variable over its median size.


def chi_squared(residual: Floats, weights: Floats | None = None) -> float:
    """Return Σ weights × residual², for residuals that are over their errors."""
    return float(residual @ residual if weights is None else weights @ residual**2)


def rms(residual: Floats) -> float:
    """Return √(χ²/N), for residuals that are over their errors."""
    return float(np.sqrt(np.mean(residual**2)))


def student_residuals(residual: Floats) -> tuple[Floats, Floats]:
    """Return residuals whose squares are Student's misfit, and their derivatives by `residual`.

    Examples
    --------
    >>> student_residuals(np.array([0.5, -3.0, 100.0]))[0].round(2)
    array([ 0.5 , -2.46,  7.55])
    """
    ratio = residual**2 / DEGREES_OF_FREEDOM + 1e-20
    factor = np.sqrt(np.log1p(ratio) / ratio)
    return factor * residual, 1 / (factor * (1 + ratio))


class Misfit(Protocol):
    """A misfit for iteratively reweighted least squares (IRLS). Residuals have shape (data,)."""

    def weights(self, residual: Floats) -> Floats:
        """Return the weights on the squared residuals for the next step."""

    def rms(self, residual: Floats) -> float:
        """Return the root of the mean misfit."""


class LeastSquares:
    """Every datum counts by its square."""

    def weights(self, residual: Floats) -> Floats:
        return np.ones_like(residual)

    def rms(self, residual: Floats) -> float:
        return rms(residual)


class Student:
    """Student's misfit, on the scale of the residuals while most of those are still large.

    Without that scale, a poor start would take the very anomaly for outliers.
    """

    def weights(self, residual: Floats) -> Floats:
        """Return 1 / (1 + r²/ν), scaled so that a trade-off means the same as in least squares."""
        standardised = residual / robust_scale(residual)
        return 1 / (_MEAN_CURVATURE * (1 + standardised**2 / DEGREES_OF_FREEDOM))

    def rms(self, residual: Floats) -> float:
        scale = robust_scale(residual)
        return scale * rms(student_residuals(residual / scale)[0])


def robust_scale(residual: Floats) -> float:
    """Return the standard deviation of residuals by their median size, or 1 if that is more."""
    return max(1.0, _DEVIATION_PER_MEDIAN * float(np.median(abs(residual))))
