"""Inverting outward from a control station, each model guiding the next."""

from collections.abc import Callable, Sequence

import numpy as np

from compute.inversion.engine.appraisal import covariance
from compute.inversion.one_d.family import Family, Fit
from compute.inversion.one_d.neighbours import Network
from compute.inversion.one_d.priors import with_prior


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

    With `change`, that one's posterior is the prior too, widened by this standard deviation for
    each usual gap. Where a model does not fit, the ground may have changed abruptly, so `afresh`
    searches without the neighbour.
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
        if fits[station].rms > 1.3 * max(target, control[1].rms):
            own = afresh(station)
            fits[station] = own if own and own.rms < 0.8 * fits[station].rms else fits[station]
    return [fits[station] for station in range(len(families))]
