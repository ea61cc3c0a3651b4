"""What tests need from outside the repository, and small builders of jobs."""

import csv
import os
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

import compute
from compute.kinds.forward_1d import ForwardSettings
from compute.methods.documents import to_document
from compute.methods.noise import with_noise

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


def forward(resistivity, thickness, more=(), **system):
    """Return the columns of a forward job as arrays. `more` holds the model's other lists."""
    model = {"resistivity": list(resistivity), "thickness": list(thickness), **dict(more)}
    system = {name: np.asarray(value).tolist() for name, value in system.items()}
    job = {"kind": "forward-1d", "settings": {"model": model, "system": system}}
    return {name: np.array(values, float) for name, values in compute.run(job)["columns"].items()}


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


def synthetic(earth, system, noise=0.03, seed=1, more=(), **fields):
    """Return a dataset of any system, with its errors and with noise."""
    model = {"resistivity": list(earth[0]), "thickness": list(earth[1]), **dict(more)}
    system = {name: np.asarray(value).tolist() for name, value in system.items()}
    settings = ForwardSettings.model_validate({"model": model, "system": system})
    clean = settings.system.record(settings.model.earth)
    return (
        to_document(with_noise(clean, noise, np.random.default_rng(seed)))
        | {"station": "S"}
        | fields
    )


def reference_cases(name):
    """Yield the model and the columns of each case in a file of reference responses."""

    def rows(name):
        with Path(shared(f"reference/{name}.csv")[0]).open() as stream:
            return list(csv.DictReader(stream))

    def columns(rows):
        names = set(rows[0]) - {"model"}
        return {name: np.array([float(row[name] or 0) for row in rows]) for name in names}

    for _, group in groupby(rows(name), lambda row: row["case"]):
        case = list(group)
        yield (
            columns([row for row in rows("models_1d") if row["model"] == case[0]["model"]]),
            columns(case),
        )
