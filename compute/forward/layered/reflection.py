"""The TE reflection coefficient of a layered earth, summed over wavenumbers.

This is the hot loop of every loop-source response. With k² = s μ0 σ and u = √(λ² + k²),
the coefficient r at the top of a layer follows from the one at its base. Derivatives come
from the field E that a unit incident wave sets up in the ground: δr = -∫ δk² E² dz / 2λ.

The loops run over wavenumbers, on real and imaginary parts held in separate rows, which
lets the compiler use vector instructions.
"""

import numpy as np

from compute.constants import Complexes, Floats
from compute.kernels import kernel
from compute.numerics.elementary import decay, inverse, load, root, store

LANES = 8  # The number of wavenumbers must be a multiple of this, the widest vector.
_OUT_OF_REACH = 26.0  # A wave damped by exp(-26) on its way down and up again is dropped.


@kernel
def _descend(
    count: int,
    wavenumber: Floats,
    induction: complex,
    thickness: float,
    vertical: Floats,
    damping: Floats,
) -> None:
    """Fill one layer's vertical wavenumber u and its two-way damping exp(-2uh)."""
    for lane in range(count):
        square = complex(wavenumber[lane] ** 2 + induction.real, induction.imag)
        store(vertical, lane, root(square))
    # Two short loops overlap better in the processor than one long one.
    for lane in range(count):
        path = complex(2 * thickness * vertical[0, lane], 2 * thickness * vertical[1, lane])
        store(damping, lane, decay(path))


@kernel
def _reflect(
    count: int,
    contrast: complex,
    above: Floats,
    vertical: Floats,
    damping: Floats,
    at_base: Floats,
    at_top: Floats,
) -> None:
    """Carry r from a layer's base to its top. `contrast` is k² above minus k² inside."""
    for lane in range(count):
        echo = load(at_base, lane) * load(damping, lane)
        total = load(above, lane) + load(vertical, lane)
        total *= total
        store(at_top, lane, (contrast + total * echo) * inverse(total + contrast * echo))


@kernel(sums=True)
def _sense(
    count: int,
    thickness: float,
    vertical: Floats,
    damping: Floats,
    at_base: Floats,
    field: Floats,
) -> tuple[complex, complex]:
    """Carry the weighted E² in `field` through a layer.

    Returns its integral over the layer and its value at the base, summed over wavenumbers.
    """
    inside_real = inside_imaginary = base_real = base_imaginary = 0.0
    for lane in range(count):
        reflection, loss = load(at_base, lane), load(damping, lane)
        echo = reflection * loss
        downward = load(field, lane) * inverse((1 + echo) * (1 + echo))
        direct = (1 - loss) * (1 + reflection * echo) * inverse(load(vertical, lane))
        inside = downward * (0.5 * direct + 2 * thickness * echo)
        base = downward * loss * (1 + reflection) * (1 + reflection)
        store(field, lane, base)
        inside_real += inside.real
        inside_imaginary += inside.imag
        base_real += base.real
        base_imaginary += base.imag
    return complex(inside_real, inside_imaginary), complex(base_real, base_imaginary)


def linearise_reflection(
    wavenumber: Floats, weight: Floats, induction: Complexes, thickness: Floats, derivatives: bool
) -> tuple[Complexes, Complexes]:
    """Return `reflection_sums`, with any derivatives by ln resistivity, then ln thickness."""
    sums, by_induction, by_depth = reflection_sums(
        wavenumber, weight, induction, thickness, derivatives
    )
    if not derivatives:
        return sums, by_induction[:, :0]
    # A thicker layer pushes down every boundary beneath it.
    by_thickness = np.cumsum(by_depth[:, ::-1], axis=1)[:, ::-1] * thickness
    return sums, np.hstack([-by_induction, by_thickness])


@kernel
def reflection_sums(
    wavenumber: Floats, weight: Floats, induction: Complexes, thickness: Floats, derivatives: bool
) -> tuple[Complexes, Complexes, Complexes]:
    """Return the weighted sum of r over the wavenumbers at each Laplace node.

    Parameters
    ----------
    wavenumber, weight : ndarray
        Ascending horizontal wavenumbers in 1/m, a multiple of `LANES` of them, and weights.
    induction : ndarray, shape (nodes, layers)
        k² = s μ0 σ in 1/m², in the upper half-plane.
    thickness : ndarray
        Layer thicknesses in m.
    derivatives : bool
        Whether to fill the last two results.

    Returns
    -------
    sums : ndarray, shape (nodes,)
    by_induction : ndarray, shape (nodes, layers)
        Derivatives by ln k².
    by_depth : ndarray, shape (nodes, layers - 1)
        Derivatives by the depth of each boundary, the others staying where they are.
    """
    nodes, layers = induction.shape
    lanes = len(wavenumber)
    sums = np.zeros(nodes, np.complex128)
    by_induction = np.zeros((nodes, layers), np.complex128)
    by_depth = np.zeros((nodes, layers - 1), np.complex128)

    vertical = np.zeros((layers + 1, 2, lanes))  # Row 0 is the air.
    damping = np.zeros((layers, 2, lanes))
    reflection = np.zeros((layers + 1, 2, lanes))
    field = np.zeros((2, lanes))
    travelled = np.zeros(lanes // LANES)
    reach = np.zeros(layers, np.int64)
    for lane in range(lanes):
        vertical[0, 0, lane] = wavenumber[lane]

    for node in range(nodes):
        # Damping grows with the wavenumber, so those that reach a layer are the first ones.
        travelled[:] = 0.0
        blocks, reached = lanes // LANES, 0
        while blocks and reached < layers:
            # A half-space is a layer that nothing gets through.
            height = thickness[reached] if reached < layers - 1 else 1e20
            reach[reached] = count = blocks * LANES
            inside = vertical[reached + 1]
            _descend(count, wavenumber, induction[node, reached], height, inside, damping[reached])
            for block in range(blocks):
                travelled[block] += 2 * height * inside[0, block * LANES]
            while blocks and travelled[blocks - 1] > _OUT_OF_REACH:
                blocks -= 1
            reached += 1
            for lane in range(blocks * LANES, count):
                store(reflection[reached], lane, 0j)

        for layer in range(reached - 1, -1, -1):
            contrast = (induction[node, layer - 1] if layer else 0j) - induction[node, layer]
            _reflect(
                reach[layer],
                contrast,
                vertical[layer],
                vertical[layer + 1],
                damping[layer],
                reflection[layer + 1],
                reflection[layer],
            )
        surface, total = reflection[0], 0j
        for lane in range(lanes):
            total += weight[lane] * load(surface, lane)
        sums[node] = total
        if not derivatives:
            continue

        for lane in range(lanes):
            value = 1 + load(surface, lane)
            store(field, lane, value * value * (-0.5 * weight[lane] / wavenumber[lane]))
        for layer in range(reached):
            height = thickness[layer] if layer < layers - 1 else 0.0
            integral, at_base = _sense(
                reach[layer],
                height,
                vertical[layer + 1],
                damping[layer],
                reflection[layer + 1],
                field,
            )
            by_induction[node, layer] = integral * induction[node, layer]
            if layer < layers - 1:
                step = induction[node, layer] - induction[node, layer + 1]
                by_depth[node, layer] = at_base * step
    return sums, by_induction, by_depth
