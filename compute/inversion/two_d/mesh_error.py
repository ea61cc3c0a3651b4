"""The self-check of an MT inversion's mesh."""

from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.inversion.engine.misfit import rms
from compute.inversion.two_d.mt_simulation import MtSimulation

_FREQUENCIES = 3  # That are tried, from the lowest to the highest.


def halving_error(simulation: MtSimulation, model: Floats) -> float:
    """Return the RMS relative change of the responses when the mesh's columns are halved.

    The rows stay, since the solver is exact over layers. `model` holds the parameters.
    """
    mesh, readings = simulation.mesh, simulation.readings
    if not len(readings):
        return 0.0
    frequency = np.unique(readings.frequency)
    tried = frequency[np.linspace(0, len(frequency) - 1, _FREQUENCIES).astype(int)]
    coarse = replace(simulation, readings=readings[np.isin(readings.frequency, tried)])
    steps = np.arange(len(mesh.distance))
    distance, elevation = (
        np.interp(np.arange(2 * steps[-1] + 1) / 2, steps, values)
        for values in (mesh.distance, mesh.elevation)
    )
    halved = replace(mesh, distance=distance, elevation=elevation)
    fine = replace(coarse, mesh=halved, nodes=2 * coarse.nodes)
    cells = model[: coarse.cells].reshape(mesh.shape).repeat(2, axis=0)
    change = coarse.predicted(coarse.residual(model)) - fine.predicted(
        fine.residual(np.append(cells, model[coarse.cells :]))
    )
    return rms(np.append(change.real, change.imag))
