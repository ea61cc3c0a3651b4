"""Laterally constrained inversion (LCI): all stations at once, each tied to its neighbours."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import block_sparse
from compute.inversion.engine.problem import StackedProblem, StackedState, State
from compute.inversion.engine.regularisation import (
    SparseRegularisation,
    difference_matrix,
    sharpening_factors,
)
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.neighbours import Network
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.smooth_earth import RESISTIVITY_BOUNDS
from compute.inversion.one_d.ties import layered_ties, smooth_ties

Progress = Callable[[float], None]

_VERTICAL_CHANGE = 0.3  # The lateral change at which both directions of a smooth model weigh alike.
_FIRST_DAMPING = 1e-6
_IRLS_PASSES = 4
_BELIEF_ROUNDS = 40

# The schedule of the trade-off is our own. A few bad stations must not roughen all the others, so
# a percentile of the RMS is held to the target. Near the target the steps shorten.
_FITTED_PERCENTILE = 75
_MIN_FIRST_TRADE_OFF, _MIN_TRADE_OFF = 100.0, 0.1
_COOLING_FACTOR, _COOLING_NEAR_TARGET, _NEAR_TARGET = np.sqrt(10), 2.0, 1.15
# Below this trade-off times RMS², it ends once the RMS falls more slowly than this power of it.
_LOW_TRADE_OFF, _MIN_SLOPE = 30.0, 0.06


def invert_smooth_together(
    stations: Sequence[Observations],
    thickness: Floats,
    network: Network,
    *,
    change: float,
    order: int,
    sharp: bool,
    target: float,
    progress: Progress,
) -> list[State]:
    """Return the smoothest models at which three quarters of the stations reach the target.

    Parameters
    ----------
    stations : sequence of Observations
    thickness : ndarray, shape (layers - 1,)
        In m, the same at every station.
    network : Network
    change : float
        The expected change of ln resistivity over the usual gap between stations.
    order : {1, 2}
        Of the vertical differences.
    sharp : bool
        Whether to go on to a blocky model by iteratively reweighted least squares.
    target : float
        The RMS.
    progress : callable
        Takes the share that is done.

    Returns
    -------
    list of State
        For each station, with ln resistivity in ohm m as the parameters.
    """
    layers, coolings = len(thickness) + 1, 0

    def evaluator(station: Observations) -> Callable[[Floats], State]:
        return lambda row: station.state(row, LayeredEarth(np.exp(row), thickness), slice(layers))

    lower, upper = (np.full((len(stations), layers), np.log(bound)) for bound in RESISTIVITY_BOUNDS)
    problem = StackedProblem(
        list(map(evaluator, stations)), lower, upper, lambda: progress(coolings / (coolings + 4))
    )
    vertical = sparse.kron(sparse.eye_array(len(stations)), difference_matrix(layers, order))
    lateral = smooth_ties(thickness, network) * (_VERTICAL_CHANGE / change)
    differences = sparse.csr_array(sparse.vstack([vertical, lateral]))

    def solve(state: StackedState, differences: sparse.csr_array, trade_off: float) -> StackedState:
        regularisation = SparseRegularisation.linear(differences * np.sqrt(trade_off))
        return minimise(
            problem,
            state,
            regularisation,
            block_sparse.solve,
            tolerance=0.03,
            max_steps=8,
            damping=_FIRST_DAMPING,
        ).state

    def typical_rms(state: StackedState) -> float:
        return float(np.percentile([block.rms for block in state.blocks], _FITTED_PERCENTILE))

    levels = [np.log(station.resistivity).mean() for station in stations]
    state = problem.state_at(np.outer(levels, np.ones(layers)))
    stiffness = np.median([np.sum(block.jacobian.sum(axis=1) ** 2) for block in state.blocks])
    trade_off = max(float(stiffness) / 10, _MIN_FIRST_TRADE_OFF)
    state = solve(state, differences, trade_off)
    while (before := typical_rms(state)) > target and trade_off > _MIN_TRADE_OFF:
        factor = _COOLING_FACTOR if before > _NEAR_TARGET * target else _COOLING_NEAR_TARGET
        coolings, trade_off = coolings + 1, trade_off / factor
        state = solve(state, differences, trade_off)
        gains_little = typical_rms(state) > before * factor**-_MIN_SLOPE
        if gains_little and trade_off < _LOW_TRADE_OFF * before**2:
            break
    if sharp:
        for _ in range(_IRLS_PASSES):
            factors = sparse.diags_array(sharpening_factors(differences @ state.parameters.ravel()))
            state = solve(state, sparse.csr_array(factors @ differences), trade_off)
    return state.blocks


def invert_layered_together(
    fits: Sequence[Fit], network: Network, change: float, progress: Progress
) -> tuple[list[Fit], Floats]:
    """Return the best few-layer models under ties of properties and boundaries.

    Parameters
    ----------
    fits : sequence of Fit
        The start at each station. All have the same parameters.
    network : Network
    change : float
        The expected change of a logarithm over the usual gap between stations.
    progress : callable
        Takes the share that is done.

    Returns
    -------
    fits : list of Fit
    curvature : ndarray, shape (stations, parameters, parameters)
        What the ties add to each station's inverse covariance.
    """
    ties = layered_ties(fits, network, change)
    lower, upper = np.array([fit.family.limits for fit in fits]).transpose(1, 0, 2)
    evaluators = [fit.family.evaluate for fit in fits]
    problem = StackedProblem(evaluators, lower, upper, lambda: progress(0.7))
    start = problem.state_at(np.array([fit.state.parameters for fit in fits]))
    state = minimise(
        problem,
        start,
        ties,
        block_sparse.solve,
        tolerance=1e-3,
        max_steps=30,
        damping=_FIRST_DAMPING,
    ).state
    fits = [replace(fit, state=block) for fit, block in zip(fits, state.blocks, strict=True)]
    return fits, _curvature_from_neighbours(fits, ties.jacobian(state.parameters), network)


def _curvature_from_neighbours(
    fits: Sequence[Fit], tie_jacobian: sparse.csr_array, network: Network
) -> Floats:
    """Return the curvature that each station gains from the others, uncertain as they are too.

    Gaussian belief propagation gives it: exactly on a line, and a little too high over an area.
    """
    size = len(fits[0].family.names)
    product = sparse.csr_array(tie_jacobian.T @ tie_jacobian)
    own = block_sparse.diagonal_blocks(product, size)
    whole = own + [fit.state.jacobian.T @ fit.state.jacobian for fit in fits]
    # A free parameter is known to about a factor of 10 beforehand, and a fixed one exactly.
    prior = np.array([np.where(fit.family.free, 0.2, 1e12) for fit in fits])
    whole += np.eye(size) * prior[:, None]
    sender, receiver = np.vstack([network.pairs, network.pairs[:, ::-1]]).T
    rows, columns = (station[:, None] * size + np.arange(size) for station in (receiver, sender))
    coupling = product[rows.repeat(size, axis=1).ravel(), np.tile(columns, size).ravel()].reshape(
        -1, size, size
    )
    messages, received = np.zeros_like(coupling), np.zeros_like(own)
    for _ in range(_BELIEF_ROUNDS):
        cavity = whole[sender] - received[sender] + np.roll(messages, len(network.pairs), axis=0)
        messages = coupling @ np.linalg.solve(cavity, coupling.transpose(0, 2, 1))
        received = np.zeros_like(own)
        np.add.at(received, receiver, messages)
    return own - received
