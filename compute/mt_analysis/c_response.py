"""Whether any 1D earth explains a curve (Weidelt 1986), and quick transforms to depth.

They work on Schmucker's response c = Z/(iωμ0) = g - ih in m.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from compute.constants import MU_0, Complexes, Flags, Floats


def response(period: Floats, impedance: Complexes) -> Complexes:
    """Return Schmucker's response c in m.

    Parameters
    ----------
    period : ndarray, shape (periods,)
        In s.
    impedance : ndarray, shape (periods,)
        Z/√(ωμ0) in √(ohm m), in the first quadrant.
    """
    return -1j * impedance * np.sqrt(period / (2 * np.pi * MU_0))


class BestFit(NamedTuple):
    rms: float
    response: Complexes


def fit_d_plus(period: Floats, measured: Complexes, error: Floats) -> BestFit:
    """Return Parker's (1980) D+: the least misfit that any 1D earth can reach, and its curve.

    Parameters
    ----------
    period : ndarray, shape (periods,)
        In s.
    measured : ndarray, shape (periods,)
        The complex response c in m.
    error : ndarray, shape (periods,)
        The standard deviation of its real and of its imaginary part, in m.
    """
    angular = 2 * np.pi / period
    low, high = angular.min() / 1e3, angular.max() * 1e3
    poles = np.append(0, np.geomspace(low, high, int(16 * np.log10(high / low))))
    terms = np.column_stack([np.ones(len(period)), 1 / (poles + 1j * angular[:, None])])
    terms /= np.linalg.norm(terms / error[:, None], axis=0)
    system, wanted = terms / error[:, None], measured / error
    weights, norm = nnls(
        np.vstack([system.real, system.imag]),
        np.concatenate([wanted.real, wanted.imag]),
        maxiter=100 * len(poles),
    )
    return BestFit(float(norm / np.sqrt(2 * len(period))), terms @ weights)


def passes_determinants(period: Floats, measured: Complexes) -> bool:
    """Tell whether the data, taken as exact, are 1D (Yee and Paulson 1986).

    Parameters
    ----------
    period : ndarray, shape (periods,)
        In s.
    measured : ndarray, shape (periods,)
        The complex response c in m.
    """
    angular = 2 * np.pi / period
    total, scaled = angular[:, None] + angular, angular * measured
    matrices = 1j * (measured[:, None] - measured.conj()), scaled[:, None] + scaled.conj()
    for matrix in matrices:
        scale = (matrix / total).diagonal().real
        if scale.min() <= 0:
            return False
        # Exact data at many periods come within rounding of the limit.
        if np.linalg.eigvalsh(matrix / total / np.sqrt(np.outer(scale, scale)))[0] < -1e-9:
            return False
    return True


def allowed_circles(ratio: Floats, first: Complexes) -> tuple[Complexes, Floats]:
    """Return the centres and radii of two circles that hold c at `ratio` times the frequency."""
    g, h, mean, half = first.real, -first.imag, (ratio**2 + 1) / 2, abs(ratio**2 - 1) / 2
    centres: Complexes = np.array([g - 1j * h * mean / ratio, g * mean / ratio**2 - 1j * h / ratio])
    return centres, np.array([h * half / ratio, g * half / ratio**2])


def passing_pairs(period: Floats, measured: Complexes) -> Flags:
    """Return for each two periods whether their data, taken as exact, are 1D.

    Parameters
    ----------
    period : ndarray, shape (periods,)
        In s.
    measured : ndarray, shape (periods,)
        The complex response c in m.
    """
    centres, radii = allowed_circles(period[:, None] / period, measured[:, None])
    return np.asarray((abs(measured - centres) <= radii + 1e-9 * abs(measured)).all(axis=0))


def rho_star_transform(period: Floats, measured: Complexes) -> tuple[Floats, Floats]:
    """Return z* in m and ρ* in Ωm. Both are NaN outside the first quadrant.

    Parameters
    ----------
    period : ndarray, shape (periods,)
        In s.
    measured : ndarray, shape (periods,)
        The complex response c in m.
    """
    g, h = _g_and_h(measured)
    scale = 2 * np.pi * MU_0 / period
    return g, scale * np.where(g >= h, 2 * h**2, (g**2 + h**2) ** 2 / (2 * g**2))


def bostick_transform(period: Floats, measured: Complexes) -> tuple[Floats, Floats]:
    """Return Bostick's depth in m and resistivity in Ωm, NaN outside the first quadrant.

    Parameters
    ----------
    period : ndarray, shape (periods,)
        In s.
    measured : ndarray, shape (periods,)
        The complex response c in m.

    Examples
    --------
    >>> period = np.ones(1)
    >>> depth, resistivity = bostick_transform(period, response(period, np.sqrt([100j])))
    >>> round(float(depth[0])), round(float(resistivity[0]))
    (3559, 100)
    """
    g, h = _g_and_h(measured)
    depth = np.hypot(g, h)
    return depth, 2 * np.pi * MU_0 / period * depth**2 * (np.pi / 2 / np.arctan2(g, h) - 1)


def _g_and_h(measured: Complexes) -> Floats:
    parts = np.array([measured.real, -measured.imag])
    return np.where((parts > 0).all(axis=0), parts, np.nan)
