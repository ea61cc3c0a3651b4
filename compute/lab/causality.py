"""What a spectrum shows before any model is chosen: its scatter, outliers and causality.

ln ρ of a linear, causal and steady sample is a sum of relaxations with amplitudes of either sign,
so its magnitude and its phase determine each other (Kramers and Kronig). With a Gaussian prior on
the amplitudes, each value's prediction from all the others has a closed form.
"""

from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.lab.relaxations import Band, relaxation

_PER_DECADE, _DECADES_BEYOND = 4, 1.5
_OUTLIER = 4.5  # Standard deviations. Gaussian noise passes it in one spectrum of a thousand.
_MAX_OUTLIER_SHARE = 0.15
_ACAUSAL = 2.0  # The noise about a causal spectrum, over that about smooth curves.
MIN_POINTS = 8  # With fewer, the others say too little about any one.


def scatter(band: Band) -> Floats:
    """Return the noise of ln |ρ| and of the phase in rad, about a smooth curve through each alone.

    The shape is (2, 1). It is zero if there are too few points to tell.
    """
    if len(band.frequency) < MIN_POINTS:
        return np.zeros((2, 1))
    return _scatter(*_regression(replace(band, error=np.ones_like(band.error))))[:, None]


def is_causal(band: Band) -> bool:
    """Return whether one spectrum explains magnitude and phase nearly as well as two curves do."""
    if len(band.frequency) < MIN_POINTS:
        return True
    shapes, values = _regression(band)
    apart = np.maximum(_scatter(shapes, values), 1)
    return bool((_causal_noise(shapes, values)[1] < _ACAUSAL * apart).all())


def outliers(band: Band) -> list[int]:
    """Return the places in a band of the few points that the others cannot explain.

    The worst point is taken out in turn, and judged by the noise that is left without it, so that
    several outliers cannot hide each other (Rosner's generalised test).
    """
    count = len(band.frequency)
    if count < MIN_POINTS:
        return []
    shapes, values = _regression(band)
    kept, removed, found = np.arange(count), list[int](), 0
    residual, noise = _causal_noise(shapes, values)
    limit = max(int(_MAX_OUTLIER_SHARE * count), 1)
    while len(removed) <= limit:
        worst = int(abs(residual / noise[:, None]).max(axis=0).argmax())
        distance = abs(residual[:, worst])
        if distance.max() < _OUTLIER:
            break
        removed.append(int(kept[worst]))
        kept = np.delete(kept, worst)
        residual, noise = _causal_noise(shapes[:, kept], values[:, kept])
        if (distance / noise).max() > _OUTLIER:
            found = len(removed)
    # If they are many, or the rest is no better, the curve itself is at fault.
    lone = 0 < found <= limit and is_causal(band.without(removed[:found]))
    return sorted(removed[:found]) if lone else []


def _regression(band: Band) -> tuple[Floats, Floats]:
    """Return the weighted shapes, as (2, points, shapes), and ln |ρ| and the phase."""
    log_angular, beyond = band.log_angular, _DECADES_BEYOND * np.log(10)
    log_time = np.arange(
        -log_angular.max() - beyond, -log_angular.min() + beyond, np.log(10) / _PER_DECADE
    )
    coupling = 1j * np.exp(log_angular - log_angular.max())
    # The level and the coupling may be far larger than any one relaxation.
    shapes = np.column_stack(
        [
            np.full(len(coupling), 100.0),
            10 * coupling,
            relaxation(log_angular[:, None], log_time, np.ones(1)),
        ]
    )
    logarithm = np.log(band.values)
    values = np.array([logarithm.real - logarithm.real.mean(), logarithm.imag])
    return np.array([shapes.real, shapes.imag]) / band.error[..., None], values / band.error


def _scatter(shapes: Floats, values: Floats) -> Floats:
    """Return the noise of each row alone. The median keeps a spike or a step from counting."""
    fits = [_left_out(*row) for row in zip(shapes, values, strict=True)]
    return np.array([min(noise, 2 * np.median(abs(residual))) for residual, noise in fits])


def _causal_noise(shapes: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return the residuals as (2, points), and the noise of each row, which is at least 1."""
    noise = np.ones(2)
    for _ in range(4):
        scaled = (shapes / noise[:, None, None]).reshape(values.size, -1)
        residual = _left_out(scaled, (values / noise[:, None]).ravel())[0].reshape(2, -1)
        residual *= noise[:, None]
        before, noise = noise, np.maximum(np.sqrt(np.mean(residual**2, axis=1)), 1.0)
        if np.ptp(np.log(noise / before)) < 0.2:
            break
    return residual, noise


def _left_out(shapes: Floats, values: Floats) -> tuple[Floats, float]:
    """Return each value's standardised distance from what the others predict, and the noise.

    The ratio of the prior to the noise is the one of greatest marginal likelihood.
    """
    basis, strengths, _ = np.linalg.svd(shapes, full_matrices=False)
    along = basis.T @ values
    rest = values - basis @ along
    ratios = np.geomspace(1e-2, 1e16, 55)[:, None] * (strengths / strengths[0]) ** 2
    variance = (rest @ rest + (along**2 / (1 + ratios)).sum(axis=1)) / len(values) + 1e-30
    best = np.argmin(len(values) * np.log(variance) + np.log1p(ratios).sum(axis=1))
    unexplained = 1 / (1 + ratios[best])
    freedom = np.maximum(1 - (basis**2).sum(axis=1), 0) + basis**2 @ unexplained
    residual = (rest + basis @ (unexplained * along)) / np.sqrt(freedom)
    return residual, float(np.sqrt(variance[best]))
