"""What a result says of the meshes that gave it."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import numbers
from compute.forward.finite_element.grid import Grid
from compute.forward.finite_element.loops import Loop
from compute.forward.finite_element.soundings import Modelled
from compute.forward.finite_volume.responses import Responses

_TRUSTED_VOLTAGE, _TRUSTED_RESISTIVITY = 0.02, 0.05


def of_grids(grids: Sequence[Grid]) -> list[str]:
    coarse = "To fit in memory, a mesh is coarser than usual around the bodies."
    return [coarse] * any(each.coarsened for each in grids)


def report(loops: Sequence[Loop], found: Modelled) -> Document:
    """Return the `mesh_error`, `notes` and `meshes` of TEM responses."""
    notes = of_grids(found.grids)
    if any(each.system.loop_radius for each in loops):
        notes.append("Circular loops are modelled as squares of the same area.")
    if found.error > _TRUSTED_VOLTAGE:
        places = np.array([each.x for each in loops])
        notes.append(
            f"Near {places.mean():.0f} m the mesh is {100 * found.error:.0f} % off over layered "
            "ground. Its earliest gates are the likely cause."
        )
    meshes = [
        {"span": span, "distance": numbers(x.round(2)), "depth": numbers(depth.round(2))}
        for span, (x, y, depth) in zip(found.spans, (g.cells for g in found.grids), strict=True)
        if y is None
    ]
    error = found.error if np.isfinite(found.error) else None
    return {"mesh_error": error, "notes": notes, "meshes": meshes}


def of_waves(found: Responses, stations: Floats, frequency: Floats) -> Document:
    """Return the same of 2D MT responses."""
    station, worst = np.unravel_index(found.error.argmax(), found.error.shape)
    doubt = (
        f"The mesh is coarse for {frequency[worst]:.3g} Hz at {stations[station]:g} m: "
        f"the apparent resistivity may be {100 * found.error.max():.0f} % off."
    )
    return {
        "mesh_error": float(found.error.max()),
        "notes": [doubt] if found.error.max() > _TRUSTED_RESISTIVITY else [],
        "meshes": [
            {"frequency": [band[0].item(), band[-1].item()]}
            | {"distance": numbers(mesh.distance), "depth": numbers(mesh.depth)}
            for band, mesh in found.meshes
        ],
    }


def merged(results: Sequence[Document]) -> Document:
    errors = [each["mesh_error"] for each in results if each.get("mesh_error") is not None]
    return {
        "mesh_error": max(errors, default=None),
        "notes": list(dict.fromkeys(note for each in results for note in each["notes"])),
        "meshes": [mesh for each in results for mesh in each.get("meshes", ())],
    }
