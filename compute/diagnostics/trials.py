"""Smooth inversions of a station under rival treatments of its data, and which to believe."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding
from compute.inversion.engine.misfit import DEGREES_OF_FREEDOM
from compute.inversion.engine.occam import Point
from compute.inversion.engine.problem import State
from compute.inversion.engine.regularisation import difference_matrix
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.residuals import Adjustment, Series
from compute.inversion.one_d.smooth_earth import SmoothModels
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.results.trust import Finding

# Our own prior on earths: each change of resistivity by a factor of e costs as much as this in χ².
_PRICE_OF_STRUCTURE = 3.0
_ALIKE = 1.25  # A factor in depth and conductance that would change no interpretation.


@dataclass(frozen=True)
class Trial:
    """A station's data under one treatment. They are inverted when a fit is first asked for."""

    soundings: Sequence[Sounding]
    treatment: Treatment
    invert: Callable[[Observations], SmoothModels]

    @cached_property
    def observations(self) -> Observations:
        return Observations(self.soundings, self.treatment)

    @cached_property
    def smooth(self) -> SmoothModels:
        return self.invert(self.observations)

    @cached_property
    def best(self) -> Point:
        """The most probable model of the L-curve. It fits more closely than the one to show."""
        return min(self.smooth.curve.points, key=lambda point: cost_of(point.state))

    @property
    def earth(self) -> LayeredEarth:
        return LayeredEarth(np.exp(self.best.state.parameters), self.smooth.thickness)

    @property
    def cost(self) -> float:
        return cost_of(self.best.state)

    def treated(self, **changes: Any) -> "Trial":
        """Return the same data, with some fields of their treatment changed."""
        return replace(self, treatment=replace(self.treatment, **changes))

    def solving_for(self, name: str) -> "Trial":
        """Return the same data with one more kind of adjustment."""
        return self.treated(adjusted={*self.treatment.adjusted, name})

    def replacing(self, old: Sounding, new: Sounding) -> "Trial":
        return replace(self, soundings=[new if own is old else own for own in self.soundings])

    def in_loop_curves(self) -> list[tuple[int, Series]]:
        """Return the transients that plain layers cannot reverse, with their places among all."""
        return [
            (index, series)
            for index, series in enumerate(self.observations.series)
            if LOOP_TRANSIENTS.held_by(series.sounding) and not series.sounding.changes_sign
        ]

    def on_rows(self, index: int, values: Floats | float) -> Floats:
        """Return values for one curve's rows, and zero for all others, shape (data,)."""
        whole = np.zeros(self.observations.count)
        whole[self.observations.rows[index]] = values
        return whole

    def solved(self, name: str) -> list[tuple[Adjustment, float]]:
        """Return the adjustments of one kind, each with its value as users see it."""
        values = self.smooth.chosen.state.adjustments
        pairs = zip(self.observations.adjustments, () if values is None else values, strict=True)
        return [(own, own.reported(float(value))) for own, value in pairs if own.name == name]

    def cost_of_earth(self, other: "Trial") -> float:
        """Return the cost of another trial's earth on these data, without an inversion."""
        return cost_of(self.observations.state(other.best.state.parameters, other.earth, None))

    def linear_test(self, effect: Floats) -> tuple[float, float]:
        """Return the likeliest size of one more unknown, and by how much it would lower the cost.

        The earth may change with it. This is linearised, and costs no forward calculation.

        Parameters
        ----------
        effect : ndarray, shape (data,)
            The change of each predicted value for a unit of the unknown, over its error.
        """
        state, count = self.best.state, self.observations.count
        if self.treatment.robust:
            effect = effect / np.sqrt(1 + state.misfit**2 / DEGREES_OF_FREEDOM)
        shared = effect @ state.jacobian[:count]
        curvature = effect @ effect - shared @ self._covariance @ shared
        if curvature <= 0:
            return 0.0, 0.0
        # The search stopped a little short of the minimum, so the earth has a pull of its own.
        pull = effect @ state.residual[:count] - shared @ self._covariance @ self._pull
        return float(pull / curvature), float(pull**2 / curvature)

    @cached_property
    def _penalty(self) -> Floats:
        differences = difference_matrix(len(self.best.state.parameters), 1)
        return self.best.trade_off * differences.T @ differences

    @cached_property
    def _covariance(self) -> Floats:
        jacobian = self.best.state.jacobian
        curvature: Floats = jacobian.T @ jacobian + self._penalty + 1e-9 * np.eye(len(jacobian.T))
        return np.asarray(np.linalg.inv(curvature), float)

    @cached_property
    def _pull(self) -> Floats:
        state = self.best.state
        return state.jacobian.T @ state.residual - self._penalty @ state.parameters


@dataclass(frozen=True)
class Explanation:
    """A finding, the data as treated for it, and by how much that lowers the cost."""

    finding: Finding
    trial: Trial
    gain: float


def parting_depth(first: Trial, second: Trial) -> float:
    """Return the depth in m from which two trials' models tell a geologist different things."""
    observations = first.observations
    depths = np.geomspace(observations.depth.min() / 4, observations.depth.max(), 60)
    return earths_part_at(first.smooth.rougher(0), second.earth, depths)


def earths_part_at(own: LayeredEarth, other: LayeredEarth, depths: Floats) -> float:
    """Return the first of some depths in m at which two earths disagree, or infinity.

    They agree while one's conductance lies within the other's, widened by a factor in depth and in
    value.
    """
    found = own.conductance(depths)
    least, most = (other.conductance(depths * factor) * factor for factor in (1 / _ALIKE, _ALIKE))
    return float(depths[(found < least) | (found > most)].min(initial=np.inf))


def cost_of(state: State) -> float:
    """Return the misfit of a smooth model, with the price of its structure."""
    structure = abs(np.diff(state.parameters)).sum()
    return float(state.residual @ state.residual + _PRICE_OF_STRUCTURE * structure)
