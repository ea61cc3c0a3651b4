"""Long-offset transient electromagnetics. Each field has a figure of its own."""

from compute.constants import Document
from compute.data.lotem import FIELDS, LotemSounding
from compute.methods import lotem
from interpretation.datasets.methods import transients, wires
from interpretation.datasets.methods.declaration import (
    Curves,
    Guide,
    MeasuredCurve,
    Panel,
    Presentation,
    Variant,
)


def _describe(sounding: LotemSounding) -> str:
    return ", ".join([wires.describe(sounding.system), *transients.describe(sounding.system)])


def _main_resistivity(sounding: LotemSounding) -> str:
    return "All-time" if sounding.system.field in ("bz", "ex") else "Early-time"


def _panels(sounding: LotemSounding) -> tuple[Panel, Panel]:
    measured = Panel("Field" if sounding.electric else "Voltage", sounding.unit)
    return measured, Panel(f"{_main_resistivity(sounding)} ρa", "Ωm")


def _measured(sounding: LotemSounding, floor: float, number: str) -> list[MeasuredCurve]:
    name = FIELDS[sounding.system.field] + number
    return [transients.curve(sounding, floor, name, sounding.apparent_resistivity)]


def _asymptotes(curve: MeasuredCurve) -> list[Guide]:
    """Return the apparent resistivities that the points do not show."""
    sounding = curve.sounding
    assert isinstance(sounding, LotemSounding)
    resistivities = sounding.apparent_resistivities(curve.axis, curve.values[0])
    return [
        Guide(f"{name} ρa", resistivities[name], dash)
        for name, dash in (("Early-time", "dot"), ("Late-time", "dash"))
        if name in resistivities and name != _main_resistivity(sounding)
    ]


def _correctable(sounding: LotemSounding) -> Document:
    return transients.correctable(sounding.system) | wires.correctable(sounding.system)


LOTEM = Presentation(
    method=lotem.LOTEM,
    describe=_describe,
    curves=Curves(
        panels=_panels,
        measured=_measured,
        fitted_component="z",
        derived=LotemSounding.apparent_resistivity,
        variant=lambda sounding: Variant(sounding.system.field, FIELDS[sounding.system.field]),
        guides=_asymptotes,
        apparent=transients.apparent,
        sparkline=transients.SPARKLINE,
    ),
    correctable=_correctable,
    segments_label="Gated LOTEM",
)
