"""Hankel transforms at many distances, on one set of wavenumbers (lagged convolution).

A transform is interpolated between distances that are spaced like the abscissae of the filter.
That comes from libdlf (CC BY 4.0): Key (2012), Geophysics 77(3), F21-F30.
"""

from collections.abc import Sequence

import libdlf
import numpy as np

from compute.constants import Floats

_STENCIL = 8  # Points of the Lagrange interpolation between lags.


def lagged_convolution(terms: Sequence[tuple[Floats, Floats, int]]) -> tuple[Floats, Floats]:
    """Return weights that, summed with a kernel K, give Σ factor × ∫ K(λ) J(λρ) dλ.

    Parameters
    ----------
    terms : sequence of (ndarray, ndarray, int)
        For each sum: the distances ρ in m, a factor for each, and the order of J, 0 or 1.

    Returns
    -------
    wavenumber : ndarray, shape (wavenumbers,)
        Ascending λ in 1/m.
    weights : ndarray, shape (terms, wavenumbers)
    """
    base, *filters = libdlf.hankel.key_201_2012()
    spacing = np.log(base[-1] / base[0]) / (len(base) - 1)
    # Lag m stands for the distance `largest` × exp(-m × spacing).
    largest = max(distance.max() for distance, *_ in terms) * np.exp(spacing * _STENCIL / 2)
    rows = []
    for distance, factor, order in terms:
        lags = _spread(np.log(largest / distance) / spacing, factor)
        lags /= largest * np.exp(-spacing * np.arange(len(lags)))
        rows.append(np.convolve(lags, filters[order]))
    count = max(map(len, rows))
    weights = np.array([np.pad(row, (0, count - len(row))) for row in rows])
    return base[0] / largest * np.exp(spacing * np.arange(count)), weights


def _spread(position: Floats, weight: Floats) -> Floats:
    """Move weights from fractional positions onto whole ones, by Lagrange interpolation."""
    first = np.floor(position).astype(int) - (_STENCIL // 2 - 1)
    spread = np.zeros(first.max() + _STENCIL)
    for point in range(_STENCIL):
        others = np.delete(np.arange(_STENCIL), point)
        lagrange = np.prod(((position - first)[:, None] - others) / (point - others), axis=1)
        spread += np.bincount(first + point, weight * lagrange, len(spread))
    return spread
