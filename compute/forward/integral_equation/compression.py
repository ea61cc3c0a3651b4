"""The integral equation in a basis of wavelets along each level (Becken 2005, App. B).

The matrix is built whole and then transformed, so this shows the sparsity but saves no time.
"""

from functools import cache, partial

import numpy as np
import pywt
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, gmres

from compute.constants import Complexes, Floats
from compute.forward.integral_equation.volumes import IntegralEquation

_TOLERANCE = 1e-11  # Of the residual. The TM response magnifies it up to a million times.
_MAX_STEPS = 30  # Between restarts. Twice as many cost about as much as a direct solution.


@cache
def wavelet_matrix(count: int, wavelet: str) -> Floats:
    """Return the orthogonal matrix of a full transform. An odd sample waits for the next level."""
    rows, details = np.eye(count), list[Floats]()
    while (even := len(rows) // 2 * 2) > 0:
        coarse, fine = pywt.dwt(rows[:even], wavelet, "periodization", axis=0)
        rows, details = np.vstack([coarse, rows[even:]]), [fine, *details]
    return np.vstack([rows, *details])


class CompressedEquation:
    """An integral equation in a wavelet basis. `counts` has the number of nodes on each level."""

    def __init__(self, equation: IntegralEquation, counts: np.ndarray, wavelet: str) -> None:
        blocks = [wavelet_matrix(count, wavelet) for count in counts.tolist() if count]
        self._basis = sparse.block_diag(blocks, "csr")
        self._normal = self._basis @ equation.normal
        self._matrix = (self._basis @ (self._basis @ equation.matrix).T).T

    def solve(self, threshold: float) -> tuple[Complexes, float]:
        """Drop entries under this share of the largest. Return the field, and the share kept."""
        factors, kept = self._factorised(threshold)
        return self._basis.T @ linalg.lu_solve(factors, self._normal), kept

    def solve_and_correct(self, threshold: float) -> tuple[Complexes, Complexes]:
        """Return the field without the small entries, and that of the whole equation.

        No threshold suits every model: at long periods the TM response is a small difference of
        large fields. So GMRES iterates on the whole equation, with the thresholded one as its
        preconditioner.
        """
        factors, shape = self._factorised(threshold)[0], self._matrix.shape
        rough = linalg.lu_solve(factors, self._normal)
        corrected, unfinished = gmres(
            LinearOperator(shape, lambda field: field - self._matrix @ field, dtype=complex),
            self._normal,
            rough,
            rtol=_TOLERANCE,
            restart=_MAX_STEPS,
            maxiter=2,
            M=LinearOperator(shape, partial(linalg.lu_solve, factors), dtype=complex),
        )
        return self._basis.T @ rough, self.solve(0)[0] if unfinished else self._basis.T @ corrected

    def _factorised(self, threshold: float) -> tuple[tuple[Complexes, np.ndarray], float]:
        size = abs(self._matrix)
        kept = size >= threshold * size.max()
        return linalg.lu_factor(np.eye(len(kept)) - self._matrix * kept), float(kept.mean())
