"""TEM soundings as a function of the ln resistivity of the cells of an inversion's mesh."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from compute.constants import Floats
from compute.data.bodies import SectionEarth, VolumeEarth
from compute.data.earth import LayeredEarth
from compute.forward.finite_element import tem_responses
from compute.forward.finite_element.tem_simulation import ElementSimulation
from compute.forward.mesh.discretisation import overlap_fractions
from compute.forward.mesh.draped import Mesh
from compute.inversion.two_d.tem_data import LoopData

_LEEWAY = 1.5  # By which the ground may turn out more conductive or more resistive than the start.
_ENDLESS = 1e12


@dataclass(frozen=True)
class Linearised:
    """`transposed` is the Jacobian of the weighted data, with a row for each cell."""

    voltages: list[Floats]
    residual: Floats
    transposed: Floats


@dataclass
class TemSimulation:
    """The 2.5D responses of loops over a mesh. Its grids are made once, for the start.

    Attributes
    ----------
    mesh : Mesh
    data : LoopData
    start : ndarray, shape (columns, rows)
        Resistivity in ohm m.
    heartbeat : callable
        Called often. It may raise to stop the work.
    error : float
        The grids' largest relative error over layered ground.
    """

    mesh: Mesh
    data: LoopData
    start: Floats
    heartbeat: Callable[[], None] = lambda: None
    error: float = field(default=0.0, init=False)

    def __post_init__(self) -> None:
        self._posed: list[tuple[list[int], ElementSimulation]] = []
        self._last: tuple[bytes, Linearised] | None = None
        for group in tem_responses.group_by_grid(self.data.loops):
            loops = [self.data.loops[index] for index in group]
            earth = envelope(self.mesh, self.start, np.array([loop.x for loop in loops]))
            fineness, error = tem_responses.choose_fineness(
                earth, loops, 1.0, lambda _: self.heartbeat()
            )
            self._posed.append(
                (
                    group,
                    tem_responses.build_tem_simulation(earth, loops, fineness, dimension="2.5d"),
                )
            )
            self.error = max(self.error, error)

    def at(self, model: Floats) -> Linearised:
        """Return the fit of ln resistivity in ohm m, of shape (cells,), with its derivatives.

        They cost little beside the response, and a search asks for them wherever it settles.
        """
        if not self._last or self._last[0] != model.tobytes():
            self._last = model.tobytes(), self._linearised(np.exp(-model).reshape(self.mesh.shape))
        return self._last[1]

    def _linearised(self, conductivity: Floats) -> Linearised:
        distance = np.concatenate([[-_ENDLESS], self.mesh.distance[1:-1], [_ENDLESS]])
        depth, found = np.append(self.mesh.depth[:-1], _ENDLESS), {}
        for group, posed in self._posed:
            x, _, z = posed.grid.cells
            across, down = overlap_fractions(x, distance), overlap_fractions(z, depth)
            cells = (across @ conductivity @ down.T)[:, None]
            solved = posed.linearise(cells, lambda _: self.heartbeat())
            for index, voltage, slopes in zip(group, *solved, strict=True):
                by_cell = -conductivity * (across.T @ slopes.transpose(2, 0, 1) @ down)
                compared = self.data.compare(index, voltage, by_cell.reshape(len(voltage), -1))
                found[index] = voltage, *compared
        voltages, residuals, jacobians = zip(
            *(found[index] for index in sorted(found)), strict=True
        )
        return Linearised(list(voltages), np.concatenate(residuals), np.vstack(jacobians).T)


def envelope(mesh: Mesh, resistivity: Floats, places: Floats) -> VolumeEarth:
    """Return an earth that asks as much of a grid as any column under these places.

    Its layers are the most conductive of them. The most resistive lies out of reach to the right.

    Parameters
    ----------
    mesh : Mesh
    resistivity : ndarray, shape (columns, rows)
        In ohm m.
    places : ndarray, shape (loops,)
        Distances in m.
    """
    nodes = mesh.nodes_at(places)
    columns = resistivity[nodes.min() - 1 : nodes.max() + 1]
    tops = np.arange(0, mesh.shape[1], 2)
    least = np.minimum.reduceat(columns.min(axis=0), tops) / _LEEWAY
    most = _LEEWAY * np.exp(
        np.log(columns[:, mesh.shape[1] // 2 :]).mean(axis=1).max(keepdims=True)
    )
    host = LayeredEarth(least, np.diff(mesh.depth[tops]))
    ground = np.column_stack([mesh.distance, mesh.elevation])
    return VolumeEarth.endless(SectionEarth(host, (), LayeredEarth(most, np.zeros(0)), 1e9, ground))
