"""How 1D inversion images a dipping interface, after the study of Hölz (2007, §2.3.5)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from compute.constants import Document, Floats
from compute.data.bodies import Body, SectionEarth
from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding, TemSounding
from compute.data.tem_system import TemSystem
from compute.errors import InputError
from compute.forward.finite_element import tem_responses
from compute.forward.finite_element.loops import Loop
from compute.geology.dips import MAX_DIP, DipCorrection
from compute.kinds.base import Kind, Limits
from compute.parts import Outcome, Progress, results_of
from compute.results.base import dumping
from compute.results.modelling import (
    DippingCase,
    DippingLayerResult,
    DippingPart,
    DippingStation,
    DipPolynomial,
)
from compute.schema import Schema, setting
from compute.settings.invert_1d import AS_THEY_ARE, InversionSettings
from compute.settings.layered_model import Resistivity
from compute.workflows import mesh_checks
from compute.workflows.invert_station import invert_station

_STATIONS = np.array([-1, 0, 1, 1.5, 2, 2.5, 3, 3.5])  # In loop sides from the outcrop.
_FAR = 1e6  # m
_LEVELS = (17.8, 31.6, 56.2, 100.0)  # Ωm, in quarters of a decade above 10.
_ERROR_FLOOR, _MAX_LAYERS = 0.01, 3  # Of the 1D inversions.


class Dip(Schema):
    dip: Annotated[float, Field(ge=2, le=90)] = setting(..., "Dip", "", unit="°")


class Contrast(Schema):
    upper: Resistivity = setting(..., "Above the interface", "", unit="Ωm")
    lower: Resistivity = setting(..., "Below it", "", unit="Ωm")


class DippingSettings(Schema):
    loop_side: float = setting(100.0, "Loop side", "", unit="m", ge=5, le=1000, prominent=True)
    receiver: Literal["coincident", "central"] = setting(
        "coincident",
        "Receiver",
        "",
        labels={"coincident": "Coincident", "central": "Central"},
        prominent=True,
    )
    first_gate: float = setting(3e-5, "First gate", "", unit="s", ge=1e-6, le=1e-3, prominent=True)
    last_gate: float = setting(1e-2, "Last gate", "", unit="s", ge=2e-3, le=1, prominent=True)
    dips: tuple[Dip, ...] = setting(
        tuple(Dip(dip=dip) for dip in (10, 20, 30, 45, 60, 90)),
        "Dips",
        "",
        min_length=1,
        max_length=12,
    )
    contrasts: tuple[Contrast, ...] = setting(
        (
            *(Contrast(upper=level, lower=10.0) for level in _LEVELS),
            *(Contrast(upper=10.0, lower=level) for level in _LEVELS),
        ),
        "Resistivities",
        "Each pair is modelled at each dip.",
        min_length=1,
        max_length=12,
    )


def _cases(settings: DippingSettings) -> dict[str, Document]:
    return {
        f"{pair.upper:g} over {pair.lower:g} Ωm at {dip.dip:g}°": {
            "dips": (dip,),
            "contrasts": (pair,),
        }
        for dip in settings.dips
        for pair in settings.contrasts
    }


def _screen(settings: DippingSettings, _: Sequence[Sounding]) -> None:
    if any(0.9 < pair.upper / pair.lower < 1.1 for pair in settings.contrasts):
        raise InputError("The resistivities of a pair must differ by a tenth or more.")


def _compute(settings: DippingSettings, _: Sequence[Sounding], progress: Progress) -> DippingPart:
    _screen(settings, ())
    dip, pair = settings.dips[0].dip, settings.contrasts[0]
    end = _FAR * np.cos(np.radians(dip)).round(12), _FAR * np.sin(np.radians(dip))
    wedge = Body(np.array([(0, 0), (2 * _FAR, 0), (2 * _FAR, end[1]), end]), np.array([pair.upper]))
    earth = SectionEarth(LayeredEarth(np.array([pair.lower]), np.zeros(0)), (wedge,))
    system = TemSystem(loop_side=settings.loop_side, receiver=settings.receiver)
    time, places = (
        np.geomspace(settings.first_gate, settings.last_gate, 24),
        _STATIONS * settings.loop_side,
    )
    loops = [Loop(x, 0.0, system, time) for x in places.tolist()]
    found, stations = tem_responses.simulate_section(earth, loops, 1.0, progress), []
    blank = TemSounding(station="", columns={}, system=system, masks={"voltage": [""] * len(time)})
    for x, voltage in zip(places.tolist(), found.voltages, strict=True):
        sounding = replace(blank, columns={"time": time, "voltage": voltage})
        stations.append(_invert(x, sounding))
    return DippingPart(
        dip=dip,
        upper=pair.upper,
        lower=pair.lower,
        apparent=_apparent_dip(stations),
        stations=stations,
        **dict(mesh_checks.of_loops(loops, found)),
    )


def _invert(distance: float, sounding: TemSounding) -> DippingStation:
    """Return the layered model with as few layers as the data need, and three at most."""
    blocky = InversionSettings(
        style="layered", error_floor=_ERROR_FLOOR, target_rms=1.5, **AS_THEY_ARE
    )
    fit = invert_station(blocky, [sounding])
    if len(fit.model.resistivity) > _MAX_LAYERS:
        limited = blocky.model_copy(update={"layers": _MAX_LAYERS})
        fit = invert_station(limited, [sounding])
    return DippingStation(distance=distance, misfit=_ERROR_FLOOR * fit.rms, **dict(fit.model))


def _apparent_dip(stations: Sequence[DippingStation]) -> float | None:
    """Return the dip of the first 1D interface, as a line through the outcrop."""
    picks = [
        (station.distance, station.thickness[0])
        for station in stations
        if station.distance > 0 and station.thickness
    ]
    if len(picks) < 2:
        return None
    distance, depth = np.array(picks).T
    return float(np.degrees(np.arctan(np.median(depth / distance))))


def _merge(outcomes: Sequence[Outcome]) -> DippingLayerResult:
    parts = results_of(outcomes, DippingPart)
    pairs: Floats = np.array(
        [(part.dip, part.apparent) for part in parts if part.apparent and part.dip <= MAX_DIP]
    )
    report, correction = mesh_checks.combined(parts), None
    notes = list(report.notes)
    if len(pairs) and len(np.unique(pairs[:, 0])) >= 3:
        fitted = DipCorrection.fitted(*pairs.T)
        correction = DipPolynomial(coefficients=list(fitted.coefficients), scatter=fitted.scatter)
    else:
        notes.append(f"A correction needs three dips of up to {MAX_DIP:g}°.")
    return DippingLayerResult(
        cases=[DippingCase.load(part.dump()) for part in parts],
        correction=correction,
        mesh_error=report.mesh_error,
        notes=notes,
        meshes=[],
    )


DIPPING_LAYER = Kind(
    name="dipping-layer",
    title="Dipping-layer study",
    description="Models TEM soundings across an outcropping interface in 2.5D and inverts each in "
    "1D, to find how much a stitched section understates a dip.",
    methods=(),
    settings=DippingSettings,
    result=DippingLayerResult,
    part_result=DippingPart,
    compute=dumping(_compute),
    merge=dumping(_merge),
    limits=Limits("long", 900),
    screen=_screen,
    placed=True,
    variants=_cases,
)
