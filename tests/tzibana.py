"""The published models of Lake Tzibaná (Bücker et al. 2020), and how ours compare."""

from pathlib import Path

import numpy as np

from compute.data.earth import LayeredEarth


def published(path):
    """Return gate times, the authors' RMS misfit in percent of the voltage, and their earth."""
    _, gates, layers = Path(path).read_text().split("\n#")
    _, time, _, _, observed, computed = np.loadtxt(gates.splitlines()[1:]).T
    rows = [line.split() for line in layers.splitlines()[1:] if line.strip()]
    earth = LayeredEarth(
        np.array([float(row[1]) for row in rows]), np.array([float(row[6]) for row in rows[:-1]])
    )
    return time, 100 * np.sqrt(np.mean((computed / observed - 1) ** 2)), earth


def misfit_on(station, time):
    """Return our RMS misfit in percent on the given gates, all of which must have been fitted."""
    (data,) = station["data"]
    gates = np.isclose(np.array(data["axis"])[:, None], time, rtol=1e-3, atol=0).any(axis=1)
    assert gates.sum() == len(time)
    ratio = np.array(station["response"][0]) / data["observed"]
    return 100 * np.sqrt(np.mean((ratio[gates] - 1) ** 2))


def earth_of(station):
    return LayeredEarth(
        *(np.array(station["model"][name]) for name in ("resistivity", "thickness"))
    )
