"""The MT response of a 2D earth, on automatic meshes that check themselves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.bodies import SectionEarth
from compute.gridded.laminae import laminae
from compute.gridded.mesh import Mesh
from compute.gridded.meshing import mesh_pair
from compute.gridded.painting import paint
from compute.gridded.plane_wave import Electric, Magnetic

_BAND = 0.9  # Decades of frequency that share a mesh.
_GOOD_ENOUGH = 0.03


@dataclass(frozen=True)
class Responses:
    """Each array has a row for each station and a column for each frequency.

    `te` and `tm` are ln ρa + 2iφ. `horizontal` is Hy over the source field. `error` is the
    estimated relative error of ρa on the finer mesh, before the extrapolation that lessens it.
    """

    te: Complexes
    tipper: Complexes
    horizontal: Complexes
    tm: Complexes
    error: Floats
    meshes: list[tuple[Floats, Mesh]]


def responses(
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float = 1.0,
    progress: Callable[[float], None] = lambda _: None,
) -> Responses:
    """Solve on a mesh and on one twice as fine, and extrapolate. If they disagree, refine both."""
    distinct, position = np.unique(frequency, return_inverse=True)
    band = (np.log10(distinct / distinct[0]) // _BAND).astype(int)
    solved, meshes = [], []
    for members in (np.flatnonzero(band == each) for each in np.unique(band)):
        own, share = distinct[members], members[0] / len(distinct)
        for finer in (1, 1.4, 2):
            pair = mesh_pair(earth, stations, own, min(finer * fineness, max(fineness, 2)))
            levels = [_solve(earth, each, stations, own, partial(progress, share)) for each in pair]
            if abs(levels[1] - levels[0])[[0, 3]].max() / 3 < _GOOD_ENOUGH or finer * fineness >= 2:
                break
        solved.append(levels)
        meshes.append((own, pair[1]))
    coarse, fine = np.concatenate(solved, axis=-1)[..., position]
    step = (fine - coarse) / 3
    te, tipper, horizontal, tm = fine + step
    return Responses(te, tipper, horizontal, tm, abs(step[[0, 3]]).max(axis=0), meshes)


def _solve(
    earth: SectionEarth, mesh: Mesh, stations: Floats, frequency: Floats, pulse: Callable[[], None]
) -> Complexes:
    conductivity, nodes = paint(earth, mesh.distance, mesh.depth), mesh.nodes_at(stations)
    cut, found = laminae(earth, mesh, conductivity), []
    for each in frequency:
        electric = Electric(mesh, conductivity, each, nodes)
        magnetic = Magnetic(mesh, conductivity, each, nodes, cut)
        found.append([*electric.values, electric.horizontal, *magnetic.values])
        del electric, magnetic  # Their factors would otherwise lie beside the next ones.
        pulse()
    return np.transpose(found, (1, 2, 0))
