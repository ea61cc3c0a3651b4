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
from compute.inversion.one_d.family import ByPhase, Fit
from compute.inversion.one_d.neighbours import Network
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.smooth_earth import RESISTIVITY_BOUNDS
from compute.inversion.one_d.smooth_polarised import PHASE_WEIGHT, PolarisedGrid
from compute.inversion.one_d.ties import layered_ties, smooth_ties, station_ties

Progress = Callable[[float], None]

_VERTICAL_CHANGE = 0.3  # The lateral change at which both directions of a smooth model weigh alike.
_FIRST_DAMPING = 1e-6
_IRLS_PASSES = 4
_BELIEF_ROUNDS = 40
_SPECTRUM_TIES = (1.0, 5.0)  # On ln τφ and on c, beside 1 on the ln resistivity of one layer.
_FIRST_POLARISED_TRADE_OFF = (
    30.0  # A stiffer start would forget what the stations' own searches found.
)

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
    layers = len(thickness) + 1

    def evaluator(station: Observations) -> Callable[[Floats], State]:
        return lambda row: station.state(row, LayeredEarth(np.exp(row), thickness), slice(layers))

    lower, upper = (np.full((len(stations), layers), np.log(bound)) for bound in RESISTIVITY_BOUNDS)
    problem = StackedProblem(list(map(evaluator, stations)), lower, upper)
    vertical = sparse.kron(sparse.eye_array(len(stations)), difference_matrix(layers, order))
    lateral = smooth_ties(thickness, network) * (_VERTICAL_CHANGE / change)
    levels = [np.log(station.resistivity).mean() for station in stations]
    state = problem.state_at(np.outer(levels, np.ones(layers)))
    stiffness = np.median([np.sum(block.jacobian.sum(axis=1) ** 2) for block in state.blocks])
    trade_off = max(float(stiffness) / 10, _MIN_FIRST_TRADE_OFF)
    differences = sparse.csr_array(sparse.vstack([vertical, lateral]))
    return _cool([problem], state, differences, trade_off, sharp, target, progress)


def invert_polarised_together(
    grids: Sequence[PolarisedGrid],
    starts: Sequence[tuple[LayeredEarth, Observations]],
    network: Network,
    *,
    change: float,
    order: int,
    sharp: bool,
    target: float,
    progress: Progress,
) -> list[LayeredEarth]:
    """Return smooth polarisable earths, with their phases, τφ and c tied like their resistivities.

    Parameters
    ----------
    grids : sequence of PolarisedGrid
        For each station, all with the same layers and window.
    starts : sequence of (LayeredEarth, Observations)
        For each station, an earth of any layering, and its data without the robust misfit.
    network, change, order, sharp, target, progress
        As for `invert_smooth_together`.
    """
    lower, upper = np.array([grid.limits for grid in grids]).transpose(1, 0, 2)
    problem = StackedProblem([grid.evaluate for grid in grids], lower, upper)
    layers, stations = grids[0].layers, sparse.eye_array(len(grids))
    picking = np.eye(2 * layers + 2)
    by_layer, by_station = smooth_ties(grids[0].thickness, network), station_ties(network)
    lateral = sparse.vstack(
        [
            by_layer @ sparse.kron(stations, picking[:layers], "csr"),
            by_layer @ sparse.kron(stations, PHASE_WEIGHT * picking[layers:-2], "csr"),
            sparse.kron(by_station, np.diag(_SPECTRUM_TIES) @ picking[-2:], "csr"),
        ]
    )
    vertical = sparse.block_diag([sparse.csr_array(grid.differences(order)) for grid in grids])
    differences = sparse.csr_array(sparse.vstack([vertical, lateral * (_VERTICAL_CHANGE / change)]))
    # Ties that tighten step by step draw the stations' own minima together. A robust misfit would
    # give up on a station that differs.
    pairs = list(zip(grids, starts, strict=True))
    evaluators = [replace(grid, observations=data).evaluate for grid, (_, data) in pairs]
    least_squares = StackedProblem(evaluators, lower, upper, lambda: progress(0.0))
    state = least_squares.state_at(np.array([grid.start(earth) for grid, (earth, _) in pairs]))
    for trade_off in np.geomspace(0.3, _FIRST_POLARISED_TRADE_OFF, 3)[:-1]:
        state = _solve(least_squares, state, differences, trade_off)
    blocks = _cool(
        [least_squares, problem],
        state,
        differences,
        _FIRST_POLARISED_TRADE_OFF,
        sharp,
        target,
        progress,
    )
    return [grid.earth(block.parameters) for grid, block in zip(grids, blocks, strict=True)]


def _solve(
    problem: StackedProblem, state: StackedState, differences: sparse.csr_array, trade_off: float
) -> StackedState:
    return minimise(
        problem,
        state,
        SparseRegularisation.linear(differences * np.sqrt(trade_off)),
        block_sparse.solve,
        tolerance=0.03,
        max_steps=8,
        damping=_FIRST_DAMPING,
    ).state


def _cool(
    problems: Sequence[StackedProblem],
    state: StackedState,
    differences: sparse.csr_array,
    trade_off: float,
    sharp: bool,
    target: float,
    progress: Progress,
) -> list[State]:
    """Lower the trade-off until most stations reach the target. Later problems refine that."""
    coolings = 0
    problem = replace(problems[0], heartbeat=lambda: progress(coolings / (coolings + 4)))

    def typical_rms(state: StackedState) -> float:
        return float(np.percentile([block.rms for block in state.blocks], _FITTED_PERCENTILE))

    state = _solve(problem, state, differences, trade_off)
    while (before := typical_rms(state)) > target and trade_off > _MIN_TRADE_OFF:
        factor = _COOLING_FACTOR if before > _NEAR_TARGET * target else _COOLING_NEAR_TARGET
        coolings, trade_off = coolings + 1, trade_off / factor
        state = _solve(problem, state, differences, trade_off)
        gains_little = typical_rms(state) > before * factor**-_MIN_SLOPE
        if gains_little and trade_off < _LOW_TRADE_OFF * before**2:
            break
    for problem in problems[1:]:
        state = _solve(problem, problem.state_at(state.parameters), differences, trade_off)
    if sharp:
        for _ in range(_IRLS_PASSES):
            factors = sparse.diags_array(sharpening_factors(differences @ state.parameters.ravel()))
            state = _solve(problem, state, sparse.csr_array(factors @ differences), trade_off)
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
    families = [ByPhase(fit.family, fit.family.evaluate) for fit in fits]
    lower, upper = np.array([family.limits for family in families]).transpose(1, 0, 2)
    evaluators = [family.evaluate for family in families]
    problem = StackedProblem(evaluators, lower, upper, lambda: progress(0.7))
    start = problem.state_at(
        np.array([own.of(fit.state.parameters) for own, fit in zip(families, fits, strict=True)])
    )
    state = minimise(
        problem,
        start,
        ties,
        block_sparse.solve,
        tolerance=1e-3,
        max_steps=30,
        damping=_FIRST_DAMPING,
    ).state
    phased = [replace(fit, state=block) for fit, block in zip(fits, state.blocks, strict=True)]
    curvature = _curvature_from_neighbours(phased, ties.jacobian(state.parameters), network)
    pairs = list(zip(families, state.parameters, strict=True))
    by_family = np.linalg.pinv([family.in_family(row)[1] for family, row in pairs])
    return [family.fit(row) for family, row in pairs], by_family.transpose(
        0, 2, 1
    ) @ curvature @ by_family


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
