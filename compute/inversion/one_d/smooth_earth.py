"""Smooth inversion of a station: many fixed layers, free resistivities."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.inversion.engine import occam
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import difference_matrix, sharpening_factors
from compute.inversion.one_d.observations import Observations

RESISTIVITY_BOUNDS = (0.01, 1e6)  # ohm m
IRLS_PASSES = 5
# Our own tests for going on along an L-curve: the worst RMS still falls to this share of itself,
# or the logarithm of a static shift still moves by this much.
_WORTHWHILE_RATIO, _SETTLED_SHIFT = 0.97, 0.01
_KNOWN_BOUNDARY_WEIGHT = 0.1  # On the roughness across the end of a known interval.


@dataclass(frozen=True)
class TopLayer:
    """What is known of the top layer, such as the water of a lake, in ohm m and m."""

    resistivity: float | None = None
    thickness: float | None = None


@dataclass(frozen=True)
class SmoothModels:
    """The layering, and the models along the L-curve."""

    thickness: Floats
    curve: occam.LCurve

    @property
    def chosen(self) -> occam.Point:
        return self.curve.points[self.curve.chosen]

    @property
    def rms(self) -> float:
        return self.chosen.rms

    def earth(self, index: int) -> LayeredEarth:
        return LayeredEarth(np.exp(self.curve.points[index].state.parameters), self.thickness)

    def rougher(self, steps: int) -> LayeredEarth:
        """Return the model that lies `steps` past the chosen one, or the nearest there is."""
        return self.earth(max(min(self.curve.chosen + steps, len(self.curve.points) - 1), 0))


def layering(depth: Floats, layers: int, deepest: float | None, top: float) -> Floats:
    """Return thicknesses in m that grow by a constant factor, with shape (layers - 1,).

    Parameters
    ----------
    depth : ndarray
        The data's pseudo-depths in m. The first layer is a twentieth of the least.
    layers : int
        With the half-space.
    deepest : float or None
        The top of the half-space in m. By default it is 1.5 times the greatest pseudo-depth.
    top : float
        The thickness in m of a known top layer, or 0.

    Examples
    --------
    >>> layering(np.array([20.0, 100.0]), 5, 15.0, 0.0).round(1)
    array([1., 2., 4., 8.])
    """
    first = depth.min() / 20
    base = deepest or 1.5 * depth.max()
    total, count = max(base - top, base / 2), layers - 1 - bool(top)
    if count == 1 or first * count >= total:
        thickness = np.full(count, total / count)
    else:
        powers = np.arange(count)
        limit = (total / first) ** (1 / (count - 1))
        growth = brentq(lambda factor: first * np.sum(factor**powers) - total, 1, limit, xtol=1e-4)
        thickness = growth**powers * total / np.sum(growth**powers)
    return np.concatenate([[top], thickness]) if top else thickness


def invert_smooth(
    observations: Observations,
    *,
    layers: int,
    deepest: float | None,
    top: TopLayer,
    order: int,
    sharp: bool,
    goal: occam.Goal,
) -> SmoothModels:
    """Return the L-curve of a station, started from a half-space at its mean resistivity.

    If that misses the target, the boundaries move to where the model changes most, since a
    sharp contrast in mid-layer cannot be fitted at any roughness.

    Parameters
    ----------
    observations : Observations
    layers, deepest
        As for `layering`.
    top : TopLayer
    order : {1, 2}
        Of the differences that measure roughness.
    sharp : bool
        Whether to go on to a blocky model by iteratively reweighted least squares.
    goal : occam.Goal
    """
    lower, upper = (np.full(layers, np.log(bound)) for bound in RESISTIVITY_BOUNDS)
    if top.resistivity:
        lower[0] = upper[0] = np.log(top.resistivity)
    edges = observations.treatment.edges

    def solve(thickness: Floats, start: Floats, factors: Floats | float = 1.0) -> SmoothModels:
        thickness = snap_boundaries(thickness, edges, top)
        differences = factors * roughness_matrix(thickness, edges, top, order)

        def evaluate(parameters: Floats) -> State:
            earth = LayeredEarth(np.exp(parameters), thickness)
            return observations.state(parameters, earth, slice(layers))

        problem = Problem(evaluate, lower, upper)
        curve = occam.invert(problem, start, differences, goal)
        return SmoothModels(thickness, extend_until_all_fit(curve, observations, goal))

    best = _search_layerings(solve, observations, layers, deepest, top, goal)
    for _ in range(IRLS_PASSES if sharp else 0):
        factors = sharpening_factors(
            _differences(layers, top, order) @ best.chosen.state.parameters
        )
        best = solve(best.thickness, best.curve.points[0].state.parameters, factors[:, None])
    return best


def snap_boundaries(thickness: Floats, edges: Sequence[float], top: TopLayer) -> Floats:
    """Return thicknesses in m with the nearest boundaries moved to these depths."""
    if not edges:
        return thickness
    depths, moved = np.cumsum(thickness), [0] if top.thickness else []
    for edge in edges:
        nearest = int(np.argmin(abs(depths - edge)))
        if depths[0] / 2 < edge < depths[-1] and nearest not in moved:
            depths[nearest] = edge
            moved.append(nearest)
    return np.diff(depths, prepend=0.0)


def roughness_matrix(
    thickness: Floats, edges: Sequence[float], top: TopLayer, order: int
) -> Floats:
    """Return the differences between layers, which weigh less across a known boundary."""
    differences = _differences(len(thickness) + 1, top, order)
    if not edges:
        return differences
    at_edge = np.isclose(np.cumsum(thickness)[:, None], edges, rtol=1e-9).any(axis=1)
    crosses = (abs(np.cumsum(differences, axis=1)[:, :-1][:, at_edge]) > 1e-9).any(axis=1)
    return differences * np.where(crosses, _KNOWN_BOUNDARY_WEIGHT, 1.0)[:, None]


def _differences(layers: int, top: TopLayer, order: int) -> Floats:
    differences = difference_matrix(layers, order)
    # The base of a known top layer may be sharp.
    return differences[differences[:, 0] == 0] if top.thickness else differences


def extend_until_all_fit(
    curve: occam.LCurve, observations: Observations, goal: occam.Goal
) -> occam.LCurve:
    """Go on along the curve while a method or the priors hide a poor fit behind the others.

    Smoothing biases a static shift, so go on until that has settled too.
    """
    shifts = [adjustment.name == "static_shift" for adjustment in observations.adjustments]
    chosen, mixed = curve.chosen, len(observations.methods) > 1 or observations.treatment.known
    while mixed and goal.choice == "target" and chosen + 1 < len(curve.points):
        # The model at the target may lie so near the next that nothing seems to change.
        near = curve.points[chosen + 1].trade_off > curve.points[chosen].trade_off / 2
        ahead = min(chosen + 1 + near, len(curve.points) - 1)
        here, following = curve.points[chosen].state, curve.points[ahead].state
        worst = observations.worst(here)
        hidden = worst > max(
            goal.target, 1.01 * here.rms, observations.worst(following) / _WORTHWHILE_RATIO
        )
        moves = abs(np.diff([here.adjustments, following.adjustments], axis=0)[0, shifts])
        if not (hidden or (here.rms <= goal.target and (moves > _SETTLED_SHIFT).any())):
            break
        chosen = ahead
    return occam.LCurve(curve.points, chosen)


def _search_layerings(
    solve: Callable[[Floats, Floats], SmoothModels],
    observations: Observations,
    layers: int,
    deepest: float | None,
    top: TopLayer,
    goal: occam.Goal,
) -> SmoothModels:
    uniform = np.full(layers, np.log(observations.resistivity).mean())
    best = solve(layering(observations.depth, layers, deepest, top.thickness or 0.0), uniform)
    if observations.offset:
        # A change of sign makes false minima, and misleads the mean resistivity.
        for slope, shift in ((0, -2), (-4, -1), (0, -4)):
            if best.rms > 2 * goal.target:
                start = uniform + shift + slope * np.linspace(-0.5, 0.5, layers)
                best = min(best, solve(best.thickness, start), key=lambda models: models.rms)
    if best.rms <= goal.target or goal.choice == "corner":
        return best
    trial = best
    for _ in range(3):
        closest = trial.curve.points[-1].rms
        trial = solve(
            _refine_layering(trial, bool(top.thickness)), best.curve.points[0].state.parameters
        )
        if trial.rms <= goal.target:
            return min(best, trial, key=lambda models: models.chosen.cost(target_in_reach=True))
        if trial.curve.points[-1].rms > 0.9 * closest:
            break
    return trial if trial.rms < best.rms / 3 else best


def _refine_layering(models: SmoothModels, keep_top: bool) -> Floats:
    """Return thicknesses that give half of the layers to the model's slopes."""
    earth = models.rougher(1)
    first = int(keep_top)
    steps = abs(np.diff(np.log(earth.resistivity)))
    slope = np.convolve(steps, [0.5, 0.5])[first:-1] + 1e-9
    share = np.concatenate([[0.0], np.cumsum(slope / slope.sum() + 1 / len(slope))])
    tops = np.interp(np.linspace(0, 2, len(share)), share, earth.tops[first:])
    return np.diff(np.concatenate([earth.tops[:first], tops]))
