"""Permeability by pulse decay, and how it falls with pressure (Huenges, Nover and Will 1986)."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from compute.constants import Flags, Floats
from compute.errors import InputError
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import NO_REGULARISATION

_MAX_LOG_DISTANCE = 8.0  # Of P0 from the highest pressure. Data cannot place it further off.
_WILD, _LEAST_NOISE = 8.0, 0.005  # Robust standard deviations, and one as a share of the pulse.


def decay_rate(time: Floats, difference: Floats) -> tuple[float, float, float, float]:
    """Fit an exponential to a pressure pulse.

    Parameters
    ----------
    time : ndarray, shape (readings,)
        In s.
    difference : ndarray, shape (readings,)
        Of pressure across the core, in any unit.

    Returns
    -------
    start : float
        The difference at the first reading.
    rate, error : float
        In 1/s.
    misfit : float
        The standard deviation of the residuals, over the largest difference.
    """
    time, scale, clear = time - time.min(), difference.max(), difference > 0.05 * difference.max()
    if len(np.unique(time[clear])) < 3:
        raise InputError("it needs three readings above a twentieth of the first.")
    slope, level = np.polyfit(time[clear] / time.max(), np.log(difference[clear] / scale), 1)
    if slope > -0.05:
        raise InputError("the pressure difference falls by less than 5 %. Record for longer.")
    rough_rate = -slope / time.max()  # As the unit of the rate, so that steps are of order 1.
    unbounded = np.full(2, np.inf)
    evaluate = partial(evaluate_decay, rough_rate * time, difference / scale)
    (level, rate), errors, misfit = _fit(Problem(evaluate, -unbounded, unbounded), [level, 1.0])
    return scale * np.exp(level), rate * rough_rate, errors[1] * rough_rate, misfit


def evaluate_decay(time: Floats, observed: Floats, parameters: Floats) -> State:
    """Compare readings with an exponential, whose parameters are ln of its start, and its rate."""
    decay = np.exp(parameters[0] - parameters[1] * time)
    residual = observed - decay
    return State(parameters, residual, np.column_stack([decay, -time * decay]), residual)


def change_with_offset(time: Floats, share: Floats) -> float:
    """Return the relative change of a pulse's rate if it may decay to any level, or 0 within noise.

    `time` counts from the first reading in s, and `share` is what is left of the pulse then.
    """
    rate = decay_rate(time, share)[1]
    unbounded = np.full(3, np.inf)
    problem = Problem(partial(evaluate_offset_decay, rate * time, share), -unbounded, unbounded)
    (_, ratio, offset), errors, _ = _fit(problem, [0.0, 1.0, 0.0])
    return float(ratio - 1) if abs(offset) > 3 * errors[2] else 0.0


def evaluate_offset_decay(time: Floats, observed: Floats, parameters: Floats) -> State:
    """As `evaluate_decay`, with a constant as the third parameter."""
    plain = evaluate_decay(time, observed - parameters[2], parameters[:2])
    jacobian = np.column_stack([plain.jacobian, np.ones(len(time))])
    return State(parameters, plain.residual, jacobian, plain.residual)


def wild_readings(time: Floats, share: Floats) -> Flags:
    """Flag the readings of a pulse that stand out from their neighbours, once it is detrended."""
    start, rate, *_ = decay_rate(time, share)
    order = np.argsort(time)
    residual = (share - start * np.exp(-rate * time))[order]
    noise = max(np.median(abs(np.diff(residual))), _LEAST_NOISE)
    apart = residual - median_filter(residual, 3, mode="nearest")
    return (abs(apart) > _WILD * noise)[np.argsort(order)]


def at_pressure(pressure: Floats | float, unloaded: float, closing: float) -> Floats:
    """Return k0 / (1 + P/P0)³.

    Parameters
    ----------
    pressure : float or ndarray
        The confining pressure P in MPa.
    unloaded : float
        The permeability k0 without pressure, in the unit of the result.
    closing : float
        P0 in MPa.

    Examples
    --------
    >>> round(float(at_pressure(370, 32, 380)), 1)
    4.2
    """
    return unloaded / (1 + np.asarray(pressure) / closing) ** 3


def pressure_fit(pressure: Floats, permeability: Floats) -> tuple[Floats, Floats]:
    """Return k0 and P0 of `at_pressure`, and their relative errors.

    Parameters
    ----------
    pressure : ndarray, shape (steps,)
        In MPa. There must be three or more.
    permeability : ndarray, shape (steps,)
        In m².
    """
    start, reach = np.log([permeability.max(), pressure.max()]), [np.inf, _MAX_LOG_DISTANCE]
    evaluate = partial(evaluate_closure, pressure, permeability)
    parameters, errors, _ = _fit(Problem(evaluate, start - reach, start + reach), start)
    return np.exp(parameters), errors


def evaluate_closure(pressure: Floats, permeability: Floats, parameters: Floats) -> State:
    """Compare ln permeability with that of `at_pressure`, for the parameters ln k0 and ln P0."""
    load = pressure / np.exp(parameters[1])
    residual = np.log(permeability) - parameters[0] + 3 * np.log1p(load)
    jacobian = np.column_stack([np.ones_like(load), 3 * load / (1 + load)])
    return State(parameters, residual, jacobian, residual)


def _fit(problem: Problem, start: ArrayLike) -> tuple[Floats, Floats, float]:
    """Return the best parameters, their errors from the scatter, and that scatter."""
    state = problem.state_at(np.asarray(start, float))
    state = minimise(
        problem, state, NO_REGULARISATION, dense.solve, tolerance=1e-14, max_steps=200
    ).state
    variance = state.residual @ state.residual / (len(state.residual) - len(state.parameters))
    covariance = variance * np.linalg.pinv(state.jacobian.T @ state.jacobian)
    return state.parameters, np.sqrt(covariance.diagonal()), float(np.sqrt(variance))
