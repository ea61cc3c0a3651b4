"""A thin sheet of varying conductance on a layered earth (Schmucker 1986).

In both modes E = En - K * (τ - τn) E, with E constant in each cell.
"""

from collections.abc import Callable

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.bodies import SectionEarth
from compute.errors import InputError
from compute.forward.finite_volume.responses import Responses
from compute.forward.integral_equation.green import Column, Rays
from compute.forward.layered import mt
from compute.forward.mesh.automatic import skin_depth
from compute.forward.mesh.draped import Grading, middles, thinned
from compute.forward.mesh.painting import paint

_THIN = 1 / 3  # Of the skin depth in the sheet, and of the depth that the field reaches below it.
_MOST_CELLS = 1000


def check_thin(earth: SectionEarth, frequency: float) -> None:
    """Refuse bodies that cannot be pressed into a sheet at the ground."""
    apparent = mt.response(earth.host, np.array([frequency]))[0][0]
    for number, body in enumerate(earth.bodies, 1):
        base, own = body.vertices[:, 1].max(), body.resistivity.min()
        limit = _THIN * skin_depth(min(own, apparent / 2), frequency)
        if base > limit:
            raise InputError(
                f"Body {number} is too thick for a thin sheet: it reaches down to {base:.4g} m, "
                f"and at {frequency:g} Hz the limit is {limit:.3g} m."
            )


def _conductance(earth: SectionEarth, edges: Floats) -> Floats:
    """Return that of the sheet, with what the bodies add to the host."""
    own = earth.sheet.at(middles(edges)) if earth.sheet else np.zeros(len(edges) - 1)
    depth = np.array([0, max((each.vertices[:, 1].max() for each in earth.bodies), default=1)])
    own = own + paint(earth, edges, depth)[:, 0] * depth[1] - earth.host.conductance(depth)[1]
    if own.min() < -1e-9 * earth.host.conductance(depth)[1]:
        raise InputError(
            "A thin sheet cannot stand for a body that is more resistive than its host."
        )
    return np.maximum(own, 0)


def _edges(earth: SectionEarth, stations: Floats, frequency: float, fineness: float) -> Grading:
    corners = [each.vertices[:, 0] for each in earth.bodies]
    corners += [earth.sheet.spans[:, :2].ravel()] if earth.sheet else []
    places = np.unique(np.concatenate([stations[:1], *corners]))
    reach = float(skin_depth(mt.response(earth.host, np.array([frequency]))[0][0], frequency))
    size = min(reach, np.ptp(places) or reach) / 40
    ends = [min(*places, *stations) - 4 * size, max(*places, *stations) + 4 * size]
    anchors = thinned(np.append(places, ends), 1e-4 * size, np.unique(stations))
    sizes = np.append(np.full(len(places), size / 1000), np.full(len(stations), size))
    growth = 0.2 / fineness
    while True:
        grading = Grading(anchors, np.append(places, stations), growth * 5 * sizes, growth)
        if len(grading.edges()) <= _MOST_CELLS or growth > 1e3:
            return grading
        growth *= 1.5


def responses(
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float,
    progress: Callable[[float], None],
) -> Responses:
    solved = []
    for index, each in enumerate(frequency):
        grading = _edges(earth, stations, each, fineness)
        coarse, fine = (_solved(earth, grading.edges(split), stations, each) for split in (1, 2))
        if not (earth.sheet and earth.sheet.normal):  # At a bare edge TM is of first order only.
            coarse[3] = fine[3] - 3 * (fine[3] - coarse[3])
        solved.append([coarse, fine])
        progress(index / len(frequency))
    return Responses.extrapolated(np.stack(solved, axis=-1), [])


def _solved(earth: SectionEarth, edges: Floats, stations: Floats, frequency: float) -> Complexes:
    centres, omega, host = middles(edges), 2 * np.pi * frequency * MU_0, earth.host
    conductance, normal = _conductance(earth, edges), earth.sheet.normal if earth.sheet else 0.0
    reach = np.ptp(edges) + float(skin_depth(host.resistivity.max(), frequency))
    rays = Rays.between(np.diff(edges).min() / 2, reach)
    wavenumber = np.append(0j, rays.wavenumber)
    te, tm = (Column(host, host.tops, frequency, wavenumber, n).admittance for n in (False, True))
    te, tm = 1j * omega / (wavenumber + te + 1j * omega * normal), tm / (1 + normal * tm)

    def kernel(spectrum: Complexes) -> Complexes:
        steps = rays.step(spectrum[1:], spectrum[0], centres[:, None] - edges)
        return -np.diff(steps, axis=1) * (conductance - normal)

    # At zero wavenumber both spectra are the impedance, so E is that under a unit Hy.
    along, across = (
        np.linalg.solve(np.eye(len(centres)) + kernel(each), np.full(len(centres), each[0]))
        for each in (te, tm)
    )
    horizontal = np.interp(stations, centres, 1 + kernel(te * wavenumber) @ along / (1j * omega))
    vertical = np.interp(stations, edges[1:-1], np.diff(along) / np.diff(centres)) / (1j * omega)
    node = edges.searchsorted(stations)
    beside = conductance[[node - 1, node]] + 1e-12
    # Where the conductance jumps, it is the current that runs on.
    electric = np.where(
        np.ptp(beside, axis=0) > 0.5 * beside.max(axis=0),
        (beside * across[[node - 1, node]]).sum(axis=0) / beside.sum(axis=0),
        np.interp(stations, centres, across),
    )
    impedances = np.array([np.interp(stations, centres, along) / horizontal, electric])
    levels = 2 * np.log(impedances) - np.log(omega)
    return np.array([levels[0], vertical / horizontal, horizontal, levels[1]])
