"""TEM over 2D and 3D earths, for tests and benchmarks."""

from pathlib import Path

import numpy as np

import compute
from compute.data.earth import LayeredEarth
from tests.lines import box
from tests.support import forward, shared, unit_noise

COINCIDENT = {"method": "tem", "loop_side": 100, "receiver": "coincident"}
# Resistivities, thicknesses, and the time at which the signal falls to 0.01 nV/(A m²).
LAYERED = [
    ([1], [], 0.191),
    ([10], [], 0.048),
    ([100], [], 0.012),
    ([1000], [], 0.003),
    ([100, 10, 100], [50, 50], 0.017),
    ([10, 100, 10], [50, 50], 0.04),
]
PRISM = {"resistivity": [100], "bodies": [box(75, 125, 40, 100, 2)]}
FAULT = {
    "resistivity": [60],
    "bodies": [{"polygon": [[0, 30], [1e5, 30], [1e5, 150], [40, 150]], "resistivity": 4}],
}


def modelled(kind, model, stations, time, system=COINCIDENT, **more):
    """Return the job's result, and the voltages as (stations, gates)."""
    settings = {"model": model, "system": system | {"time": np.asarray(time).tolist()}}
    settings |= {"stations": np.asarray(stations, float).tolist()} | more
    result = compute.run({"kind": kind, "settings": settings})
    return result, np.array([station["columns"]["voltage"] for station in result["stations"]])


def layered_error(kind, resistivity, thickness, last, system=COINCIDENT, **more):
    """Return the largest relative difference from 1D, and the result."""
    time, model = np.geomspace(3e-5, last, 15), {"resistivity": resistivity, "thickness": thickness}
    stations = [0] if kind == "forward-2d" else [[0, 0]]
    result, (found,) = modelled(kind, model, stations, time, system, **more)
    exact = forward(resistivity, thickness, time=time, **system)["voltage"]
    return abs(found / exact - 1).max(), result


def prism_errors(receivers=None):
    """Return the relative differences from the reference, and those over its tolerance."""
    table = np.genfromtxt(shared("reference/tem2d_prism.csv")[0], delimiter=",", names=True)
    table = table[np.isin(table["rx_x_m"], receivers or table["rx_x_m"])]
    places, time = np.unique(table["rx_x_m"]), np.unique(table["time_s"])
    system = {"method": "tem", "loop_side": 100}
    _, found = modelled("forward-2d", PRISM, places, time, system, loop_centre=0)
    apart = abs(-found.ravel() / table["dbzdt_T_per_s"] - 1)[table["near_sign_change"] == 0]
    return apart, apart / np.maximum(
        0.03, 3 * table["est_rel_error"][table["near_sign_change"] == 0]
    )


def datasets(model, stations, time, noise=0.03, system=COINCIDENT, **more):
    _, voltages = modelled("forward-2d", model, stations, time, system, **more)
    voltages *= 1 + noise * unit_noise(voltages.shape, 8)
    own = {name: value for name, value in system.items() if name != "method"}
    return [
        {
            "method": "tem",
            "station": f"T{number:02}",
            "system": own,
            "position": {"distance": float(x)},
        }
        | {"columns": {"time": np.asarray(time).tolist(), "voltage": voltage.tolist()}}
        for number, (x, voltage) in enumerate(zip(stations, voltages, strict=True))
    ]


def fault_errors(soundings, result, depth=200):
    """Return the RMS error of log10 resistivity under a line: of its section, and of 1D models."""
    places = np.array([sounding["position"]["distance"] for sounding in soundings])
    x, z = np.meshgrid(np.linspace(places[0], places[-1], 101), np.linspace(2, depth, 60))
    true = np.where((z > 30) & (z < 150) & (x > (z - 30) / 3), 4, 60)
    section = result["section"]
    cells = np.searchsorted(section["distance"], x) - 1, np.searchsorted(section["depth"], z) - 1
    job = {"kind": "invert-1d", "datasets": soundings, "settings": {"error_floor": 0.03}}
    earths = [
        LayeredEarth(*(np.array(station["model"][name]) for name in ("resistivity", "thickness")))
        for station in compute.run(job)["stations"]
    ]
    stitched = [
        earths[abs(places - distance).argmin()].resistivity_at(z[:, 0]) for distance in x[0]
    ]
    return tuple(
        float(np.sqrt(np.mean(np.log10(estimate / true) ** 2)))
        for estimate in (np.array(section["resistivity"])[cells], np.transpose(stitched))
    )


def plane_waves(model, stations, frequency, **more):
    """Return each column of a 3D MT job as (stations, frequencies)."""
    settings = {"model": model, "stations": np.asarray(stations, float).tolist()} | more
    settings["system"] = {"method": "mt", "frequency": np.asarray(frequency, float).tolist()}
    result = compute.run({"kind": "forward-3d", "settings": settings})
    columns = [station["columns"] for station in result["stations"]]
    return {
        name: np.array([station_columns[name] for station_columns in columns])
        for name in columns[0]
    }


def prism(x, y, top, base, resistivity):
    return {
        "outline": box(*x, *y, 0)["polygon"],
        "top": top,
        "base": base,
        "resistivity": resistivity,
    }


def commemi_3d2():
    """Return the model, its stations, and the other program's rows for each frequency."""
    text = Path(shared("field/benchmark/commemi-3d2/*Phs.resp")[0]).read_text().splitlines()
    blocks = [
        prism((-2e4, 2e4), y, 0, 1e4, value) for y, value in (((-2e4, 0), 1), ((0, 2e4), 100))
    ]
    model = {"resistivity": [10, 100, 0.1], "thickness": [1e4, 2e4], "prisms": blocks}
    rows = np.loadtxt(text[72:]).reshape(4, 54, 10)
    return model, np.loadtxt(text[5:59])[:, :2], dict(zip((1e-4, 1e-2, 1, 100), rows, strict=True))


def two_conductors():
    """Return case A4 of Becken (2005): a half-graben that strikes at 45°, over a slab along x.

    The half-graben is stepped. Its stations lie along y, four beside it and three on it.
    """
    turn = np.exp(1j * np.radians(45))
    steps = []
    for near, far, base in ((-250, -125, 570), (-125, 0, 405), (0, 125, 245), (125, 250, 80)):
        corners = np.array(box(-1500, 1500, near, far, 0)["polygon"]) @ [1, 1j] * turn
        outline = np.column_stack([corners.real, corners.imag]).tolist()
        steps.append({"outline": outline, "top": 0, "base": base, "resistivity": 5})
    model = {
        "resistivity": [300],
        "prisms": [*steps, prism((-1e7, 1e7), (-500, 500), 650, 14e3, 1)],
    }
    return model, np.column_stack([np.zeros(7), np.arange(-700, -99, 100)])
