"""Magnetotellurics, with RMT and CSAMT."""

import numpy as np

from compute.constants import Document, Flags
from compute.data.mt import MtSounding
from compute.methods import mt
from compute.wording import listed
from interpretation.datasets.methods import wires
from interpretation.datasets.methods.declaration import (
    APPARENT_RESISTIVITY,
    ApparentCurve,
    Curves,
    MeasuredCurve,
    Panel,
    Presentation,
    Sparkline,
)


def _describe(sounding: MtSounding) -> str:
    if sounding.system:
        return wires.describe(sounding.system)
    if not sounding.frame.any():
        return ""
    angles = listed([f"{angle:g}°" for angle in np.unique(sounding.frame)], 6)
    return f"transmitters at {angles}" if "azimuth" in sounding.columns else f"x towards {angles}"


def _curve(sounding: MtSounding, component: str, floor: float, name: str) -> MeasuredCurve:
    curve = sounding.curve(component)
    values = (curve.resistivity, curve.phase)
    errors = (
        np.fmax(curve.relative_error, floor) * curve.resistivity,
        np.fmax(curve.phase_error, np.degrees(floor / 2)),
    )
    return MeasuredCurve(
        sounding, component, name, sounding.frequency, values, errors, curve.usable
    )


def _measured(sounding: MtSounding, floor: float, number: str) -> list[MeasuredCurve]:
    return [
        _curve(sounding, channel, floor, f"Z{channel}{number}") for channel in sounding.channels
    ]


def _invariants(sounding: MtSounding, floor: float, number: str) -> list[MeasuredCurve]:
    if len(sounding.channels) < 2:
        return []
    names = {"ssq": "Average (ssq)", "determinant": "Determinant"}
    return [_curve(sounding, key, floor, f"{name}{number}") for key, name in names.items()]


def _zones(curve: MeasuredCurve) -> dict[str, Flags]:
    """Return the frequencies at which CSAMT is no plane wave."""
    assert isinstance(curve.sounding, MtSounding)
    zones = np.array(curve.sounding.zones(curve.channel))
    return {"Transition": zones != "far", "Near field": zones == "near"}


def _apparent(sounding: MtSounding, component: str, azimuth: float | None) -> ApparentCurve:
    curve = sounding.curve(sounding.resolved(component))
    shown = np.ones(len(sounding), bool) if azimuth is None else sounding.towards(azimuth)
    return ApparentCurve(
        sounding.frequency[shown], curve.resistivity[shown], curve.usable[shown], curve.phase[shown]
    )


def _correctable(sounding: MtSounding) -> Document:
    """Data that came as MT may turn out to be CSAMT, so they may be given a wire."""
    return wires.correctable(sounding.system) if sounding.system or sounding.label == "MT" else {}


def _corrects_without_system(new: Document, in_force: Document) -> bool:
    return new.keys() <= {"distortion"} or "wire_length" in in_force | new


MT = Presentation(
    method=mt.MT,
    describe=_describe,
    curves=Curves(
        panels=lambda sounding: (APPARENT_RESISTIVITY, Panel("Phase", "°", is_phase=True)),
        measured=_measured,
        combined=_invariants,
        zones=_zones,
        apparent=_apparent,
        sparkline=Sparkline("ρa", "rho", "Hz"),
    ),
    correctable=_correctable,
    corrects_without_system=_corrects_without_system,
)
