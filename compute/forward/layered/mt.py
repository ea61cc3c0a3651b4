"""The plane-wave (MT, RMT) response of a layered earth, and its Jacobian.

Time dependence is exp(+iωt), so Zxy has a phase of 45° over a half-space. Derivatives follow
from the electric field in the ground: δZ = -Z² ∫ δσ (E/E₀)² dz.
"""

import numpy as np

from compute.constants import MU_0, Floats
from compute.data.earth import LayeredEarth
from compute.kernels import kernel
from compute.numerics.elementary import decay, inverse, load, store


def response(earth: LayeredEarth, frequency: Floats) -> tuple[Floats, Floats]:
    """Return the apparent resistivity in ohm m and the phase of Zxy in degrees.

    Parameters
    ----------
    earth : LayeredEarth
        Resistivities in ohm m and thicknesses in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.

    Returns
    -------
    resistivity, phase : ndarray, shape (frequencies,)

    Examples
    --------
    >>> earth = LayeredEarth(np.array([31.0, 263.0]), np.array([8.0]))
    >>> [round(float(value[0]), 2) for value in response(earth, np.array([19600.0]))]
    [56.61, 26.68]
    """
    values, _ = linearise(earth, frequency)
    return np.exp(values[: len(frequency)]), np.degrees(values[len(frequency) :]) / 2


def linearise(earth: LayeredEarth, frequency: Floats) -> tuple[Floats, Floats]:
    """Return ln ρa, then twice the phase in rad: the real and imaginary parts of ln(Z²/ωμ0).

    The Jacobian's columns are the derivatives by ln resistivity, then by ln thickness.

    Parameters
    ----------
    earth : LayeredEarth
        Resistivities in ohm m and thicknesses in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.

    Returns
    -------
    values : ndarray, shape (2 × frequencies,)
    jacobian : ndarray, shape (2 × frequencies, 2 × layers - 1)
    """
    values, derivatives = _sweep(frequency, earth.resistivity, earth.thickness)
    return values.ravel(), derivatives.reshape(len(derivatives), -1).T


@kernel
def _sweep(frequency: Floats, resistivity: Floats, thickness: Floats) -> tuple[Floats, Floats]:
    count, layers = len(frequency), len(resistivity)
    # A layer's vertical wavenumber is (1 + i) × scale × admittance.
    scale, admittance = np.sqrt(np.pi * MU_0 * frequency), 1 / np.sqrt(resistivity)
    damping = np.zeros((layers, 2, count))
    reflection = np.zeros((layers, 2, count))  # At the base of each layer.
    for layer in range(layers - 2, -1, -1):
        upper, lower = admittance[layer], admittance[layer + 1]
        local, path = (upper - lower) / (upper + lower), 2 * thickness[layer] * upper
        loss, at_base = damping[layer], reflection[layer]
        next_loss, next_base = damping[layer + 1], reflection[layer + 1]
        for lane in range(count):
            store(loss, lane, decay(complex(path * scale[lane], path * scale[lane])))
        for lane in range(count):
            echo = load(next_base, lane) * load(next_loss, lane)
            store(at_base, lane, (local + echo) * inverse(1 + local * echo))

    values, field = np.zeros((2, count)), np.zeros((2, count))
    for lane in range(count):
        echo = load(reflection[0], lane) * load(damping[0], lane)
        ratio = (1 + echo) * inverse(1 - echo) / admittance[0]  # Z = (1 + i) × scale × ratio
        values[0, lane] = np.log(ratio.real**2 + ratio.imag**2)
        values[1, lane] = 2 * np.arctan2(ratio.imag, ratio.real) + np.pi / 2
        store(field, lane, ratio)

    derivatives = np.zeros((2 * layers - 1, 2, count))
    for layer in range(layers):
        loss, at_base, own = damping[layer], reflection[layer], admittance[layer]
        by_resistivity = derivatives[layer]
        path = 4 * thickness[layer] * own if layer < layers - 1 else 0.0
        for lane in range(count):
            base, lost = load(at_base, lane), load(loss, lane)
            echo = base * lost
            downward = load(field, lane) * inverse((1 + echo) * (1 + echo))
            crossed = complex(path * scale[lane], path * scale[lane]) * echo
            store(by_resistivity, lane, own * downward * ((1 - lost) * (1 + base * echo) + crossed))
            store(field, lane, downward * lost * (1 + base) * (1 + base))
        if layer < layers - 1:
            by_depth, step = derivatives[layers + layer], 2 * (admittance[layer + 1] ** 2 - own**2)
            for lane in range(count):
                store(by_depth, lane, complex(step, step) * scale[lane] * load(field, lane))

    # A thicker layer pushes down every boundary beneath it.
    field[:] = 0.0
    for layer in range(layers - 2, -1, -1):
        by_thickness = derivatives[layers + layer]
        for lane in range(count):
            store(field, lane, load(field, lane) + load(by_thickness, lane))
            store(by_thickness, lane, load(field, lane) * thickness[layer])
    return values, derivatives
