"""What the data of a line can see: a sensitivity section and a depth of investigation."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from compute.constants import MU_0, Floats
from compute.forward.mesh.draped import Mesh
from compute.inversion.engine.appraisal import depth_of_investigation
from compute.inversion.two_d.readings import TIPPER, Readings
from compute.inversion.two_d.residuals import LineResiduals

_NOTICED = 4.0  # Growth of χ² by which a change counts as seen: two standard errors, as in 1D.
PENETRATION = 1.5  # In skin or diffusion depths. Beyond it, the field has all but died out.
_LOWEST = 3  # So many frequencies decide a curve's reach, so that one wild value does not.


@dataclass(frozen=True)
class Resolution:
    """What one pass over the Jacobian of a section gives.

    Attributes
    ----------
    sensitivity : ndarray, shape (columns, rows)
        Σ|∂d/∂m|/σ per area (Farag 2005), over the largest.
    depth : ndarray, shape (columns,)
        Of investigation, in m.
    station_depths : ndarray, shape (stations,)
        The same of each station's own data.
    effects : ndarray, shape (changes, data)
        Of the changes that were asked about on the data, over their errors, to first order.
    """

    sensitivity: Floats
    depth: Floats
    station_depths: Floats
    effects: Floats


def resolution(
    mesh: Mesh,
    nodes: np.ndarray,
    blocks: Iterable[tuple[np.ndarray, Floats, Floats]],
    residuals: LineResiduals,
    reach: Floats,
    changes: Floats,
) -> Resolution:
    """Return what the data see of a section.

    A station's depth is that of 1D: below it, multiplying every resistivity by e would move the
    station's own data by two standard errors. A column takes the depth of the stations beside it.
    It takes less if all data together would not notice that change over a width of the depth, or
    of two stations, and none if the nearest station is further away than it sees.

    Parameters
    ----------
    mesh : Mesh
    nodes : ndarray of int, shape (stations,)
        The column edge at which each station stands.
    blocks : iterable
        As `MtSimulation.blocks` yields them.
    residuals : LineResiduals
        Of the section.
    reach : ndarray, shape (stations,)
        The depth in m that no station's may exceed.
    changes : ndarray, shape (changes, cells)
        Of ln resistivity, whose effects are wanted.
    """
    (distance, _), tops, places = mesh.centres, mesh.depth[:-1], mesh.distance[nodes]
    half = np.maximum(tops / 2, np.median(np.diff(np.unique(places))))
    left, right = (np.searchsorted(distance, distance[:, None] + side * half) for side in (-1, 1))
    total, noticed, rows = np.zeros(mesh.shape), np.zeros(mesh.shape), np.arange(len(tops))
    count = len(residuals.values)
    by_row, effects = np.zeros((count, len(tops))), np.zeros((len(changes), count))
    for data, _, derivatives in blocks:
        cells = derivatives.reshape(*mesh.shape, -1)
        total += abs(cells).sum(axis=2)
        by_row[data], effects[:, data] = cells.sum(axis=0).T, changes @ derivatives
        beneath = np.cumsum(cells[:, ::-1], axis=1)[:, ::-1]
        running = np.pad(np.cumsum(beneath, axis=0), ((1, 0), (0, 0), (0, 0)))
        noticed += (running[right, rows] - running[left, rows]) ** 2 @ residuals.weights[data] ** 2
    density = total / np.outer(mesh.widths, mesh.thicknesses)
    # From the bottom up, since effects of opposite sign can cancel at one depth.
    level = np.maximum.accumulate(np.log(noticed / _NOTICED + 1e-300)[:, ::-1], axis=1)
    together = np.array([np.interp(0, column, tops[::-1]) for column in level])

    by_row = residuals.unshifted(by_row) * residuals.weights[:, None]
    alone = [
        min(depth_of_investigation(tops, by_row[residuals.station == number]), limit)
        for number, limit in enumerate(reach)
    ]
    depth = np.minimum(together, _between(distance, places, np.array(alone)))
    return Resolution(density / density.max(), depth, np.array(alone), effects)


def _between(distance: Floats, places: Floats, depths: Floats) -> Floats:
    """Return the stations' depths at other distances. Of those at one place, the best counts."""
    distinct, place = np.unique(places, return_inverse=True)
    best = np.zeros(len(distinct))
    np.maximum.at(best, place, depths)
    within = (abs(distance[:, None] - distinct) <= best).any(axis=1)
    return np.where(within, np.interp(distance, distinct, best), 0.0)


def wave_reach(readings: Readings, shifts: Floats) -> Floats:
    """Return the depth in m that each station's MT data can reach, or NaN without impedances.

    It is `PENETRATION` skin depths at the lowest frequencies, as the geometric mean of the modes.

    Parameters
    ----------
    readings : Readings
    shifts : ndarray, shape (stations, 2)
        ln of the static shifts of TE and TM.
    """
    reach = np.full(len(shifts), np.nan)
    for number in np.unique(readings.station[readings.mode != TIPPER]):
        own, levels = readings[(readings.station == number) & (readings.mode != TIPPER)], []
        for mode in np.unique(own.mode):
            curve = own[own.mode == mode]
            apparent = np.median(curve.value.real[np.argsort(curve.frequency)[:_LOWEST]])
            levels.append(apparent - shifts[number, mode] - np.log(curve.frequency.min()))
        reach[number] = PENETRATION * np.sqrt(np.exp(np.mean(levels)) / (np.pi * MU_0))
    return reach
