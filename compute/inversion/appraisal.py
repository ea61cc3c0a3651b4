"""How well the data determine a model."""

import numpy as np

from compute.constants import Floats

_NOTICED = 2.0  # The change in the data, in standard errors, that counts as seen.


def depth_of_investigation(tops: Floats, jacobian: Floats) -> float:
    """Return the depth in m below which the data would not notice a different earth.

    Multiplying every resistivity below it by e moves the data by two standard errors in all.
    `jacobian` holds the weighted derivatives by ln resistivity of many thin layers.
    """
    below = np.cumsum(jacobian[:, len(tops) - 1 :: -1], axis=1)[:, ::-1]
    effect = np.sqrt(np.einsum("ij,ij->j", below, below))
    seen = np.flatnonzero(effect >= _NOTICED)
    if not len(seen):
        return 0.0
    last = seen[-1]
    if last == len(tops) - 1:
        return float(tops[-1])
    share = np.log(effect[last] / _NOTICED) / np.log(effect[last] / max(effect[last + 1], 1e-30))
    return float(tops[last] + share * (tops[last + 1] - tops[last]))


def importances(jacobian: Floats) -> Floats:
    """Return the diagonal of the resolution matrix: near 1 is resolved, under 0.3 is not.

    The damping stands for a prior spread of a factor of 2 in each parameter.
    """
    curvature = jacobian.T @ jacobian
    prior = np.eye(len(curvature)) / np.log(2) ** 2
    return np.clip(np.linalg.solve(curvature + prior, curvature).diagonal(), 0.0, 1.0)
