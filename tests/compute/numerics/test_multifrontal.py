import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from compute import InputError
from compute.forward.finite_element.grid import Grid
from compute.numerics import simd
from compute.numerics.dissection import Dissection
from compute.numerics.multifrontal import MultifrontalFactors


@pytest.mark.parametrize(
    ("along", "shift"), [(None, 300.0), ([0, 40, 90.0], 20.0), ([0, 40, 90.0], 700j)]
)
def test_the_factors_solve_as_a_general_solver_does(along, shift):
    generator = np.random.default_rng(4)
    x, z = np.cumsum(generator.uniform(5, 50, 6)), np.array([-300, -40, 0, 10, 35, 200.0])
    y = None if along is None else np.array(along)
    grid = Grid(x, y, z, generator.uniform(0, 3, (6, 1)) * np.ones(len(along or "ab")))
    cells = 10 ** generator.uniform(-2, 0, (15, 1 if y is None else 6, 9))
    stiffness, mass = grid.matrices(cells, 0.02)
    matrix = grid.gather.T @ sparse.block_diag(list(stiffness + shift * mass)) @ grid.gather
    sources = generator.standard_normal((grid.plan.size, 11))
    factors, expected = (
        MultifrontalFactors(grid.plan, stiffness, mass, shift),
        spsolve(matrix.tocsc(), sources),
    )
    found = [factors.solve(sources)]
    if np.isreal(shift):
        factors.solve_batches(batches := simd.pack(sources.T))
        found.append(simd.unpack(batches, 11).T)
    for solution in found:
        assert abs(solution - expected).max() < 1e-7 * abs(expected).max()


def test_a_matrix_that_is_not_positive_definite_is_refused():
    plan, indefinite = Dissection(np.array([[0, 1]]), 1), np.array([[[1.0, 2], [2, 1]]])
    with pytest.raises(InputError, match="too resistive"):
        MultifrontalFactors(plan, indefinite, np.zeros((1, 2, 2)), 1.0)
