"""The step of a large problem in standard form, where the regularisation is the identity.

The Jacobian is whitened by the regularisation's banded Cholesky factor. The equations are then
solved in data space or in model space, whichever is smaller, and a further trade-off costs only
one more factorisation.
"""

import numpy as np
from scipy.linalg import blas, cho_factor, cho_solve

from compute.constants import Floats
from compute.inversion.engine.gauss_newton import Step
from compute.inversion.engine.misfit import rms
from compute.inversion.engine.problem import LargeProblem, LargeState, Simulation, Stage
from compute.inversion.engine.regularisation import BandedRegularisation

MAX_CHANGE = 3.0  # In one step. In a logarithm, that is a factor of 20.
_LIMITED_PERCENTILE = 99.5  # Of the changes: a few wild parameters do not shorten the whole step.
_BACKTRACKING = (1.0, 0.5, 0.2, 0.05)
_MAX_TRADE_OFF_TRIALS = 3
_NEAR_TARGET = 0.985  # A predicted RMS from this share of the target up is no overfit.


def solve(
    problem: LargeProblem[Simulation],
    state: LargeState,
    regularisation: BandedRegularisation,
    damping: float,
    *,
    stage: Stage,
) -> Step:
    """Return the step for the stage's trade-off, or for a higher one if that would overfit.

    The step is shortened by backtracking, so `damping` is not used.
    """
    free, root_weights = regularisation.free, np.sqrt(stage.weights)
    _, transposed = problem.simulation.linearise(state.parameters)
    transposed = _keep_rows(transposed, np.flatnonzero(free))
    transposed *= root_weights
    # The equations are for the departure from the smoothest model, not for the step.
    departure = regularisation.solve(regularisation.gradient(state.parameters)[free])
    data = root_weights * state.residual + departure @ transposed
    regularisation.whiten(transposed)
    in_data_space = transposed.shape[1] < transposed.shape[0]
    gram = blas.dsyrk(1.0, transposed.T, trans=not in_data_space)

    def solve_for(trade_off: float) -> tuple[Floats, float]:
        """Return the whitened model, and the plain RMS that the linearisation predicts."""
        matrix = gram.copy(order="F")
        matrix[np.diag_indices(len(gram))] += trade_off
        factor = cho_factor(matrix, overwrite_a=True, check_finite=False)
        if in_data_space:
            model = transposed @ cho_solve(factor, data, check_finite=False)
        else:
            model = cho_solve(factor, transposed @ data, check_finite=False)
        return model, rms((data - model @ transposed) / root_weights) + 1e-12

    trade_off, target = stage.trade_off, stage.target_rms
    model, predicted_rms = solve_for(trade_off)
    high_trade_off, high_rms = stage.max_trade_off, rms(state.residual)
    for _ in range(_MAX_TRADE_OFF_TRIALS):
        overfits = predicted_rms < _NEAR_TARGET * target
        if not overfits or trade_off >= high_trade_off or high_rms <= target:
            break
        # The misfit is taken as a power of the trade-off, between a value on either side.
        share = np.log(target / predicted_rms) / np.log(high_rms / predicted_rms)
        trial_trade_off = float(trade_off * (high_trade_off / trade_off) ** share)
        trial_model, trial_rms = solve_for(trial_trade_off)
        if trial_rms > target:
            high_trade_off, high_rms = trial_trade_off, trial_rms
        else:
            trade_off, model, predicted_rms = trial_trade_off, trial_model, trial_rms

    change = np.zeros(len(free))
    change[free] = regularisation.unwhiten(model) - departure
    largest = np.percentile(abs(change[free]), _LIMITED_PERCENTILE)
    change *= min(1, MAX_CHANGE / max(largest, 1e-9))
    return Step(change, fractions=_BACKTRACKING, trade_off=trade_off)


def _keep_rows(matrix: Floats, rows: np.ndarray) -> Floats:
    """Return some rows without a copy, since they may fill half the memory."""
    for target in np.flatnonzero(rows != np.arange(len(rows))):
        matrix[target] = matrix[rows[target]]
    return matrix[: len(rows)]
