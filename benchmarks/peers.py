"""Time emweb beside SimPEG, empymod and pyGIMLi, in one run and on one thread each.

usage: python -m benchmarks.peers PEERS_PYTHON [PEERS_FOLDER]

PEERS_PYTHON is an interpreter that has the peers installed. PEERS_FOLDER holds their
workloads, and defaults to ../shared/peers. emweb is timed through `compute.run`, so its
figures include validation, set-up, the L-curve and the result's JSON values.
"""

import importlib
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
sys.dont_write_bytecode = True

import numpy as np

import compute
from compute.data.earth import LayeredEarth
from compute.data.tem_system import TemSystem
from compute.forward.layered.tem import TemForward

FOLDER = Path(sys.argv[2] if len(sys.argv) > 2 else "../shared/peers").resolve()
sys.path.insert(0, str(FOLDER))
exact, sounding = (importlib.import_module(name) for name in ("exact1d", "tem_sounding"))
SYSTEM = {"loop_side": sounding.SIDE, "receiver": "central", "ramp": sounding.RAMP}
CLEAN = -exact.dbzdt(sounding.TIMES, *sounding.TRUE, sounding.SIDE, sounding.RAMP)


def timed(function: Callable[[], Any], repeats: int) -> tuple[Any, float]:
    """Return the result and the median CPU time of a warm call."""
    result, times = function(), []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return result, statistics.median(times)


def peer(*arguments: str) -> dict[str, Any]:
    output = subprocess.check_output([sys.argv[1], *arguments], cwd=FOLDER, text=True)
    return json.loads(output.splitlines()[-1])


def report(title: str, ours: float, outcome: str, name: str, theirs: float, remark: str) -> None:
    print(
        f"| {title} | {1e3 * ours:.3g} ms, {outcome} | {name} {1e3 * theirs:.0f} ms, {remark} "
        f"| {theirs / ours:.0f}× |",
        flush=True,
    )


def unit_noise(count: int) -> np.ndarray:
    """Return the workloads' seeded noise, scaled so that the true model has χ²/N = 1."""
    noise = np.random.default_rng(1).standard_normal(count)
    return noise / np.sqrt(np.mean(noise**2))


def tem_forward() -> None:
    peers = peer("w1_tem1d_forward.py")
    alike = [name for name in peers if name in ("simpeg_default", "simpeg_tuned", "empymod")]
    forward = TemForward([(TemSystem.model_validate(SYSTEM), sounding.TIMES)])
    earth = LayeredEarth(sounding.RHO, sounding.THK)
    settings = {
        "model": {"resistivity": sounding.RHO.tolist(), "thickness": sounding.THK.tolist()},
        "system": {"method": "tem", "time": sounding.TIMES.tolist(), **SYSTEM},
    }
    job = {"kind": "forward-1d", "settings": settings}
    for title, task, function in (
        ("TEM forward, system set up before", "forward", lambda: forward.response(earth)),
        ("TEM forward, whole job", "forward", lambda: compute.run(job)["columns"]["voltage"]),
        ("TEM forward and Jacobian", "forward_jacobian", lambda: forward.linearise(earth)[0]),
    ):
        voltage, ours = timed(function, 500)
        name = min(alike, key=lambda peer, task=task: peers[peer][task]["cpu_s"])
        error = f"error {100 * abs(voltage / CLEAN - 1).max():.2g} %"
        remark = f"error {peers[name]['max_err_pct']} %"
        report(title, ours, error, name, peers[name][task]["cpu_s"], remark)


def invert(dataset: dict[str, Any], **settings: Any) -> tuple[dict[str, Any], float]:
    job = {"kind": "invert-1d", "settings": settings, "datasets": [dataset]}
    result, seconds = timed(lambda: compute.run(job), 50)
    return result["stations"][0], seconds


def tem_inversion() -> None:
    theirs = peer("w2_tem1d_inversion.py", "simpeg")["simpeg_tuned"]
    observed, error = CLEAN * (1 + 0.03 * unit_noise(30)), 0.03 * CLEAN
    columns = {"time": sounding.TIMES, "voltage": observed, "error": error}
    dataset = {
        "method": "tem",
        "columns": {name: values.tolist() for name, values in columns.items()},
        "system": SYSTEM,
    }
    station, ours = invert(dataset)
    outcome = f"χ²/N {np.mean(((station['response'][0] - observed) / error) ** 2):.2f}"
    report(
        "TEM smooth inversion", ours, outcome, "SimPEG", theirs["cpu_s"], f"χ²/N {theirs['chi2']}"
    )


def mt_inversion() -> None:
    theirs = peer("w3_mt1d_inversion.py")["pygimli"]
    frequency = (1 / np.geomspace(1e-3, 1e3, 40)).tolist()
    model = {"resistivity": [100, 10, 1000], "thickness": [500, 2000]}
    settings = {"model": model, "system": {"method": "mt", "frequency": frequency}}
    clean = compute.run({"kind": "forward-1d", "settings": settings})["columns"]
    error = np.array([0.05 * np.array(clean["rho_xy"]), np.full(40, np.degrees(0.025))])
    observed = np.array([clean["rho_xy"], clean["phase_xy"]]) + error * unit_noise(80).reshape(
        2, 40
    )
    names = ("rho_xy", "phase_xy", "rho_xy_error", "phase_xy_error")
    columns = dict(zip(names, [*observed.tolist(), *error.tolist()], strict=True))
    dataset = {"method": "mt", "columns": {"frequency": frequency, **columns}}
    station, ours = invert(dataset, layers=40, error_floor=0.001)
    outcome = f"χ²/N {np.mean(((station['response'] - observed) / error) ** 2):.2f}"
    report(
        "MT smooth inversion", ours, outcome, "pyGIMLi", theirs["cpu_s"], f"χ²/N {theirs['chi2']}"
    )


def dc_inversion() -> None:
    theirs, spacing = peer("w4_ves_inversion.py")["pygimli_smooth"], np.geomspace(1.5, 1000, 25)
    electrodes = {"ab2": spacing.tolist(), "mn2": (spacing / 10).tolist()}
    model = {"resistivity": [100, 10, 300], "thickness": [20, 30]}
    settings = {"model": model, "system": {"method": "dc", **electrodes}}
    clean = compute.run({"kind": "forward-1d", "settings": settings})["columns"]["rho"]
    columns = electrodes | {"rho": (clean * (1 + 0.03 * unit_noise(25))).tolist()}
    station, ours = invert({"method": "dc", "columns": columns}, layers=30, error_floor=0.03)
    outcome = f"χ²/N {station['rms'] ** 2:.2f}"
    report(
        "DC smooth inversion", ours, outcome, "pyGIMLi", theirs["cpu_s"], f"χ²/N {theirs['chi2']}"
    )


if __name__ == "__main__":
    print("| Workload | emweb | Peer | Ratio |\n|---|---|---|---|")
    tem_forward()
    tem_inversion()
    mt_inversion()
    dc_inversion()
