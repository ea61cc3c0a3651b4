"""A grid of elements that hangs from the ground: its unknowns, matrices and cells.

x runs along the profile, y along strike and z down from the ground. Without edges in y the fields
are harmonic along it, and the element is as long as the inverse of their wavenumber.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from compute.constants import MU_0, Floats
from compute.forward.finite_element.basis import WEIGHTS, Element, element
from compute.forward.mesh.draped import midpoints
from compute.numerics import simd
from compute.numerics.dissection import Dissection


def cell_edges(edges: Floats) -> Floats:
    """Cut each element into the three cells that its points stand for."""
    inner = edges[:-1, None] + np.diff(edges)[:, None] * (np.cumsum(WEIGHTS) - WEIGHTS)
    return np.append(inner.ravel(), edges[-1])


@dataclass(frozen=True)
class Grid:
    """A grid of hexahedral edge elements. They are listed by z first, so the air leads.

    Attributes
    ----------
    x, y, z : ndarray
        Edges of the elements in m. `y` is None in 2.5D. `z` begins high in the air, and includes 0.
    elevation : ndarray, shape (len(x), len(y))
        Of the ground, in m. In 2.5D it has two equal columns.
    direction : int, optional
        For a plane wave, that of its E: x (0) or y (1). The top and the sides along it are then
        free. Otherwise tangential E is zero all round.
    coarsened : bool
        Whether it was made so much coarser to fit in memory that the user should be told.
    """

    x: Floats
    y: Floats | None
    z: Floats
    elevation: Floats
    direction: int | None = None
    coarsened: bool = False

    @property
    def element(self) -> Element:
        return element(self.y is None)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.x) - 1, 1 if self.y is None else len(self.y) - 1, len(self.z) - 1

    @property
    def air(self) -> int:
        """The number of rows above the ground."""
        return int(self.z.searchsorted(0))

    @property
    def ground(self) -> slice:
        """The elements below the ground."""
        return slice(self.air * self.shape[0] * self.shape[1], None)

    @property
    def cells(self) -> tuple[Floats, Floats | None, Floats]:
        """The edges of the cells that the ground is painted on."""
        along = None if self.y is None else cell_edges(self.y)
        return cell_edges(self.x), along, cell_edges(self.z[self.air :])

    @cached_property
    def slopes(self) -> Floats:
        """Of each column, along x and along y. They are positive where the ground falls."""
        across = midpoints(np.diff(self.elevation, axis=0).T).T / np.diff(self.x)[:, None]
        along = midpoints(np.diff(self.elevation)) / (1 if self.y is None else np.diff(self.y))
        return -np.stack([across, along], axis=2)

    @cached_property
    def plan(self) -> Dissection:
        """The numbering of the free unknowns, and the order of their elimination.

        Any gradient may be added to E in the air, so Ez is fixed there. Under a fixed top, one Ez
        in each column stays free to take up the ground's potential.
        """
        closed = self.direction is None
        parts, total = [], 0
        for component in range(3):
            local = self.element.shape(component)
            steps = [min(count, 2) if count > 1 else 0 for count in local]
            sizes = [
                step * (n - 1) + m for step, n, m in zip(steps, self.shape, local, strict=True)
            ]
            labels = total + np.arange(np.prod(sizes)).reshape(sizes)
            total += labels.size
            for axis in np.flatnonzero(np.array(local) == 3):
                if closed or axis == self.direction:
                    np.moveaxis(labels, axis, 0)[[0, -1]] = -1
                elif axis == 2:
                    labels[:, :, -1] = -1
            if component == 2:
                labels[:, :, int(closed) : 2 * self.air] = -1
            x, y, z = (
                step * np.arange(n)[:, None] + np.arange(m)
                for step, n, m in zip(steps, self.shape, local, strict=True)
            )
            by_element = labels[x][:, :, y][..., z].transpose(4, 0, 2, 1, 3, 5)
            parts.append(by_element.reshape(*by_element.shape[:3], -1))
        return Dissection(np.concatenate(parts, axis=3), 4 if self.y is None else 2)

    @cached_property
    def gather(self) -> sparse.csr_array:
        """The matrix from the unknowns to those of each element in turn."""
        listed, size = self.plan.unknowns.ravel(), self.plan.size
        rows = np.flatnonzero(listed < size)
        return sparse.csr_array((np.ones(len(rows)), (rows, listed[rows])), (len(listed), size))

    def frames(self, wavenumber: float = 1.0) -> tuple[Floats, Floats]:
        """Return each element's edges as the columns of a matrix, and its volume."""
        along = np.array([1 / wavenumber]) if self.y is None else np.diff(self.y)
        z, x, y = np.meshgrid(np.diff(self.z), np.diff(self.x), along, indexing="ij")
        frames = np.zeros((*x.shape, 3, 3))
        frames[..., 0, 0], frames[..., 1, 1], frames[..., 2, 2] = x, y, z
        frames[..., 2, 0], frames[..., 2, 1] = x * self.slopes[..., 0], y * self.slopes[..., 1]
        return frames.reshape(-1, 3, 3), (x * z * (1 if self.y is None else y)).ravel()

    def by_element(self, cells: Floats) -> Floats:
        """Rearrange values of the shape (x, y, z) of the cells as (ground elements, points)."""
        columns, along, _ = self.shape
        blocks = cells.reshape(columns, 3, along, cells.shape[1] // along, -1, 3)
        return blocks.transpose(4, 0, 2, 1, 3, 5).reshape(-1, len(self.element.weights))

    def by_cell(self, points: Floats) -> Floats:
        """Undo `by_element` in 2.5D, for values with a further axis."""
        blocks = points.reshape(-1, self.shape[0], 3, 3, points.shape[-1])
        return blocks.transpose(1, 2, 0, 3, 4).reshape(3 * self.shape[0], -1, points.shape[-1])

    def matrices(self, conductivity: Floats, wavenumber: float = 1.0) -> tuple[Floats, Floats]:
        """Return ∫ curl · curl / μ0 and ∫ σ E · E of each element. σ is that of the cells."""
        frames, volume = self.frames(wavenumber)
        count, ground = self.element.curl.shape[1], self.ground
        scale = volume / MU_0 / np.einsum("eii->ei", frames).prod(axis=1) ** 2
        metric = (frames.mT @ frames).reshape(-1, 9) * scale[:, None]
        stiffness = metric @ self.element.stiffness
        inverse = np.linalg.inv(frames[ground])
        metric = (inverse @ inverse.mT).reshape(-1, 1, 9) * volume[ground, None, None]
        weighted = self.by_element(conductivity)[:, :, None] * metric
        mass, used = np.zeros(stiffness.shape), weighted.reshape(len(metric), -1)
        needed = used.any(axis=0)
        np.matmul(used[:, needed], self.element.mass[needed], out=mass[ground])
        return stiffness.reshape(-1, count, count), mass.reshape(-1, count, count)

    def apply(self, matrices: Floats, batches: Floats, first: int = 0) -> Floats:
        """Multiply fields as `simd` packs them, using the elements from `first` on."""
        products = simd.zero_batches(len(batches), self.plan.size)
        simd.subtract_product(matrices[first:], self.plan.unknowns[first:], batches, products)
        return np.negative(products, out=products)
