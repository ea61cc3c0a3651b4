"""The conductance above a buried magnetometer (Schmucker 1986). Responses C are in m."""

import numpy as np

from compute.constants import MU_0, Complexes, Floats


def conductance(ratio: Complexes, response: Complexes, frequency: Floats) -> Complexes:
    """Return the complex conductance in S above the lower sensor, taking E as constant down to it.

    Parameters
    ----------
    ratio : ndarray, shape (frequencies,)
        The complex horizontal B at depth, over that at the ground.
    response : ndarray, shape (frequencies,)
        C at the ground, in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    """
    return (1 - ratio) / (2j * np.pi * frequency * MU_0 * response)


def ratios(
    conductivity: Complexes | float, depth: float, response: Complexes, frequency: Floats
) -> tuple[Complexes, Complexes]:
    """Return B and E at a depth in a uniform layer, over their values on top of it.

    Parameters
    ----------
    conductivity : float or ndarray
        Of the layer, in S/m.
    depth : float
        Of the lower sensor, in m.
    response : ndarray, shape (frequencies,)
        C at the ground, in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    """
    wavenumber = np.sqrt(2j * np.pi * frequency * MU_0 * conductivity)
    even, odd = np.cosh(wavenumber * depth), np.sinh(wavenumber * depth)
    return even - wavenumber * response * odd, even - odd / (wavenumber * response)


def uniform_conductance(
    ratio: Complexes, response: Complexes, frequency: Floats, depth: float
) -> Complexes:
    """Return the conductance in S of the uniform layer that gives this ratio exactly.

    It is found by Newton's method, and is NaN where that does not converge.

    Parameters
    ----------
    ratio : ndarray, shape (frequencies,)
        The complex horizontal B at depth, over that at the ground.
    response : ndarray, shape (frequencies,)
        C at the ground, in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    depth : float
        Of the lower sensor, in m.
    """
    conductivity = conductance(ratio, response, frequency) / depth
    with np.errstate(all="ignore"):
        for _ in range(30):
            modelled, nearby = (
                ratios(factor * conductivity, depth, response, frequency)[0]
                for factor in (1, 1.0001)
            )
            conductivity = conductivity - (modelled - ratio) * 1e-4 * conductivity / (
                nearby - modelled
            )
    return np.where(abs(modelled - ratio) < 1e-6, conductivity * depth, np.nan)
