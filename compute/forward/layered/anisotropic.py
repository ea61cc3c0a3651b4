"""The impedance tensor of layers that conduct differently in two horizontal directions."""

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.distortion import rotation


def impedance(
    resistivity: Floats, azimuth: Floats, thickness: Floats, frequency: Floats
) -> Complexes:
    """Return the impedance tensor at the surface, by a recursion of reflection matrices.

    Parameters
    ----------
    resistivity : ndarray, shape (layers, 2)
        In ohm m: towards each layer's `azimuth`, and across it.
    azimuth : ndarray, shape (layers,)
        In degrees east of north.
    thickness : ndarray, shape (layers - 1,)
        In m.
    frequency : ndarray, shape (frequencies,)
        In Hz.

    Returns
    -------
    ndarray, shape (frequencies, 2, 2)
        Z in ohm, with x north and y east, for the time factor exp(+iωt).

    Examples
    --------
    >>> tensor = impedance(np.array([[400.0, 100.0]]), np.zeros(1), np.zeros(0), np.ones(1))[0]
    >>> round(float(abs(tensor[0, 1] / tensor[1, 0])), 3)
    2.0
    """
    i_omega_mu, identity = 2j * np.pi * MU_0 * frequency[:, None], np.eye(2)
    # It relates E to (Hy, -Hx), so it is diagonal in an isotropic earth.
    tensor = identity * np.sqrt(i_omega_mu * resistivity[-1])[:, None]
    for layer in range(len(thickness) - 1, -1, -1):
        turn = rotation(azimuth[layer] - azimuth[layer + 1])
        intrinsic = np.sqrt(i_omega_mu * resistivity[layer])
        ratio = turn @ tensor @ turn.T / intrinsic[:, None]
        decay = np.exp(-i_omega_mu / intrinsic * thickness[layer])
        reflection = (
            decay[:, :, None] * np.linalg.solve(ratio + identity, ratio - identity) * decay[:, None]
        )
        tensor = (identity + reflection) @ np.linalg.inv(identity - reflection) * intrinsic[:, None]
    turn = rotation(azimuth[0])
    return turn.T @ tensor @ turn @ np.array([[0, 1], [-1, 0]])
