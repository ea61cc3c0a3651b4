"""Smooth inversion: the smoothest model that fits (Constable, Parker and Constable 1987).

The trade-off μ of χ² + μ × roughness steps down from a value that allows no structure, each
model starting the next. That keeps every step small, and leaves the whole L-curve behind.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from compute.constants import Floats
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import DenseRegularisation

_COOLING_FACTOR = np.sqrt(10.0)
_MIN_TRADE_OFF = 0.03
_TOLERANCE, _MAX_STEPS = 0.01, 12  # For each trade-off.
# The most data that count as independent, and the price of total variation: see `Point.cost`.
_COST_IF_TARGET_IN_REACH, _COST_OTHERWISE = (30, 1.5), (80, 6.0)
_MIN_CORNER_CURVATURE = 0.02  # A curve that bends less has no corner.


@dataclass(frozen=True)
class Goal:
    """Which model to choose: the smoothest at the target RMS, or that at the corner."""

    choice: Literal["target", "corner"]
    target: float


@dataclass(frozen=True)
class Point:
    """One model on the L-curve."""

    trade_off: float
    roughness: float
    rms: float
    state: State

    def cost(self, target_in_reach: bool) -> float:
        """Return N ln χ² + price × total variation, for when the errors cannot be trusted.

        This criterion and its numbers are our own. N ln χ² is the misfit when the size of the
        errors is unknown, with N capped because dense data are not independent. Total variation
        grows with oscillation but not with sharpness. It is cheaper if it explains the data.
        """
        max_count, price = _COST_IF_TARGET_IN_REACH if target_in_reach else _COST_OTHERWISE
        misfit = 2 * min(len(self.state.misfit), max_count) * np.log(self.rms + 1e-9)
        return float(misfit + price * abs(np.diff(self.state.parameters)).sum())


@dataclass(frozen=True)
class LCurve:
    """Models from the smoothest to the roughest, and the index of the one to use."""

    points: list[Point]
    chosen: int


def invert(problem: Problem, start: Floats, differences: Floats, goal: Goal) -> LCurve:
    """Trace the L-curve from `start`, and choose the model at the target RMS or at the corner.

    If the target is out of reach, the choice is the model beyond which roughness buys little.

    Parameters
    ----------
    problem : Problem
    start : ndarray, shape (parameters,)
    differences : ndarray, shape (differences, parameters)
        The matrix D of the roughness ‖Dm‖².
    goal : Goal
    """
    penalty = differences.T @ differences

    def solve(trade_off: float, state: State) -> Point:
        regularisation = DenseRegularisation(trade_off * penalty)
        state = minimise(
            problem, state, regularisation, dense.solve, tolerance=_TOLERANCE, max_steps=_MAX_STEPS
        ).state
        steps = differences @ state.parameters
        return Point(trade_off, float(steps @ steps), state.rms, state)

    state = problem.state_at(start)
    # About where the penalty on the gentlest bend equals the data's pull on it.
    stiffness = np.sum(state.jacobian.sum(axis=1) ** 2) * len(start) / 30
    points = [solve(_COOLING_FACTOR ** np.ceil(2 * np.log10(max(stiffness, 1e3))), state)]
    while not _far_enough(points, goal.target if goal.choice == "target" else 0.0):
        points.append(solve(points[-1].trade_off / _COOLING_FACTOR, points[-1].state))

    if goal.choice == "corner":
        return LCurve(points, _corner(points))
    furthest = _last_worthwhile(points, target_in_reach=True)
    fits = points[furthest].rms <= goal.target
    target = goal.target
    fitting = next((index for index, point in enumerate(points) if point.rms <= target), None)
    if fitting is None or fitting > furthest + 1:
        return LCurve(points, furthest if fits else _last_worthwhile(points, target_in_reach=False))

    # Close in on the target between the last model that misses it and the first that fits.
    if fitting:
        above, below = points[fitting - 1], points[fitting]
        for _ in range(4):
            if below.rms > 0.98 * target:
                break
            share = np.log(above.rms / (0.99 * target)) / np.log(above.rms / below.rms)
            trade_off = above.trade_off * (below.trade_off / above.trade_off) ** share
            point = solve(trade_off, below.state)
            above, below = (above, point) if point.rms <= target else (point, below)
        if below is not points[fitting]:
            points.insert(fitting, below)
    return LCurve(points, fitting)


def _far_enough(points: list[Point], target: float) -> bool:
    """Tell whether the curve has run two models past the target, or into oscillation."""
    last = points[-1]
    past_target = len(points) >= 5 and points[-3].rms <= target
    return past_target or last.trade_off < 1.01 * _MIN_TRADE_OFF * max(last.rms, 1.0) ** 2


def _last_worthwhile(points: list[Point], target_in_reach: bool) -> int:
    """Return the model after which a better fit costs too much structure."""
    return int(np.argmin([point.cost(target_in_reach) for point in points]))


def _corner(points: list[Point]) -> int:
    """Return the point of greatest curvature of ln χ² against ln roughness."""
    logarithms = np.log([[point.roughness + 1e-12, point.rms**2 + 1e-12] for point in points])
    steps = np.diff(logarithms, axis=0)
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    turns = np.diff(np.arctan2(steps[:, 1], abs(steps[:, 0])))
    # The added length keeps the jitter of nearly equal models from posing as a corner.
    curvature = turns / (lengths[1:] + lengths[:-1] + 0.5)
    if not len(curvature) or curvature.max() < _MIN_CORNER_CURVATURE:
        return _last_worthwhile(points, target_in_reach=False)
    return int(np.argmax(curvature)) + 1
