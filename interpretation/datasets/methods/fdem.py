"""Frequency soundings with a small loop, as the ratio Hz/Hr."""

import numpy as np

from compute.data.fdem import Coils, FdemSounding
from compute.methods import fdem
from interpretation.datasets.methods.declaration import (
    APPARENT_RESISTIVITY,
    ApparentCurve,
    Curves,
    MeasuredCurve,
    Panel,
    Presentation,
    Sparkline,
)


def _measured(sounding: FdemSounding, floor: float, number: str) -> list[MeasuredCurve]:
    name = f"{sounding.system.offset:g} m offset" + (f",{number}" if number else "")
    ratio, frequency = sounding.columns["ratio"], sounding.axis.values
    error = np.fmax(sounding.column("error"), floor * ratio)
    resistivity = sounding.apparent_resistivity(frequency, ratio)
    higher = sounding.apparent_resistivity(frequency, ratio + error)
    values, errors = (ratio, resistivity), (error, higher - resistivity)
    return [MeasuredCurve(sounding, "ratio", name, frequency, values, errors, sounding.usable)]


def _apparent(sounding: FdemSounding, component: str, azimuth: float | None) -> ApparentCurve:
    frequency, used = sounding.axis.values, sounding.usable
    ratio = np.where(used, sounding.columns["ratio"], np.nan)
    return ApparentCurve(frequency, sounding.apparent_resistivity(frequency, ratio), used)


FDEM = Presentation(
    method=fdem.FDEM,
    describe=lambda sounding: f"coils {sounding.system.offset:g} m apart",
    curves=Curves(
        panels=lambda sounding: (Panel("|Hz/Hr|", ""), APPARENT_RESISTIVITY),
        measured=_measured,
        derived=FdemSounding.apparent_resistivity,
        apparent=_apparent,
        sparkline=Sparkline("Hz/Hr", "ratio", "Hz"),
    ),
    correctable=lambda sounding: {"offset": sounding.system.offset},
    own_fields={"offset": Coils.model_fields["offset"]},
)
