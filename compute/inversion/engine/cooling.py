"""The cooling of a large inversion: the trade-off falls until the data fit or stop gaining.

The numbers are our own. An iteration takes seconds to minutes, so they end a search early.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from compute.inversion.engine import gauss_newton
from compute.inversion.engine.linear_solvers import whitened
from compute.inversion.engine.misfit import Misfit, rms
from compute.inversion.engine.problem import (
    LargeProblem,
    LargeState,
    Simulation,
    SimulationT,
    Solution,
    Stage,
    StopReason,
)
from compute.inversion.engine.regularisation import BandedRegularisation

_COOLING_FACTOR = 3.0
_AIM = 0.99  # Of the target, so that a step which lands on its aim is safely below.
# Data that no model fits act as if their errors were that much larger, so the trade-off's floor
# grows with the square of the RMS.
_TRADE_OFF_FLOOR = 0.3
# A search has stalled if twice running the RMS falls by less than a share, which is smaller near
# the target. One such step may only have been cut short. Far above the floor a search has not
# stalled: the regularisation still holds the model back.
_MIN_GAIN, _MIN_GAIN_NEAR_TARGET, _NEAR_TARGET, _NEAR_FLOOR = 0.04, 0.002, 1.1, 30.0
# Under a fixed trade-off, a search has converged when both change by less than these shares.
_STEADY_RMS, _STEADY_ROUGHNESS = 0.005, 0.03


@dataclass(frozen=True)
class Iteration:
    """`robust_rms` is that of the misfit in use. Only the last iteration has a `stop_reason`.

    A search is `stuck` if it stalled because its steps failed, and not for lack of gain.
    """

    state: LargeState
    trade_off: float
    rms: float
    robust_rms: float
    roughness: float
    stop_reason: StopReason | None = None
    stuck: bool = False


def gauss_newton_step(
    problem: LargeProblem[Simulation],
    state: LargeState,
    regularisation: BandedRegularisation,
    stage: Stage,
) -> Solution[LargeState]:
    """Take one step, since a Jacobian is too costly to spend twice on the same stage.

    The parameters are those of `nlcg.minimise`.
    """
    solve = partial(whitened.solve, stage=stage)
    return gauss_newton.minimise(
        problem, state, regularisation, solve, tolerance=0.0, max_steps=1, weights=stage.weights
    )


def iterate(
    minimise: Callable[
        [LargeProblem[SimulationT], LargeState, BandedRegularisation, Stage], Solution[LargeState]
    ],
    problem: LargeProblem[SimulationT],
    start: LargeState,
    regularisation: BandedRegularisation,
    misfit: Misfit,
    *,
    first_trade_off: float,
    fixed_trade_off: float | None,
    target_rms: float,
    max_iterations: int,
) -> Iterator[Iteration]:
    """Yield the start and each iteration.

    A search that stalls above its target ends by yielding again the smoothest of its models that
    fits about as well as the best, since the rougher ones have only fitted noise.

    Parameters
    ----------
    minimise : callable
        `gauss_newton_step` or `nlcg.minimise`.
    problem : LargeProblem
    start : LargeState
    regularisation : BandedRegularisation
    misfit : Misfit
        Reweights the data before each iteration.
    first_trade_off : float
        That of the first iteration.
    fixed_trade_off : float or None
        If given, the trade-off falls to this and stays, and the target is ignored.
    target_rms : float
        The plain RMS at which to stop.
    max_iterations : int
    """

    def described(state: LargeState, trade_off: float) -> Iteration:
        misfits = rms(state.residual), misfit.rms(state.residual)
        return Iteration(state, trade_off, *misfits, regularisation.value(state.parameters))

    last = described(start, _COOLING_FACTOR * max(first_trade_off, fixed_trade_off or 0))
    if not fixed_trade_off and last.rms <= target_rms:
        yield replace(last, trade_off=first_trade_off, stop_reason=StopReason.TARGET_REACHED)
        return
    yield last
    earlier, idle, failed = list[Iteration](), 0, 0
    for number in range(1, max_iterations + 1):
        floor = fixed_trade_off or _TRADE_OFF_FLOOR * last.robust_rms**2
        trade_off = max(last.trade_off / _COOLING_FACTOR, floor)
        stage = Stage(
            misfit.weights(last.state.residual),
            trade_off,
            target_rms=0.0 if fixed_trade_off else _AIM * target_rms,
            max_trade_off=max(last.trade_off, trade_off),
        )
        solution = minimise(problem, last.state, regularisation, stage)
        now = described(solution.state, solution.trade_off)
        idle = idle + 1 if _gains_little(last, now, target_rms) else 0
        # At the floor the objective no longer changes, so there a step fails at its minimum.
        has_failed = solution.stop_reason is StopReason.STALLED and trade_off > floor
        failed = failed + 1 if has_failed else 0

        stop_reason = None
        if fixed_trade_off:
            if last.trade_off == fixed_trade_off and _is_steady(last, now):
                stop_reason = StopReason.CONVERGED
        elif now.rms <= target_rms:
            stop_reason = StopReason.TARGET_REACHED
        elif now.trade_off < _NEAR_FLOOR * floor and idle >= 2:
            smoothest = _smoothest_of_the_best([*earlier, now])
            if smoothest is not now:
                yield now
            yield replace(smoothest, stop_reason=StopReason.STALLED, stuck=failed >= 2)
            return
        if not stop_reason and number == max_iterations:
            stop_reason = StopReason.MAX_ITERATIONS
        yield replace(now, stop_reason=stop_reason)
        if stop_reason:
            return
        earlier.append(now)
        last = now


def _smoothest_of_the_best(iterations: list[Iteration]) -> Iteration:
    limit = (1 + _MIN_GAIN) * min(iteration.robust_rms for iteration in iterations)
    alike = [iteration for iteration in iterations if iteration.robust_rms <= limit]
    return min(alike, key=lambda iteration: iteration.roughness)


def _is_steady(last: Iteration, now: Iteration) -> bool:
    return (
        abs(1 - now.robust_rms / last.robust_rms) < _STEADY_RMS
        and abs(now.roughness - last.roughness) <= _STEADY_ROUGHNESS * now.roughness
    )


def _gains_little(last: Iteration, now: Iteration, target_rms: float) -> bool:
    needed = _MIN_GAIN_NEAR_TARGET if now.rms < _NEAR_TARGET * target_rms else _MIN_GAIN
    return 1 - now.robust_rms / last.robust_rms < needed
