"""What a result says of the meshes that gave it."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Floats
from compute.data.documents import numbers
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.loops import Loop
from compute.forward.finite_element.tem_responses import TemResponses
from compute.forward.finite_volume.responses import Responses
from compute.results.modelling import MeshEdges, MeshReport

_TRUSTED_VOLTAGE, _TRUSTED_RESISTIVITY = 0.02, 0.05  # Larger relative errors get a note.


def of_grids(grids: Sequence[Grid]) -> list[str]:
    """Return a note if any grid had to be made coarser."""
    if any(grid.coarsened for grid in grids):
        return ["To fit in memory, a mesh is coarser than usual around the bodies."]
    return []


def of_loops(loops: Sequence[Loop], found: TemResponses) -> MeshReport:
    """Report on the meshes that gave the TEM responses of these loops."""
    notes = of_grids(found.grids)
    if any(loop.system.loop_radius for loop in loops):
        notes.append("Circular loops are modelled as squares of the same area.")
    if found.error > _TRUSTED_VOLTAGE:
        places = np.array([loop.x for loop in loops])
        notes.append(
            f"Near {places.mean():.0f} m the mesh is {100 * found.error:.0f} % off over layered "
            "ground. Its earliest gates are the likely cause."
        )
    cells = (grid.cells for grid in found.grids)
    meshes = [
        MeshEdges(span=span, distance=numbers(x.round(2)), depth=numbers(depth.round(2)))
        for span, (x, y, depth) in zip(found.spans, cells, strict=True)
        if y is None
    ]
    error = found.error if np.isfinite(found.error) else None
    return MeshReport(mesh_error=error, notes=notes, meshes=meshes)


def of_waves(found: Responses, stations: Floats, frequency: Floats) -> MeshReport:
    """Report on those of 2D MT responses, at `stations` in m and each `frequency` in Hz."""
    station, worst = np.unravel_index(found.error.argmax(), found.error.shape)
    doubt = (
        f"The mesh is coarse for {frequency[worst]:.3g} Hz at {stations[station]:g} m: "
        f"the apparent resistivity may be {100 * found.error.max():.0f} % off."
    )
    return MeshReport(
        mesh_error=float(found.error.max()),
        notes=[doubt] if found.error.max() > _TRUSTED_RESISTIVITY else [],
        meshes=[
            MeshEdges(
                frequency=[band[0].item(), band[-1].item()],
                distance=numbers(mesh.distance),
                depth=numbers(mesh.depth),
            )
            for band, mesh in found.meshes
        ],
    )


def combined(reports: Sequence[MeshReport]) -> MeshReport:
    """Return the largest error of several parts, with all their notes and meshes."""
    errors = [report.mesh_error for report in reports if report.mesh_error is not None]
    return MeshReport(
        mesh_error=max(errors, default=None),
        notes=list(dict.fromkeys(note for report in reports for note in report.notes)),
        meshes=[mesh for report in reports for mesh in report.meshes],
    )
