"""Layered inversion of transients over polarisable ground: one layer has Cole-Cole parameters."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from compute.data.earth import LayeredEarth
from compute.inversion.one_d.family import Family, Fit

_MAX_STARTS = 10


def invert_polarised(
    choices: Sequence[tuple[Family, LayeredEarth]],
    layer: int | None,
    target: float,
    progress: Callable[[float], None],
) -> Fit:
    """Return the simplest polarisable earth that reaches the target, or the best.

    The misfit has many minima, so each layer that may be the polarisable one gets several starts.

    Parameters
    ----------
    choices : sequence of (Family, LayeredEarth)
        Families without polarisation, with a start each, the fewest layers first.
    layer : int or None
        The polarisable one, counted from 0. None tries each.
    target : float
        The RMS.
    progress : callable
        Takes the share that is done.
    """
    times = np.concatenate(
        [
            series.axis
            for series in choices[0][0].observations.series
            if series.quantity == "voltage"
        ]
    )
    typical = float(np.median(choices[0][0].observations.resistivity))
    generator, fits = np.random.default_rng(0), list[Fit]()
    for count, (plain, earth) in enumerate(choices):
        progress(count / len(choices))
        found: list[Fit] = []
        for attempt in range(_MAX_STARTS):
            for own in range(plain.layers) if layer is None else [layer]:
                family = replace(plain, polarisable=own)
                tau = times.max() * 10 ** generator.uniform(-1.5, 0.3)
                # Polarisation steepens the decay, which plain layers take for resistive ground.
                capped = np.minimum(earth.resistivity, typical * (10, 3, 100)[attempt % 3])
                start = family.start(replace(earth, resistivity=capped), (0.4, tau, 0.7))
                start[: 2 * plain.layers - 1] += min(attempt / 3, 1) * generator.standard_normal(
                    2 * plain.layers - 1
                )
                found.append(family.descend(start))
            if min(fit.rms for fit in found) <= target:
                return min(found, key=lambda fit: fit.cost)
        fits.append(min(found, key=lambda fit: fit.cost))
    best = min(fit.rms for fit in fits)
    return next(fit for fit in fits if fit.rms <= 1.1 * best)
