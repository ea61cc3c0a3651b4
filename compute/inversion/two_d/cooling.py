"""The course of a 2D inversion: the trade-off falls until the data fit, or stop gaining."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.inversion.two_d.descent import ConjugateGradients, GaussNewton, rms

_COOLING = 3.0
_WORTHWHILE = 0.04  # The least share of the misfit that a rougher model must gain.
_HUBER = 2.0


@dataclass(frozen=True)
class Iteration:
    """`robust_rms` is with outliers weighted down. `ended` says why, in the last one."""

    trade_off: float
    rms: float
    robust_rms: float
    roughness: float
    ended: str = ""


def robust_weights(residual: Floats) -> Floats:
    """Return Huber's weights, on the scale of the residuals while those are still large."""
    limit = _HUBER * max(1.0, 1.48 * float(np.median(abs(residual))))
    return limit / np.maximum(abs(residual), limit)


def iterate(
    descent: GaussNewton | ConjugateGradients,
    first: float,
    fixed: float | None,
    target: float,
    most: int,
    robust: bool,
) -> Iterator[Iteration]:
    """Yield the start and each iteration. With a `fixed` trade-off the target is ignored."""

    def weights() -> Floats:
        return robust_weights(descent.residual) if robust else np.ones_like(descent.residual)

    def state(trade_off: float, ended: str = "") -> Iteration:
        misfits = rms(descent.residual), rms(descent.residual, weights())
        return Iteration(trade_off, *misfits, descent.smoothing.roughness(descent.model), ended)

    last = state(_COOLING * max(first, fixed or 0))
    if not fixed and last.rms <= target:
        yield state(first, "target")
        return
    yield last
    for count in range(1, most + 1):
        # Data that no 2D earth fits act as if their errors were that much larger.
        lowest = fixed or 0.3 * min(last.robust_rms, 3) ** 2
        wanted, goal = max(last.trade_off / _COOLING, lowest), 0 if fixed else 0.99 * target
        now = state(descent.advance(weights(), wanted, max(last.trade_off, wanted), goal))
        gain, ended = 1 - now.robust_rms / last.robust_rms, ""
        if fixed:
            steady = (
                abs(gain) < 0.005 and abs(now.roughness - last.roughness) <= 0.03 * now.roughness
            )
            ended = "converged" * (last.trade_off == fixed and steady)
        elif now.rms <= target:
            ended = "target"
        elif gain < (0.002 if now.rms < 1.1 * target else _WORTHWHILE):
            ended = "stalled" * (now.trade_off < 30 * lowest)
        last = state(now.trade_off, ended or "iterations" * (count == most))
        yield last
        if ended:
            return
