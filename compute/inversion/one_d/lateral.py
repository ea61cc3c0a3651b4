"""Laterally constrained inversion: all stations at once, each tied to its neighbours.

The normal equations are sparse. Conjugate gradients solve them, with each station's own block as
the preconditioner, so time and memory grow in step with the stations, on a line or an area.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.inversion.engine.gauss_newton import LONGEST_STEP, State
from compute.inversion.engine.occam import roughening, sharpening
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.neighbours import Network
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.smooth_earth import RESISTIVITY_BOUNDS

Progress = Callable[[float], None]
# Takes a row of parameters for each station. Returns what should be zero, and its Jacobian.
Ties = Callable[[Floats], tuple[Floats, sparse.csr_array]]

_VERTICAL_CHANGE = 0.3  # The lateral change at which both directions of a smooth model weigh alike.


@dataclass(frozen=True)
class _Problem:
    evaluate: Sequence[Callable[[Floats], State]]
    lower: Floats
    upper: Floats
    tick: Callable[[], None]

    def states_at(self, parameters: Floats) -> list[State]:
        self.tick()
        kept = np.clip(parameters, self.lower, self.upper)
        return [each(row) for each, row in zip(self.evaluate, kept, strict=True)]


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
    """Return the smoothest models at which three quarters of the stations reach the target."""
    layers, rung = len(thickness) + 1, 0

    def evaluator(station: Observations) -> Callable[[Floats], State]:
        return lambda row: station.state(row, LayeredEarth(np.exp(row), thickness), slice(layers))

    lower, upper = (np.full((len(stations), layers), np.log(each)) for each in RESISTIVITY_BOUNDS)
    problem = _Problem(
        list(map(evaluator, stations)), lower, upper, lambda: progress(rung / (rung + 4))
    )
    vertical = sparse.kron(sparse.eye_array(len(stations)), roughening(layers, order))
    across = _level_differences(thickness, network) * (_VERTICAL_CHANGE / change)
    differences = plain = sparse.csr_array(sparse.vstack([vertical, across]))

    def solve(trade_off: float, states: list[State]) -> list[State]:
        matrix = differences * np.sqrt(trade_off)
        return _minimise(problem, states, lambda rows: (matrix @ rows.ravel(), matrix), 0.03)

    def excess(states: list[State]) -> float:
        return float(np.percentile([each.rms for each in states], 75) / target)

    states = problem.states_at(
        np.outer([np.log(each.resistivity).mean() for each in stations], np.ones(layers))
    )
    stiffness = np.median([np.sum(each.jacobian.sum(axis=1) ** 2) for each in states])
    trade_off = max(float(stiffness) / 10, 100.0)
    states = solve(trade_off, states)
    while excess(states) > 1 and trade_off > 0.1:
        rung, ratio = rung + 1, np.sqrt(10) if excess(states) > 1.15 else 2.0
        before, trade_off = excess(states), trade_off / ratio
        states = solve(trade_off, states)
        if trade_off < 30 * (before * target) ** 2 and excess(states) > before * ratio**-0.06:
            break  # More structure buys next to nothing.
    for _ in range(4 * sharp):
        steps = plain @ np.concatenate([each.parameters for each in states])
        differences = sparse.csr_array(sparse.diags_array(sharpening(steps)) @ plain)
        states = solve(trade_off, states)
    return states


def invert_layered_together(
    fits: Sequence[Fit], network: Network, change: float, progress: Progress
) -> tuple[list[Fit], Floats]:
    """Return the best models under ties of properties and boundaries, and the ties' curvature."""
    family, count = fits[0].family, len(fits)
    size, layers = len(family.names), family.layers
    boundaries = slice(layers, 2 * layers - 1)
    first, second = network.pairs.T
    depth = np.array([fit.earth.tops[1:] for fit in fits])
    # A boundary may move by the same share of its depth as a resistivity of its value.
    scale = np.ones((len(first), size))
    scale[:, boundaries] = (depth[first] + depth[second]) / 2
    weight = sparse.diags_array(1 / (change * np.sqrt(network.gap)[:, None] * scale).ravel())
    stations = sparse.eye_array(count, format="csr")
    differences = weight @ sparse.kron(stations[first] - stations[second], sparse.eye_array(size))
    within = np.eye(size)
    within[boundaries, boundaries] = np.tri(layers - 1)
    summing = sparse.kron(stations, within)
    values, vectors = np.linalg.eigh(family.penalty)
    faint = sparse.kron(stations, (vectors * np.sqrt(abs(values))).T)

    def ties(rows: Floats) -> tuple[Floats, sparse.csr_array]:
        tied, slope = rows.copy(), np.ones_like(rows)
        slope[:, boundaries] = np.exp(rows[:, boundaries])
        tied[:, boundaries] = np.cumsum(slope[:, boundaries], axis=1) - network.elevation[:, None]
        jacobian = sparse.vstack([differences @ summing @ sparse.diags_array(slope.ravel()), faint])
        return np.append(differences @ tied.ravel(), faint @ rows.ravel()), sparse.csr_array(
            jacobian
        )

    lower, upper = np.array([fit.family.limits for fit in fits]).transpose(1, 0, 2)
    problem = _Problem([fit.family.evaluate for fit in fits], lower, upper, lambda: progress(0.7))
    start = problem.states_at(np.array([fit.state.parameters for fit in fits]))
    states = _minimise(problem, start, ties, 1e-3, most_steps=30)
    fits = [replace(fit, state=state) for fit, state in zip(fits, states, strict=True)]
    return fits, _lent(fits, ties(np.array([each.parameters for each in states]))[1], network)


def _lent(fits: Sequence[Fit], tying: sparse.csr_array, network: Network) -> Floats:
    """Return the curvature that each station gains from the others, uncertain as they are too.

    Gaussian belief propagation gives it: exactly on a line, and a little too high over an area.
    """
    size = len(fits[0].family.names)
    own = _own_blocks(tying, size)
    whole = own + [each.state.jacobian.T @ each.state.jacobian for each in fits]
    whole += (
        np.eye(size) * np.array([np.where(each.family.free, 0.2, 1e12) for each in fits])[:, None]
    )
    sender, receiver = np.vstack([network.pairs, network.pairs[:, ::-1]]).T
    rows, columns = (each[:, None] * size + np.arange(size) for each in (receiver, sender))
    product = sparse.csr_array(tying.T @ tying)
    coupling = product[rows.repeat(size, axis=1).ravel(), np.tile(columns, size).ravel()].reshape(
        -1, size, size
    )
    taken, total = np.zeros_like(coupling), np.zeros_like(own)
    for _ in range(40):
        without = whole[sender] - total[sender] + np.roll(taken, len(network.pairs), axis=0)
        taken = coupling @ np.linalg.solve(without, coupling.transpose(0, 2, 1))
        total = np.zeros_like(own)
        np.add.at(total, receiver, taken)
    return own - total


def _level_differences(thickness: Floats, network: Network) -> sparse.csr_array:
    """Return each layer less its neighbour's ground at the same elevation, in both directions."""
    layers = len(thickness) + 1
    middle = np.append(np.cumsum(thickness) - thickness / 2, thickness.sum() + thickness[-1] / 2)
    own, other = np.vstack([network.pairs, network.pairs[:, ::-1]]).T
    depth = middle + (network.elevation[other] - network.elevation[own])[:, None]
    place = np.interp(depth, middle, np.arange(layers))
    above = np.minimum(place.astype(int), layers - 2)
    weight = (depth > 0) / np.sqrt(2 * np.tile(network.gap, 2))[:, None]
    entries = weight * np.array([np.ones_like(place), place - above - 1, above - place])
    beside = other[:, None] * layers + above
    columns = np.array([own[:, None] * layers + np.arange(layers), beside, beside + 1])
    shape = (place.size, len(network.elevation) * layers)
    return sparse.csr_array(
        (entries.ravel(), (np.tile(np.arange(place.size), 3), columns.ravel())), shape
    )


def _own_blocks(jacobian: sparse.csr_array, size: int) -> Floats:
    """Return the block of JᵀJ that belongs to each station alone."""
    product = sparse.coo_array(jacobian.T @ jacobian)
    own = product.row // size == product.col // size
    blocks = np.zeros((jacobian.shape[1], size))
    blocks[product.row[own], product.col[own] % size] = product.data[own]
    return blocks.reshape(-1, size, size)


def _minimise(
    problem: _Problem, states: list[State], ties: Ties, tolerance: float, most_steps: int = 8
) -> list[State]:
    """Take damped Gauss-Newton steps until one gains less than the share `tolerance`."""

    def objective(states: list[State]) -> float:
        slack = ties(np.array([each.parameters for each in states]))[0]
        return float(slack @ slack + sum(each.residual @ each.residual for each in states))

    present, damping = objective(states), 1e-6
    for _ in range(most_steps):
        parameters = np.array([each.parameters for each in states])
        step = _step(problem, states, parameters, ties, damping)
        step *= LONGEST_STEP / np.maximum(abs(step).max(axis=1, keepdims=True), LONGEST_STEP)
        trial = problem.states_at(parameters + step)
        gained = present - objective(trial)
        if not gained > 0:
            damping = max(10 * damping, 1e-4)
            continue
        states, present, damping = trial, present - gained, damping / 5
        if gained < tolerance * present:
            break
    return states


def _step(
    problem: _Problem, states: list[State], parameters: Floats, ties: Ties, damping: float
) -> Floats:
    (count, size), (slack, tying) = parameters.shape, ties(parameters)
    descent = np.array([each.residual @ each.jacobian for each in states])
    descent -= (slack @ tying).reshape(count, size)
    free = ~np.where(descent > 0, parameters >= problem.upper, parameters <= problem.lower)
    blocks = np.array([each.jacobian.T @ each.jacobian for each in states])
    blocks += np.eye(size) * (damping * blocks.max(axis=(1, 2), keepdims=True) + 1e-9)
    whole = (blocks + _own_blocks(tying, size)) * free[:, None] * free[:, :, None]
    inverses = np.linalg.inv(whole + np.eye(size) * ~free[:, None])
    coupling = sparse.csr_array(tying.T @ tying)

    def by_station(matrices: Floats, vector: Floats) -> Floats:
        return (matrices @ vector.reshape(count, size, 1)).ravel()

    def operator(apply: Callable[[Floats], Floats]) -> LinearOperator:
        return LinearOperator((count * size,) * 2, lambda x: apply(x) * free.ravel(), dtype=float)

    step, _ = cg(
        operator(lambda vector: by_station(blocks, vector) + coupling @ vector),
        (descent * free).ravel(),
        M=operator(lambda vector: by_station(inverses, vector)),
        rtol=1e-4,
        maxiter=200,
    )
    return step.reshape(count, size)
