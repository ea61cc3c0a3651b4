"""The TM impedance of a layered earth, summed over wavenumbers. Grounded sources excite it."""

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.kernels import kernel
from compute.numerics.elementary import decay, inverse, root

_OUT_OF_REACH = 26.0  # As in `reflection`.


@kernel
def impedance_sums(
    wavenumber: Floats, weight: Floats, nodes: Complexes, resistivity: Floats, thickness: Floats
) -> tuple[Complexes, Complexes]:
    """Return Σ weight × Z at each node, and its derivatives by ln resistivity, then thickness."""
    layers = len(resistivity)
    sums = np.zeros(len(nodes), np.complex128)
    jacobian = np.zeros((len(nodes), 2 * layers - 1), np.complex128)
    vertical, passed = np.empty(layers, np.complex128), np.empty(layers, np.complex128)
    local_derivatives = np.empty((2, layers), np.complex128)
    for node in range(len(nodes)):
        for lane in range(len(wavenumber)):
            square, last, path = wavenumber[lane] ** 2, -1, 0.0
            while last < layers - 1 and path < _OUT_OF_REACH:
                last += 1
                vertical[last] = root(square + nodes[node] * (MU_0 / resistivity[last]))
                path += 2 * thickness[last] * vertical[last].real if last < layers - 1 else 0.0

            below = vertical[last] * resistivity[last]
            local_derivatives[0, last] = below * (
                0.5 + 0.5 * square * inverse(vertical[last] * vertical[last])
            )
            for layer in range(last - 1, -1, -1):
                u = vertical[layer]
                intrinsic, loss = u * resistivity[layer], decay(2 * thickness[layer] * u)
                scale = intrinsic * inverse(intrinsic * (1 + loss) + below * (1 - loss))
                passed[layer] = 4 * loss * scale * scale
                above = (below * (1 + loss) + intrinsic * (1 - loss)) * scale
                stretch = passed[layer] * u * thickness[layer]
                local_derivatives[1, layer] = stretch * (
                    intrinsic - below * below * inverse(intrinsic)
                )
                slowing = 0.5 * square * inverse(u * u) - 0.5  # d ln u / d ln ρ
                local_derivatives[0, layer] = (1 + slowing) * (above - below * passed[layer])
                local_derivatives[0, layer] += slowing * local_derivatives[1, layer]
                below = above

            share = complex(weight[lane])
            sums[node] += share * below
            for layer in range(last):
                jacobian[node, layer] += share * local_derivatives[0, layer]
                jacobian[node, layers + layer] += share * local_derivatives[1, layer]
                share *= passed[layer]
            jacobian[node, last] += share * local_derivatives[0, last]
    return sums, jacobian
