"""Debye decomposition: a spectrum as a smooth, non-negative distribution of relaxation times."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from compute.constants import Complexes, Floats
from compute.lab.relaxations import Band, relaxation

_PER_DECADE = 6


@dataclass(frozen=True)
class Decomposition:
    """ρ = ρ0 [1 - Σ m (1 - 1 / (1 + iωτ))], with τ in s."""

    band: Band
    resistivity: float
    time: Floats
    chargeability: Floats

    def response(self, log_angular: Floats) -> Complexes:
        kernel = relaxation(log_angular[:, None], np.log(self.time), np.ones(1))
        return self.resistivity * (1 - (1 - kernel) @ self.chargeability)


def decompose(band: Band) -> Decomposition:
    """Return the smoothest distribution that fits nearly as well as any can.

    Times reach one decade beyond the band on either side.
    """
    low, high = -band.log_angular.max() - np.log(10), -band.log_angular.min() + np.log(10)
    log_time = np.linspace(low, high, int(_PER_DECADE * (high - low) / np.log(10)) + 1)
    kernel = relaxation(band.log_angular[:, None], log_time, np.ones(1))
    scale = abs(band.values).max()
    # The first amount is the resistivity at infinite frequency, so the sum of m stays below 1.
    shapes = np.column_stack([np.ones(len(kernel)), kernel]) * scale / band.values[:, None]
    bends = np.diff(np.eye(len(log_time) + 1)[1:], 2, axis=0)

    def solve(band: Band, smoothing: float) -> tuple[Decomposition, Floats]:
        matrix = band.weighted(shapes)
        target = band.weighted(np.ones((len(kernel), 1), complex))[:, 0]
        rows = np.vstack([matrix, smoothing * np.linalg.norm(matrix[:, 1:], 2) * bends])
        amounts = nnls(rows, np.pad(target, (0, len(bends))), maxiter=50 * len(log_time))[0]
        total = max(amounts.sum(), 1e-30)
        found = Decomposition(band, total * scale, np.exp(log_time), amounts[1:] / total)
        return found, target - matrix @ amounts

    if band.estimated.any():
        band = band.with_noise_from(solve(band, 1e-3)[1], len(band.values) // 2)
    closest = solve(band, 1e-5)
    allowed = max(1.2 * np.mean(closest[1] ** 2), 1.0)
    worst = max(1.2 * abs(closest[1]).max(), 3.0)  # The mean alone lets an end of the band go.
    trials = (solve(band, smoothing) for smoothing in np.logspace(1, -4.5, 12))
    fitting = (
        found for found, left in trials if np.mean(left**2) <= allowed and abs(left).max() <= worst
    )
    return next(fitting, closest[0])
