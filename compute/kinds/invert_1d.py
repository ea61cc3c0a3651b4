"""1D inversion. All datasets of a station share one model."""

from collections.abc import Sequence

from compute.constants import Document
from compute.data.soundings import Sounding
from compute.kinds.base import Kind, Limits, Together
from compute.methods import sounding_methods
from compute.parts import Progress, by_station, gather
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


def _compute(
    settings: InversionSettings, soundings: Sequence[Sounding], progress: Progress
) -> Document:
    station = Station(settings, soundings)
    if settings.layered:
        solution = solutions.layered_solution(station, station.layered(progress=progress))
        shortfall = "This is the best layered model that was found."
        return solutions.result_of(station, "layered", solution, shortfall)

    smooth, observations = station.smooth, station.observations
    models, chosen = [], smooth.curve.chosen
    for point in smooth.curve.points:
        models.append(solutions.smooth_solution(observations, smooth.thickness, point.state))
        if observations.treatment.known:
            models[-1] |= solutions.smooth_shares(observations, point.state)
    l_curve = [
        {"trade_off": point.trade_off, "roughness": point.roughness, **model}
        for point, model in zip(smooth.curve.points, models, strict=True)
    ]
    solution = models[chosen] | {"l_curve": l_curve, "chosen": chosen}
    return solutions.result_of(station, "smooth", solution, _SHORTFALLS[settings.trade_off])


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
    result={
        "failed": "The `station` and `error` of each station that has no model.",
        "stations": "One entry for each other station, with the values below.",
        "station, rms, model": "Its name, its misfit, and a model as `forward-1d` takes it.",
        "target_rms, target_reached, notes": "Whether it fits, and what there is to say.",
        "misfits": "The RMS of each method, unweighted.",
        "adjustments": "The `name`, `method`, `dataset` and `value` of each `static_shift`, "
        "`segment_shift` or `calibration`, as measured over true, and of a `tilt` in degrees.",
        "depth_of_investigation": "In m.",
        "data": "The fitted curves: `dataset`, `quantity`, `axis`, `observed` and `error`.",
        "response, residual": "One list for each curve in `data`.",
        "l_curve, chosen": "Smooth and alone: every model tried, and the index of the one above.",
        "importance, prior_share": "Layered, or with priors: the data's share in each parameter, "
        "and that of priors and neighbours, from 0 to 1. Null if it was fixed.",
        "lower, upper": "Layered: each parameter less and plus one standard deviation.",
    },
    compute=_compute,
    excess=_excess,
    screen=Station,
    split=by_station,
    merge=lambda outcomes: gather(outcomes, "station"),
    together=Together(
        lambda settings: settings.along != "alone", invert_along, Limits("long", 3600, 4000)
    ),
)
