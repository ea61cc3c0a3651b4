"""The decay of superparamagnetic (viscous) soil.

Grains whose relaxation times are spread evenly in their logarithm have a susceptibility that falls
as -ln s. After a step their voltage decays as 1/t, whatever the layout.
"""

from collections.abc import Sequence

import numpy as np

from compute.constants import Floats
from compute.forward.layered.contour import Gates, gate_weights

REFERENCE_TIME = 1e-3  # s


def viscous_decay(segments: Sequence[Gates]) -> Floats:
    """Return what gates record of a tail that is 1 at `REFERENCE_TIME` after a step.

    Parameters
    ----------
    segments : sequence of (Timing, ndarray)
        Systems with their gate times in s. Ramp, gate widths and earlier pulses all count.

    Examples
    --------
    >>> from compute.data.tem_system import Timing
    >>> viscous_decay([(Timing(), np.array([1e-4, 1e-3]))]).round(6).tolist()
    [10.0, 1.0]
    """
    gates = gate_weights(segments)
    return -REFERENCE_TIME * (gates.matrix @ np.log(gates.nodes)).real
