"""Measure 2.5D and 3D modelling: accuracy, inversion, and speed beside emg3d on one thread each.

usage: python -m benchmarks.three_dimensions PART... [--peers PEERS_PYTHON]

The parts are accuracy, mt, speed, inversion and dips. PEERS_PYTHON is an interpreter with emg3d.
"""

import argparse
import json
import os
import resource
import subprocess
import time
from collections.abc import Callable
from typing import Any

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}

import numpy as np

import compute
from compute.synthetic import jingsutu
from tests import lines, loops
from tests.support import ROOT, forward, tzibana_files

CENTRAL, GATES = {"method": "tem", "loop_side": 100}, np.geomspace(1e-5, 1e-2, 20)
LAYERS = {"resistivity": [100, 10, 300], "thickness": [20, 30]}


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def megabytes() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB at the most so far"


def graben(stations: Any, **more: Any) -> np.ndarray:
    bodies = [
        {"polygon": points, "resistivity": value} for value, points in jingsutu.BODIES.values()
    ]
    model, system = (
        {"resistivity": [jingsutu.BASEMENT], "bodies": bodies},
        loops.COINCIDENT | {"ramp": 1.2e-4},
    )
    return loops.modelled("forward-2d", model, stations, jingsutu.TIME, system, **more)[1]


def accuracy(_: str) -> None:
    for kind in ("forward-2d", "forward-3d"):
        print(
            kind,
            [f"{loops.layered_error(kind, *case)[0]:.2%}" for case in loops.LAYERED],
            flush=True,
        )
    apart, over = loops.prism_errors()
    print(
        f"Prism: median {np.median(apart):.2%}, most {apart.max():.2%}, "
        f"{over.max():.2f} of the tolerance"
    )
    gates = np.geomspace(3e-5, 5e-3, 12)
    section = loops.modelled("forward-2d", loops.PRISM, [0], gates)[1]
    volume = loops.modelled("forward-3d", loops.PRISM, [[0, 0]], gates)[1]
    print(f"3D along a long strike: {abs(volume / section - 1).max():.2%} from 2.5D; {megabytes()}")
    fine = graben(jingsutu.DISTANCES, fineness=1.6)
    print(f"Graben against finer meshes: {abs(graben(jingsutu.DISTANCES) / fine - 1).max():.2%}")


def mt(_: str) -> None:
    model, stations, theirs = loops.commemi_3d2()
    ours, seconds = timed(loops.plane_waves, model, stations, list(theirs))
    clear = abs(abs(stations[:, 1:]) - [0, 2e4]).min(axis=1) > 2000
    print(f"COMMEMI 3D-2 in {seconds:.0f} s, over 2 km from a contact; {megabytes()}")
    for index, (frequency, rows) in enumerate(theirs.items()):
        for name, column in (("xy", 4), ("yx", 6)):
            level = abs(ours[f"rho_{name}"][clear, index] / rows[clear, column] - 1)
            phase = abs(ours[f"phase_{name}"][clear, index] - rows[clear, column + 1])
            print(
                f"  {frequency:g} Hz {name}: median {np.median(level):.1%} and "
                f"{np.median(phase):.1f}°, most {level.max():.0%} and {phase.max():.1f}°"
            )
    model, stations = loops.two_conductors()
    for own, periods in (
        (slice(4), (1e-3, 3e-3, 6e-3)),
        (slice(4, 7), (1e-3, 5e-3, 0.025)),
        (slice(7), (4, 20, 100)),
    ):
        frequency = (1 / np.array(periods)).tolist()
        found = loops.plane_waves(model, stations[own], frequency)
        datasets = [
            {
                "method": "mt",
                "station": f"s{n}",
                "columns": {k: v[n].tolist() for k, v in found.items()},
            }
            for n in range(len(stations[own]))
        ]
        print(
            f"Case A4, {periods} s: strike",
            compute.run({"kind": "mt-strike", "datasets": datasets})["strike"],
            flush=True,
        )


def speed(peers: str) -> None:
    graben([0], fineness=0.5)  # Loads the compiled kernels.
    _, profile = timed(graben, jingsutu.DISTANCES)
    print(f"44 stations: {profile:.1f} s of one core; {megabytes()}")
    repeated = {
        "resistivity": [100],
        "bodies": [lines.box(x, x + 150, 40, 120, 3) for x in range(0, 16000, 400)],
    }
    short, long = (
        timed(loops.modelled, "forward-2d", repeated, 100 * np.arange(n), jingsutu.TIME)[1]
        for n in (16, 160)
    )
    print(f"16 stations {short:.1f} s, 160 stations {long:.1f} s: {long / short:.1f} times as long")
    exact, times = (
        forward(**LAYERS, time=GATES, **CENTRAL)["voltage"],
        {"the graben, a station": profile / 44},
    )
    for kind, place in (("forward-2d", 0), ("forward-3d", [0, 0])):
        (_, found), times[kind] = timed(loops.modelled, kind, LAYERS, [place], GATES, CENTRAL)
        print(f"Workload 6 by {kind}: {times[kind]:.1f} s, {abs(found / exact - 1).max():.2%} off")
    block = LAYERS | {"prisms": [loops.prism((0, 100), (-100, 100), 50, 100, 1)]}
    _, seconds = timed(loops.modelled, "forward-3d", block, [[0, 0]], GATES, CENTRAL)
    print(
        f"With its block: {seconds:.1f} s; {megabytes()}",
        flush=True,
    )
    if peers:
        command, folder = (
            [peers, "w6_tem3d.py", "emg3d", "layered"],
            ROOT.parent / "shared" / "peers",
        )
        output = subprocess.check_output(command, cwd=folder, text=True, stderr=subprocess.DEVNULL)
        theirs = json.loads(output.splitlines()[-1])["emg3d_layered"]
        print(f"emg3d: {theirs['cpu_s']} s, {theirs['max_err_pct']} % off")
        print(
            {
                name: f"{theirs['cpu_s'] / seconds:.0f} times as fast"
                for name, seconds in times.items()
            }
        )


def inversion(_: str) -> None:
    gates = np.geomspace(5e-5, 2e-2, 22)
    soundings = loops.datasets(loops.FAULT, np.arange(-475, 476, 50), gates, fineness=1.3)
    job = {"kind": "invert-2d", "datasets": soundings, "settings": {"error_floor": 0.03}}
    result, seconds = timed(compute.run, job)
    print(f"Fault: RMS {result['rms']:.2f} in {seconds:.0f} s; {megabytes()}")
    for name, own in (("all along", soundings), ("within 125 m of it", soundings[7:13])):
        print(
            "  Error in decades, {}: 2.5D {:.2f}, stitched 1D {:.2f}".format(
                name, *loops.fault_errors(own, result)
            )
        )
    result, seconds = timed(compute.run, {"kind": "invert-2d", "files": tzibana_files()})
    print(
        f"Tzibaná: RMS {result['rms']:.2f} in {seconds:.0f} s, "
        f"self-check {result['mesh_error']:.1%}",
        result["notes"],
    )


def dips(_: str) -> None:
    result, seconds = timed(compute.run, {"kind": "dipping-layer"})
    print(f"{result['correction']} in {seconds:.0f} s")


if __name__ == "__main__":
    parts = {benchmark.__name__: benchmark for benchmark in (accuracy, mt, speed, inversion, dips)}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--peers")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options.peers)
