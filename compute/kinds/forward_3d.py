"""The response of a 3D earth."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from compute.constants import MU_0, Complexes, Document
from compute.data.documents import numbers
from compute.data.soundings import Sounding
from compute.forward.finite_element import plane_waves, soundings
from compute.kinds.base import Kind, Limits
from compute.kinds.forward_2d import PlaneWaves, loops_at
from compute.parts import Outcome, Progress, results_of
from compute.schema import Schema, setting
from compute.settings.section_model import Point, VolumeModel
from compute.settings.shared import fineness
from compute.settings.systems import TemGates
from compute.workflows import mesh_checks

_MOST_FREQUENCIES, _MOST_LOOPS = 60, 200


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
        if len(getattr(self.system, "frequency", ())) > _MOST_FREQUENCIES:
            raise ValueError(f"a 3D model takes up to {_MOST_FREQUENCIES} frequencies")
        if self.system.method == "tem" and len(self.stations) > _MOST_LOOPS:
            raise ValueError(f"a 3D model takes up to {_MOST_LOOPS} TEM stations")
        return self


def _parts(settings: VolumeForwardSettings) -> dict[str, Document]:
    if isinstance(settings.system, PlaneWaves):
        return {
            f"Frequency {number}": {"system": PlaneWaves(method="mt", frequency=[each])}
            for number, each in enumerate(settings.system.frequency, 1)
        }
    return {f"Station {n}": {"stations": [each]} for n, each in enumerate(settings.stations, 1)}


def _screen(settings: VolumeForwardSettings, _: Sequence[Sounding]) -> None:
    earth, system = settings.model.volume, settings.system
    if isinstance(system, PlaneWaves):
        for each in system.frequency:
            plane_waves.screen(earth, np.array(settings.stations), each, settings.fineness)
    else:
        for loop in loops_at(system, settings.stations, settings.loop_centre):
            soundings.screen(earth, [loop], settings.fineness, harmonic=False)


def _compute(
    settings: VolumeForwardSettings, _: Sequence[Sounding], progress: Progress
) -> Document:
    earth, system = settings.model.volume, settings.system
    if isinstance(system, PlaneWaves):
        (frequency,), places = system.frequency, np.array(settings.stations)
        found, grid = plane_waves.responses(earth, places, frequency, settings.fineness, progress)
        columns = [_tensor_columns(frequency, each) for each in found]
        report = {"notes": mesh_checks.of_grids([grid])}
    else:
        loops = loops_at(system, settings.stations, settings.loop_centre)
        modelled = soundings.over_volume(earth, loops, settings.fineness, progress)
        columns = [{"time": list(system.time), "voltage": numbers(modelled.voltages[0])}]
        report = mesh_checks.report(loops, modelled)
    pairs = zip(settings.stations, columns, strict=True)
    return {"stations": [{"x": x, "y": y, "columns": own} for (x, y), own in pairs]} | report


def _tensor_columns(frequency: float, transfer: Complexes) -> Document:
    columns = {"frequency": frequency}
    for name, value in zip(("xx", "xy", "yx", "yy"), transfer[:2].ravel(), strict=True):
        columns[f"rho_{name}"] = abs(value) ** 2 / (2 * np.pi * frequency * MU_0)
        columns[f"phase_{name}"] = np.angle(value, deg=True)
    for name, value in zip("xy", transfer[2], strict=True):
        columns |= {f"tipper_{name}_real": value.real, f"tipper_{name}_imaginary": value.imag}
    return {name: [float(value)] for name, value in columns.items()}


def _merge(outcomes: Sequence[Outcome]) -> Document:
    results = results_of(outcomes)
    stations = [each for result in results for each in result["stations"]]
    if "frequency" in stations[0]["columns"]:
        stations = [
            own[0] | {"columns": {n: [s["columns"][n][0] for s in own] for n in own[0]["columns"]}}
            for own in zip(*(each["stations"] for each in results), strict=True)
        ]
    return {"stations": stations, "notes": mesh_checks.merged(results)["notes"]}


FORWARD_3D = Kind(
    name="forward-3d",
    title="3D forward model",
    description="The MT tensor and tipper of a 3D earth, or the response of TEM loops on it.",
    methods=(),
    settings=VolumeForwardSettings,
    result={
        "stations": "For each its `x`, `y` and `columns`: `time` and `voltage`; or `frequency`, "
        "`rho_` and `phase_` of `xx`, `xy`, `yx` and `yy`, and `tipper_x_` and `tipper_y_` with "
        "`real` and `imaginary`.",
        "notes": "What was simplified.",
    },
    compute=_compute,
    merge=_merge,
    limits=Limits("long", 3600),
    screen=_screen,
    placed=True,
    variants=_parts,
)
