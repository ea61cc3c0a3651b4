"""Cole-Cole layers in the Laplace domain, in Pelton's form and by their maximum phase.

The second form is that of Fiandaca, Madsen and Maurya (2018, Near Surface Geophysics 16, 385-399).
The phase peaks at the angular frequency 1/τφ. With a = -ln √(1 - m),

    tan(φmax / 2) = tanh(a / 2) tan(cπ / 4)    and    τφ = τ exp(-a / c).

Data fix φmax far better than they fix m, which trades against c.
"""

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.earth import MAX_CHARGEABILITY, Polarisation

_STEP = 0.1  # rad. Sectors are rounded up to it, so that many earths share a contour.
_ANGLES = np.arange(14) * _STEP
_MAX_TANH = np.tanh(-np.log1p(-MAX_CHARGEABILITY) / 4)


def maximum_phase(polarisation: Polarisation) -> tuple[Floats, Floats]:
    """Return each layer's φmax in rad, and its τφ in s.

    Examples
    --------
    >>> phase, tau = maximum_phase(Polarisation(np.array([0.75]), np.array([1e-3]), np.ones(1)))
    >>> print(phase.round(3), tau.round(6))
    [0.644] [0.0005]
    """
    half_drop, exponent = -np.log1p(-polarisation.chargeability) / 2, polarisation.exponent
    phase = 2 * np.arctan(np.tanh(half_drop / 2) * np.tan(exponent * np.pi / 4))
    return phase, polarisation.tau * np.exp(-half_drop / exponent)


def from_maximum_phase(phase: Floats, tau: Floats, exponent: Floats) -> tuple[Polarisation, Floats]:
    """Return Pelton's parameters, and their derivatives.

    Parameters
    ----------
    phase, tau, exponent : ndarray, shape (layers,)
        φmax in rad, τφ in s, and c. A phase that would need more than the greatest
        chargeability gets that.

    Returns
    -------
    polarisation : Polarisation
    derivatives : ndarray, shape (3, 3, layers)
        Of m, ln τ and c (first axis) by φmax, ln τφ and c (second axis).
    """
    tangent, widest = np.tan(phase / 2), np.tan(exponent * np.pi / 4)
    tanh = np.minimum(tangent / widest, _MAX_TANH)
    half_drop = 2 * np.arctanh(tanh)
    slope = np.where(tanh < _MAX_TANH, 2 / (1 - tanh**2), 0.0)
    zero, one = np.zeros_like(tanh), np.ones_like(tanh)
    drop_by = slope * np.array(
        [(1 + tangent**2) / (2 * widest), zero, -tanh * np.pi / 4 * (widest + 1 / widest)]
    )
    left = np.exp(-2 * half_drop)
    tau_by = drop_by / exponent + np.array([zero, one, -half_drop / exponent**2])
    chargeability = np.minimum(1 - left, MAX_CHARGEABILITY)
    polarisation = Polarisation(chargeability, tau * np.exp(half_drop / exponent), exponent)
    return polarisation, np.array([2 * left * drop_by, tau_by, [zero, zero, one]])


def resistivity_factor(polarisation: Polarisation, nodes: Complexes) -> tuple[Complexes, Complexes]:
    """Return ρ(s)/ρ₀ by node and layer, and the derivatives of its logarithm by m, ln τ and c."""
    logarithm = np.log(nodes[:, None] * polarisation.tau)
    relaxed = 1 / (1 + np.exp(-polarisation.exponent * logarithm))
    factor = 1 - polarisation.chargeability * relaxed
    slope = -polarisation.chargeability * relaxed * (1 - relaxed)
    return factor, np.array([-relaxed, slope * polarisation.exponent, slope * logarithm]) / factor


def sector(polarisation: Polarisation) -> float:
    """Return the angle from the negative real axis within which the response may be singular.

    It is singular where s/ρ(s) is negative, and polarisation turns that ahead of s.
    """
    # The turn is greatest where |sτ|^c = 1/√(1 - m).
    ray = np.exp(1j * np.outer(np.pi - _ANGLES[1:], polarisation.exponent))
    root = np.sqrt(1 - polarisation.chargeability)
    phase_lead = np.angle(1 + ray / root) - np.angle(1 + ray * root)
    return float(_ANGLES[min(1 + np.sum(phase_lead.max(axis=1) >= _ANGLES[1:]), len(_ANGLES) - 1)])
