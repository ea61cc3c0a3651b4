"""The ellipses of the telluric vectors, and the distortion that they show (Becken 2005).

The telluric vectors are the columns of Z. Over distorted 2D ground both are linear in the frame
of the strike. Angles are in degrees.
"""

from typing import NamedTuple

import numpy as np

from compute.constants import Complexes, Floats
from compute.mt_analysis.transfer import Transfer


class Ellipse(NamedTuple):
    """A vector as exp(i phase) × (major + i × ellipticity × major, at right angles)."""

    major: Floats
    ellipticity: Floats
    phase: Floats
    direction: Floats


def ellipse(vector: Complexes) -> Ellipse:
    """Return the polarisation ellipses of complex vectors of shape (..., 2).

    Examples
    --------
    >>> float(ellipse(np.array([2, 1j])).ellipticity)
    0.5
    """
    first, second = vector[..., 0], vector[..., 1]
    square = first**2 + second**2
    major = np.sqrt((abs(first) ** 2 + abs(second) ** 2 + abs(square)) / 2)
    back = np.exp(-0.5j * np.angle(square))
    return Ellipse(
        major,
        (first.conj() * second).imag / np.where(major > 0, major**2, np.nan),
        np.angle(square, deg=True) / 2,
        np.degrees(np.arctan2((second * back).real, (first * back).real)),
    )


def ellipse_errors(found: Ellipse, error: Floats) -> Ellipse:
    """Return the standard deviations, from that of each component's real and imaginary part."""
    share, variance = np.cos(np.radians(found.direction)) ** 2, error**2
    major = share * variance[..., 0] + (1 - share) * variance[..., 1]
    minor = variance.sum(axis=-1) - major
    size, square = np.where(found.major > 0, found.major, np.nan), found.ellipticity**2
    across, along = np.sqrt([minor + square * major, major + square * minor]) / size
    roundness = np.maximum(1 - square, 1e-9)
    return Ellipse(np.sqrt(major), across, *np.degrees([along, across] / roundness))


def telluric_ellipses(transfer: Transfer) -> tuple[Ellipse, Ellipse]:
    """Return the ellipses and their errors, with a column for ex and one for ey.

    ex points between 0 and 180°, and ey between -90° and 90°.
    """
    found = ellipse(transfer.impedance.swapaxes(1, 2))
    start = np.array([0, -90])
    turns = np.floor((found.direction - start) / 180)
    found = found._replace(
        direction=found.direction - 180 * turns, phase=(found.phase + 180 * turns + 180) % 360 - 180
    )
    return found, ellipse_errors(found, transfer.error.swapaxes(1, 2))


def weighted_mean(values: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Return the inverse-variance mean of each column, and the scatter of the rows about it.

    Parameters
    ----------
    values, errors : ndarray, shape (periods, columns)
        In the same unit. NaN is left out.
    """
    weights = np.where(np.isfinite(values + errors), np.maximum(errors, 1e-12) ** -2.0, 0)
    weights = weights / np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
    mean = (weights * np.nan_to_num(values)).sum(axis=0)
    return mean, np.sqrt((weights * np.nan_to_num(values - mean) ** 2).sum(axis=0))


def distortion_angles(transfer: Transfer) -> tuple[Floats, Floats]:
    """Return βx and βy with their scatter, from tensors in the frame of the strike."""
    found, errors = telluric_ellipses(transfer)
    mean, scatter = weighted_mean(found.direction - [90, 0], errors.direction)
    return mean[::-1], scatter[::-1]


def distortion_matrix(angles: Floats) -> Floats:
    """Return the 2 × 2 D with unit gains in the frame of the strike, from βx and βy in degrees."""
    (cosine_x, cosine_y), (sine_x, sine_y) = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    return np.array([[cosine_x, -sine_y], [sine_x, cosine_y]])


def regional_from_ellipses(transfer: Transfer) -> Complexes:
    """Return Zxy and Zyx without distortion, but for their gains, as two columns."""
    found, _ = telluric_ellipses(transfer)
    return np.asarray(found.major * np.exp(1j * np.radians(found.phase)), complex)[:, ::-1]


def regional_from_matrix(transfer: Transfer) -> Complexes:
    """Return Zxy and Zyx of D⁻¹Z as two columns.

    They are NaN where the telluric vectors are nearly parallel.
    """
    matrix = distortion_matrix(distortion_angles(transfer)[0])
    if not np.isfinite(matrix).all() or np.linalg.det(matrix) < 0.1:
        return np.full((len(transfer), 2), np.nan, complex)
    return np.asarray(np.linalg.inv(matrix) @ transfer.impedance, complex)[:, [0, 1], [1, 0]]
