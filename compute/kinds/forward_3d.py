"""The response of a 3D earth."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from compute.constants import MU_0, Complexes, Document
from compute.data.documents import numbers
from compute.data.soundings import Sounding
from compute.forward.finite_element import mt_responses, tem_responses
from compute.kinds.base import Kind, Limits
from compute.kinds.forward_2d import PlaneWaves, loops_at
from compute.parts import Outcome, Progress, results_of
from compute.results.base import Columns, dumping
from compute.results.modelling import Forward3dPart, Forward3dResult, MeshReport, SurfaceResponse
from compute.schema import Schema, setting
from compute.settings.section_model import Point, VolumeModel
from compute.settings.shared import fineness
from compute.settings.systems import TemGates
from compute.workflows import mesh_checks

_MAX_FREQUENCIES, _MAX_LOOPS = 60, 200


class VolumeForwardSettings(Schema):
    model: VolumeModel = setting(..., "Model", "The 3D earth.")
    system: PlaneWaves | TemGates = setting(
        ..., "System", "What is measured.", discriminator="method"
    )
    stations: list[Point] = setting(
        ..., "Stations", "[x, y] pairs.", unit="m", min_length=1, max_length=1000
    )
    fineness: float = fineness()
    loop_centre: Point | None = setting(
        None, "Fixed loop", "Its centre. The stations are then its receivers.", unit="m"
    )

    @model_validator(mode="after")
    def _check_system(self) -> Self:
        if self.loop_centre and getattr(self.system, "receiver", "") != "central":
            raise ValueError("a fixed loop needs a TEM system, whose receiver the stations place")
        if len(getattr(self.system, "frequency", ())) > _MAX_FREQUENCIES:
            raise ValueError(f"a 3D model takes up to {_MAX_FREQUENCIES} frequencies")
        if isinstance(self.system, TemGates) and len(self.stations) > _MAX_LOOPS:
            raise ValueError(f"a 3D model takes up to {_MAX_LOOPS} TEM stations")
        return self


def _parts(settings: VolumeForwardSettings) -> dict[str, Document]:
    if isinstance(settings.system, PlaneWaves):
        return {
            f"Frequency {number}": {"system": PlaneWaves(method="mt", frequency=[frequency])}
            for number, frequency in enumerate(settings.system.frequency, 1)
        }
    return {
        f"Station {number}": {"stations": [place]}
        for number, place in enumerate(settings.stations, 1)
    }


def _screen(settings: VolumeForwardSettings, _: Sequence[Sounding]) -> None:
    earth, system = settings.model.volume, settings.system
    if isinstance(system, PlaneWaves):
        for frequency in system.frequency:
            mt_responses.check_memory(
                earth, np.array(settings.stations), frequency, settings.fineness
            )
    else:
        for loop in loops_at(system, settings.stations, settings.loop_centre):
            tem_responses.check_loops(earth, [loop], settings.fineness, dimension="3d")


def _compute(
    settings: VolumeForwardSettings, _: Sequence[Sounding], progress: Progress
) -> Forward3dPart:
    earth, system = settings.model.volume, settings.system
    if isinstance(system, PlaneWaves):
        (frequency,), places = system.frequency, np.array(settings.stations)
        found, grid = mt_responses.responses(earth, places, frequency, settings.fineness, progress)
        columns = [_tensor_columns(frequency, transfer) for transfer in found]
        report = MeshReport(notes=mesh_checks.of_grids([grid]))
    else:
        loops = loops_at(system, settings.stations, settings.loop_centre)
        modelled = tem_responses.simulate_volume(earth, loops, settings.fineness, progress)
        columns = [{"time": list(system.time), "voltage": numbers(modelled.voltages[0])}]
        report = mesh_checks.of_loops(loops, modelled)
    pairs = zip(settings.stations, columns, strict=True)
    stations = [SurfaceResponse(x=x, y=y, columns=own) for (x, y), own in pairs]
    return Forward3dPart(stations=stations, **dict(report))


def _tensor_columns(frequency: float, transfer: Complexes) -> Columns:
    columns = {"frequency": frequency}
    for name, value in zip(("xx", "xy", "yx", "yy"), transfer[:2].ravel(), strict=True):
        columns[f"rho_{name}"] = abs(value) ** 2 / (2 * np.pi * frequency * MU_0)
        columns[f"phase_{name}"] = np.angle(value, deg=True)
    for name, value in zip("xy", transfer[2], strict=True):
        columns |= {f"tipper_{name}_real": value.real, f"tipper_{name}_imaginary": value.imag}
    return {name: [float(value)] for name, value in columns.items()}


def _all_frequencies(responses: Sequence[SurfaceResponse]) -> SurfaceResponse:
    first = responses[0]
    columns = {
        name: [response.columns[name][0] for response in responses] for name in first.columns
    }
    return SurfaceResponse(x=first.x, y=first.y, columns=columns)


def _merge(outcomes: Sequence[Outcome]) -> Forward3dResult:
    parts = results_of(outcomes, Forward3dPart)
    stations = [station for part in parts for station in part.stations]
    if "frequency" in stations[0].columns:
        by_station = zip(*(part.stations for part in parts), strict=True)
        stations = [_all_frequencies(responses) for responses in by_station]
    return Forward3dResult(stations=stations, notes=mesh_checks.combined(parts).notes)


FORWARD_3D = Kind(
    name="forward-3d",
    title="3D forward model",
    description="The MT tensor and tipper of a 3D earth, or the response of TEM loops on it.",
    methods=(),
    settings=VolumeForwardSettings,
    result=Forward3dResult,
    part_result=Forward3dPart,
    compute=dumping(_compute),
    merge=dumping(_merge),
    limits=Limits("long", 3600),
    screen=_screen,
    placed=True,
    variants=_parts,
)
