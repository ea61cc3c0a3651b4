"""The one numerical check that every Jacobian goes through."""

import numpy as np


def check_jacobian(function, jacobian, point, *, step=1e-5, tolerance=1e-4, directions=None):
    """Compare derivatives at a point with central differences of `function`.

    `function` gives an array of any shape, real or complex. `jacobian` has a row for each of its
    values and a column for each parameter, or is a function that applies it to a direction.
    Each parameter is tried alone; where `function` is slow, give a number of random `directions`.

    Each direction and each value is held to its own size, so that a fault in a weak parameter or
    in a few rows cannot hide behind the strong ones. That size is at least a thousandth of the
    largest derivative, so scale values that span more, such as the gates of a transient.
    """
    point = np.asarray(point, float)
    tried = np.eye(point.size)
    if directions:
        tried = np.random.default_rng(0).standard_normal((directions, point.size))

    def difference(direction):
        shift = step * direction.reshape(point.shape)
        return (np.ravel(function(point + shift)) - np.ravel(function(point - shift))) / (2 * step)

    numerical = np.array([difference(direction) for direction in tried]).T
    apply = jacobian if callable(jacobian) else jacobian.__matmul__
    stated = np.array([np.ravel(apply(direction)) for direction in tried]).T
    assert stated.shape == numerical.shape
    largest = abs(numerical).max()
    assert largest > 0, "the function does not depend on the parameters"
    for axis, name in ((0, "parameter"), (1, "value")):
        # Differences of what hardly changes are rounding noise.
        size = np.maximum(abs(numerical).max(axis), 1e-3 * largest)
        error = abs(stated - numerical).max(axis) / size
        assert error.max() < tolerance, f"{name} {error.argmax()} is off by {error.max():.2g}"
