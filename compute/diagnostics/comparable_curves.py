"""One curve of apparent resistivity for each station, on a grid that all stations share.

Models differ in much that the data do not decide, and voltages differ with the loop. So stations
are compared by their fitted apparent resistivities, or by the plane-wave ones of their models.
"""

from dataclasses import dataclass

import numpy as np

from compute.constants import MU_0, Floats
from compute.forward.layered import mt
from compute.results.one_d import InvertedStation

PER_DECADE = 5
GRID = np.logspace(-7, 7, 14 * PER_DECADE + 1)  # Frequencies in Hz, times in s or spacings in m.
PLANE_WAVE = "plane wave"
_FREQUENCY_TIMES_TIME = 0.2  # At which MT and TEM see alike (Sternberg and others 1988).
_DEPTH_SPAN = 30.0  # Other data are taken to resolve this range of depths above their reach.


@dataclass(frozen=True)
class ComparableCurve:
    """`levels` is ln resistivity on `GRID`, and NaN beyond the data. Compare only like `kind`s."""

    kind: str
    levels: Floats


def fitted_levels(result: InvertedStation, quantity: str) -> Floats:
    """Return the logarithm of the size of a fitted quantity on `GRID`, and NaN beyond the data."""
    curves = [
        (curve.axis, response)
        for curve, response in zip(result.data, result.response, strict=True)
        if curve.quantity == quantity
    ]
    if not curves:
        return np.full(len(GRID), np.nan)
    axis, values = np.log(np.maximum(abs(np.hstack(curves)), 1e-300))
    order = np.argsort(axis)
    return np.interp(np.log(GRID), axis[order], values[order], left=np.nan, right=np.nan)


def comparable_curve(result: InvertedStation) -> ComparableCurve:
    """Return the curve by which a station is compared with others."""
    methods = {curve.method for curve in result.data}
    quantities = {curve.quantity for curve in result.data}
    if len(methods) == 1 and "rho" in quantities:
        return ComparableCurve(methods.pop() or "", fitted_levels(result, "rho"))

    resistivity, _ = mt.response(result.model.isotropic_earth(), GRID)
    depth, seen = np.sqrt(resistivity / (2 * np.pi * GRID * MU_0)), result.depth_of_investigation
    if quantities == {"voltage"}:
        times, time = np.hstack([curve.axis for curve in result.data]), _FREQUENCY_TIMES_TIME / GRID
        measured = (times.min() <= time) & (time <= times.max())
    else:
        measured = depth >= seen / _DEPTH_SPAN
    levels = np.where(measured & (depth <= seen), np.log(resistivity), np.nan)
    return ComparableCurve(PLANE_WAVE, levels)
