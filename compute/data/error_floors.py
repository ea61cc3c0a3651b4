"""Default error floors, from how much a curve scatters about its own trend."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Floats
from compute.data.soundings import DcSounding, MtSounding, Sounding, Transient

_FLOORS = np.array([0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2])
_LEAST = {"tem": 0.003, "mt": 0.03, "dc": 0.02, "lotem": 0.01, "fdem": 0.01}
# For curves too short to show their scatter.
_USUAL = {"tem": 0.03, "mt": 0.05, "dc": 0.05, "lotem": 0.03, "fdem": 0.03}
_BETWEEN_DATASETS = 0.03  # Separate segments are rarely calibrated to better than this.
_OF_A_TENSOR = 0.05  # Real ground is never quite layered, and a tensor shows it.
_APART = 200.0
_TRIMMED_MEAN = 0.368  # Of the lower three quarters of squared normal deviates.


def floor_in_force(sounding: Sounding, station: Sequence[Sounding]) -> float:
    """Return the floor that was set for a sounding, or its default among its station's data."""
    if sounding.error_floor:
        return sounding.error_floor
    least = max(_LEAST[sounding.method], _BETWEEN_DATASETS if len(station) > 1 else 0)
    if len(sounding.channels) > 1:
        least = _OF_A_TENSOR
    floors = _FLOORS[least <= _FLOORS]
    ratios = _scatter(sounding, floors)
    if ratios is None:
        return _USUAL[sounding.method]
    if stated_scatter(sounding) <= 1.5:  # The stated errors explain it, as far as can be told.
        return least
    return float(next(iter(floors[ratios <= 1]), floors[-1]))


def stated_scatter(sounding: Sounding) -> float:
    """Return the scatter over the stated errors alone. It is huge where none are stated."""
    ratios = _scatter(sounding, np.array([1e-9]))
    return np.inf if ratios is None else float(ratios[0])


def _scatter(sounding: Sounding, floors: Floats) -> Floats | None:
    """Return the scatter of the unmasked points over their errors, for each error floor.

    It is None for a curve of fewer than eight points.
    """
    if isinstance(sounding, Transient):
        usable = sounding.usable
        axis, size = sounding.time[usable], abs(sounding.columns["voltage"][usable])
        values, errors = np.log([size]), sounding.column("error")[None, usable] / size
    elif isinstance(sounding, MtSounding):
        curve = sounding.curve(sounding.main_component)
        axis = sounding.frequency[curve.usable]
        values = np.array([np.log(curve.resistivity), curve.phase * np.pi / 90])[:, curve.usable]
        errors = np.array([curve.relative_error, curve.phase_error * np.pi / 90])[:, curve.usable]
    else:
        usable = sounding.usable
        axis, size = sounding.axis.values[usable], sounding.columns[sounding.channels[0]][usable]
        values, errors = np.log([size]), sounding.column("error")[None, usable] / size
    # A DC curve may jump between segments, so each is moved far from the others.
    dipoles = sounding.segments()[sounding.usable] if isinstance(sounding, DcSounding) else 0 * axis
    segment = np.unique(dipoles, return_inverse=True)[1]
    axis, order = np.unique(np.log(axis) + _APART * segment, return_index=True)
    if len(axis) < 8:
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
