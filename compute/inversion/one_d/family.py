"""Earths of a few layers as vectors of parameters, and the descent among them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from compute.constants import Flags, Floats
from compute.data.earth import MAX_CHARGEABILITY, LayeredEarth, Polarisation
from compute.forward.layered import cole_cole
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
_PHASE_LIMITS = np.array([[0.0, np.log(1e-7), 0.2], [1.1, np.log(1.0), 0.95]])  # φmax, ln τφ, c.
# Our own prior on the same three. Without it, a thin layer of extreme phase fits as well as any.
_USUAL_PHASE, _PHASE_SPREAD = np.array([0.0, np.log(3e-4), 0.55]), np.array([0.25, 3.0, 0.2])
_FAINT_CHARGEABILITY = 0.02  # To start from, in a layer that had none.


@dataclass(frozen=True)
class Family:
    """The few-layer earths that a search may try, as vectors of parameters.

    The parameters are ln resistivity in ohm m, ln thickness in m, any ln anisotropy, and the
    polarisable layers' chargeabilities, ln τ in s and exponents. Results state those; a descent
    goes by their maximum phases (`ByPhase`).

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
    polarisable : tuple of int
        The layers, counted from 0, that have Cole-Cole parameters.
    """

    observations: Observations
    layers: int
    thickness: tuple[float, float]
    bounds: Bounds = field(default_factory=dict)
    anisotropic: bool = False
    polarisable: tuple[int, ...] = ()

    @cached_property
    def names(self) -> list[tuple[str, int]]:
        """Each parameter's property and layer."""
        counts = {"resistivity": self.layers, "thickness": self.layers - 1}
        counts["anisotropy"] = self.layers if self.anisotropic else 0
        names = [(name, layer) for name, count in counts.items() for layer in range(count)]
        return names + [(name, layer) for name in COLE_COLE for layer in self.polarisable]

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

    @property
    def plain_count(self) -> int:
        """The number of parameters before those of polarisation."""
        return len(self.names) - len(COLE_COLE) * len(self.polarisable)

    @cached_property
    def _columns(self) -> slice | np.ndarray:
        if not self.polarisable:
            return slice(None)
        own = self.layers * np.arange(3)[:, None] + np.array(self.polarisable)
        return np.append(np.arange(self.plain_count), self.plain_count + own)

    def values(self, parameters: Floats) -> Floats:
        return np.where(self.logarithmic, np.exp(parameters), parameters)

    def parameters(self, values: Floats) -> Floats:
        return np.log(values, out=values.astype(float), where=self.logarithmic)

    def earth(self, parameters: Floats) -> LayeredEarth:
        values, layers = self.values(parameters), self.layers
        anisotropy = values[2 * layers - 1 : 3 * layers - 1] if self.anisotropic else None
        polarisation = None
        if self.polarisable:
            own = values[self.plain_count :].reshape(3, -1)
            # Where the chargeability is zero, τ and c mean nothing but must be valid.
            whole = np.outer([0.0, *own[1:, 0]], np.ones(layers))
            whole[:, self.polarisable] = own
            polarisation = Polarisation(*whole)
        return LayeredEarth(
            values[:layers], values[layers : 2 * layers - 1], anisotropy, polarisation
        )

    def start(self, earth: LayeredEarth) -> Floats:
        """Return the parameters of an earth. What it lacks of the family's properties is slight."""
        stretch = np.full(self.layers, 1.1) if earth.anisotropy is None else earth.anisotropy
        values = [earth.resistivity, earth.thickness, stretch[: self.layers * self.anisotropic]]
        if self.polarisable:
            own = earth.polarisation or Polarisation(
                *np.outer([0, 1e-3, 0.5], np.ones(self.layers))
            )
            rows = np.array([own.chargeability, own.tau, own.exponent])
            faint = [_FAINT_CHARGEABILITY, *rows[1:, np.argmax(own.chargeability)]]
            values += list(np.where(rows[0] > 0, rows, np.c_[faint])[:, self.polarisable])
        return self.parameters(np.concatenate(values))

    def evaluate(self, parameters: Floats) -> State:
        return self.observations.state(parameters, self.earth(parameters), self._columns)

    def cost(self, parameters: Floats) -> float:
        """Return χ² with any priors, without the work of derivatives."""
        residual = self.observations.state(parameters, self.earth(parameters), None).residual
        return float(residual @ residual)

    def descend(self, start: Floats, evaluate: Callable[[Floats], State] | None = None) -> "Fit":
        """Return the minimum nearest to `start`. An `evaluate` with priors may replace our own."""
        evaluate = evaluate or self.evaluate
        if not self.polarisable:
            return Fit(self, _minimum(Problem(evaluate, *self.limits), start, self.penalty))
        phased = ByPhase(self, evaluate)
        problem = Problem(phased.evaluate, *phased.limits)
        return phased.fit(_minimum(problem, phased.of(start), self.penalty).parameters)


@dataclass(frozen=True)
class ByPhase:
    """A family with φmax in rad and ln τφ in s in place of chargeability and ln τ.

    The data fix these nearly independently of the exponent, so searches and ties go by them.
    """

    family: Family
    evaluate_family: Callable[[Floats], State]

    @property
    def limits(self) -> Floats:
        own = _PHASE_LIMITS.repeat(len(self.family.polarisable), axis=1)
        return np.hstack([self.family.limits[:, : self.family.plain_count], own])

    def of(self, parameters: Floats) -> Floats:
        """Return the counterpart of the family's parameters."""
        plain = self.family.plain_count
        chargeability, level, exponent = parameters[plain:].reshape(3, -1)
        phase, tau = cole_cole.maximum_phase(Polarisation(chargeability, np.exp(level), exponent))
        return np.concatenate([parameters[:plain], phase, np.log(tau), exponent])

    def in_family(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the family's parameters, and the matrix of their derivatives by ours."""
        plain = self.family.plain_count
        phase, level, exponent = parameters[plain:].reshape(3, -1)
        own, slopes = cole_cole.from_maximum_phase(phase, np.exp(level), exponent)
        derivatives = np.eye(len(parameters))
        derivatives[plain:, plain:] = np.einsum("pql,lm->plqm", slopes, np.eye(len(phase))).reshape(
            3 * len(phase), 3 * len(phase)
        )
        pelton = [own.chargeability, np.log(own.tau), exponent]
        return np.concatenate([parameters[:plain], *pelton]), derivatives

    def unusual(self, parameters: Floats) -> Floats:
        """Return the residuals of the prior on the polarisation."""
        own = parameters[self.family.plain_count :].reshape(3, -1)
        return ((_USUAL_PHASE[:, None] - own) / _PHASE_SPREAD[:, None]).ravel()

    def evaluate(self, parameters: Floats) -> State:
        """Return the fit, with the prior on the polarisation as its last rows."""
        own, derivatives = self.in_family(parameters)
        state = self.evaluate_family(own)
        spread = _PHASE_SPREAD.repeat(len(self.family.polarisable))
        slopes = np.eye(len(parameters))[self.family.plain_count :] / spread[:, None]
        return replace(
            state,
            parameters=parameters,
            residual=np.append(state.residual, self.unusual(parameters)),
            jacobian=np.vstack([state.jacobian @ derivatives, slopes]),
        )

    def fit(self, parameters: Floats) -> "Fit":
        own = np.clip(self.in_family(parameters)[0], *self.family.limits)
        return Fit(self.family, self.evaluate_family(own))


def _minimum(problem: Problem, start: Floats, penalty: Floats) -> State:
    regularisation = DenseRegularisation(penalty)
    return minimise(
        problem, problem.state_at(start), regularisation, dense.solve, tolerance=1e-4, damping=1e-2
    ).state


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
