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
from compute.forward.finite_element import soundings
from compute.forward.finite_element.loops import Loop
from compute.geology.dips import STEEPEST, Correction
from compute.kinds.base import Kind, Limits
from compute.kinds.invert_1d import INVERT_1D
from compute.parts import Outcome, Progress, ignore_progress, results_of
from compute.schema import Schema, setting
from compute.settings.invert_1d import InversionSettings
from compute.settings.layered_model import Resistivity
from compute.workflows import mesh_checks

_STATIONS = np.array([-1, 0, 1, 1.5, 2, 2.5, 3, 3.5])  # In loop sides from the outcrop.
_FAR = 1e6
_LEVELS = (17.8, 31.6, 56.2, 100.0)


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
        tuple(Dip(dip=each) for each in (10, 20, 30, 45, 60, 90)),
        "Dips",
        "",
        min_length=1,
        max_length=12,
    )
    contrasts: tuple[Contrast, ...] = setting(
        (
            *(Contrast(upper=each, lower=10.0) for each in _LEVELS),
            *(Contrast(upper=10.0, lower=each) for each in _LEVELS),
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
    if any(0.9 < each.upper / each.lower < 1.1 for each in settings.contrasts):
        raise InputError("The resistivities of a pair must differ by a tenth or more.")


def _compute(settings: DippingSettings, _: Sequence[Sounding], progress: Progress) -> Document:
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
    found, stations = soundings.over_section(earth, loops, 1.0, progress), []
    blocky = InversionSettings(style="layered", error_floor=0.01, target_rms=1.5)
    blank = TemSounding(station="", columns={}, system=system, masks={"voltage": [""] * len(time)})
    for x, voltage in zip(places.tolist(), found.voltages, strict=True):
        sounding = replace(blank, columns={"time": time, "voltage": voltage})
        fit = INVERT_1D.compute(blocky, [sounding], ignore_progress)
        if len(fit["model"]["resistivity"]) > 3:
            fit = INVERT_1D.compute(
                blocky.model_copy(update={"layers": 3}), [sounding], ignore_progress
            )
        stations.append({"distance": x, "misfit": 0.01 * fit["rms"], **fit["model"]})
    case = {"dip": dip, **pair.model_dump(), "apparent": _apparent(stations), "stations": stations}
    return case | mesh_checks.report(loops, found)


def _apparent(stations: Sequence[Document]) -> float | None:
    """Return the dip of the first 1D interface, as a line through the outcrop."""
    picks = [
        (s["distance"], s["thickness"][0]) for s in stations if s["distance"] > 0 and s["thickness"]
    ]
    if len(picks) < 2:
        return None
    distance, depth = np.array(picks).T
    return float(np.degrees(np.arctan(np.median(depth / distance))))


def _merge(outcomes: Sequence[Outcome]) -> Document:
    results = results_of(outcomes)
    cases = [
        {name: each[name] for name in ("dip", "upper", "lower", "apparent", "stations")}
        for each in results
    ]
    pairs: Floats = np.array(
        [(c["dip"], c["apparent"]) for c in cases if c["apparent"] and c["dip"] <= STEEPEST]
    )
    checked, correction = mesh_checks.merged(results), None
    if len(pairs) and len(np.unique(pairs[:, 0])) >= 3:
        correction = Correction.fitted(*pairs.T).model_dump(mode="json")
    else:
        checked["notes"].append(f"A correction needs three dips of up to {STEEPEST:g}°.")
    return {"cases": cases, "correction": correction} | checked | {"meshes": []}


DIPPING_LAYER = Kind(
    name="dipping-layer",
    title="Dipping-layer study",
    description="Models TEM soundings across an outcropping interface in 2.5D and inverts each in "
    "1D, to find how much a stitched section understates a dip.",
    methods=(),
    settings=DippingSettings,
    result={
        "cases": "For each `dip` and pair of resistivities, the `apparent` dip and the 1D models "
        "of the `stations`, with their relative `misfit`.",
        "correction": "The `coefficients` of the first three powers of the true dip that give the "
        "apparent one, and the `scatter` about that, all in degrees.",
    },
    compute=_compute,
    merge=_merge,
    limits=Limits("long", 900),
    screen=_screen,
    placed=True,
    variants=_cases,
)
