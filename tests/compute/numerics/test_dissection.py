import numpy as np
import pytest

from compute.numerics.dissection import Dissection


def bilinear_labels(columns, rows):
    """Return the four corners of each square of a mesh whose top is fixed."""
    nodes = np.arange((columns + 1) * (rows + 1)).reshape(columns + 1, rows + 1)
    nodes[:, 0] = -1
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]], axis=2)


def cholesky_pattern(unknowns, size):
    """Return where NumPy's factor of a matrix with these elements is not zero."""
    matrix = np.eye(size + 1)
    for numbers in unknowns:
        np.add.at(matrix, np.ix_(numbers, numbers), 4 * np.eye(4) - 1)
    return np.linalg.cholesky(matrix[:size, :size]) != 0


@pytest.mark.parametrize(("shape", "leaf"), [((7, 5), 1), ((3, 12), 4), ((1, 1), 2)])
def test_the_fronts_hold_all_of_the_cholesky_factor(shape, leaf):
    labels = bilinear_labels(*shape)
    plan = Dissection(labels, leaf)
    pairs = np.unique(np.column_stack([labels.ravel(), plan.unknowns.ravel()]), axis=0)
    assert pairs[0].tolist() == [-1, plan.size]
    assert sorted(pairs[1:, 1]) == list(range((shape[0] + 1) * shape[1]))
    held = np.zeros((plan.size, plan.size), bool)
    for front in plan.fronts:
        pivots = slice(front.start, front.stop)
        held[pivots, pivots] = held[front.rest, pivots] = True
    assert held[cholesky_pattern(plan.unknowns, plan.size)].all()


def test_the_order_fills_in_less_than_a_band():
    labels = bilinear_labels(28, 28)
    plan = Dissection(labels, 1)
    by_column = (np.unique(labels, return_inverse=True)[1].reshape(-1, 4) - 1) % (plan.size + 1)
    dissected, banded = (cholesky_pattern(order, plan.size) for order in (plan.unknowns, by_column))
    assert dissected.sum() < 0.8 * banded.sum()
