"""A thin sheet of varying conductance on a layered earth (Schmucker 1986).

In both modes E = En - K * (τ - τn) E, with E constant in each cell.
"""

from collections.abc import Callable

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.bodies import SectionEarth
from compute.errors import InputError
from compute.forward.finite_volume.responses import Responses
from compute.forward.integral_equation.green import LayeredColumn, RayQuadrature
from compute.forward.layered import mt
from compute.forward.mesh.automatic import skin_depth
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.draped import Grading, midpoints, thin_positions

_THIN = 1 / 3  # Of the skin depth in the sheet, and of the depth that the field reaches below it.
_MAX_CELLS = 1000


def check_thin(earth: SectionEarth, frequency: float) -> None:
    """Raise InputError if a body reaches too deep to count as a sheet at the ground.

    Parameters
    ----------
    earth : SectionEarth
        The host layers and the bodies in them.
    frequency : float
        The highest to be modelled, in Hz.
    """
    apparent = mt.response(earth.host, np.array([frequency]))[0][0]
    for number, body in enumerate(earth.bodies, 1):
        base, resistivity = body.vertices[:, 1].max(), body.resistivity.min()
        limit = _THIN * skin_depth(min(resistivity, apparent / 2), frequency)
        if base > limit:
            raise InputError(
                f"Body {number} is too thick for a thin sheet: it reaches down to {base:.4g} m, "
                f"and at {frequency:g} Hz the limit is {limit:.3g} m."
            )


def _conductance(earth: SectionEarth, edges: Floats) -> Floats:
    """Return each cell's conductance in S: the sheet's, and what the bodies add to the host."""
    conductance = earth.sheet.at(midpoints(edges)) if earth.sheet else np.zeros(len(edges) - 1)
    depth = np.array([0, max((body.vertices[:, 1].max() for body in earth.bodies), default=1)])
    conductance = (
        conductance
        + section_conductivity(earth, edges, depth)[:, 0] * depth[1]
        - earth.host.conductance(depth)[1]
    )
    if conductance.min() < -1e-9 * earth.host.conductance(depth)[1]:
        raise InputError(
            "A thin sheet cannot stand for a body that is more resistive than its host."
        )
    return np.maximum(conductance, 0)


def _grading(earth: SectionEarth, stations: Floats, frequency: float, fineness: float) -> Grading:
    corners = [body.vertices[:, 0] for body in earth.bodies]
    corners += [earth.sheet.spans[:, :2].ravel()] if earth.sheet else []
    places = np.unique(np.concatenate([stations[:1], *corners]))
    reach = float(skin_depth(mt.response(earth.host, np.array([frequency]))[0][0], frequency))
    size = min(reach, np.ptp(places) or reach) / 40
    ends = [min(*places, *stations) - 4 * size, max(*places, *stations) + 4 * size]
    anchors = thin_positions(np.append(places, ends), 1e-4 * size, np.unique(stations))
    sizes = np.append(np.full(len(places), size / 1000), np.full(len(stations), size))
    growth = 0.2 / fineness
    while True:
        grading = Grading(anchors, np.append(places, stations), growth * 5 * sizes, growth)
        if len(grading.edges()) <= _MAX_CELLS or growth > 1e3:
            return grading
        growth *= 1.5


def responses(
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float,
    progress: Callable[[float], None],
) -> Responses:
    """Return the MT responses of a thin sheet, extrapolated from two meshes.

    Parameters
    ----------
    earth : SectionEarth
        With level ground and one host. Its bodies add their conductance to the sheet.
    stations : ndarray, shape (stations,)
        Distances along the profile in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    fineness : float
        Refinement of the mesh: 2 makes the cells about half as large.
    progress : callable
        Called with the share that is done, from 0 to 1. It may raise, to stop.
    """
    solved = []
    for index, hertz in enumerate(frequency):
        grading = _grading(earth, stations, hertz, fineness)
        coarse, fine = (
            _solve_sheet(earth, grading.edges(split), stations, hertz) for split in (1, 2)
        )
        if not (earth.sheet and earth.sheet.normal):  # At a bare edge TM is of first order only.
            coarse[3] = fine[3] - 3 * (fine[3] - coarse[3])
        solved.append([coarse, fine])
        progress(index / len(frequency))
    return Responses.extrapolated(np.stack(solved, axis=-1), [])


def _solve_sheet(
    earth: SectionEarth, edges: Floats, stations: Floats, frequency: float
) -> Complexes:
    centres, omega_mu, host = midpoints(edges), 2 * np.pi * frequency * MU_0, earth.host
    conductance, normal = _conductance(earth, edges), earth.sheet.normal if earth.sheet else 0.0
    reach = np.ptp(edges) + float(skin_depth(host.resistivity.max(), frequency))
    rays = RayQuadrature.between(np.diff(edges).min() / 2, reach)
    wavenumber = np.append(0j, rays.wavenumber)
    te, tm = (
        LayeredColumn(host, host.tops, frequency, wavenumber, is_tm).admittance
        for is_tm in (False, True)
    )
    te, tm = 1j * omega_mu / (wavenumber + te + 1j * omega_mu * normal), tm / (1 + normal * tm)

    def kernel(spectrum: Complexes) -> Complexes:
        steps = rays.step(spectrum[1:], spectrum[0], centres[:, None] - edges)
        return -np.diff(steps, axis=1) * (conductance - normal)

    # At zero wavenumber both spectra are the impedance, so E is that under a unit Hy.
    along, across = (
        np.linalg.solve(np.eye(len(centres)) + kernel(spectrum), np.full(len(centres), spectrum[0]))
        for spectrum in (te, tm)
    )
    horizontal = np.interp(stations, centres, 1 + kernel(te * wavenumber) @ along / (1j * omega_mu))
    vertical = np.interp(stations, edges[1:-1], np.diff(along) / np.diff(centres)) / (1j * omega_mu)
    node = edges.searchsorted(stations)
    beside = conductance[[node - 1, node]] + 1e-12
    # Where the conductance jumps, it is the current that runs on.
    electric = np.where(
        np.ptp(beside, axis=0) > 0.5 * beside.max(axis=0),
        (beside * across[[node - 1, node]]).sum(axis=0) / beside.sum(axis=0),
        np.interp(stations, centres, across),
    )
    impedances = np.array([np.interp(stations, centres, along) / horizontal, electric])
    levels = 2 * np.log(impedances) - np.log(omega_mu)
    return np.array([levels[0], vertical / horizontal, horizontal, levels[1]])
