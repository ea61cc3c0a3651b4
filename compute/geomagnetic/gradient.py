"""The conductance above a buried magnetometer (Schmucker 1986). Responses C are in m."""

import numpy as np

from compute.constants import MU_0, Complexes, Floats


def conductance(ratio: Complexes, response: Complexes, frequency: Floats) -> Complexes:
    """Take E as constant down to the depth where B is `ratio` times that at the ground."""
    return (1 - ratio) / (2j * np.pi * frequency * MU_0 * response)


def ratios(
    conductivity: Complexes | float, depth: float, response: Complexes, frequency: Floats
) -> tuple[Complexes, Complexes]:
    """Return B and E at a depth in a uniform layer, over their values on top of it."""
    wavenumber = np.sqrt(2j * np.pi * frequency * MU_0 * conductivity)
    even, odd = np.cosh(wavenumber * depth), np.sinh(wavenumber * depth)
    return even - wavenumber * response * odd, even - odd / (wavenumber * response)


def uniform_conductance(
    ratio: Complexes, response: Complexes, frequency: Floats, depth: float
) -> Complexes:
    """Return that of the uniform layer which gives this ratio exactly, or NaN if none is near."""
    found = conductance(ratio, response, frequency) / depth
    with np.errstate(all="ignore"):
        for _ in range(30):
            own, nearby = (
                ratios(each * found, depth, response, frequency)[0] for each in (1, 1.0001)
            )
            found = found - (own - ratio) * 1e-4 * found / (nearby - own)
    return np.where(abs(own - ratio) < 1e-6, found * depth, np.nan)
