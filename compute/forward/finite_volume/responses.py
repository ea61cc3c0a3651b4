"""The MT response of a 2D earth, on automatic meshes that check themselves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.bodies import LineCurrent, SectionEarth
from compute.forward.finite_volume.hilbert import hilbert_transform
from compute.forward.finite_volume.plane_wave import TeSolution, TmSolution
from compute.forward.mesh.automatic import mesh_pair
from compute.forward.mesh.cut_cells import cut_cell_stencil
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.draped import Mesh, midpoints

_BAND_DECADES = 0.9  # Decades of frequency that share a mesh.
_TARGET_ERROR = 0.03  # Relative, in ρa. A larger estimate has the meshes refined.
_SHEET_THICKNESS = 1e-4  # Of the first row: the thickness of one that stands for a sheet.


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
        """Return the Richardson extrapolation of second order from a mesh and one twice as fine.

        `levels` has the shape (2, quantities, stations, frequencies). The quantities are `te`,
        `tipper`, `horizontal`, `tm` and, where it applies, `mismatch`.
        """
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
    """Return the TE and TM responses and the tipper of a 2D earth, by finite volumes.

    Each band of frequencies is solved on a mesh and on one twice as fine, and extrapolated. If the
    two disagree, both are refined.

    Parameters
    ----------
    earth : SectionEarth
        The host layers and the bodies in them.
    stations : ndarray, shape (stations,)
        Distances along the profile in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    progress : callable
        Called with the share that is done, from 0 to 1. It may raise, to stop.
    source : LineCurrent, optional
        In place of a plane wave, for the TE mode.

    Examples
    --------
    >>> from compute.data.earth import LayeredEarth
    >>> earth = SectionEarth(LayeredEarth(np.array([100.0]), np.zeros(0)))
    >>> round(float(np.exp(responses(earth, np.zeros(1), np.ones(1)).tm.real.item())))
    100
    """
    distinct, position = np.unique(frequency, return_inverse=True)
    band = (np.log10(distinct / distinct[0]) // _BAND_DECADES).astype(int)
    solved, meshes = [], []
    for members in (np.flatnonzero(band == number) for number in np.unique(band)):
        band_frequency, heartbeat = distinct[members], partial(progress, members[0] / len(distinct))
        for refinement in (1, 1.4, 2):
            pair = mesh_pair(
                earth,
                stations,
                band_frequency,
                min(refinement * fineness, max(fineness, 2)),
                source,
            )
            levels = [
                _solve(earth, mesh, stations, band_frequency, heartbeat, source) for mesh in pair
            ]
            if (
                abs(levels[1] - levels[0])[[0, 3]].max() / 3 < _TARGET_ERROR
                or refinement * fineness >= 2
            ):
                break
        solved.append(levels)
        meshes.append((band_frequency, pair[1]))
    return Responses.extrapolated(np.concatenate(solved, axis=-1)[..., position], meshes)


def _solve(
    earth: SectionEarth,
    mesh: Mesh,
    stations: Floats,
    frequency: Floats,
    heartbeat: Callable[[], None],
    source: LineCurrent | None,
) -> Complexes:
    conductivity, nodes = (
        section_conductivity(earth, mesh.distance, mesh.depth),
        mesh.nodes_at(stations),
    )
    cut_cells, solutions = cut_cell_stencil(earth, mesh, conductivity), []
    if earth.sheet:
        thin = _SHEET_THICKNESS * mesh.depth[1]
        top = conductivity[:, 0] + earth.sheet.at(midpoints(mesh.distance)) / thin
        mesh = replace(mesh, depth=np.insert(mesh.depth, 1, thin))
        conductivity = np.column_stack([top, conductivity])
        cut_cells = np.insert(cut_cells, 0, 0, axis=2) if np.ndim(cut_cells) else cut_cells
    inner_nodes, hilbert_applies = (
        np.arange(1, len(mesh.widths)),
        not (source or np.ptp(mesh.elevation)),
    )
    for hertz in frequency:
        electric = TeSolution(mesh, conductivity, hertz, inner_nodes, source)
        magnetic = TmSolution(mesh, conductivity, hertz, nodes, cut_cells)
        te_values = np.vstack([electric.values, electric.horizontal])[:, nodes - 1]
        solutions.append([*te_values, *magnetic.values])
        if hilbert_applies:
            vertical = np.pad(electric.values[1] * electric.horizontal, 1)
            solutions[-1].append(
                te_values[2] - 1 - hilbert_transform(mesh.distance, vertical, stations)
            )
        del electric, magnetic  # Their factors would otherwise lie beside the next ones.
        heartbeat()
    return np.transpose(solutions, (1, 2, 0))
