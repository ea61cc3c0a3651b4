"""Smooth inversion over polarisable ground: every thin layer has a resistivity and a phase.

A sounding resolves one spectrum at best, so the layers share τφ and c. The phase has a price in
proportion to its size (an L1 norm), which keeps it out of layers that do not need it. The weights
are our own, and were chosen on synthetic soundings.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.forward.layered import cole_cole
from compute.inversion.engine import occam
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import DenseRegularisation, sharpening_factors
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.smooth_earth import (
    IRLS_PASSES,
    RESISTIVITY_BOUNDS,
    TopLayer,
    extend_until_all_fit,
    roughness_matrix,
)

PHASE_WEIGHT = 0.35  # On the differences of ln φmax, beside 1 for those of ln resistivity.
_PHASE_PRICE, _GENEROUS_PRICE = 100.0, 2.0  # In χ², for each rad of the mean φmax.
_STRONG_PHASE = 0.3  # rad. Few rocks have more, so from here the price rises steeply.
EXTREME_PHASE = 0.45  # rad. That is a chargeability of 0.8 at an exponent of 0.7.
SEARCH_TRADE_OFF = 5.0  # It lets resistivity change by half from one of 30 layers to the next.
_PHASE_BOUNDS, _EXPONENT_BOUNDS = (1e-4, 1.0), (0.2, 0.9)
_USUAL_EXPONENT, _SPECTRUM_SPREAD = 0.5, np.array([2.5, 0.2])  # Of ln τφ and of c.
# A model that is stiffer still would use polarisation in place of real layers.
_COOLING_FACTOR, _TRADE_OFF_RANGE = np.sqrt(10.0), (0.1, 45.0)
# Ground counts as unseen if χ² rises by less than `_NOTICED` when it is so much more resistive.
_RESISTOR, _NOTICED = 5.0, 4.0
_SHALLOWEST_CUT, _BISECTIONS = 0.125, 3  # The first is a share of the linearised depth.
# In s. A slower relaxation could raise any conductor at DC without a trace in the decay.
_SLOWEST_RELAXATION = 3e-4
_ALWAYS_TRIED, _CLOSE_FIT = 2, 0.75  # Further starts are tried while the RMS is above this.


@dataclass(frozen=True)
class PolarisedGrid:
    """Thin polarisable layers under a station, as vectors of parameters.

    The parameters are each layer's ln resistivity in ohm m, each layer's ln φmax in rad, then
    ln τφ in s, and c.

    Attributes
    ----------
    observations : Observations
    thickness : ndarray, shape (layers - 1,)
        In m.
    window : tuple of float
        The times of the first and the last gate, in s.
    top : TopLayer
        One of known resistivity is not polarisable.
    generous : bool
        Whether polarisation may stand in for a conductor: it is then cheap, and the resistivities
        are those at DC. Otherwise they are those in the middle of the window, so that a
        relaxation outside it cannot smooth a real contrast away.
    """

    observations: Observations
    thickness: Floats
    window: tuple[float, float]
    top: TopLayer = field(default_factory=TopLayer)
    generous: bool = False

    @property
    def layers(self) -> int:
        return len(self.thickness) + 1

    @cached_property
    def _middle(self) -> float:
        return float(np.sqrt(self.window[0] * self.window[1]))

    @cached_property
    def limits(self) -> Floats:
        """Rows of lower and of upper limits."""
        rows = np.log([RESISTIVITY_BOUNDS, _PHASE_BOUNDS]).repeat(self.layers, axis=0)
        if self.top.resistivity:
            rows[0] = np.log(self.top.resistivity)
        taus = np.log(self.window) + np.array([-1, 1])
        if self.generous:
            taus = np.minimum(taus, np.log(_SLOWEST_RELAXATION))
        return np.vstack([rows, taus, _EXPONENT_BOUNDS]).T

    def start(self, earth: LayeredEarth) -> Floats:
        """Return the parameters that come nearest to an earth of any layering."""
        tops = np.concatenate([[0.0], np.cumsum(self.thickness)])
        layer = np.searchsorted(earth.tops, tops + np.append(self.thickness, 0) / 2, "right") - 1
        if not (own := earth.polarisation):
            return self.vector(earth.resistivity[layer], np.full(self.layers, 0.01), self._middle)
        phase, tau = cole_cole.maximum_phase(own)
        level = earth.resistivity * cole_cole.resistivity_factor(own, self._frequency)[0][0].real
        strongest = np.argmax(phase)
        return self.vector(level[layer], phase[layer], tau[strongest], own.exponent[strongest])

    def starts(self, plain: LayeredEarth) -> Iterator[Floats]:
        """Yield a plain earth with polarisation at several depths and times, likeliest first."""
        # Polarisation steepens the decay, which plain layers take for resistive ground.
        ceiling = 3 * np.median(self.observations.resistivity)
        resistivity = np.minimum(np.exp(self.start(plain)[: self.layers]), ceiling)
        shallow, even = np.geomspace(0.3, 0.01, self.layers), np.full(self.layers, 0.1)
        uniform = np.full(self.layers, resistivity.min() ** 0.5 * resistivity.max() ** 0.5)
        for levels, phase, share in (
            (resistivity, shallow, 1 / 3),
            (resistivity, even, 2 / 3),
            (uniform, shallow, 2 / 3),
            (uniform, 3 * even, 1 / 6),
            (resistivity, 2 * shallow, 1),
        ):
            yield self.vector(
                levels, phase, self.window[0] ** (1 - share) * self.window[1] ** share
            )

    def vector(
        self, resistivity: Floats, phase: Floats, tau: float, exponent: float = _USUAL_EXPONENT
    ) -> Floats:
        positive = np.concatenate([resistivity, np.maximum(phase, _PHASE_BOUNDS[0]), [tau]])
        return np.append(np.log(positive), exponent)

    @property
    def _frequency(self) -> np.ndarray:
        """The real Laplace variable at which the resistivities hold."""
        return np.array([1e-30 if self.generous else 1 / self._middle])

    def earth(self, parameters: Floats) -> LayeredEarth:
        return self._linearised(parameters)[0]

    def _linearised(self, parameters: Floats) -> tuple[LayeredEarth, Floats, Floats]:
        """Return the earth, Pelton's parameters by ours, and -ln ρ₀ by Pelton's."""
        layers = self.layers
        phase = np.exp(parameters[layers:-2])
        phase[0] *= not self.top.resistivity
        polarisation, pelton_by = cole_cole.from_maximum_phase(
            phase, np.full(layers, np.exp(parameters[-2])), np.full(layers, parameters[-1])
        )
        pelton_by[:, 0] *= phase
        factor, factor_by = cole_cole.resistivity_factor(polarisation, self._frequency)
        resistivity = np.exp(parameters[:layers]) / factor[0].real
        earth = LayeredEarth(resistivity, self.thickness, None, polarisation)
        return earth, pelton_by, factor_by[:, 0].real

    def evaluate(self, parameters: Floats) -> State:
        """Return the fit. Its last rows are the price of the phases and the prior of τφ and c."""
        layers = self.layers
        earth, pelton_by, factor_by = self._linearised(parameters)
        state = self.observations.state(parameters, earth)
        by_level = state.jacobian[:, :layers]
        by_pelton = state.jacobian[:, 2 * layers - 1 :].reshape(-1, 3, layers)
        by_phase, *by_spectrum = np.einsum(
            "rpl,pql->qrl", by_pelton - by_level[:, None] * factor_by, pelton_by
        )
        jacobian = np.column_stack([by_level, by_phase, np.sum(by_spectrum, axis=2).T])

        phase = np.exp(parameters[layers:-2])
        steep = (phase / _STRONG_PHASE) ** 2
        price = np.sqrt(
            (_GENEROUS_PRICE if self.generous else _PHASE_PRICE) / layers * phase * (1 + steep)
        )
        unusual = (
            np.array([np.log(self._middle), _USUAL_EXPONENT]) - parameters[-2:]
        ) / _SPECTRUM_SPREAD
        slopes = np.zeros((layers + 2, len(parameters)))
        slopes[:, layers:] = np.diag(
            np.append(price / 2 * (1 + 3 * steep) / (1 + steep), 1 / _SPECTRUM_SPREAD)
        )
        return replace(
            state,
            residual=np.concatenate([state.residual, -price, unusual]),
            jacobian=np.vstack([jacobian, slopes]),
        )

    def without_price(self, state: State) -> State:
        """Return a state with only the rows of the data and of the user's priors."""
        rows = slice(-self.layers - 2)
        return replace(state, residual=state.residual[rows], jacobian=state.jacobian[rows])

    def differences(self, order: int = 1) -> Floats:
        """Return the matrix D of the roughness ‖Dm‖² of resistivity and phase."""
        edges = self.observations.treatment.edges
        levels, phases = (
            roughness_matrix(self.thickness, edges, self.top, own) for own in (order, 1)
        )
        return block_diag(levels, PHASE_WEIGHT * phases, np.zeros((0, 2)))

    def descend(
        self, start: Floats, trade_off: float, differences: Floats, damping: float = 0.0
    ) -> occam.Point:
        """Return the minimum nearest to `start`."""
        state = _minimum(
            Problem(self.evaluate, *self.limits), start, trade_off, differences, damping
        )
        steps = differences @ state.parameters
        return occam.Point(trade_off, float(steps @ steps), state.rms, state)


def _minimum(
    problem: Problem, start: Floats, trade_off: float, differences: Floats, damping: float
) -> State:
    return minimise(
        problem,
        problem.state_at(start),
        DenseRegularisation(trade_off * differences.T @ differences),
        dense.solve,
        tolerance=0.01,
        max_steps=35 if damping else 12,
        damping=damping,
    ).state


def search(grid: PolarisedGrid, least_squares: Observations, guide: LayeredEarth) -> State:
    """Return the best minimum that several starts lead to.

    Parameters
    ----------
    grid : PolarisedGrid
    least_squares : Observations
        The same data for the search. A robust misfit would give up on gates of the wrong sign.
    guide : LayeredEarth
        The starts are made from it. A polarisable one is the only start.
    """
    differences, found = grid.differences(), list[occam.Point]()
    searched = replace(grid, observations=least_squares)
    for start in [grid.start(guide)] if guide.polarisation else grid.starts(guide):
        found.append(searched.descend(start, SEARCH_TRADE_OFF, differences, damping=1e-3))
        found.sort(key=_objective)
        if len(found) >= _ALWAYS_TRIED and found[0].rms <= _CLOSE_FIT:
            break
    return grid.descend(found[0].state.parameters, SEARCH_TRADE_OFF, differences).state


def _objective(point: occam.Point) -> float:
    return float(point.state.residual @ point.state.residual + point.trade_off * point.roughness)


def without_conductor(grid: PolarisedGrid, plain: LayeredEarth, least: float) -> State:
    """Return the best fit of a generous grid whose resistivities are all `least` ohm m or more."""
    lower, upper = grid.limits.copy()
    lower[: grid.layers] = np.clip(np.log(least), lower, upper)[: grid.layers]
    resistivity = np.maximum(np.exp(grid.start(plain)[: grid.layers]), 1.6 * least)
    start = grid.vector(resistivity, np.geomspace(0.15, 0.4, grid.layers), _SLOWEST_RELAXATION)
    problem = Problem(grid.evaluate, lower, upper)
    return _minimum(problem, start, SEARCH_TRADE_OFF, grid.differences(), 1e-3)


def depth_above_resistor(grid: PolarisedGrid, best: State, deepest: float) -> float:
    """Return the depth in m from which the ground could as well be far more resistive.

    Polarisation and a resistive basement both steepen the decay, and a smooth model prefers the
    first. That trade-off is far from linear, so it is tried: the ground below a depth is held
    resistive, and all else is fitted anew.

    Parameters
    ----------
    grid : PolarisedGrid
    best : State
        What `search` has found.
    deepest : float
        The linearised depth of investigation in m. The bisection stays above it.
    """
    layers, differences = grid.layers, grid.differences()
    allowed = _misfit(best) + _NOTICED * max(best.rms, 1.0) ** 2
    tops = grid.earth(best.parameters).tops

    def fits_with_resistor_from(layer: int, near: Floats) -> Floats | None:
        lower, upper = grid.limits.copy()
        raised = best.parameters[layer:layers] + np.log(_RESISTOR)
        lower[layer:layers] = np.minimum(raised, upper[layer:layers])
        across = (differences[:, layer - 1] != 0) & (differences[:, layer] != 0)
        problem = Problem(grid.evaluate, lower, upper)
        state = _minimum(problem, near, SEARCH_TRADE_OFF, differences[~across], 1e-4)
        return state.parameters if _misfit(state) <= allowed else None

    seen, hidden = np.searchsorted(tops, [deepest * _SHALLOWEST_CUT, deepest]).clip(1, layers)
    depth, near = deepest, best.parameters
    for _ in range(_BISECTIONS):
        layer = int(seen + hidden) // 2
        if layer >= layers or hidden - seen < 1:
            break
        if (found := fits_with_resistor_from(layer, near)) is None:
            seen = layer + 1
        else:
            hidden, depth, near = layer, float(tops[layer]), found
    return depth


def _misfit(state: State) -> float:
    """Return χ² with the priors and the price of the phases."""
    return float(state.residual @ state.residual)


def trace_l_curve(
    grid: PolarisedGrid, earth: LayeredEarth, *, order: int, sharp: bool, goal: occam.Goal
) -> occam.LCurve:
    """Return the L-curve through an earth that `search` has found.

    It is traced outward from there, since cooling from a half-space may end in another minimum.

    Parameters
    ----------
    grid : PolarisedGrid
    earth : LayeredEarth
        Of any layering.
    order, sharp, goal
        As for `smooth_earth.invert_smooth`.
    """
    start, differences = grid.start(earth), grid.differences(order)
    curve = _outward(grid, start, differences, goal)
    for _ in range(IRLS_PASSES if sharp else 0):
        start = curve.points[curve.chosen].state.parameters
        curve = _outward(
            grid, start, sharpening_factors(differences @ start)[:, None] * differences, goal
        )
    points = [replace(point, state=grid.without_price(point.state)) for point in curve.points]
    return extend_until_all_fit(occam.LCurve(points, curve.chosen), grid.observations, goal)


def _outward(
    grid: PolarisedGrid, start: Floats, differences: Floats, goal: occam.Goal
) -> occam.LCurve:
    if goal.choice == "corner":
        return occam.invert(Problem(grid.evaluate, *grid.limits), start, differences, goal)

    def next_to(point: occam.Point, factor: float) -> occam.Point:
        return grid.descend(point.state.parameters, point.trade_off * factor, differences)

    def is_extreme(point: occam.Point) -> bool:
        return bool(point.state.parameters[grid.layers : -2].max() >= np.log(EXTREME_PHASE))

    least, most = np.array(_TRADE_OFF_RANGE) * [1, max(goal.target, 1.0) ** 2 * grid.layers / 30]
    first = grid.descend(start, SEARCH_TRADE_OFF * grid.layers / 30, differences)
    points = [first, next_to(first, 1 / _COOLING_FACTOR)]
    while points[-1].rms > goal.target and points[-1].trade_off > least * _COOLING_FACTOR:
        points.append(next_to(points[-1], 1 / _COOLING_FACTOR))
    # Where the target is out of reach, the smoothest model that fits about as well will do.
    target = goal.target if points[-1].rms <= goal.target else max(1.05 * first.rms, goal.target)
    while points[0].rms <= target and points[0].trade_off < most:
        stiffer = next_to(points[0], _COOLING_FACTOR)
        if is_extreme(stiffer) and not is_extreme(points[0]):
            break  # It buys its smoothness with a phase that the data do not need.
        points.insert(0, stiffer)
    return occam.LCurve(
        points, next(index for index, point in enumerate(points) if point.rms <= target)
    )
