"""Measure the verdicts on 2D sections: on synthetic lines of known earths, and on field lines.

usage: python -m benchmarks.section_trust [synthetic | FIELD_LINE ...]
"""

import os
import sys
import time
from collections import Counter
from itertools import product
from pathlib import Path

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np

import compute
from compute.forward.mesh.draped import midpoints
from tests.noisy_lines import EARTHS, noisy_line
from tests.support import shared

FIELD_LINES = ("paralana", "baohuashan-amt-L18", "baohuashan-amt-L22", "kap03")
_OCCAM_PADDING = 10  # Columns of its mesh before the first station, pb44.


def synthetic() -> None:
    """Count the verdicts of clean lines, and the true and false conductors of noisy ones."""
    verdicts = Counter()
    for seed, earth in enumerate([*EARTHS] * 3):
        datasets = noisy_line(earth, 0.03, seed, shifts=0.3)
        verdicts[_inverted(datasets)["trust"]] += 1
    print("Clean lines:", dict(verdicts), flush=True)
    for title, settings in (("Default", {}), ("Overfitted", {"trade_off": 0.3, "iterations": 8})):
        counts = Counter()
        for seed, (earth, noise) in enumerate(product(EARTHS, (0.1, 0.2, 0.4))):
            result = _inverted(noisy_line(earth, noise, seed, shifts=0.3, tails=3), **settings)
            counts[result["trust"]] += 1
            for anomaly in result["anomalies"]:
                if anomaly["kind"] == "conductor":
                    counts[_truth(anomaly, earth), "needed" if anomaly["needed"] else "failed"] += 1
        print(f"{title} noisy lines:", dict(counts), flush=True)


def _inverted(datasets: list, **settings: float) -> dict:
    settings = {"columns": 2} | settings
    return compute.run({"kind": "invert-2d", "datasets": datasets, "settings": settings})


def _truth(anomaly: dict, earth: str) -> str:
    """Return whether a conductor overlaps a true one, the conductive cover, or neither."""
    low, high = np.min(anomaly["outline"], axis=0), np.max(anomaly["outline"], axis=0)
    for body in EARTHS[earth].get("bodies", ()):
        if (low < np.max(body["polygon"], 0)).all() and (high > np.min(body["polygon"], 0)).all():
            return "true"
    return "cover" if low[1] < sum(EARTHS[earth].get("thickness", ())) else "false"


def field(name: str) -> dict:
    files = shared(f"field/mt/profile-{name}/*.edi")
    start = time.process_time()
    result = compute.run({"kind": "invert-2d", "files": files})
    seconds = time.process_time() - start
    stations, section = result["stations"], result["section"]
    columns = np.searchsorted(section["distance"], [station["distance"] for station in stations])
    depth = np.median(np.array(section["depth_of_investigation"])[columns])
    layered = compute.run({"kind": "invert-1d", "files": files})["stations"]
    in_1d = np.median([station["depth_of_investigation"] for station in layered])
    print(
        f"{name}: {result['trust']}, RMS {result['rms']:.2f}, {result['relative_misfit']:.0%}, "
        f"{seconds:.1f} s; median depth {depth:.0f} m, and in 1D {in_1d:.0f} m; stations",
        dict(Counter(station["trust"] for station in stations)),
    )
    for finding in result["findings"]:
        print(f"  {finding['trust']} {finding['code']}: {finding['message']}")
    if name == "paralana":
        beside_occam(result)
    return result


def _occam() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the edges of the published mesh in m, and log10 resistivity as (columns, rows)."""
    mesh, blocks, values = (
        Path(shared(f"field/models/mt2d-occam-paralana/{name}")[0]).read_text().splitlines()
        for name in ("Occam2DMesh", "Occam2DModel", "ITER12.iter")
    )
    columns, rows = (int(word) - 1 for word in mesh[1].split()[1:3])
    sizes = np.array(" ".join(mesh[2:]).split()[: columns + rows], float)
    distance, depth = (np.append(0, np.cumsum(part)) for part in np.split(sizes, [columns]))
    first = next(number for number, line in enumerate(values) if line.startswith("Param Count"))
    left, layers = np.array(" ".join(values[first + 1 :]).split(), float), []
    for heading, widths in zip(blocks[9:-1:2], blocks[10:-1:2], strict=True):
        merged, count = map(int, heading.split())
        layers += [np.repeat(left[:count], np.array(widths.split(), int))] * merged
        left = left[count:]
    return distance - distance[_OCCAM_PADDING], depth, np.transpose(layers)


def beside_occam(result: dict) -> None:
    """Compare at the published cells between the end stations, above our depth of investigation."""
    distance, depth, theirs = _occam()
    along = {station["station"]: station["distance"] for station in result["stations"]}
    inside = slice(_OCCAM_PADDING, -_OCCAM_PADDING)
    share = midpoints(distance)[inside] / distance[-1 - _OCCAM_PADDING]
    section, centres = result["section"], midpoints(depth)[: theirs.shape[1]]
    places = along["pb44"] + share * (along["pb33"] - along["pb44"])
    columns = np.searchsorted(section["distance"], places) - 1
    rows = np.searchsorted(section["depth"], centres).clip(max=len(section["depth"]) - 1) - 1
    ours = np.log10(section["resistivity"])[np.ix_(columns, rows)]
    seen = centres < np.array(section["depth_of_investigation"])[columns, None]
    ours, theirs = ours[seen], theirs[inside][seen]
    print(
        f"  Beside Occam2D: {np.sqrt(np.mean((ours - theirs) ** 2)):.2f} decades RMS, median "
        f"{np.median(abs(ours - theirs)):.2f}, mean {np.mean(ours - theirs):+.2f}; correlation "
        f"{np.corrcoef(ours, theirs)[0, 1]:.2f}"
    )


if __name__ == "__main__":
    for task in sys.argv[1:] or ("synthetic", *FIELD_LINES):
        synthetic() if task == "synthetic" else field(task)
