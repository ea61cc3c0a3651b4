"""The Gauss-Newton loop, with Levenberg-Marquardt damping or a backtracking line search."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar, cast

from compute.constants import Floats
from compute.inversion.engine.misfit import chi_squared
from compute.inversion.engine.problem import Evaluated, Solution, StateT, StopReason
from compute.inversion.engine.regularisation import Regularisation

_DAMPING_DECREASE = 0.2
# Above this damping a step may promise little only because it is damped, not because it is there.
_NEGLIGIBLE_DAMPING = 1e-5


class Step(NamedTuple):
    """What a linear solver proposes.

    Attributes
    ----------
    change : ndarray
        To add to the parameters, in their shape.
    predicted_gain : float, optional
        By how much the linearised objective falls. A solver that cannot tell leaves it out, and
        convergence is then judged by the actual gain.
    good_gain : float
        An actual gain above this lowers the damping.
    retry_damping : callable, optional
        Returns the damping to solve with if the step fails. Without it, a failure ends the search.
    fractions : tuple of float
        Of the change, to be tried in turn until one lowers the objective.
    trade_off : float
        The factor on the regularisation that the step was solved for.
    """

    change: Floats
    predicted_gain: float | None = None
    good_gain: float = 0.0
    retry_damping: Callable[[], float] | None = None
    fractions: tuple[float, ...] = (1.0,)
    trade_off: float = 1.0


class _Evaluable(Protocol):
    def state_at(self, parameters: Floats) -> Evaluated: ...


ProblemT = TypeVar("ProblemT", bound=_Evaluable)
RegularisationT = TypeVar("RegularisationT", bound=Regularisation)


def minimise(
    problem: ProblemT,
    state: StateT,
    regularisation: RegularisationT,
    solve: Callable[[ProblemT, StateT, RegularisationT, float], Step],
    *,
    tolerance: float,
    max_steps: int = 40,
    damping: float = 0.0,
    weights: Floats | None = None,
) -> Solution[StateT]:
    """Minimise χ² + trade-off × roughness.

    Parameters
    ----------
    problem : Problem, StackedProblem or LargeProblem
    state : State, StackedState or LargeState
        The start, as `problem.state_at` gives it.
    regularisation : Regularisation
        Gives the roughness, in the form that `solve` needs.
    solve : callable
        One of `linear_solvers`. It takes the three above and the damping, and returns a `Step`.
    tolerance : float
        The share of the objective that a step must gain for the search to go on.
    max_steps : int
        Failed ones count too.
    damping : float
        The first Marquardt term, relative to the largest curvature.
    weights : ndarray, shape (data,), optional
        On the squared residuals. `solve` must use the same.

    Returns
    -------
    Solution
        Its objective is never above that of the start.

    Examples
    --------
    The rate of a decay that halves in each unit of time:

    >>> import numpy as np
    >>> from compute.inversion.engine.linear_solvers import dense
    >>> from compute.inversion.engine.problem import Problem, State
    >>> from compute.inversion.engine.regularisation import NO_REGULARISATION
    >>> time = np.arange(4.0)
    >>> def evaluate(rate):
    ...     decay = np.exp(-rate * time)
    ...     residual = 0.5**time - decay
    ...     return State(rate, residual, (-time * decay)[:, None], residual)
    >>> problem = Problem(evaluate, lower=np.zeros(1), upper=np.full(1, 9.0))
    >>> start = problem.state_at(np.array([2.0]))
    >>> solution = minimise(problem, start, NO_REGULARISATION, dense.solve, tolerance=1e-6)
    >>> solution.state.parameters.round(4)
    array([0.6931])
    """
    misfit, roughness = chi_squared(state.residual, weights), regularisation.value(state.parameters)
    trade_off, stop_reason = 1.0, StopReason.CONVERGED
    for _ in range(max_steps):
        step = solve(problem, state, regularisation, damping)
        trade_off = step.trade_off
        objective = misfit + trade_off * roughness
        negligible = (
            step.predicted_gain is not None and step.predicted_gain <= tolerance * objective
        )
        if negligible and damping < _NEGLIGIBLE_DAMPING:
            break

        for fraction in step.fractions:
            trial = cast(StateT, problem.state_at(state.parameters + fraction * step.change))
            trial_misfit = chi_squared(trial.residual, weights)
            trial_roughness = regularisation.value(trial.parameters)
            gain = objective - (trial_misfit + trade_off * trial_roughness)
            if gain > 0:
                break

        if gain > 0:
            state, misfit, roughness = trial, trial_misfit, trial_roughness
            if gain > step.good_gain:
                damping *= _DAMPING_DECREASE
            if step.predicted_gain is None and gain < tolerance * (objective - gain):
                break
        elif negligible:
            break
        elif step.retry_damping:
            damping = step.retry_damping()
        else:
            stop_reason = StopReason.STALLED
            break
    else:
        stop_reason = StopReason.MAX_ITERATIONS
    return Solution(state, stop_reason, trade_off)
