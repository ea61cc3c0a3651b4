"""Inverting outward from a control station, each model guiding the next."""

from collections.abc import Callable, Sequence

import numpy as np

from compute.inversion.engine.appraisal import covariance
from compute.inversion.one_d.family import Family, Fit
from compute.inversion.one_d.neighbours import Network
from compute.inversion.one_d.priors import with_prior

# Our own ratios of RMS, with margins so that noise does not break the continuity of a profile.
_POOR_FIT, _CLEARLY_BETTER = 1.3, 0.8


def walk(
    families: Sequence[Family],
    network: Network,
    control: tuple[int, Fit],
    afresh: Callable[[int], Fit | None],
    *,
    change: float | None,
    target: float,
    progress: Callable[[float], None],
) -> list[Fit]:
    """Return a model for each station, started from that of the one before it.

    Parameters
    ----------
    families : sequence of Family
        For each station, all with the same parameters.
    network : Network
    control : (int, Fit)
        The first station and its model.
    afresh : callable
        Searches at a station without its neighbour, for where the ground changes abruptly.
    change : float or None
        If given, the neighbour's posterior is the prior too, widened by this standard deviation
        of a logarithm for each usual gap.
    target : float
        The RMS.
    progress : callable
        Takes the share that is done.
    """
    fits = dict([control])
    for station, before, gap in network.outward(control[0]):
        progress(len(fits) / len(families))
        family, guide = families[station], fits[before]
        start, evaluate = guide.state.parameters, None
        if change:
            spread = covariance(guide.state.jacobian * guide.family.free) * np.outer(
                *[guide.family.free] * 2
            )
            evaluate = with_prior(
                family.evaluate, start, spread + change**2 * gap * np.eye(len(start))
            )
        fits[station] = family.descend(start, evaluate)
        if fits[station].rms > _POOR_FIT * max(target, control[1].rms):
            own = afresh(station)
            fits[station] = (
                own if own and own.rms < _CLEARLY_BETTER * fits[station].rms else fits[station]
            )
    return [fits[station] for station in range(len(families))]
