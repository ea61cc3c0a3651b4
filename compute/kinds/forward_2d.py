"""The response of a 2D earth."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from compute.constants import Document
from compute.data.bodies import VolumeEarth
from compute.data.documents import numbers
from compute.data.drawings import Coordinate
from compute.data.soundings import Sounding
from compute.data.tem_system import TemSystem
from compute.forward.finite_element import tem_responses
from compute.forward.finite_element.loops import Loop
from compute.kinds.base import Kind, Limits
from compute.parts import Outcome, Progress, results_of
from compute.results.base import dumping
from compute.results.modelling import Forward2dResult, ProfileResponse
from compute.schema import Schema, setting
from compute.settings.section_model import SheetModel
from compute.settings.shared import fineness
from compute.settings.systems import Frequency, TemGates, only
from compute.workflows import mesh_checks, solvers

LOOPS_IN_A_PART = 8


class PlaneWaves(Schema):
    method: Literal["mt"] = setting(..., "Method", "MT or RMT.")
    frequency: list[Frequency] = setting(
        ..., "Frequencies", "In any order.", unit="Hz", min_length=1, max_length=500
    )


class SectionForwardSettings(solvers.Solving):
    model: SheetModel = setting(..., "Model", "The 2D earth.")
    system: PlaneWaves | TemGates = setting(
        ..., "System", "What is measured.", discriminator="method"
    )
    stations: list[Coordinate] = setting(
        ..., "Stations", "Distances along the profile.", unit="m", min_length=1, max_length=500
    )
    fineness: float = fineness()
    loop_centre: Coordinate | None = setting(
        None, "Fixed loop", "Its centre. The stations are then its receivers.", unit="m"
    )

    @model_validator(mode="after")
    def _check_loop(self) -> Self:
        if self.loop_centre is not None and getattr(self.system, "receiver", "") != "central":
            raise ValueError("a fixed loop needs a TEM system, whose receiver the stations place")
        earth = self.model.section
        if isinstance(self.system, PlaneWaves):
            self.check(earth, max(self.system.frequency))
        elif earth.sheet or self.line_current or self.solver != solvers.DEFAULT:
            raise ValueError("a sheet, a line current and the other solvers are for MT only")
        return self


def loops_at(
    system: TemGates, places: Sequence[Sequence[float]], centre: Sequence[float] | None
) -> list[Loop]:
    """Return a loop at each x and y, or one about a `centre` with a receiver at each, in m."""
    own, time = only(TemSystem, system), np.array(system.time)
    if centre is None:
        return [Loop(x, y, own, time) for x, y in places]
    offsets = [{"receiver": (x - centre[0], y - centre[1])} for x, y in places]
    return [Loop(centre[0], centre[1], own.model_copy(update=offset), time) for offset in offsets]


def _loops(settings: SectionForwardSettings) -> list[Loop]:
    if isinstance(settings.system, PlaneWaves):
        return []
    centre = None if settings.loop_centre is None else (settings.loop_centre, 0.0)
    return loops_at(settings.system, [(x, 0.0) for x in settings.stations], centre)


def _compute(
    settings: SectionForwardSettings, _: Sequence[Sounding], progress: Progress
) -> Forward2dResult:
    if isinstance(settings.system, PlaneWaves):
        places, frequency = np.array(settings.stations), np.array(settings.system.frequency)
        return solvers.solve(
            settings, settings.model.section, places, frequency, settings.fineness, progress
        )
    loops = _loops(settings)
    found = tem_responses.simulate_section(
        settings.model.section, loops, settings.fineness, progress
    )
    stations = [
        ProfileResponse(
            distance=x, columns={"time": list(settings.system.time), "voltage": numbers(voltage)}
        )
        for x, voltage in zip(settings.stations, found.voltages, strict=True)
    ]
    return Forward2dResult(stations=stations, **dict(mesh_checks.of_loops(loops, found)))


def _screen(settings: SectionForwardSettings, _: Sequence[Sounding]) -> None:
    earth = VolumeEarth.endless(settings.model.section)
    tem_responses.check_loops(earth, _loops(settings), settings.fineness, dimension="2.5d")


def _neighbours(settings: SectionForwardSettings) -> dict[str, Document]:
    count = len(settings.stations)
    if not isinstance(settings.system, TemGates) or count <= LOOPS_IN_A_PART:
        return {}
    groups = np.array_split(np.arange(count), -(-count // LOOPS_IN_A_PART))
    return {
        f"Stations {first + 1} to {last + 1}": {"stations": settings.stations[first : last + 1]}
        for first, *_, last in groups
    }


def _merge(outcomes: Sequence[Outcome]) -> Forward2dResult:
    parts = results_of(outcomes, Forward2dResult)
    stations = [station for part in parts for station in part.stations]
    return parts[0].model_copy(update={"stations": stations, **dict(mesh_checks.combined(parts))})


FORWARD_2D = Kind(
    name="forward-2d",
    title="2D forward model",
    description="The MT response of a 2D earth with its topography, or that of TEM loops on it.",
    methods=(),
    settings=SectionForwardSettings,
    result=Forward2dResult,
    compute=dumping(_compute),
    merge=dumping(_merge),
    limits=Limits("long", 3600),
    screen=_screen,
    placed=True,
    variants=_neighbours,
)
