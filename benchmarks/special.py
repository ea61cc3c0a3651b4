"""Time the terrain, the second solvers and the special methods at their usual sizes, on one thread.

usage: python -m benchmarks.special
"""

import os
import resource
import time
from collections.abc import Callable
from typing import Any

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np

import compute
from compute.formats.rasters import read_raster
from compute.kinds.terrain import TerrainSettings, analyse
from compute.terrain import hillshade, voids
from tests import grids, lines, signals


def timed(name: str, work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    start = time.process_time()
    found = work(*arguments, **options)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{name}: {time.process_time() - start:.1f} s; {megabytes:.0f} MB at the most so far")
    return found


def terrain() -> None:
    content = grids.tile()[1].tobytes()
    raster = timed(
        "A tile of 3601², filled", lambda: voids.fill_voids(read_raster("N41E100.hgt", content))
    )
    corners = raster.outline(raster.grid)
    timed(
        "Its relief",
        hillshade.render_raster,
        raster,
        raster.grid,
        np.array([corners.min(axis=0), corners.max(axis=0)]),
    )
    timed("A swath across it", analyse, TerrainSettings(line=corners[[0, 4]].tolist()), raster)


def solvers() -> None:
    lines.forward_2d(grids.VLF, [0], [1.0])  # Loads the compiled kernels.
    commemi = {"resistivity": [100], "bodies": [lines.box(-500, 500, 250, 2250, 0.5)]}
    block = {"resistivity": [10], "bodies": [lines.box(-1e4, 1e4, 0, 2e4, 1)]}
    wedge = {
        "resistivity": [100],
        "bodies": [{"polygon": [[-400, 100], [500, 200], [0, 900]], "resistivity": 5}],
    }
    sheet = {
        "resistivity": [10],
        "sheet": 2000,
        "spans": [{"start": -1e4, "stop": 1e4, "conductance": 2e4}],
    }
    for name, model, stations, frequency, solver in (
        ("COMMEMI 2D-1", commemi, [0, 500, 1000, 2000, 4000], [10, 0.1], "integral-equation"),
        ("The block", block, [0, 9e3, 2e4, 5e4], [1 / 300], "integral-equation"),
        ("A wedge", wedge, np.linspace(-1000, 1000, 9), [30, 0.3], "integral-equation"),
        ("The sheet", sheet, [0, 9e3, 2e4], [1 / 300], "thin-sheet"),
        ("The VLF prism", grids.VLF, [0, 50, 100], [2e4], "wavelet"),
    ):
        result = timed(
            f"{name} by {solver}", lines.forward_2d, model, stations, frequency, solver=solver
        )[0]
        print(
            " ",
            {key: f"{difference:.2g}" for key, difference in result["difference"].items()},
            f"Hilbert {result['hilbert_error']:.2%}",
        )
    for level in result["sparsity"]:
        print("  {mode} at {threshold:g}: {kept:.0%} kept, {error:.3%} off".format(**level))


def modes() -> None:
    """Case A4: the graben strikes at 45°, and the slab under it at 0°."""
    datasets = grids.two_conductors_on_a_grid([0.01, 10], 21, 220)
    result = timed(
        f"Modes of {len(datasets)} stations at two periods",
        grids.separated,
        datasets,
        resistivity=300,
    )
    for entry in result["periods"]:
        print(f"  {entry['period']:g} s:", grids.signs_of_the_graben(result, entry))


if __name__ == "__main__":
    job = {"kind": "tidal-field", "datasets": [signals.tidal_record(730)]}
    timed("The tide in two years", compute.run, job)
    terrain()
    solvers()
    modes()
