"""1D inversion. All datasets of a station share one model."""

from collections.abc import Sequence

from compute.data.soundings import Sounding
from compute.kinds.base import Kind, Limits, Together
from compute.methods import sounding_methods
from compute.parts import Progress, by_station, gather, ignore_progress
from compute.results.base import dumping
from compute.results.one_d import InversionResult, InvertedStation, LCurvePoint
from compute.settings.invert_1d import InversionSettings
from compute.workflows import solutions
from compute.workflows.invert_along import invert_along
from compute.workflows.station import SMOOTH_LAYERS, Station

_MAX_JACOBIAN_SIZE = 5_000_000  # Points times layers. That takes about 1 GB.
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


def _excess(settings: InversionSettings, points: int) -> str:
    layers = max(settings.layers or 0, SMOOTH_LAYERS)
    if points * layers <= _MAX_JACOBIAN_SIZE:
        return ""
    return f"{points:,} points times {layers} layers is above the limit of {_MAX_JACOBIAN_SIZE:,}."


INVERT_1D = Kind(
    name="invert-1d",
    title="1D inversion",
    description="A layered earth under each station, from all of its datasets together.",
    methods=tuple(sounding_methods()),
    settings=InversionSettings,
    result=InversionResult,
    part_result=InvertedStation,
    compute=dumping(invert_station),
    excess=_excess,
    screen=Station,
    split=by_station,
    merge=lambda outcomes: gather(outcomes, "station"),
    together=Together(
        lambda settings: settings.along != "alone", invert_along, Limits("long", 3600, 4000)
    ),
)
