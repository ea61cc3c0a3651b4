"""Cole-Cole layers in the Laplace domain."""

import numpy as np

from compute.constants import Complexes
from compute.data.earth import Polarisation

_STEP = 0.1  # rad. Sectors are rounded up to it, so that many earths share a contour.
_ANGLES = np.arange(14) * _STEP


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
