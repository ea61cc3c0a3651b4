"""What tests need from outside the repository, and small builders of jobs."""

import os
from pathlib import Path

import numpy as np
import pytest

import compute

ROOT = Path(__file__).resolve().parents[1]


def require(present, what):
    """Skip a test whose prerequisite is absent. Under CI that is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def shared(pattern):
    """Return the files under ../shared/data that match a pattern, sorted."""
    paths = sorted((ROOT.parent / "shared" / "data").glob(pattern))
    require(paths, f"../shared/data/{pattern}")
    return [str(path) for path in paths]


def tzibana_files():
    folder = "field/tem/temfast-tzibana"
    return shared(f"{folder}/raw/*") + shared(f"{folder}/*.txt")


def forward(resistivity, thickness, **system):
    """Return the columns of a forward job as arrays."""
    model = {"resistivity": list(resistivity), "thickness": list(thickness)}
    system = {name: np.asarray(value).tolist() for name, value in system.items()}
    job = {"kind": "forward-1d", "settings": {"model": model, "system": system}}
    return {name: np.array(values) for name, values in compute.run(job)["columns"].items()}


def unit_noise(shape, seed):
    noise = np.random.default_rng(seed).standard_normal(shape)
    return noise / np.sqrt(np.mean(noise**2))


def tem_dataset(resistivity=(100, 10, 300), thickness=(20, 30), noise=0.03, seed=1, **system):
    """Return a synthetic TEM dataset without stated errors."""
    time = system.pop("time", np.geomspace(1e-5, 5e-3, 28))
    system = {"loop_side": 40, "ramp": 5e-6} | system
    voltage = forward(resistivity, thickness, method="tem", time=time, **system)["voltage"]
    voltage *= 1 + noise * unit_noise(len(time), seed)
    columns = {"time": time.tolist(), "voltage": voltage.tolist()}
    return {"method": "tem", "station": "T1", "columns": columns, "system": system}


def mt_dataset(resistivity=(100, 10, 1000), thickness=(500, 2000), noise=0.03, seed=1):
    """Return a synthetic MT dataset without stated errors."""
    columns = forward(resistivity, thickness, method="mt", frequency=np.geomspace(1e3, 1e-2, 30))
    scatter = noise * unit_noise((2, 30), seed)
    for component in ("xy", "yx"):
        columns[f"rho_{component}"] *= np.exp(scatter[0])
        columns[f"phase_{component}"] += np.degrees(scatter[1] / 2)
    columns = {name: values.tolist() for name, values in columns.items()}
    return {"method": "mt", "station": "M1", "columns": columns}


def invert(*datasets, **settings):
    """Return the result of the first station."""
    job = {"kind": "invert-1d", "settings": settings, "datasets": list(datasets)}
    return compute.run(job)["stations"][0]
