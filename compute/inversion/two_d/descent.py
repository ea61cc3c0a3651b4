"""Two ways to lower misfit + trade-off × roughness: Gauss-Newton, and NLCG without a Jacobian."""

from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np
from scipy.linalg import blas, cho_factor, cho_solve

from compute.constants import Floats
from compute.data.earth import RESISTIVITY_RANGE
from compute.inversion.two_d.problem import Problem
from compute.inversion.two_d.smoothing import Smoothing

_LONGEST_STEP = 3.0  # In ln resistivity.
_CONJUGATE_STEPS = 12
_DAMPING = 0.05  # Of the preconditioner.


class Linearisable(Protocol):
    """`linearise` gives the residuals and the transposed Jacobian, which may be overwritten."""

    def residual(self, model: Floats) -> Floats: ...

    def linearise(self, model: Floats) -> tuple[Floats, Floats]: ...


Posed = TypeVar("Posed", bound=Linearisable)


def rms(residual: Floats, weights: Floats | float = 1.0) -> float:
    return float(np.sqrt(np.mean(weights * residual**2)))


@dataclass
class _Descent(Generic[Posed]):
    """Holds the present `model` and its `residual`. `advance` moves them on."""

    problem: Posed
    smoothing: Smoothing
    model: Floats

    def __post_init__(self) -> None:
        self.residual = self.problem.residual(self.model)

    def _cost(self, model: Floats, residual: Floats, weights: Floats, trade_off: float) -> float:
        return float(weights @ residual**2 + trade_off * self.smoothing.roughness(model))

    def _moved(self, step: Floats) -> Floats:
        model = self.model.copy()
        model[self.smoothing.free] += step
        return np.clip(model, *np.log(RESISTIVITY_RANGE))


class GaussNewton(_Descent[Linearisable]):
    """Solves in the space of the data or of the model, whichever is smaller."""

    def advance(self, weights: Floats, trade_off: float, highest: float, goal: float) -> float:
        """Take a step, and return its trade-off.

        That is raised, to `highest` at most, if the step would fit more closely than `goal`.
        """
        smoothing, root = self.smoothing, np.sqrt(weights)
        _, basis = self.problem.linearise(self.model)
        basis = _compacted(basis, np.flatnonzero(smoothing.free))
        basis *= root
        offset = smoothing.solve(smoothing.gradient(self.model)[smoothing.free])
        wanted = root * self.residual + offset @ basis
        smoothing.whiten(basis)
        by_data = basis.shape[1] < basis.shape[0]
        gram = blas.dsyrk(1.0, basis.T, trans=not by_data)

        def solution(weight: float) -> tuple[Floats, float]:
            damped = gram.copy(order="F")
            damped[np.diag_indices(len(gram))] += weight
            factor = cho_factor(damped, overwrite_a=True, check_finite=False)
            found = cho_solve(factor, wanted if by_data else basis @ wanted, check_finite=False)
            found = basis @ found if by_data else found
            return found, rms((wanted - found @ basis) / root) + 1e-12

        found, expected = solution(trade_off)
        beyond = highest, rms(self.residual)
        for _ in range(3):
            if expected >= 0.985 * goal or trade_off >= beyond[0] or beyond[1] <= goal:
                break
            # The misfit is taken as a power of the trade-off, between a value on either side.
            share = np.log(goal / expected) / np.log(beyond[1] / expected)
            between = float(trade_off * (beyond[0] / trade_off) ** share)
            other, misfit = solution(between)
            if misfit > goal:
                beyond = between, misfit
            else:
                trade_off, found, expected = between, other, misfit
        step = smoothing.unwhiten(found) - offset
        step *= min(1, _LONGEST_STEP / max(np.percentile(abs(step), 99.5), 1e-9))
        before = self._cost(self.model, self.residual, weights, trade_off)
        for share in (1, 0.5, 0.2, 0.05):
            model = self._moved(share * step)
            residual = self.problem.residual(model)
            if self._cost(model, residual, weights, trade_off) < before:
                self.model, self.residual = model, residual
                break
        return trade_off


def _compacted(rows: Floats, kept: np.ndarray) -> Floats:
    """Return some rows without a copy, since they may fill half the memory."""
    for target in np.flatnonzero(kept != np.arange(len(kept))):
        rows[target] = rows[kept[target]]
    return rows[: len(kept)]


class ConjugateGradients(_Descent[Problem]):
    """Polak-Ribière, preconditioned by the roughness (Rodi and Mackie 2001)."""

    def advance(self, weights: Floats, trade_off: float, highest: float, goal: float) -> float:
        """Take a series of steps, or fewer if they reach `goal`. The trade-off stays."""
        smoothing = self.smoothing

        def visit(model: Floats) -> tuple[Floats, float, Floats]:
            residual, gradient = self.problem.gradient(model, weights)
            gradient = 2 * (gradient + trade_off * smoothing.gradient(model))[smoothing.free]
            return residual, self._cost(model, residual, weights, trade_off), gradient

        _, cost, gradient = visit(self.model)
        scaled = smoothing.solve(gradient, _DAMPING)
        direction, size = -scaled, 0.5
        for _ in range(_CONJUGATE_STEPS):
            slope = gradient @ direction
            if slope >= 0:
                break
            trial = size / abs(direction).max()
            probe = self._moved(trial * direction)
            there = self._cost(probe, self.problem.residual(probe), weights, trade_off)
            curvature = max((there - cost - slope * trial) / trial**2, -slope / (8 * trial))
            length = min(-slope / (2 * curvature), _LONGEST_STEP / abs(direction).max())
            model = self._moved(length * direction)
            residual, reached, new = visit(model)
            size = length * abs(direction).max()
            if not reached < cost:
                direction, size = -scaled, size / 4
                continue
            self.model, self.residual, cost = model, residual, reached
            if rms(residual) <= goal:
                break
            before, scaled = gradient @ scaled, smoothing.solve(new, _DAMPING)
            direction = max(float(scaled @ (new - gradient) / before), 0) * direction - scaled
            direction, gradient = direction if direction @ new < 0 else -scaled, new
        return trade_off
