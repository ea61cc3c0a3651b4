"""Earths of a few layers as vectors of parameters, and the descent among them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from compute.constants import Flags, Floats
from compute.data.earth import MAX_CHARGEABILITY, LayeredEarth, Polarisation
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import DenseRegularisation
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.smooth_earth import RESISTIVITY_BOUNDS

# Lower and upper limits by ("resistivity" or "thickness", layer counted from 0).
Bounds = Mapping[tuple[str, int], tuple[float | None, float | None]]

COLE_COLE = ("chargeability", "tau", "exponent")
_LINEAR = ("chargeability", "exponent")  # All other parameters are logarithms.
# Our own inverse variances: ln anisotropy is 0 ± 0.5, and a step in ln resistivity 0 ± 10.
_ISOTROPY_WEIGHT, _CONTRAST_WEIGHT = 4.0, 1e-2
_LIMITS = {
    "resistivity": RESISTIVITY_BOUNDS,
    "anisotropy": (1.0, 5.0),
    "chargeability": (0.0, MAX_CHARGEABILITY),
    "tau": (1e-7, 10.0),
    "exponent": (0.1, 1.0),
}


@dataclass(frozen=True)
class Family:
    """The few-layer earths that a search may try, as vectors of parameters.

    The parameters are ln resistivity in ohm m, ln thickness in m, any ln anisotropy, and any
    chargeability, ln τ in s and exponent.

    Attributes
    ----------
    observations : Observations
    layers : int
        With the half-space.
    thickness : tuple of float
        The least and the greatest, in m.
    bounds : Bounds
        The user's limits, in ohm m and m. They replace the usual ones.
    anisotropic : bool
    polarisable : int or None
        The one layer, counted from 0, that has Cole-Cole parameters.
    """

    observations: Observations
    layers: int
    thickness: tuple[float, float]
    bounds: Bounds = field(default_factory=dict)
    anisotropic: bool = False
    polarisable: int | None = None

    @cached_property
    def names(self) -> list[tuple[str, int]]:
        """Each parameter's property and layer."""
        counts = {"resistivity": self.layers, "thickness": self.layers - 1}
        counts["anisotropy"] = self.layers if self.anisotropic else 0
        names = [(name, layer) for name, count in counts.items() for layer in range(count)]
        return names + [
            (name, self.polarisable) for name in COLE_COLE if self.polarisable is not None
        ]

    @cached_property
    def logarithmic(self) -> Flags:
        return np.array([name not in _LINEAR for name, _ in self.names])

    @cached_property
    def limits(self) -> Floats:
        """Rows of lower and of upper limits. Where they are equal, a parameter is fixed."""
        rows = []
        for key in self.names:
            low, high = (_LIMITS | {"thickness": self.thickness})[key[0]]
            minimum, maximum = self.bounds.get(key, (None, None))
            rows.append(
                (minimum or min(low, maximum or np.inf), maximum or max(high, minimum or 0.0))
            )
        return np.array([self.parameters(limit) for limit in np.array(rows).T])

    @property
    def free(self) -> Flags:
        return self.limits[0] < self.limits[1]

    @cached_property
    def penalty(self) -> Floats:
        """A faint regularisation, which keeps what the data cannot see from drifting to a bound."""
        contrasts = np.diff(np.eye(len(self.names))[: self.layers], axis=0)
        stretch = np.diag(
            [_ISOTROPY_WEIGHT if name == "anisotropy" else 0.0 for name, _ in self.names]
        )
        return _CONTRAST_WEIGHT * contrasts.T @ contrasts + stretch

    @cached_property
    def _columns(self) -> slice | np.ndarray:
        if self.polarisable is None:
            return slice(None)
        plain = len(self.names) - len(COLE_COLE)
        return np.append(np.arange(plain), plain + self.polarisable + self.layers * np.arange(3))

    def values(self, parameters: Floats) -> Floats:
        return np.where(self.logarithmic, np.exp(parameters), parameters)

    def parameters(self, values: Floats) -> Floats:
        return np.log(values, out=values.astype(float), where=self.logarithmic)

    def earth(self, parameters: Floats) -> LayeredEarth:
        values, layers = self.values(parameters), self.layers
        anisotropy = values[2 * layers - 1 : 3 * layers - 1] if self.anisotropic else None
        polarisation = None
        if self.polarisable is not None:
            own = np.arange(layers) == self.polarisable
            polarisation = Polarisation(
                own * values[-3], *(np.full(layers, value) for value in values[-2:])
            )
        return LayeredEarth(
            values[:layers], values[layers : 2 * layers - 1], anisotropy, polarisation
        )

    def start(self, earth: LayeredEarth, cole_cole: tuple[float, ...] = ()) -> Floats:
        """Return the parameters of an earth. It is slightly anisotropic unless it says more."""
        stretch = np.full(self.layers, 1.1) if earth.anisotropy is None else earth.anisotropy
        stretch = stretch[: self.layers if self.anisotropic else 0]
        return self.parameters(
            np.concatenate([earth.resistivity, earth.thickness, stretch, cole_cole])
        )

    def evaluate(self, parameters: Floats) -> State:
        return self.observations.state(parameters, self.earth(parameters), self._columns)

    def cost(self, parameters: Floats) -> float:
        """Return χ² with any priors, without the work of derivatives."""
        residual = self.observations.state(parameters, self.earth(parameters), None).residual
        return float(residual @ residual)

    def descend(self, start: Floats, evaluate: Callable[[Floats], State] | None = None) -> "Fit":
        """Return the minimum nearest to `start`. An `evaluate` with priors may replace our own."""
        problem = Problem(evaluate or self.evaluate, *self.limits)
        solution = minimise(
            problem,
            problem.state_at(start),
            DenseRegularisation(self.penalty),
            dense.solve,
            tolerance=1e-4,
            damping=1e-2,
        )
        return Fit(self, solution.state)


@dataclass(frozen=True)
class Fit:
    """The best state that a search found in a family."""

    family: Family
    state: State

    @property
    def earth(self) -> LayeredEarth:
        return self.family.earth(self.state.parameters)

    @property
    def rms(self) -> float:
        return self.state.rms

    @property
    def cost(self) -> float:
        """χ² with any priors."""
        return float(self.state.residual @ self.state.residual)
