"""Cells that a sloping boundary cuts, as the TM mode sees them.

Current along the boundary meets the cell's mean conductivity, but current across it meets the
mean resistivity. Without that difference a conductor would seem wider by part of a cell.
"""

import numpy as np

from compute.constants import Floats
from compute.data.bodies import SectionEarth
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.draped import Mesh

_HALF_DIAGONAL = 0.71  # Of a unit cell. An edge that is further from its centre misses it.
_CORNERS = ((0, 0), (0, 1), (1, 0), (1, 1))
_ENTRIES = {(0, 0): 0, (0, 1): 1, (1, -1): 2, (1, 0): 3, (1, 1): 4}  # Of the stencil, by step.


def cut_cell_stencil(earth: SectionEarth, mesh: Mesh, conductivity: Floats) -> Floats:
    """Return what the cut cells add to the stencil of the TM mode."""
    stencil = np.zeros((5, len(mesh.distance), len(mesh.depth)))
    if not earth.bodies:
        return stencil
    excess = section_conductivity(earth.inverted(), mesh.distance, mesh.depth) - 1 / conductivity
    column, row = np.nonzero(excess * conductivity > 0.01)
    width, height = mesh.widths[column], mesh.thicknesses[row]
    along = _nearest_edge(earth, mesh.centres[0][column] + 1j * mesh.centres[1][row], width, height)
    length = abs(along + 1j * mesh.slopes[column] * along.real)
    weight = excess[column, row] * width * height / length**2
    shares = {
        (right, down): (right - 0.5) * along.real / width + (down - 0.5) * along.imag / height
        for right, down in _CORNERS
    }
    for index, first in enumerate(_CORNERS):
        for second in _CORNERS[index:]:
            entry = _ENTRIES[second[0] - first[0], second[1] - first[1]]
            stencil[entry, column + first[0], row + first[1]] += (
                weight * shares[first] * shares[second]
            )
    return stencil


def _nearest_edge(
    earth: SectionEarth, centres: np.ndarray, width: Floats, height: Floats
) -> np.ndarray:
    """Return the direction of the edge through each cell, as distance + i depth.

    A cell that no body's edge crosses is cut by the host's level layers.
    """
    corners = [body.vertices @ np.array([1, 1j]) for body in earth.bodies]
    start, step = np.concatenate(corners), np.concatenate([np.roll(c, -1) - c for c in corners])
    start, step, directions = start[step != 0], step[step != 0], np.ones(len(centres), complex)
    for index, centre in enumerate(centres):
        offset, run = (
            vector.real / width[index] + 1j * vector.imag / height[index]
            for vector in (centre - start, step)
        )
        apart = abs(offset - np.clip((offset / run).real, 0, 1) * run)
        if apart.min() < _HALF_DIAGONAL:
            directions[index] = step[apart.argmin()]
    return directions
