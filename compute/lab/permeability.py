"""Permeability by pulse decay, and how it falls with pressure (Huenges, Nover and Will 1986)."""

import numpy as np
from scipy import optimize

from compute.constants import Floats
from compute.errors import InputError


def decay_rate(time: Floats, difference: Floats) -> tuple[float, float, float, float]:
    """Fit an exponential. Return its start, its rate with the error, and the relative misfit."""
    time, scale, clear = time - time.min(), difference.max(), difference > 0.05 * difference.max()
    if len(np.unique(time[clear])) < 3:
        raise InputError("it needs three readings above a twentieth of the first.")
    share = time / time.max()
    slope, level = np.polyfit(share[clear], np.log(difference[clear] / scale), 1)
    if slope > -0.05:
        raise InputError("the pressure difference falls by less than 5 %. Record for longer.")
    fit = optimize.least_squares(
        lambda p: np.exp(p[0] - p[1] * share) - difference / scale, [level, -slope]
    )
    variance = 2 * fit.cost / max(len(time) - 2, 1)
    error = np.sqrt(variance * np.linalg.pinv(fit.jac.T @ fit.jac)[1, 1])
    return scale * np.exp(fit.x[0]), fit.x[1] / time.max(), error / time.max(), np.sqrt(variance)


def at_pressure(pressure: Floats | float, unloaded: float, closing: float) -> Floats:
    """Return k0 / (1 + P/P0)³.

    Examples
    --------
    >>> round(float(at_pressure(370, 32, 380)), 1)
    4.2
    """
    return unloaded / (1 + np.asarray(pressure) / closing) ** 3


def pressure_fit(pressure: Floats, permeability: Floats) -> tuple[Floats, Floats]:
    """Return k0 and P0, and their relative errors."""
    fit = optimize.least_squares(
        lambda p: p[0] - 3 * np.log1p(pressure / np.exp(p[1])) - np.log(permeability),
        np.log([permeability.max(), pressure.max()]),
        bounds=([-np.inf, np.log(pressure.max()) - 8], [np.inf, np.log(pressure.max()) + 8]),
    )
    variance = 2 * fit.cost / (len(pressure) - 2) * np.diag(np.linalg.pinv(fit.jac.T @ fit.jac))
    return np.exp(fit.x), np.sqrt(variance)
