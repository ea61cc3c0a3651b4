"""Default error floors, from how much a curve scatters about its own trend.

The estimate and its thresholds are our own heuristic.
"""

from collections.abc import Sequence

import numpy as np

from compute.constants import Floats
from compute.data.soundings import Sounding
from compute.methods.declaration import ErrorModel
from compute.methods.registry import method_of

_FLOORS = np.array([0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2])
_BETWEEN_DATASETS = 0.03  # Separate segments are rarely calibrated to better than this.
_OF_A_TENSOR = 0.05  # Real ground is never quite layered, and a tensor shows it.
_APART = 200.0  # In ln axis: far more than any curve spans.
_FEWEST_POINTS = 8  # That show a scatter.
_EXPLAINED = 1.5  # Scatter over stated errors, up to which those errors are believed.
_TRIMMED_MEAN = 0.368  # Of the lower three quarters of squared normal deviates.


def error_model(sounding: Sounding) -> ErrorModel:
    """Return that of a sounding's method. It is a `TypeError` if the method has none."""
    method = method_of(sounding)
    if method.errors is None:
        raise TypeError(f"{method.label} data have no error model.")
    return method.errors


def floor_in_force(sounding: Sounding, station: Sequence[Sounding]) -> float:
    """Return the floor that was set for a sounding, or its default among its station's data.

    Parameters
    ----------
    sounding : Sounding
        With its masks, since only unmasked points count.
    station : sequence of Sounding
        All that are fitted together, itself included.

    Returns
    -------
    float
        The least relative error, as a fraction.
    """
    if sounding.error_floor:
        return sounding.error_floor
    errors = error_model(sounding)
    least = max(errors.least_floor, _BETWEEN_DATASETS if len(station) > 1 else 0)
    if len(sounding.channels) > 1:
        least = _OF_A_TENSOR
    floors = _FLOORS[least <= _FLOORS]
    ratios = _scatter(sounding, floors)
    if ratios is None:
        return errors.usual_floor
    if stated_scatter(sounding) <= _EXPLAINED:
        return least
    return float(next(iter(floors[ratios <= 1]), floors[-1]))


def stated_scatter(sounding: Sounding) -> float:
    """Return the scatter over the stated errors alone. It is huge where none are stated."""
    ratios = _scatter(sounding, np.array([1e-9]))
    return np.inf if ratios is None else float(ratios[0])


def _scatter(sounding: Sounding, floors: Floats) -> Floats | None:
    """Return the scatter of the unmasked points over their errors, for each error floor.

    It is None for a curve that is too short.
    """
    curve = error_model(sounding).log_curve(sounding)
    values, errors = curve.values, curve.errors
    # A curve may jump between segments, so each is moved far from the others.
    segment = 0 if curve.segments is None else np.unique(curve.segments, return_inverse=True)[1]
    axis, order = np.unique(np.log(curve.axis) + _APART * segment, return_index=True)
    if len(axis) < _FEWEST_POINTS:
        return None

    # Fourth divided differences cancel a smooth curve and leave its noise.
    windows = np.arange(len(axis) - 4)[:, None] + np.arange(5)
    windows = windows[np.ptp(axis[windows], axis=1) < _APART / 2]
    if len(windows) < 4:
        return None
    stencil = 1 / (axis[windows][:, :, None] - axis[windows][:, None, :] + np.eye(5)).prod(axis=2)
    difference = (stencil * values[:, order[windows]]).sum(axis=-1)
    expected = np.fmax(errors[:, order[windows]], floors[:, None, None, None])
    squares = (difference**2 / ((stencil * expected) ** 2).sum(axis=-1))[:, np.isfinite(difference)]
    # Leaving out the largest keeps a few wild points from deciding for all.
    kept = np.sort(squares, axis=1)[:, : round(0.75 * squares.shape[1])]
    return np.sqrt(kept.mean(axis=1) / _TRIMMED_MEAN)
