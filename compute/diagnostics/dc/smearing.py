"""Smoothing thickens a resistor under a DC array, and so pushes all below it too deep.

The data fix only the product of its resistivity and thickness, and of all the earths that have
that product the smoothest is the thickest. A fit of a few layers shows when that matters.
"""

from collections.abc import Iterator

import numpy as np

from compute.diagnostics.trials import Explanation, Trial, earths_part_at
from compute.inversion.one_d.family import Family
from compute.inversion.one_d.few_layers import invert_layered, layer_counts
from compute.methods.capabilities import GALVANIC
from compute.results.trust import Finding
from compute.wording import figure

SMEARED_RESISTOR = "smeared_resistor"

_RISE, _FALL = 1.2, 3.0  # Factors: up to a peak from above, and down from it, to be a resistor.
_EQUAL_FIT = 1.1  # The RMS of the layers, over the smooth model's or 1.
_MAX_LAYERS = 5


def smeared_resistors(trial: Trial) -> Iterator[Explanation]:
    """Yield the data with breaks around each buried resistor, if a few layers make it thinner."""
    observations, treatment = trial.observations, trial.treatment
    if treatment.edges or not all(GALVANIC.held_by(own) for own in trial.soundings):
        return
    smooth = trial.smooth.rougher(0)
    if not _has_resistor(smooth.resistivity[smooth.tops < observations.reach]):
        return
    limits = (smooth.thickness.min() / 5, 2 * smooth.thickness.sum())
    counts = [count for count in layer_counts(observations, None, {}) if 3 <= count <= _MAX_LAYERS]
    if not counts:
        return
    fit = invert_layered([Family(observations, count, limits) for count in counts], trial.smooth, 1)
    layers = fit.earth
    falls = layers.resistivity[:-1] > _FALL * layers.resistivity[1:]
    bases = layers.tops[2:][falls[1:]]
    if fit.rms > _EQUAL_FIT * max(trial.smooth.rms, 1) or not len(bases):
        return
    depths = np.geomspace(bases[0] / 2, max(observations.reach, bases[0]), 40)
    if np.isinf(earths_part_at(smooth, layers, depths)):
        return
    message = (
        f"A resistive layer may end as high as {figure(bases[0])} m, but smoothing alone would "
        "draw it thicker. A layered model gives the range of its base."
    )
    finding = Finding(code=SMEARED_RESISTOR, message=message, trust="good", action="modelled")
    edges = np.union1d(layers.tops[1:-1][falls[1:]], bases).tolist()
    yield Explanation(finding, trial.treated(breaks=edges), 0.0)


def _has_resistor(resistivity: np.ndarray) -> bool:
    above = np.minimum.accumulate(resistivity)
    below = np.minimum.accumulate(resistivity[::-1])[::-1]
    return bool(((resistivity > _RISE * above) & (resistivity > _FALL * below)).any())
