"""DC resistivity soundings."""

import numpy as np

from compute.data.dc import DcSounding
from compute.methods import dc
from interpretation.datasets.methods.declaration import (
    APPARENT_RESISTIVITY,
    ApparentCurve,
    Curves,
    MeasuredCurve,
    Presentation,
    Sparkline,
)


def _measured(sounding: DcSounding, floor: float, number: str) -> list[MeasuredCurve]:
    name, spacing, rho = sounding.array + number, sounding.axis.values, sounding.columns["rho"]
    error = np.fmax(sounding.column("error"), floor * abs(rho))
    return [MeasuredCurve(sounding, "rho", name, spacing, (rho,), (error,), sounding.usable)]


def _apparent(sounding: DcSounding, component: str, azimuth: float | None) -> ApparentCurve:
    return ApparentCurve(sounding.axis.values, sounding.columns["rho"], sounding.usable)


DC = Presentation(
    method=dc.DC,
    describe=lambda sounding: sounding.array,
    curves=Curves(
        panels=lambda sounding: (APPARENT_RESISTIVITY,),
        measured=_measured,
        fitted_component="dc",
        apparent=_apparent,
        sparkline=Sparkline("ρa", "rho", "m"),
    ),
)
