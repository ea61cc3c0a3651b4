"""Non-linear conjugate gradients (NLCG), which store no Jacobian (Rodi and Mackie 2001)."""

import numpy as np

from compute.constants import Floats
from compute.inversion.engine.linear_solvers.whitened import MAX_CHANGE
from compute.inversion.engine.misfit import chi_squared, rms
from compute.inversion.engine.problem import (
    AdjointSimulation,
    LargeProblem,
    LargeState,
    Solution,
    Stage,
    StopReason,
)
from compute.inversion.engine.regularisation import BandedRegularisation

_PRECONDITIONER_DAMPING = 0.05
_FIRST_PROBE = 0.5  # The largest change of a parameter in the first line search.


def minimise(
    problem: LargeProblem[AdjointSimulation],
    state: LargeState,
    regularisation: BandedRegularisation,
    stage: Stage,
    *,
    max_steps: int = 12,
) -> Solution[LargeState]:
    """Lower χ² + trade-off × roughness along Polak-Ribière directions.

    The regularisation is the preconditioner. Each line search fits a parabola to one probe.

    Parameters
    ----------
    problem : LargeProblem
        Its simulation must give a gradient.
    state : LargeState
        The start.
    regularisation : BandedRegularisation
    stage : Stage
        The weights and the trade-off, which stays, and the RMS at which to stop early.
    max_steps : int
        Each costs two simulations and one adjoint.
    """
    free, trade_off = regularisation.free, stage.trade_off

    def objective_of(state: LargeState) -> float:
        roughness = regularisation.value(state.parameters)
        return chi_squared(state.residual, stage.weights) + trade_off * roughness

    def with_gradient(model: Floats) -> tuple[LargeState, Floats]:
        residual, gradient = problem.simulation.gradient(model, stage.weights)
        gradient = 2 * (gradient + trade_off * regularisation.gradient(model))
        return LargeState(model, residual), gradient[free]

    def moved(model: Floats, change: Floats) -> Floats:
        model = model.copy()
        model[free] += change
        return np.clip(model, problem.lower, problem.upper)

    state, gradient = with_gradient(state.parameters)
    objective = objective_of(state)
    preconditioned = regularisation.solve(gradient, _PRECONDITIONER_DAMPING)
    direction, probe_change = -preconditioned, _FIRST_PROBE
    for _ in range(max_steps):
        slope, largest = gradient @ direction, abs(direction).max()
        if slope >= 0:
            return Solution(state, StopReason.CONVERGED, trade_off)
        probe = probe_change / largest
        probed = objective_of(problem.state_at(moved(state.parameters, probe * direction)))
        # The floor on the curvature keeps the step within four times the probe.
        curvature = max((probed - objective - slope * probe) / probe**2, -slope / (8 * probe))
        length = min(-slope / (2 * curvature), MAX_CHANGE / largest)
        trial, trial_gradient = with_gradient(moved(state.parameters, length * direction))
        trial_objective, probe_change = objective_of(trial), length * largest
        if not trial_objective < objective:
            direction, probe_change = -preconditioned, probe_change / 4
            continue
        state, objective = trial, trial_objective
        if rms(state.residual) <= stage.target_rms:
            return Solution(state, StopReason.TARGET_REACHED, trade_off)

        previous_norm = gradient @ preconditioned
        preconditioned = regularisation.solve(trial_gradient, _PRECONDITIONER_DAMPING)
        polak_ribiere = float(preconditioned @ (trial_gradient - gradient) / previous_norm)
        direction, gradient = max(polak_ribiere, 0) * direction - preconditioned, trial_gradient
        if not direction @ gradient < 0:
            direction = -preconditioned
    return Solution(state, StopReason.MAX_ITERATIONS, trade_off)
