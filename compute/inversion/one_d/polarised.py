"""Layered inversion of transients over polarisable ground: one layer has Cole-Cole parameters."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from compute.data.earth import LayeredEarth
from compute.inversion.one_d.family import Family, Fit

_ROUNDS = 10


def invert_polarised(
    choices: Sequence[tuple[Family, LayeredEarth]],
    layer: int | None,
    target: float,
    progress: Callable[[float], None],
) -> Fit:
    """Return the simplest earth that reaches the target, or the best.

    `choices` are plain families with a start each, the fewest layers first. The misfit has many
    minima, so each layer that may be the polarisable one gets several starts.
    """
    times = np.concatenate(
        [each.axis for each in choices[0][0].observations.series if each.quantity == "voltage"]
    )
    typical = float(np.median(choices[0][0].observations.resistivity))
    generator, fits = np.random.default_rng(0), list[Fit]()
    for count, (plain, earth) in enumerate(choices):
        progress(count / len(choices))
        found: list[Fit] = []
        for attempt in range(_ROUNDS):
            for own in range(plain.layers) if layer is None else [layer]:
                family = replace(plain, polarisable=own)
                tau = times.max() * 10 ** generator.uniform(-1.5, 0.3)
                # Polarisation steepens the decay, which plain layers take for resistive ground.
                tame = np.minimum(earth.resistivity, typical * (10, 3, 100)[attempt % 3])
                start = family.start(replace(earth, resistivity=tame), (0.4, tau, 0.7))
                start[: 2 * plain.layers - 1] += min(attempt / 3, 1) * generator.standard_normal(
                    2 * plain.layers - 1
                )
                found.append(family.descend(start))
            if min(fit.rms for fit in found) <= target:
                return min(found, key=lambda fit: fit.cost)
        fits.append(min(found, key=lambda fit: fit.cost))
    best = min(fit.rms for fit in fits)
    return next(fit for fit in fits if fit.rms <= 1.1 * best)
