"""MT and RMT soundings of ground that changes along a line."""

from collections.abc import Callable

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.earth import LayeredEarth
from compute.forward.finite_volume.plane_wave import TeSolution, TmSolution
from compute.forward.mesh.draped import Grading, Mesh


def plane_waves(
    earth_at: Callable[[float], LayeredEarth], stations: Floats, frequency: Floats, depths: Floats
) -> Complexes:
    """Return Zxy and -Zyx over √(ωμ0), the tipper and Hy, each as (stations, frequencies).

    The ground is level. `depths` are the edges of the rows; the last is deep enough for all.
    """
    places, size = np.sort(stations), np.ptp(stations) / (len(stations) - 1) / 6
    ends = places[0] - 5 * depths[-1], places[-1] + 5 * depths[-1]
    inner = np.linspace(places[0], places[-1], 6 * len(places) - 5)
    edges = Grading(np.sort([*inner, *ends]), inner, np.full(len(inner), size), 0.3).edges()
    air = Grading(np.array([0, 5 * depths[-1]]), np.zeros(1), np.array([size / 4]), 0.6).edges()
    mesh = Mesh(edges, depths, air, np.zeros(len(edges)))
    conductance = np.array([earth_at(distance).conductance(depths) for distance in mesh.centres[0]])
    conductivity, nodes, found = (
        np.diff(conductance) / mesh.thicknesses,
        mesh.nodes_at(stations),
        [],
    )
    for hertz in frequency:
        electric = TeSolution(mesh, conductivity, hertz, nodes)
        magnetic = TmSolution(mesh, conductivity, hertz, nodes)
        impedances = np.exp([electric.values[0] / 2, magnetic.values[0] / 2])
        found.append([*impedances, electric.values[1], electric.horizontal])
    return np.transpose(found, (1, 2, 0))
