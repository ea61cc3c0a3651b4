"""The one minimiser behind every inversion: Gauss-Newton with Marquardt damping and bounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from compute.constants import Floats

LONGEST_STEP = 2.5  # In logarithmic parameters: a factor of 12.


@dataclass(frozen=True)
class State:
    """A set of parameters, and how it fits the data.

    Attributes
    ----------
    residual : ndarray
        Observed minus predicted, over the error, in the form in which the data are fitted.
    jacobian : ndarray, shape (data, parameters)
        Derivatives of the prediction, over the error.
    misfit : ndarray
        The residual in the form in which it is reported. The two agree where they are small.
    judged : ndarray, optional
        The misfit as it counts for the RMS, if points are weighted or spared.
    adjustments : ndarray, optional
        The unknowns of the measurement that go with these parameters.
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
    """How to evaluate parameters, and their bounds. Equal bounds fix a parameter."""

    evaluate: Callable[[Floats], State]
    lower: Floats
    upper: Floats

    def state_at(self, parameters: Floats) -> State:
        """Evaluate the nearest parameters that keep the bounds."""
        return self.evaluate(np.minimum(np.maximum(parameters, self.lower), self.upper))


def minimise(
    problem: Problem,
    state: State,
    penalty: Floats,
    *,
    tolerance: float,
    damping: float = 0.0,
    most_steps: int = 40,
) -> State:
    """Minimise χ² + mᵀ `penalty` m, from `state`.

    It stops when a further step promises to gain less than the share `tolerance`.
    `damping` is the first Marquardt term, relative to the largest curvature.
    """
    objective = _objective(state, penalty)
    for _ in range(most_steps):
        parameters, jacobian = state.parameters, state.jacobian
        descent = state.residual @ jacobian - penalty @ parameters
        curvature = jacobian.T @ jacobian + penalty
        held = np.where(descent > 0, parameters >= problem.upper, parameters <= problem.lower)
        step = _step(curvature, descent, held, damping)
        promised = step @ (2 * descent - curvature @ step)
        if promised <= tolerance * objective and damping < 1e-5:
            break

        length = min(1.0, LONGEST_STEP / max(abs(step).max(), 1e-12))
        trial = problem.state_at(parameters + length * step)
        gained = objective - _objective(trial, penalty)
        if gained > 0:
            state, objective = trial, objective - gained
            damping *= 0.2 if gained > 0.5 * length * promised else 1.0
        elif promised <= tolerance * objective:
            break
        else:
            # Damp just enough to shorten the step that failed by a good half.
            along = step @ curvature @ step / (step @ step * curvature.diagonal().max())
            damping = max(4 * damping, along)
    return state


def _objective(state: State, penalty: Floats) -> float:
    return float(state.residual @ state.residual + state.parameters @ penalty @ state.parameters)


def _step(curvature: Floats, descent: Floats, held: np.ndarray, damping: float) -> Floats:
    """Solve the damped normal equations for the parameters that are not held at a bound."""
    matrix = curvature.copy()
    diagonal = matrix.reshape(-1)[:: len(descent) + 1]
    diagonal += (damping + 1e-13) * diagonal.max() + 1e-30
    if held.any():
        matrix[held] = matrix[:, held] = 0.0
        diagonal[held] = 1.0
        descent = np.where(held, 0.0, descent)
    _, step, failed = dposv(matrix.T, descent, overwrite_a=True)
    return np.zeros_like(descent) if failed else step
