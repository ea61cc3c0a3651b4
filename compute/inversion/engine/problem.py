"""What a minimiser is given and what it returns.

There are three shapes of problem. `Problem` is small, and has its Jacobian with every evaluation.
`StackedProblem` is many of those side by side. `LargeProblem` computes derivatives only on demand.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from compute.constants import Floats


class StopReason(Enum):
    """Why a search ended."""

    CONVERGED = auto()  # A further step would gain next to nothing.
    TARGET_REACHED = auto()
    STALLED = auto()  # Above the target, and no longer gaining.
    MAX_ITERATIONS = auto()


class Evaluated(Protocol):
    """Parameters with their residuals: observed minus predicted, over the error."""

    @property
    def parameters(self) -> Floats: ...

    @property
    def residual(self) -> Floats: ...


StateT = TypeVar("StateT", bound=Evaluated)


@dataclass(frozen=True)
class Solution(Generic[StateT]):
    """Where a minimiser ended, why, and the trade-off of its last step."""

    state: StateT
    stop_reason: StopReason
    trade_off: float


@dataclass(frozen=True)
class State:
    """A set of parameters, and how it fits the data.

    Attributes
    ----------
    parameters : ndarray, shape (parameters,)
    residual : ndarray, shape (data,)
        Observed minus predicted, over the error, in the form in which the data are fitted.
    jacobian : ndarray, shape (data, parameters)
        Derivatives of the prediction over the error, and so of minus the residual.
    misfit : ndarray
        The residual in the form in which it is reported. The two agree where they are small.
    judged : ndarray, optional
        The misfit as it counts for the RMS, if points are weighted or outliers left out.
    adjustments : ndarray, optional
        The nuisance parameters, such as static shifts, that go with these parameters.
    """

    parameters: Floats
    residual: Floats
    jacobian: Floats
    misfit: Floats
    judged: Floats | None = None
    adjustments: Floats | None = None

    @property
    def rms(self) -> float:
        """√(χ²/N)."""
        counted = self.misfit if self.judged is None else self.judged
        return float(np.sqrt(counted @ counted / len(counted)))


@dataclass(frozen=True)
class Problem:
    """How to evaluate parameters, and their bounds. Equal bounds fix a parameter.

    Attributes
    ----------
    evaluate : callable
        Takes parameters of shape (parameters,) and returns their `State`.
    lower, upper : ndarray, shape (parameters,)
    """

    evaluate: Callable[[Floats], State]
    lower: Floats
    upper: Floats

    def state_at(self, parameters: Floats) -> State:
        """Evaluate the nearest parameters that keep the bounds."""
        return self.evaluate(np.minimum(np.maximum(parameters, self.lower), self.upper))


class StackedState(NamedTuple):
    """The state of each block, their parameters as rows, and their residuals end to end."""

    blocks: list[State]
    parameters: Floats
    residual: Floats


@dataclass(frozen=True)
class StackedProblem:
    """Problems of one size that only the regularisation couples.

    Attributes
    ----------
    evaluators : sequence of callable
        One for each block, as `Problem.evaluate`.
    lower, upper : ndarray, shape (blocks, parameters)
    heartbeat : callable
        Called before each evaluation. It may raise to stop the work.
    """

    evaluators: Sequence[Callable[[Floats], State]]
    lower: Floats
    upper: Floats
    heartbeat: Callable[[], None] = lambda: None

    def state_at(self, parameters: Floats) -> StackedState:
        """Evaluate the nearest parameters that keep the bounds."""
        self.heartbeat()
        rows = np.clip(parameters, self.lower, self.upper)
        blocks = [evaluate(row) for evaluate, row in zip(self.evaluators, rows, strict=True)]
        return StackedState(blocks, rows, np.concatenate([block.residual for block in blocks]))


class Simulation(Protocol):
    """Data that are costly to predict, and costlier to differentiate."""

    def residual(self, model: Floats) -> Floats:
        """Return observed minus predicted over the error, with shape (data,)."""

    def linearise(self, model: Floats) -> tuple[Floats, Floats]:
        """Return the residual, and Jᵀ as (parameters, data). The caller may overwrite Jᵀ."""


class AdjointSimulation(Simulation, Protocol):
    """A simulation that gives its gradient without forming the Jacobian."""

    def gradient(self, model: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return the residual, and half the gradient of Σ weights × residual²."""


SimulationT = TypeVar("SimulationT", bound=Simulation, covariant=True)


class LargeState(NamedTuple):
    """A model and its residual, without derivatives."""

    parameters: Floats
    residual: Floats


@dataclass(frozen=True)
class LargeProblem(Generic[SimulationT]):
    """A simulation, with one lower and one upper bound for all its parameters."""

    simulation: SimulationT
    lower: float
    upper: float

    def state_at(self, parameters: Floats) -> LargeState:
        """Evaluate the nearest parameters that keep the bounds."""
        model = np.clip(parameters, self.lower, self.upper)
        return LargeState(model, self.simulation.residual(model))


@dataclass(frozen=True)
class Stage:
    """What stays fixed while a minimiser works on a large problem.

    Attributes
    ----------
    weights : ndarray, shape (data,)
        On the squared residuals.
    trade_off : float
        The factor on the roughness.
    target_rms : float
        The plain RMS that need not be undercut.
    max_trade_off : float
        To this the trade-off may be raised, so as not to undercut the target.
    """

    weights: Floats
    trade_off: float
    target_rms: float = 0.0
    max_trade_off: float = 0.0
