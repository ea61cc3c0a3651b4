"""Transient electromagnetics with a loop."""

from functools import partial

import numpy as np

from compute.constants import Floats
from compute.data.tem import TemSounding
from compute.methods import tem
from compute.wording import rounded
from interpretation.datasets.methods import transients
from interpretation.datasets.methods.declaration import (
    Curves,
    MeasuredCurve,
    Panel,
    Presentation,
)


def _describe(sounding: TemSounding) -> str:
    system, receiver = sounding.system, sounding.system.receiver
    if system.sides:
        loop = f"{rounded(system.sides[0], 4)} × {rounded(system.sides[1], 4)} m loop"
    else:
        loop = f"circular loop of {rounded(system.loop_radius or 0, 4)} m radius"
    place = receiver if isinstance(receiver, str) else "receiver at {:g}, {:g} m".format(*receiver)
    return ", ".join([loop, place, *transients.describe(system)])


def _late_time_resistivity(sounding: TemSounding, time: Floats, voltage: Floats) -> Floats:
    """Return it, except for negative voltages inside a loop: no half-space gives those."""
    resistivity = sounding.apparent_resistivity(time, voltage)
    return resistivity if sounding.changes_sign else np.where(voltage < 0, np.nan, resistivity)


def _measured(sounding: TemSounding, floor: float, number: str) -> list[MeasuredCurve]:
    name = f"Segment{number}" if number else "Measured"
    return [transients.curve(sounding, floor, name, partial(_late_time_resistivity, sounding))]


TEM = Presentation(
    method=tem.TEM,
    describe=_describe,
    curves=Curves(
        panels=lambda sounding: (Panel("Voltage", sounding.unit), Panel("Late-time ρa", "Ωm")),
        measured=_measured,
        fitted_component="z",
        derived=_late_time_resistivity,
        apparent=transients.apparent,
        pseudosection_title="Late-time pseudosection",
        sparkline=transients.SPARKLINE,
    ),
    correctable=lambda sounding: transients.correctable(sounding.system),
)
