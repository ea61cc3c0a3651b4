"""Default error floors, from how much a curve scatters about its own trend."""

from collections.abc import Sequence

import numpy as np

from compute.data.soundings import Sounding
from compute.methods.declaration import ErrorModel
from compute.methods.registry import method_of
from compute.methods.scatter import Noise, estimate_noise

_FLOORS = np.array([0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2])
_BETWEEN_DATASETS = 0.03  # Separate segments are rarely calibrated to better than this.
_OF_A_TENSOR = 0.05  # Real ground is never quite layered, and a tensor shows it.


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
    return sounding.error_floor or noise_of(sounding, station).floor


def noise_of(sounding: Sounding, station: Sequence[Sounding]) -> Noise:
    """Return the noise that a sounding's own scatter shows, and no less than its method's floor."""
    errors = error_model(sounding)
    least = max(errors.least_floor, _BETWEEN_DATASETS if len(station) > 1 else 0)
    if len(sounding.channels) > 1:
        least = _OF_A_TENSOR
    noise = estimate_noise(errors.log_curve(sounding), _FLOORS[least <= _FLOORS])
    return noise or Noise(errors.usual_floor)
