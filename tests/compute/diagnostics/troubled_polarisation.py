"""Synthetic loop soundings over random earths, polarisable or clean."""

import numpy as np

from tests.support import forward

STRENGTHS = {"clean": (0.0, 0.0), "weak": (0.05, 0.25), "fair": (0.25, 0.5), "strong": (0.5, 0.85)}
# The side of the loop in m, and the first and last gate in s.
_LOOPS = [(12.5, 6e-6, 1e-3), (25.0, 8e-6, 4e-3), (50.0, 1.5e-5, 7e-3), (100.0, 3e-5, 1.5e-2)]


def random_case(seed, strength):
    """Return an earth with one or two polarisable layers, unless clean, and its dataset."""
    generator = np.random.default_rng([seed, list(STRENGTHS).index(strength)])
    side, first, last = _LOOPS[generator.integers(len(_LOOPS))]
    layers = generator.integers(3, 5)
    levels = generator.uniform(0.6, 2.7, layers)
    while abs(np.diff(levels)).min() < 0.4:
        levels = generator.uniform(0.6, 2.7, layers)
    thickness = 2 * np.sqrt(side) * 10 ** generator.uniform(-0.2, 0.4, layers - 1)
    earth = {"resistivity": 10**levels, "thickness": thickness * 1.4 ** np.arange(layers - 1)}
    if strength != "clean":
        chargeability = np.zeros(layers)
        chosen = generator.choice(layers - 1, generator.integers(1, 3), replace=False)
        chargeability[chosen] = generator.uniform(*STRENGTHS[strength], len(chosen))
        earth |= {
            "chargeability": chargeability,
            "tau": 10 ** generator.uniform(-4.7, -2.3, layers),
            "c": generator.uniform(0.35, 0.85, layers),
        }
    earth = {name: values.tolist() for name, values in earth.items()}
    receiver = ("central", "coincident")[generator.integers(2)]
    system = {"loop_side": side, "receiver": receiver, "ramp": side * 1e-7}
    return earth, measured(earth, system, np.geomspace(first, last, 30), generator)


def measured(earth, system, time, generator, offset=0.0, station="S"):
    """Return a dataset whose errors state the noise of stacking, but not 1.5 % of scatter."""
    more = {name: earth[name] for name in ("chargeability", "tau", "c") if name in earth}
    voltage = forward(
        earth["resistivity"], earth["thickness"], more, method="tem", time=time, **system
    )["voltage"]
    noise = 10 ** generator.uniform(-10.7, -9.7) * np.sqrt(1e-3 / time)
    error = np.hypot(0.003 * voltage, noise)
    scatter = generator.standard_normal((2, len(time)))
    voltage = voltage * (1 + 0.015 * scatter[0]) + error * scatter[1] + offset
    columns = {"time": time.tolist(), "voltage": voltage.tolist(), "error": error.tolist()}
    return {"method": "tem", "station": station, "columns": columns, "system": system}
