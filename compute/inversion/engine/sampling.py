"""Sampling a posterior with an ensemble of walkers (differential evolution; ter Braak 2006)."""

from collections.abc import Callable

import numpy as np

from compute.constants import Floats


def sample(
    log_posterior: Callable[[Floats], Floats],
    start: Floats,
    steps: int,
    generator: np.random.Generator,
) -> Floats:
    """Return the second half of the walk, thinned, with shape (kept steps, walkers, parameters).

    Parameters
    ----------
    log_posterior : callable
        Takes (walkers, parameters) and returns (walkers,).
    start : ndarray, shape (walkers, parameters)
        An even number of walkers, spread over the region that is expected.
    steps : int
    generator : numpy.random.Generator
    """
    walkers = start.copy()
    density = log_posterior(walkers)
    half, size = len(walkers) // 2, walkers.shape[1]
    first = generator.integers(half, size=(steps, 2, half))
    second = (first + generator.integers(1, half, size=first.shape)) % half
    # Short steps follow curved ridges; steps near the full difference hop between modes.
    reach = 2.38 / np.sqrt(2 * size) * np.exp(generator.uniform(-2.5, 0.5, (*first.shape, 1)))
    threshold = np.log(generator.random(first.shape))

    kept = []
    for step in range(steps):
        for side, (own, others) in enumerate(
            ((slice(half), slice(half, None)), (slice(half, None), slice(half)))
        ):
            guides = walkers[others]
            difference = guides[first[step, side]] - guides[second[step, side]]
            proposal = walkers[own] + reach[step, side] * difference
            proposed = log_posterior(proposal)
            better = proposed > density[own] + threshold[step, side]
            walkers[own][better], density[own][better] = proposal[better], proposed[better]
        if step >= steps // 2 and step % 5 == 0:
            kept.append(walkers.copy())
    return np.array(kept)


def disagreement(walk: Floats) -> Floats:
    """Return, per parameter, how much the walk's two halves differ, in standard deviations.

    `walk` has the shape (steps, walkers, parameters), as from `sample`.
    """
    early, late = (half.reshape(-1, walk.shape[2]) for half in np.array_split(walk, 2))
    return abs(early.mean(axis=0) - late.mean(axis=0)) / (late.std(axis=0) + 1e-30)


def r_hat(walk: Floats) -> Floats:
    """Return, per parameter, Gelman and Rubin's ratio of all spread to that within a chain.

    The chains are the two halves of the walk of each quarter of the walkers.
    """
    pieces = [
        part
        for half in np.split(walk[: len(walk) // 2 * 2], 2)
        for part in np.split(half, 4, axis=1)
    ]
    halves = np.stack([piece.reshape(-1, walk.shape[2]) for piece in pieces], axis=1)
    within = halves.var(axis=0, ddof=1).mean(axis=0) + 1e-30
    return np.sqrt(1 - 1 / len(halves) + halves.mean(axis=0).var(axis=0, ddof=1) / within)
