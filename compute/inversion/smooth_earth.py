"""Smooth inversion of a station: many fixed layers, free resistivities."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.inversion import occam
from compute.inversion.gauss_newton import Problem, State
from compute.inversion.observations import Observations

RESISTIVITY_BOUNDS = (0.01, 1e6)  # ohm m


@dataclass(frozen=True)
class TopLayer:
    """What is known of the top layer, such as the water of a lake."""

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
        """Return the model that lies `steps` past the chosen one, or the last."""
        return self.earth(min(self.curve.chosen + steps, len(self.curve.points) - 1))


def layering(observations: Observations, layers: int, deepest: float | None, top: float) -> Floats:
    """Return thicknesses that grow by a constant factor, from `top` to beyond the data's reach."""
    first = observations.depth.min() / 20
    base = deepest or 1.5 * observations.depth.max()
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
    goal: occam.Goal,
) -> SmoothModels:
    """Return the L-curve of a station, started from a half-space at its mean resistivity.

    If that misses the target, the boundaries move to where the model changes most, since a
    sharp contrast in mid-layer cannot be fitted at any roughness.
    """
    lower, upper = (np.full(layers, np.log(bound)) for bound in RESISTIVITY_BOUNDS)
    if top.resistivity:
        lower[0] = upper[0] = np.log(top.resistivity)
    differences = occam.roughening(layers, order)
    if top.thickness:
        differences = differences[differences[:, 0] == 0]  # A known boundary may be sharp.

    def solve(thickness: Floats, start: Floats) -> SmoothModels:
        def evaluate(parameters: Floats) -> State:
            earth = LayeredEarth(np.exp(parameters), thickness)
            residual, jacobian, misfit = observations.linearise(earth)
            return State(parameters, residual, jacobian[:, :layers], misfit)

        curve = occam.invert(Problem(evaluate, lower, upper), start, differences, goal)
        return SmoothModels(thickness, curve)

    uniform = np.full(layers, np.log(observations.resistivity).mean())
    best = solve(layering(observations, layers, deepest, top.thickness or 0.0), uniform)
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
        trial = solve(_refined(trial, bool(top.thickness)), best.curve.points[0].state.parameters)
        if trial.rms <= goal.target:
            return min(best, trial, key=lambda models: models.chosen.cost(fit_in_sight=True))
        if trial.curve.points[-1].rms > 0.9 * closest:
            break
    return trial if trial.rms < best.rms / 3 else best


def _refined(models: SmoothModels, keep_top: bool) -> Floats:
    """Return thicknesses that give half of the layers to the model's slopes."""
    earth = models.rougher(1)
    first = int(keep_top)
    steps = abs(np.diff(np.log(earth.resistivity)))
    slope = np.convolve(steps, [0.5, 0.5])[first:-1] + 1e-9
    share = np.concatenate([[0.0], np.cumsum(slope / slope.sum() + 1 / len(slope))])
    tops = np.interp(np.linspace(0, 2, len(share)), share, earth.tops[first:])
    return np.diff(np.concatenate([earth.tops[:first], tops]))
