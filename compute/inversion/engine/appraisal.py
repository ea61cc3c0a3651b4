"""How well the data determine a model."""

import numpy as np

from compute.constants import Floats

_NOTICED = 2.0  # The change in the data, in standard errors, that counts as seen.


def depth_of_investigation(tops: Floats, jacobian: Floats) -> float:
    """Return the depth in m below which the data would not notice a different earth.

    Multiplying every resistivity below it by e moves the data by two standard errors in all.

    Parameters
    ----------
    tops : ndarray, shape (layers,)
        Of many thin layers, in m.
    jacobian : ndarray, shape (data, layers or more)
        Over the errors. Its first columns are by the layers' ln resistivity.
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


def covariance(jacobian: Floats, tied: Floats | float = 0.0) -> Floats:
    """Return the linearised posterior covariance, with shape (parameters, parameters).

    What nothing constrains gets a spread of a factor of 10.

    Parameters
    ----------
    jacobian : ndarray, shape (data, parameters)
        Over the errors, by logarithmic parameters.
    tied : ndarray, shape (parameters, parameters), optional
        Further curvature (inverse covariance), as from priors or neighbours.
    """
    vague = np.eye(jacobian.shape[1]) / np.log(10) ** 2
    inverse = np.linalg.inv(jacobian.T @ jacobian + tied + vague)
    return (inverse + inverse.T) / 2


def resolution_shares(data: Floats, prior: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """Return the data's and the prior's share in each parameter, from their curvatures.

    The first is the diagonal of the resolution matrix: near 1 is resolved, under 0.3 is not. What
    the two leave of 1 falls to a damping that stands for a spread of a factor of 2.

    Parameters
    ----------
    data, prior : ndarray, shape (parameters, parameters)
        JᵀJ of each, by logarithmic parameters.
    """
    total = data + prior + np.eye(len(data)) / np.log(2) ** 2
    first, second = (
        np.linalg.solve(total, curvature + 0 * data).diagonal() for curvature in (data, prior)
    )
    return np.clip(first, 0.0, 1.0), np.clip(second, 0.0, 1.0)


def eigenparameters(jacobian: Floats) -> tuple[Floats, Floats]:
    """Return the independent combinations of parameters as rows, and their standard errors.

    Parameters
    ----------
    jacobian : ndarray, shape (data, parameters)
        Over the errors.

    Examples
    --------
    >>> eigenparameters(np.diag([2.0, 10.0]))[1]
    array([0.1, 0.5])
    """
    strengths, vectors = np.linalg.eigh(jacobian.T @ jacobian)
    rows = vectors.T[::-1]
    leading = rows[np.arange(len(rows)), abs(rows).argmax(axis=1)]
    return rows * np.sign(leading)[:, None], np.maximum(strengths[::-1], 1e-12) ** -0.5
