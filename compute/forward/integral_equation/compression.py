"""The integral equation in a basis of wavelets along each level (Becken 2005, App. B).

The matrix is built whole and then transformed, so this shows the sparsity but saves no time.
"""

from functools import cache

import numpy as np
import pywt
from scipy import linalg, sparse

from compute.constants import Complexes, Floats
from compute.forward.integral_equation.volumes import IntegralEquation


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
        self._basis, self._normal = sparse.block_diag(blocks, "csr"), equation.normal
        self._matrix = (self._basis @ (self._basis @ equation.matrix).T).T

    def solve(self, threshold: float) -> tuple[Complexes, float]:
        """Drop entries under this share of the largest. Return the field, and the share kept."""
        size = abs(self._matrix)
        kept = size >= threshold * size.max()
        coefficients = linalg.solve(
            np.eye(len(kept)) - self._matrix * kept, self._basis @ self._normal
        )
        return self._basis.T @ coefficients, float(kept.mean())
