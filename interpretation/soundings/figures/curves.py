"""The measured curves of soundings, in the form in which they are drawn."""

from collections.abc import Collection, Sequence

from compute.data.soundings import (
    Sounding,
)
from compute.methods.error_floors import floor_in_force
from interpretation.datasets.methods import curves_of
from interpretation.datasets.methods.declaration import MeasuredCurve, Panel


def measured_curves(
    soundings: Sequence[Sounding], combined: Collection[str] = ()
) -> list[MeasuredCurve]:
    """Return the curves of a station's soundings, and the named ones that combine channels."""
    curves = []
    for sounding in soundings:
        declared, floor = curves_of(sounding), floor_in_force(sounding, soundings)
        alike = [other.key for other in soundings if figure_name(other) == figure_name(sounding)]
        number = f" {alike.index(sounding.key) + 1}" if len(alike) > 1 else ""
        curves += declared.measured(sounding, floor, number)
        if combined:
            made = declared.combined(sounding, floor, number)
            curves += [curve for curve in made if curve.channel in combined]
    return curves


def panels_of(sounding: Sounding) -> tuple[Panel, ...]:
    """Return the one or two panels of a sounding's figure, from the top down."""
    return curves_of(sounding).panels(sounding)


def figure_name(sounding: Sounding) -> str:
    """Name the figure that a sounding shares with those of its method and variant."""
    variant = curves_of(sounding).variant(sounding)
    return f"{sounding.method}-{variant.key}-sounding" if variant else f"{sounding.method}-sounding"
