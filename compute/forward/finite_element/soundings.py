"""TEM soundings over a 2D or a 3D earth, on automatic grids that are checked against 1D."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from compute.constants import Floats
from compute.data.bodies import SectionEarth, VolumeEarth
from compute.data.earth import LayeredEarth
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.loops import Loop
from compute.forward.finite_element.spacing import Coarseness, Scene, painted
from compute.forward.finite_element.transients import Diffusion
from compute.forward.finite_element.wavenumbers import Wavenumbers
from compute.forward.layered.loops import loop_weights
from compute.forward.layered.tem import TemForward
from compute.forward.mesh.painting import paint

_SECTION = Coarseness(skin=0.35, wire=0.55, detail=0.2, growth=0.8, margin=7)
_VOLUME = Coarseness(skin=0.42, wire=0.6, detail=0.42, growth=0.95, margin=5)
_MOST_SOURCES = 16  # On one grid. Each costs a solution over the whole of it.
_GOOD_ENOUGH, _FINEST = 0.01, 2.0

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Modelled:
    """`error` is the largest relative one of the self-check, and NaN without one.

    `spans` has the x of the first and the last loop on each of the `grids`.
    """

    voltages: list[Floats]
    error: float
    grids: list[Grid]
    spans: list[list[float]]


def screen(earth: VolumeEarth, loops: Sequence[Loop], fineness: float, harmonic: bool) -> None:
    """Refuse loops that would not fit in memory, or that cannot be modelled even in 1D."""
    for loop in loops:
        loop_weights(loop.system)
    for group in windows(loops) if harmonic else [range(len(loops))]:
        coarse = (_SECTION if harmonic else _VOLUME).scaled(1 / fineness)
        scene_of(earth, [loops[index] for index in group]).fitting(coarse, harmonic)


def pose(earth: VolumeEarth, loops: Sequence[Loop], fineness: float, harmonic: bool) -> Diffusion:
    """Return the problem of loops that share a grid, or refuse if that cannot fit in memory."""
    scene = scene_of(earth, loops)
    coarse, spare = (_SECTION, 0.0) if harmonic else (_VOLUME, 600 * fineness**4)
    grid = scene.fitting(coarse.scaled(1 / fineness), harmonic, spare)
    # A receiver many diffusion depths from the wire sees a small difference of large fields.
    strain = np.clip(max(map(_remoteness, loops)) / scene.reach[0] / 6, 0, 1)
    density = 2.4 + fineness + 2 * strain
    if not harmonic:
        return Diffusion(grid, loops, density + 0.6)
    longest = max(scene.reach[1], 1.5 * scene.size)
    step = 0.45 / np.sqrt(fineness) / (1 + 0.8 * strain)
    return Diffusion(grid, loops, density, Wavenumbers.spanning(scene.reach[0], longest, step))


def scene_of(earth: VolumeEarth, loops: Sequence[Loop]) -> Scene:
    patches = [patch for each in loops for patch in (each.source, each.receiver)]
    times = np.array([each.times for each in loops])
    return Scene(earth, patches, (times.min(), times.max()), max(each.size for each in loops))


def _remoteness(loop: Loop) -> float:
    """Return the distance of a point receiver from the furthest wire."""
    point = np.array(loop.receiver)[:, :1]
    return float(abs(np.array(loop.source) - point).max()) * (loop.source != loop.receiver)


def windows(loops: Sequence[Loop]) -> list[list[int]]:
    """Return the indices of neighbouring loops, in groups that are best solved together."""
    layouts: dict[tuple, list[int]] = {}
    for index in sorted(range(len(loops)), key=lambda each: (loops[each].x, loops[each].receiver)):
        layouts.setdefault((loops[index].source, loops[index].receiver), []).append(index)
    sources = sum(1 + (source != receiver) for source, receiver in layouts)
    listed = list(layouts.values())
    groups = np.array_split(np.arange(len(listed)), max(-(-sources // _MOST_SOURCES), 1))
    return [[index for each in group for index in listed[each]] for group in groups if len(group)]


def over_section(
    earth: SectionEarth,
    loops: Sequence[Loop],
    fineness: float = 1.0,
    progress: Progress = lambda _: None,
) -> Modelled:
    """Return the 2.5D responses. Where the self-check asks for it, the grids are made finer."""
    volume, groups = VolumeEarth.endless(earth), windows(loops)
    voltages, errors, grids = [np.zeros(0)] * len(loops), [], []
    for group, report in zip(groups, shares_of(progress, len(groups)), strict=True):
        own = [loops[index] for index in group]
        finer, error = checked_fineness(volume, own, fineness, partial(_stay, report))
        posed = pose(volume, own, finer, harmonic=True)
        for index, each in zip(
            group, posed.voltages(painted(volume, posed.grid), report), strict=True
        ):
            voltages[index] = each
        errors.append(error)
        grids.append(posed.grid)
    spans = [[loops[group[0]].x, loops[group[-1]].x] for group in groups]
    return Modelled(voltages, max(errors), grids, spans)


def over_volume(
    earth: VolumeEarth,
    loops: Sequence[Loop],
    fineness: float = 1.0,
    progress: Progress = lambda _: None,
) -> Modelled:
    """Return the 3D responses of the loops of one station."""
    posed = pose(earth, loops, fineness, harmonic=False)
    voltages = posed.voltages(painted(earth, posed.grid), progress)
    return Modelled(voltages, np.nan, [posed.grid], [[loops[0].x] * 2])


def _stay(progress: Progress, _: float) -> None:
    """Keep in touch, without seeming to advance."""
    progress(0)


def shares_of(progress: Progress, count: int) -> Iterator[Progress]:
    """Yield what reports the progress of each of several equal steps."""
    for index in range(count):
        yield lambda share, index=index: progress((index + share) / count)  # type: ignore[misc]


def checked_fineness(
    earth: VolumeEarth, loops: Sequence[Loop], fineness: float, progress: Progress
) -> tuple[float, float]:
    """Return a fineness at which the hardest loop agrees with 1D, and what error is left.

    The loop gets the grid that this earth calls for, filled with the layers that lie beneath it.
    """
    loop = max(
        loops,
        key=lambda each: (each.size + 3 * _remoteness(each)) / scene_of(earth, [each]).reach[0],
    )
    layers = _beneath(earth.section, loop.x)
    exact = TemForward([(loop.system, loop.time)]).response(layers)
    while True:
        posed = pose(earth, [loop], fineness, harmonic=True)
        level = replace(posed.grid, elevation=0 * posed.grid.elevation)
        check = replace(posed, grid=level)
        (found,) = check.voltages(
            painted(VolumeEarth.endless(SectionEarth(layers)), level), progress
        )
        error = float(relative_difference(loop.time, found, exact).max())
        if error <= _GOOD_ENOUGH or fineness >= _FINEST or fineness < 1:
            return fineness, error
        fineness = min(1.42 * fineness, _FINEST)


def relative_difference(time: Floats, found: Floats, exact: Floats) -> Floats:
    """Beside a change of sign, take the difference relative to the gates around it."""
    order = np.argsort(time)
    padded = np.pad(exact[order], 2, "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, 5)
    crossing = around.min(axis=1) * around.max(axis=1) < 0
    size = np.empty(len(time))
    size[order] = np.where(crossing, abs(around).max(axis=1), abs(exact[order]))
    return abs(found - exact) / np.maximum(size, 1e-300)


def _beneath(earth: SectionEarth, distance: float) -> LayeredEarth:
    """Return the layers under a place, with graded bodies cut into thin ones."""
    edges = np.concatenate([[0], np.geomspace(0.05, 1e5, 700)])
    edges = np.union1d(
        edges, np.concatenate([each.tops for each in (earth.host, earth.right) if each])
    )
    conductivity = paint(earth, distance + np.array([-0.01, 0.01]), edges)[0]
    changes = np.flatnonzero(abs(np.diff(np.log(conductivity), prepend=np.inf)) > 1e-6)
    return LayeredEarth(1 / conductivity[changes], np.diff(edges[changes]))
