"""Profile likelihood: how far one quantity can be pushed while all parameters make up for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.inversion.engine.appraisal import covariance
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import DenseRegularisation

# Takes parameters, and returns a quantity of the order of a logarithm, with its gradient.
Measure = Callable[[Floats], tuple[float, Floats]]

ALLOWED_RISE = 4.0  # Of χ². For one quantity that is two standard errors, or 95 %.

_MAX_PUSHES, _MAX_STEPS = 10, 12
_LONGEST_PUSH, _SHORTEST_PUSH = 0.8, 1e-3
_CLOSE = 0.04  # The share of a range's width to which its end is found.
_NEGLIGIBLE_GAIN = 0.04  # Of χ².
_STIFFNESS = 8.0  # The pull's residual at the start of a push.


@dataclass(frozen=True)
class Valley:
    """The parameters whose objective is at most `ALLOWED_RISE` above `floor`."""

    problem: Problem
    regularisation: DenseRegularisation
    floor: float

    def height(self, state: State) -> float:
        """Return the root of the rise over that of the allowed rise: 0 at best, 1 at the edge."""
        objective = state.residual @ state.residual + self.regularisation.value(state.parameters)
        return float(np.sqrt(max(float(objective) - self.floor, 0.0) / ALLOWED_RISE))

    def holds(self, state: State) -> bool:
        return self.height(state) <= 1 + _CLOSE

    def spread(self, state: State, gradient: Floats) -> float:
        """Return the linearised standard deviation of a quantity with this gradient."""
        free = self.problem.lower < self.problem.upper
        penalty = self.regularisation.matrix
        tied = 0.0 if penalty is None else penalty[np.ix_(free, free)]
        own = gradient[free]
        return float(np.sqrt(own @ covariance(state.jacobian[:, free], tied) @ own))

    def pushed(self, start: State, measure: Measure, distance: float) -> State:
        """Return the best state whose measure is about `distance` above that of `start`.

        The pull is a spring, so it falls a little short. What it reaches is on the profile.
        """
        target, weight = measure(start.parameters)[0] + distance, _STIFFNESS / distance

        def pulled(state: State) -> State:
            value, gradient = measure(state.parameters)
            return replace(
                state,
                residual=np.append(state.residual, weight * (target - value)),
                jacobian=np.vstack([state.jacobian, weight * gradient]),
            )

        problem = self.problem
        state = minimise(
            replace(problem, evaluate=lambda parameters: pulled(problem.evaluate(parameters))),
            pulled(start),
            self.regularisation,
            dense.solve,
            tolerance=_NEGLIGIBLE_GAIN / (self.floor + ALLOWED_RISE),
            max_steps=_MAX_STEPS,
            damping=1e-6,
        ).state
        return replace(state, residual=state.residual[:-1], jacobian=state.jacobian[:-1])

    def _is_at_bounds(self, state: State, measure: Measure) -> bool:
        """Tell whether every parameter that could raise the measure has reached its bound."""
        parameters, gradient = state.parameters, measure(state.parameters)[1]
        room = np.where(gradient > 0, self.problem.upper, self.problem.lower) - parameters
        return bool(gradient @ room < _SHORTEST_PUSH)

    def furthest(self, start: State, measure: Measure, horizon: float) -> tuple[State, bool]:
        """Return the state in the valley with the greatest measure, and whether χ² ends it there.

        Parameters
        ----------
        start : State
            In the valley, and the best for its own value of the measure.
        measure : Measure
        horizon : float
            The value of the measure at which the search gives up.
        """
        inside, (first, gradient) = start, measure(start.parameters)
        value, height = first, self.height(start)
        beyond: tuple[float, float] | None = None  # The nearest value and height outside.
        distance = np.sqrt(ALLOWED_RISE) * self.spread(start, gradient) * max(1 - height, 0.2)
        if self._is_at_bounds(start, measure):
            return start, False
        for _ in range(_MAX_PUSHES):
            distance = float(np.clip(distance, _SHORTEST_PUSH, _LONGEST_PUSH))
            distance = min(distance, horizon - value + 0.05)
            trial = self.pushed(inside, measure, distance)
            reached, risen = measure(trial.parameters)[0], self.height(trial)
            if abs(risen - 1) <= _CLOSE:
                return trial, True
            if risen > 1:
                beyond = reached, risen
            elif reached >= horizon or self._is_at_bounds(trial, measure):
                return trial, False
            elif reached <= value:
                break
            else:
                slope = (risen - height) / (reached - value)
                distance = min((1 - risen) / max(slope, 1e-9), 3 * distance)
                inside, value, height = trial, reached, risen
            if beyond:
                gap = beyond[0] - value
                if gap <= _CLOSE * (value - first):
                    break
                distance = gap * np.clip((1 - height) / (beyond[1] - height), 0.15, 0.9)
        return inside, True
