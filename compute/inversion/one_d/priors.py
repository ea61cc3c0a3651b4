"""What is known beforehand, as further rows of residuals (Weidelt 1986)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.inversion.engine.problem import State

_SLICES = 3  # Of an interval, so that a boundary inside it is felt.


@dataclass(frozen=True)
class Known:
    """The resistivity in ohm m between two depths in m, to a factor (one standard deviation)."""

    top: float
    base: float
    resistivity: float
    factor: float


class KnownIntervals:
    """Holds the mean ln resistivity of depth intervals, however the earth is layered."""

    def __init__(self, intervals: Sequence[Known]) -> None:
        edges = np.array(
            [np.linspace(interval.top, interval.base, _SLICES + 1) for interval in intervals]
        )
        self._top, self._base = edges[:, :-1].reshape(-1, 1), edges[:, 1:].reshape(-1, 1)
        self._level = np.log([interval.resistivity for interval in intervals]).repeat(_SLICES)
        spread = np.log([interval.factor for interval in intervals]) * np.sqrt(_SLICES)
        self._weight = 1 / spread.repeat(_SLICES)

    def linearise(self, earth: LayeredEarth) -> tuple[Floats, Floats]:
        """Return the residuals, and the Jacobian by ln resistivity and ln thickness."""
        levels, boundaries, span = np.log(earth.resistivity), earth.tops[1:], self._base - self._top
        edges = np.clip(np.concatenate([[0], boundaries, [np.inf]]), self._top, self._base)
        shares = np.diff(edges, axis=1) / span
        by_depth = ((boundaries > self._top) & (boundaries < self._base)) * -np.diff(levels) / span
        by_thickness = np.cumsum(by_depth[:, ::-1], axis=1)[:, ::-1] * earth.thickness
        jacobian = np.hstack([shares, by_thickness]) * self._weight[:, None]
        return (self._level - shares @ levels) * self._weight, jacobian


def with_prior(
    evaluate: Callable[[Floats], State], mean: Floats, covariance: Floats
) -> Callable[[Floats], State]:
    """Return `evaluate` with a Gaussian prior on the parameters."""
    root = np.linalg.inv(np.linalg.cholesky(covariance))

    def informed(parameters: Floats) -> State:
        state = evaluate(parameters)
        residual = np.concatenate([state.residual, root @ (mean - parameters)])
        return replace(state, residual=residual, jacobian=np.vstack([state.jacobian, root]))

    return informed
