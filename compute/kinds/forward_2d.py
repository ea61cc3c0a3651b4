"""The response of a 2D earth."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from compute.constants import Document
from compute.data.documents import numbers
from compute.data.drawings import Coordinate
from compute.data.soundings import Sounding
from compute.gridded.responses import responses
from compute.kinds.base import Kind, Limits, Progress
from compute.kinds.section_model import SectionModel
from compute.kinds.systems import Frequency
from compute.schema import Schema, setting

_TRUSTED = 0.05


class PlaneWaves(Schema):
    method: Literal["mt"] = setting(..., "Method", "MT or RMT.")
    frequency: list[Frequency] = setting(
        ..., "Frequencies", "In any order.", unit="Hz", min_length=1, max_length=500
    )


class SectionForwardSettings(Schema):
    model: SectionModel = setting(..., "Model", "The 2D earth.")
    system: PlaneWaves = setting(..., "System", "What is measured.")
    stations: list[Coordinate] = setting(
        ..., "Stations", "Distances along the profile.", unit="m", min_length=1, max_length=500
    )
    solver: Literal["finite-volume"] = setting(
        "finite-volume", "Solver", "The method.", labels={"finite-volume": "Finite volumes"}
    )
    fineness: float = setting(
        1.0,
        "Fineness",
        "2 halves the cells. Where the self-check asks, it rises to that.",
        ge=0.5,
        le=2,
    )


def _compute(
    settings: SectionForwardSettings, _: Sequence[Sounding], progress: Progress
) -> Document:
    frequency, earth = np.array(settings.system.frequency), settings.model.section
    found = responses(earth, np.array(settings.stations), frequency, settings.fineness, progress)
    columns = {"frequency": np.broadcast_to(frequency, found.te.shape)}
    for mode, values in (("te", found.te), ("tm", found.tm)):
        columns[f"rho_{mode}"] = np.exp(values.real)
        columns[f"phase_{mode}"] = np.degrees(values.imag / 2)
    for name, values in (("tipper", found.tipper), ("perturbation", found.horizontal - 1)):
        columns[f"{name}_real"], columns[f"{name}_imaginary"] = values.real, values.imag
    station, worst = np.unravel_index(found.error.argmax(), found.error.shape)
    doubt = (
        f"The mesh is coarse for {frequency[worst]:.3g} Hz at {settings.stations[station]:g} m: "
        f"the apparent resistivity may be {100 * found.error.max():.0f} % off."
    )
    return {
        "stations": [
            {"distance": distance, "columns": {n: numbers(v[index]) for n, v in columns.items()}}
            for index, distance in enumerate(settings.stations)
        ],
        "mesh_error": float(found.error.max()),
        "notes": [doubt] if found.error.max() > _TRUSTED else [],
        "meshes": [
            {"frequency": [band[0].item(), band[-1].item()]}
            | {"distance": numbers(mesh.distance), "depth": numbers(mesh.depth)}
            for band, mesh in found.meshes
        ],
    }


FORWARD_2D = Kind(
    name="forward-2d",
    title="2D forward model",
    description="The TE and TM impedances and the tipper of a 2D earth, with its topography.",
    methods=(),
    settings=SectionForwardSettings,
    result={
        "stations": "For each its `distance` and `columns`: `frequency`, `rho_te`, `phase_te`, "
        "`rho_tm` and `phase_tm`, and `tipper_` (Hz/Hy) and `perturbation_` (anomalous over normal "
        "Hy) with `real` and `imaginary`.",
        "mesh_error": "The largest relative error of ρa that the mesh's self-check estimates.",
        "notes": "A warning if that is over 5 %.",
        "meshes": "For each band of `frequency`, the cell edges in `distance` and `depth`.",
    },
    compute=_compute,
    limits=Limits("long", 3600),
)
