"""Synthetic TEM and DC soundings of random earths, each with one planted trouble or none.

The stated errors are those of stacking, so they do not show the trouble.
"""

import numpy as np

from compute.data.dc import DcSounding
from compute.data.earth import LayeredEarth
from compute.data.tem_system import TemSystem
from compute.forward.layered.dc import dc_forward
from compute.forward.layered.tem import TemForward

TEM_TROUBLES = (
    *("none", "gate bias", "spikes", "offset", "magnetic soil", "ringing", "coupling"),
    *("unstated ramp", "two moments", "shifted moment", "unstated second ramp"),
)
DC_TROUBLES = ("none", "segment shifts", "typing error", "leakage")


def log_uniform(generator, low, high, size=None):
    return np.exp(generator.uniform(np.log(low), np.log(high), size))


def random_earth(generator, top):
    """Three or four layers of 3 to 1,000 Ωm, with contrasts of 3 to 30."""
    layers = generator.integers(3, 5)
    while True:
        resistivity = log_uniform(generator, 3, 1000, layers)
        steps = abs(np.diff(np.log(resistivity)))
        if steps.min() > np.log(3) and steps.max() < np.log(30):
            break
    growth = np.cumprod([1, *generator.uniform(1.2, 3.5, layers - 2)])
    thickness = log_uniform(generator, *top) * growth
    return {"resistivity": resistivity.tolist(), "thickness": thickness.tolist()}


def as_earth(truth):
    return LayeredEarth(np.array(truth["resistivity"], float), np.array(truth["thickness"], float))


def decay(truth, system, time):
    return TemForward([(TemSystem(**system), time)]).response(as_earth(truth))


def recorded(generator, time, voltage, system, background=1e-10):
    """Return a dataset with 0.3 % of noise, and a background that falls with the root of time."""
    error = np.hypot(0.003 * voltage, background * np.sqrt(1e-3 / time))
    voltage = voltage + error * generator.standard_normal(len(time))
    columns = {"time": time.tolist(), "voltage": voltage.tolist(), "error": error.tolist()}
    return {"method": "tem", "station": "synthetic", "system": system, "columns": columns}


def tem_case(trouble, seed):
    """Return the true earth and the station's datasets."""
    generator = np.random.default_rng(seed)
    truth = random_earth(generator, (6, 30))
    side = float(generator.choice([25, 40, 50, 100]))
    receiver = "central" if generator.random() < 0.75 else "coincident"
    system = {"loop_side": side, "receiver": receiver, "ramp": generator.uniform(2e-6, 6e-6)}
    if trouble in ("two moments", "shifted moment", "unstated second ramp"):
        return truth, _two_moments(generator, truth, system, trouble)
    time = np.geomspace(8e-6, 5e-3, generator.integers(26, 36))
    if trouble == "unstated ramp":
        system["ramp"] = log_uniform(generator, 3e-6, 4e-5)
    voltage = decay(truth, system, time)
    clear = int(np.sum(voltage > 1e-9 * np.sqrt(1e-3 / time)))  # Gates well above the noise.
    late = generator.integers(int(0.6 * clear), clear)
    if trouble == "gate bias":
        voltage *= 1 + generator.uniform(0.01, 0.025) * generator.standard_normal(len(time))
    elif trouble == "spikes":
        gates = generator.choice(clear, generator.integers(1, 4), replace=False)
        voltage[gates] *= generator.choice([0.3, 0.6, 1.4, 2, 4, -1], len(gates))
    elif trouble == "offset":
        voltage += generator.choice([-1, 1]) * voltage[late]
    elif trouble == "magnetic soil":
        voltage += voltage[late] * (time[late] / time) ** generator.uniform(0.97, 1.08)
    elif trouble == "ringing":
        lasts = time[generator.integers(1, 6)]
        swing = np.cos(2 * np.pi * time / log_uniform(generator, 3e-6, 2e-5) + generator.random())
        voltage *= 1 + generator.uniform(0.3, 1) * np.exp(-time / lasts) * swing
    elif trouble == "coupling":
        gate = generator.integers(clear // 3, int(0.75 * clear))
        swing = np.sin(2 * np.pi * time / (time[gate] * generator.uniform(0.5, 2)))
        voltage += voltage[gate] * generator.uniform(0.4, 2) * np.exp(-time / time[gate]) * swing
    elif trouble == "unstated ramp":
        del system["ramp"]
    return truth, [recorded(generator, time, voltage, system)]


def _two_moments(generator, truth, system, trouble):
    early, late = np.geomspace(8e-6, 4e-4, 18), np.geomspace(9e-5, 8e-3, 20)
    strong = system | {"ramp": generator.uniform(2e-5, 6e-5)}
    weak_voltage, strong_voltage = decay(truth, system, early), decay(truth, strong, late)
    if trouble == "shifted moment":
        weak_voltage *= generator.uniform(1.1, 1.4) ** generator.choice([-1, 1])
    elif trouble == "unstated second ramp":
        del strong["ramp"]
    return [
        recorded(generator, early, weak_voltage, system, 3e-10),
        recorded(generator, late, strong_voltage, strong, 3e-11),
    ]


def dc_case(trouble, seed):
    """Return the true earth and a Schlumberger sounding without stated errors."""
    generator = np.random.default_rng(seed)
    truth = random_earth(generator, (1.5, 8))
    spacing = np.geomspace(1.5, generator.choice([200, 300, 500]), generator.integers(18, 28))
    dipole = np.select([spacing < 12, spacing < 70], [0.5, 2.5], 10.0)
    if generator.random() < 0.5:  # The crew repeats the last spacing with the new MN.
        changes = np.flatnonzero(np.diff(dipole)) + 1
        dipole = np.insert(dipole, changes, dipole[changes])
        spacing = np.insert(spacing, changes, spacing[changes - 1])
    layout = DcSounding(station="", columns={"ab2": spacing, "mn2": dipole})
    rho = dc_forward(layout.distances()).linearise(as_earth(truth))[0]
    rho *= np.exp(generator.uniform(0.01, 0.04) * generator.standard_normal(len(rho)))
    if trouble == "segment shifts":
        rho *= np.exp(0.12 * generator.standard_normal(3))[
            np.unique(dipole, return_inverse=True)[1]
        ]
    elif trouble == "typing error":
        readings = generator.choice(len(rho), generator.integers(1, 3), replace=False)
        rho[readings] *= generator.choice([0.1, 0.5, 1.5, 2, 10], len(readings))
    elif trouble == "leakage":  # A fixed share of the current reaches M, so ρa gains with K.
        factor = layout.geometric_factor()
        rho += factor * (rho / factor)[-generator.integers(2, 6)]
    columns = {"ab2": spacing.tolist(), "mn2": dipole.tolist(), "rho": rho.tolist()}
    return truth, [{"method": "dc", "station": "synthetic", "columns": columns}]
