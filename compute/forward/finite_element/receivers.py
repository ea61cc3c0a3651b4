"""What instruments on the ground measure, as rows that act on the unknowns of the elements."""

from functools import reduce

import numpy as np
from scipy import sparse

from compute.constants import Floats
from compute.forward.finite_element.basis import CENTRES, NODES, lagrange
from compute.forward.finite_element.grid import Grid

Span = tuple[float, float]
Patch = tuple[Span, Span]  # In x and in y. A point spans nothing.


def _weights(edges: Floats | None, span: Span, nodal: bool, smooth: bool = False) -> Floats:
    """Return the weights of each element's functions along an axis, for their mean over a span.

    A `smooth` field is interpolated from the two nearest elements, which gains two orders.
    """
    if edges is None:
        return np.ones((1, 1))
    widths, (start, stop) = np.diff(edges), span
    weights = np.zeros((len(widths), 2 + nodal))
    index = int(np.clip(edges.searchsorted(start, "right") - 1, 0, len(widths) - 1))
    share = (start - edges[index]) / widths[index]
    if nodal:
        weights[index] = lagrange(NODES, share)
        return weights
    if stop > start:
        low, high = (np.clip((end - edges[:-1]) / widths, 0, 1) for end in span)
        return lagrange(CENTRES, (low + high) / 2) * ((high - low) / (stop - start))[:, None]
    if smooth:
        first = int(np.clip(index - (share < 0.5), 0, len(widths) - 2))
        near = slice(first, first + 2)
        knots = (edges[near, None] + widths[near, None] * CENTRES - start) / widths[index]
        weights[near] = lagrange(knots.ravel(), 0.0).reshape(2, 2)
    else:
        weights[index] = lagrange(CENTRES, share)
    return weights / widths[:, None]


def _probe(grid: Grid, patch: Patch, component: int, flux: bool, above: bool) -> sparse.csr_array:
    """Return the row for a component in the sheared coordinates, just `above` or below ground."""
    level = -1e-12 if above else 0.0
    x, y, z = (
        _weights(edges, span, (axis == component) == flux, axis < 2)
        for axis, (edges, span) in enumerate(
            zip((grid.x, grid.y, grid.z), (*patch, (level, level)), strict=True)
        )
    )
    columns, along, _ = grid.shape
    unknowns = grid.element.curl.shape[1]
    table = grid.element.curl if flux else np.eye(unknowns)
    sizes = [np.prod(grid.element.shape(axis, flux)) for axis in range(3)]
    table = np.split(table, np.cumsum(sizes)[:-1])[component]
    i, j, k = (np.flatnonzero(weights.any(axis=1)) for weights in (x, y, z))
    values = np.einsum("ia,jb,kc->kijabc", x[i], y[j], z[k]).reshape(-1, len(table)) @ table
    elements = reduce(np.add.outer, [k * columns * along, i * along, j]).ravel()
    places = (elements[:, None] * unknowns + np.arange(unknowns)).ravel()
    shape = 1, int(np.prod(grid.shape)) * unknowns
    return sparse.csr_array((values.ravel(), places, [0, len(places)]), shape)


def _slopes(grid: Grid, patch: Patch) -> Floats:
    """Return the ground's slopes along x and y at a point: at a bend, the mean of both sides."""
    columns, rows = (
        [0]
        if edges is None
        else [edges.searchsorted(span[0], side) - 1 for side in ("left", "right")]
        for edges, span in zip((grid.x, grid.y), patch, strict=True)
    )
    return grid.slopes[np.array(columns)][:, np.array(rows)].mean(axis=(0, 1))


def flux(grid: Grid, patch: Patch, component: int = 2, above: bool = False) -> sparse.csr_array:
    """Return the row for a component of curl E at a point, or for its flux through a loop.

    A loop lies on the ground, and its flux is taken over its level area. In 2.5D the row lacks a
    factor of the wavenumber.
    """
    row = _probe(grid, patch, component, True, above)
    if component == 2 and patch[0][0] == patch[0][1]:
        slopes = _slopes(grid, patch)
        for axis in np.flatnonzero(slopes).tolist():
            # B along the ground is extrapolated from either side, with errors of opposite sign.
            for side in (False, True):
                row += slopes[axis] / 2 * _probe(grid, patch, axis, True, side)
    return row


def field(grid: Grid, patch: Patch, component: int, surface: Floats) -> sparse.csr_array:
    """Return the row for E along the ground, given the conductivity at the top of each column.

    It is the current that is interpolated, since E jumps at a contact.
    """
    assert grid.y is not None
    (x, _), (y, _) = patch
    row = _probe(grid, patch, component, False, False)
    at_station = surface[grid.x.searchsorted(x, "right") - 1, grid.y.searchsorted(y, "right") - 1]
    row.data *= (
        surface.ravel()[row.indices // grid.element.curl.shape[1] % surface.size] / at_station
    )
    return row / np.hypot(1, _slopes(grid, patch)[component])
