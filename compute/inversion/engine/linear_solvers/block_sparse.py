"""The normal equations of stacked problems, solved by conjugate gradients.

Each problem's own block is the preconditioner (block Jacobi), so time and memory grow in step
with the number of blocks, however they are coupled.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from compute.constants import Floats
from compute.inversion.engine.gauss_newton import Step
from compute.inversion.engine.linear_solvers.dense import MAX_CHANGE
from compute.inversion.engine.problem import StackedProblem, StackedState
from compute.inversion.engine.regularisation import SparseRegularisation

_CG_TOLERANCE, _MAX_CG_STEPS = 1e-4, 200
_MIN_RETRY_DAMPING = 1e-4


def solve(
    problem: StackedProblem,
    state: StackedState,
    regularisation: SparseRegularisation,
    damping: float,
) -> Step:
    """Return the damped step, with a row for each block.

    The damping is relative to each block's largest curvature. Each row is shortened on its own,
    so that one wild block does not hold back the rest; the step therefore predicts no gain.
    """
    parameters = state.parameters
    count, size = parameters.shape
    constraints = regularisation.jacobian(parameters)
    coupling = sparse.csr_array(constraints.T @ constraints)
    descent = np.array([block.residual @ block.jacobian for block in state.blocks])
    descent -= (regularisation.residual(parameters) @ constraints).reshape(count, size)
    free = ~np.where(descent > 0, parameters >= problem.upper, parameters <= problem.lower)
    curvatures = np.array([block.jacobian.T @ block.jacobian for block in state.blocks])
    curvatures += np.eye(size) * (damping * curvatures.max(axis=(1, 2), keepdims=True) + 1e-9)
    diagonal = (curvatures + diagonal_blocks(coupling, size)) * free[:, None] * free[:, :, None]
    inverses = np.linalg.inv(diagonal + np.eye(size) * ~free[:, None])

    def by_block(matrices: Floats, vector: Floats) -> Floats:
        return (matrices @ vector.reshape(count, size, 1)).ravel()

    def among_free(apply: Callable[[Floats], Floats]) -> LinearOperator:
        shape = (count * size, count * size)
        return LinearOperator(shape, lambda vector: apply(vector) * free.ravel(), dtype=float)

    solution, _ = cg(
        among_free(lambda vector: by_block(curvatures, vector) + coupling @ vector),
        (descent * free).ravel(),
        M=among_free(lambda vector: by_block(inverses, vector)),
        rtol=_CG_TOLERANCE,
        maxiter=_MAX_CG_STEPS,
    )
    change = solution.reshape(count, size)
    change *= MAX_CHANGE / np.maximum(abs(change).max(axis=1, keepdims=True), MAX_CHANGE)
    return Step(change, retry_damping=lambda: max(10 * damping, _MIN_RETRY_DAMPING))


def diagonal_blocks(matrix: sparse.csr_array, size: int) -> Floats:
    """Return the square blocks on a matrix's diagonal, with shape (blocks, size, size)."""
    entries = sparse.coo_array(matrix)
    inside = entries.row // size == entries.col // size
    blocks = np.zeros((matrix.shape[1], size))
    blocks[entries.row[inside], entries.col[inside] % size] = entries.data[inside]
    return blocks.reshape(-1, size, size)
