"""Show whether a change of the code changes any result, on a fixed set of jobs of every kind.

usage: python -m benchmarks.same_numbers save FOLDER              before the change
       python -m benchmarks.same_numbers compare FOLDER [PATTERN]  after it
"""

import json
import os
import re
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import compute

Job = dict[str, Any]
SAME = 1e-9  # Relative. Sums in another order differ by less.


def jobs() -> Iterator[tuple[str, Job]]:
    """Yield the quick synthetic jobs of the tests, then inversions of field data."""
    from tests import lines, loops
    from tests.small_jobs import SMALL_JOBS
    from tests.support import shared, tzibana_files

    for kind, cases in SMALL_JOBS.items():
        for number, (settings, datasets) in enumerate(cases(), 1):
            yield f"{kind} {number}", {"kind": kind, "settings": settings, "datasets": datasets}

    paralana = shared("field/mt/profile-paralana/*.edi")
    for place, files in (("tzibana", tzibana_files()), ("paralana", paralana)):
        for name, settings in {
            "smooth": {},
            "sharp": {"roughness": "sharp"},
            "robust": {"robust": True},
            "layered": {"style": "layered", "layers": 3},
            "tied": {"along": "constrained"},
            "tied layered": {"along": "constrained", "style": "layered", "layers": 3},
            "walk": {"along": "walk", "style": "layered", "layers": 3},
        }.items():
            job = {"kind": "invert-1d", "settings": settings, "files": files}
            yield f"invert-1d {place} {name}", job
    for kind in ("fit-cole-cole", "fit-debye", "fit-series"):
        files = shared("field/sip/bisip-rocks/SIP-K38917[02].dat")
        yield f"{kind} rocks", {"kind": kind, "settings": {}, "files": files}
    yield "invert-2d paralana", {"kind": "invert-2d", "settings": {}, "files": paralana}
    block = lines.line()
    for misfit in ("robust", "squares"):
        for algorithm in ("gauss-newton", "nlcg"):
            settings = {"misfit": misfit, "algorithm": algorithm}
            job = {"kind": "invert-2d", "settings": settings, "datasets": block}
            yield f"invert-2d block {misfit} {algorithm}", job
    fault = loops.datasets(loops.FAULT, [-120, -40, 40, 120], np.geomspace(2e-4, 4e-3, 8), 0.02)
    settings = {"error_floor": 0.04, "columns": 2, "iterations": 3}
    yield "invert-2d fault", {"kind": "invert-2d", "settings": settings, "datasets": fault}


def differences(old: Any, new: Any, path: str = "") -> Iterator[tuple[float, str]]:
    """Yield the relative size and the place of each difference. A change of shape is infinite."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() ^ new.keys():
            yield np.inf, f"{path}.{key}"
        for key in old.keys() & new.keys():
            yield from differences(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}.{index}")
    elif old != new:
        numbers = isinstance(old, int | float) and isinstance(new, int | float)
        yield abs(old - new) / max(abs(old), abs(new)) if numbers else np.inf, path


def timed(job: Job) -> tuple[Any, float]:
    started = time.process_time()
    return json.loads(json.dumps(compute.run(job))), time.process_time() - started


def save(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, job in jobs():
        result, seconds = timed(job)
        case = {"job": job, "result": result, "seconds": seconds}
        (folder / f"{name}.json").write_text(json.dumps(case, default=np.ndarray.tolist))


def compare(folder: Path, pattern: str = "") -> None:
    print("| Job | Values that differ | Largest, relative | At | Seconds before | After |")
    print("|---" * 6 + "|")
    for path in sorted(folder.glob("*.json")):
        if re.search(pattern, path.stem):
            case = json.loads(path.read_text())
            result, seconds = timed(case["job"])
            found = [pair for pair in differences(case["result"], result) if pair[0] > SAME]
            size, place = max(found, default=(0, ""))
            print(
                f"| {path.stem} | {len(found)} | {size:.1g} | {place} "
                f"| {case['seconds']:.2f} | {seconds:.2f} |"
            )


if __name__ == "__main__":
    {"save": save, "compare": compare}[sys.argv[1]](Path(sys.argv[2]), *sys.argv[3:])
