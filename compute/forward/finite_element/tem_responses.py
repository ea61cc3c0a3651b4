"""TEM soundings over a 2D or a 3D earth, on automatic grids that are checked against 1D."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from compute.constants import Floats
from compute.data.bodies import SectionEarth, VolumeEarth
from compute.data.earth import LayeredEarth
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.grid_design import (
    Dimension,
    ElementSizes,
    GridDesigner,
    grid_conductivity,
)
from compute.forward.finite_element.loops import Loop
from compute.forward.finite_element.tem_simulation import ElementSimulation
from compute.forward.finite_element.wavenumbers import Wavenumbers
from compute.forward.layered.loops import loop_weights
from compute.forward.layered.tem import TemForward
from compute.forward.mesh.discretisation import section_conductivity

_SECTION = ElementSizes(skin=0.35, wire=0.55, detail=0.2, growth=0.8, margin=7)
_VOLUME = ElementSizes(skin=0.42, wire=0.6, detail=0.42, growth=0.95, margin=5)
_MAX_SOURCES = 16  # On one grid. Each costs a solution over the whole of it.
_TARGET_ERROR = 0.01  # Relative to 1D. A larger one has the grid refined.
_MAX_FINENESS = 2.0
_REFINEMENT = 1.42  # Just over √2, so that two steps lead from 1 to the greatest fineness.
_SPARE_MEGABYTES = 600  # A 3D grid that needs less is made finer.

Progress = Callable[[float], None]


@dataclass(frozen=True)
class TemResponses:
    """Modelled TEM soundings, and the grids that gave them.

    Attributes
    ----------
    voltages : list of ndarray, shape (gates,)
        Of each loop, in V/(A m²).
    error : float
        The largest relative error of the check against 1D, and NaN without one.
    grids : list of Grid
    spans : list of [float, float]
        The x in m of the first and the last loop on each grid.
    """

    voltages: list[Floats]
    error: float
    grids: list[Grid]
    spans: list[list[float]]


def check_loops(
    earth: VolumeEarth, loops: Sequence[Loop], fineness: float, *, dimension: Dimension
) -> None:
    """Raise InputError for loops whose grid would not fit in memory, or whose layout is invalid.

    Parameters
    ----------
    earth : VolumeEarth
        The host layers, and the bodies and prisms in them.
    loops : sequence of Loop
        The soundings, each with its place in m and its gates in s.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    dimension : {"2.5d", "3d"}
        In 2.5D the earth does not vary along y, and the fields are transformed along it.
    """
    for loop in loops:
        loop_weights(loop.system)
    for group in group_by_grid(loops) if dimension == "2.5d" else [range(len(loops))]:
        rules = (_SECTION if dimension == "2.5d" else _VOLUME).scaled(1 / fineness)
        _grid_designer(earth, [loops[index] for index in group]).grid_within_memory(
            rules, dimension
        )


def build_tem_simulation(
    earth: VolumeEarth, loops: Sequence[Loop], fineness: float, *, dimension: Dimension
) -> ElementSimulation:
    """Return the simulation of loops that share a grid. Nothing is solved yet.

    Parameters
    ----------
    earth : VolumeEarth
        The host layers, and the bodies and prisms in them. It shapes the grid.
    loops : sequence of Loop
        The soundings, each with its place in m and its gates in s.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    dimension : {"2.5d", "3d"}
        In 2.5D the earth does not vary along y, and the fields are transformed along it.

    Raises
    ------
    InputError
        If the grid cannot fit in memory.

    Notes
    -----
    The density of Krylov vectors and the step between wavenumbers are our own heuristics. Both
    tighten with the fineness, and where the receiver lies many diffusion depths from the wire.
    """
    designer = _grid_designer(earth, loops)
    rules, spare = (
        (_SECTION, 0.0) if dimension == "2.5d" else (_VOLUME, _SPARE_MEGABYTES * fineness**4)
    )
    grid = designer.grid_within_memory(rules.scaled(1 / fineness), dimension, spare)
    # A receiver many diffusion depths from the wire sees a small difference of large fields.
    cancellation = np.clip(max(map(_receiver_offset, loops)) / designer.reach[0] / 6, 0, 1)
    density = 2.4 + fineness + 2 * cancellation
    if dimension == "3d":
        return ElementSimulation(grid, loops, density + 0.6)
    longest = max(designer.reach[1], 1.5 * designer.size)
    step = 0.45 / np.sqrt(fineness) / (1 + 0.8 * cancellation)
    return ElementSimulation(
        grid, loops, density, Wavenumbers.spanning(designer.reach[0], longest, step)
    )


def _grid_designer(earth: VolumeEarth, loops: Sequence[Loop]) -> GridDesigner:
    patches = [patch for loop in loops for patch in (loop.source, loop.receiver)]
    times = np.array([loop.times for loop in loops])
    return GridDesigner(
        earth, patches, (times.min(), times.max()), max(loop.size for loop in loops)
    )


def _receiver_offset(loop: Loop) -> float:
    """Return the distance of a point receiver from the furthest wire."""
    if loop.source == loop.receiver:
        return 0.0
    point = np.array(loop.receiver)[:, :1]
    return float(abs(np.array(loop.source) - point).max())


def group_by_grid(loops: Sequence[Loop]) -> list[list[int]]:
    """Return the indices of neighbouring loops, in groups that share a grid in 2.5D.

    Groups are in order of x, and loops of the same layout and place stay together.
    """
    layouts: dict[tuple, list[int]] = {}
    for index in sorted(
        range(len(loops)), key=lambda number: (loops[number].x, loops[number].receiver)
    ):
        layouts.setdefault((loops[index].source, loops[index].receiver), []).append(index)
    sources = sum(1 + (source != receiver) for source, receiver in layouts)
    listed = list(layouts.values())
    groups = np.array_split(np.arange(len(listed)), max(-(-sources // _MAX_SOURCES), 1))
    return [
        [index for layout in group for index in listed[layout]] for group in groups if len(group)
    ]


def simulate_section(
    earth: SectionEarth,
    loops: Sequence[Loop],
    fineness: float = 1.0,
    progress: Progress = lambda _: None,
) -> TemResponses:
    """Return the TEM responses of a 2D earth, on grids that are refined until they agree with 1D.

    Parameters
    ----------
    earth : SectionEarth
        The host layers and the bodies in them.
    loops : sequence of Loop
        The soundings, each with its place in m and its gates in s.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    progress : callable
        Called with the share that is done, from 0 to 1. It may raise, to stop.
    """
    volume, groups = VolumeEarth.endless(earth), group_by_grid(loops)
    voltages, errors, grids = [np.zeros(0)] * len(loops), [], []
    for group, report in zip(groups, split_progress(progress, len(groups)), strict=True):
        group_loops = [loops[index] for index in group]
        finer, error = choose_fineness(
            volume, group_loops, fineness, partial(_report_no_advance, report)
        )
        simulation = build_tem_simulation(volume, group_loops, finer, dimension="2.5d")
        for index, voltage in zip(
            group,
            simulation.voltages(grid_conductivity(volume, simulation.grid), report),
            strict=True,
        ):
            voltages[index] = voltage
        errors.append(error)
        grids.append(simulation.grid)
    spans = [[loops[group[0]].x, loops[group[-1]].x] for group in groups]
    return TemResponses(voltages, max(errors), grids, spans)


def simulate_volume(
    earth: VolumeEarth,
    loops: Sequence[Loop],
    fineness: float = 1.0,
    progress: Progress = lambda _: None,
) -> TemResponses:
    """Return the TEM responses of a 3D earth for the loops of one station, on one grid.

    Parameters
    ----------
    earth : VolumeEarth
        The host layers, and the bodies and prisms in them.
    loops : sequence of Loop
        The soundings, each with its place in m and its gates in s.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    progress : callable
        Called with the share that is done, from 0 to 1. It may raise, to stop.
    """
    simulation = build_tem_simulation(earth, loops, fineness, dimension="3d")
    voltages = simulation.voltages(grid_conductivity(earth, simulation.grid), progress)
    return TemResponses(voltages, np.nan, [simulation.grid], [[loops[0].x] * 2])


def _report_no_advance(progress: Progress, _: float) -> None:
    """Let the caller stop the job, without moving its progress."""
    progress(0)


def split_progress(progress: Progress, count: int) -> Iterator[Progress]:
    """Yield what reports the progress of each of several equal steps."""
    for index in range(count):
        yield lambda share, index=index: progress((index + share) / count)  # type: ignore[misc]


def choose_fineness(
    earth: VolumeEarth, loops: Sequence[Loop], fineness: float, progress: Progress
) -> tuple[float, float]:
    """Return a fineness at which the hardest loop agrees with 1D, and what error is left.

    The loop gets the grid that this earth calls for, filled with the layers that lie beneath it.

    Parameters
    ----------
    earth : VolumeEarth
        The host layers, and the bodies and prisms in them.
    loops : sequence of Loop
        The soundings, each with its place in m and its gates in s.
    fineness : float
        The one to start from. Under 1 it is checked but not raised.
    progress : callable
        Called with the share that is done, from 0 to 1. It may raise, to stop.

    Returns
    -------
    fineness : float
    error : float
        The largest relative difference of a gate from 1D.
    """
    loop = max(
        loops,
        key=lambda candidate: (
            (candidate.size + 3 * _receiver_offset(candidate))
            / _grid_designer(earth, [candidate]).reach[0]
        ),
    )
    layers = _layers_beneath(earth.section, loop.x)
    exact = TemForward([(loop.system, loop.time)]).response(layers)
    while True:
        simulation = build_tem_simulation(earth, [loop], fineness, dimension="2.5d")
        level = replace(simulation.grid, elevation=0 * simulation.grid.elevation)
        check = replace(simulation, grid=level)
        (modelled,) = check.voltages(
            grid_conductivity(VolumeEarth.endless(SectionEarth(layers)), level), progress
        )
        error = float(relative_difference(loop.time, modelled, exact).max())
        if error <= _TARGET_ERROR or fineness >= _MAX_FINENESS or fineness < 1:
            return fineness, error
        fineness = min(_REFINEMENT * fineness, _MAX_FINENESS)


def relative_difference(time: Floats, modelled: Floats, exact: Floats) -> Floats:
    """Beside a change of sign, take the difference relative to the gates around it."""
    order = np.argsort(time)
    padded = np.pad(exact[order], 2, "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, 5)
    crossing = around.min(axis=1) * around.max(axis=1) < 0
    size = np.empty(len(time))
    size[order] = np.where(crossing, abs(around).max(axis=1), abs(exact[order]))
    return abs(modelled - exact) / np.maximum(size, 1e-300)


def _layers_beneath(earth: SectionEarth, distance: float) -> LayeredEarth:
    """Return the layers under a place, with graded bodies cut into thin ones."""
    edges = np.concatenate([[0], np.geomspace(0.05, 1e5, 700)])
    edges = np.union1d(
        edges, np.concatenate([host.tops for host in (earth.host, earth.right) if host])
    )
    conductivity = section_conductivity(earth, distance + np.array([-0.01, 0.01]), edges)[0]
    changes = np.flatnonzero(abs(np.diff(np.log(conductivity), prepend=np.inf)) > 1e-6)
    return LayeredEarth(1 / conductivity[changes], np.diff(edges[changes]))
