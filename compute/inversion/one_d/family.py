"""Earths of a few layers as vectors of parameters, and the descent among them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from compute.constants import Flags, Floats
from compute.data.earth import MOST_CHARGEABILITY, LayeredEarth, Polarisation
from compute.inversion.engine.gauss_newton import Problem, State, minimise
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.smooth_earth import RESISTIVITY_BOUNDS

# Lower and upper limits by ("resistivity" or "thickness", layer counted from 0).
Bounds = Mapping[tuple[str, int], tuple[float | None, float | None]]

COLE_COLE = ("chargeability", "tau", "exponent")
_LINEAR = ("chargeability", "exponent")  # All other parameters are logarithms.
_LIMITS = {
    "resistivity": RESISTIVITY_BOUNDS,
    "anisotropy": (1.0, 5.0),
    "chargeability": (0.0, MOST_CHARGEABILITY),
    "tau": (1e-7, 10.0),
    "exponent": (0.1, 1.0),
}


@dataclass(frozen=True)
class Family:
    """The earths that a search may try. `thickness` holds the least and the most, in m.

    `polarisable` is the one layer, counted from 0, that has Cole-Cole parameters.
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
        counts["anisotropy"] = self.layers * self.anisotropic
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
            least, most = self.bounds.get(key, (None, None))
            rows.append((least or min(low, most or np.inf), most or max(high, least or 0.0)))
        return np.array([self.parameters(each) for each in np.array(rows).T])

    @property
    def free(self) -> Flags:
        return self.limits[0] < self.limits[1]

    @cached_property
    def penalty(self) -> Floats:
        """A faint one on contrast keeps what the data cannot see from drifting to a bound."""
        contrasts = np.diff(np.eye(len(self.names))[: self.layers], axis=0)
        stretch = np.diag([4.0 * (name == "anisotropy") for name, _ in self.names])
        return 1e-2 * contrasts.T @ contrasts + stretch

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
                own * values[-3], *(np.full(layers, each) for each in values[-2:])
            )
        return LayeredEarth(
            values[:layers], values[layers : 2 * layers - 1], anisotropy, polarisation
        )

    def start(self, earth: LayeredEarth, cole_cole: tuple[float, ...] = ()) -> Floats:
        """Return the parameters of an earth. It is slightly anisotropic unless it says more."""
        stretch = np.full(self.layers, 1.1) if earth.anisotropy is None else earth.anisotropy
        stretch = stretch[: self.layers * self.anisotropic]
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
        problem = Problem(evaluate or self.evaluate, *self.limits)
        state = minimise(
            problem, problem.state_at(start), self.penalty, tolerance=1e-4, damping=1e-2
        )
        return Fit(self, state)


@dataclass(frozen=True)
class Fit:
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
