"""1D inversion of a station without regard to its neighbours."""

from collections.abc import Sequence

from compute.data.soundings import Sounding
from compute.parts import Progress, ignore_progress
from compute.results.one_d import InvertedStation, LCurvePoint
from compute.settings.invert_1d import InversionSettings
from compute.workflows import solutions
from compute.workflows.station import Station

_SHORTFALLS = {
    "corner": "This model lies at the corner of the L-curve.",
    "target": "A closer fit would need an oscillating model, so this one stops short. If a few "
    "points are to blame, mask them or take the robust misfit.",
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
    if settings.layered:
        shortfall = "This is the best layered model that was found."
        return solutions.layered_result(station, station.layered(progress=progress), shortfall)

    thickness, curve = station.smooth.thickness, station.smooth.curve
    fits = [
        solutions.smooth_fit(station.observations, thickness, point.state) for point in curve.points
    ]
    l_curve = [
        LCurvePoint(**dict(fit), trade_off=point.trade_off, roughness=point.roughness)
        for point, fit in zip(curve.points, fits, strict=True)
    ]
    shortfall = _SHORTFALLS[settings.trade_off]
    return solutions.station_result(
        station, "smooth", fits[curve.chosen], shortfall, l_curve=l_curve, chosen=curve.chosen
    )
