"""Measure 2D MT: its accuracy, field lines, and its speed beside SimPEG on one thread each.

usage: python -m benchmarks.two_dimensions [PEERS_PYTHON]

PEERS_PYTHON is an interpreter that has SimPEG and Pardiso. Its inversion takes some minutes.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import time

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}

import numpy as np

import compute
from tests import lines
from tests.compute.forward.test_finite_volume import commemi_errors
from tests.support import ROOT, shared

STATIONS, FREQUENCY = np.linspace(-3800, 3800, 20), np.geomspace(0.01, 100, 20)
MODEL = {"resistivity": [100], "bodies": [lines.box(-500, 500, 250, 2250, 5)]}


def inverted(title: str, job: dict) -> float:
    start = time.process_time()
    result = compute.run({"kind": "invert-2d"} | job)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    steps = len(result["iterations"]) - 1
    print(f"{title}: RMS {result['rms']:.2f} in {steps} iterations, {seconds:.1f} s")
    print(f"  Most memory so far: {megabytes:.0f} MB", flush=True)
    return seconds


def peer(task: str) -> dict:
    folder = ROOT.parent / "shared" / "peers"
    output = subprocess.check_output([sys.argv[1], "w5_mt2d.py", task], cwd=folder, text=True)
    return json.loads(output.splitlines()[-1])


def workload() -> None:
    times = []
    for _ in range(6):
        start = time.process_time()
        lines.forward_2d(MODEL, STATIONS, FREQUENCY)
        times.append(time.process_time() - start)
    forward = statistics.median(times[1:])
    print(f"Workload 5, forward: {forward:.2f} s", flush=True)
    if sys.argv[1:]:
        theirs = min(v["forward"]["cpu_s"] for k, v in peer("forward").items() if k.endswith("_bc"))
        print(f"  SimPEG at its fastest: {theirs} s, {theirs / forward:.1f} times as long")

    datasets = lines.line(MODEL, STATIONS, FREQUENCY, noise=0.05)
    alike = {"strike": 0, "tipper": "ignore", "static_shift": "none", "misfit": "squares"}
    ours = inverted("Workload 5, inversion", {"datasets": datasets, "settings": alike})
    if sys.argv[1:]:
        last = peer("inversion")["inversion"]["history"][-1]
        print(f"  SimPEG: {last}, {last['cpu_s'] / ours:.0f} times as long")
    inverted("The same by NLCG", {"datasets": datasets, "settings": alike | {"algorithm": "nlcg"}})


def main() -> None:
    print(
        "COMMEMI 2D-1: resistivity {:.2%}, phase {:.2f}°, tipper {:.4f}".format(*commemi_errors())
    )
    print("Clay lenses:", lines.lens_figures())
    print("Without oblique transmitters:", lines.lens_figures((30, 60, 120, 150)))
    workload()
    for name in ("paralana", "baohuashan-amt-L18"):
        inverted(name, {"files": shared(f"field/mt/profile-{name}/*.edi")})


if __name__ == "__main__":
    main()
