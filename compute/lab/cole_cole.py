"""The Cole-Cole model in Pelton's resistivity form, and its fit without starting values.

ρ = ρ0 [1 - Σ m (1 - 1 / (1 + (iωτ)^c))] / (1 + iωτc). The optional last factor is coupling:
capacitive for a positive τc, and inductive, to first order, for a negative one.

The parameters are ln ρ0, then m, ln τ and c of each term, then τc times the highest ω.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from compute.constants import Complexes, Floats
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import NO_REGULARISATION
from compute.inversion.engine.sampling import sample
from compute.lab.relaxations import (
    EXPONENT_RANGE,
    Band,
    best_relaxations,
    information_criterion,
    linearised_covariance,
    relaxation,
)

MAX_TERMS = 3
_MAX_CHARGEABILITY = 0.999  # Beyond 1, the resistivity would end up negative.
_WALKERS, _STEPS = 48, 2400


@dataclass(frozen=True)
class Model:
    """A number of terms on a band, with or without coupling."""

    band: Band
    terms: int
    coupling: bool

    def split(self, parameters: Floats) -> Floats:
        """Return m, ln τ and c, each with the terms along the last axis."""
        shape = (*parameters.shape[:-1], self.terms, 3)
        return np.moveaxis(parameters[..., 1 : 1 + 3 * self.terms].reshape(shape), -1, 0)

    def slowest_first(self, parameters: Floats) -> np.ndarray:
        """Return the indices that put the terms in order, for one set of parameters or many."""
        order = np.broadcast_to(np.arange(parameters.shape[-1]), parameters.shape).copy()
        starts = 1 + 3 * np.argsort(-self.split(parameters)[1])
        for member in range(3):
            order[..., 1 + member : 1 + 3 * self.terms : 3] = starts + member
        return order

    def response(self, parameters: Floats, log_angular: Floats) -> Complexes:
        """Return the complex resistivity in ohm m, with shape (..., frequencies).

        Parameters
        ----------
        parameters : ndarray, shape (..., parameters)
        log_angular : ndarray, shape (frequencies,)
            ln ω, in rad/s.
        """
        chargeability, log_time, exponent = self.split(parameters)[..., None]
        relaxed = (chargeability * (1 - relaxation(log_angular, log_time, exponent))).sum(axis=-2)
        response = np.exp(parameters[..., :1]) * (1 - relaxed)
        if self.coupling:
            response /= 1 + 1j * parameters[..., -1:] * self._relative(log_angular)
        return response

    def evaluate(self, parameters: Floats) -> State:
        log_angular = self.band.log_angular
        chargeability, log_time, exponent = self.split(parameters)[..., None]
        kernel = relaxation(log_angular, log_time, exponent)
        remaining = 1 - (chargeability * (1 - kernel)).sum(axis=0)
        slope = chargeability * kernel * (kernel - 1) / remaining
        changes = np.ones((len(parameters), len(log_angular)), complex)
        terms = changes[1 : 1 + 3 * self.terms]
        terms[0::3] = (kernel - 1) / remaining
        terms[1::3] = slope * exponent
        terms[2::3] = slope * (log_angular + log_time + 0.5j * np.pi)
        response = np.exp(parameters[0]) * remaining
        if self.coupling:
            relative = 1j * self._relative(log_angular)
            response /= 1 + relative * parameters[-1]
            changes[-1] = -relative / (1 + relative * parameters[-1])
        residual = self.band.residual(response)
        return State(parameters, residual, self.band.weighted(changes.T), residual)

    def limits(self) -> tuple[Floats, Floats]:
        term = [(1e-6, _MAX_CHARGEABILITY), self.band.time_range, EXPONENT_RANGE]
        coupling = [(-10, 10)] if self.coupling else []
        lower, upper = np.array([(-50, 50), *term * self.terms, *coupling]).T
        return lower, upper

    def _relative(self, log_angular: Floats) -> Floats:
        return np.exp(log_angular - self.band.log_angular.max())


@dataclass(frozen=True)
class Fit:
    """The best parameters of a model. Its terms run from the slowest to the fastest."""

    model: Model
    state: State

    @property
    def criterion(self) -> float:
        return information_criterion(
            self.model.band, self.state.residual, len(self.state.parameters)
        )

    @property
    def inflation(self) -> float:
        """By how much the errors must be larger than stated, to account for the misfit."""
        return self.model.band.inflation(self.state.residual, len(self.state.parameters))

    def covariance(self) -> Floats:
        return linearised_covariance(self.state.jacobian / self.inflation, *self.model.limits())


def fit_each(band: Band, max_terms: int, coupling: bool) -> list[Fit]:
    """Return the best fit with one term, with two, and so on, all under the same errors.

    Parameters
    ----------
    band : Band
    max_terms : int
        Up to three.
    coupling : bool
        Whether to fit the factor for coupling too.
    """
    fits: list[Fit] = []
    for terms in range(1, max_terms + 1):
        fits.append(_search(Model(band, terms, coupling), fits[-1] if fits else None))
    for _ in range(2 if band.estimated.any() else 0):
        best = min(fits, key=lambda fit: fit.criterion).state
        band = band.with_noise_from(best.residual, len(best.parameters))
        fits = [
            _descend(Model(band, fit.model.terms, coupling), fit.state.parameters) for fit in fits
        ]
    return fits


def posterior(fit: Fit) -> Floats:
    """Return a seeded walk through the parameters that fit, under flat priors within the limits."""
    model, generator = fit.model, np.random.default_rng(0)
    lower, upper = model.limits()
    log_angular, inflation = model.band.log_angular, fit.inflation

    def log_posterior(walkers: Floats) -> Floats:
        inside = np.clip(walkers, lower, upper)
        chargeability = model.split(walkers)[0]
        allowed = (inside == walkers).all(axis=1) & (chargeability.sum(axis=1) < 1)
        residual = model.band.residual(model.response(inside, log_angular)) / inflation
        return np.where(allowed, -0.5 * np.einsum("ij,ij->i", residual, residual), -np.inf)

    # The linearised spread overshoots curved ridges, so it shrinks until each walker fits.
    best = fit.state.parameters
    spread = generator.multivariate_normal(0 * best, fit.covariance(), _WALKERS, method="eigh")
    for _ in range(30):
        start = np.clip(best + spread, lower, upper)
        astray = log_posterior(start) < log_posterior(best[None]) - 2 * len(best)
        if not astray.any():
            break
        spread[astray] *= 0.6
    # Sorted only afterwards, so that terms may pass each other on the way.
    walk = sample(log_posterior, start, _STEPS, generator)
    return np.take_along_axis(walk, model.slowest_first(walk), axis=-1)


def _search(model: Model, simpler: Fit | None) -> Fit:
    nothing = np.zeros((0, 2))
    found = best_relaxations(model.band, nothing, model.terms, True) if model.terms < 3 else []
    if simpler:
        known = simpler.model.split(simpler.state.parameters)[1:].T
        found += best_relaxations(model.band, known, 1, True)
    fits = []
    for shapes, amplitudes in found:
        total = abs(amplitudes.sum())
        chargeability = np.clip(amplitudes[1:] / total, 1e-4, 0.95)
        terms = np.column_stack([chargeability / max(1.01 * chargeability.sum(), 1), shapes])
        start = np.array([np.log(total), *terms.ravel()])
        if model.coupling:
            start = np.append(start, 0.0)
        fits.append(_descend(model, start, max_steps=12))
    return _descend(model, min(fits, key=lambda fit: fit.state.rms).state.parameters)


def _saturated(model: Model, largest: int, parameters: Floats) -> State:
    """Evaluate with one m as whatever the others leave of the greatest possible sum."""
    every, parameters = slice(1, 1 + 3 * model.terms, 3), parameters.copy()
    parameters[largest] += _MAX_CHARGEABILITY - parameters[every].sum()
    state = model.evaluate(parameters)
    state.jacobian[:, every] -= state.jacobian[:, [largest]]
    if parameters[largest] < 0:  # The step to here is refused.
        state.residual[:] = np.inf
    return state


def _descend(model: Model, start: Floats, max_steps: int = 80) -> Fit:
    def descend(evaluate: Callable[[Floats], State], start: Floats) -> State:
        problem = Problem(evaluate, *model.limits())
        return minimise(
            problem,
            problem.state_at(start),
            NO_REGULARISATION,
            dense.solve,
            tolerance=1e-4,
            max_steps=max_steps,
        ).state

    state = descend(model.evaluate, start)
    chargeability = model.split(state.parameters)[0]
    if chargeability.sum() > _MAX_CHARGEABILITY:
        largest = 1 + 3 * int(chargeability.argmax())
        others = chargeability.sum() - chargeability.max()
        start = state.parameters if others < 0.95 else start
        state = model.evaluate(descend(partial(_saturated, model, largest), start).parameters)
    order = model.slowest_first(state.parameters)
    return Fit(
        model,
        State(state.parameters[order], state.residual, state.jacobian[:, order], state.misfit),
    )
