"""The MT response of a 2D earth, on automatic meshes that check themselves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.bodies import LineCurrent, SectionEarth
from compute.forward.finite_volume.hilbert import horizontal_from
from compute.forward.finite_volume.plane_wave import Electric, Magnetic
from compute.forward.mesh.automatic import mesh_pair
from compute.forward.mesh.draped import Mesh, middles
from compute.forward.mesh.laminae import laminae
from compute.forward.mesh.painting import paint

_BAND = 0.9  # Decades of frequency that share a mesh.
_GOOD_ENOUGH = 0.03
_SHEET = 1e-4  # Of the first row: the thickness of one that stands for a sheet.


@dataclass(frozen=True)
class Responses:
    """Each array has a row for each station and a column for each frequency.

    `te` and `tm` are ln ρa + 2iφ. `horizontal` is Hy over the source field, or in A/m under a line
    current. `error` is the estimated relative error of ρa on the finer mesh, before the
    extrapolation that lessens it. `mismatch` is that of the Hilbert check, where it applies.
    """

    te: Complexes
    tipper: Complexes
    horizontal: Complexes
    tm: Complexes
    error: Floats
    meshes: list[tuple[Floats, Mesh]]
    mismatch: Floats | None = None

    @classmethod
    def extrapolated(cls, levels: Complexes, meshes: list[tuple[Floats, Mesh]]) -> "Responses":
        """Take the four arrays from two meshes, and perhaps a fifth for the mismatch."""
        coarse, fine = levels
        step = (fine - coarse) / 3
        te, tipper, horizontal, tm, *more = fine + step
        error = abs(step[[0, 3]]).max(axis=0)
        return cls(te, tipper, horizontal, tm, error, meshes, abs(more[0]) if more else None)


def responses(
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float = 1.0,
    progress: Callable[[float], None] = lambda _: None,
    source: LineCurrent | None = None,
) -> Responses:
    """Solve on a mesh and on one twice as fine, and extrapolate. If they disagree, refine both."""
    distinct, position = np.unique(frequency, return_inverse=True)
    band = (np.log10(distinct / distinct[0]) // _BAND).astype(int)
    solved, meshes = [], []
    for members in (np.flatnonzero(band == each) for each in np.unique(band)):
        own, pulse = distinct[members], partial(progress, members[0] / len(distinct))
        for finer in (1, 1.4, 2):
            pair = mesh_pair(earth, stations, own, min(finer * fineness, max(fineness, 2)), source)
            levels = [_solve(earth, each, stations, own, pulse, source) for each in pair]
            if abs(levels[1] - levels[0])[[0, 3]].max() / 3 < _GOOD_ENOUGH or finer * fineness >= 2:
                break
        solved.append(levels)
        meshes.append((own, pair[1]))
    return Responses.extrapolated(np.concatenate(solved, axis=-1)[..., position], meshes)


def _solve(
    earth: SectionEarth,
    mesh: Mesh,
    stations: Floats,
    frequency: Floats,
    pulse: Callable[[], None],
    source: LineCurrent | None,
) -> Complexes:
    conductivity, nodes = paint(earth, mesh.distance, mesh.depth), mesh.nodes_at(stations)
    cut, found = laminae(earth, mesh, conductivity), []
    if earth.sheet:
        thin = _SHEET * mesh.depth[1]
        top = conductivity[:, 0] + earth.sheet.at(middles(mesh.distance)) / thin
        mesh = replace(mesh, depth=np.insert(mesh.depth, 1, thin))
        conductivity = np.column_stack([top, conductivity])
        cut = np.insert(cut, 0, 0, axis=2) if np.ndim(cut) else cut
    every, checked = np.arange(1, len(mesh.widths)), not (source or np.ptp(mesh.elevation))
    for each in frequency:
        electric = Electric(mesh, conductivity, each, every, source)
        magnetic = Magnetic(mesh, conductivity, each, nodes, cut)
        own = np.vstack([electric.values, electric.horizontal])[:, nodes - 1]
        found.append([*own, *magnetic.values])
        if checked:
            vertical = np.pad(electric.values[1] * electric.horizontal, 1)
            found[-1].append(own[2] - 1 - horizontal_from(mesh.distance, vertical, stations))
        del electric, magnetic  # Their factors would otherwise lie beside the next ones.
        pulse()
    return np.transpose(found, (1, 2, 0))
