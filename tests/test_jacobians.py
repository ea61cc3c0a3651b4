"""The check of Jacobians must itself be able to fail."""

import numpy as np
import pytest

from tests.jacobians import check_jacobian

MATRIX = np.array([[1, 0.01j], [0.02, 0.01], [3, 0]])


def linear(point):
    return MATRIX @ point


@pytest.mark.parametrize("directions", [None, 3])
@pytest.mark.parametrize(
    "fault",
    [2, -1, np.nan, [1, 1.01], [[1], [1.01], [1]], [[1, -1], [1, 1], [1, 1]]],
    ids=["doubled", "negated", "undefined", "weak parameter", "weak value", "conjugated"],
)
def test_a_wrong_jacobian_is_caught(fault, directions):
    check_jacobian(linear, MATRIX, [1, 2], directions=directions)
    with pytest.raises(AssertionError, match="is off by"):
        check_jacobian(linear, MATRIX * fault, [1, 2], directions=directions)


def test_a_constant_function_proves_nothing():
    with pytest.raises(AssertionError, match="does not depend"):
        check_jacobian(lambda _: np.ones(3), np.zeros((3, 2)), [1, 2])
