"""The impedance tensor of layers that conduct differently in two horizontal directions."""

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.distortion import rotation


def impedance(
    resistivity: Floats, azimuth: Floats, thickness: Floats, frequency: Floats
) -> Complexes:
    """Return Z in ohm, with x north, as (frequencies, 2, 2).

    Each layer has two resistivities: towards its `azimuth` in degrees, and across that.
    """
    scale, unit = 2j * np.pi * MU_0 * frequency[:, None], np.eye(2)
    # It relates E to (Hy, -Hx), so it is diagonal in an isotropic earth.
    found = unit * np.sqrt(scale * resistivity[-1])[:, None]
    for layer in range(len(thickness) - 1, -1, -1):
        turn, own = (
            rotation(azimuth[layer] - azimuth[layer + 1]),
            np.sqrt(scale * resistivity[layer]),
        )
        ratio = turn @ found @ turn.T / own[:, None]
        decay = np.exp(-scale / own * thickness[layer])
        echo = decay[:, :, None] * np.linalg.solve(ratio + unit, ratio - unit) * decay[:, None]
        found = (unit + echo) @ np.linalg.inv(unit - echo) * own[:, None]
    turn = rotation(azimuth[0])
    return turn.T @ found @ turn @ np.array([[0, 1], [-1, 0]])
