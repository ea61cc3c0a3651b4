"""Synthetic MT soundings of random layered earths, each with one trouble of the field.

The stated errors are those of stacking, so they do not show the trouble. A strength runs from 0,
the weakest that matters, to 1. `python -m tests.compute.diagnostics.troubled_mt` prints the score.
"""

from collections import Counter

import numpy as np

import compute
from compute.data.distortion import rotation
from compute.data.earth import LayeredEarth
from compute.data.mt import COMPONENTS
from compute.data.wires import Wire
from compute.formats.mt.impedance import impedance_columns
from compute.forward.layered import controlled_source
from tests.compute.diagnostics.scoring import outcome

MU_0 = 4e-7 * np.pi
ANTIDIAGONAL = np.array([[0, 1], [-1, 0]])
BANDS = {"amt": (1e4, 1.0), "wide": (1e4, 0.1), "broad": (300.0, 3e-3)}  # Hz


def impedance_of(earth, frequency):
    """Return Z/√(ωμ0) by Wait's recursion."""
    impedance = np.sqrt(1j * earth["resistivity"][-1]) * np.ones(len(frequency))
    for resistivity, thickness in zip(
        earth["resistivity"][-2::-1], earth["thickness"][::-1], strict=True
    ):
        own = np.sqrt(1j * resistivity)
        tanh = np.tanh(thickness * np.sqrt(2j * np.pi * frequency * MU_0 / resistivity))
        impedance = own * (impedance + own * tanh) / (own + impedance * tanh)
    return impedance


def random_earth(generator, highest):
    """Return three or four layers from 2 to 2000 ohm m, each unlike the one above."""
    count = generator.integers(3, 5)
    resistivity = [10 ** generator.uniform(0.7, 2.7)]
    while len(resistivity) < count:
        value = 10 ** generator.uniform(0.3, 3.3)
        if 0.5 < abs(np.log10(value / resistivity[-1])) < 2:
            resistivity.append(value)
    top = 503 * np.sqrt(resistivity[0] / highest) * generator.uniform(1.5, 5)
    thickness = top * np.cumprod([1, *generator.uniform(1.5, 3.5, count - 2)])
    return {"resistivity": resistivity, "thickness": thickness.tolist()}


def complex_noise(generator, shape):
    return generator.standard_normal((*shape, 2)) @ [1, 1j]


def _shear(tensor, frequency, earth, strength, generator):
    shear = generator.choice([-1, 1]) * (0.4 + 0.59 * strength)
    return np.array([[1, shear], [shear, 1]]) @ tensor


def _groom_bailey(tensor, frequency, earth, strength, generator):
    shear = generator.choice([-1, 1]) * np.radians(15 + 29 * strength)
    sheared = np.array([[np.cos(shear), np.sin(shear)], [np.sin(shear), np.cos(shear)]])
    anisotropy = generator.uniform(-0.2, 0.2)
    gains = np.diag([1 + anisotropy, 1 - anisotropy]) / np.hypot(1, anisotropy)
    return rotation(generator.uniform(-30, 30)) @ sheared @ gains @ tensor


def _static_shift(tensor, frequency, earth, strength, generator):
    gain = (4 + 16 * strength) ** (generator.choice([-1, 1]) / 2)
    return np.diag(generator.permutation([gain, 1])) @ tensor


def _dead_band_weight(frequency, generator):
    amt = frequency.max() > 5e3 and (frequency.min() > 0.5 or generator.random() < 0.6)
    low, high = (900, 5200) if amt else (generator.uniform(0.1, 0.5), generator.uniform(2, 5))
    place = np.log(frequency / low) / np.log(high / low)
    return np.where((place > 0) & (place < 1), np.sin(np.pi * place.clip(0, 1)) ** 0.7, 0)


def _dead_band_scatter(tensor, frequency, earth, strength, generator):
    inside = (_dead_band_weight(frequency, generator) > 0)[:, None, None]
    noise = (0.08 + 0.25 * strength) * complex_noise(generator, (len(frequency), 2, 1))
    return tensor * np.exp(inside * (noise - 0.3 * strength))


def _dead_band_bias(tensor, frequency, earth, strength, generator):
    loss = (0.25 + 0.55 * strength) * _dead_band_weight(frequency, generator)
    return tensor * np.sqrt(1 - loss)[:, None, None]


def _spoiled(tensor, index, strength, generator):
    turn = np.exp(2j * np.pi * generator.random((len(index), 2, 1)))
    spoiled = tensor.copy()
    spoiled[index] *= np.exp((0.2 + 0.6 * strength) * turn)
    return spoiled


def _power_line(tensor, frequency, earth, strength, generator):
    lines = generator.choice([50, 60, 16.7]) * np.array([1, 3, 5])
    index = np.unique(abs(np.log(frequency[:, None] / lines)).argmin(axis=0))
    return _spoiled(tensor, index, strength, generator)


def _outliers(tensor, frequency, earth, strength, generator):
    return _spoiled(tensor, generator.choice(len(frequency), 3, replace=False), strength, generator)


def _onset(frequency, strength):
    """Return the index from which a trouble of the long periods sets in."""
    return int(len(frequency) * (0.72 - 0.25 * strength))


def _transmitter(tensor, frequency, earth, strength, generator):
    """A grounded wire whose distance is one skin depth at the onset."""
    onset = _onset(frequency, strength)
    offset = min(503 * abs(tensor[onset, 0, 1]) / np.sqrt(frequency[onset]), 9e4)
    layers = LayeredEarth(np.array(earth["resistivity"]), np.array(earth["thickness"]))
    wire = Wire(wire_length=offset / 20, receiver=(0, offset))
    size, angle = controlled_source.csamt(layers, frequency, wire, "xy")[0].reshape(2, -1)
    return np.exp((size + 1j * angle) / 2)[:, None, None] * ANTIDIAGONAL


def _near_source(tensor, frequency, earth, strength, generator, lowest=0.0):
    """Noise with a real, constant impedance, which outweighs the signal below the onset."""
    onset = _onset(frequency, strength)
    near = abs(tensor[onset, 0, 1]) * np.sqrt(frequency[onset] / frequency)
    share = 1 / (1 + (frequency / frequency[onset]) ** 2) / (1 + (lowest / frequency) ** 6)
    return tensor * (1 - share)[:, None, None] + (share * near)[:, None, None] * ANTIDIAGONAL


def _near_source_band(tensor, frequency, earth, strength, generator):
    lowest = frequency[_onset(frequency, 1)] / (15 + 25 * strength)
    return _near_source(tensor, frequency, earth, 1, generator, lowest)


def _wrong_phase(tensor, frequency, earth, strength, generator):
    turn = generator.choice([-1, 1]) * np.radians(10 + 10 * strength)
    return tensor * np.exp(1j * turn)


def _two_dimensional(tensor, frequency, earth, strength, generator):
    """Below the top layer, one direction sees other ground."""
    factor = (20 + 80 * strength) ** (
        1 if earth["resistivity"][1] < earth["resistivity"][0] else -1
    )
    top, *deeper = earth["resistivity"]
    other = earth | {"resistivity": [top, *(factor * value for value in deeper)]}
    split = tensor.copy()
    split[:, 1, 0] = -impedance_of(other, frequency)
    turn = rotation(generator.uniform(0, 90))
    return turn @ split @ turn.T


def _three_dimensional(tensor, frequency, earth, strength, generator):
    """A diagonal that is out of phase grows with the period."""
    growth = 1 / (1 + frequency / frequency[_onset(frequency, strength)])
    diagonal = 1j * (0.3 + 0.4 * strength) * growth * tensor[:, 0, 1]
    return tensor + diagonal[:, None, None] * np.eye(2)


TREATABLE = {
    "none": lambda tensor, *_: tensor,
    "shear": _shear,
    "twist, shear and anisotropy": _groom_bailey,
    "dead band, scatter": _dead_band_scatter,
    "dead band, bias": _dead_band_bias,
    "power line": _power_line,
    "outliers": _outliers,
    "near source": _near_source,
    "near source in a band": _near_source_band,
    "transmitter": _transmitter,
}
UNTREATABLE = {
    "static shift": _static_shift,
    "wrong phase": _wrong_phase,
    "2D": _two_dimensional,
    "3D": _three_dimensional,
}
TROUBLES = TREATABLE | UNTREATABLE


def dataset_of(frequency, tensor, generator, noise=0.015):
    """Return a dataset from Z/√(ωμ0), with noise as a share of the tensor's size."""
    tensor = tensor * np.sqrt(5 * frequency)[:, None, None]
    error = noise * np.sqrt((abs(tensor) ** 2).sum(axis=(1, 2)) / 2)
    noisy = tensor + error[:, None, None] * complex_noise(generator, tensor.shape)
    columns = {"frequency": frequency}
    for name, values in zip(COMPONENTS, noisy.reshape(-1, 4).T, strict=True):
        columns |= impedance_columns(name, frequency, values, error)
    listed = {name: values.tolist() for name, values in columns.items()}
    return {"method": "mt", "station": "Synthetic", "columns": listed}


def troubled(trouble, seed, strength=None, band=None):
    """Return a dataset and its true earth. What is not given is drawn from the seed."""
    generator = np.random.default_rng([seed, list(TROUBLES).index(trouble)])
    drawn = generator.random(), generator.choice(list(BANDS))
    highest, lowest = BANDS[band or drawn[1]]
    count = round(generator.uniform(6, 10) * np.log10(highest / lowest))
    frequency = np.geomspace(highest, lowest, count)
    earth = random_earth(generator, highest)
    tensor = impedance_of(earth, frequency)[:, None, None] * ANTIDIAGONAL
    strength = drawn[0] if strength is None else strength
    tensor = TROUBLES[trouble](tensor, frequency, earth, strength, generator)
    return dataset_of(frequency, tensor, generator, generator.uniform(0.005, 0.025)), earth


def invert(dataset, **settings):
    job = {"kind": "invert-1d", "settings": settings, "datasets": [dataset]}
    return compute.run(job)["stations"][0]


def score(trouble, seeds):
    """Count the default inversions that are right, misleading and flagged."""
    cases = (troubled(trouble, seed) for seed in seeds)
    return Counter(outcome(invert(dataset), earth) for dataset, earth in cases)
