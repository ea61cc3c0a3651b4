"""Estimates of a station's distortion, each as the matrix D, north and east."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.distortion import rotation
from compute.data.earth import LayeredEarth
from compute.errors import InputError
from compute.forward.layered import mt
from compute.mt_analysis import ellipses, invariants, layering
from compute.mt_analysis.transfer import Transfer


def normal_from_model(transfer: Transfer, earth: LayeredEarth, depth: float) -> Complexes:
    """Return a model's impedance at the periods that stay above `depth`, and NaN at others."""
    resistivity, phase = mt.response(earth, 1 / transfer.period)
    normal = np.sqrt(resistivity) * np.exp(1j * np.radians(phase))
    return np.where(abs(layering.response(transfer.period, normal)) < depth / 2, normal, np.nan)


def normal_from_neighbours(transfer: Transfer, others: Sequence[Transfer]) -> Complexes:
    """Return the median of the stations' invariant curves, where three or more have data."""
    curves = np.full((len(others), len(transfer)), np.nan, complex)
    for curve, other in zip(curves, others, strict=True):
        mean = invariants.determinant(other.impedance)
        mean = np.where(np.isnan(other.impedance[:, 1, 0]), other.impedance[:, 0, 1], mean)
        if (known := abs(mean) > 0).any():
            own = np.log(other.period[known]), np.log(mean[known])
            curve[:] = np.interp(np.log(transfer.period), *own, left=np.nan, right=np.nan)
    enough = np.isfinite(curves).sum(axis=0) >= 3
    normal, shared = np.full(len(transfer), np.nan, complex), curves[:, enough]
    shared = np.where(np.isfinite(shared), shared, complex(np.nan, np.nan))
    if enough.any():
        real, imaginary = (np.nanmedian(part, axis=0) for part in (shared.real, shared.imag))
        normal[enough] = np.exp(real + 1j * imaginary)
    return normal


def shift_matrix(transfer: Transfer, factors: Sequence[float]) -> Floats:
    """Return D for factors on ρxy and ρyx, along the axes in which they were measured."""
    turn = rotation(float(np.median(transfer.frame)))
    return turn.T @ np.diag(np.sqrt(factors)) @ turn


def by_sliding(transfer: Transfer, normal: Complexes) -> Floats:
    """Return the static shift that slides each curve onto a normal one."""
    ratios = abs(transfer.impedance[:, [0, 1], [1, 0]].T) ** 2 / abs(normal) ** 2
    factors = [float(np.nanmedian(each)) for each in ratios if np.isfinite(each).any()]
    if not factors:
        raise InputError("it shares no period with the curve that it should slide onto")
    return shift_matrix(transfer, [factors[0], factors[-1]])


def by_matrix(transfer: Transfer, normal: Complexes) -> Floats:
    """Return the real D that best gives Z = D × normal Z (Junge 1986)."""
    north, known = transfer.turned(0.0), transfer.complete & np.isfinite(normal)
    if not known.any():
        raise InputError("it has no whole tensor at the periods of the normal curve")
    scaled = north.impedance[known] / normal[known, None, None]
    weights = abs(normal[known, None, None] / north.error[known]) ** 2
    return (weights * scaled.real).sum(axis=0) / weights.sum(axis=0) @ np.array([[0, -1], [1, 0]])


def by_angles(transfer: Transfer, strike: float) -> Floats:
    """Return the D, with unit gains, that turns the telluric vectors off the axes."""
    angles, _ = ellipses.distortion_angles(transfer.turned(strike))
    if not np.isfinite(angles).all():
        raise InputError("it has no whole tensor at these periods")
    matrix = ellipses.distortion_matrix(angles)
    if np.linalg.det(matrix) < 0.1:
        raise InputError("its telluric vectors are nearly parallel")
    return rotation(strike).T @ matrix @ rotation(strike)
