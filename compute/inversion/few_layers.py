"""Layered inversion of a station: a few layers, free in resistivity and thickness."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.errors import InputError
from compute.inversion.gauss_newton import Problem, State, minimise
from compute.inversion.observations import Observations
from compute.inversion.smooth_earth import RESISTIVITY_BOUNDS, SmoothModels

# Lower and upper limits by ("resistivity" or "thickness", layer counted from 0).
Bounds = Mapping[tuple[str, int], tuple[float | None, float | None]]

_MOST_TRIED = 6


@dataclass(frozen=True)
class FewLayers:
    """A layered model. `fixed` marks the parameters that were not free, resistivities first."""

    earth: LayeredEarth
    state: State
    fixed: np.ndarray


def invert_layered(
    observations: Observations,
    smooth: SmoothModels,
    layers: int | None,
    bounds: Bounds,
    target: float,
) -> FewLayers:
    """Return the best model with `layers` layers, or with as few as the data need."""
    least = max((layer + 1 + (name == "thickness") for name, layer in bounds), default=1)
    most = (observations.count + 1) // 2
    if (layers or least) > most:
        raise InputError(
            f"{layers or least} layers have more unknowns than its {observations.count} "
            f"unmasked values; use {most} or fewer."
        )
    if layers:
        return _best_fit(observations, smooth, layers, bounds, None, retries=12)

    fits: list[FewLayers] = []
    for count in range(least, max(min(most, _MOST_TRIED), least) + 1):
        simpler = fits[-1] if fits else None
        fits.append(_best_fit(observations, smooth, count, bounds, simpler, retries=2))
        if fits[-1].state.rms <= target:
            break

    def information_criterion(fit: FewLayers) -> float:
        misfit = 2 * observations.count * np.log(fit.state.rms + 1e-9)
        return float(misfit + np.sum(~fit.fixed) * np.log(observations.count))

    return min(fits, key=information_criterion)


def block(earth: LayeredEarth, layers: int) -> LayeredEarth:
    """Return the `layers` blocks that follow a model's ln resistivity most closely.

    Examples
    --------
    >>> smooth = LayeredEarth(np.array([100.0, 100, 10, 10, 10]), np.full(4, 5.0))
    >>> block(smooth, 2).thickness.tolist()
    [10.0]
    """
    values = np.log(earth.resistivity)
    sums, squares = (np.concatenate([[0], np.cumsum(each)]) for each in (values, values**2))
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


def _best_fit(
    observations: Observations,
    smooth: SmoothModels,
    layers: int,
    bounds: Bounds,
    simpler: FewLayers | None,
    retries: int,
) -> FewLayers:
    def as_earth(parameters: Floats) -> LayeredEarth:
        values = np.exp(parameters)
        return LayeredEarth(values[:layers], values[layers:])

    def evaluate(parameters: Floats) -> State:
        return State(parameters, *observations.linearise(as_earth(parameters)))

    lower, upper = _limits(smooth, layers, bounds)
    problem = Problem(evaluate, lower, upper)
    # A faint penalty on contrast keeps what the data cannot see from drifting to a bound.
    contrasts = np.diff(np.eye(len(lower))[:layers], axis=0)
    penalty = 1e-2 * contrasts.T @ contrasts

    def descend(start: Floats) -> State:
        return minimise(problem, problem.state_at(start), penalty, tolerance=1e-4, damping=1e-2)

    starts = list(_starts(smooth, layers, simpler))
    best = min(map(descend, starts), key=lambda state: state.rms)
    # The smooth model shows what misfit can be had. Short of it, this may be a false minimum.
    shaker = np.random.default_rng(0)
    for attempt in range(retries):
        if best.rms <= 1.05 * smooth.rms:
            break
        shaken = starts[attempt % len(starts)] + shaker.standard_normal(len(lower))
        best = min(best, descend(shaken), key=lambda state: state.rms)
    return FewLayers(as_earth(best.parameters), best, lower == upper)


def _limits(smooth: SmoothModels, layers: int, bounds: Bounds) -> tuple[Floats, Floats]:
    thickness = (smooth.thickness.min() / 5, smooth.thickness.sum() * 2)
    limits = np.array([RESISTIVITY_BOUNDS] * layers + [thickness] * (layers - 1))
    for (name, layer), (least, most) in bounds.items():
        row = limits[layer + (layers if name == "thickness" else 0)]
        row[:] = least or min(row[0], most or np.inf), most or max(row[1], least or 0.0)
    return np.log(limits[:, 0]), np.log(limits[:, 1])


def _starts(smooth: SmoothModels, layers: int, simpler: FewLayers | None) -> Iterator[Floats]:
    """Yield several starts, since blocking can put a boundary on the wrong side of a slope."""
    chosen = smooth.earth(smooth.curve.chosen)
    rougher = smooth.rougher(2)
    earths = [block(chosen, layers), block(rougher, layers)]
    # A model with two blocks too many shows a thin layer that the best blocking smears.
    earths.append(_merged(block(rougher, layers + 2), layers))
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
