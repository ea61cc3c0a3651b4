"""Layered inversion of a station: a few layers, free in resistivity and thickness."""

from collections.abc import Iterator, Sequence

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.errors import InputError
from compute.inversion.one_d.family import Bounds, Family, Fit
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.smooth_earth import SmoothModels

_MAX_LAYERS_TRIED = 6


def layer_counts(observations: Observations, layers: int | None, bounds: Bounds) -> range:
    """Return the numbers of layers to try, or refuse if the data are too few for them.

    Parameters
    ----------
    observations : Observations
    layers : int or None
        The number that is asked for, if any.
    bounds : Bounds
        A model must have every layer that these name.
    """
    min_layers = max((layer + 1 + (name == "thickness") for name, layer in bounds), default=1)
    max_layers = (observations.count + 1) // 2
    if (layers or min_layers) > max_layers:
        raise InputError(
            f"{layers or min_layers} layers have more unknowns than its {observations.count} "
            f"unmasked values; use {max_layers} or fewer."
        )
    return range(
        layers or min_layers, (layers or max(min(max_layers, _MAX_LAYERS_TRIED), min_layers)) + 1
    )


def invert_layered(families: Sequence[Family], smooth: SmoothModels, target: float) -> Fit:
    """Return the best few-layer model, by the Bayesian information criterion among the families.

    Parameters
    ----------
    families : sequence of Family
        The fewest layers first. None is tried beyond the first that reaches the target.
    smooth : SmoothModels
        These are cut into blocks for the starts.
    target : float
        The RMS.
    """
    if len(families) == 1:
        return _best_fit(families[0], smooth, None, retries=12)
    fits: list[Fit] = []
    for family in families:
        fits.append(_best_fit(family, smooth, fits[-1] if fits else None, retries=2))
        if _rms(fits[-1]) <= target:
            break

    def information_criterion(fit: Fit) -> float:
        count = fit.family.observations.count
        return float(2 * count * np.log(_rms(fit) + 1e-9) + np.sum(fit.family.free) * np.log(count))

    return min(fits, key=information_criterion)


def _rms(fit: Fit) -> float:
    """Return the RMS, with what any priors miss by added to it."""
    missed = fit.state.residual[fit.family.observations.count :]
    return float(np.sqrt(fit.rms**2 + missed @ missed / fit.family.observations.count))


def block_earth(earth: LayeredEarth, layers: int) -> LayeredEarth:
    """Return the `layers` blocks that follow a model's ln resistivity most closely.

    Parameters
    ----------
    earth : LayeredEarth
        With `layers` layers or more. Each counts alike, however thick it is.
    layers : int
        With the half-space.

    Examples
    --------
    >>> smooth = LayeredEarth(np.array([100.0, 100, 10, 10, 10]), np.full(4, 5.0))
    >>> block_earth(smooth, 2).thickness.tolist()
    [10.0]
    """
    values = np.log(earth.resistivity)
    sums, squares = (np.concatenate([[0], np.cumsum(power)]) for power in (values, values**2))
    edges = np.arange(len(values) + 1)
    size = edges - edges[:, None]
    spread = squares - squares[:, None] - (sums - sums[:, None]) ** 2 / np.maximum(size, 1)
    spread[size < 1] = np.inf

    # Dynamic programming: the cheapest way to end each further block at each edge.
    cost, origins = spread[0], []
    for _ in range(layers - 1):
        totals = cost[:, None] + spread
        origins.append(totals.argmin(axis=0))
        cost = totals.min(axis=0)
    cuts = [len(values)]
    for origin in reversed(origins):
        cuts.insert(0, int(origin[cuts[0]]))
    ends = np.array([0, *cuts])
    return LayeredEarth(np.exp(np.diff(sums[ends]) / np.diff(ends)), np.diff(earth.tops[ends[:-1]]))


def _best_fit(family: Family, smooth: SmoothModels, simpler: Fit | None, retries: int) -> Fit:
    starts = list(_starts(smooth, family.layers, simpler))
    best = min(map(family.descend, starts), key=_rms)
    # The smooth model shows what misfit can be had. Short of it, this may be a false minimum.
    shaker = np.random.default_rng(0)
    for attempt in range(retries):
        if best.rms <= 1.05 * smooth.rms:
            break
        shaken = starts[attempt % len(starts)] + shaker.standard_normal(len(starts[0]))
        # A model that oscillates to fit bad data blocks badly, so calmer ones are tried too.
        calm = block_earth(smooth.rougher(-2 * attempt - 2), family.layers)
        tried = [shaken, family.start(calm)] if attempt < 2 else [shaken]
        best = min(best, *map(family.descend, tried), key=_rms)
    return best


def _starts(smooth: SmoothModels, layers: int, simpler: Fit | None) -> Iterator[Floats]:
    """Yield several starts, since blocking can put a boundary on the wrong side of a slope."""
    chosen = smooth.earth(smooth.curve.chosen)
    rougher = smooth.rougher(2)
    earths = [block_earth(chosen, layers), block_earth(rougher, layers)]
    # A model with two blocks too many shows a thin layer that the best blocking smears.
    earths.append(_merged(block_earth(rougher, layers + 2), layers))
    if simpler:
        # Cutting the last model in two keeps the misfit from rising with the layer count.
        tops = np.append(simpler.earth.tops, 2 * simpler.earth.tops[-1] + chosen.tops[-1] / 4)
        earths.append(LayeredEarth(simpler.earth.resistivity_at(tops), np.diff(tops)))
    for earth in earths:
        yield np.log(np.concatenate([earth.resistivity, earth.thickness]))


def _merged(earth: LayeredEarth, layers: int) -> LayeredEarth:
    """Drop blocks that are only steps on a slope, the least distinct first, and keep the peaks."""
    values, tops = np.log(earth.resistivity), earth.tops
    while len(values) > layers:
        steps = np.diff(values)
        above, below = np.concatenate([[0.0], steps]), np.concatenate([steps, [0.0]])
        distinct = np.where(above * below > 0, 0.1, 1.0) * np.maximum(abs(above), abs(below))
        drop = int(np.argmin(distinct))
        if 0 < drop < len(values) - 1:
            tops[drop + 1] = np.sqrt(tops[drop] * tops[drop + 1])
        values, tops = np.delete(values, drop), np.delete(tops, max(drop, 1))
    return LayeredEarth(np.exp(values), np.diff(tops))
