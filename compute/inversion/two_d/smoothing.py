"""The roughness of a section, with tears and locked cells."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded, solve_triangular

from compute.constants import Flags, Floats
from compute.forward.mesh.draped import Mesh, middles

_TORN = 1e-3
_SHIFT = 2.0  # The weight of a static shift, beside 1 for a step between two cells.


def differences(mesh: Mesh, tears: Sequence[Floats], lateral: float) -> sparse.csr_array:
    """Return the weighted steps between neighbouring cells. Tears are in distance and elevation.

    Rows thicken with depth as resolution fades, so a step counts alike at every depth. Cells that
    are taller than wide are tied the more firmly sideways.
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
        level = middles(mesh.elevation)[:, None] - depth
        points = np.column_stack([np.repeat(distance, len(depth)), level.ravel()])
        lines = shapely.MultiLineString(list(tears))
        shapely.prepare(lines)
        weights[shapely.intersects(lines, shapely.linestrings(points[pairs]))] *= _TORN
    entries = np.sqrt(weights)[:, None] * [-1, 1]
    return sparse.csr_array((entries.ravel(), pairs.ravel(), 2 * np.arange(len(pairs) + 1)))


class Smoothing:
    """The quadratic form R of the departure from `reference`, and its factor among `free` ones."""

    def __init__(
        self, steps: sparse.csr_array, reference: Floats, free: Flags, pull: float
    ) -> None:
        cells = steps.shape[1]
        own = steps.T @ steps + pull * sparse.eye_array(cells)
        self.matrix = sparse.block_diag([own, _SHIFT * sparse.eye_array(len(free) - cells)], "csr")
        self.reference, self.free = reference, free
        inner = sparse.tril(self.matrix[free][:, free]).tocoo()
        self._band = np.zeros(((inner.row - inner.col).max() + 1, inner.shape[0]))
        self._band[inner.row - inner.col, inner.col] = inner.data
        self._factor = cholesky_banded(self._band, lower=True)

    def roughness(self, model: Floats) -> float:
        return float((model - self.reference) @ self.gradient(model))

    def gradient(self, model: Floats) -> Floats:
        """Return half that of the roughness."""
        return self.matrix @ (model - self.reference)

    def solve(self, values: Floats, damping: float = 0.0) -> Floats:
        """Return (R + damping)⁻¹ values, among the free parameters."""
        factor = self._factor
        if damping:
            factor = cholesky_banded(
                np.vstack([self._band[0] + damping, self._band[1:]]), lower=True
            )
        return cho_solve_banded((factor, True), values)

    def whiten(self, columns: Floats) -> None:
        """Replace the columns by L⁻¹ times them, where R = LLᵀ. Blocks let BLAS do the work."""
        width, count = self._factor.shape
        lower = sparse.dia_array((self._factor, -np.arange(width)), (count, count)).tocsr()
        for start in range(0, count, width):
            before, stop = max(start - width, 0), min(start + width, count)
            block = lower[start:stop, before:stop].toarray()
            inverse = solve_triangular(block[:, start - before :], np.eye(stop - start), lower=True)
            block[:, : start - before] = -inverse @ block[:, : start - before]
            block[:, start - before :] = inverse
            columns[start:stop] = block @ columns[before:stop]

    def unwhiten(self, values: Floats) -> Floats:
        """Return L⁻ᵀ values."""
        width, count = self._factor.shape
        lower = sparse.dia_array((self._factor, -np.arange(width)), (count, count))
        return self.solve(lower @ values)
