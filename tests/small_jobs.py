"""For each kind, quick jobs on synthetic data that bring out every column of its result."""

import numpy as np

import compute
from tests import lines, loops, signals, spectra, systems

HALF_SPACE = {"resistivity": [100]}
COARSE = {"model": HALF_SPACE, "fineness": 0.5}
LOOP = loops.COINCIDENT | {"time": [3e-4, 1e-3, 2e-3]}
WAVES = {"method": "mt", "frequency": [10]}
BLOCK = {"model": lines.BLOCK, "system": WAVES, "stations": [0, 900], "fineness": 0.5}
PLUG = {"length": 0.03, "diameter": 0.03, "upstream": 20, "downstream": 20}
PULSE = [{"pressure": 5, "time": second, "difference": 0.8**second} for second in range(6)]
GRADIENT = {"frequency": 0.02, "cxy_real": 4, "cxy_imaginary": -3}
RATIO = {"by_ratio_real": 0.87, "by_ratio_imaginary": -0.15}
WEDGE = {"dips": [{"dip": 45}], "contrasts": [{"upper": 50, "lower": 10}]}


def forward(name, **model):
    system = {key: np.asarray(value).tolist() for key, value in systems.SYSTEMS[name].items()}
    earth = dict(zip(("resistivity", "thickness"), systems.EARTH, strict=True))
    return {"model": earth | model, "system": system}


def measured(name, **model):
    settings = forward(name, **model)
    columns = compute.run({"kind": "forward-1d", "settings": settings})["columns"]
    system = {key: value for key, value in settings["system"].items() if key != "tilt"}
    return {"method": system["method"], "station": name, "columns": columns, "system": system}


def tensors():
    datasets = lines.line(frequency=(10, 3))[:2]
    for number, dataset in enumerate(datasets):
        dataset["position"]["distance"] = 600 * number
    return datasets


def one_loop():
    return loops.datasets(HALF_SPACE, [0], np.geomspace(2e-4, 2e-3, 6), fineness=0.5)


def spectrum():
    return [spectra.spectrum(spectra.pelton(200, [(0.2, 0.01, 0.5)]))]


def transients():
    noise = np.random.default_rng(0).normal(size=(8, 400))
    return [
        signals.record(signals.transients(8, 400, lines={900: 30})),
        signals.record(noise, "noise.npy", transmitter_off=True),
    ]


def series(name, seed):
    values = signals.series(12_000, magnetic=0.2, seed=seed)
    return signals.timed_series(values, f"{name}.npy", name, start="2024-05-01")


# Each gives pairs of settings and datasets.
SMALL_JOBS = {
    "invert-1d": lambda: [
        ({}, [measured(name) for name in ("tem", "mt", "dc", "fdem", "lotem-ex")]),
        (
            {"style": "layered", "layers": 3, "polarisation": "on"},
            [measured("tem", **systems.POLARISABLE)],
        ),
        (
            {"style": "layered", "layers": 3, "anisotropy": True},
            [measured(name) | {"station": "A"} for name in ("tem", "dc")],
        ),
    ],
    "forward-1d": lambda: [(forward(name), []) for name in systems.SYSTEMS],
    "appraise-1d": lambda: [({"layers": 3, "samples": 2000}, [measured("mt")])],
    "feasibility": lambda: [({"layouts": [{"instrument": "rmt"}]}, [])],
    "mt-strike": lambda: [({}, lines.line())],
    "separate-modes": lambda: [({}, lines.line(stations=range(-2400, 2401, 300), frequency=[1]))],
    "forward-anisotropic": lambda: [({}, [])],
    "forward-2d": lambda: [
        (BLOCK | {"solver": "wavelet"}, []),
        (BLOCK | {"line_current": {"distance": 0, "height": 1e5, "current": 1e3}}, []),
        (COARSE | {"system": LOOP, "stations": [0]}, []),
    ],
    "invert-2d": lambda: [({"l_curve": 3, "iterations": 1}, lines.line())],
    "test-section": lambda: [(COARSE, one_loop()), (COARSE, tensors())],
    "fit-section": lambda: [(COARSE, one_loop())],
    "forward-3d": lambda: [
        (COARSE | {"system": system, "stations": [[0, 0]]}, []) for system in (WAVES, LOOP)
    ],
    "test-volume": lambda: [(COARSE | {"periods": [0.1]}, tensors())],
    "dipping-layer": lambda: [(WEDGE | {"first_gate": 1e-3, "last_gate": 2e-3}, [])],
    "tem-process": lambda: [({"rank": True}, transients())],
    "tem-merge": lambda: [({}, [measured("tem"), measured("lotem-ex")])],
    "mt-process": lambda: [
        ({"remote": "B.npy", "monitoring": 1}, [series("A", 0), series("B", 1)])
    ],
    "calibrate": lambda: [({"ramps": [{"current": n, "ramp": n * 2e-5} for n in (1, 3)]}, [])],
    "fit-cole-cole": lambda: [({"terms": 1, "coupling": True}, spectrum())],
    "fit-debye": lambda: [({}, spectrum())],
    "fit-series": lambda: [({}, spectrum())],
    "archie": lambda: [({"resistivity": 125, "water_resistivity": 5}, [])],
    "geochemistry": lambda: [({"analysis": {"SiO2": 70, "Rb": 200, "Y": 30, "Nb": 15}}, [])],
    "k-ar-age": lambda: [({"age": 300, "age_error": 5}, [])],
    "pulse-decay": lambda: [(PLUG | {"readings": PULSE}, [])],
    "sq-sounding": lambda: [
        ({"harmonics": [{"harmonic": 1, "c_real": 750, "c_imaginary": -155}]}, [])
    ],
    "vertical-gradient": lambda: [({"readings": [GRADIENT | RATIO], "depth": 600}, [])],
    "tidal-field": lambda: [({}, [signals.tidal_record(60)])],
    "tidal-channel": lambda: [({}, [])],
}
