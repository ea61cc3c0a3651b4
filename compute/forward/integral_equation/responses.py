"""The MT response of bodies in a layered host, by the integral equations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Complexes, Document, Floats
from compute.data.bodies import SectionEarth
from compute.errors import InputError
from compute.forward.finite_volume.responses import Responses
from compute.forward.integral_equation.compression import CompressedEquation
from compute.forward.integral_equation.volumes import Cells, IntegralEquation
from compute.forward.layered import mt
from compute.forward.mesh.automatic import mesh_pair
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.draped import Mesh

_USUAL_NODES, _MAX_NODES, _MAX_PLACES = 1100, 4000, 450
_THRESHOLDS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
_PRECONDITIONING_THRESHOLD = 1e-6


@dataclass(frozen=True)
class Thresholding:
    """A wavelet's name, and the share of the largest entry under which others are dropped.

    Without a threshold, the solution is corrected until it satisfies the whole equation.
    """

    wavelet: str
    threshold: float | None


@dataclass(frozen=True)
class Solved:
    """The responses, and what a threshold has cost.

    Attributes
    ----------
    responses : Responses
        Their `error` is that of the mesh alone.
    whole : Responses
        Those of the equation with all its entries.
    sparsity : list of dict
        In wavelets, the share of entries kept and the error in ln ρa + 2iφ, for each mode and
        several thresholds at the first frequency.
    """

    responses: Responses
    whole: Responses
    sparsity: list[Document]


def discretise(earth: SectionEarth, mesh: Mesh, tm: bool) -> Cells:
    """Paint down to the deepest body. TM takes the geometric mean of what a cut cell could be."""
    deepest = max((body.vertices[:, 1].max() for body in earth.bodies), default=0)
    mesh_depth = mesh.depth[: max(mesh.depth.searchsorted(deepest), 1) + 1]
    tops = earth.host.tops
    depth = np.union1d(
        mesh_depth[abs(mesh_depth[:, None] - tops).min(axis=1) > 1e-9 * mesh_depth], tops
    )
    resistivity = 1 / section_conductivity(earth, mesh.distance, depth)
    if tm:
        resistivity = np.sqrt(
            resistivity * section_conductivity(earth.inverted(), mesh.distance, depth)
        )
    return Cells(earth.host, mesh.distance, depth, resistivity)


def _meshes(
    earth: SectionEarth, stations: Floats, frequency: float, fineness: float
) -> tuple[Mesh, Mesh]:
    """Return the finest pair whose matrices are small enough. Only the bodies' cells count."""
    for scale in 2 * fineness * 0.8 ** np.arange(14):
        pair = mesh_pair(earth, stations, np.array([frequency]), scale)
        nodes = discretise(earth, pair[1], False).nodes
        narrow = nodes.any(axis=0).sum() <= _MAX_PLACES
        if narrow and nodes.sum() <= min(_USUAL_NODES * max(fineness**2, 0.5 / scale), _MAX_NODES):
            return pair
    raise InputError(
        "The integral equation needs too many cells for these bodies and stations. Take fewer "
        "stations, or the finite volumes."
    )


def responses(
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float,
    progress: Callable[[float], None],
    thresholding: Thresholding | None = None,
) -> Solved:
    """Return the MT responses of bodies in a layered host, extrapolated from two meshes.

    Parameters
    ----------
    earth : SectionEarth
        With level ground, one host and no sheet.
    stations : ndarray, shape (stations,)
        Distances along the profile in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    progress : callable
        Called with the share that is done, from 0 to 1. It may raise, to stop.
    thresholding : Thresholding, optional
        Solve in a wavelet basis, without the small entries.
    """
    solved, curve = [], list[Document]()
    for index, hertz in enumerate(frequency):
        pair, levels = _meshes(earth, stations, hertz, fineness), []
        for mesh in pair:
            modes = []
            for tm in (False, True):
                rows = curve if index == 0 and mesh is pair[1] else None
                cells, nodes = discretise(earth, mesh, tm), mesh.nodes_at(stations)
                modes.append(_solve_mode(cells, nodes, hertz, tm, thresholding, rows))
                progress(index / len(frequency))
            levels.append(np.concatenate(modes, axis=1))
        solved.append(levels)
    asked, whole = (
        Responses.extrapolated(levels, []) for levels in np.stack(solved, axis=-1).swapaxes(0, 1)
    )
    return Solved(replace(asked, error=whole.error), whole, curve)


def _solve_mode(
    cells: Cells,
    stations: np.ndarray,
    frequency: float,
    tm: bool,
    thresholding: Thresholding | None,
    curve: list[Document] | None,
) -> Complexes:
    """Return (2, quantities, stations): with the threshold that was asked for, and with none."""
    if not cells.anomalous.any():
        level = mt.linearise(cells.host, np.array([frequency]))[0] @ [1, 1j]
        layered = np.outer([level] if tm else [level, 0, 1], np.ones(len(stations), complex))
        return np.array([layered] * 2)
    equation = IntegralEquation(cells, stations, frequency, tm)
    if thresholding is None:
        return np.array([equation.measured(equation.solve())] * 2)
    compressed = CompressedEquation(equation, cells.nodes.sum(axis=1), thresholding.wavelet)
    if curve is not None:
        fields, shares = zip(*map(compressed.solve, [0, *_THRESHOLDS]), strict=True)
        exact, *others = (equation.measured(field)[0] for field in fields)
        curve += [
            {"mode": "tm" if tm else "te", "threshold": threshold, "kept": kept}
            | {"error": float(abs(values - exact).max())}
            for threshold, kept, values in zip(_THRESHOLDS, shares[1:], others, strict=True)
        ]
    if thresholding.threshold is None:
        corrected = compressed.solve_and_correct(_PRECONDITIONING_THRESHOLD)[1]
        return np.array([equation.measured(corrected)] * 2)
    both = compressed.solve_and_correct(thresholding.threshold)
    return np.array([equation.measured(field) for field in both])
