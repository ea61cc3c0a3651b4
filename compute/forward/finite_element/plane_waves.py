"""The MT impedance tensor and tipper of a 3D earth. The time factor is exp(+iωt)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from compute.constants import MU_0, Complexes, Floats
from compute.data.bodies import VolumeEarth
from compute.forward.finite_element import probes
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.spacing import Coarseness, Scene, painted
from compute.numerics.frontal import Factors

_PLANE_WAVE = Coarseness(skin=0.5, wire=1.0, detail=0.45, growth=0.9, margin=7)


def screen(earth: VolumeEarth, stations: Floats, frequency: float, fineness: float) -> None:
    """Refuse stations at these x and y, if their grid cannot fit in memory."""
    _grid(earth, stations, frequency, fineness, 0.0)


def _grid(
    earth: VolumeEarth, stations: Floats, frequency: float, fineness: float, spare: float
) -> Grid:
    time = 1 / (2 * np.pi * frequency)
    scene = Scene(earth, [((x, x), (y, y)) for x, y in stations], (time, time))
    return scene.fitting(_PLANE_WAVE.scaled(1 / fineness), False, spare)


def responses(
    earth: VolumeEarth,
    stations: Floats,
    frequency: float,
    fineness: float = 1.0,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[Complexes, Grid]:
    """Return for each station the 3 × 2 matrix from Hx and Hy to Ex, Ey and Hz, and the grid.

    The source is a uniform sheet of current on top of the grid, once along x and once along y.
    """
    grid = _grid(earth, stations, frequency, fineness, 1000 * fineness**4)
    shift, conductivity = 2j * np.pi * frequency, painted(earth, grid)
    matrices, fields = grid.matrices(conductivity), []
    for direction in range(2):
        own, pulse = replace(grid, direction=direction), partial(progress, direction / 2)
        source = own.gather.T @ _sheet(grid, direction)
        fields.append(own.gather @ Factors(own.plan, *matrices, shift, pulse).solve(source))

    rows, top = [], grid.by_element(conductivity).reshape(-1, *grid.shape[:2], 9, 3)[0, ..., 0]
    for x, y in stations:
        point = (x, x), (y, y)
        rows += [probes.flux(grid, point, each, above=True) for each in range(3)]
        rows += [probes.field(grid, point, each, top.mean(axis=2)) for each in range(2)]
    measured = (sparse.vstack(rows) @ np.hstack(fields)).reshape(-1, 5, 2)
    measured[:, :3] /= -shift * MU_0
    return measured[:, [3, 4, 2]] @ np.linalg.inv(measured[:, :2]), grid


def _sheet(grid: Grid, direction: int) -> Floats:
    """Return the source of each element's unknowns in turn, as a column."""
    frames, _ = grid.frames()
    shares = [np.full(2, 0.5), np.array([1, 4, 1]) / 6]
    local = np.einsum("a,b,c->abc", shares[direction], shares[1 - direction], [1, 0, 0]).ravel()
    source, top = np.zeros((len(frames), 3, len(local))), slice(grid.shape[0] * grid.shape[1])
    source[top, direction] = frames[top, 1 - direction, 1 - direction, None] * local
    return source.reshape(-1, 1)
