"""The damped normal equations of a small problem, solved by Cholesky's method."""

import numpy as np
from scipy.linalg.lapack import dposv

from compute.constants import Flags, Floats
from compute.inversion.engine.gauss_newton import Step
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import DenseRegularisation

MAX_CHANGE = 2.5  # Of any parameter in one step. In a logarithm, that is a factor of 12.


def solve(
    problem: Problem, state: State, regularisation: DenseRegularisation, damping: float
) -> Step:
    """Return the Levenberg-Marquardt step. `damping` is relative to the largest curvature."""
    parameters, jacobian, penalty = state.parameters, state.jacobian, regularisation.matrix
    descent, curvature = state.residual @ jacobian, jacobian.T @ jacobian
    if penalty is not None:
        descent -= penalty @ parameters
        curvature += penalty
    held = np.where(descent > 0, parameters >= problem.upper, parameters <= problem.lower)
    change = _solve_free(curvature, descent, held, damping)
    predicted_gain = float(change @ (2 * descent - curvature @ change))
    length = min(1.0, MAX_CHANGE / max(abs(change).max(), 1e-12))

    def retry_damping() -> float:
        # A damping equal to the curvature along the failed step about halves it.
        along = change @ curvature @ change / (change @ change * curvature.diagonal().max())
        return max(4 * damping, along)

    return Step(change, predicted_gain, 0.5 * length * predicted_gain, retry_damping, (length,))


def _solve_free(curvature: Floats, descent: Floats, held: Flags, damping: float) -> Floats:
    """Solve for the parameters that are not held at a bound."""
    matrix = curvature.copy()
    diagonal = matrix.reshape(-1)[:: len(descent) + 1]
    diagonal += (damping + 1e-13) * diagonal.max() + 1e-30
    if held.any():
        matrix[held] = matrix[:, held] = 0.0
        diagonal[held] = 1.0
        descent = np.where(held, 0.0, descent)
    _, change, failed = dposv(matrix.T, descent, overwrite_a=True)
    return np.zeros_like(descent) if failed else change
