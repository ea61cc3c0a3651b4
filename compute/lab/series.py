"""Up to three elements in series (Huenges, Nover and Will 1986).

ρ = Σ ρi / (1 + τi ω^ni (cot(ni π/2) + i)). Since cot(nπ/2) + i = i^n / sin(nπ/2), each element
is a relaxation with exponent n and the time (τ / sin(nπ/2))^(1/n), and is fitted as one.
"""

from functools import partial

import numpy as np

from compute.constants import Complexes, Floats
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import NO_REGULARISATION
from compute.lab.relaxations import EXPONENT_RANGE, Band, best_relaxations, relaxation


def response(parameters: Floats, log_angular: Floats) -> Complexes:
    """Return the complex resistivity in ohm m, with shape (frequencies,).

    Parameters
    ----------
    parameters : ndarray, shape (3 × elements,)
        ln ρ in ohm m, ln time in s and n of each element, one after another.
    log_angular : ndarray, shape (frequencies,)
        ln ω, in rad/s.
    """
    log_size, log_time, exponent = parameters.reshape(-1, 3).T[..., None]
    return (np.exp(log_size) * relaxation(log_angular, log_time, exponent)).sum(axis=0)


def _linearised(band: Band, parameters: Floats) -> tuple[Complexes, Complexes]:
    """Return the response, and its derivatives as (frequencies, parameters)."""
    log_size, log_time, exponent = parameters.reshape(-1, 3).T[..., None]
    kernel = relaxation(band.log_angular, log_time, exponent)
    element = np.exp(log_size) * kernel
    slope = element * (kernel - 1)
    by_exponent = slope * (band.log_angular + log_time + 0.5j * np.pi)
    changes = np.stack([element, slope * exponent, by_exponent], axis=1)
    return element.sum(axis=0), changes.reshape(len(parameters), -1).T


def evaluate_by_errors(band: Band, parameters: Floats) -> State:
    """Weigh the residuals of magnitude and phase, each by its error."""
    total, changes = _linearised(band, parameters)
    residual = band.residual(total)
    return State(parameters, residual, band.weighted(changes / total[:, None]), residual)


def evaluate(band: Band, parameters: Floats) -> State:
    """Weigh the real and the imaginary residuals, each by its observed value."""
    total, changes = _linearised(band, parameters)
    # A part that passes through zero must not take all the weight.
    size = np.maximum(
        abs(np.array([band.values.real, band.values.imag])), 1e-3 * abs(band.values)
    ).ravel()
    difference = band.values - total
    residual = np.concatenate([difference.real, difference.imag]) / size
    return State(
        parameters, residual, np.vstack([changes.real, changes.imag]) / size[:, None], residual
    )


def limits(band: Band, count: int) -> tuple[Floats, Floats]:
    """Return the lowest and the highest parameters of so many elements."""
    shortest, longest = band.time_range
    level = np.log(abs(band.values).max())
    # The bulk may relax far above the band, where it is a plain resistance.
    ranges = [(level - 25, level + 15), (shortest - 25, longest), EXPONENT_RANGE]
    lower, upper = np.tile(np.array(ranges).T, count)
    return lower, upper


def fit_each(band: Band, max_elements: int, by_errors: bool = False) -> list[State]:
    """Return the best fit with one element, with two, and so on. Each is for `response`.

    The residuals are weighed by the band's errors, or else as in the paper.
    """
    shortest, level = band.time_range[0], np.log(abs(band.values).max())
    weighed = partial(evaluate_by_errors if by_errors else evaluate, band)
    fits: list[State] = []
    for count in range(1, max_elements + 1):
        problem = Problem(weighed, *limits(band, count))
        resistance, nothing = np.array([[shortest, 0.9]]), np.zeros((0, 2))
        known = [nothing] if count < 3 else []
        known += [resistance] if count > 1 else []
        known += [fits[-1].parameters.reshape(-1, 3)[:, 1:]] if fits else []
        states = []
        for given in known:
            for shapes, sizes in best_relaxations(band, given, count - len(given), False):
                start = np.column_stack(
                    [np.log(np.maximum(sizes, 1e-3 * np.exp(level))), shapes]
                ).ravel()
                solution = minimise(
                    problem,
                    problem.state_at(start),
                    NO_REGULARISATION,
                    dense.solve,
                    tolerance=1e-4,
                    max_steps=100,
                )
                states.append(solution.state)
        fits.append(min(states, key=lambda state: state.rms))
    return fits
