"""Measures of a model's roughness, in the three forms that the linear solvers need."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded, solve_triangular

from compute.constants import Flags, Floats

_TREND_WEIGHT = 0.2  # Of first differences, beside 1 for the second.


class Regularisation(Protocol):
    def value(self, parameters: Floats) -> float:
        """Return the roughness, which the objective adds to χ²."""


@dataclass(frozen=True)
class DenseRegularisation:
    """The quadratic form mᵀ `matrix` m, with any trade-off inside. Without a matrix it is zero."""

    matrix: Floats | None

    def value(self, parameters: Floats) -> float:
        return 0.0 if self.matrix is None else float(parameters @ self.matrix @ parameters)


NO_REGULARISATION = DenseRegularisation(None)


@dataclass(frozen=True)
class SparseRegularisation:
    """The sum of squares of constraints, which need not be linear. Any trade-off is inside.

    Attributes
    ----------
    residual : callable
        Takes parameters as (blocks, size), and returns the constraints, which should be zero.
    jacobian : callable
        Takes the same, and returns their derivatives as (constraints, blocks × size).
    """

    residual: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], sparse.csr_array]

    @classmethod
    def linear(cls, matrix: sparse.csr_array) -> "SparseRegularisation":
        """Return ‖`matrix` m‖²."""
        return cls(lambda parameters: matrix @ parameters.ravel(), lambda _: matrix)

    def value(self, parameters: Floats) -> float:
        residual = self.residual(parameters)
        return float(residual @ residual)


class BandedRegularisation:
    """The quadratic form (m - reference)ᵀ R (m - reference), with R's banded Cholesky factor.

    Parameters
    ----------
    matrix : sparse array, shape (parameters, parameters)
        R, positive definite and with a narrow band.
    reference : ndarray, shape (parameters,)
    free : ndarray of bool, shape (parameters,)
        Those that may change. `solve`, `whiten` and `unwhiten` work on these alone.
    """

    def __init__(self, matrix: sparse.csr_array, reference: Floats, free: Flags) -> None:
        self.matrix, self.reference, self.free = matrix, reference, free
        inner = sparse.tril(matrix[free][:, free]).tocoo()
        self._band = np.zeros(((inner.row - inner.col).max() + 1, inner.shape[0]))
        self._band[inner.row - inner.col, inner.col] = inner.data
        self._factor = cholesky_banded(self._band, lower=True)

    def value(self, parameters: Floats) -> float:
        return float((parameters - self.reference) @ self.gradient(parameters))

    def gradient(self, parameters: Floats) -> Floats:
        """Return half the gradient of `value`."""
        return self.matrix @ (parameters - self.reference)

    def solve(self, values: Floats, damping: float = 0.0) -> Floats:
        """Return (R + damping)⁻¹ values, among the free parameters."""
        factor = self._factor
        if damping:
            factor = cholesky_banded(
                np.vstack([self._band[0] + damping, self._band[1:]]), lower=True
            )
        return cho_solve_banded((factor, True), values)

    def whiten(self, columns: Floats) -> None:
        """Replace the columns by L⁻¹ times them, where R = LLᵀ. Blocks let BLAS do the work."""
        width, count = self._factor.shape
        lower = sparse.dia_array((self._factor, -np.arange(width)), (count, count)).tocsr()
        for start in range(0, count, width):
            before, stop = max(start - width, 0), min(start + width, count)
            block = lower[start:stop, before:stop].toarray()
            inverse = solve_triangular(block[:, start - before :], np.eye(stop - start), lower=True)
            block[:, : start - before] = -inverse @ block[:, : start - before]
            block[:, start - before :] = inverse
            columns[start:stop] = block @ columns[before:stop]

    def unwhiten(self, values: Floats) -> Floats:
        """Return L⁻ᵀ values."""
        width, count = self._factor.shape
        lower = sparse.dia_array((self._factor, -np.arange(width)), (count, count))
        return self.solve(lower @ values)


def difference_matrix(count: int, order: int) -> Floats:
    """Return the matrix D of first or second differences of `count` values, for ‖Dm‖².

    Second differences leave a trend free to run away where the data end, so a little of the
    first differences is added to them.
    """
    first = np.diff(np.eye(count), axis=0)
    return first if order == 1 else np.vstack([np.diff(first, axis=0), _TREND_WEIGHT * first])


def sharpening_factors(differences: Floats) -> Floats:
    """Return the factors on a model's differences for one pass of IRLS towards a blocky model.

    Iteratively reweighted least squares (IRLS) with (d² + ε²)^-0.4 approaches an Lp norm with
    p = 0.4. Our own choices: ε is a tenth of the 95th percentile of |d|, so that it follows the
    model's contrast, and the factors are scaled to leave the roughness as it is.
    """
    threshold = 0.1 * np.percentile(abs(differences), 95) + 1e-6
    factors = (differences**2 + threshold**2) ** -0.4
    weighted = np.sum((factors * differences) ** 2)
    return factors * np.sqrt((differences @ differences + 1e-12) / (weighted + 1e-12))
