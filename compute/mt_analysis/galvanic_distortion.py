"""Estimates of a station's distortion, each as the matrix D, north and east."""

from collections.abc import Mapping, Sequence

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.distortion import rotation
from compute.data.earth import LayeredEarth
from compute.errors import InputError
from compute.forward.layered import mt
from compute.mt_analysis import c_response, ellipses, invariants
from compute.mt_analysis.transfer import Transfer

LARGEST_USUAL_SHIFT = 10.0  # Of ρa, either way. Our own limit.


def normal_from_model(transfer: Transfer, earth: LayeredEarth, depth: float) -> Complexes:
    """Return a 1D model's Z/√(ωμ0) at a station's periods, and NaN at those that sense too deep.

    Parameters
    ----------
    transfer : Transfer
        One station's transfer functions.
    earth : LayeredEarth
        The model, such as that of a TEM sounding.
    depth : float
        In m, down to which it holds. |c| must stay under half of it.
    """
    resistivity, phase = mt.response(earth, 1 / transfer.period)
    normal = np.sqrt(resistivity) * np.exp(1j * np.radians(phase))
    return np.where(abs(c_response.response(transfer.period, normal)) < depth / 2, normal, np.nan)


def normal_from_neighbours(transfer: Transfer, others: Sequence[Transfer]) -> Complexes:
    """Return the median of other stations' determinant impedances, as Z/√(ωμ0).

    Parameters
    ----------
    transfer : Transfer
        One station's transfer functions. They give the periods.
    others : sequence of Transfer
        The result is NaN where fewer than three of them have data.
    """
    curves = np.full((len(others), len(transfer)), np.nan, complex)
    for curve, other in zip(curves, others, strict=True):
        mean = invariants.determinant(other.impedance)
        mean = np.where(np.isnan(other.impedance[:, 1, 0]), other.impedance[:, 0, 1], mean)
        if (known := abs(mean) > 0).any():
            log_curve = np.log(other.period[known]), np.log(mean[known])
            curve[:] = np.interp(np.log(transfer.period), *log_curve, left=np.nan, right=np.nan)
    enough = np.isfinite(curves).sum(axis=0) >= 3
    normal, shared = np.full(len(transfer), np.nan, complex), curves[:, enough]
    shared = np.where(np.isfinite(shared), shared, complex(np.nan, np.nan))
    if enough.any():
        real, imaginary = (np.nanmedian(part, axis=0) for part in (shared.real, shared.imag))
        normal[enough] = np.exp(real + 1j * imaginary)
    return normal


def level_factors(stations: Mapping[str, Transfer]) -> dict[str, Floats]:
    """Return each station's ρxy and ρyx over the median curve of all, by name.

    They are medians over the shorter half of its periods, and NaN with fewer than three stations.
    """
    everything = Transfer.joined(list(stations.values()))
    periods, first = np.unique(everything.period, return_index=True)
    normal = abs(normal_from_neighbours(everything[first], list(stations.values()))) ** 2
    found = {}
    for name, transfer in stations.items():
        ratios = abs(transfer.impedance[:, [0, 1], [1, 0]].T) ** 2
        ratios /= normal[np.searchsorted(periods, transfer.period)]
        known = [curve[curve > 0] for curve in ratios]
        found[name] = np.array(
            [np.median(curve[: (len(curve) + 1) // 2]) if len(curve) else np.nan for curve in known]
        )
    return found


def shift_matrix(transfer: Transfer, factors: Sequence[float]) -> Floats:
    """Return D for factors on ρxy and ρyx, along the axes in which they were measured."""
    turn = rotation(float(np.median(transfer.frame)))
    return turn.T @ np.diag(np.sqrt(factors)) @ turn


def estimate_static_shift(transfer: Transfer, normal: Complexes) -> Floats:
    """Return the 2 × 2 static shift that slides ρxy and ρyx onto a normal curve.

    Parameters
    ----------
    transfer : Transfer
        One station's transfer functions.
    normal : ndarray, shape (periods,)
        The undistorted 1D impedance as Z/√(ωμ0), with NaN at periods to ignore.
    """
    ratios = abs(transfer.impedance[:, [0, 1], [1, 0]].T) ** 2 / abs(normal) ** 2
    factors = [float(np.nanmedian(curve)) for curve in ratios if np.isfinite(curve).any()]
    if not factors:
        raise InputError("it shares no period with the curve that it should slide onto")
    return shift_matrix(transfer, [factors[0], factors[-1]])


def fit_distortion_matrix(transfer: Transfer, normal: Complexes) -> Floats:
    """Return the real D that best gives Z = D × normal Z (Junge 1986).

    Parameters
    ----------
    transfer : Transfer
        One station's transfer functions.
    normal : ndarray, shape (periods,)
        The undistorted 1D impedance as Z/√(ωμ0), with NaN at periods to ignore.
    """
    north, known = transfer.turned(0.0), transfer.complete & np.isfinite(normal)
    if not known.any():
        raise InputError("it has no whole tensor at the periods of the normal curve")
    scaled = north.impedance[known] / normal[known, None, None]
    weights = abs(normal[known, None, None] / north.error[known]) ** 2
    return (weights * scaled.real).sum(axis=0) / weights.sum(axis=0) @ np.array([[0, -1], [1, 0]])


def distortion_from_angles(transfer: Transfer, strike: float) -> Floats:
    """Return the D, with unit gains, that turns the telluric vectors off the axes.

    Parameters
    ----------
    transfer : Transfer
        One station's transfer functions.
    strike : float
        The regional one, in degrees east of north.
    """
    angles, _ = ellipses.distortion_angles(transfer.turned(strike))
    if not np.isfinite(angles).all():
        raise InputError("it has no whole tensor at these periods")
    matrix = ellipses.distortion_matrix(angles)
    if np.linalg.det(matrix) < 0.1:
        raise InputError("its telluric vectors are nearly parallel")
    return rotation(strike).T @ matrix @ rotation(strike)
