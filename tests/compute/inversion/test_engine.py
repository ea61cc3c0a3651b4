"""The engine's parts on problems with a closed form."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse, stats

from compute.inversion.engine import cooling, nlcg
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import block_sparse, dense
from compute.inversion.engine.misfit import LeastSquares, Student, student_residuals
from compute.inversion.engine.problem import (
    LargeProblem,
    Problem,
    StackedProblem,
    Stage,
    State,
    StopReason,
)
from compute.inversion.engine.regularisation import (
    NO_REGULARISATION,
    BandedRegularisation,
    DenseRegularisation,
    SparseRegularisation,
    difference_matrix,
)
from tests.jacobians import check_jacobian

SIZE = 12
DIFFERENCES = difference_matrix(SIZE, 1)
ROUGHNESS = DIFFERENCES.T @ DIFFERENCES + 0.1 * np.eye(SIZE)
TRUTH = np.sin(np.arange(SIZE))


@dataclass
class Linear:
    matrix: np.ndarray
    data: np.ndarray

    @classmethod
    def random(cls, count, truth=TRUTH, noise=1.0, seed=0):
        generator = np.random.default_rng(seed)
        matrix = 3 * generator.standard_normal((count, len(truth)))
        return cls(matrix, matrix @ truth + noise * generator.standard_normal(count))

    def residual(self, model):
        return self.data - self.matrix @ model

    def evaluate(self, model):
        return State(model, self.residual(model), self.matrix, self.residual(model))

    def linearise(self, model):
        return self.residual(model), self.matrix.T.copy()

    def gradient(self, model, weights):
        return self.residual(model), -(weights * self.residual(model)) @ self.matrix


def bounded(evaluate, size, limit=99.0):
    return Problem(evaluate, np.full(size, -limit), np.full(size, limit))


def banded(reference=0 * TRUTH, locked=()):
    free = ~np.isin(np.arange(SIZE), locked)
    return BandedRegularisation(sparse.csr_array(ROUGHNESS), reference, free)


def test_one_dense_step_solves_a_linear_problem():
    linear = Linear.random(20)
    problem, penalty = bounded(linear.evaluate, SIZE), DenseRegularisation(5 * ROUGHNESS)
    start = problem.state_at(np.full(SIZE, 0.5))
    solution = minimise(problem, start, penalty, dense.solve, tolerance=1e-9, max_steps=2)
    normal = linear.matrix.T @ linear.matrix + 5 * ROUGHNESS
    exact = np.linalg.solve(normal, linear.data @ linear.matrix)
    assert solution.state.parameters == pytest.approx(exact, abs=1e-9)
    assert solution.stop_reason is StopReason.CONVERGED


@pytest.mark.parametrize(("limit", "minimum"), [(9, [1, 1]), (0.5, [0.5, 0.25])])
def test_damping_follows_the_valley_of_rosenbrock_within_bounds(limit, minimum):
    def evaluate(point):
        residual = np.array([10 * (point[0] ** 2 - point[1]), 1 - point[0]])
        return State(point, residual, np.array([[-20 * point[0], 10], [1, 0]]), residual)

    problem = bounded(evaluate, 2, limit)
    search = problem, problem.state_at(np.array([-1.2, 1])), NO_REGULARISATION, dense.solve
    assert minimise(*search, tolerance=1e-12).state.parameters == pytest.approx(minimum, abs=1e-5)
    assert minimise(*search, tolerance=1e-12, max_steps=1).stop_reason is StopReason.MAX_ITERATIONS


def test_one_block_sparse_step_solves_coupled_linear_problems():
    blocks = [Linear.random(5, row, seed=seed) for seed, row in enumerate(TRUTH.reshape(4, 3))]
    limit = np.full((4, 3), 99.0)
    problem = StackedProblem([block.evaluate for block in blocks], -limit, limit)
    ties = SparseRegularisation.linear(sparse.csr_array(4 * DIFFERENCES))
    start = problem.state_at(0.5 * np.cos(np.arange(SIZE)).reshape(4, 3))
    found = minimise(problem, start, ties, block_sparse.solve, tolerance=0, max_steps=1).state
    matrix = sparse.block_diag([block.matrix for block in blocks]).toarray()
    normal = matrix.T @ matrix + 16 * DIFFERENCES.T @ DIFFERENCES
    exact = np.linalg.solve(normal, np.concatenate([block.data for block in blocks]) @ matrix)
    assert found.parameters.ravel() == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("count", [7, 30], ids=["data space", "model space"])
@pytest.mark.parametrize(
    ("minimiser", "tolerance"),
    [
        (cooling.gauss_newton_step, 1e-9),
        (lambda *search: nlcg.minimise(*search, max_steps=25), 1e-5),
    ],
    ids=["gauss-newton", "nlcg"],
)
def test_a_large_linear_problem_is_solved_with_weights_and_locked_parameters(
    count, minimiser, tolerance
):
    linear, weights = Linear.random(count), np.linspace(0.2, 2, count)
    problem, reference = LargeProblem(linear, -99, 99), np.linspace(-0.5, 0.5, SIZE)
    regularisation, exact = banded(reference, locked=(2, 7)), np.full(SIZE, 0.3)
    found = minimiser(problem, problem.state_at(exact), regularisation, Stage(weights, 20.0))
    free, weighted = regularisation.free, linear.matrix.T * weights
    normal = weighted @ linear.matrix + 20 * ROUGHNESS
    descent = weighted @ linear.data + 20 * ROUGHNESS @ reference - normal @ exact
    exact[free] += np.linalg.solve(normal[free][:, free], descent[free])
    assert found.state.parameters == pytest.approx(exact, abs=tolerance)


def cooled(linear, misfit, **changes):
    problem = LargeProblem(linear, -99, 99)
    schedule = {"first_trade_off": 1e3, "fixed_trade_off": None, "target_rms": 1.2}
    schedule |= {"max_iterations": 30} | changes
    start = problem.state_at(np.zeros(SIZE))
    return list(
        cooling.iterate(cooling.gauss_newton_step, problem, start, banded(), misfit, **schedule)
    )


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, StopReason.TARGET_REACHED),
        ({"target_rms": 99}, StopReason.TARGET_REACHED),
        ({"target_rms": 0.1}, StopReason.STALLED),
        ({"max_iterations": 2}, StopReason.MAX_ITERATIONS),
        ({"fixed_trade_off": 50}, StopReason.CONVERGED),
    ],
)
def test_cooling_says_why_it_ended(changes, reason):
    *earlier, last = cooled(Linear.random(60), LeastSquares(), **changes)
    assert last.stop_reason is reason and not any(step.stop_reason for step in earlier)


def test_cooling_lands_on_its_target_and_does_not_overfit():
    iterations = cooled(Linear.random(60), LeastSquares(), target_rms=2)
    assert all(later.rms < earlier.rms for earlier, later in pairwise(iterations))
    assert 1.94 < iterations[-1].rms <= 2


def test_the_robust_misfit_withstands_outliers():
    linear = Linear.random(100)
    linear.data[::10] += 40
    plain, robust = (
        abs(cooled(linear, misfit, fixed_trade_off=3)[-1].state.parameters - TRUTH).max()
        for misfit in (LeastSquares(), Student())
    )
    assert robust < 0.15 and plain > 0.6


RESIDUAL = np.array([0.01, -0.1, 0.3, -0.4, 0.5, 2, -6, 40])


def test_the_robust_residuals_give_the_likelihood_of_students_distribution():
    softened, slope = student_residuals(RESIDUAL)
    surprise = stats.t.logpdf(0, 8) - stats.t.logpdf(RESIDUAL, 8)
    assert softened**2 == pytest.approx(2 * surprise * 8 / 9)
    check_jacobian(lambda at: student_residuals(at)[0], np.diag(slope), RESIDUAL, tolerance=1e-7)


def test_the_robust_weights_descend_the_same_misfit_as_the_robust_residuals():
    weights = Student().weights(RESIDUAL) / Student().weights(np.zeros(1))
    gradient = 2 * weights * RESIDUAL / len(RESIDUAL)
    check_jacobian(lambda at: Student().rms(at) ** 2, gradient[None], RESIDUAL, tolerance=1e-6)


def test_the_robust_weights_leave_a_trade_off_its_meaning_and_follow_a_poor_start():
    normal = stats.norm.ppf(np.linspace(0, 1, 20_001)[1:-1])
    assert np.mean(Student().weights(normal) * normal**2) == pytest.approx(1, abs=0.003)
    assert Student().weights(30 * normal) == pytest.approx(Student().weights(normal), rel=0.01)


def test_the_gradient_of_a_banded_regularisation():
    regularisation, point = banded(TRUTH), np.cos(np.arange(SIZE))
    gradient = 2 * regularisation.gradient(point)
    check_jacobian(regularisation.value, gradient[None], point, tolerance=1e-7)
