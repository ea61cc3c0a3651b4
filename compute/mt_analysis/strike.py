"""The strike: the frame in which the telluric vectors are most nearly linear."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from compute.constants import Floats
from compute.mt_analysis.ellipses import ellipse, errors_of
from compute.mt_analysis.transfer import Transfer

_STEP = 3.0
_LEAST_ARROW = 0.03


@dataclass(frozen=True)
class Strike:
    """Angles in degrees east of north. `azimuth` is None where the data prefer no direction.

    `misfit` is per degree of freedom: near 1 or less, the ground is 2D with distortion.
    Unless it is `settled` by the induction arrows, the strike may be 90° from the azimuth.
    """

    azimuth: float | None
    error: float | None
    misfit: float
    settled: bool
    angles: Floats
    misfits: Floats


def _departures(transfer: Transfer, azimuth: float) -> Floats:
    """Return the squared ellipticity over its error, summed for ex and for ey."""
    turned = transfer.turned(azimuth)
    found = ellipse(turned.impedance.swapaxes(1, 2))
    errors = errors_of(found, turned.error.swapaxes(1, 2))
    return np.nansum((found.ellipticity / errors.ellipticity) ** 2, axis=0)


def regional(transfer: Transfer) -> Strike | None:
    """Return the strike of any number of sites and periods, or None without a whole tensor."""
    whole = transfer[transfer.complete]
    if not len(whole):
        return None
    found = _least(lambda angle: _departures(whole, angle).sum(), 90, len(whole), 2)
    across = arrow_azimuth(transfer)
    if found.azimuth is None or across is None:
        return found
    apart = (across - found.azimuth) % 180
    if abs(apart % 90 - 45) < 15:  # Arrows on the diagonal decide nothing.
        return found
    azimuth = found.azimuth + 90 * (abs(apart - 90) > 45)
    return Strike(azimuth, found.error, found.misfit, True, found.angles, found.misfits)


def local(transfer: Transfer) -> Strike | None:
    """Return the direction in which ey alone is linear at all periods of one site."""
    whole = transfer[transfer.complete]
    if not len(whole):
        return None
    return _least(lambda angle: _departures(whole, angle)[1], 180, len(whole), 1)


def _least(misfit: Callable[[float], float], period: float, count: int, each: int) -> Strike:
    angles = np.arange(0, period + 1, _STEP)
    scan, freedom = np.array([misfit(angle) for angle in angles]), max(each * count - 1, 1)
    start = angles[scan.argmin()]
    best = minimize_scalar(misfit, bounds=(start - _STEP, start + _STEP), options={"xatol": 1e-3})
    # Stated errors are often far off, so where there are enough tensors their scatter counts.
    noise = max(best.fun / freedom, 1e-3 if count >= 5 else 1.0)
    # Noise alone makes the scan of 1D data swing by 2√N on average, and seldom by 7√N.
    if np.ptp(scan) < noise * (4 + 7 * np.sqrt(count)):
        return Strike(None, None, best.fun / freedom, False, angles, scan / freedom)
    curvature = max(misfit(best.x - 1) + misfit(best.x + 1) - 2 * best.fun, 1e-12)
    error = min(float(np.sqrt(2 * noise / curvature)), 45.0)
    azimuth = round(float(best.x), 2) % period
    return Strike(azimuth, error, best.fun / freedom, False, angles, scan / freedom)


def arrow_azimuth(transfer: Transfer) -> float | None:
    """Return the line of the real induction arrows, if they are long enough to agree on one."""
    arrows = transfer.tipper.real @ np.array([1, 1j])
    noise = np.nan_to_num(np.hypot(*transfer.tipper_error.T))
    arrows = arrows[abs(arrows) > np.maximum(_LEAST_ARROW, 2 * noise)]
    if not len(arrows):
        return None
    mean = np.mean((arrows / abs(arrows)) ** 2)
    return float(np.angle(mean, deg=True) / 2 % 180) if abs(mean) > 0.4 else None
