"""1D inversion of a station without regard to its neighbours."""

from collections.abc import Sequence
from contextlib import suppress

from compute.data.soundings import Sounding
from compute.errors import InputError
from compute.parts import Progress, ignore_progress
from compute.results.one_d import InvertedStation, LCurvePoint
from compute.settings.invert_1d import InversionSettings
from compute.workflows import alternatives, solutions
from compute.workflows.station import Station

_SHORTFALLS = {
    "corner": "This model lies at the corner of the L-curve.",
    "target": "A closer fit would need an oscillating model, so this one stops short.",
}


def invert_station(
    settings: InversionSettings, soundings: Sequence[Sounding], progress: Progress = ignore_progress
) -> InvertedStation:
    """Fit one layered earth to all soundings of a station, without regard to its neighbours.

    Parameters
    ----------
    settings : InversionSettings
        `style` chooses between a smooth model with its L-curve, and one of a few layers.
    soundings : sequence of Sounding
        Of one station, and of any methods.
    progress : callable
        Takes the share that is done.

    Raises
    ------
    InputError
        If the data cannot give a model.
    """
    station = Station(settings, soundings)
    result, other = _result(settings, station, progress), None
    if alternatives.is_wanted(station):
        with suppress(InputError):  # Too few gates may be left for the layers that were asked for.
            other = _result(settings, station.alternative(), ignore_progress)
    return alternatives.with_alternative(station, result, other)


def _result(settings: InversionSettings, station: Station, progress: Progress) -> InvertedStation:
    if settings.layered:
        shortfall = "This is the best layered model that was found."
        return alternatives.layered_result(station, station.layered(progress=progress), shortfall)

    if station.polarised:
        grid, curve = station.smooth_polarised()
        earths = [grid.earth(point.state.parameters) for point in curve.points]
        fits = [alternatives.polarised_fit(station.observations, earth) for earth in earths]
    else:
        thickness, curve = station.smooth.thickness, station.smooth.curve
        states = [point.state for point in curve.points]
        fits = [solutions.smooth_fit(station.observations, thickness, state) for state in states]
    l_curve = [
        LCurvePoint(**dict(fit), trade_off=point.trade_off, roughness=point.roughness)
        for point, fit in zip(curve.points, fits, strict=True)
    ]
    shortfall = _SHORTFALLS[settings.trade_off]
    return solutions.station_result(
        station, "smooth", fits[curve.chosen], shortfall, l_curve=l_curve, chosen=curve.chosen
    )
