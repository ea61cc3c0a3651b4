"""The strike: the frame in which the telluric vectors are most nearly linear."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from compute.constants import Floats
from compute.mt_analysis.ellipses import ellipse, ellipse_errors
from compute.mt_analysis.transfer import Transfer

_SCAN_STEP = 3.0
_MIN_ARROW = 0.03
# Our own limits, in degrees.
_MAX_SPREAD = 10.0  # A third of the data are then so far off that TE and TM mix.
_LEAST_ERROR = 5.0  # In weights, so that no precise station speaks for all.


@dataclass(frozen=True)
class Strike:
    """Angles in degrees east of north. `azimuth` is None where the data prefer no direction.

    `misfit` is per degree of freedom: near 1 or less, the ground is 2D with distortion.
    Unless it is `settled` by the induction arrows, the strike may be 90° from the azimuth.
    `error` is what noise explains. `spread` is how much further the decades of periods, or the
    stations, scatter about the azimuth.
    """

    azimuth: float | None
    error: float | None
    misfit: float
    settled: bool
    angles: Floats
    misfits: Floats
    spread: float = 0.0

    @property
    def uncertainty(self) -> float | None:
        """The error together with the spread."""
        return None if self.error is None else float(np.hypot(self.error, self.spread))

    @property
    def consistent(self) -> bool:
        """Whether one strike serves all periods and stations."""
        return self.spread <= _MAX_SPREAD


def _ellipticity_misfit(transfer: Transfer, azimuth: float) -> Floats:
    """Return the squared ellipticity over its error, with a column for ex and one for ey."""
    turned = transfer.turned(azimuth)
    found = ellipse(turned.impedance.swapaxes(1, 2))
    errors = ellipse_errors(found, turned.error.swapaxes(1, 2))
    return np.nan_to_num((found.ellipticity / errors.ellipticity) ** 2)


def regional_strike(transfer: Transfer) -> Strike | None:
    """Return the strike that makes both telluric vectors most nearly linear (Becken 2005, §4).

    The induction arrows settle its ambiguity of 90°, where they can.

    Parameters
    ----------
    transfer : Transfer
        Of any number of sites and periods.

    Returns
    -------
    Strike or None
        None without a complete tensor.
    """
    complete = transfer[transfer.complete]
    if not len(complete):
        return None
    found = _minimise_misfit(
        lambda angle: _ellipticity_misfit(complete, angle).sum(), 90, len(complete), 2
    )
    if found.azimuth is not None:
        found = replace(found, spread=_spread(complete, found.azimuth))
    across = arrow_azimuth(transfer)
    if found.azimuth is None or across is None:
        return found
    apart = (across - found.azimuth) % 180
    if abs(apart % 90 - 45) < 15:  # Arrows on the diagonal decide nothing.
        return found
    azimuth = found.azimuth + 90 * (abs(apart - 90) > 45)
    return replace(found, azimuth=azimuth, settled=True)


def _spread(transfer: Transfer, azimuth: float) -> float:
    """Return the RMS by which decades or stations miss a strike, beyond their own errors."""
    angles = np.arange(0, 90, _SCAN_STEP)
    scans = np.array([_ellipticity_misfit(transfer, angle).sum(axis=1) for angle in angles])
    variances = [0.0]
    for labels in (transfer.decade, transfer.station):
        groups = (scans[:, labels == label] for label in dict.fromkeys(labels))
        found = [own for group in groups if (own := _lowest_of_scan(group))]
        if len(found) > 1:
            strikes, errors = np.array(found).T
            excess = ((strikes - azimuth + 45) % 90 - 45) ** 2 - errors**2
            variances.append(np.average(excess, weights=np.hypot(errors, _LEAST_ERROR) ** -2))
    return float(np.sqrt(max(variances)))


def _lowest_of_scan(misfits: Floats) -> tuple[float, float] | None:
    """Return the strike and its error, if any, from misfits of shape (angles, tensors)."""
    scan, count = misfits.sum(axis=1), misfits.shape[1]
    lowest = int(scan.argmin())
    noise = _noise(scan[lowest] / max(2 * count - 1, 1), count)
    if not _has_direction(scan, noise, count):
        return None
    before, at, after = scan.take([lowest - 1, lowest, lowest + 1], mode="wrap")
    curvature = max(before + after - 2 * at, 1e-12)
    angle = _SCAN_STEP * (lowest + (before - after) / (2 * curvature))
    return angle, min(_SCAN_STEP * np.sqrt(2 * noise / curvature), 45.0)


def _noise(misfit: float, count: int) -> float:
    # Stated errors are often far off, so where there are enough tensors their scatter counts.
    return max(misfit, 1e-3 if count >= 5 else 1.0)


def _has_direction(scan: Floats, noise: float, count: int) -> bool:
    # Noise alone makes the scan of 1D data swing by 2√N on average, and seldom by 7√N.
    return bool(np.ptp(scan) >= noise * (4 + 7 * np.sqrt(count)))


def local_strike(transfer: Transfer) -> Strike | None:
    """Return the direction in which ey alone is linear at all periods of one site."""
    complete = transfer[transfer.complete]
    if not len(complete):
        return None
    return _minimise_misfit(
        lambda angle: _ellipticity_misfit(complete, angle)[:, 1].sum(), 180, len(complete), 1
    )


def _minimise_misfit(
    misfit: Callable[[float], float], symmetry: float, count: int, vectors: int
) -> Strike:
    angles = np.arange(0, symmetry + 1, _SCAN_STEP)
    scan, freedom = np.array([misfit(angle) for angle in angles]), max(vectors * count - 1, 1)
    start = angles[scan.argmin()]
    best = minimize_scalar(
        misfit, bounds=(start - _SCAN_STEP, start + _SCAN_STEP), options={"xatol": 1e-3}
    )
    noise = _noise(best.fun / freedom, count)
    if not _has_direction(scan, noise, count):
        return Strike(None, None, best.fun / freedom, False, angles, scan / freedom)
    curvature = max(misfit(best.x - 1) + misfit(best.x + 1) - 2 * best.fun, 1e-12)
    error = min(float(np.sqrt(2 * noise / curvature)), 45.0)
    azimuth = round(float(best.x), 2) % symmetry
    return Strike(azimuth, error, best.fun / freedom, False, angles, scan / freedom)


def arrow_azimuth(transfer: Transfer) -> float | None:
    """Return the mean line of the real induction arrows, from 0 to 180° east of north.

    It is None if they are too short, or disagree. The limits for that are our own heuristics.
    """
    arrows = transfer.tipper.real @ np.array([1, 1j])
    noise = np.nan_to_num(np.hypot(*transfer.tipper_error.T))
    arrows = arrows[abs(arrows) > np.maximum(_MIN_ARROW, 2 * noise)]
    if not len(arrows):
        return None
    mean = np.mean((arrows / abs(arrows)) ** 2)
    return float(np.angle(mean, deg=True) / 2 % 180) if abs(mean) > 0.4 else None
