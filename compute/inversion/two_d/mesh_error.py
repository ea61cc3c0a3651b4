"""The self-check of an MT inversion's mesh: its rows beside the exact response of layers."""

from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.forward.finite_volume.plane_wave import TmSolution
from compute.forward.layered import mt
from compute.inversion.two_d.mt_simulation import MtSimulation

_COLUMNS = 4  # Of the narrow mesh that stands for layered ground.


def layered_error(simulation: MtSimulation, model: Floats) -> float:
    """Return the largest relative error of ρa, were the ground under each station layered.

    It is tried at the ends and the middle of each station's band. `model` is ln resistivity, of
    shape (columns, rows).
    """
    mesh, readings, errors = simulation.mesh, simulation.readings, [0.0]
    edges = mesh.depth[-1] * np.arange(_COLUMNS + 1.0)
    level = replace(mesh, distance=edges, elevation=np.zeros(_COLUMNS + 1))
    for number in np.unique(readings.station):
        resistivity = np.exp(model[simulation.nodes[number]])
        own = readings.frequency[readings.station == number]
        frequency = np.geomspace(own.min(), own.max(), 3)
        exact, _ = mt.response(LayeredEarth(resistivity, mesh.thicknesses[:-1]), frequency)
        conductivity, middle = np.tile(1 / resistivity, (_COLUMNS, 1)), np.array([_COLUMNS // 2])
        for hertz, apparent in zip(frequency, exact, strict=True):
            found = TmSolution(level, conductivity, hertz, middle).values[0, 0].real
            errors.append(abs(np.exp(found) / apparent - 1))
    return float(max(errors))
