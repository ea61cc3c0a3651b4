"""Invariants, Swift's angle and skew, the phase tensor and the modified SVD.

Each takes impedances of shape (periods, 2, 2). Angles are in degrees, clockwise from x.
"""

from typing import NamedTuple

import numpy as np

from compute.constants import Complexes, Floats
from compute.mt_analysis.ellipses import ellipse
from compute.mt_analysis.transfer import Transfer

# The usual limits of the phase tensor: of its skew angle in 2D, and of its ellipticity in 1D.
_MAX_SKEW, _MAX_ELLIPTICITY = 3.0, 0.1


def _elements(tensor: np.ndarray) -> np.ndarray:
    return tensor.reshape(-1, 4).T


def _ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return numerator / np.where(denominator == 0, np.nan, denominator)


def berdichevsky_average(impedance: Complexes) -> Complexes:
    """Return Berdichevsky's invariant (Zxy - Zyx) / 2 for each period."""
    return (impedance[:, 0, 1] - impedance[:, 1, 0]) / 2


def determinant(impedance: Complexes) -> Complexes:
    """Return the root of the determinant that lies nearer 45°. A missing diagonal counts as 0."""
    xx, xy, yx, yy = _elements(impedance)
    return np.sqrt(-1j * (np.nan_to_num(xx * yy) - xy * yx)) * np.sqrt(1j)


def swift(impedance: Complexes) -> tuple[Floats, Floats]:
    """Return the angle from 0 to 90° at which the diagonal is least, and the skew."""
    xx, xy, yx, yy = _elements(impedance)
    difference, total = xx - yy, xy + yx
    turn = np.arctan2(-2 * (difference * total.conj()).real, abs(total) ** 2 - abs(difference) ** 2)
    return np.degrees(turn) / 4 % 90, _ratio(abs(xx + yy), abs(xy - yx))


class PhaseTensor(NamedTuple):
    """Caldwell, Bibby and Brown (2004). `azimuth` is that of the `largest` phase."""

    largest: Floats
    smallest: Floats
    skew: Floats
    azimuth: Floats
    ellipticity: Floats


def phase_tensor(impedance: Complexes) -> PhaseTensor:
    """Return the invariants of (Re Z)⁻¹ Im Z, which galvanic distortion does not change.

    Parameters
    ----------
    impedance : ndarray, shape (periods, 2, 2)
        Complex, in any unit.

    Examples
    --------
    >>> tensor = phase_tensor(np.array([[[0, 1 + 1j], [-3 - 1j, 0]]]))
    >>> round(float(tensor.largest[0]), 1), round(float(tensor.smallest[0]), 1)
    (45.0, 18.4)
    """
    a, b, c, d = _elements(impedance.real)
    adjugate = np.array([d, -b, -c, a]).T.reshape(-1, 2, 2)
    xx, xy, yx, yy = _ratio(_elements(adjugate @ impedance.imag), a * d - b * c)
    split, mean = np.hypot(xx - yy, xy + yx) / 2, np.hypot(xx + yy, xy - yx) / 2
    skew, angle = np.degrees([np.arctan2(xy - yx, xx + yy), np.arctan2(xy + yx, xx - yy)]) / 2
    largest, smallest = np.degrees(np.arctan([mean + split, mean - split]))
    return PhaseTensor(largest, smallest, skew, (angle - skew) % 180, _ratio(split, mean))


def dimensions(transfer: Transfer) -> Floats:
    """Return 1, 2 or 3 for each period: the least that its phase tensor allows, within 2σ."""

    def measures(impedance: Complexes) -> Floats:
        tensor = phase_tensor(impedance)
        return np.array([tensor.skew, tensor.ellipticity])

    (skew, split), errors = transfer.propagated(measures)
    skewed = abs(skew) > np.maximum(_MAX_SKEW, 2 * errors[0])
    found = np.select(
        [skewed, split > np.maximum(_MAX_ELLIPTICITY, 2 * errors[1])], [3.0, 2.0], 1.0
    )
    return np.where(np.isfinite(skew), found, np.nan)


class ModifiedSvd(NamedTuple):
    """LaTorraca, Madden and Korringa (1986). Each has a column for the larger and the smaller."""

    values: Complexes
    electric_direction: Floats
    electric_ellipticity: Floats
    magnetic_direction: Floats
    magnetic_ellipticity: Floats


def modified_svd(impedance: Complexes) -> ModifiedSvd:
    """Return the SVD whose vectors have no phase of their own. Phases are from -45° to 135°."""
    known = np.where(np.isfinite(impedance).all(axis=(1, 2)), 1, np.nan)[:, None]
    left, sizes, right = np.linalg.svd(np.nan_to_num(impedance))
    electric, magnetic = ellipse(left.swapaxes(1, 2)), ellipse(right.conj())
    phase = np.radians((electric.phase - magnetic.phase + 45) % 180 - 45)
    return ModifiedSvd(
        known * sizes * np.exp(1j * phase),
        known * electric.direction % 180,
        known * electric.ellipticity,
        known * magnetic.direction % 180,
        known * magnetic.ellipticity,
    )
