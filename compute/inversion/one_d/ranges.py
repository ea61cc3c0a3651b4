"""The ranges of a layered model: of each boundary's depth, and of what the data fix of a layer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.profile import Measure, Valley
from compute.inversion.engine.regularisation import DenseRegularisation
from compute.inversion.one_d.family import Family, Fit
from compute.inversion.one_d.suppression import FIRST_SHARE, Suppressed

Quantity = Literal["depth", "conductance", "transverse_resistance"]

OPEN_FACTOR = 10.0  # A range that reaches this far from the best value counts as open.
# Conductance is the usual measure. Transverse resistance must be known clearly better.
_CLEARLY_NARROWER = 0.7
_FIRST_PUSH = 0.05  # What one more layer must add to a ln depth, to be followed further.
_MIN_TIE = 1e-2  # A curvature below this holds nothing.
_POWERS: dict[Quantity, dict[str, float]] = {
    "conductance": {"thickness": 1, "resistivity": -1},
    "transverse_resistance": {"thickness": 1, "resistivity": 1, "anisotropy": 2},
}


@dataclass(frozen=True)
class End:
    """Where a search ended.

    If `earth` has a layer more than the family, `plain` is the end without that layer, and
    `parameters` are still the family's.
    """

    value: float
    open: bool
    parameters: Floats
    earth: LayeredEarth
    rms: float
    plain: "End | None" = None


@dataclass(frozen=True)
class Range:
    """The best value of a quantity in m, S or Ωm², and its ends. Layers are counted from 0."""

    quantity: Quantity
    layer: int
    value: float
    low: End
    high: End


def layer_ranges(fit: Fit, tied: Floats | float = 0.0) -> list[Range]:
    """Return two ranges for each layer but the last: the depth of its base, and what fixes it.

    Each holds the values for which some earth raises χ² by at most 4, which is 95 % confidence.
    The errors are first multiplied by the RMS, if that is above 1.

    Parameters
    ----------
    fit : Fit
        The best model. The `bounds` of its family close a range, and other limits leave it open.
    tied : float or ndarray, shape (parameters, parameters)
        The curvature that neighbouring stations add, by the fit's parameters.
    """
    search = _Search(fit, tied)
    wanted = [
        (quantity, layer)
        for layer in range(fit.family.layers - 1)
        for quantity in ("depth", search.better_known(layer))
    ]
    ends = {(*key, sign): search.end(*key, sign) for key in wanted for sign in (-1, 1)}
    plain = list(ends.values())

    def extreme(quantity: Quantity, layer: int, sign: int) -> End:
        measure, own = _measure(fit.family, quantity, layer, sign), ends[quantity, layer, sign]
        # The search for one quantity may have come upon a further valley of another.
        end = max([own, *plain], key=lambda other: measure(other.parameters)[0])
        reached = measure(end.parameters)[0]
        is_open = own.open or reached >= search.horizon(measure)
        end = replace(end, value=_value(measure, end.parameters, sign), open=is_open)
        if quantity == "depth" and not is_open:
            return search.with_suppressed_layer(end, layer, sign)
        return end

    return [
        Range(
            quantity,
            layer,
            _value(_measure(fit.family, quantity, layer), fit.state.parameters),
            extreme(quantity, layer, -1),
            extreme(quantity, layer, 1),
        )
        for quantity, layer in wanted
    ]


def _value(measure: Measure, parameters: Floats, sign: int = 1) -> float:
    return float(np.exp(sign * measure(parameters)[0]))


def _measure(family: Family, quantity: Quantity, layer: int, sign: int = 1) -> Measure:
    """Return `sign` times the logarithm of a quantity. Parameters may follow the family's."""
    if quantity == "depth":
        above = slice(family.layers, family.layers + layer + 1)

        def depth(parameters: Floats) -> tuple[float, Floats]:
            thickness = np.zeros_like(parameters)
            thickness[above] = np.exp(parameters[above])
            total = thickness.sum()
            return sign * float(np.log(total)), sign * thickness / total

        return depth
    powers = sign * np.array(
        [_POWERS[quantity].get(name, 0.0) * (own == layer) for name, own in family.names]
    )
    return lambda parameters: (float(powers @ parameters), powers)


class _Search:
    """The earths that fit as well as a model, with its priors and its ties to neighbours."""

    def __init__(self, fit: Fit, tied: Floats | float) -> None:
        self._family, self._centre = fit.family, fit.state.parameters
        own = fit.family.evaluate(self._centre)
        rows = len(own.residual)
        # Errors that the model does not reach are evidently larger than stated.
        is_data = np.arange(rows) < fit.family.observations.count
        self._scale = np.where(is_data, 1 / max(fit.rms, 1.0), 1.0)
        # A posterior that was passed on from a neighbour has left its rows in the fit.
        self._offsets, self._slopes = fit.state.residual[rows:], fit.state.jacobian[rows:]
        if np.any(tied):
            self._add_ties(self._constrained(own), np.asarray(tied))
        self._best = self._constrained(own)
        penalty = DenseRegularisation(fit.family.penalty)
        floor = float(self._best.residual @ self._best.residual) + penalty.value(self._centre)
        self._valley = Valley(self._problem(fit.family.evaluate, fit.family.limits), penalty, floor)

    def _add_ties(self, state: State, curvature: Floats) -> None:
        """Add rows of this curvature, whose pull balances that of the station's own data."""
        lower, upper = self._family.limits
        pull = state.residual @ state.jacobian - self._family.penalty @ self._centre
        pull *= (lower < self._centre) & (self._centre < upper)
        strengths, directions = np.linalg.eigh(curvature)
        roots, held = np.sqrt(strengths[strengths > _MIN_TIE]), directions.T[strengths > _MIN_TIE]
        self._offsets = np.append(self._offsets, -(held @ pull) / roots)
        self._slopes = np.vstack([self._slopes, roots[:, None] * held])

    def _constrained(self, state: State) -> State:
        residual, jacobian = state.residual * self._scale, state.jacobian * self._scale[:, None]
        if len(self._offsets):
            size = len(self._centre)
            moved = self._slopes @ (state.parameters[:size] - self._centre)
            slopes = np.zeros((len(moved), len(state.parameters)))
            slopes[:, :size] = self._slopes
            residual = np.append(residual, self._offsets - moved)
            jacobian = np.vstack([jacobian, slopes])
        return replace(state, residual=residual, jacobian=jacobian)

    def _problem(self, evaluate: Callable[[Floats], State], limits: Floats) -> Problem:
        return Problem(lambda parameters: self._constrained(evaluate(parameters)), *limits)

    def horizon(self, measure: Measure) -> float:
        return measure(self._centre)[0] + float(np.log(OPEN_FACTOR))

    def better_known(self, layer: int) -> Quantity:
        conductance, resistance = (
            self._valley.spread(self._best, _measure(self._family, name, layer)(self._centre)[1])
            for name in _POWERS
        )
        narrower = resistance < _CLEARLY_NARROWER * conductance
        return "transverse_resistance" if narrower else "conductance"

    def end(self, quantity: Quantity, layer: int, sign: int) -> End:
        """Return the earth with the greatest value, or for the `sign` -1 with the least."""
        family, measure = self._family, _measure(self._family, quantity, layer, sign)
        state, closed = self._valley.furthest(self._best, measure, self.horizon(measure))
        is_open = not closed and not self._is_bounded(measure)
        value, earth = _value(measure, state.parameters, sign), family.earth(state.parameters)
        return End(value, is_open, state.parameters, earth, state.rms)

    def _is_bounded(self, measure: Measure) -> bool:
        """Tell whether the family's `bounds` keep a measure from growing for ever."""
        return all(
            self._family.bounds.get(key, (None, None))[int(slope > 0)]
            for key, slope in zip(self._family.names, measure(self._centre)[1], strict=True)
            if slope and key[0] != "anisotropy"
        )

    def with_suppressed_layer(self, end: End, layer: int, sign: int) -> End:
        """Return an earth of one more layer whose boundary lies beyond that of `end`, or `end`."""
        family, measure = self._family, _measure(self._family, "depth", layer, sign)
        host, neighbour = (layer, layer + 1)[::sign]
        if ("resistivity", host) in family.bounds or self._is_bounded(measure):
            return end  # That layer, or the boundary, is known.
        earths = Suppressed(family, host, neighbour, end.parameters)
        valley = Valley(
            self._problem(earths.evaluate, earths.limits),
            DenseRegularisation(np.pad(family.penalty, (0, 1))),
            self._valley.floor,
        )
        start = valley.problem.state_at(np.append(end.parameters, FIRST_SHARE))
        state = valley.pushed(start, measure, _FIRST_PUSH)
        if not valley.holds(state) or measure(state.parameters)[0] <= measure(end.parameters)[0]:
            return end
        state, closed = valley.furthest(state, measure, self.horizon(measure))
        value, earth = _value(measure, state.parameters, sign), earths.earth(state.parameters)
        return End(value, not closed, state.parameters[:-1], earth, state.rms, end)
