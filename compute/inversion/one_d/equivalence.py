"""Other earths that fit as well: separate minima, limit models, and samples of the posterior."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.inversion.engine import sampling
from compute.inversion.engine.appraisal import covariance
from compute.inversion.engine.problem import State
from compute.inversion.one_d.family import Fit

Progress = Callable[[float], None]

_WALKERS = 40
_MAX_MINIMA = 5


def inflation(fit: Fit) -> float:
    """Return 1, or the RMS if it is too high to be chance: the errors are then larger than said."""
    return fit.rms if fit.rms > 1 + np.sqrt(2 / fit.family.observations.count) else 1.0


def allowance(fit: Fit) -> float:
    """Return how far χ² may rise above the best for a model to count as equivalent."""
    free = np.sum(fit.family.free)
    return float((free + np.sqrt(2 * free)) * inflation(fit) ** 2)


def minima(
    first: Fit, starts: int, generator: np.random.Generator, progress: Progress
) -> list[Fit]:
    """Descend from random places within the bounds. Return the distinct minima, the best first.

    Parameters
    ----------
    first : Fit
        A minimum that is known already.
    starts : int
        The number of descents.
    generator : numpy.random.Generator
    progress : callable
        Takes the share that is done.
    """
    family, fits = first.family, [first]
    for count in range(starts):
        progress(count / starts)
        fits.append(family.descend(generator.uniform(family.limits[0], family.limits[1])))
    fits.sort(key=lambda fit: fit.cost)
    kept, slack = fits[:1], allowance(fits[0])
    for fit in fits[1:]:
        near = fit.cost <= fits[0].cost + 3 * slack and len(kept) < _MAX_MINIMA
        if near and all(_are_separate(fit, other, slack) for other in kept):
            kept.append(fit)
    return kept


def _are_separate(worse: Fit, better: Fit, slack: float) -> bool:
    """Tell whether a ridge of misfit lies between two minima. A bent valley is no ridge."""
    family, (start, stop) = worse.family, (fit.state.parameters for fit in (worse, better))
    way = stop - start
    if abs(way).max() < 0.3:
        return False
    for share in (0.5, 0.25, 0.75):
        place = start + share * way
        held = 30 * way / (way @ way)  # It may move aside, but hardly along the way.

        def across(parameters: Floats, place: Floats = place, held: Floats = held) -> State:
            state = family.evaluate(parameters)
            residual = np.append(state.residual, 10 * held @ (place - parameters))
            return replace(
                state, residual=residual, jacobian=np.vstack([state.jacobian, 10 * held])
            )

        if family.cost(family.descend(place, across).state.parameters) > worse.cost + slack / 2:
            return True
    return False


def limit_models(fit: Fit, direction: Floats) -> list[Floats]:
    """Return the parameters on both sides at which χ² has risen by the allowance (Maurer 1986).

    Parameters
    ----------
    fit : Fit
    direction : ndarray, shape (parameters,)
        A unit vector, such as the least resolved eigenparameter.
    """
    family, max_cost = fit.family, fit.cost + allowance(fit)

    def allowed(parameters: Floats) -> bool:
        inside = (parameters >= family.limits[0] - 1e-9) & (parameters <= family.limits[1] + 1e-9)
        return bool(inside.all()) and family.cost(parameters) <= max_cost

    found = []
    for sign in (-1, 1):
        inner, outer = 0.0, 0.02
        while outer < 40 and allowed(fit.state.parameters + sign * outer * direction):
            inner, outer = outer, 2 * outer
        for _ in range(10):
            middle = (inner + outer) / 2
            fits = allowed(fit.state.parameters + sign * middle * direction)
            inner, outer = (middle, outer) if fits else (inner, middle)
        found.append(fit.state.parameters + sign * inner * direction)
    return found


@dataclass(frozen=True)
class Posterior:
    """`samples` has a row of parameters each. `r_hat` is near 1 if the walkers agree."""

    samples: Floats
    r_hat: float


def posterior(
    fits: list[Fit], count: int, generator: np.random.Generator, progress: Progress
) -> Posterior:
    """Draw `count` samples after as many to warm up, and return every fifth.

    The prior is uniform between the family's limits. The walkers set out from all minima.

    Parameters
    ----------
    fits : list of Fit
        The minima, the best first.
    count : int
    generator : numpy.random.Generator
    progress : callable
        Takes the share that is done.
    """
    family, scale = fits[0].family, 2 * inflation(fits[0]) ** 2
    (lower, upper), steps, calls = family.limits, 2 * max(count // _WALKERS, 50), iter(range(10**9))

    def density(rows: Floats) -> Floats:
        progress(next(calls) / (2 * steps + 1))
        inside = ((rows >= lower) & (rows <= upper)).all(axis=1)
        values = np.full(len(rows), -np.inf)
        values[inside] = [-family.cost(row) / scale for row in rows[inside]]
        return np.nan_to_num(values, nan=-np.inf, neginf=-np.inf)

    likely = [fit for fit in fits if fit.cost <= fits[0].cost + allowance(fits[0])]
    start = []
    for index in range(_WALKERS):
        state = likely[index % len(likely)].state
        root = np.linalg.cholesky(covariance(state.jacobian * family.free))
        drawn = state.parameters + 0.3 * root @ generator.standard_normal(len(lower))
        inset = 1e-3 * generator.random(len(lower)) * (upper - lower)
        start.append(np.clip(drawn, lower + inset, upper - inset))
    walk = sampling.sample(density, np.array(start), steps, generator)
    return Posterior(
        walk.reshape(-1, len(lower)), float(sampling.r_hat(walk[:, :, family.free]).max())
    )
