"""Joint, laterally constrained and Bayesian 1D inversion: accuracy and time, on one thread.

python -m benchmarks.workbench [shifts | seams | lateral | sampling | coverage]...
"""

import os
import resource
import sys
import time
from typing import Any

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np

import compute
from compute.data.earth import LayeredEarth
from compute.methods.documents import to_document
from compute.synthetic import garzweiler, gurinai
from tests.support import synthetic
from tests.systems import SYSTEMS

TEM = SYSTEMS["tem"] | {"time": np.geomspace(1e-5, 1e-2, 30)}


def run(kind: str, datasets: list, **settings: Any) -> list:
    return compute.run({"kind": kind, "settings": settings, "datasets": datasets})["stations"]


def documents(sites: list, method: str = "") -> list:
    return [
        to_document(sounding)
        | {"position": {name: getattr(site, name) for name in ("easting", "northing", "elevation")}}
        for site in sites
        for sounding in site.soundings
        if method in ("", sounding.method)
    ]


def rms(values: Any) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def shifts() -> None:
    sites = [site for site in gurinai.sites() if len(site.soundings) > 1]
    for style in ("smooth", "layered"):
        found = [
            next(
                adjustment["value"]
                for adjustment in station["adjustments"]
                if adjustment["name"] == "static_shift"
            )
            for station in run("invert-1d", documents(sites), style=style, component="determinant")
        ]
        errors = 100 * abs(np.array(found) / [site.shift for site in sites] - 1)
        print(
            f"Static shifts, {style}: median {np.median(errors):.1f} %, most "
            f"{errors.max():.1f} % off"
        )


def seams() -> None:
    sites = [site for site in garzweiler.sites() if site.name[0] == "C"]
    for seam, method, layers, boundary, true in (
        ("Upper", "mt", 2, 0, 1),
        ("Main", "tem", 4, 2, 4),
    ):
        own = [
            site for site in sites if any(sounding.method == method for sounding in site.soundings)
        ]
        for along in ("alone", "walk", "posterior", "constrained"):
            stations = run(
                "invert-1d", documents(own, method), style="layered", layers=layers, along=along
            )
            bases = [np.cumsum(station["model"]["thickness"])[boundary] for station in stations]
            truth = [site.earth.tops[true + (seam == "Main")] for site in own]
            print(
                f"{seam} seam's base, {len(own)} {method} soundings, {along}: "
                f"{rms(np.subtract(bases, truth)):.2f} m"
            )


def lateral() -> None:
    run("invert-1d", [synthetic(([100], []), TEM)])
    for count, rows, settings in (
        (200, 1, {}),
        (200, 1, {"style": "layered"}),
        (2000, 1, {}),
        (2000, 40, {}),
    ):
        places = [(25.0 * (n // rows), 25.0 * (n % rows)) for n in range(count)]
        datasets = [
            synthetic(
                ([100, 10, 300], [20 + 8 * np.sin(x / 300) + 4 * np.sin(y / 200), 30]),
                TEM,
                0.03,
                n,
                station=str(n),
                position={"easting": x, "northing": y},
            )
            for n, (x, y) in enumerate(places)
        ]
        start = time.perf_counter()
        stations = run("invert-1d", datasets, along="constrained", **settings)
        seconds, peak = (
            time.perf_counter() - start,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        )
        misfit = rms([station["rms"] for station in stations])
        print(
            f"{count} in {rows} rows {settings}: {seconds:.1f} s, RMS {misfit:.2f}, "
            f"{peak / 1024:.0f} MB"
        )


def sampling() -> None:
    dataset, start = synthetic(([80, 15, 200, 8, 100], [10, 20, 40, 40]), TEM), time.perf_counter()
    (station,) = run("appraise-1d", [dataset], layers=5, samples=50_000)
    print(
        f"50,000 samples of 5 layers: {time.perf_counter() - start:.1f} s, R {station['r_hat']:.3f}"
    )


def coverage() -> None:
    generator, held, converged = np.random.default_rng(7), [], 0
    for index in range(100):
        earth = LayeredEarth(
            10 ** generator.uniform(0.5, 3, 3), 10 ** generator.uniform(0.8, 1.9, 2)
        )
        system = (TEM, SYSTEMS["mt"], SYSTEMS["dc"])[index % 3]
        dataset = synthetic((earth.resistivity, earth.thickness), system, 0.03, index)
        settings = {
            "layers": 3,
            "error_floor": 0.03,
            "component": "xy",
            "samples": 20_000,
            "starts": 15,
        }
        (station,) = run("appraise-1d", [dataset], **settings)
        truth, band = earth.resistivity_at(np.array(station["depth"])), station["resistivity"]
        held.append(np.mean((band["low"] <= truth) & (truth <= band["high"])))
        converged += station["converged"]
    print(
        f"The 90 % bands hold the truth at {100 * np.mean(held):.1f} % of depths; "
        f"{converged} converged"
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or ("shifts", "seams", "lateral", "sampling", "coverage"):
        globals()[name]()
