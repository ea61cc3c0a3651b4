"""What the data of a line can see: a sensitivity section and a depth of investigation."""

from collections.abc import Iterable

import numpy as np

from compute.constants import Floats
from compute.forward.mesh.draped import Mesh

_NOTICED = 4.0  # Growth of χ² by which a change counts as seen.


def resolution(mesh: Mesh, nodes: np.ndarray, blocks: Iterable[Floats]) -> tuple[Floats, Floats]:
    """Return each cell's sensitivity over the largest, and each column's depth in m.

    The sensitivity is Σ|∂d/∂m|/σ per area (Farag 2005). The depth is the greatest below which the
    data would notice a change by a factor of two, over a width of that depth or of two stations.

    Parameters
    ----------
    mesh : Mesh
    nodes : ndarray of int, shape (stations,)
        The column edge at which each station stands.
    blocks : iterable of ndarray, shape (cells, some data)
        Derivatives of the data over their errors, by ln resistivity.
    """
    (distance, _), tops = mesh.centres, mesh.depth[:-1]
    spacing = np.median(np.diff(mesh.distance[np.unique(nodes)]))
    half = np.maximum(tops / 2, spacing)
    left, right = (np.searchsorted(distance, distance[:, None] + side * half) for side in (-1, 1))
    total, noticed, rows = np.zeros(mesh.shape), np.zeros(mesh.shape), np.arange(len(tops))
    for derivatives in blocks:
        cells = derivatives.reshape(*mesh.shape, -1)
        total += abs(cells).sum(axis=2)
        beneath = np.cumsum(cells[:, ::-1], axis=1)[:, ::-1]
        running = np.pad(np.cumsum(beneath, axis=0), ((1, 0), (0, 0), (0, 0)))
        noticed += ((running[right, rows] - running[left, rows]) ** 2).sum(axis=2)
    density = total / np.outer(mesh.widths, mesh.thicknesses)
    # From the bottom up, since effects of opposite sign can cancel at one depth.
    level = np.maximum.accumulate(np.log(noticed * np.log(2) ** 2 / _NOTICED + 1e-300)[:, ::-1], 1)
    return density / density.max(), np.array([np.interp(0, column, tops[::-1]) for column in level])
