"""The MT impedance tensor and tipper of a 3D earth. The time factor is exp(+iωt)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from compute.constants import MU_0, Complexes, Floats
from compute.data.bodies import VolumeEarth
from compute.forward.finite_element import receivers
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.grid_design import ElementSizes, GridDesigner, grid_conductivity
from compute.numerics.multifrontal import MultifrontalFactors

_SPARE_MEGABYTES = 1000  # A grid that needs less is made finer.
_PLANE_WAVE = ElementSizes(skin=0.5, wire=1.0, detail=0.45, growth=0.9, margin=7)


def check_memory(earth: VolumeEarth, stations: Floats, frequency: float, fineness: float) -> None:
    """Raise InputError if the grid for these stations cannot fit in memory.

    Parameters
    ----------
    earth : VolumeEarth
        The host layers, and the bodies and prisms in them.
    stations : ndarray, shape (stations, 2)
        x and y in m.
    frequency : float
        In Hz.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    """
    _grid(earth, stations, frequency, fineness, 0.0)


def _grid(
    earth: VolumeEarth, stations: Floats, frequency: float, fineness: float, spare: float
) -> Grid:
    time = 1 / (2 * np.pi * frequency)
    designer = GridDesigner(earth, [((x, x), (y, y)) for x, y in stations], (time, time))
    return designer.grid_within_memory(_PLANE_WAVE.scaled(1 / fineness), "3d", spare)


def responses(
    earth: VolumeEarth,
    stations: Floats,
    frequency: float,
    fineness: float = 1.0,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[Complexes, Grid]:
    """Return the impedance tensor and the tipper at each station, and the grid.

    The source is a uniform sheet of current on top of the grid, once along x and once along y.

    Parameters
    ----------
    earth : VolumeEarth
        The host layers, and the bodies and prisms in them.
    stations : ndarray, shape (stations, 2)
        x and y in m.
    frequency : float
        In Hz.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    progress : callable
        Called with the share that is done, from 0 to 1. It may raise, to stop.

    Returns
    -------
    transfer : ndarray, shape (stations, 3, 2)
        From Hx and Hy to Ex, Ey and Hz. The impedances are in ohm.
    grid : Grid
    """
    grid = _grid(earth, stations, frequency, fineness, _SPARE_MEGABYTES * fineness**4)
    shift, conductivity = 2j * np.pi * frequency, grid_conductivity(earth, grid)
    matrices, fields = grid.matrices(conductivity), []
    for direction in range(2):
        polarised, heartbeat = replace(grid, direction=direction), partial(progress, direction / 2)
        source = polarised.gather.T @ _current_sheet(grid, direction)
        fields.append(
            polarised.gather
            @ MultifrontalFactors(polarised.plan, *matrices, shift, heartbeat).solve(source)
        )

    rows, top = [], grid.by_element(conductivity).reshape(-1, *grid.shape[:2], 9, 3)[0, ..., 0]
    for x, y in stations:
        point = (x, x), (y, y)
        rows += [receivers.flux(grid, point, axis, above=True) for axis in range(3)]
        rows += [receivers.field(grid, point, axis, top.mean(axis=2)) for axis in range(2)]
    measured = (sparse.vstack(rows) @ np.hstack(fields)).reshape(-1, 5, 2)
    measured[:, :3] /= -shift * MU_0
    return measured[:, [3, 4, 2]] @ np.linalg.inv(measured[:, :2]), grid


def _current_sheet(grid: Grid, direction: int) -> Floats:
    """Return the source of each element's unknowns in turn, as a column."""
    frames, _ = grid.frames()
    shares = [np.full(2, 0.5), np.array([1, 4, 1]) / 6]
    local = np.einsum("a,b,c->abc", shares[direction], shares[1 - direction], [1, 0, 0]).ravel()
    source, top = np.zeros((len(frames), 3, len(local))), slice(grid.shape[0] * grid.shape[1])
    source[top, direction] = frames[top, 1 - direction, 1 - direction, None] * local
    return source.reshape(-1, 1)
