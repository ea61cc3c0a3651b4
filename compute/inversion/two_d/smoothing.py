"""The roughness of a section, with tears and locked cells."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import sparse

from compute.constants import Flags, Floats
from compute.forward.mesh.draped import Mesh, midpoints
from compute.inversion.engine.regularisation import BandedRegularisation

_TEAR_FACTOR = 1e-3  # What a tear leaves of a weight.
_SHIFT_WEIGHT = 2.0  # Of a static shift, beside 1 for a step between two cells.


def cell_differences(mesh: Mesh, tears: Sequence[Floats], lateral: float) -> sparse.csr_array:
    """Return the weighted first differences between neighbouring cells, as (pairs, cells).

    The weights are our own. Rows thicken with depth as resolution fades, so a step counts alike at
    every depth. Cells that are taller than wide are tied the more firmly sideways.

    Parameters
    ----------
    mesh : Mesh
    tears : sequence of ndarray, shape (points, 2)
        Lines that smoothing does not cross, as distance and elevation in m.
    lateral : float
        The weight of horizontal smoothing, beside 1 for vertical.
    """
    index = np.arange(mesh.shape[0] * mesh.shape[1]).reshape(mesh.shape)
    (distance, depth), usual = mesh.centres, np.median(mesh.widths)
    apart = np.diff(distance)[:, None]
    across = lateral * np.clip(np.maximum(mesh.thicknesses, 0.5 * usual) / apart, 0.1, 300)
    down = np.broadcast_to(np.clip(mesh.widths / usual, 0.3, 3)[:, None], index[:, 1:].shape)
    pairs = np.hstack(
        [[index[:-1].ravel(), index[1:].ravel()], [index[:, :-1].ravel(), index[:, 1:].ravel()]]
    ).T
    weights = np.concatenate([across.ravel(), down.ravel()])
    if tears:
        level = midpoints(mesh.elevation)[:, None] - depth
        points = np.column_stack([np.repeat(distance, len(depth)), level.ravel()])
        lines = shapely.MultiLineString(list(tears))
        shapely.prepare(lines)
        weights[shapely.intersects(lines, shapely.linestrings(points[pairs]))] *= _TEAR_FACTOR
    entries = np.sqrt(weights)[:, None] * [-1, 1]
    return sparse.csr_array((entries.ravel(), pairs.ravel(), 2 * np.arange(len(pairs) + 1)))


def section_regularisation(
    differences: sparse.csr_array, reference: Floats, free: Flags, smallness: float
) -> BandedRegularisation:
    """Return smoothness and smallness of the cells, and smallness of the static shifts.

    Parameters
    ----------
    differences : sparse array, shape (pairs, cells)
    reference : ndarray, shape (parameters,)
        ln resistivity in ohm m of the cells, then ln of the static shifts.
    free : ndarray of bool, shape (parameters,)
        False for locked cells, and for shifts that are not solved for.
    smallness : float
        The weight of a cell's departure from the reference, beside 1 for a step between cells.
    """
    cells = differences.shape[1]
    of_cells = differences.T @ differences + smallness * sparse.eye_array(cells)
    of_shifts = _SHIFT_WEIGHT * sparse.eye_array(len(free) - cells)
    return BandedRegularisation(sparse.block_diag([of_cells, of_shifts], "csr"), reference, free)
